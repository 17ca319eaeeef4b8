//! What may end a search early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Debug)]
pub struct Limits {
    pub max_states: usize,
    /// In bytes.
    pub max_memory: usize,
    pub timeout: Option<Duration>,
    /// Set from outside, as by Ctrl-C, to end the search.
    pub interrupted: Arc<AtomicBool>,
    /// Searches add the configurations that they store, for a progress display to read.
    pub progress: Arc<AtomicU64>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            max_states: 10_000_000,
            max_memory: 2 << 30,
            timeout: None,
            interrupted: Arc::default(),
            progress: Arc::default(),
        }
    }
}

impl Limits {
    /// For work that is too simple for a meter: whether it has been interrupted, or its time is up.
    pub fn reached_since(&self, started: Instant) -> Option<Limit> {
        let is_late = self.timeout.is_some_and(|timeout| started.elapsed() >= timeout);
        self.interrupted.load(Ordering::Relaxed).then_some(Limit::Interrupt).or(is_late.then_some(Limit::Time))
    }

    /// For a later part of the work that began at `started`.
    pub fn left_since(&self, started: Instant) -> Limits {
        Limits { timeout: self.timeout.map(|timeout| timeout.saturating_sub(started.elapsed())), ..self.clone() }
    }
}

/// The limit that ended a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    Time,
    Interrupt,
}

impl Limit {
    /// What happened, and what to do about it.
    pub fn advice(self) -> &'static str {
        match self {
            Limit::States => "the limit on configurations was reached; raise it with --max-states",
            Limit::Memory => "the limit on memory was reached; raise it with --max-memory",
            Limit::Time => "the time ran out; allow more with --timeout",
            Limit::Interrupt => "it was interrupted",
        }
    }
}
