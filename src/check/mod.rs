//! From a net's state space to findings with witness runs.

mod dead;
mod defects;
mod exploration;
mod joint;
mod loops;
mod outcome;
mod restated;
mod standstill;
mod summary;
#[cfg(test)]
mod tests;
mod witness;
mod wording;

use std::sync::Arc;

pub use joint::composition;
pub use outcome::*;
pub use restated::drop_restated;

use self::exploration::Exploration;
use crate::bpel::Process;
use crate::finding::Finding;
use crate::net::Net;
use crate::translate::program::SiteId;
use crate::translate::{Bounds, Deployment, TooLarge, Translation, routes, translate};
pub use crate::translate::{Member, Wire};

/// A finding, with what the later checks and the composition need to know of it.
struct Found {
    site: SiteId,
    finding: Finding,
    /// No run gets past it.
    blocks: bool,
    /// It rests on an assumption about a partner, at these start tags, or about a value that one sent.
    assumes: witness::Assumes,
}

pub fn process(process: &Process, options: &Options) -> Outcome {
    let mut outcomes = examine(&Deployment::alone(process, Bounds::default()), options);
    outcomes.swap_remove(0).0
}

/// For each member, its outcome and what each of its findings assumes.
fn examine(deployment: &Deployment, options: &Options) -> Vec<(Outcome, Vec<witness::Assumes>)> {
    match translate(deployment) {
        Ok(translation) => examine_net(deployment, translation, options),
        Err(TooLarge) => deployment.processes.iter().map(|process| (summary::too_large(process), Vec::new())).collect(),
    }
}

fn examine_net(
    deployment: &Deployment,
    translation: Translation,
    options: &Options,
) -> Vec<(Outcome, Vec<witness::Assumes>)> {
    let exploration = Exploration::new(deployment, &translation, options);
    let mut found = defects::find(&exploration);
    let standstills = standstill::find(&exploration, &mut found);
    let mut unreached = Vec::new();
    if !deployment.is_composed() {
        found.extend(loops::find(&exploration));
        if exploration.is_complete() {
            let (dead, handlers) = dead::find(&exploration, &found);
            found.extend(dead);
            unreached = handlers;
        }
    }
    let mut results: Vec<_> = (0..deployment.processes.len())
        .map(|member| summary::of(&exploration, member, &standstills, &unreached))
        .collect();
    found.sort_by_key(|found| (found.finding.place.span.start, found.finding.code));
    let mut assumptions = vec![Vec::new(); results.len()];
    for Found { site, finding, assumes, .. } in found {
        let member = translation.program.instance_at(site).member;
        results[member].1.insert(assumptions[member].len(), finding);
        assumptions[member].push(assumes);
    }
    drop(exploration);
    let net = Arc::new(translation.net);
    let outcome = |(analysis, findings)| Outcome { findings, analysis, net: Arc::clone(&net) };
    results.into_iter().map(outcome).zip(assumptions).collect()
}

/// Who serves each partner link.
pub fn wiring(members: &[Member]) -> Vec<Wire> {
    routes(members).iter().map(|route| route.describe(members)).collect()
}

/// The net of one process, or the joint net of several.
pub fn net(members: &[Member]) -> Result<Net, String> {
    let deployment = match members {
        [only] => Deployment::alone(only.process, Bounds::default()),
        _ => Deployment::of(members, Bounds::default()),
    };
    translate(&deployment).map(|translation| translation.net).map_err(|TooLarge| summary::too_large_message())
}
