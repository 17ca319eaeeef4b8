//! What a walk needs of a state space, however its configurations are stored.

use super::limits::Limit;
use super::meter::Meter;
use crate::net::TransitionId;
use crate::net::firing::{Atom, Event, Ground};

/// Configurations are numbered as they are found; the initial one is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub u32);

impl StateId {
    pub const INITIAL: StateId = StateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub event: Event,
    pub transition: TransitionId,
    pub target: StateId,
}

/// Why a walk ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Limit(Limit),
    /// This atom's count does not fit the room that it has.
    Overflow(Atom),
    /// A run can be repeated and leaves more tokens each time.
    Unbounded,
    /// There are enough configurations for a faster representation to pay.
    Outgrown,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

/// An atom and its count.
pub type Entry = (Atom, u32);

/// The configurations that a search has found.
pub trait Configurations: Send + Sync {
    fn ground(&self) -> &Ground;

    fn len(&self) -> usize;

    /// Appends, in any order, the atoms whose count is not the initial one.
    fn differences(&self, state: StateId, entries: &mut Vec<Entry>);

    /// Whether some edge has added this link to γ, and whether some edge has taken it away.
    fn switched(&self, link: Atom) -> (bool, bool);
}

pub trait Graph: Configurations {
    /// Stores the successors of a configuration and appends the edges to them. After an error, those appended stand.
    fn expand(&mut self, state: StateId, edges: &mut Vec<Edge>, meter: &mut Meter) -> Result<(), Stop>;

    /// If `expand` passed over an enabled transition that is not in the sorted list `fired`, appends edges that fire it.
    fn attend(&mut self, _: StateId, _fired: &[TransitionId], _: &mut Vec<Edge>, _: &mut Meter) -> Result<(), Stop> {
        Ok(())
    }

    fn bytes(&self) -> usize;
}
