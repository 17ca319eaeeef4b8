//! Which labels an element may have. One that could change what the net does is read or refused, and so is one that
//! is not known here.

use roxmltree::Node;

use super::node::{Read, child, content, fault, label, tag};
use crate::net::legible;

pub const ARCS: [&str; 3] = ["arc", "inputArc", "outputArc"];

/// They say how a net is drawn or what a tool remembers, on any element.
const LOOKS: &str = "id name graphics toolspecific description comment labels arcpath orientation angle displayName \
    positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY";

enum Meaning {
    /// It is read elsewhere, or has no bearing on which transitions can fire.
    Accepted,
    /// It is read elsewhere, and so must be there once and hold nothing but its text.
    Text,
    /// It stands for a feature, unless it has one of these values.
    Feature(&'static str, &'static [&'static str]),
    Unknown,
}

fn meaning(element: &str, label: &str) -> Meaning {
    use Meaning::{Accepted, Feature, Text, Unknown};
    let element = if ARCS.contains(&element) { "arc" } else { element };
    match (element, label) {
        _ if LOOKS.split(' ').any(|known| known == label) => Accepted,
        ("pnml", "net" | "query" | "k-bound" | "constant" | "feature") | ("feature", "isTimed") => Accepted,
        ("pnml", "shared-place" | "shared-transition") => Feature("nodes that several nets share", &[]),
        ("feature", "isGame") => Feature("a second player", &["false"]),
        ("feature", "isColored") => Feature("colours", &["false"]),
        ("feature", "isStochastic") => Feature("random delays", &["false"]),
        ("net" | "page", "page" | "place" | "transition" | "referencePlace" | "referenceTransition") => Accepted,
        ("net" | "page", _) if ARCS.contains(&label) => Accepted,
        ("net" | "page", "inhibitorArc") => Feature("inhibitor arcs", &[]),
        ("net" | "page", "transportArc") => Feature("transport arcs", &[]),
        ("net", "type" | "token" | "tokenclass" | "definition" | "stategroup" | "finalmarkings") => Accepted,
        ("net", "active") => Feature("parts that are switched off", &["true"]),
        ("page", "net") | ("referencePlace" | "referenceTransition", "ref") | ("arc", "source" | "target") => Accepted,
        ("place", "initialMarking" | "capacity") | ("arc", "inscription" | "weight" | "type" | "arctype") => Text,
        ("place", "invariant") => Feature("limits on the age of tokens", &["<inf", "<=inf"]),
        ("transition", "priority" | "timed" | "rate") => Text,
        // TAPAAL writes the last four on every transition, and heeds them only under `isStochastic`.
        ("transition", "infiniteServer" | "distribution" | "value" | "weight" | "firingMode") => Accepted,
        ("transition", "urgent") => Feature("urgent transitions", &["false"]),
        ("transition", "player") => Feature("a second player", &["0"]),
        ("arc", "tagged") => Feature("tagged tokens", &["false"]),
        _ => Unknown,
    }
}

pub fn check(element: Node) -> Read<()> {
    for attribute in element.attributes().filter(|attribute| attribute.namespace().is_none()) {
        check_one(element, element, attribute.name(), Some(attribute.value()))?;
    }
    for label in element.children().filter(Node::is_element) {
        check_one(element, label, tag(label), content(label))?;
    }
    Ok(())
}

/// `holder` is the label's own element, or `element` if the label is an attribute.
fn check_one(element: Node, holder: Node, name: &str, value: Option<&str>) -> Read<()> {
    let is_among = |plain: &[&str]| value.is_some_and(|value| plain.contains(&&*value.replace(' ', "")));
    match meaning(tag(element), name) {
        Meaning::Text if holder != element => check_text(element, holder),
        Meaning::Accepted | Meaning::Text => Ok(()),
        Meaning::Feature(_, plain) if is_among(plain) => Ok(()),
        Meaning::Feature(feature, _) => {
            Err(fault(holder, format!("this `{name}` stands for {feature}, which a place/transition net lacks")))
        }
        Meaning::Unknown => {
            let message = format!("`{name}` in a `{}` is not known, and may change what the net does", tag(element));
            Err(fault(holder, message))
        }
    }
}

fn check_text(element: Node, label: Node) -> Read<()> {
    let name = tag(label);
    if child(element, name) != Some(label) || element.attribute(name).is_some_and(|it| Some(it) != content(label)) {
        return Err(fault(label, format!("this `{}` has a second `{name}`", tag(element))));
    }
    let mut parts =
        label.children().filter(|part| part.is_element() && !matches!(tag(*part), "graphics" | "toolspecific"));
    match parts.find(|&part| !matches!(tag(part), "text" | "value")) {
        Some(part) => Err(fault(part, format!("`{}` in a `{name}` is not known: only a text is read", tag(part)))),
        None => Ok(()),
    }
}

/// Priorities and PIPE's exponential delays rule out no firing as long as all transitions have the same rank.
pub fn check_ranks(transitions: &[Node]) -> Read<()> {
    let is_timed = |transition: Node| label(transition, "timed").is_some_and(|timed| timed != "false");
    for &transition in transitions {
        let first = transitions[0];
        if is_timed(transition) != is_timed(first) {
            let message =
                "some transitions are `timed` and give way to the others, and a place/transition net has no priorities";
            return Err(fault(transition, message));
        }
        if !is_timed(first) && label(transition, "priority") != label(first, "priority") {
            let message =
                "this transition has another `priority` than the first, and a place/transition net has no priorities";
            return Err(fault(transition, message));
        }
        if let Some(rate) = label(transition, "rate").filter(|rate| !rate.parse().is_ok_and(|rate: f64| rate > 0.0)) {
            let message =
                format!("the `rate` `{}` is no number above 0, so it may stop this transition", legible(rate));
            return Err(fault(transition, message));
        }
    }
    Ok(())
}
