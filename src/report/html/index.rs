//! The index of a report for many: a table of processes, totals by code, and who calls whom.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;

use super::banner::{Banner, tone};
use super::call_map::{self, CallMap};
use super::drawings::Painter;
use super::{INDEX, Site, Templates};
use crate::pipeline::{Run, Tally};
use crate::report::json;
use crate::report::standing::{self, Status};
use crate::{Error, catalog};

#[derive(Serialize)]
struct Index<'a> {
    banner: Banner,
    /// In the order of the batch, by which the other parts name them.
    processes: Vec<Row<'a>>,
    gravest_first: Vec<usize>,
    statuses: BTreeSet<Status>,
    codes: Vec<CodeRow>,
    calls: CallMap,
    composed: bool,
    wiring: Vec<json::Wire<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    title: &'a str,
    path: &'a str,
    /// The path, less a file name that only repeats the title.
    whereabouts: &'a str,
    page: &'a str,
    engine: Option<&'static str>,
    status: Status,
    /// Greater for a graver status.
    gravity: u8,
    tone: &'static str,
    coverage: Option<Reached>,
    lacks_definitions: bool,
    never_completes: bool,
    tally: Tally,
    codes: BTreeSet<String>,
}

#[derive(Serialize)]
struct Reached {
    reached: usize,
    activities: usize,
    /// Rounded down, so that 100 means all.
    percent: usize,
}

#[derive(Serialize)]
struct CodeRow {
    code: String,
    title: &'static str,
    tally: Tally,
    processes: usize,
    mends: usize,
}

pub fn render(
    run: &Run,
    paths: &[String],
    pages: &[String],
    painter: &Painter,
    templates: &Templates,
) -> Result<String, Error> {
    let rows = run.processes.iter().zip(paths).zip(pages).map(|((checked, path), page)| {
        let (status, tally) = (Status::of(checked, run), checked.tally());
        let coverage = checked.analysis.as_ref().map(|analysis| {
            let (reached, activities) = (analysis.coverage.reached, analysis.coverage.activities);
            Reached { reached, activities, percent: reached * 100 / activities.max(1) }
        });
        let title = checked.name.as_deref().filter(|name| !name.is_empty()).unwrap_or(path);
        let folder = path.strip_suffix(&format!("{title}.bpel")).filter(|rest| rest.is_empty() || rest.ends_with('/'));
        Row {
            title,
            whereabouts: if title == path { "" } else { folder.unwrap_or(path) },
            path,
            page,
            engine: checked.engine.map(|choice| choice.engine.key()),
            status,
            gravity: status as u8,
            tone: tone(status, tally.warnings > 0),
            coverage,
            lacks_definitions: standing::lacks_definitions(checked),
            never_completes: standing::never_completes(checked),
            tally,
            codes: checked.findings.iter().map(|finding| finding.code.to_string()).collect(),
        }
    });
    let processes: Vec<Row> = rows.collect();
    let mut gravest_first: Vec<usize> = (0..processes.len()).collect();
    gravest_first
        .sort_by_key(|&at| Reverse((processes[at].status, processes[at].tally.errors, processes[at].tally.warnings)));
    let codes = standing::by_code(run).into_iter().map(|total| CodeRow {
        code: total.code.to_string(),
        title: catalog::entry(total.code).title,
        tally: total.tally,
        processes: total.processes,
        mends: total.mends,
    });
    let index = Index {
        banner: Banner::of_run(run),
        statuses: processes.iter().map(|row| row.status).collect(),
        processes,
        gravest_first,
        codes: codes.collect(),
        calls: call_map::of(run, painter),
        composed: run.composed,
        wiring: json::wiring(run),
    };
    templates.fill(&INDEX, Some(Site::INDEX), &index)
}
