//! How a check came out, and whether it came out better after an edit.

use super::edits::moved;
use crate::check::Outcome;
use crate::finding::{Code, Edit, Finding, Severity};
use crate::source::Span;

/// Reading and translating this much XML takes about as long as storing one configuration.
const BYTES_AN_EFFORT: usize = 16;
/// What a check costs before it has read anything.
const LEAST_EFFORT: usize = 200;

/// A finding without its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
}

impl Mark {
    pub fn of(finding: &Finding) -> Mark {
        Mark { code: finding.code, severity: finding.severity, span: finding.place.span }
    }

    fn is_at(&self, other: &Mark) -> bool {
        (self.code, self.span) == (other.code, other.span)
    }

    /// Whether a new finding is this one, milder or a little way off.
    fn lives_on_in(&self, new: &Mark) -> bool {
        self.touches(new) || (self.code == new.code && new.severity > Severity::Note)
    }

    fn touches(&self, other: &Mark) -> bool {
        let (one, two) = (self.span, other.span);
        self.code == other.code && one.file == two.file && one.start <= two.end && two.start <= one.end
    }
}

/// Of one process or of a composition, before any level, comment or baseline applies.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    marks: Vec<Mark>,
    /// A limit ended the check, so what it did not find may still be there.
    pub is_cut_short: bool,
    /// The processes whose behaviour was checked.
    translated: usize,
    /// The activities that some run starts. An edit that only cuts runs off mends nothing.
    reached: usize,
    pub configurations: usize,
    bytes: usize,
}

impl Standing {
    /// Takes in one process, whose file has that many bytes.
    pub fn add(&mut self, findings: &[Finding], outcome: Option<&Outcome>, bytes: usize) {
        let analysis = outcome.map(|outcome| &outcome.analysis);
        self.marks.extend(findings.iter().chain(outcome.iter().flat_map(|outcome| &outcome.findings)).map(Mark::of));
        self.is_cut_short |= analysis.is_some_and(|analysis| !analysis.complete)
            || findings.iter().any(|finding| finding.code == Code::AnalysisIncomplete);
        self.translated += usize::from(analysis.is_some());
        self.configurations += analysis.map_or(0, |analysis| analysis.configurations);
        self.reached += analysis.map_or(0, |analysis| analysis.coverage.reached);
        self.bytes += bytes;
    }

    /// A measure of the check's time that is the same on every machine.
    pub fn effort(&self) -> usize {
        LEAST_EFFORT + self.configurations + self.bytes / BYTES_AN_EFFORT
    }

    /// Whether the edits have removed the targets, and brought nothing as grave as the gravest of them.
    pub fn is_mended_in(&self, after: &Standing, edits: &[Edit], targets: &[Mark]) -> bool {
        if self.is_cut_short || after.is_cut_short || after.translated < self.translated || after.reached < self.reached
        {
            return false;
        }
        let shifted = |mark: &Mark| Mark { span: moved(mark.span, edits), ..*mark };
        let others = self.marks.iter().filter(|mark| !targets.iter().any(|target| target.is_at(mark)));
        let mut others: Vec<Mark> = others.map(shifted).collect();
        let targets: Vec<Mark> = targets.iter().map(shifted).collect();
        let gravest = targets.iter().map(|target| target.severity).max();
        after.marks.iter().all(|mark| {
            let was_there =
                |old: &Mark| old.touches(mark) && old.span.start == mark.span.start && old.severity >= mark.severity;
            match others.iter().position(was_there) {
                Some(index) => {
                    others.swap_remove(index);
                    true
                }
                None => Some(mark.severity) < gravest && !targets.iter().any(|target| target.lives_on_in(mark)),
            }
        })
    }
}
