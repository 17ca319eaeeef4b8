//! The bounds that keep the net finite, and the sentences that state them.

const COUNTED: usize = 16;
/// A parallel `forEach` with at most this many constant rounds runs them all.
pub const EXACT_ROUNDS: u64 = 4;
/// Each construct that has two copies of its body doubles the net, so only this many may nest.
pub const NESTED_COPIES: usize = 3;
/// A translation with more steps than this is given up.
pub const MOST_STEPS: usize = 500_000;

/// The bounds that are adjusted to what a search meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// Event handler instances of one scope that run at once: 1 or 2.
    pub event_instances: usize,
    /// Rounds of a constant loop, and results of one arithmetic copy, that are followed exactly.
    pub counted: usize,
    /// Instances of one composed process that other members have started and that are alive together.
    pub process_instances: usize,
    /// Messages that may wait for one operation of a composed process.
    pub buffer_size: usize,
    /// Whether the chosen outcome of a test is kept for later tests.
    pub keeps_outcomes: bool,
}

impl Bounds {
    /// For a search that is too large with the default bounds.
    pub const TIGHT: Bounds =
        Bounds { event_instances: 1, counted: 4, process_instances: 1, buffer_size: 2, keeps_outcomes: false };
}

impl Default for Bounds {
    fn default() -> Self {
        Bounds { event_instances: 2, counted: COUNTED, process_instances: 2, buffer_size: 2, keeps_outcomes: true }
    }
}

/// A bound that a translation made use of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    EventInstances(usize),
    ParallelRounds,
    RememberedRounds,
    Counting(usize),
    Nesting,
    Outcomes,
    Buffers(usize),
    ProcessInstances(usize),
}

impl Bound {
    pub fn can_be_tightened(self) -> bool {
        matches!(self, Bound::EventInstances(2..) | Bound::Counting(COUNTED) | Bound::ProcessInstances(2..))
    }

    pub fn sentence(self) -> String {
        match self {
            Bound::EventInstances(1) => "The event handlers of a scope run one at a time.".into(),
            Bound::EventInstances(most) => format!("At most {most} event handler instances of a scope run at once."),
            Bound::ParallelRounds => "At most 2 rounds of a parallel forEach are run.".into(),
            Bound::RememberedRounds => "Of a loop's rounds, only the first and the latest are remembered apart.".into(),
            Bound::Counting(most) => format!("Counters are followed for {most} steps, and are unknown after that."),
            Bound::Outcomes => "The outcome of a test of unknown data is not kept for the next test.".into(),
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
