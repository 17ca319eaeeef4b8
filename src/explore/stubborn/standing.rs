//! What is known of each transition in the configuration at hand.

use super::marks::Marks;
use crate::net::TransitionId;
use crate::net::firing::{Pattern, Program};

/// Something that must not happen before a member fires.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// This transition fires.
    Transition(TransitionId),
    /// Every input of this transition is there but no binding fits them all, and one of them gets another atom.
    Rematch(TransitionId),
    /// An atom that fits this input pattern is produced.
    Supply(Pattern),
    /// A transition with this output pattern fires.
    Output(Pattern),
}

pub struct Standing {
    /// Switched off for the whole search.
    pub disabled: Vec<bool>,
    pub enabled: Marks,
    pub enabled_in_order: Vec<TransitionId>,
    pub members: Marks,
    /// The pairs of a pattern and a usage that threaten a member.
    pub feared: Marks,
    /// The members' input patterns that have a variable.
    pub open_inputs: Marks,
}

impl Standing {
    pub fn outsiders(&self) -> impl Iterator<Item = TransitionId> {
        self.enabled_in_order.iter().copied().filter(|transition| !self.members.contains(transition.0))
    }

    /// Whether it certainly does not fire before a member does.
    pub fn is_held(&self, transition: TransitionId) -> bool {
        self.disabled[transition.0 as usize] || self.members.contains(transition.0)
    }

    /// Whether it threatens a member.
    pub fn fears(&self, program: &Program, transition: TransitionId) -> bool {
        program.usages(transition).iter().any(|&(pattern, usage)| self.feared.contains(usage.of(pattern)))
    }

    /// Whether the set is stubborn only if this is blocked.
    pub fn must_block(&self, program: &Program, goal: Goal) -> bool {
        match goal {
            Goal::Transition(transition) => self.fears(program, transition),
            Goal::Supply(pattern) => self.open_inputs.contains(pattern),
            Goal::Rematch(_) | Goal::Output(_) => false,
        }
    }
}
