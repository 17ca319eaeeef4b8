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
use std::time::Instant;

pub use joint::composition;
pub use outcome::*;
pub use restated::drop_restated;

use self::exploration::Exploration;
use crate::bpel::Process;
use crate::explore::{Limit, Limits};
use crate::finding::Finding;
use crate::net::Net;
use crate::translate::program::SiteId;
use crate::translate::{Bounds, Deployment, MOST_STEPS, TooLarge, Translation, routes, translate, translate_within};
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

/// A search gets this many states with the default bounds, where tighter ones are there to fall back on.
const STATES_OF_A_TRIAL: usize = 100_000;

/// With fewer tests than this, remembering their outcomes cannot be what makes a search large.
const FEW_TESTS: usize = 8;
/// What a step comes to in the program, the net and the explorer together.
const BYTES_A_STEP: usize = 2048;

/// What one net shows of one member.
struct Examined {
    outcome: Outcome,
    /// For each finding, what it assumes.
    assumptions: Vec<witness::Assumes>,
}

pub fn process(process: &Process, options: &Options) -> Outcome {
    examine_alone(process, options).outcome
}

fn examine_alone(process: &Process, options: &Options) -> Examined {
    examine_within_reach(|bounds| Deployment::alone(process, bounds), options).1.swap_remove(0)
}

fn trial(options: &Options) -> Options {
    Options {
        limits: Limits { max_states: options.limits.max_states.min(STATES_OF_A_TRIAL), ..options.limits.clone() },
        ..options.clone()
    }
}

/// Examines a deployment with the default bounds or, if that takes too many states, with tight ones.
fn examine_within_reach<'p>(
    deploy: impl Fn(Bounds) -> Deployment<'p>,
    options: &Options,
) -> (Deployment<'p>, Vec<Examined>) {
    let deployment = deploy(Bounds::default());
    let (started, translation) = (Instant::now(), translate_for(&deployment, options));
    let has_slack = translation.as_ref().is_ok_and(|translation| {
        let mut bounds = translation.remarks.iter().flat_map(|remarks| &remarks.bounds);
        translation.program.questions.len() >= FEW_TESTS || bounds.any(|bound| bound.can_be_tightened())
    });
    let can_tighten = has_slack && options.reduce && options.limits.max_states > STATES_OF_A_TRIAL;
    let first = examine(&deployment, translation, &if can_tighten { trial(options) } else { options.clone() });
    if !can_tighten || first[0].outcome.analysis.limit != Some(Limit::States) {
        return (deployment, first);
    }
    let deployment = deploy(Bounds::TIGHT);
    let timeout = options.limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
    let options = &Options { limits: Limits { timeout, ..options.limits.clone() }, ..options.clone() };
    let mut second = examine(&deployment, translate_for(&deployment, options), options);
    for (tight, roomy) in second.iter_mut().zip(first) {
        tight.outcome.analysis.not_checked.push(summary::TIGHTENED.to_owned());
        for (finding, assumes) in roomy.outcome.findings.into_iter().zip(roomy.assumptions) {
            match tight.outcome.findings.iter_mut().find(|known| is_same(known, &finding)) {
                Some(known) if known.severity <= finding.severity => *known = finding,
                Some(_) => {}
                None => {
                    tight.outcome.findings.insert(tight.assumptions.len(), finding);
                    tight.assumptions.push(assumes);
                }
            }
        }
    }
    (deployment, second)
}

fn most_steps(options: &Options) -> usize {
    MOST_STEPS.min(options.limits.max_memory / BYTES_A_STEP)
}

fn translate_for(deployment: &Deployment, options: &Options) -> Result<Translation, TooLarge> {
    translate_within(deployment, most_steps(options))
}

fn is_same(one: &Finding, other: &Finding) -> bool {
    (one.code, one.place.span, &one.fault) == (other.code, other.place.span, &other.fault)
}

fn examine(deployment: &Deployment, translation: Result<Translation, TooLarge>, options: &Options) -> Vec<Examined> {
    let too_large = |process: &&Process| Examined {
        outcome: summary::too_large(process, most_steps(options)),
        assumptions: Vec::new(),
    };
    match translation {
        Ok(translation) => examine_net(deployment, translation, options),
        Err(TooLarge) => deployment.processes.iter().map(too_large).collect(),
    }
}

fn examine_net(deployment: &Deployment, translation: Translation, options: &Options) -> Vec<Examined> {
    let exploration = Exploration::new(deployment, &translation, options);
    let mut found = defects::find(&exploration);
    let standstills = standstill::find(&exploration, &mut found);
    let mut unreached = Vec::new();
    if !deployment.is_composed() {
        found.extend(loops::find(&exploration));
        // What needs two handlers at once to be reached is not dead.
        if exploration.is_complete() && deployment.bounds != Bounds::TIGHT {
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
    results
        .into_iter()
        .map(outcome)
        .zip(assumptions)
        .map(|(outcome, assumptions)| Examined { outcome, assumptions })
        .collect()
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
    translate(&deployment).map(|translation| translation.net).map_err(|TooLarge| summary::too_large_message(MOST_STEPS))
}
