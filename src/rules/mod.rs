//! The standard's static rules and its schema, a file for each family.
//!
//! A rule stays quiet where the cause belongs to another, or where what it needs is not at hand.

mod copies;
mod declarations;
mod definitions;
mod exchanges;
mod expressions;
mod forms;
mod grammar;
mod graph;
mod handlers;
mod imports;
mod links;
mod messages;
mod outline;
mod paths;
mod properties;
mod restrictions;
mod start;
pub mod strictness;
mod structure;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::outline::Outline;
use crate::bpel::{Dialect, OPAQUE, Process, Reference};
use crate::engine::Habit;
use crate::finding::{Code, Finding, Severity};
use crate::source::{Element, Span, Xml, listed};
use crate::wsdl::{DataType, Document};

/// A process, as a tree and as the XML that it came from.
pub struct Subject<'a> {
    pub xml: &'a Xml<'a>,
    /// Its standard elements.
    pub elements: &'a [Element<'a>],
    pub references: &'a [Reference],
    /// Its imports whose locations lead to a file.
    pub imports: &'a [(Span, Arc<Document>)],
    pub process: &'a Process,
    /// Its engine may be more lenient than the standard.
    pub is_lenient: bool,
}

#[derive(Default)]
pub struct Verdict {
    pub findings: Vec<Finding>,
    pub assumptions: Vec<String>,
    /// The structure or the links are beyond repair.
    pub is_broken: bool,
    /// An element is unknown, so something that seems to be missing may be there.
    has_unknown_element: bool,
    /// Breaches that this engine is known not to let pass.
    enforced: Vec<Finding>,
}

/// `findings` are the reader's, which are weighed with the rest.
pub fn check(subject: &Subject, findings: Vec<Finding>, has_lost_links: bool) -> Verdict {
    let mut verdict = Verdict { findings, is_broken: has_lost_links, ..Verdict::default() };
    let outline = Outline::new(subject.process);
    structure::check(subject, &mut verdict);
    forms::check(subject, &mut verdict);
    imports::check(subject, &mut verdict);
    definitions::check(subject, &mut verdict);
    properties::check(subject, &mut verdict);
    declarations::check(subject, &mut verdict);
    messages::check(subject, &mut verdict);
    copies::check(subject, &mut verdict);
    expressions::check(subject, &outline, &mut verdict);
    paths::check(subject, &mut verdict);
    handlers::check(subject, &outline, &mut verdict);
    links::check(subject, &outline, has_lost_links, &mut verdict);
    start::check(subject, &outline, &mut verdict);
    exchanges::check(subject, &outline, &mut verdict);
    restrictions::check(subject, &outline, &mut verdict);
    verdict.findings.retain_mut(|finding| strictness::weigh(subject, finding, subject.is_lenient));
    verdict.enforced.retain_mut(|finding| strictness::weigh(subject, finding, false));
    verdict.findings.append(&mut verdict.enforced);
    verdict
}

impl Verdict {
    fn add(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    fn refuse(&mut self, finding: Finding) {
        self.is_broken = true;
        self.add(finding);
    }
}

impl<'a> Subject<'a> {
    fn is_v20(&self) -> bool {
        self.process.dialect == Dialect::V20
    }

    fn has(&self, habit: Habit) -> bool {
        self.process.profile().has(habit)
    }

    fn element(&self, span: Span) -> Element<'a> {
        self.xml.element_at(span)
    }

    /// The span of an attribute of the element that starts there.
    fn attribute(&self, element: Span, name: &str) -> Span {
        self.element(element).span_of(name)
    }

    /// The standard children of that name.
    fn children(&self, parent: Element<'a>, name: &'a str) -> impl Iterator<Item = Element<'a>> {
        parent.named(name).filter(|child| child.namespace() == self.process.namespace)
    }

    fn child(&self, parent: Element<'a>, name: &'a str) -> Option<Element<'a>> {
        self.children(parent, name).next()
    }
}

/// An error under the standard's rule of that number.
fn broken(rule: u8, span: Span, message: impl Into<String>) -> Finding {
    Finding::new(Code::Rule(rule), Severity::Error, span, message)
}

fn doubted(rule: u8, span: Span, message: impl Into<String>) -> Finding {
    Finding::new(Code::Rule(rule), Severity::Warning, span, message)
}

/// Designers' tools leave attributes empty in place of leaving them out.
fn is_set(element: Element, attribute: &str) -> bool {
    element.value(attribute).is_some_and(|value| !value.is_empty())
}

/// Such as ``receive `takeOrder` ``.
fn describe(element: Element) -> String {
    match element.value("name").filter(|name| !name.is_empty() && *name != OPAQUE) {
        Some(name) => format!("{} `{name}`", element.name()),
        None => format!("this `{}`", element.name()),
    }
}

fn describe_type(data_type: &DataType) -> String {
    match data_type.reference() {
        Some((kind, name)) => format!("{} `{}`", kind.noun(), name.local),
        None => "an unknown type".to_owned(),
    }
}

/// Each item whose key an earlier one has, with that earlier one.
fn repeats<T: Copy, K: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>, key: impl Fn(T) -> K) -> Vec<(T, T)> {
    let mut first = rustc_hash::FxHashMap::default();
    let repeat = |item| match first.entry(key(item)) {
        std::collections::hash_map::Entry::Occupied(earlier) => Some((item, *earlier.get())),
        std::collections::hash_map::Entry::Vacant(slot) => {
            slot.insert(item);
            None
        }
    };
    items.into_iter().filter_map(repeat).collect()
}
