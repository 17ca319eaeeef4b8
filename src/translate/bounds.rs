//! The bounds that keep the net finite, and the sentences that state them.

/// Rounds of a constant loop, and results of one arithmetic copy, that are followed exactly.
pub const COUNTED: usize = 16;
/// A parallel `forEach` with at most this many constant rounds runs them all.
pub const EXACT_ROUNDS: u64 = 4;
/// Each construct that has two copies of its body doubles the net, so only this many may nest.
pub const NESTED_COPIES: usize = 3;
/// A translation with more steps than this is given up.
pub const MOST_STEPS: usize = 2_000_000;

/// The bounds that a composition adjusts to what its search meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// Instances of one composed process that other members have started and that are alive together.
    pub process_instances: usize,
    /// Messages that may wait for one operation of a composed process.
    pub buffer_size: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Bounds { process_instances: 2, buffer_size: 2 }
    }
}

/// A bound that a translation made use of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    EventInstances,
    ParallelRounds,
    RememberedRounds,
    Counting,
    Nesting,
    Buffers(usize),
    ProcessInstances(usize),
}

impl Bound {
    pub fn sentence(self) -> String {
        match self {
            Bound::EventInstances => "At most 2 event handler instances of a scope run at once.".into(),
            Bound::ParallelRounds => "At most 2 rounds of a parallel forEach are run.".into(),
            Bound::RememberedRounds => "Of a loop's rounds, only the first and the latest are remembered apart.".into(),
            Bound::Counting => format!("Counters are followed for {COUNTED} steps, and are unknown after that."),
            Bound::Nesting => format!(
                "Below {NESTED_COPIES} nested loops, event handlers or parallel forEach, 1 round or instance stands for all."
            ),
            Bound::Buffers(most) => format!("At most {most} messages wait for one operation."),
            Bound::ProcessInstances(most) => format!(
                "The environment starts each process once, and others start at most {most} of its instances at a time."
            ),
        }
    }
}
