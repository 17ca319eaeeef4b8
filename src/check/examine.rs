//! Translates a deployment and runs every check on its net, within bounds that a search can finish.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::exploration::Exploration;
use super::witness::Assumes;
use super::{Found, Options, Outcome, dead, dead_markings, defects, loops, summary};
use crate::bpel::Process;
use crate::explore::{Limit, Limits};
use crate::finding::Finding;
use crate::source::Span;
use crate::translate::precision::Cut;
use crate::translate::program::Step;
use crate::translate::{Bounds, Deployment, MOST_STEPS, Manner, TooLarge, Translation, translate};

/// A search gets this many states with the default bounds, where tighter ones are there to fall back on.
const STATES_OF_A_TRIAL: usize = 100_000;

/// With fewer tests than this, remembering their outcomes cannot be what makes a search large.
const FEW_TESTS: usize = 8;
/// What a step comes to in the program, the net and the explorer together.
const BYTES_A_STEP: usize = 2048;

/// What one net shows of one member.
pub struct Examined {
    pub outcome: Outcome,
    /// For each finding, what it assumes.
    pub assumptions: Vec<Assumes>,
    pub stops_at_full_buffer: bool,
    /// In a composition, the places of the activities that some run gets to.
    pub passed: FxHashSet<Span>,
}

pub fn examine_alone(process: &Process, options: &Options) -> Examined {
    examine_within_reach(|bounds| Deployment::alone(process, bounds), options).1.swap_remove(0)
}

pub fn trial(options: &Options) -> Options {
    Options {
        limits: Limits { max_states: options.limits.max_states.min(STATES_OF_A_TRIAL), ..options.limits.clone() },
        ..options.clone()
    }
}

/// Examines a deployment with the default bounds or, if that takes too many states, with tight ones.
pub fn examine_within_reach<'p>(
    deploy: impl Fn(Bounds) -> Deployment<'p>,
    options: &Options,
) -> (Deployment<'p>, Vec<Examined>) {
    let deployment = deploy(Bounds::default());
    let (started, translation) = (Instant::now(), translate_for(&deployment, options));
    let has_slack = translation.as_ref().is_ok_and(|translation| {
        translation.program.questions.len() >= FEW_TESTS || translation.program.precision.can_be_tightened()
    });
    let can_tighten = has_slack && options.may_tighten;
    let first = examine(&deployment, translation, &if can_tighten { trial(options) } else { options.clone() });
    if !can_tighten || first[0].outcome.analysis.limit != Some(Limit::States) {
        return (deployment, first);
    }
    let deployment = deploy(Bounds::TIGHT);
    let timeout = options.limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
    let options = &Options { limits: Limits { timeout, ..options.limits.clone() }, ..options.clone() };
    let mut second = examine(&deployment, translate_for(&deployment, options), options);
    for ((tight, roomy), process) in second.iter_mut().zip(first).zip(&deployment.processes) {
        summary::note_tightening(&mut tight.outcome, process, STATES_OF_A_TRIAL);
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

pub fn translate_for(deployment: &Deployment, options: &Options) -> Result<Translation, TooLarge> {
    translate(
        deployment,
        Manner { most_steps: most_steps(options), observes_order: !options.reduce, ..Manner::default() },
    )
}

pub fn is_same(one: &Finding, other: &Finding) -> bool {
    (one.code, one.place.span, &one.fault) == (other.code, other.place.span, &other.fault)
}

pub fn examine(
    deployment: &Deployment,
    translation: Result<Translation, TooLarge>,
    options: &Options,
) -> Vec<Examined> {
    let too_large = |process: &&Process| Examined {
        outcome: summary::too_large(process, most_steps(options)),
        assumptions: Vec::new(),
        stops_at_full_buffer: false,
        passed: FxHashSet::default(),
    };
    match translation {
        Ok(translation) => examine_net(deployment, translation, options),
        Err(TooLarge) => deployment.processes.iter().map(too_large).collect(),
    }
}

pub fn examine_net(deployment: &Deployment, translation: Translation, options: &Options) -> Vec<Examined> {
    let exploration = Exploration::new(deployment, &translation, options);
    let mut found = defects::find(&exploration, |_| true);
    let stops = dead_markings::find(&exploration, &mut found);
    let program_is_whole = translation.program.precision.cuts_of(0).next().is_none();
    let mut unreached = Vec::new();
    if !deployment.is_composed() {
        found.extend(loops::find(&exploration));
        // What needs two handlers at once to be reached is not dead.
        if exploration.is_complete() && deployment.bounds != Bounds::TIGHT && program_is_whole {
            let (dead, handlers) = dead::find(&exploration, &found);
            found.extend(dead);
            unreached = handlers;
        }
    }
    let mut results: Vec<_> =
        (0..deployment.processes.len()).map(|member| summary::of(&exploration, member, &stops, &unreached)).collect();
    found.sort_by_key(|found| (found.finding.place.span.start, found.finding.code));
    let mut assumptions = vec![Vec::new(); results.len()];
    for Found { site, finding, assumes, .. } in found {
        let member = translation.program.instance_at(site).member;
        results[member].1.insert(assumptions[member].len(), finding);
        assumptions[member].push(assumes);
    }
    let site_of = |(_, step): (_, &Step)| translation.program[step.site].span;
    let passed: FxHashSet<Span> = exploration.fired().filter(|_| deployment.is_composed()).map(site_of).collect();
    drop(exploration);
    let net = Arc::new(translation.net);
    let outcome = |(analysis, findings)| Outcome { findings, analysis, net: Arc::clone(&net) };
    results
        .into_iter()
        .map(outcome)
        .zip(assumptions)
        .map(|(outcome, assumptions)| Examined {
            outcome,
            assumptions,
            stops_at_full_buffer: stops.cuts.contains(&Cut::FullBuffer),
            passed: passed.clone(),
        })
        .collect()
}
