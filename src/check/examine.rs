//! Translates a deployment and runs every check on its net, within bounds that a search can finish.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::exploration::{Aim, Exploration};
use super::method::{self, NoNet, translate_for};
use super::witness::Assumes;
use super::{Found, Options, Outcome, dead, dead_markings, defects, loops, summary};
use crate::bpel::Process;
use crate::explore::{Limit, Limits};
use crate::finding::Finding;
use crate::source::Span;
use crate::translate::precision::Cut;
use crate::translate::program::Step;
use crate::translate::{Bounds, Deployment, Translation};

/// A search gets this many states with the default bounds, where tighter ones are there to fall back on.
const STATES_OF_A_TRIAL: usize = 100_000;

/// With fewer tests than this, remembering their outcomes cannot be what makes a search large.
const FEW_TESTS: usize = 8;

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
    let later = || Options { limits: options.limits.left_since(started), ..options.clone() };
    let first = examine(&deployment, translation, &if can_tighten { trial(&later()) } else { later() });
    if !can_tighten || first[0].outcome.analysis.limit != Some(Limit::States) {
        return (deployment, first);
    }
    let deployment = deploy(Bounds::TIGHT);
    let mut second = examine(&deployment, translate_for(&deployment, &later()), &later());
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

pub fn is_same(one: &Finding, other: &Finding) -> bool {
    (one.code, one.place.span, &one.fault) == (other.code, other.place.span, &other.fault)
}

pub fn examine(deployment: &Deployment, translation: Result<Translation, NoNet>, options: &Options) -> Vec<Examined> {
    let unexamined = |process: &Process, limit| Examined {
        outcome: summary::without_net(process, limit),
        assumptions: Vec::new(),
        stops_at_full_buffer: false,
        passed: FxHashSet::default(),
    };
    match translation {
        Ok(translation) => examine_net(deployment, translation, options),
        Err(NoNet(limit)) => deployment.processes.iter().map(|process| unexamined(process, limit)).collect(),
    }
}

fn examine_net(deployment: &Deployment, translation: Translation, options: &Options) -> Vec<Examined> {
    let (mut members, net) = method::explore(deployment, translation, options, Aim::Everything, judge);
    let net = Arc::new(net);
    members.iter_mut().for_each(|member| member.outcome.net = Arc::clone(&net));
    members
}

/// Runs every check. The outcomes lack their net.
pub fn judge(exploration: &Exploration) -> Vec<Examined> {
    let Exploration { deployment, translation, .. } = exploration;
    let mut found = defects::find(exploration);
    let stops = dead_markings::find(exploration, &mut found);
    let program_is_whole = translation.program.precision.cuts_of(0).next().is_none();
    let mut unreached = Vec::new();
    found.extend(loops::find(exploration));
    // What needs two handlers at once to be reached is not dead.
    if !deployment.is_composed() && exploration.is_complete() && deployment.bounds != Bounds::TIGHT && program_is_whole
    {
        let (dead, handlers) = dead::find(exploration, &found);
        found.extend(dead);
        unreached = handlers;
    }
    let mut results: Vec<_> =
        (0..deployment.processes.len()).map(|member| summary::of(exploration, member, &stops, &unreached)).collect();
    found.sort_by_key(|found| (found.finding.place.span.start, found.finding.code));
    let mut assumptions = vec![Vec::new(); results.len()];
    for Found { site, finding, assumes, .. } in found {
        let member = translation.program.instance_at(site).member;
        results[member].1.insert(assumptions[member].len(), finding);
        assumptions[member].push(assumes);
    }
    let site_of = |(_, step): (_, &Step)| translation.program[step.site].span;
    let passed: FxHashSet<Span> = exploration.fired().filter(|_| deployment.is_composed()).map(site_of).collect();
    let outcome = |(analysis, findings)| Outcome { findings, analysis, net: Arc::default() };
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
