//! Every cut-off of the translation, and the record of its use.
//!
//! A *bound* leaves runs out, to keep the net finite. A *loss* stops following a value: it adds runs, as guesses.

use std::collections::BTreeSet;

const COUNTED: usize = 16;
/// Counting goes further for a completion condition that asks for at most this many branches.
pub const EXACT_QUORUM: usize = 64;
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

    /// A counter is followed past a quorum, unless the bounds are tightened.
    pub fn counted_for(&self, quorum: usize) -> usize {
        if self.counted < COUNTED { self.counted } else { self.counted.max(quorum + 2) }
    }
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

/// How a bound keeps runs from going on, which leaves an analysis incomplete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cut {
    FullBuffer,
    NoFreeInstance,
    NoFreeHandler,
    /// Rounds or instances that pass messages side by side are so deeply nested that only one is run.
    Nesting,
}

/// A place at which a value is no longer followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    /// Arithmetic becomes a transition for each combination of its inputs' values, so a step may have few inputs.
    AssignInputs,
    AssignComputations,
    /// Of the values of a test's operands.
    Combinations,
    /// Of one value with constants. The guards grow with their cube.
    Comparisons,
    /// Slots of one holder by paths that a copy has made longer: `$a := $a/next` would make them without end.
    LongerPaths,
    /// Of the last round's message, that one step turns into older values. Each doubles the step.
    SavedCopies,
    /// A loop of `concat`s could fill the memory.
    TextLength,
    /// The ways in which the branches beside a timer can wait.
    Timing,
    /// Of one flow, that are watched for data races. Each is then interleaved with the others.
    RacingBranches,
}

impl Loss {
    /// How many are still followed.
    pub fn most(self) -> usize {
        match self {
            Loss::AssignInputs => 3,
            Loss::AssignComputations => 32,
            Loss::Combinations => 4096,
            Loss::Comparisons => 40,
            Loss::LongerPaths => 128,
            Loss::SavedCopies => 5,
            Loss::TextLength => 1024,
            Loss::Timing => 500,
            Loss::RacingBranches => 4,
        }
    }
}

/// The cut-offs that one translation has used.
#[derive(Default)]
pub struct Precision {
    /// Each with the member that it bounds.
    bounds: BTreeSet<(usize, Bound)>,
    cuts: BTreeSet<(usize, Cut)>,
    losses: BTreeSet<Loss>,
}

impl Precision {
    pub fn bound(&mut self, member: usize, bound: Bound) {
        self.bounds.insert((member, bound));
    }

    pub fn cut(&mut self, member: usize, cut: Cut) {
        self.cuts.insert((member, cut));
    }

    pub fn cuts_of(&self, member: usize) -> impl Iterator<Item = Cut> {
        self.cuts.iter().filter(move |(of, _)| *of == member).map(|(_, cut)| *cut)
    }

    /// Whether so many are still followed. If not, the loss is recorded.
    pub fn allows(&mut self, loss: Loss, count: usize) -> bool {
        self.losses.extend((count > loss.most()).then_some(loss));
        count <= loss.most()
    }

    pub fn bounds_of(&self, member: usize) -> impl Iterator<Item = Bound> {
        self.bounds.iter().filter(move |(bounded, _)| *bounded == member).map(|(_, bound)| *bound)
    }

    pub fn losses(&self) -> impl Iterator<Item = Loss> {
        self.losses.iter().copied()
    }

    pub fn can_be_tightened(&self) -> bool {
        self.bounds.iter().any(|(_, bound)| {
            matches!(bound, Bound::EventInstances(2..) | Bound::Counting(COUNTED..) | Bound::ProcessInstances(2..))
        })
    }
}
