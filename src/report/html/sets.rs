//! What the report says of each correlation set.

use std::ops::Range;

use serde::Serialize;

use super::listing::Listing;
use crate::bpel::{Activity, ActivityKind, Channel, Correlation, Inbound, Initiate, Pattern, Process, Scope};
use crate::source::{QName, Span};
use crate::wsdl::{AliasQuery, DataType, PropertyAlias};

#[derive(Serialize)]
pub struct Set {
    name: String,
    place: Spot,
    properties: Vec<Property>,
    initiators: Vec<Use>,
    users: Vec<Use>,
}

#[derive(Serialize)]
struct Spot {
    line: usize,
    rows: Range<usize>,
}

#[derive(Serialize)]
struct Property {
    name: String,
    aliases: Vec<Alias>,
}

#[derive(Serialize)]
struct Alias {
    subject: String,
    path: String,
}

#[derive(Serialize)]
struct Use {
    place: Spot,
    tag: String,
    operation: String,
    partner: Option<String>,
    remarks: Vec<&'static str>,
}

pub fn describe(process: &Process, listing: &Listing) -> Vec<Set> {
    let sets = process.correlation_sets.iter().map(|set| Set {
        name: set.name.clone(),
        place: spot(set.span, listing),
        properties: set.properties.iter().map(|name| property(process, name)).collect(),
        initiators: Vec::new(),
        users: Vec::new(),
    });
    let mut walk = Walk { process, listing, sets: sets.collect() };
    walk.scope(&process.root);
    for set in &mut walk.sets {
        set.initiators.sort_by_key(|used| used.place.rows.start);
        set.users.sort_by_key(|used| used.place.rows.start);
    }
    walk.sets
}

fn spot(span: Span, listing: &Listing) -> Spot {
    Spot { line: listing.file.position(span.start).line, rows: listing.rows_of(span) }
}

fn property(process: &Process, name: &QName) -> Property {
    let aliases = process.definitions.aliases().filter(|alias| alias.property == *name).map(alias);
    Property { name: name.local.clone(), aliases: aliases.collect() }
}

fn alias(alias: &PropertyAlias) -> Alias {
    let subject = match &alias.subject {
        DataType::Message(name) => name.local.clone(),
        DataType::Element(name) => format!("element {}", name.local),
        DataType::Schema(name) => format!("type {}", name.local),
        DataType::Unknown => "an unknown type".to_owned(),
    };
    let query = match &alias.query {
        AliasQuery::Whole if alias.part.is_some() => None,
        AliasQuery::Whole => Some("the whole value"),
        AliasQuery::XPath { text, .. } => Some(text.trim()),
        AliasQuery::Opaque => Some("a header, or a query that cannot be read"),
    };
    Alias { subject, path: alias.part.as_deref().into_iter().chain(query).collect::<Vec<_>>().join(" › ") }
}

struct Walk<'a> {
    process: &'a Process,
    listing: &'a Listing,
    sets: Vec<Set>,
}

impl Walk<'_> {
    fn note(&mut self, tag: &str, span: Span, channel: &Channel, correlations: &[Correlation]) {
        for correlation in correlations {
            let joins = (correlation.initiate == Initiate::Join).then_some("unless it is initiated already");
            let pattern = correlation.pattern.map(|pattern| match pattern {
                Pattern::Request => "on the request",
                Pattern::Response => "on the response",
                Pattern::RequestResponse => "on request and response",
            });
            let set = &mut self.sets[correlation.set.0];
            let list = if correlation.initiate == Initiate::No { &mut set.users } else { &mut set.initiators };
            list.push(Use {
                place: spot(span, self.listing),
                tag: tag.to_owned(),
                operation: channel.operation.clone(),
                partner: channel.partner_link.map(|link| self.process[link].name.clone()),
                remarks: pattern.into_iter().chain(joins).collect(),
            });
        }
    }

    fn inbound(&mut self, tag: &str, message: &Inbound) {
        self.note(tag, message.span, &message.channel, &message.correlations);
    }

    fn scope(&mut self, scope: &Scope) {
        scope.events.iter().for_each(|event| self.inbound("onEvent", &event.message));
        let others = [&scope.catch_all, &scope.compensation, &scope.termination].into_iter().flatten();
        let handlers = scope.catches.iter().map(|catch| &catch.handler).chain(others).map(|handler| &*handler.body);
        let events = scope.events.iter().map(|event| &event.body).chain(scope.alarms.iter().map(|alarm| &alarm.body));
        handlers.chain(events).chain([&*scope.body]).for_each(|body| self.activity(body));
    }

    fn activity(&mut self, activity: &Activity) {
        let Activity { tag, span, .. } = activity;
        match &activity.kind {
            ActivityKind::Receive(receive) => self.inbound(tag, receive),
            ActivityKind::Reply(reply) => self.note(tag, *span, &reply.channel, &reply.correlations),
            ActivityKind::Invoke(invoke) => self.note(tag, *span, &invoke.channel, &invoke.correlations),
            ActivityKind::Sequence(children) | ActivityKind::Flow { branches: children, .. } => {
                children.iter().for_each(|child| self.activity(child));
            }
            ActivityKind::If { branches, otherwise } => {
                branches.iter().map(|(_, body)| body).chain(otherwise.as_deref()).for_each(|body| self.activity(body));
            }
            ActivityKind::While { body, .. } | ActivityKind::RepeatUntil { body, .. } => self.activity(body),
            ActivityKind::ForEach(each) => self.activity(&each.body),
            ActivityKind::Pick { messages, alarms } => {
                for (message, body) in messages {
                    self.inbound("onMessage", message);
                    self.activity(body);
                }
                alarms.iter().for_each(|alarm| self.activity(&alarm.body));
            }
            ActivityKind::Scope(scope) => self.scope(scope),
            _ => {}
        }
    }
}
