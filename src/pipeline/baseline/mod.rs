//! The findings that a project has accepted for now, so that only new ones are reported.

mod anchor;
mod root;
mod stored;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::folders::absolute;
use crate::Error;
use crate::finding::{Code, Finding, Severity};
use crate::source::{FileId, Sources, Xml};
use anchor::{Anchor, unspaced};
use root::Root;

/// A finding as a baseline knows it. The severity is the one before `--warn` and `--deny`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    code: Code,
    anchor: Anchor,
    severity: Severity,
}

/// For each stored path, how often each entry occurs in that file.
type Files = BTreeMap<String, BTreeMap<Entry, usize>>;

pub struct Baseline {
    root: Root,
    stored: Files,
    /// The part of `stored` that this run has found again. A shared file counts as often as one process finds.
    seen: Files,
    /// It takes in every finding that it is shown.
    is_recording: bool,
    /// The stored paths of the files that were checked to the end, and of those that were not.
    finished: BTreeSet<String>,
    unfinished: BTreeSet<String>,
}

/// A stored finding that is no longer found.
#[derive(Clone, Debug)]
pub struct Gone {
    pub file: String,
    pub code: Code,
    pub at: String,
    pub count: usize,
}

/// What the baselines of a run have done.
#[derive(Clone, Debug, Default)]
pub struct BaselineUse {
    pub files: Vec<PathBuf>,
    pub known: usize,
    pub gone: Vec<Gone>,
    /// The text of a new baseline, if one was asked for.
    pub recorded: Option<String>,
}

impl BaselineUse {
    pub fn gone_count(&self) -> usize {
        self.gone.iter().fold(0, |total, gone| total.saturating_add(gone.count))
    }
}

/// What says that something was not checked is never hidden.
fn can_be_known(code: Code) -> bool {
    !matches!(code, Code::Unreadable | Code::AnalysisIncomplete | Code::BoundsTightened)
}

impl Baseline {
    /// `processes` are the absolute paths of those that it applies to.
    pub fn read(path: &Path, processes: &[PathBuf]) -> Result<Baseline, Error> {
        let stored = stored::read(path)?;
        Ok(Baseline::new(Root::fitting(&stored, processes, &absolute(path)), stored))
    }

    pub fn recording(processes: &[PathBuf]) -> Baseline {
        Baseline { is_recording: true, ..Baseline::new(Root::of(processes), Files::new()) }
    }

    fn new(root: Root, stored: Files) -> Baseline {
        let (seen, finished, unfinished) = Default::default();
        Baseline { root, stored, seen, is_recording: false, finished, unfinished }
    }

    /// Takes the known ones out of the findings of one process.
    pub fn sift(&mut self, findings: &mut Vec<Finding>, sources: &Sources) {
        let mut by_file: FxHashMap<FileId, Vec<usize>> = FxHashMap::default();
        for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| can_be_known(finding.code)) {
            by_file.entry(finding.place.span.file).or_default().push(index);
        }
        let mut is_known = vec![false; findings.len()];
        for (file, indices) in by_file {
            let file = sources.get(file);
            let path = self.root.stored(&absolute(&file.path));
            let stored = self.stored.get(&path);
            if stored.is_none() && !self.is_recording {
                continue;
            }
            let xml = Xml::parse(&file).ok();
            let entry = |finding: &Finding| {
                let anchor = xml.as_ref().map(|xml| Anchor::of(xml, finding.place.span.start)).unwrap_or_default();
                Entry { code: finding.code, anchor, severity: finding.severity }
            };
            let found: Vec<Entry> = indices.iter().map(|&index| entry(&findings[index])).collect();
            let matches = stored.map_or_else(|| found.iter().map(Some).collect(), |stored| pair(&found, stored));
            let mut counts: BTreeMap<&Entry, usize> = BTreeMap::new();
            for (index, entry) in indices.into_iter().zip(matches).filter_map(|(index, entry)| Some((index, entry?))) {
                is_known[index] = true;
                *counts.entry(entry).or_default() += 1;
            }
            let seen = self.seen.entry(path).or_default();
            for (entry, count) in counts {
                seen.entry(entry.clone()).and_modify(|most| *most = count.max(*most)).or_insert(count);
            }
        }
        let mut is_known = is_known.into_iter();
        findings.retain(|_| is_known.next() != Some(true));
    }

    /// A finding is gone only from a file that has been deleted, or whose every reader was checked to the end.
    pub fn note_checked(&mut self, file: &str, is_finished: bool) {
        let path = self.root.stored(&absolute(file));
        if is_finished { &mut self.finished } else { &mut self.unfinished }.insert(path);
    }

    pub fn add_to(self, total: &mut BaselineUse) {
        total.known += self.seen.values().flat_map(BTreeMap::values).sum::<usize>();
        total.recorded = self.is_recording.then(|| stored::write(&self.seen));
        for (file, entries) in &self.stored {
            if self.unfinished.contains(file) || (!self.finished.contains(file) && self.root.has(file)) {
                continue;
            }
            for (entry, &count) in entries {
                let seen = self.seen.get(file).and_then(|seen| seen.get(entry)).copied().unwrap_or(0);
                let gone =
                    Gone { file: file.clone(), code: entry.code, at: entry.anchor.at.clone(), count: count - seen };
                total.gone.extend((gone.count > 0).then_some(gone));
            }
        }
    }
}

/// A stored entry, and how many more findings it can stand for.
struct Open<'a> {
    entry: &'a Entry,
    within: String,
    left: usize,
}

/// The stored entry that stands for each finding. One that has become graver has none.
fn pair<'a>(found: &[Entry], stored: &'a BTreeMap<Entry, usize>) -> Vec<Option<&'a Entry>> {
    let key = |entry: &Entry| (entry.code, unspaced(&entry.anchor.at));
    let mut open: FxHashMap<_, Vec<Open>> = FxHashMap::default();
    for (entry, &left) in stored {
        open.entry(key(entry)).or_default().push(Open { entry, within: unspaced(&entry.anchor.within), left });
    }
    let mut gravest_first: Vec<usize> = (0..found.len()).collect();
    gravest_first.sort_by_key(|&index| Reverse(found[index].severity));
    let mut matches = vec![None; found.len()];
    // What has stayed in its place goes first, so that of two namesakes the new one is the one reported.
    for may_have_moved in [false, true] {
        for &index in &gravest_first {
            let (finding, within) = (&found[index], unspaced(&found[index].anchor.within));
            let fits = |open: &&mut Open| {
                open.left > 0 && open.entry.severity >= finding.severity && (may_have_moved || open.within == within)
            };
            let namesakes = open.get_mut(&key(finding)).filter(|_| matches[index].is_none());
            if let Some(open) = namesakes.into_iter().flatten().filter(fits).min_by_key(|open| open.entry.severity) {
                open.left -= 1;
                matches[index] = Some(open.entry);
            }
        }
    }
    matches
}
