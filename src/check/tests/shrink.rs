//! Makes a failing case smaller.

use std::ops::Range;

use roxmltree::{Document, Node};

use super::generator::Case;
use crate::bpel::ACTIVITIES;

/// What a process may be legal without, besides activities.
const OPTIONAL: [&str; 22] = [
    "faultHandlers",
    "compensationHandler",
    "terminationHandler",
    "eventHandlers",
    "onEvent",
    "onMessage",
    "onAlarm",
    "else",
    "copy",
    "correlations",
    "completionCondition",
    "transitionCondition",
    "joinCondition",
    "variables",
    "variable",
    "correlationSets",
    "correlationSet",
    "messageExchanges",
    "messageExchange",
    "links",
    "sources",
    "targets",
];

/// What starts the shop, what starts the supplier, and the activities of a rule.
const KEPT: [&str; 6] =
    ["createInstance", r#""ship""#, r#"operation="quote""#, r#"name="a""#, r#"name="b""#, r#"name="c""#];

fn is_activity(node: &Node) -> bool {
    ACTIVITIES.contains(&node.tag_name().name())
}

fn replaced(text: &str, range: Range<usize>, with: &str) -> String {
    [&text[..range.start], with, &text[range.end..]].concat().replace("\n\n", "\n")
}

fn without_link(text: &str, link: &str) -> String {
    let document = Document::parse(text).unwrap();
    let names = |node: &Node| [node.attribute("name"), node.attribute("linkName")].contains(&Some(link));
    let whole = |node: Node| node.parent().filter(|list| list.children().count() == 1).unwrap_or(node).range();
    let ranges: Vec<_> = document.descendants().filter(names).map(whole).collect();
    ranges.into_iter().rev().fold(text.to_owned(), |text, range| replaced(&text, range, ""))
}

/// Shorter texts, the shortest first. Not all are legal.
fn smaller(text: &str) -> Vec<String> {
    let (document, mut texts) = (Document::parse(text).unwrap(), Vec::new());
    for node in document.descendants().filter(|node| !node.has_attribute("createInstance")) {
        if is_activity(&node) {
            let inner = node.descendants().skip(1).filter(is_activity).map(|inner| &text[inner.range()]);
            texts.extend(["", "<empty/>"].into_iter().chain(inner).map(|with| replaced(text, node.range(), with)));
        } else if OPTIONAL.contains(&node.tag_name().name()) {
            texts.push(replaced(text, node.range(), ""));
        } else if node.has_tag_name("link") {
            texts.push(without_link(text, node.attribute("name").unwrap()));
        }
    }
    texts.retain(|smaller| {
        smaller.len() < text.len() && KEPT.iter().all(|kept| smaller.contains(kept) == text.contains(kept))
    });
    texts.sort_by_key(String::len);
    texts.dedup();
    texts
}

fn smaller_cases(case: &Case) -> impl Iterator<Item = Case> {
    case.documents.iter().enumerate().flat_map(move |(member, text)| {
        smaller(text).into_iter().map(move |text| {
            let mut candidate = case.clone();
            candidate.documents[member] = text;
            candidate
        })
    })
}

/// A case that still fails, and from which nothing more can be taken in one step.
pub fn shrink(case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    std::iter::successors(Some(case), |case| smaller_cases(case).find(&fails)).last().unwrap()
}
