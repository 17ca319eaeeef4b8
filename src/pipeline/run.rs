//! The result of a batch, which every format shows.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{BaselineUse, Call};
use crate::bpel::Process;
use crate::check::{Analysis, Wire};
use crate::engine::EngineChoice;
use crate::explore::Limits;
use crate::finding::{Finding, Severity};
use crate::net::Net;
use crate::project::Loader;
use crate::source::{FileId, Sources};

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
    /// Empty unless they were composed.
    pub wiring: Vec<Wire>,
    pub calls: Vec<Call>,
    pub baseline: Option<BaselineUse>,
    /// What is left for drawing.
    pub limits: Limits,
}

pub struct Checked {
    pub path: String,
    pub name: Option<String>,
    pub file: FileId,
    /// `None` if the file was not read.
    pub engine: Option<EngineChoice>,
    /// Kept only for a report that draws it, as is the net.
    pub process: Option<Process>,
    pub verdict: Verdict,
    /// With the user's levels applied, in the order of their places.
    pub findings: Vec<Finding>,
    pub suppressed: usize,
    /// The findings that the baseline has.
    pub known: usize,
    pub analysis: Option<Analysis>,
    pub net: Option<Arc<Net>>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Tally {
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    pub suppressed: usize,
    pub known: usize,
}

impl Tally {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Tally {
        let mut tally = Tally::default();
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
    /// Whether every run was explored.
    pub fn is_complete(&self) -> bool {
        self.analysis.as_ref().is_some_and(|analysis| analysis.complete)
    }

    pub fn tally(&self) -> Tally {
        Tally { suppressed: self.suppressed, known: self.known, ..Tally::of(&self.findings) }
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
        let known = self.baseline.as_ref().map_or(0, |baseline| baseline.known);
        Tally { suppressed, known, ..Tally::of(self.findings().map(|(_, finding)| finding)) }
    }

    /// A caller and its callee that were checked apart.
    pub fn uncomposed_call(&self) -> Option<(&str, &str)> {
        let call = self.calls.iter().find(|call| !call.is_guess).filter(|_| !self.composed)?;
        Some((self.processes[call.from].title(), self.processes[call.to].title()))
    }
}
