//! The top of a page: the verdict, and how far it can be trusted.

use serde::Serialize;

use crate::pipeline::{Checked, Run, Tally, Verdict};
use crate::report::standing::{self, Status};
use crate::report::words;

const ALL_EXPLORED: &str = "Every run is covered, within the stated bounds and assumptions.";

#[derive(Serialize)]
pub struct Banner {
    title: String,
    verdict: Verdict,
    /// The colour of the verdict: an `ok` with warnings, or with no run that completes, is not plain green.
    tone: &'static str,
    headline: String,
    coverage: String,
    assurance: String,
    remarks: Vec<String>,
    tally: Tally,
}

impl Banner {
    pub fn of_process(checked: &Checked, run: &Run) -> Banner {
        let (status, tally) = (Status::of(checked, run), checked.tally());
        let unfinished = "Not every run was explored, so there may be more to find.";
        Banner {
            title: checked.title().to_owned(),
            verdict: checked.verdict,
            tone: tone(status, tally.warnings > 0 || is_thin(checked)),
            headline: headline(status, tally),
            coverage: sentence(&standing::coverage(checked)),
            assurance: if checked.is_complete() { ALL_EXPLORED } else { unfinished }.to_owned(),
            remarks: Vec::new(),
            tally,
        }
    }

    pub fn of_run(run: &Run) -> Banner {
        let baseline = run.baseline.as_ref().map(words::baseline);
        if let [only] = &run.processes[..] {
            return Banner { remarks: Vec::from_iter(baseline), ..Banner::of_process(only, run) };
        }
        let status = run.processes.iter().map(|checked| Status::of(checked, run)).max().unwrap_or(Status::Incomplete);
        let extent = match run.processes.iter().filter(|checked| !checked.is_complete()).count() {
            0 => ALL_EXPLORED.to_owned(),
            count => format!(
                "In {} not every run was explored, so there may be more to find.",
                words::count(count, "process")
            ),
        };
        let (tally, mends) = (run.tally(), words::mends_hint(run.findings().map(|(_, finding)| finding)));
        Banner {
            title: words::count(run.processes.len(), "process") + if run.composed { ", checked together" } else { "" },
            verdict: run.verdict(),
            tone: tone(status, tally.warnings > 0 || run.processes.iter().any(is_thin)),
            headline: headline(status, tally),
            coverage: sentence(&standing::total_coverage(run)),
            assurance: format!("{}. {extent}", standing::statuses(run)),
            remarks: [baseline, mends, words::compose_hint(run)].into_iter().flatten().collect(),
            tally,
        }
    }
}

fn is_thin(checked: &Checked) -> bool {
    standing::lacks_definitions(checked) || standing::never_completes(checked)
}

pub fn tone(status: Status, has_doubts: bool) -> &'static str {
    match status {
        Status::Ok if !has_doubts => "good",
        Status::Ok | Status::Stuck | Status::Incomplete => "warning",
        Status::Errors | Status::Unreadable => "error",
    }
}

fn sentence(clauses: &[String]) -> String {
    if clauses.is_empty() { String::new() } else { words::capitalised(&clauses.join("; ")) + "." }
}

fn headline(status: Status, tally: Tally) -> String {
    match status {
        Status::Unreadable => "Some input cannot be read".to_owned(),
        Status::Errors => format!("{} to mend before deployment", words::count(tally.errors, "error")),
        Status::Incomplete => "The check is incomplete".to_owned(),
        Status::Stuck => "A run of the composition leaves an instance waiting for ever".to_owned(),
        Status::Ok if tally.warnings > 0 => {
            format!("No errors, but {} to read", words::count(tally.warnings, "warning"))
        }
        Status::Ok if tally.known > 0 => "No new faults".to_owned(),
        Status::Ok if tally.suppressed > 0 => "No faults to report".to_owned(),
        Status::Ok => "No faults found".to_owned(),
    }
}
