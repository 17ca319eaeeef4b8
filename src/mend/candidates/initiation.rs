//! A wrong `initiate`, or a set that is initiated from the wrong message.

use super::{Case, Rank, set_attribute};
use crate::bpel::{Correlation, Dialect, Exchange, Initiate, Pattern};

pub fn at_a_violation(case: &Case) -> Option<Vec<Rank>> {
    let process = case.process?;
    let exchanges = process.exchanges();
    let own = exchanges.iter().find(|exchange| exchange.span == case.place())?;
    let setting = |correlation: &Correlation, value| Vec::from_iter(initiate(case, correlation, value));
    let initiating = || own.correlations.iter().filter(|correlation| correlation.initiate == Initiate::Yes);
    let matching: Rank = initiating().map(|correlation| setting(correlation, "no")).collect();
    let joining = initiating().filter(|_| process.dialect == Dialect::V20);
    let joining: Rank = joining.map(|correlation| setting(correlation, "join")).collect();

    let unset = own.correlations.iter().filter(|correlation| correlation.initiate == Initiate::No);
    let first_uses = unset.filter_map(|correlation| {
        let uses = exchanges.iter().flat_map(|exchange| exchange.correlations.iter().map(move |used| (exchange, used)));
        let uses = uses.filter(|(_, used)| used.set == correlation.set);
        let (exchange, first) = uses.min_by_key(|(_, used)| used.span.start)?;
        (first.initiate == Initiate::No && can_initiate(case, exchange)).then(|| setting(first, "yes"))
    });
    Some(vec![matching, joining, first_uses.collect()])
}

/// A message to a running instance needs a key to find it, so it cannot be the one that brings the key.
fn can_initiate(case: &Case, exchange: &Exchange) -> bool {
    let element = case.holder(exchange.span);
    let creator = if element.name() == "onMessage" { element.parent() } else { Some(element) };
    let starts = creator.is_some_and(|creator| creator.value("createInstance") == Some("yes"));
    exchange.is_invoke || exchange.is_response || starts || exchange.correlations.len() > 1
}

fn initiate(case: &Case, correlation: &Correlation, value: &str) -> Option<crate::finding::Edit> {
    set_attribute(case.holder(correlation.span), "initiate", value)
}

/// A request initiates the set, though it is the partner who hands out the key.
pub fn from_the_response(case: &Case) -> Option<Vec<Rank>> {
    let process = case.process?;
    let is_named = |exchange: &&Exchange| case.finding.related.iter().any(|label| label.span == exchange.span);
    let has_response =
        |exchange: &&Exchange| exchange.is_invoke && exchange.is_response && exchange.message().is_some();
    let exchanges = process.exchanges();
    let correlations = exchanges.iter().filter(has_response).filter(is_named).flat_map(|found| found.correlations);
    let early = correlations.filter(|found| found.initiate == Initiate::Yes && found.pattern == Some(Pattern::Request));
    // A set that is initiated twice stays so, whichever message does it first.
    let own = exchanges.iter().filter(|exchange| exchange.span == case.place()).flat_map(|found| found.correlations);
    let again: Vec<_> = own.filter(|found| found.initiate == Initiate::Yes).map(|found| found.set).collect();
    let early = early.filter(|found| !again.contains(&found.set));
    let response = if process.dialect == Dialect::V20 { "response" } else { "in" };
    let candidate = |found: &Correlation| Vec::from_iter(set_attribute(case.holder(found.span), "pattern", response));
    Some(vec![early.map(candidate).collect()])
}

/// Every start activity joins the set, since any of them may come first.
pub fn joined_starts(case: &Case) -> Option<Vec<Rank>> {
    let set = case.holder(case.place()).value("set")?;
    let starts = case.xml.root().descendants().filter(|element| element.value("createInstance") == Some("yes"));
    let messages = starts.flat_map(|start| std::iter::once(start).chain(start.named("onMessage")));
    let correlations = messages.flat_map(|message| message.named("correlations")).flat_map(|list| list.children());
    let strays =
        correlations.filter(|found| found.value("set") == Some(set) && found.value("initiate") != Some("join"));
    Some(vec![vec![strays.filter_map(|stray| set_attribute(stray, "initiate", "join")).collect()]])
}
