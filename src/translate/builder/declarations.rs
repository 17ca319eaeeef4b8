//! The cells that stand for what scopes declare.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::requests::Owner;
use crate::bpel::{ExchangeId, PartnerLinkId, SetId, VariableId};
use crate::translate::program::*;
use crate::translate::slice::Need;
use crate::value::Path;

/// The cells that each declaration stands for in the copy of its scope that is being built.
#[derive(Default)]
pub struct Declarations {
    pub variables: FxHashMap<VariableId, Rc<VariableCells>>,
    pub sets: FxHashMap<SetId, SetCells>,
    pub partner_links: FxHashMap<PartnerLinkId, PartnerLinkCells>,
    pub exchanges: FxHashMap<ExchangeId, Owner>,
}

/// What one copy of a scope declares.
pub struct Bindings {
    pub owner: Owner,
    pub variables: Vec<(VariableId, Rc<VariableCells>)>,
    pub sets: Vec<(SetId, SetCells)>,
    pub partner_links: Vec<(PartnerLinkId, PartnerLinkCells)>,
    pub exchanges: Vec<ExchangeId>,
}

pub struct Slot {
    pub path: Path,
    pub cell: Cell,
    pub need: Need,
}

pub struct VariableCells {
    /// One for each part, or one with no name for the whole.
    pub flags: Vec<(Option<String>, Cell)>,
    pub slots: Vec<Slot>,
}

impl VariableCells {
    /// A message that has come whole, in these cells.
    pub fn of_fields(fields: impl Iterator<Item = (Path, Cell)>) -> VariableCells {
        VariableCells {
            flags: Vec::new(),
            slots: fields.map(|(path, cell)| Slot { path, cell, need: Need::Key }).collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Cell> {
        self.flags.iter().map(|(_, cell)| *cell).chain(self.slots.iter().map(|slot| slot.cell))
    }

    pub fn flags_at(&self, path: &Path) -> impl Iterator<Item = &(Option<String>, Cell)> {
        let part = path.part().filter(|part| self.flags.iter().any(|(name, _)| name.as_deref() == Some(part)));
        self.flags.iter().filter(move |(name, _)| part.is_none() || name.as_deref() == part)
    }
}

#[derive(Clone, Copy)]
pub struct SetCells {
    pub place: KeyPlaceId,
    /// Its scope has ended and its link is broken, so a compensation handler reads the real place.
    pub released: bool,
}

#[derive(Clone, Copy)]
pub struct PartnerLinkCells {
    pub owner: Owner,
    /// Unset at first, `yes` once the deployed endpoint is in use, or the endpoint that was assigned.
    pub endpoint: Cell,
    pub invoked: Cell,
}
