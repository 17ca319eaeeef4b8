//! How requests pair with replies: rules 60 and 61.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Entry, Outline, begin};
use super::{Subject, Verdict, broken, doubted};
use crate::bpel::{ActivityKind, ExchangeId, Inbound, PartnerLinkId, Reply};
use crate::finding::Finding;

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

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    if subject.process.message_exchanges.is_empty() || verdict.is_broken {
        return;
    }
    let order = outline.order_with_links();
    // Each comparison walks the whole process. The analysis of behaviour finds what a larger one would add.
    let mut comparisons = 0..64;
    for conversation in conversations(subject, outline) {
        verdict.findings.extend(unpaired(subject, outline, &conversation));
        let is_named = |request: &Inbound| subject.element(request.span).has("messageExchange");
        let (named, unnamed): (Vec<_>, Vec<_>) =
            conversation.requests.iter().partition(|(_, request)| is_named(request));
        let is_answered_before = |own: usize, request: &Inbound, other: usize| {
            let later = order.reached_from([begin(own)]);
            let replies = conversation
                .replies
                .iter()
                .filter(|&&(at, reply)| reply.exchange == request.exchange && later[begin(at)].is_some());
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
            !is_choice && !is_answered_before(one, first, other) && !is_answered_before(other, second, one)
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

/// An exchange that only the requests of an operation name, or only its replies.
fn unpaired(subject: &Subject, outline: &Outline, conversation: &Conversation) -> Option<Finding> {
    let process = subject.process;
    let requests: Vec<_> = conversation.requests.iter().map(|(_, request)| (request.exchange, request.span)).collect();
    let replies: Vec<_> = conversation.replies.iter().map(|&(at, reply)| (reply.exchange, outline.span(at))).collect();
    // The reader has reported this rule for such a name.
    let is_undeclared =
        |id: ExchangeId| !matches!(subject.element(process[id].span).name(), "messageExchange" | "onEvent");
    if requests.iter().chain(&replies).any(|(exchange, _)| exchange.is_some_and(is_undeclared)) {
        return None;
    }
    [(&replies, &requests, "request"), (&requests, &replies, "reply")].into_iter().find_map(
        |(side, other_side, other)| {
            let named: FxHashSet<_> = other_side.iter().filter_map(|(exchange, _)| *exchange).collect();
            let (own, span) =
                side.iter().find_map(|&(exchange, span)| Some((exchange.filter(|id| !named.contains(id))?, span)))?;
            let name = &process[own].name;
            let place = subject.attribute(span, "messageExchange");
            let namesake = other_side
                .iter()
                .find_map(|&(exchange, span)| Some((exchange.filter(|&id| process[id].name == *name)?, span)));
            let finding = match namesake {
                Some((namesake, _)) => {
                    broken(61, place, format!("`{name}` means one message exchange here, and another at the {other}"))
                        .related(process[namesake].span, format!("the {other}'s"))
                        .help("Declare it once, in a scope round both.")
                }
                None => broken(61, place, format!("no {other} of this operation names the message exchange `{name}`"))
                    .related(other_side.last()?.1, format!("a {other} of this operation"))
                    .help("Name the same exchange on a request and on its reply."),
            };
            Some(finding.label(format!("pairs with no {other}")))
        },
    )
}
