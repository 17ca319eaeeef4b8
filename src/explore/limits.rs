//! What may end a search early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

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

/// The limit that ended a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    Time,
    Interrupt,
}
