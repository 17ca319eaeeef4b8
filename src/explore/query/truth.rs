//! Where a formula holds, in three values.

use fixedbitset::FixedBitSet;

/// A set of configurations, by their numbers.
pub type States = FixedBitSet;

pub fn complement(mut states: States) -> States {
    states.toggle_range(..);
    states
}

/// The formula holds in `sure`, fails outside `possible`, and is unknown between the two.
#[derive(Clone)]
pub struct Truth {
    pub sure: States,
    pub possible: States,
}

impl Truth {
    pub fn constant(size: usize, holds: bool) -> Truth {
        let mut states = States::with_capacity(size);
        states.set_range(.., holds);
        Truth::exactly(states)
    }

    pub fn exactly(states: States) -> Truth {
        Truth { sure: states.clone(), possible: states }
    }

    pub fn negated(self) -> Truth {
        Truth { sure: complement(self.possible), possible: complement(self.sure) }
    }

    pub fn and(mut self, other: &Truth) -> Truth {
        self.sure.intersect_with(&other.sure);
        self.possible.intersect_with(&other.possible);
        self
    }

    pub fn at(&self, state: usize) -> Option<bool> {
        let holds = self.sure.contains(state);
        (holds == self.possible.contains(state)).then_some(holds)
    }
}
