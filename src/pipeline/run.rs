//! The result of a batch, which every format shows.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::Levels;
use super::suppression::Suppressions;
use super::{Outcome, Wire};
use crate::bpel::Process;
use crate::check::Analysis;
use crate::engine::EngineChoice;
use crate::finding::{Code, Finding, Severity};
use crate::net::Net;
use crate::project::{Loaded, Loader};
use crate::source::{FileId, Sources, Span};

/// What a check concludes. The order is that of precedence: a batch has the greatest verdict of its processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every run was explored and no error was found. There may be warnings.
    Ok,
    /// No error was found, but not everything was checked.
    Incomplete,
    /// At least one finding is an error.
    Errors,
    /// A file could not be read as a BPEL process.
    Unreadable,
}

pub struct Run {
    pub loader: Loader,
    pub processes: Vec<Checked>,
    pub composed: bool,
    /// The wiring that a composition used, or else the one that it would use.
    pub wiring: Vec<Wire>,
}

pub struct Checked {
    pub path: String,
    pub name: Option<String>,
    pub file: FileId,
    /// `None` if the file was not read.
    pub engine: Option<EngineChoice>,
    pub process: Option<Process>,
    pub verdict: Verdict,
    /// With the user's levels applied, in the order of their places.
    pub findings: Vec<Finding>,
    pub suppressed: usize,
    pub analysis: Option<Analysis>,
    pub net: Option<Arc<Net>>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Tally {
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    pub suppressed: usize,
}

impl Tally {
    fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>, suppressed: usize) -> Tally {
        let mut tally = Tally { suppressed, ..Tally::default() };
        for finding in findings {
            match finding.severity {
                Severity::Error => tally.errors += 1,
                Severity::Warning => tally.warnings += 1,
                Severity::Note => tally.notes += 1,
            }
        }
        tally
    }
}

impl Checked {
    pub fn judge(loaded: Loaded, outcome: Option<Outcome>, levels: &Levels, sources: &Sources) -> Checked {
        let Loaded { path, name, file, engine, process, findings: mut found } = loaded;
        let (mut analysis, net) = outcome
            .map(|outcome| {
                found.extend(outcome.findings);
                (outcome.analysis, outcome.net)
            })
            .unzip();
        if let (Some(analysis), Some(process)) = (&mut analysis, &process) {
            let unstated: Vec<_> =
                process.assumptions.iter().filter(|one| !analysis.assumptions.contains(one)).collect();
            analysis.assumptions.extend(unstated.into_iter().cloned());
        }
        let mut own = Suppressions::read(&sources.get(file));
        found.append(&mut own.complaints);
        let mut comments = FxHashMap::from_iter([(file, own)]);
        let mut suppressed = 0;
        let mut keep = |finding: &mut Finding| {
            let file = finding.place.span.file;
            let comments = comments.entry(file).or_insert_with(|| Suppressions::read(&sources.get(file)));
            let severity = levels.severity(finding).filter(|_| !comments.covers(finding));
            finding.severity = severity.unwrap_or(finding.severity);
            suppressed += usize::from(severity.is_none());
            severity.is_some()
        };
        let is_error = |finding: &Finding| finding.severity == Severity::Error;
        let unreadable = found.iter().any(|finding| finding.code == Code::Unreadable && is_error(finding));
        let stopped_by_errors = process.is_none() && found.iter().any(is_error);
        found.retain_mut(&mut keep);
        if stopped_by_errors && !found.iter().any(is_error) {
            let message =
                "behaviour was not checked: errors that were allowed or lowered leave no process to translate";
            let mut finding = super::incomplete(Span { file, start: 0, end: 0 }, message.to_owned())
                .help("Mend those errors. They show again without the `allow` or `warn` that covers them.");
            found.extend(keep(&mut finding).then_some(finding));
        }
        found.sort_by_cached_key(|finding| {
            let span = finding.place.span;
            ((span.file != file).then(|| sources.get(span.file).path.clone()), span.start)
        });
        let verdict = match &analysis {
            _ if unreadable => Verdict::Unreadable,
            _ if found.iter().any(is_error) => Verdict::Errors,
            Some(analysis) if analysis.complete => Verdict::Ok,
            _ => Verdict::Incomplete,
        };
        Checked { path, name, file, engine, process, verdict, findings: found, suppressed, analysis, net }
    }

    pub fn tally(&self) -> Tally {
        Tally::of(&self.findings, self.suppressed)
    }

    /// The process's name, or the path of a file that shows none.
    pub fn title(&self) -> &str {
        self.name.as_deref().filter(|name| !name.is_empty()).unwrap_or(&self.path)
    }
}

impl Run {
    pub fn sources(&self) -> &Sources {
        self.loader.sources()
    }

    pub fn verdict(&self) -> Verdict {
        self.processes.iter().map(|process| process.verdict).max().unwrap_or(Verdict::Incomplete)
    }

    /// Every finding once, though several processes import the file that has it, or share its cause.
    pub fn findings(&self) -> impl Iterator<Item = (&Checked, &Finding)> {
        let mut seen = FxHashSet::default();
        let all = self.processes.iter().flat_map(|process| process.findings.iter().map(move |found| (process, found)));
        let mut causes = FxHashSet::default();
        all.filter(move |(_, found)| seen.insert((found.code, found.severity, found.place.span, &found.message)))
            .filter(move |(_, found)| {
                found.shared_cause.as_ref().is_none_or(|cause| causes.insert((cause, found.severity)))
            })
    }

    pub fn tally(&self) -> Tally {
        let suppressed = self.processes.iter().map(|process| process.suppressed).sum();
        Tally::of(self.findings().map(|(_, finding)| finding), suppressed)
    }

    /// A caller and its callee that were checked apart.
    pub fn uncomposed_call(&self) -> Option<(&str, &str)> {
        let mut calls = self.wiring.iter().filter_map(|wire| Some((wire.from.as_str(), wire.to.as_deref()?)));
        calls.find(|(from, to)| from != to).filter(|_| !self.composed)
    }
}
