//! The HTML report: one self-contained page, filled into the templates in `templates/`.

mod behaviour;
mod cards;
mod chart;
mod diagram;
mod drawings;
mod layout;
mod listing;
mod sets;
mod shapes;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Serialize;
use tera::{Context, Tera};

use super::{json, text, words};
use crate::Error;
use crate::bpel::{Dialect, Process};
use crate::finding::Finding;
use crate::pipeline::{Checked, Run, Tally, Verdict};
use crate::source::FileId;
use behaviour::Behaviour;
use cards::Card;
use diagram::Diagram;
use drawings::Drawings;
use listing::{Listing, Mark, Row};

macro_rules! built_in {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../templates/", $name)))
    };
}

const TEMPLATES: [(&str, &str); 8] = [
    built_in!("report.html"),
    built_in!("overview.html"),
    built_in!("process.html"),
    built_in!("finding.html"),
    built_in!("diagram.html"),
    built_in!("parts.html"),
    built_in!("icons.html"),
    built_in!("stepper.html"),
];
const STYLES: [(&str, &str); 3] = [built_in!("page.css"), built_in!("pictures.css"), built_in!("media.css")];
const SCRIPT: (&str, &str) = built_in!("report.js");

/// A longer file is shown only in its findings' excerpts.
const MAX_LISTED_ROWS: usize = 30_000;
/// Once the runs shown have this many steps, long ones are cut to their ends.
const MAX_STEPS: usize = 4_000;
/// A larger batch is shown without its nets.
const MAX_DRAWN_NETS: usize = 8;

/// What a finding may point into, whichever process it belongs to.
struct Library<'a> {
    run: &'a Run,
    listings: FxHashMap<FileId, Listing>,
    process_of: FxHashMap<FileId, usize>,
    diagrams: Vec<Option<Diagram>>,
}

#[derive(Serialize)]
struct Page<'a> {
    version: &'static str,
    style: String,
    script: &'static str,
    title: String,
    verdict: Verdict,
    /// The colour of the verdict: an `ok` with warnings is not plain green.
    tone: &'static str,
    headline: String,
    assurance: String,
    tally: Tally,
    codes: BTreeSet<String>,
    composed: bool,
    wiring: Vec<json::Wire<'a>>,
    compose_hint: Option<String>,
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
    verdict: Verdict,
    tally: Tally,
    tally_text: String,
    cards: Vec<Card<'a>>,
    diagram: Option<&'a Diagram>,
    source: Vec<Row>,
    sets: Vec<sets::Set>,
    behaviour: Option<Behaviour<'a>>,
    drawings: Option<Drawings>,
}

pub fn render(run: &Run) -> Result<String, Error> {
    let mut order: Vec<_> = (0..run.processes.len()).collect();
    order.sort_by_key(|&at| Reverse((run.processes[at].verdict, run.processes[at].tally().warnings > 0)));
    let numbered = number(run, &order);
    let library = Library::new(run, &numbered);
    let mut room = MAX_STEPS;
    let sections = order.iter().map(|&at| section(at, &run.processes[at], &numbered[at], &library, &mut room));
    let (verdict, tally) = (run.verdict(), run.tally());
    let page = Page {
        version: env!("CARGO_PKG_VERSION"),
        style: STYLES.map(|(_, style)| style).concat(),
        script: SCRIPT.1,
        title: match &run.processes[..] {
            [only] => only.title().to_owned(),
            all => words::count(all.len(), "process") + if run.composed { ", checked together" } else { "" },
        },
        verdict,
        tone: match verdict {
            Verdict::Ok if tally.warnings == 0 => "good",
            Verdict::Ok | Verdict::Incomplete => "warning",
            Verdict::Errors | Verdict::Unreadable => "error",
        },
        headline: headline(verdict, tally),
        assurance: assurance(run),
        tally,
        codes: run.findings().map(|(_, finding)| finding.code.to_string()).collect(),
        composed: run.composed,
        wiring: json::wiring(run),
        compose_hint: words::compose_hint(run),
        processes: sections.collect(),
    };
    fill(&page).map_err(|error| Error::new(format!("the HTML report cannot be written: {error}")))
}

fn fill(page: &Page) -> tera::TeraResult<String> {
    let mut tera = Tera::new();
    tera.set_escape_fn(escape);
    tera.add_raw_templates(TEMPLATES)?;
    tera.render(TEMPLATES[0].0, &Context::from_serialize(page)?)
}

