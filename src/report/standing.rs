//! How a process or a batch stands: its verdict, how much was checked, and its findings by code.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::words::{self, count, number};
use crate::check::{Coverage, Ending};
use crate::finding::{Code, Finding};
use crate::pipeline::{Checked, Run, Tally, Verdict};

/// A verdict as a reader is told it, the gravest last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    /// It has no error, but a run of its composition leaves it waiting for ever.
    Stuck,
    Incomplete,
    Errors,
    Unreadable,
}

impl Status {
    pub fn of(checked: &Checked, run: &Run) -> Status {
        let is_stuck = |analysis: &crate::check::Analysis| analysis.endings.contains(&Ending::Stuck);
        match checked.verdict {
            Verdict::Ok if run.composed && checked.analysis.as_ref().is_some_and(is_stuck) => Status::Stuck,
            Verdict::Ok => Status::Ok,
            Verdict::Incomplete => Status::Incomplete,
            Verdict::Errors => Status::Errors,
            Verdict::Unreadable => Status::Unreadable,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Stuck => "stuck",
            Status::Incomplete => "incomplete",
            Status::Errors => "errors",
            Status::Unreadable => "unreadable",
        }
    }
}

/// `3 ok, 1 with errors`.
pub fn statuses(run: &Run) -> String {
    let kinds = [Status::Ok, Status::Errors, Status::Stuck, Status::Incomplete, Status::Unreadable];
    let parts = kinds.into_iter().filter_map(|kind| {
        let total = run.processes.iter().filter(|checked| Status::of(checked, run) == kind).count();
        let with = if kind == Status::Errors { "with " } else { "" };
        (total > 0).then(|| format!("{} {with}{}", number(total), kind.word()))
    });
    parts.collect::<Vec<_>>().join(", ")
}

pub fn tally(checked: &Checked, run: &Run) -> String {
    if Status::of(checked, run) == Status::Stuck && checked.findings.is_empty() {
        return "a run of the composition leaves it waiting for ever".to_owned();
    }
    words::tally(checked.tally())
}

pub fn lacks_definitions(checked: &Checked) -> bool {
    let lacks = |coverage: Coverage| coverage.missing_files || coverage.undefined_operations > 0;
    checked.analysis.as_ref().is_some_and(|analysis| lacks(analysis.coverage))
}

/// A search that ended early may just not have come so far.
pub fn never_completes(checked: &Checked) -> bool {
    checked.analysis.as_ref().is_some_and(|analysis| analysis.complete && !analysis.coverage.completes)
}

fn reached(reached: usize, activities: usize) -> String {
    format!(
        "{} of {} {} reached",
        number(reached),
        number(activities),
        if activities == 1 { "activity" } else { "activities" }
    )
}

/// The clauses that follow the verdict of a process.
pub fn coverage(checked: &Checked) -> Vec<String> {
    let Some(analysis) = &checked.analysis else {
        return Vec::from_iter((checked.verdict != Verdict::Unreadable).then(|| "no run was explored".to_owned()));
    };
    let missing = lacks_definitions(checked).then(|| "definitions were missing".to_owned());
    let ending = match (analysis.coverage.completes, analysis.complete) {
        (true, _) => None,
        (false, true) => Some("no run completes".to_owned()),
        (false, false) => Some("no explored run completes".to_owned()),
    };
    let reached = reached(analysis.coverage.reached, analysis.coverage.activities);
    [Some(reached), missing, ending].into_iter().flatten().collect()
}

/// The clauses that follow the verdicts of a batch.
pub fn total_coverage(run: &Run) -> Vec<String> {
    let coverages = || run.processes.iter().filter_map(|checked| Some(checked.analysis.as_ref()?.coverage));
    let activities: usize = coverages().map(|coverage| coverage.activities).sum();
    let reached = (activities > 0).then(|| reached(coverages().map(|coverage| coverage.reached).sum(), activities));
    let among = |lack: &str, has_it: fn(&Checked) -> bool| {
        let total = run.processes.iter().filter(|checked| has_it(checked)).count();
        (total > 0).then(|| format!("{lack} in {}", count(total, "process")))
    };
    let clauses = [
        reached,
        among("definitions were missing", lacks_definitions),
        among("no run completes", never_completes),
        among("no run was explored", |checked| checked.analysis.is_none()),
    ];
    clauses.into_iter().flatten().collect()
}

pub struct CodeTotal {
    pub code: Code,
    pub tally: Tally,
    pub processes: usize,
    pub mends: usize,
}

/// The gravest and most frequent first.
pub fn by_code(run: &Run) -> Vec<CodeTotal> {
    let mut findings: BTreeMap<Code, Vec<&Finding>> = BTreeMap::new();
    run.findings().for_each(|(_, finding)| findings.entry(finding.code).or_default().push(finding));
    let mut processes: BTreeMap<Code, usize> = BTreeMap::new();
    for checked in &run.processes {
        let codes = BTreeSet::from_iter(checked.findings.iter().map(|finding| finding.code));
        codes.into_iter().for_each(|code| *processes.entry(code).or_default() += 1);
    }
    let total = |(code, findings): (Code, Vec<&Finding>)| {
        let mends = findings.iter().filter(|finding| !finding.mend.is_empty()).count();
        CodeTotal { code, tally: Tally::of(findings), processes: processes[&code], mends }
    };
    let mut totals: Vec<CodeTotal> = findings.into_iter().map(total).collect();
    totals.sort_by_key(|total| Reverse((total.tally.errors, total.tally.warnings, total.tally.notes)));
    totals
}
