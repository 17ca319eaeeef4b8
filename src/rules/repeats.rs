//! One cause gives one finding: a slip that a file repeats word for word is said once.

use rustc_hash::FxHashMap;

use crate::finding::{Code, Finding, Label, Severity};

/// An error keeps its own finding, and so does whatever has a mend.
fn can_be_merged(finding: &Finding) -> bool {
    matches!(finding.code, Code::InvalidStructure | Code::UnresolvedName | Code::Rule(_))
        && finding.severity != Severity::Error
        && finding.edits.is_empty()
}

pub fn merged(findings: Vec<Finding>) -> Vec<Finding> {
    let (mut kept, mut firsts): (Vec<Finding>, FxHashMap<_, usize>) = Default::default();
    for finding in findings {
        let Finding { code, severity, place, message, .. } = &finding;
        let first = can_be_merged(&finding)
            .then(|| *firsts.entry((*code, *severity, place.span.file, message.clone())).or_insert(kept.len()));
        match first.and_then(|first| kept.get_mut(first)) {
            Some(first) => first.related.push(Label { span: place.span, text: "and here".to_owned() }),
            None => kept.push(finding),
        }
    }
    kept
}
