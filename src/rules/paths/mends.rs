//! The path that was probably meant.

use super::walk::{Fault, Miss, look_up, named};
use crate::schema::{Lookup, Node};
use crate::source::{QName, closest};
use crate::xpath::{Axis, Step};

/// The children among which a missing step is sought.
const MOST_HOLDERS: usize = 100;

pub enum Mend<'a> {
    /// The step names this element or attribute instead.
    Rename(Axis, &'a QName),
    /// The step is one too many.
    Drop,
    /// This step goes before it.
    Insert(&'a QName),
}

/// The likeliest kind of mend under which the rest of the path is valid too.
pub fn mends<'a>(miss: &Miss<'a>) -> Vec<Mend<'a>> {
    let (parent, axis, rest) = (&miss.parent.node, miss.steps[0].axis, &miss.steps[1..]);
    let candidates = match miss.fault {
        Fault::OtherRoot(root) if admits(parent, rest) => return vec![Mend::Rename(Axis::Child, root)],
        Fault::OtherRoot(_) => return Vec::new(),
        Fault::NoDescendant => {
            let names = parent.descendants(miss.name).unwrap_or_default();
            return alike(miss.name, names).into_iter().map(|name| Mend::Rename(axis, name)).collect();
        }
        Fault::NoChild => declared(parent, axis),
    };
    let leads_on = |axis, name: &QName, steps| match look_up(parent, axis, name) {
        Lookup::Declared(child) => admits(&child.node, steps),
        Lookup::Open | Lookup::RuledOut => false,
    };
    let renamed = |axis, names: Vec<&'a QName>| -> Vec<Mend<'a>> {
        let fitting = names.into_iter().filter(|name| leads_on(axis, name, rest));
        fitting.map(|name| Mend::Rename(axis, name)).collect()
    };
    let other_axis = if axis == Axis::Child { Axis::Attribute } else { Axis::Child };
    let namesakes = |names: Vec<&'a QName>| names.into_iter().filter(|name| name.local == miss.name.local).collect();
    let is_surplus = rest.first().is_some_and(|next| is_declared(parent, next)) && admits(parent, rest);
    let holders =
        || parent.children().into_iter().take(MOST_HOLDERS).filter(|child| leads_on(Axis::Child, child, miss.steps));
    let holds_step = |holder: &&QName| matches!(parent.child(holder), Lookup::Declared(child) if is_declared(&child.node, &miss.steps[0]));
    let kinds: [&dyn Fn() -> Vec<Mend<'a>>; 5] = [
        &|| renamed(axis, namesakes(candidates.clone())),
        &|| is_surplus.then_some(Mend::Drop).into_iter().collect(),
        &|| renamed(axis, alike(miss.name, candidates.clone())),
        &|| renamed(other_axis, namesakes(declared(parent, other_axis))),
        &|| holders().filter(holds_step).map(Mend::Insert).collect(),
    ];
    let fitting = kinds.iter().map(|kind| kind()).find(|mends| !mends.is_empty());
    // With a second mistake further on, the first can still be named.
    fitting.unwrap_or_else(|| {
        alike(miss.name, candidates.clone()).into_iter().map(|name| Mend::Rename(axis, name)).collect()
    })
}

pub fn declared<'a>(parent: &Node<'a>, axis: Axis) -> Vec<&'a QName> {
    if axis == Axis::Attribute { parent.attributes() } else { parent.children() }
}

/// Those with the same local name, or else with the nearest.
fn alike<'a>(name: &QName, mut names: Vec<&'a QName>) -> Vec<&'a QName> {
    let same = names.iter().map(|found| found.local.as_str()).find(|local| *local == name.local);
    let local = same.or_else(|| closest(&name.local, names.iter().map(|found| found.local.as_str())));
    names.retain(|found| Some(found.local.as_str()) == local);
    names
}

fn is_declared(parent: &Node, step: &Step) -> bool {
    named(step).is_some_and(|name| matches!(look_up(parent, step.axis, name), Lookup::Declared(_)))
}

fn admits(node: &Node, steps: &[Step]) -> bool {
    let mut node = node.clone();
    for step in steps {
        match named(step).map(|name| look_up(&node, step.axis, name)) {
            Some(Lookup::Declared(child)) => node = child.node,
            Some(Lookup::RuledOut) => return false,
            Some(Lookup::Open) | None => break,
        }
    }
    true
}
