//! What is known of each transition in the configuration at hand.

use super::marks::Marks;
use crate::net::TransitionId;
use crate::net::firing::{Pattern, Usage};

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

    pub fn fears(&self, pattern: Pattern, usage: Usage) -> bool {
        self.feared.contains(usage.of(pattern))
    }
}
