//! What is said of a whole analysis: how runs end, the link tuple, and what was bounded, assumed or left out.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::dead_markings::Stops;
use super::exploration::Exploration;
use super::{Analysis, Ending, Links, Outcome, coverage, wording};
use crate::bpel::Process;
use crate::explore::Limit;
use crate::finding::{Code, Finding, Severity};
use crate::net::{Constant, Variable};
use crate::translate::MOST_STEPS;
use crate::translate::precision::Cut;
use crate::translate::program::{Mark, SiteId};

const UNSEARCHED: &str = "Runs beyond the limit were not searched, so any behavioural finding may be missing. \
    Dead activities were not looked for, and an error may show as a warning.";

/// A member's analysis, with the finding that says so if it is incomplete.
pub fn of(exploration: &Exploration, member: usize, stops: &Stops, unreached: &[SiteId]) -> (Analysis, Vec<Finding>) {
    let program = exploration.program;
    let own = || {
        exploration.fired().map(|(_, step)| step).filter(move |step| program.instance_at(step.site).member == member)
    };
    let marks = own().flat_map(|step| &step.marks);
    let mut endings: BTreeSet<Ending> =
        marks.filter_map(|mark| if let Mark::Ends(ending) = mark { Some(ending.clone()) } else { None }).collect();
    endings.extend(stops.stuck.contains(&member).then_some(Ending::Stuck));

    let endings: Vec<Ending> = endings.into_iter().collect();

    let limit = exploration.limit();
    let mut not_checked: Vec<String> = limit.iter().map(|_| UNSEARCHED.to_owned()).collect();
    let cuts: Vec<Cut> = stops.cuts.iter().copied().chain(program.precision.cuts_of(member)).collect();
    not_checked.extend(cuts.iter().map(|cut| format!("What follows where {}.", wording::cut(*cut))));
    if !unreached.is_empty() {
        let labels: BTreeSet<&str> = unreached.iter().map(|&site| program[site].label.as_str()).collect();
        let labels: Vec<&str> = labels.into_iter().collect();
        not_checked.push(format!(
            "No run of the model reaches these handlers, so only their text was checked: {}.",
            labels.join(", ")
        ));
    }
    let ports: FxHashSet<_> = own().filter_map(|step| Some(step.port?.0)).collect();
    let sets: FxHashSet<_> = own().filter_map(|step| Some(step.key_place?.0)).collect();
    let (net, legend, tuple) = (&exploration.translation.net, &exploration.translation.legend, exploration.all.links());
    let named = |links: &BTreeSet<(Variable, Constant)>| {
        let mut names: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (variable, place) in links {
            let port = legend.ports.get(place).filter(|port| ports.contains(port)).map(|&port| &program[port].name);
            let set = legend.key_places.get(place).filter(|set| sets.contains(set)).map(|&set| &program[set].name);
            if let Some(name) = port.or(set) {
                names.entry(net.variable_name(*variable).to_owned()).or_default().insert(name.clone());
            }
        }
        names
    };
    let mut links = Links {
        created: named(&tuple.created),
        broken: named(&(&tuple.broken & &tuple.created)),
        kept: named(&tuple.kept),
    };
    // Copies of one set share its name, which is kept only if every copy is.
    for (variable, kept) in &mut links.kept {
        kept.retain(|name| links.broken.get(variable).is_none_or(|broken| !broken.contains(name)));
    }
    links.kept.retain(|_, kept| !kept.is_empty());
    let analysis = Analysis {
        complete: limit.is_none() && cuts.is_empty(),
        coverage: coverage::of(exploration, member, &endings),
        limit,
        configurations: exploration.all.configurations(),
        is_bracketed: exploration.is_bracketed(),
        endings,
        rules: Vec::new(),
        links,
        bounds: wording::cut_offs(&program.precision, member),
        assumptions: exploration.translation.assumptions[member].iter().cloned().collect(),
        not_checked,
    };
    let stopped = |limit| stopped(exploration.deployment.processes[member], limit, analysis.configurations);
    let cut_short = |cut: &Cut| {
        let message = format!("{}, so what follows there was not checked", wording::cut(*cut));
        let help = "No flag lifts this bound. Check that part in a smaller process, or with fewer processes composed.";
        Finding::new(
            Code::AnalysisIncomplete,
            Severity::Warning,
            exploration.deployment.processes[member].root.span,
            message,
        )
        .help(help)
    };
    let findings = limit.map(stopped).or(cuts.first().map(cut_short)).into_iter().collect();
    (analysis, findings)
}

fn cause_and_help(limit: Limit) -> (&'static str, &'static str) {
    match limit {
        Limit::States => ("reached the limit on states", "Raise the limit with --max-states."),
        Limit::Memory => ("reached the limit on memory", "Raise the limit with --max-memory."),
        Limit::Time => ("reached the limit on time", "Raise the limit with --timeout."),
        Limit::Interrupt => ("was interrupted", "Run the check again and let it finish."),
    }
}

fn stopped(process: &Process, limit: Limit, configurations: usize) -> Finding {
    let (cause, help) = cause_and_help(limit);
    let message =
        format!("the search {cause} after {configurations} configurations, so the runs beyond them were not checked");
    Finding::new(Code::AnalysisIncomplete, Severity::Warning, process.root.span, message).help(help)
}

pub fn note_tightening(outcome: &mut Outcome, process: &Process, states: usize) {
    let message = format!(
        "the search passed {states} configurations and was done again with tighter bounds, so defects may be missing"
    );
    let help = "Give --max-states, which keeps the usual bounds up to that limit.";
    outcome
        .findings
        .push(Finding::new(Code::BoundsTightened, Severity::Warning, process.root.span, message).help(help));
    outcome.analysis.complete = false;
    outcome
        .analysis
        .not_checked
        .push("Defects that need more than the tightened bounds allow, and dead activities.".into());
}

pub fn too_large_message() -> String {
    format!("the net would have more than {MOST_STEPS} transitions")
}

pub fn without_net(process: &Process, limit: Option<Limit>) -> Outcome {
    let (cause, help) = match limit.map(cause_and_help) {
        None => (too_large_message(), "No flag lifts this limit: split the process into smaller ones."),
        Some((_, help)) if limit == Some(Limit::Memory) => {
            ("the net would not fit in the limit on memory".into(), help)
        }
        Some((cause, help)) => (format!("the translation {cause}"), help),
    };
    let message = format!("{cause}, so behaviour was not checked");
    let finding = Finding::new(Code::AnalysisIncomplete, Severity::Warning, process.root.span, message).help(help);
    let analysis = Analysis {
        limit,
        coverage: coverage::of_text(process),
        not_checked: vec!["All behaviour.".into()],
        ..Analysis::default()
    };
    Outcome { findings: vec![finding], analysis, net: Arc::default() }
}
