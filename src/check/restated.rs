//! One cause gives one finding, also where a static rule and a run both show it.

use crate::bpel::Process;
use crate::finding::{Code, Finding, Severity};
use crate::source::Span;

/// Each rule, with the fault that breaking it brings about at the same activity.
const CONSEQUENCES: [(u8, Code); 4] = [
    (57, Code::CorrelationViolation),
    (61, Code::MissingRequest),
    (74, Code::InvalidExpressionValue),
    (75, Code::InvalidBranchCondition),
];

/// Drops the behavioural findings that an error about the text has made already.
pub fn drop_restated(process: &Process, text: &[Finding], behaviour: &mut Vec<Finding>) {
    let contains =
        |outer: Span, inner: Span| outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end;
    for (rule, code) in CONSEQUENCES {
        let broken =
            text.iter().filter(|finding| finding.code == Code::Rule(rule) && finding.severity == Severity::Error);
        let places: Vec<Span> =
            broken.flat_map(|finding| finding.related.iter().chain([&finding.place])).map(|label| label.span).collect();
        if places.is_empty() {
            continue;
        }
        let activities = process.root.all_activities();
        let innermost = |span: Span| activities.iter().rposition(|activity| contains(activity.extent, span));
        let culprits: Vec<_> = places.into_iter().map(innermost).collect();
        behaviour.retain(|finding| finding.code != code || !culprits.contains(&innermost(finding.place.span)));
    }
}
