//! What surrounds the activity that is being built. Only the scoped methods of the builder change it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::requests::Owner;
use super::undo::Undo;
use crate::bpel::LinkId;
use crate::translate::program::{Cell, Region, SiteId, ValueId};

pub struct Context<'a> {
    pub site: SiteId,
    pub region: Region,
    /// What a signal raised here passes through, outermost first.
    pub frames: Vec<Frame<'a>>,
    pub handler: HandlerContext<'a>,
    /// The status of each link of the flows around.
    pub links: FxHashMap<LinkId, Cell>,
    pub default_exchange: Owner,
    /// How many constructs around have two copies of their body.
    pub doublings: usize,
    /// A scope is being set up, so that any fault is a `scopeInitializationFailure` (section 12.1).
    pub is_initialising: bool,
}

/// What the nearest fault, termination or compensation handler gives the work within it.
#[derive(Default)]
pub struct HandlerContext<'a> {
    /// Blocks among the first so many frames cannot terminate this work: a running handler is left to finish.
    pub protected_frames: usize,
    pub caught: Option<Caught>,
    /// What a `compensate` here would undo.
    pub compensable: Rc<Undo<'a>>,
}

/// The fault that is being handled.
#[derive(Clone)]
pub struct Caught {
    pub cell: Cell,
    /// What the cell may hold.
    pub values: Vec<ValueId>,
}

impl Context<'_> {
    pub fn new(site: SiteId, region: Region) -> Self {
        Context {
            site,
            region,
            frames: Vec::new(),
            handler: HandlerContext::default(),
            links: FxHashMap::default(),
            default_exchange: Owner::default(),
            doublings: 0,
            is_initialising: false,
        }
    }
}
