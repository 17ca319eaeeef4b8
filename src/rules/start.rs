//! How an instance starts, and how requests pair with replies: rules 15, 56, 57, 60 and 61.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::outline::{Entry, Outline, begin};
use super::{Subject, Verdict, broken, describe, doubted};
use crate::bpel::{ActivityKind, Inbound, Initiate, PartnerLinkId, Reply};
use crate::finding::Finding;

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    let starts: Vec<usize> = outline.starts().collect();
    // Broken links and unknown elements leave the order open.
    if verdict.is_broken && (verdict.has_unknown_element || !starts.is_empty()) {
        return;
    }
    let order = outline.order_with_links();
    if starts.is_empty() {
        verdict.findings.extend(no_start(subject, outline));
    } else {
        verdict.findings.extend(early_activities(subject, outline, &order, &starts));
        verdict.findings.extend(several_starts(subject, outline, &starts));
    }
    exchanges(subject, outline, &order, verdict);
}

fn no_start(subject: &Subject, outline: &Outline) -> Option<Finding> {
    let process = subject.process;
    // An unknown extension, or one that waits, may be a vendor's way to start.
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
        use ActivityKind::{Empty, Flow, Opaque, Scope, Sequence};
        !matches!(outline.nodes[at].activity.kind, Scope(_) | Sequence(_) | Flow { .. } | Empty | Opaque(_))
            && !outline.is_start(at)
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
    let after_start = order.reached_from(starts.iter().map(|&at| begin(at)));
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

/// The requests and replies of one partner link and operation, each with its node.
#[derive(Default)]
struct Conversation<'a> {
    requests: Vec<(usize, &'a Inbound)>,
    replies: Vec<(usize, &'a Reply)>,
}

fn conversations<'a>(subject: &Subject<'a>, outline: &Outline<'a>) -> Vec<Conversation<'a>> {
    let mut found: Vec<Conversation> = Vec::new();
    let mut index: FxHashMap<(Option<PartnerLinkId>, &str), usize> = FxHashMap::default();
    for (at, node) in outline.nodes.iter().enumerate() {
        if let ActivityKind::Reply(reply) = &node.activity.kind {
            let slot = *index.entry((reply.channel.partner_link, &reply.channel.operation)).or_insert(found.len());
            found.resize_with(found.len().max(slot + 1), Conversation::default);
            found[slot].replies.push((at, reply));
        }
    }
    let events = subject.process.all_scopes().into_iter().flat_map(|scope| &scope.events);
    let events: FxHashMap<_, _> = events.map(|event| (event.message.span, &event.message)).collect();
    for (at, node) in outline.nodes.iter().enumerate() {
        let event = if let Entry::Handler(_, span) = node.entry { events.get(&span).copied() } else { None };
        for request in node.activity.awaited().into_iter().chain(event) {
            if let Some(&slot) = index.get(&(request.channel.partner_link, request.channel.operation.as_str())) {
                found[slot].requests.push((at, request));
            }
        }
    }
    found
}

fn exchanges(subject: &Subject, outline: &Outline, order: &Graph, verdict: &mut Verdict) {
    // Each comparison walks the whole process. The analysis of behaviour finds what a larger one would add.
    let mut comparisons = 0..64;
    for conversation in conversations(subject, outline) {
        verdict.findings.extend(split_exchange(subject, outline, &conversation));
        let is_named = |request: &Inbound| subject.element(request.span).has("messageExchange");
        let (named, unnamed): (Vec<_>, Vec<_>) =
            conversation.requests.iter().partition(|(_, request)| is_named(request));
        let is_answered_before = |request: &Inbound, other: usize| {
            let replies = conversation.replies.iter().filter(|(_, reply)| reply.exchange == request.exchange);
            order.reached_from(replies.map(|&(at, _)| begin(at)))[begin(other)].is_some()
        };
        let overlap = |&(&(one, first), &(other, second)): &(&(usize, &Inbound), &(usize, &Inbound))| {
            let fork = outline.ancestors(one).find(|&up| outline.extent(up).contains(&other));
            let is_choice = one == other
                || fork.is_some_and(|up| {
                    up != one
                        && up != other
                        && matches!(
                            outline.nodes[up].activity.kind,
                            ActivityKind::If { .. } | ActivityKind::Pick { .. }
                        )
                });
            !is_choice && !is_answered_before(first, other) && !is_answered_before(second, one)
        };
        let pairs = unnamed.iter().flat_map(|one| named.iter().map(move |other| (one, other)));
        if let Some(((_, unnamed), (_, named))) = pairs.take_while(|_| comparisons.next().is_some()).find(overlap) {
            let message = format!(
                "two requests for `{}` can be open at once, and this one names no message exchange",
                unnamed.channel.operation
            );
            let finding = doubted(60, unnamed.span, message).label("paired with its reply only by default");
            verdict.add(
                finding
                    .related(named.span, "the other request")
                    .help("Declare a `messageExchange`, and name it here and on the reply."),
            );
        }
    }
}

/// A reply whose exchange has the name of its request's, but is another declaration.
fn split_exchange(subject: &Subject, outline: &Outline, conversation: &Conversation) -> Option<Finding> {
    let process = subject.process;
    let requested: FxHashMap<_, _> =
        conversation.requests.iter().filter_map(|(_, request)| Some((request.exchange?, request.span))).collect();
    conversation.replies.iter().find_map(|&(at, reply)| {
        let own = reply.exchange.filter(|own| !requested.contains_key(own))?;
        let (&other, &request) = requested
            .iter()
            .filter(|(other, _)| process[**other].name == process[own].name)
            .min_by_key(|(other, _)| **other)?;
        let message =
            format!("`{}` means one message exchange at this reply, and another at its request", process[own].name);
        let finding = broken(61, subject.attribute(outline.span(at), "messageExchange"), message)
            .label("no request uses this one");
        let finding = finding
            .related(process[own].span, "the reply's")
            .related(process[other].span, "the request's")
            .related(request, "the request");
        Some(finding.help("Declare it once, in a scope round both."))
    })
}
