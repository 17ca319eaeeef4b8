//! Tries the proposals, each alone and then all together.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::{applied, merged};
use super::{Mark, Proposal, Standing};
use crate::finding::Edit;
use crate::source::{FileId, SourceFile, Sources};

/// No further proposal of a unit is taken up once its trials have cost this much, or twice its own check.
const EFFORT: usize = 150_000;

/// What is checked as one: a process, or a composition.
#[derive(Debug, Default)]
pub struct Subject {
    pub standing: Standing,
    /// The process, WSDL and schema files that it reads.
    pub files: Vec<FileId>,
    pub proposals: Vec<Proposal>,
}

pub struct Proved {
    pub target: Mark,
    pub edits: Vec<Edit>,
}

/// The sets of subjects, by index, that must be tried together because a proposal edits a file that they share.
pub fn units(subjects: &[Subject]) -> Vec<Vec<usize>> {
    let proposals = subjects.iter().flat_map(|subject| &subject.proposals);
    let edited: FxHashSet<FileId> = proposals.flat_map(Proposal::files).collect();
    let mut units: Vec<Vec<usize>> = vec![Vec::new(); subjects.len()];
    let mut unit_of: FxHashMap<FileId, usize> = FxHashMap::default();
    for (index, subject) in subjects.iter().enumerate() {
        let own = |index: usize| subjects[index].files.iter().filter(|file| edited.contains(file));
        if own(index).next().is_none() {
            continue;
        }
        let mut unit = vec![index];
        for earlier in subject.files.iter().filter_map(|file| unit_of.get(file)) {
            unit.append(&mut units[*earlier]);
        }
        unit_of.extend(unit.iter().flat_map(|&member| own(member)).map(|&file| (file, index)));
        unit.sort_unstable();
        units[index] = unit;
    }
    units.retain(|unit| !unit.is_empty());
    units
}

/// Checks one subject again with copies in place of some files. `None` if the run must end.
pub trait Check: Fn(usize, &[Arc<SourceFile>]) -> Option<Standing> {}
impl<F: Fn(usize, &[Arc<SourceFile>]) -> Option<Standing>> Check for F {}

/// The mends of one unit. Each works alone, and all work together.
pub fn prove(subjects: &[Subject], unit: &[usize], sources: &Sources, check: impl Check) -> Vec<Proved> {
    let own_effort: usize = unit.iter().map(|&index| subjects[index].standing.effort()).sum();
    let allowed = EFFORT.max(2 * own_effort);
    let mut bench = Bench { subjects, unit, sources, check, spent: 0, trials: Vec::new() };
    let mut proposals: Vec<&Proposal> = unit.iter().flat_map(|&index| &subjects[index].proposals).collect();
    proposals.sort_by_key(|proposal| std::cmp::Reverse(proposal.target.severity));
    let mut taken_up = FxHashSet::default();
    let mut proved = Vec::new();
    for proposal in proposals.into_iter().filter(|proposal| taken_up.insert(proposal.target)) {
        if bench.spent < allowed {
            proved.extend(bench.evident(proposal));
        }
    }
    if bench.agree(&proved) {
        return proved;
    }
    let mut agreeing = Vec::new();
    for mend in proved {
        agreeing.push(mend);
        if agreeing.len() > 1 && (bench.spent >= 2 * allowed || !bench.agree(&agreeing)) {
            agreeing.pop();
        }
    }
    agreeing
}

struct Bench<'a, C> {
    subjects: &'a [Subject],
    unit: &'a [usize],
    sources: &'a Sources,
    check: C,
    spent: usize,
    /// One edit is often proposed for several findings.
    trials: Vec<Trial>,
}

struct Trial {
    subject: usize,
    edits: Vec<Edit>,
    after: Option<Standing>,
}

impl<C: Check> Bench<'_, C> {
    /// Where two candidates of one rank both work, the files do not say which is meant.
    fn evident(&mut self, proposal: &Proposal) -> Option<Proved> {
        let target = proposal.target;
        for rank in &proposal.ranks {
            let candidates = rank.iter().filter_map(|edits| merged([&edits[..]]));
            let mut working: Vec<_> = candidates.filter(|edits| self.works(edits, &[target])).take(2).collect();
            if let Some(edits) = working.pop() {
                return working.is_empty().then_some(Proved { target, edits });
            }
        }
        None
    }

    fn agree(&mut self, mends: &[Proved]) -> bool {
        let targets: Vec<Mark> = mends.iter().map(|mend| mend.target).collect();
        let edits = merged(mends.iter().map(|mend| &mend.edits[..]));
        mends.is_empty() || edits.is_some_and(|edits| self.works(&edits, &targets))
    }

    fn works(&mut self, edits: &[Edit], targets: &[Mark]) -> bool {
        let files: FxHashSet<FileId> = edits.iter().map(|edit| edit.span.file).collect();
        let copy = |&id: &FileId| {
            let file = self.sources.get(id);
            Arc::new(file.with_text(applied(&file, edits)))
        };
        let copies: Vec<_> = files.iter().map(copy).collect();
        let subjects = self.subjects;
        let reads_a_copy = |index: &&usize| subjects[**index].files.iter().any(|file| files.contains(file));
        let readers: Vec<usize> = self.unit.iter().filter(reads_a_copy).copied().collect();
        let can_be_proved = !readers.is_empty() && readers.iter().all(|&index| !subjects[index].standing.is_cut_short);
        can_be_proved
            && readers.into_iter().all(|index| {
                let after = self.trial(index, edits, &copies);
                after.is_some_and(|after| subjects[index].standing.is_mended_in(after, edits, targets))
            })
    }

    fn trial(&mut self, subject: usize, edits: &[Edit], copies: &[Arc<SourceFile>]) -> Option<&Standing> {
        let known = self.trials.iter().position(|trial| trial.subject == subject && trial.edits == edits);
        let index = known.unwrap_or_else(|| {
            let after = (self.check)(subject, copies);
            self.spent += after.as_ref().map_or(EFFORT, Standing::effort);
            self.trials.push(Trial { subject, edits: edits.to_vec(), after });
            self.trials.len() - 1
        });
        self.trials[index].after.as_ref()
    }
}