/// Every value in every template passes through here, so markup and control characters stay text.
fn escape(value: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut written = 0;
    let is_special = |c| matches!(c, '&' | '<' | '>' | '"' | '\'') || (text::is_control(c) && c != '\t' && c != '\n');
    for (at, c) in value.char_indices().filter(|&(_, c)| is_special(c)) {
        out.write_all(&value.as_bytes()[written..at])?;
        match c {
            '<' => out.write_all(b"&lt;")?,
            '>' => out.write_all(b"&gt;")?,
            _ => write!(out, "&#{};", u32::from(text::visible(c)))?,
        }
        written = at + c.len_utf8();
    }
    out.write_all(&value.as_bytes()[written..])
}

/// The findings of each process, gravest first, numbered through the processes in the page's `order`.
fn number<'a>(run: &'a Run, order: &[usize]) -> Vec<Vec<(usize, &'a Finding)>> {
    let mut numbers = 1..;
    let mut numbered = vec![Vec::new(); order.len()];
    for &at in order {
        let mut findings: Vec<_> = run.processes[at].findings.iter().collect();
        findings.sort_by_key(|finding| Reverse(finding.severity));
        numbered[at].extend(findings.into_iter().zip(numbers.by_ref()).map(|(finding, number)| (number, finding)));
    }
    numbered
}

impl<'a> Library<'a> {
    fn new(run: &'a Run, numbered: &[Vec<(usize, &Finding)>]) -> Self {
        let marked = numbered.iter().flatten().flat_map(|(_, finding)| {
            cards::labels(finding).map(|(label, _)| label.span).chain(finding.witness.iter().map(|step| step.span))
        });
        let mut listings = FxHashMap::default();
        for file in run.processes.iter().map(|checked| checked.file).chain(marked.map(|span| span.file)) {
            listings.entry(file).or_insert_with(|| Listing::new(run.sources().get(file)));
        }
        let diagrams = run.processes.iter().zip(numbered).map(|(checked, own)| {
            // A joint finding has related places in other processes.
            let findings = if run.composed { &numbered.concat() } else { own };
            checked.process.as_ref().map(|process| Diagram::new(process, findings, &listings[&checked.file]))
        });
        let process_of = run.processes.iter().enumerate().map(|(index, checked)| (checked.file, index)).collect();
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
    // The processes of a composition share one net.
    let first_net = run.composed.then(|| run.processes.iter().position(|other| other.net.is_some())).flatten();
    let net = checked.net.as_ref().filter(|_| !run.composed || first_net == Some(index));
    Section {
        index,
        title: checked.title(),
        path: &checked.path,
        has_namesake: run.processes.iter().filter(|other| other.title() == checked.title()).count() > 1,
        language: checked.process.as_ref().map(language),
        engine: checked.engine.map(|choice| choice.to_string()),
        verdict: checked.verdict,
        tally: checked.tally(),
        tally_text: words::tally(checked.tally()),
        cards: findings.iter().map(|&(number, finding)| Card::new(number, finding, library, room)).collect(),
        diagram: library.diagrams[index].as_ref(),
        source: if is_listed { listing.whole(&places) } else { Vec::new() },
        sets: checked.process.as_ref().map(|process| sets::describe(process, listing)).unwrap_or_default(),
        behaviour: checked.analysis.as_ref().map(Behaviour::new),
        drawings: net.map(|net| Drawings::new(net, run.composed || run.processes.len() <= MAX_DRAWN_NETS)),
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

fn headline(verdict: Verdict, tally: Tally) -> String {
    match verdict {
        Verdict::Unreadable => "Some input cannot be read".to_owned(),
        Verdict::Errors => format!("{} to mend before deployment", words::count(tally.errors, "error")),
        Verdict::Incomplete => "The check is incomplete".to_owned(),
        Verdict::Ok if tally.warnings > 0 => {
            format!("No errors, but {} to read", words::count(tally.warnings, "warning"))
        }
        Verdict::Ok if tally.suppressed > 0 => "No faults to report".to_owned(),
        Verdict::Ok => "No faults found".to_owned(),
    }
}

/// How far the verdict can be trusted.
fn assurance(run: &Run) -> String {
    let unfinished = run.processes.iter().filter(|checked| !checked.analysis.as_ref().is_some_and(|a| a.complete));
    let extent = match (unfinished.count(), run.processes.len()) {
        (0, _) => "Every run was explored, within the bounds and assumptions stated below.".to_owned(),
        (_, 1) => "Not every run was explored, so there may be more to find.".to_owned(),
        (count, _) => {
            format!("In {} not every run was explored, so there may be more to find.", words::count(count, "process"))
        }
    };
    if run.processes.len() == 1 { extent } else { format!("{}. {extent}", words::verdicts(run)) }
}
