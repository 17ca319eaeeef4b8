//! What patterns work with: a constant input, a lexical context, what they have gathered, and the program so far.

mod certain;
mod context;
mod declarations;
mod fault;
mod frame;
mod gathered;
mod listener;
mod post_office;
mod requests;
mod scoped;
mod steps;
mod undo;

pub use context::Caught;
pub use declarations::{Bindings, PartnerLinkCells, SetCells, Slot, VariableCells};
pub use fault::{Cause, Fault, Signal};
pub use frame::{Arrived, Catcher, Frame, Landing};
pub use gathered::{Change, WrittenSlot};
pub use listener::{Listener, WaitKind};
pub use post_office::{Envelope, PostOffice};
pub use requests::{Owner, Request, RequestId, RequestKey};
pub use undo::{Completed, Undo};

use self::context::Context;
use self::gathered::Gathered;
use super::deployment::{Deployment, Starter};
use super::program::{InstanceId, Program, Region, SiteId};
use super::races::Race;
use super::slice::Slice;
use super::survey::Survey;
use crate::bpel::Process;

/// Translates one instance of one process.
pub struct Builder<'a> {
    pub input: Input<'a>,
    context: Context<'a>,
    pub gathered: Gathered<'a>,
    pub program: &'a mut Program,
    pub post: &'a mut PostOffice,
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub deployment: &'a Deployment<'a>,
    pub slice: &'a Slice<'a>,
    pub survey: &'a Survey,
    pub races: &'a [Race],
    pub process: &'a Process,
    pub member: usize,
    pub instance: InstanceId,
    pub starter: Starter,
}

impl<'a> Builder<'a> {
    /// `site` and `region` are those of the process.
    pub fn new(
        input: Input<'a>,
        program: &'a mut Program,
        post: &'a mut PostOffice,
        site: SiteId,
        region: Region,
    ) -> Self {
        Builder { input, context: Context::new(site, region), gathered: Gathered::default(), program, post }
    }

    pub fn context(&self) -> &Context<'a> {
        &self.context
    }

    pub fn site(&self) -> SiteId {
        self.context.site
    }
}
