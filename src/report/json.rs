//! The JSON format. Its types are its own, so that the model can change while the format stays.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Place, text, words};
use crate::finding;
use crate::pipeline::{BaselineUse, Checked, Run, Tally, Verdict};
use crate::source::Sources;
use crate::{check, check::Ending as End};

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    verdict: Verdict,
    summary: Tally,
    processes: Vec<Process<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wiring: Option<Vec<Wire<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Baseline<'a>>,
}

#[derive(Serialize)]
struct Baseline<'a> {
    known: usize,
    gone: usize,
    gone_findings: Vec<Gone<'a>>,
}

#[derive(Serialize)]
struct Gone<'a> {
    file: &'a str,
    code: String,
    at: &'a str,
    count: usize,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    place: Place,
    end_line: usize,
    end_column: usize,
    old: String,
    new: &'a str,
}

#[derive(Serialize)]
struct Process<'a> {
    file: &'a str,
    name: Option<&'a str>,
    engine: Option<&'static str>,
    engine_reason: Option<String>,
    verdict: Verdict,
    findings: Vec<Finding<'a>>,
    suppressed: usize,
    known: usize,
    analysis: Option<Analysis<'a>>,
}

#[derive(Serialize)]
struct Finding<'a> {
    code: String,
    severity: &'static str,
    message: &'a str,
    grounds: &'a [String],
    help: &'a str,
    #[serde(flatten)]
    place: Place,
    label: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<&'a str>,
    related: Vec<Related<'a>>,
    witness: Vec<Step<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mend: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    place: Place,
    text: &'a str,
}

#[derive(Serialize)]
struct Step<'a> {
    #[serde(flatten)]
    place: Place,
    text: &'a str,
    guess: bool,
    process: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<Message<'a>>,
    sets: Keys<'a>,
}

#[derive(Serialize)]
struct Message<'a> {
    partner: &'a str,
    outgoing: bool,
    kind: &'static str,
    operation: &'a str,
    keys: Keys<'a>,
}

/// For each correlation set, the value of each property.
type Keys<'a> = BTreeMap<&'a str, BTreeMap<&'a str, &'a str>>;

#[derive(Serialize)]
struct Coverage {
    activities: usize,
    reached: usize,
    undefined_operations: usize,
    missing_files: bool,
    completes: bool,
}

#[derive(Serialize)]
struct Analysis<'a> {
    complete: bool,
    configurations: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    bracketed: bool,
    coverage: Coverage,
    endings: Vec<Ending<'a>>,
    links: Links<'a>,
    bounds: &'a [String],
    assumptions: &'a [String],
    not_checked: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<Rule<'a>>,
}

#[derive(Serialize)]
struct Rule<'a> {
    name: &'a str,
    result: &'static str,
    /// The activity that never completes, if that is why the rule holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    vacuous: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Ending<'a> {
    Completed,
    Fault {
        code: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        fault: Option<&'a str>,
    },
    Exited,
    Stuck,
}

#[derive(Serialize)]
struct Links<'a> {
    created: &'a BTreeMap<String, BTreeSet<String>>,
    broken: &'a BTreeMap<String, BTreeSet<String>>,
    kept: &'a BTreeMap<String, BTreeSet<String>>,
}

#[derive(Serialize)]
pub struct Wire<'a> {
    from: &'a str,
    partner_link: &'a str,
    to: Option<&'a str>,
    reason: &'a str,
}

pub fn render(run: &Run) -> String {
    text::json(&Document {
        schema: 1,
        verdict: run.verdict(),
        summary: run.tally(),
        processes: run.processes.iter().map(|checked| process(checked, run.sources())).collect(),
        wiring: run.composed.then(|| wiring(run)),
        baseline: run.baseline.as_ref().map(baseline),
    })
}

fn baseline(used: &BaselineUse) -> Baseline<'_> {
    let gone = used.gone.iter().map(|gone| Gone {
        file: &gone.file,
        code: gone.code.to_string(),
        at: &gone.at,
        count: gone.count,
    });
    Baseline { known: used.known, gone: used.gone_count(), gone_findings: gone.collect() }
}

