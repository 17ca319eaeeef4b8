//! Evaluates the conjuncts of guards, and a long one only once for each binding of its variables.

use super::program::Program;
use super::rule::holds;
use crate::net::{Table, TransitionId};

/// When there are this many, all are forgotten.
const MAX_VERDICTS: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Verdicts {
    /// A transition, the index of its conjunct, and the values of the conjunct's variables.
    cases: Table<u32>,
    verdicts: Vec<bool>,
    key: Vec<u32>,
}

impl Verdicts {
    pub fn holds(&mut self, program: &Program, transition: TransitionId, index: usize, binding: &[u32]) -> bool {
        let conjunct = &program.rules[transition.0 as usize].conjuncts[index];
        let Some(slots) = &conjunct.remembered_by else { return holds(&conjunct.guard, binding) };
        if self.verdicts.len() == MAX_VERDICTS {
            *self = Verdicts::default();
        }
        self.key.clear();
        self.key.extend([transition.0, index as u32]);
        self.key.extend(slots.iter().map(|&slot| binding[slot]));
        let case = self.cases.intern(&self.key) as usize;
        if case == self.verdicts.len() {
            self.verdicts.push(holds(&conjunct.guard, binding));
        }
        self.verdicts[case]
    }

    pub fn bytes(&self) -> usize {
        self.cases.bytes() + self.verdicts.len()
    }
}
