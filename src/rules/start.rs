//! How an instance starts: rules 15, 56 and 57.

use super::graph::Graph;
use super::outline::{Entry, Outline, begin};
use super::{Subject, Verdict, broken, describe};
use crate::bpel::{ActivityKind, Inbound, Initiate};
use crate::finding::Finding;

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    let starts: Vec<usize> = outline.starts().collect();
    // Broken links and unknown elements leave the order open.
    if verdict.is_broken
        && (verdict.has_unknown_element || !starts.is_empty() || outline.span(0) == subject.process.root.span)
    {
        return;
    }
    let order = outline.order_with_links();
    if starts.is_empty() {
        verdict.findings.extend(no_start(subject, outline));
    } else {
        let early = early_activities(subject, outline, &order, &starts);
        verdict.findings.extend(several_starts(subject, outline, &starts).filter(|_| early.is_empty()));
        verdict.findings.extend(early);
    }
}

fn no_start(subject: &Subject, outline: &Outline) -> Option<Finding> {
    let process = subject.process;
    // An extension may be a vendor's way to start.
    if subject
        .xml
        .root()
        .descendants()
        .any(|element| element.value("createInstance") == Some("yes") && element.namespace() != process.namespace)
    {
        return None;
    }
    let message = format!("process `{}` has no start activity", process.name);
    let finding = match outline.nodes.iter().find(|node| !node.activity.awaited().is_empty()) {
        Some(first) => broken(15, subject.attribute(first.activity.span, "createInstance"), message)
            .label("takes the first message, but creates no instance")
            .help("Write createInstance=\"yes\" on it."),
        None => broken(15, process.root.span, message)
            .label("no instance can ever be created")
            .help("Begin with a `receive` or a `pick` that has createInstance=\"yes\"."),
    };
    Some(finding)
}

fn early_activities(subject: &Subject, outline: &Outline, order: &Graph, starts: &[usize]) -> Vec<Finding> {
    let name = |at| describe(subject.element(outline.span(at)));
    let handler_of = |at| {
        outline
            .ancestors(at)
            .find_map(|up| if let Entry::Handler(_, span) = outline.nodes[up].entry { Some(span) } else { None })
    };
    let does_work = |&at: &usize| {
        let activity = outline.nodes[at].activity;
        match activity.kind {
            ActivityKind::Scope(_)
            | ActivityKind::Sequence(_)
            | ActivityKind::Flow { .. }
            | ActivityKind::Opaque(_) => false,
            // One with another tag fills a place that the source leaves empty.
            ActivityKind::Empty => activity.tag == "empty",
            _ => !outline.is_start(at) && !activity.is_implied,
        }
    };
    let working: Vec<usize> = (0..outline.nodes.len()).filter(does_work).collect();
    let after_work = order.reached_from(working.iter().map(|&at| begin(at)));
    let late = |&start: &usize| {
        let (cause, message) = match (handler_of(start), after_work[begin(start)]) {
            (Some(handler), _) => (handler, format!("{} creates the instance, but stands in a handler", name(start))),
            (None, Some(work)) => (
                outline.span(work / 2),
                format!(
                    "{} creates the instance, but runs only after {} has begun",
                    name(start),
                    name(work / 2).replace("this ", "the ")
                ),
            ),
            (None, None) => return None,
        };
        let finding =
            broken(56, subject.attribute(outline.span(start), "createInstance"), message).label("not at the start");
        Some(
            finding
                .related(cause, "needs an instance already")
                .help("Move the start activity to the front, or write createInstance=\"no\"."),
        )
    };
    let findings: Vec<Finding> = starts.iter().filter_map(late).collect();
    if !findings.is_empty() {
        return findings;
    }
    // A handler runs only in an instance that exists.
    let handlers = (0..outline.nodes.len()).filter(|&at| outline.nodes[at].entry.is_recovery());
    let handled = handlers.flat_map(|at| outline.extent(at)).flat_map(|at| &outline.nodes[at].activity.sources);
    let released = handled.flat_map(|source| outline.targets[source.link.0].iter().copied());
    let after_start = order.reached_from(starts.iter().copied().chain(released).map(begin));
    let beside = working.into_iter().find(|&at| after_start[begin(at)].is_none() && handler_of(at).is_none());
    let finding = beside.map(|at| {
        broken(56, outline.span(at), format!("{} can run before any start activity has its message", name(at)))
            .label("no instance exists yet")
            .related(outline.span(starts[0]), "runs beside this start activity")
            .help("Make it wait for a start activity, with a sequence or a link.")
    });
    finding.into_iter().collect()
}

/// The messages of one `pick` exclude each other, so a single start activity has nothing to join.
fn several_starts(subject: &Subject, outline: &Outline, starts: &[usize]) -> Option<Finding> {
    let messages: Vec<&Inbound> = starts.iter().flat_map(|&at| outline.nodes[at].activity.awaited()).collect();
    let correlated = messages.iter().find(|message| !message.correlations.is_empty()).filter(|_| starts.len() > 1)?;
    let uses = |message: &Inbound, set| message.correlations.iter().any(|correlation| correlation.set == set);
    let mut common: Vec<_> = correlated.correlations.iter().map(|correlation| correlation.set).collect();
    for message in &messages {
        common.retain(|&set| uses(message, set));
        if common.is_empty() {
            let finding = broken(57, message.span, "the start activities share no correlation set")
                .label("its message cannot find an instance that another began");
            let help = "Give every start activity one common set with initiate=\"join\".";
            return Some(finding.related(correlated.span, "another start activity").help(help));
        }
    }
    let mut correlations = messages.iter().flat_map(|message| &message.correlations);
    let stray =
        correlations.find(|correlation| common.contains(&correlation.set) && correlation.initiate != Initiate::Join)?;
    let mut finding = broken(
        57,
        subject.attribute(stray.span, "initiate"),
        format!(
            "start activities share correlation set `{}`, but this one does not join it",
            subject.process[stray.set].name
        ),
    );
    // 1.1 has no `join`: it lets every start activity initiate.
    if !subject.is_v20() && stray.initiate == Initiate::Yes {
        return None;
    }
    finding = finding.label("either message may come first");
    Some(finding.help("Write initiate=\"join\"."))
}
