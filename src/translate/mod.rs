//! From processes to a net, and a map from the net's elements back to them.

mod bounds;
mod data;
mod deployment;
mod emit;
mod names;
mod passes;
mod patterns;
pub mod program;
mod survey;
mod wiring;

pub use bounds::{Bounds, MOST_STEPS};
pub use deployment::{Deployment, MailboxId};
pub use emit::Legend;
pub use passes::TooLarge;
pub use patterns::Remarks;
pub use wiring::{Member, Wire, routes};

use crate::net::Net;

pub struct Translation {
    pub net: Net,
    /// Its step `i` is the net's transition `i`.
    pub program: program::Program,
    pub legend: Legend,
    /// For each member.
    pub remarks: Vec<Remarks>,
}

pub fn translate(deployment: &Deployment) -> Result<Translation, TooLarge> {
    translate_within(deployment, MOST_STEPS)
}

pub fn translate_within(deployment: &Deployment, most_steps: usize) -> Result<Translation, TooLarge> {
    translate_with(deployment, most_steps, passes::shrink)
}

/// The net as the patterns make it, for tests to hold the shrunk one against.
#[cfg(test)]
pub fn translate_plainly(deployment: &Deployment) -> Result<Translation, TooLarge> {
    translate_with(deployment, MOST_STEPS, |_| Ok(()))
}

fn translate_with(
    deployment: &Deployment,
    most_steps: usize,
    shrink: fn(&mut program::Program) -> Result<(), TooLarge>,
) -> Result<Translation, TooLarge> {
    let (mut program, remarks) = patterns::build(deployment, most_steps);
    passes::spell_out(&mut program)?;
    shrink(&mut program)?;
    let names: Vec<&str> = deployment.processes.iter().map(|process| process.name.as_str()).collect();
    let (net, legend) = emit::emit(&program, &names.join("_"));
    Ok(Translation { net, program, legend, remarks })
}
