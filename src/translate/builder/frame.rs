//! What a signal passes through on its way out.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::bpel::{Catch, Scope};
use crate::translate::program::*;

pub struct Frame<'a> {
    pub landing: Landing,
    pub catcher: Catcher<'a>,
}

#[derive(Clone, Copy)]
pub enum Landing {
    /// The signal goes into `cell`, and control to `point`.
    Point { cell: Cell, point: Point },
    /// The branch ends, and the first signal to arrive goes into `cell`.
    Branch { block: BlockId, cell: Cell, end: Point },
    /// The instance ends. Where callers get its fault, that goes into `failure`.
    Final { completed: Point, fault: Point, exited: Point, failure: Option<Cell> },
}

/// What a frame does with faults.
pub enum Catcher<'a> {
    Nothing,
    /// Nothing, but it takes `break` and `continue`.
    Loop,
    /// A termination handler's faults go nowhere.
    Everything,
    /// `unexplained` are the catches for faults that nothing in the scope throws or declares.
    Scope {
        scope: &'a Scope,
        unexplained: Rc<[&'a Catch]>,
    },
}

/// What has come to a frame so far.
#[derive(Default)]
pub struct Traffic {
    pub signals: BTreeSet<ValueId>,
    /// Where work goes that is terminated, and that is halted.
    pub terminated: Option<Point>,
    pub halted: Option<Point>,
}

/// The signals that reached a frame.
pub struct Arrived {
    pub cell: Cell,
    pub point: Point,
    pub values: BTreeSet<ValueId>,
}
