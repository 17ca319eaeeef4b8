//! What is said about a step that the schemas rule out.

use super::mends::{self, Mend};
use super::walk::{Fault, Miss, Need};
use super::written::Written;
use crate::finding::{Code, Finding, Severity};
use crate::rules::listed;
use crate::source::QName;
use crate::xpath::Axis;

pub fn harm(need: Need) -> &'static str {
    match need {
        Need::Nothing => "the path never selects anything",
        Need::Optional => "the copy is always skipped",
        Need::Source => "the copy finds nothing to read",
        Need::Target => "the copy finds nothing to write to",
        Need::Created => "the copy fails or makes invalid data",
    }
}

pub fn finding(miss: &Miss, written: &Written, severity: Severity, harm: &str) -> Finding {
    let (step, parent) = (&miss.steps[0], &miss.parent.name);
    let place = written.step(step);
    let name = place.map_or_else(|| written.spelling(miss.name).0, |place| written.text(place).to_owned());
    let noun = if step.axis == Axis::Attribute { "attribute" } else { "child" };
    let cause = match miss.fault {
        Fault::NoChild => format!("`{parent}` has no {noun} `{name}`"),
        Fault::NoDescendant => format!("`{parent}` has no `{name}` at any depth"),
        Fault::OtherRoot(root) => format!("the root element is `{}` and not `{name}`", written.spelling(root).0),
    };
    let mends = mends::mends(miss);
    let mut finding =
        Finding::new(Code::InvalidPath, severity, place.unwrap_or(written.span), format!("{harm}: {cause}"))
            .label("the schema rules this out")
            .help(help(miss, &name, &mends, written));
    finding.edits = mends.iter().filter_map(|mend| written.edits(step, mend)).collect();
    match miss.parent.node.declaration {
        Some(declaration) => finding.related(declaration, format!("`{parent}` is declared here")),
        None => finding,
    }
}

fn help(miss: &Miss, name: &str, mends: &[Mend], written: &Written) -> String {
    let (axis, parent) = (miss.steps[0].axis, &miss.parent.name);
    let spelled =
        |axis, name: &QName| format!("{}{}", if axis == Axis::Attribute { "@" } else { "" }, written.spelling(name).0);
    let meant: Vec<String> = mends
        .iter()
        .filter_map(|mend| match *mend {
            Mend::Rename(axis, meant) => Some(spelled(axis, meant)),
            Mend::Insert(missing) => Some(format!("{}/{name}", spelled(Axis::Child, missing))),
            Mend::Drop => None,
        })
        .collect();
    let question = format!("Did you mean {}?", listed(meant.iter().map(String::as_str), "or"));
    match mends.first() {
        Some(Mend::Drop) if miss.name.local == *parent => {
            format!("The path is already at `{parent}`: leave this step out.")
        }
        Some(Mend::Drop) => "Leave this step out.".to_owned(),
        Some(Mend::Rename(_, meant)) if meant.namespace != miss.name.namespace && meant.namespace.is_empty() => {
            format!("{question} It is in no namespace, so it takes no prefix.")
        }
        Some(Mend::Rename(_, meant)) if meant.namespace != miss.name.namespace => {
            format!("{question} It is in the namespace {}.", meant.namespace)
        }
        Some(_) => question,
        None => {
            let names: Vec<String> =
                mends::declared(&miss.parent.node, axis).iter().map(|name| spelled(axis, name)).collect();
            match names.is_empty() {
                true => format!("The schema declares none in `{parent}`. Correct the path or the schema."),
                false => format!("`{parent}` has {}.", listed(names.iter().map(String::as_str), "and")),
            }
        }
    }
}
