//! Holds a search, or other long work, to its limits.

use std::sync::atomic::Ordering;
use std::time::Instant;

use super::limits::{Limit, Limits};

/// How far a search's own memory grows between two looks at that of the whole process.
const LOOK_EVERY: usize = 256 << 10;

pub struct Meter<'a> {
    limits: &'a Limits,
    deadline: Option<Instant>,
    /// The most bytes that the search has held.
    held: usize,
    next_look: usize,
    reported: usize,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        let deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Meter { limits, deadline, held: 0, next_look: LOOK_EVERY, reported: 0 }
    }

    /// Configurations are numbered in 31 bits, so that a half-empty hash table can be indexed in 32.
    pub fn max_states(&self) -> usize {
        self.limits.max_states.min(i32::MAX as usize)
    }

    pub fn check(&mut self, bytes: usize) -> Result<(), Limit> {
        if self.limits.interrupted.load(Ordering::Relaxed) {
            return Err(Limit::Interrupt);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Limit::Time);
        }
        self.held = self.held.max(bytes);
        let mut in_use = self.held;
        if self.held >= self.next_look {
            self.next_look = self.held + LOOK_EVERY;
            in_use = in_use.max(resident_bytes().unwrap_or(0));
        }
        // A table that doubles holds its old and its new allocation at once, which must fit as well.
        let headroom = self.held / 3 * 2;
        if in_use + headroom > self.limits.max_memory { Err(Limit::Memory) } else { Ok(()) }
    }

    /// For work that cannot count its own bytes.
    pub fn check_process(&mut self) -> Result<(), Limit> {
        self.check(0)?;
        if resident_bytes().is_some_and(|bytes| bytes > self.limits.max_memory) { Err(Limit::Memory) } else { Ok(()) }
    }

    pub fn report(&mut self, configurations: usize) {
        self.limits.progress.fetch_add(configurations.saturating_sub(self.reported) as u64, Ordering::Relaxed);
        self.reported = self.reported.max(configurations);
    }

    /// For a search that has dropped its configurations and starts again.
    pub fn release(&mut self) {
        (self.held, self.next_look) = (0, LOOK_EVERY);
    }
}

/// The memory of the whole process, other searches included, on systems that tell it.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}
