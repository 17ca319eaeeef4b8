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
    /// The branches of a wide flow stay side by side, even where they could take turns.
    pub keeps_branches: bool,
}

impl Default for Manner {
    fn default() -> Self {
        Manner { most_steps: MOST_STEPS, passes: PASSES.len(), observes_order: false, keeps_branches: false }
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
    let observed =
        Observed { order: manner.observes_order, branches: manner.keeps_branches, ..Observed::by_checks(&program) };
    passes::run(&mut program, &observed, manner.passes)?;
    let names: Vec<&str> = deployment.processes.iter().map(|process| process.name.as_str()).collect();
    let (net, legend) = emit::emit(&program, &names.join("_"));
    Ok(Translation { net, program, legend, assumptions })
}
