//! A finding as the report shows it: its XML, its run, and where each step lies in the diagrams and listings.

use std::ops::Range;

use serde::Serialize;

use super::chart::{self, Chart, Held};
use super::listing::{Mark, Row};
use super::page::Library;
use crate::catalog;
use crate::finding::{Finding, Label};
use crate::report::change::{Change, changes};
use crate::report::{Place, file_name, has_excerpt, words};
use crate::source::Span;

/// A longer run is shown from its end, with the rest folded away.
const MAX_OPEN_STEPS: usize = 24;
const LAST_STEPS: usize = 12;
/// Further related places are only pinned on the diagram.
const MAX_RELATED: usize = 12;

#[derive(Serialize)]
pub struct Card<'a> {
    number: usize,
    severity: &'static str,
    code: String,
    title: &'static str,
    explanation: [&'static str; 2],
    message: String,
    grounds: &'a [String],
    help: String,
    mend: Vec<Change>,
    target: Target,
    excerpts: Vec<Excerpt>,
    lanes: Vec<chart::Lane>,
    steps: Vec<Step<'a>>,
    /// How many of the first steps are left out, and how many folded away.
    omitted: usize,
    folded: usize,
    more_places: usize,
    guesses: bool,
    crosses_files: bool,
}

/// A place, and where the page shows it.
#[derive(Serialize)]
struct Target {
    file_name: String,
    line: usize,
    /// The process whose diagram and listing hold it, if any does.
    process: Option<usize>,
    node: Option<usize>,
    rows: Range<usize>,
}

#[derive(Serialize)]
struct Excerpt {
    place: Place,
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Step<'a> {
    number: usize,
    text: &'a str,
    guess: bool,
    process: &'a str,
    target: Target,
    chart: chart::Row,
    sets: Vec<Held>,
}

pub fn labels(finding: &Finding) -> impl Iterator<Item = (&Label, Mark)> {
    std::iter::once((&finding.place, Mark::Primary)).chain(finding.related.iter().map(|label| (label, Mark::Related)))
}

impl<'a> Card<'a> {
    /// `room` is how many more steps the report can hold. A run that does not fit shows only its end.
    pub fn new(number: usize, finding: &'a Finding, library: &Library, room: &mut usize) -> Self {
        let run = library.run;
        let witness = &finding.witness;
        let chart = Chart::new(witness, |name| run.composed && run.processes.iter().any(|other| other.title() == name));
        let shown = if witness.len() <= (*room).max(MAX_OPEN_STEPS) { witness.len() } else { LAST_STEPS };
        *room = room.saturating_sub(shown);
        let omitted = witness.len() - shown;
        let steps = witness.iter().zip(chart.rows).zip(1..).skip(omitted).map(|((step, chart), number)| Step {
            number,
            text: &step.text,
            guess: step.guess,
            process: &step.process,
            target: Target::new(step.span, library),
            chart,
            sets: chart::held(&step.sets),
        });
        let entry = catalog::entry(finding.code);
        Card {
            number,
            severity: words::severity(finding.severity),
            code: finding.code.to_string(),
            title: entry.title,
            explanation: [entry.explanation, entry.mend],
            message: words::capitalised(&finding.message),
            grounds: &finding.grounds,
            mend: changes(&finding.mend, run.sources()),
            help: words::capitalised(&finding.help),
            target: Target::new(finding.place.span, library),
            excerpts: if has_excerpt(finding) { excerpts(finding, library) } else { Vec::new() },
            lanes: chart.lanes,
            steps: steps.collect(),
            omitted,
            folded: if shown > MAX_OPEN_STEPS { shown - LAST_STEPS } else { 0 },
            more_places: finding.related.len().saturating_sub(MAX_RELATED),
            guesses: witness.iter().any(|step| step.guess),
            crosses_files: witness.iter().any(|step| step.span.file != finding.place.span.file),
        }
    }
}

impl Target {
    fn new(span: Span, library: &Library) -> Target {
        let listing = &library.listings[&span.file];
        let process = library.process_of.get(&span.file).copied();
        Target {
            file_name: file_name(&listing.file.path).to_owned(),
            line: listing.file.position(span.start).line,
            process,
            node: process.and_then(|index| library.diagrams.get(&index)?.node_at(span)),
            rows: listing.rows_of(span),
        }
    }
}

/// One excerpt for each file that the finding marks, its own first.
fn excerpts(finding: &Finding, library: &Library) -> Vec<Excerpt> {
    let mut rest: Vec<_> = labels(finding).take(1 + MAX_RELATED).collect();
    let mut excerpts = Vec::new();
    while let Some(first) = rest.first().map(|(label, _)| label.span) {
        let here: Vec<_> = rest.extract_if(.., |(label, _)| label.span.file == first.file).collect();
        let listing = &library.listings[&first.file];
        if !listing.file.text.is_empty() {
            excerpts.push(Excerpt { place: Place::of(first, library.run.sources()), rows: listing.excerpt(&here) });
        }
    }
    excerpts
}
