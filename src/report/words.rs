//! The phrases that several formats share.

use std::collections::{BTreeMap, BTreeSet};

use crate::check::{Analysis, Ending, RuleOutcome, Standing};
use crate::finding::{Finding, Keys, MessageKind, Severity};
use crate::pipeline::{BaselineUse, Run, Tally};

pub const PROVED: &str = "With this edit, checked on a copy, the finding goes and nothing as grave comes.";

pub fn severity(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

pub fn message_kind(kind: MessageKind) -> &'static str {
    match kind {
        MessageKind::OneWay => "one-way",
        MessageKind::Request => "request",
        MessageKind::Response => "response",
        MessageKind::Fault => "fault",
        MessageKind::Undelivered => "undelivered",
    }
}

/// `1,234,567`.
pub fn number(value: usize) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", number(value / 1000), value % 1000),
    }
}

pub fn count(value: usize, noun: &str) -> String {
    let ending = match value {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", number(value))
}

/// With a capital first letter, unless the first word is a name such as `onMessage`.
pub fn capitalised(text: &str) -> String {
    match text.split_once(' ') {
        Some((word, _)) if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase()) => {
            text[..1].to_uppercase() + &text[1..]
        }
        _ => text.to_owned(),
    }
}

/// `1 error, 2 notes, 3 suppressed`.
pub fn tally(tally: Tally) -> String {
    let kinds = [(tally.errors, "error"), (tally.warnings, "warning"), (tally.notes, "note")];
    let mut parts: Vec<_> = kinds.iter().filter(|kind| kind.0 > 0).map(|&(value, noun)| count(value, noun)).collect();
    if parts.is_empty() {
        parts.push(if tally.known > 0 { "no new findings" } else { "no findings" }.to_owned());
    }
    if tally.known > 0 {
        parts.push(format!("{} in the baseline", number(tally.known)));
    }
    if tally.suppressed > 0 {
        parts.push(format!("{} suppressed", number(tally.suppressed)));
    }
    parts.join(", ")
}

/// `3 for oracle (the project has composite.xml)`, the most frequent first.
pub fn engines(run: &Run) -> Vec<String> {
    let mut totals: BTreeMap<String, usize> = BTreeMap::new();
    for choice in run.processes.iter().filter_map(|checked| checked.engine) {
        *totals.entry(choice.to_string()).or_default() += 1;
    }
    let mut totals = Vec::from_iter(totals);
    totals.sort_by_key(|&(_, total)| std::cmp::Reverse(total));
    totals.into_iter().map(|(choice, total)| format!("{} for {choice}", number(total))).collect()
}

pub fn ending(ending: &Ending) -> String {
    match ending {
        Ending::Completed => "completed".to_owned(),
        Ending::Fault { code, fault: None } => format!("fault ({code})"),
        Ending::Fault { code, fault: Some(fault) } => format!("fault ({code}: {fault})"),
        Ending::Exited => "exited".to_owned(),
        Ending::Stuck => "stuck".to_owned(),
    }
}

pub fn rule(RuleOutcome { name, standing }: &RuleOutcome) -> String {
    match standing {
        Standing::Holds => format!("\"{name}\" holds"),
        Standing::HoldsVacuously(activity) => {
            format!("\"{name}\" holds, but only because `{activity}` never completes")
        }
        Standing::Broken => format!("\"{name}\" is broken"),
        Standing::Undecided => format!("\"{name}\" is undecided: the search did not come to an end"),
        Standing::NotChecked => format!("\"{name}\" was not checked: it needs its other processes, and --compose"),
    }
}

pub fn state_space(analysis: &Analysis) -> String {
    let size = count(analysis.configurations, "configuration");
    match (analysis.complete, analysis.is_bracketed) {
        (true, false) => format!("{size}, all explored"),
        (true, true) => format!("{size} explored; the others are proved to show nothing new"),
        (false, _) => format!("{size}, incomplete"),
    }
}

/// `PortType → a, b; CName → c`, in the paper's order.
pub fn links(links: &BTreeMap<String, BTreeSet<String>>) -> String {
    let parts = links.iter().rev().map(|(variable, names)| {
        format!("{variable} → {}", names.iter().map(String::as_str).collect::<Vec<_>>().join(", "))
    });
    if links.is_empty() { "none".to_owned() } else { parts.collect::<Vec<_>>().join("; ") }
}

/// `orderId = $order.id, region = 'EU'`.
pub fn key_values(keys: &Keys) -> String {
    keys.values.iter().map(|(property, value)| format!("{property} = {value}")).collect::<Vec<_>>().join(", ")
}

pub fn baseline(used: &BaselineUse) -> String {
    let known = count(used.known, "finding");
    match used.gone_count() {
        _ if used.recorded.is_some() => format!("The new baseline holds {known}."),
        0 => format!("The baseline hides {known}, and none is gone."),
        1 => format!("The baseline hides {known}, and 1 is gone: --write-baseline drops it."),
        gone => format!("The baseline hides {known}, and {} are gone: --write-baseline drops them.", number(gone)),
    }
}

pub fn mends_hint<'a>(findings: impl Iterator<Item = &'a Finding>) -> Option<String> {
    match findings.filter(|finding| !finding.mend.is_empty()).count() {
        0 => None,
        1 => Some("1 finding has a proved mend: `--format patch` prints it for `git apply`.".to_owned()),
        many => {
            Some(format!("{} findings have a proved mend: `--format patch` prints them for `git apply`.", number(many)))
        }
    }
}

pub fn compose_hint(run: &Run) -> Option<String> {
    let (caller, callee) = run.uncomposed_call()?;
    Some(format!(
        "Some of these processes call each other ({caller} calls {callee}). Add --compose to check them together."
    ))
}
