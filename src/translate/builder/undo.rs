//! The scopes that can be compensated, and in which order.

use std::rc::Rc;

use super::declarations::Bindings;
use crate::bpel::Scope;
use crate::translate::program::{Cell, SiteId};

/// A scope with something to undo.
pub struct Completed<'a> {
    pub scope: &'a Scope,
    pub site: SiteId,
    pub name: Option<&'a str>,
    pub rank: usize,
    /// Set when the scope ends without a fault, until it is compensated.
    pub installed: Cell,
    /// Set when it has also completed in rounds or instances that are not remembered.
    pub forgotten: Cell,
    pub bindings: Bindings,
    pub children: Rc<Undo<'a>>,
}

/// Scopes in the order of their control dependencies.
#[derive(Clone)]
pub enum Undo<'a> {
    Scope(Rc<Completed<'a>>),
    Sequence(Vec<Undo<'a>>),
    /// A sequence that no link reaches into.
    Rounds(Vec<Undo<'a>>),
    Parallel(Vec<Undo<'a>>),
}

impl Default for Undo<'_> {
    fn default() -> Self {
        Undo::Sequence(Vec::new())
    }
}

impl<'a> Undo<'a> {
    /// Puts the branches of a flow with links into one order that respects them all.
    pub fn by_rank(branches: Vec<Undo<'a>>) -> Undo<'a> {
        let (mut pending, mut units) = (branches, Vec::new());
        while let Some(undo) = pending.pop() {
            match undo {
                Undo::Sequence(parts) | Undo::Parallel(parts) => pending.extend(parts),
                unit => units.push(unit),
            }
        }
        units.reverse();
        units.sort_by_cached_key(|unit| unit.scopes().iter().map(|completed| completed.rank).max());
        Undo::Sequence(units)
    }

    pub fn scopes(&self) -> Vec<&Completed<'a>> {
        match self {
            Undo::Scope(completed) => vec![completed],
            Undo::Sequence(parts) | Undo::Rounds(parts) | Undo::Parallel(parts) => {
                parts.iter().flat_map(Undo::scopes).collect()
            }
        }
    }

    pub fn includes(&self, target: Option<&str>) -> bool {
        self.scopes().iter().any(|completed| target.is_none() || completed.name == target)
    }
}
