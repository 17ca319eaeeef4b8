//! The processes of a composition.

use crate::bpel::{PartnerLinkId, Process};

/// A process of a composition, with what the configuration says of it.
pub struct Member<'p> {
    pub process: &'p Process,
    /// For a partner link's name, the name of the process that is to serve it.
    pub choices: Vec<(String, String)>,
}

/// A member, and one of its partner links whose own role fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Provider {
    pub member: usize,
    pub link: PartnerLinkId,
}
