//! What a caller asks of a search.

use super::limits::Limits;
use crate::net::TransitionId;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub limits: &'a Limits,
    /// Explore a part of the graph that keeps which transitions can fire, the link tuple, every terminal
    /// configuration, and for every terminal component one with the same transitions.
    pub reduce: bool,
    /// The caller's promise that a virtual input is linked whenever its tokens are there, and that only a linked place
    /// is unlinked. Then γ is no part of a configuration, and the link tuple comes from the operations that fired.
    pub forget_links: bool,
    /// Transitions that are treated as if they were not in the net.
    pub disabled: &'a [TransitionId],
}
