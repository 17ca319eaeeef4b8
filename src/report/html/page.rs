//! A page that shows processes in full: all of a run, or one of a folder.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::banner::Banner;
use super::behaviour::Behaviour;
use super::cards::{self, Card};
use super::diagram::Diagram;
use super::drawings::{Drawings, Painter};
use super::listing::{Listing, Mark, Row};
use super::{PROCESSES, Templates, sets};
use crate::Error;
use crate::bpel::{Dialect, Process};
use crate::finding::Finding;
use crate::pipeline::{Checked, Run, Tally};
use crate::report::json;
use crate::report::standing::{self, Status};
use crate::source::FileId;

/// A longer file is shown only in its findings' excerpts.
const MAX_LISTED_ROWS: usize = 30_000;
/// Once the runs shown have this many steps, long ones are cut to their ends.
const MAX_STEPS: usize = 4_000;

/// What a finding may point into, whichever process it belongs to.
pub struct Library<'a> {
    pub run: &'a Run,
    pub listings: FxHashMap<FileId, Listing>,
    /// Of the processes on the page, as are the diagrams.
    pub process_of: FxHashMap<FileId, usize>,
    pub diagrams: FxHashMap<usize, Diagram>,
}

/// Where a page stands in a folder.
#[derive(Serialize)]
pub struct Neighbours<'a> {
    pub file_name: &'a str,
    pub callers: Vec<Link<'a>>,
    pub callees: Vec<Link<'a>>,
}

#[derive(Serialize)]
pub struct Link<'a> {
    pub title: &'a str,
    pub path: &'a str,
    pub page: &'a str,
    pub is_guess: bool,
}

#[derive(Serialize)]
struct Page<'a> {
    banner: Banner,
    neighbours: Option<&'a Neighbours<'a>>,
    codes: BTreeSet<String>,
    composed: bool,
    wiring: Vec<json::Wire<'a>>,
    processes: Vec<Section<'a>>,
}

#[derive(Serialize)]
struct Section<'a> {
    index: usize,
    title: &'a str,
    path: &'a str,
    /// Another process of the batch has the same title.
    has_namesake: bool,
    language: Option<String>,
    engine: Option<String>,
    status: Status,
    tally: Tally,
    tally_text: String,
    coverage: Vec<String>,
    cards: Vec<Card<'a>>,
    diagram: Option<&'a Diagram>,
    source: Vec<Row>,
    sets: Vec<sets::Set>,
    behaviour: Option<Behaviour<'a>>,
    drawings: Option<Drawings>,
}

/// A process's findings, gravest first, each with its number on the page.
type Numbered<'a> = Vec<(usize, &'a Finding)>;

/// `shown` are indices of processes.
pub fn render(
    run: &Run,
    shown: &[usize],
    neighbours: Option<&Neighbours>,
    painter: &Painter,
    templates: &Templates,
) -> Result<String, Error> {
    let mut order = shown.to_vec();
    order.sort_by_key(|&at| Reverse((Status::of(&run.processes[at], run), run.processes[at].tally().warnings > 0)));
    let numbered = number(run, &order);
    let library = Library::new(run, &order, &numbered);
    let mut titles: FxHashMap<&str, usize> = FxHashMap::default();
    shown.iter().for_each(|&at| *titles.entry(run.processes[at].title()).or_default() += 1);
    // The processes of a composition share their nets.
    let first_net = run.composed.then(|| run.processes.iter().position(|other| other.net.is_some())).flatten();
    let mut room = MAX_STEPS;
    let sections = order.iter().zip(&numbered).map(|(&at, findings)| {
        let checked = &run.processes[at];
        let net = checked.net.as_ref().filter(|_| !run.composed || first_net == Some(at));
        let (has_namesake, drawings) = (titles[checked.title()] > 1, net.map(|net| painter.draw(net)));
        Section { has_namesake, drawings, ..section(at, checked, findings, &library, &mut room) }
    });
    let (banner, wiring) = match (shown, neighbours) {
        (&[only], Some(_)) => (Banner::of_process(&run.processes[only], run), Vec::new()),
        _ => (Banner::of_run(run), json::wiring(run)),
    };
    let codes = numbered.iter().flatten().map(|(_, finding)| finding.code.to_string()).collect();
    let page = Page { banner, neighbours, codes, composed: run.composed, wiring, processes: sections.collect() };
    templates.fill(&PROCESSES, neighbours.map(|neighbours| neighbours.file_name), &page)
}

fn number<'a>(run: &'a Run, order: &[usize]) -> Vec<Numbered<'a>> {
    let mut numbers = 1..;
    let numbered = order.iter().map(|&at| {
        let mut findings: Vec<_> = run.processes[at].findings.iter().collect();
        findings.sort_by_key(|finding| Reverse(finding.severity));
        findings.into_iter().zip(numbers.by_ref()).map(|(finding, number)| (number, finding)).collect()
    });
    numbered.collect()
}

impl<'a> Library<'a> {
    fn new(run: &'a Run, order: &[usize], numbered: &[Numbered]) -> Self {
        let all = numbered.concat();
        let marked = all.iter().flat_map(|(_, finding)| {
            cards::labels(finding).map(|(label, _)| label.span).chain(finding.witness.iter().map(|step| step.span))
        });
        let process_of: FxHashMap<FileId, usize> = order.iter().map(|&at| (run.processes[at].file, at)).collect();
        let mut listings = FxHashMap::default();
        for file in process_of.keys().copied().chain(marked.map(|span| span.file)) {
            listings.entry(file).or_insert_with(|| Listing::new(run.sources().get(file)));
        }
        let diagrams = order.iter().zip(numbered).filter_map(|(&at, own)| {
            // A joint finding has related places in other processes.
            let (checked, findings) = (&run.processes[at], if run.composed { &all } else { own });
            Some((at, Diagram::new(checked.process.as_ref()?, findings, &listings[&checked.file])))
        });
        Library { run, diagrams: diagrams.collect(), listings, process_of }
    }
}

fn section<'a>(
    index: usize,
    checked: &'a Checked,
    findings: &[(usize, &'a Finding)],
    library: &'a Library,
    room: &mut usize,
) -> Section<'a> {
    let run = library.run;
    let listing = &library.listings[&checked.file];
    let places = checked.findings.iter().map(|finding| (&finding.place, Mark::Primary));
    let places: Vec<_> = places.filter(|(label, _)| label.span.file == checked.file).collect();
    let is_listed = listing.len() <= MAX_LISTED_ROWS && !listing.file.text.is_empty();
    Section {
        index,
        title: checked.title(),
        path: &checked.path,
        has_namesake: false,
        language: checked.process.as_ref().map(language),
        engine: checked.engine.map(|choice| choice.to_string()),
        status: Status::of(checked, run),
        tally: checked.tally(),
        tally_text: standing::tally(checked, run),
        coverage: standing::coverage(checked),
        cards: findings.iter().map(|&(number, finding)| Card::new(number, finding, library, room)).collect(),
        diagram: library.diagrams.get(&index),
        source: if is_listed { listing.whole(&places) } else { Vec::new() },
        sets: checked.process.as_ref().map(|process| sets::describe(process, listing)).unwrap_or_default(),
        behaviour: checked.analysis.as_ref().map(Behaviour::new),
        drawings: None,
    }
}

fn language(process: &Process) -> String {
    let dialect = match process.dialect {
        Dialect::V11 => "BPEL4WS 1.1",
        Dialect::Draft => "WS-BPEL 2.0 draft",
        Dialect::V20 => "WS-BPEL 2.0",
    };
    format!("{dialect}{}", if process.is_abstract { ", abstract" } else { "" })
}
