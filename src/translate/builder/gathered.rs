//! What the patterns of one instance leave for each other.

use std::collections::{BTreeMap, BTreeSet};

use super::certain::Certain;
use super::declarations::{Declarations, VariableCells};
use super::fault::Signals;
use super::frame::Traffic;
use super::listener::Listener;
use super::requests::Requests;
use super::undo::Undo;
use crate::translate::program::{BlockId, Cell, Region, SiteId};

#[derive(Default)]
pub struct Gathered<'a> {
    pub declared: Declarations,
    pub certain: Certain,
    pub requests: Requests,
    /// The activities that can create the instance.
    pub start_sites: Vec<SiteId>,
    pub listeners: Vec<Listener>,
    pub signals: Signals,
    /// For each frame of the context.
    pub traffic: Vec<Traffic>,
    /// The copy that each `throw` makes of its variable.
    pub thrown_data: Vec<VariableCells>,
    /// The compensable scopes met so far within the nearest scope.
    pub completed: Vec<Undo<'a>>,
    /// The lock that isolated scopes share.
    pub isolation: Option<Cell>,
    /// Counts the scopes met so far that do something when terminated.
    pub handlers_on_termination: usize,
    /// Counts the activities met so far that are meant to stop the work beside them.
    pub aborts: usize,
    /// For each conceivable race, in each copy of its construct.
    pub race_cells: BTreeMap<(usize, BlockId), [Cell; 2]>,
    pub written_slots: Vec<WrittenSlot>,
    /// Within a scope that has `onEvent` handlers: for each branch, a flag that is set while it waits.
    pub quiescent: Option<BTreeMap<Region, Cell>>,
    /// What was assumed in place of things that are not modelled.
    pub assumptions: BTreeSet<String>,
}

/// A slot that a copy writes.
pub struct WrittenSlot {
    pub cell: Cell,
    pub change: Change,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Copied,
    CountsUp,
    Computed,
}

impl Change {
    /// What two writes to one slot come to.
    pub fn and(self, other: Change) -> Change {
        if self == other { self } else { Change::Computed }
    }
}
