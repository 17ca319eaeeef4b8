//! From processes to a net, and a map from the net's elements back to them.

mod builder;
mod control_order;
mod deployment;
mod emit;
mod mediation;
mod member;
mod names;
mod passes;
mod patterns;
pub mod precision;
pub mod program;
mod races;
mod slice;
mod survey;
mod wiring;

pub use deployment::{Deployment, MailboxId, Watch};
pub use emit::Legend;
pub use member::Member;
pub use passes::PASSES;
pub use precision::{Bounds, MOST_STEPS};
pub use program::TooLarge;
pub use wiring::{Wire, routes};

use std::collections::BTreeSet;

use self::program::Observed;
use crate::net::Net;

pub struct Translation {
    pub net: Net,
    /// Its step `i` is the net's transition `i`.
    pub program: program::Program,
    pub legend: Legend,
    /// For each member, what was assumed in place of things that are not modelled.
    pub assumptions: Vec<BTreeSet<String>>,
    /// The steps of the other form, if some flow's branches can take turns.
    other_steps: Option<Vec<program::Step>>,
}

impl Translation {
    /// From the net in which the branches of wide flows take turns to that in which they run side by side, or back.
    pub fn switch_form(&mut self) {
        if let Some(steps) = &mut self.other_steps {
            std::mem::swap(steps, &mut self.program.steps);
            (self.net, self.legend) = emit::emit(&self.program, self.net.name.as_deref().unwrap_or_default());
        }
    }
}

/// How to translate.
#[derive(Clone, Copy)]
pub struct Manner {
    /// More steps than this, and the translation is given up.
    pub most_steps: usize,
    /// Optional passes run only if they are among the first so many of [`PASSES`]. Tests hold one count against another.
    pub passes: usize,
    /// Every order of concurrent steps is kept.
    pub observes_order: bool,
}

impl Default for Manner {
    fn default() -> Self {
        Manner { most_steps: MOST_STEPS, passes: PASSES.len(), observes_order: false }
    }
}

pub fn translate(deployment: &Deployment, manner: Manner) -> Result<Translation, TooLarge> {
    translate_unless(deployment, manner, || false)
}

/// Gives up soon after `is_called_off` first says so.
pub fn translate_unless(
    deployment: &Deployment,
    manner: Manner,
    is_called_off: impl Fn() -> bool + 'static,
) -> Result<Translation, TooLarge> {
    let empty = program::Program {
        most_steps: manner.most_steps,
        is_called_off: Some(Box::new(is_called_off)),
        ..Default::default()
    };
    let (mut program, assumptions) = patterns::build(deployment, empty);
    let observed = Observed { order: manner.observes_order, ..Observed::by_checks(&program) };
    let other_steps = passes::run(&mut program, &observed, manner.passes)?;
    let names: Vec<&str> = deployment.processes.iter().map(|process| process.name.as_str()).collect();
    let (net, legend) = emit::emit(&program, &names.join("_"));
    Ok(Translation { net, program, legend, assumptions, other_steps })
}