pub fn wiring(run: &Run) -> Vec<Wire<'_>> {
    let wires = run.wiring.iter().map(|wire| Wire {
        from: &wire.from,
        partner_link: &wire.partner_link,
        to: wire.to.as_deref(),
        reason: &wire.reason,
    });
    wires.collect()
}

fn process<'a>(checked: &'a Checked, sources: &Sources) -> Process<'a> {
    Process {
        file: &checked.path,
        name: checked.name.as_deref(),
        engine: checked.engine.map(|choice| choice.engine.key()),
        engine_reason: checked.engine.map(|choice| choice.reason.to_string()),
        verdict: checked.verdict,
        findings: checked.findings.iter().map(|found| finding(found, sources)).collect(),
        suppressed: checked.suppressed,
        known: checked.known,
        analysis: checked.analysis.as_ref().map(analysis),
    }
}

fn finding<'a>(found: &'a finding::Finding, sources: &Sources) -> Finding<'a> {
    let related =
        found.related.iter().map(|label| Related { place: Place::of(label.span, sources), text: &label.text });
    Finding {
        code: found.code.to_string(),
        severity: words::severity(found.severity),
        message: &found.message,
        grounds: &found.grounds,
        help: &found.help,
        place: Place::of(found.place.span, sources),
        label: &found.place.text,
        fault: found.fault.as_deref(),
        related: related.collect(),
        witness: found.witness.iter().map(|taken| step(taken, sources)).collect(),
        mend: found.mend.iter().map(|made| edit(made, sources)).collect(),
    }
}

fn edit<'a>(made: &'a finding::Edit, sources: &Sources) -> Edit<'a> {
    let (file, span) = (sources.get(made.span.file), made.span);
    let (end, old) = (file.position(span.end), file.text[span.start..span.end].to_owned());
    Edit { place: Place::of(span, sources), end_line: end.line, end_column: end.column, old, new: &made.text }
}

fn step<'a>(taken: &'a finding::WitnessStep, sources: &Sources) -> Step<'a> {
    let message = taken.message.as_ref().map(|message| Message {
        partner: &message.partner,
        outgoing: message.outgoing,
        kind: words::message_kind(message.kind),
        operation: &message.operation,
        keys: keys(&message.keys),
    });
    let place = Place::of(taken.span, sources);
    Step { place, text: &taken.text, guess: taken.guess, process: &taken.process, message, sets: keys(&taken.sets) }
}

fn keys(sets: &[finding::Keys]) -> Keys<'_> {
    let entries = sets.iter().map(|keys| {
        (keys.set.as_str(), keys.values.iter().map(|(property, value)| (property.as_str(), value.as_str())).collect())
    });
    entries.collect()
}

fn analysis(analysis: &check::Analysis) -> Analysis<'_> {
    let endings = analysis.endings.iter().map(|ending| match ending {
        End::Completed => Ending::Completed,
        End::Fault { code, fault } => Ending::Fault { code: code.to_string(), fault: fault.as_deref() },
        End::Exited => Ending::Exited,
        End::Stuck => Ending::Stuck,
    });
    let check::Coverage { activities, reached, undefined_operations, missing_files, completes } = analysis.coverage;
    let check::Links { created, broken, kept } = &analysis.links;
    Analysis {
        complete: analysis.complete,
        configurations: analysis.configurations,
        bracketed: analysis.is_bracketed,
        coverage: Coverage { activities, reached, undefined_operations, missing_files, completes },
        endings: endings.collect(),
        links: Links { created, broken, kept },
        bounds: &analysis.bounds,
        assumptions: &analysis.assumptions,
        not_checked: &analysis.not_checked,
        rules: analysis.rules.iter().map(rule).collect(),
    }
}

fn rule(outcome: &check::RuleOutcome) -> Rule<'_> {
    let (result, vacuous) = match &outcome.standing {
        check::Standing::Holds => ("holds", None),
        check::Standing::HoldsVacuously(activity) => ("holds", Some(activity.as_str())),
        check::Standing::Broken => ("broken", None),
        check::Standing::Undecided => ("undecided", None),
        check::Standing::NotChecked => ("not-checked", None),
    };
    Rule { name: &outcome.name, result, vacuous }
}
