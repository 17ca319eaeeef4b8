//! A `part` that is missing or misspelt.

use super::{Candidate, Case, Rank, Word, set_attribute};
use crate::source::{Element, Span, closest};
use crate::wsdl::DataType;

/// The parts of the variables of that name. Scopes may each declare one, and the trial shows which is meant.
fn parts<'a>(case: &Case<'a>, variable: &str) -> Vec<&'a str> {
    let Some(process) = case.process else { return Vec::new() };
    let messages = process.variables.iter().filter(|found| found.name == variable).filter_map(|found| {
        if let DataType::Message(name) = &found.data_type { process.definitions.message(name) } else { None }
    });
    let mut parts: Vec<&str> = messages.flat_map(|message| &message.parts).map(|part| &*part.name).collect();
    parts.sort_unstable();
    parts.dedup();
    parts
}

fn in_attributes(case: &Case, side: Element) -> Rank {
    let variable = side.value("variable").filter(|_| !side.has("part") && !side.has("property"));
    let parts = variable.map(|name| parts(case, name)).unwrap_or_default();
    parts.into_iter().map(|part| Candidate::from_iter(set_attribute(side, "part", part))).collect()
}

fn in_expression(case: &Case, text: Span, is_meant: impl Fn(&Word) -> bool) -> Rank {
    let variables = case.words(text).into_iter().filter(|word| word.before.ends_with('$') && is_meant(word));
    let with_each = |word: Word<'_>| -> Rank {
        parts(case, word.text).into_iter().map(|part| vec![word.replaced(format!("{}.{part}", word.text))]).collect()
    };
    variables.flat_map(with_each).collect()
}

/// A whole message is copied to or from something that is none.
pub fn of_a_whole_message(case: &Case) -> Option<Vec<Rank>> {
    let side = case.holder(case.place());
    let is_whole = |word: &Word| word.before == "$" && word.after.is_empty();
    Some(vec![in_attributes(case, side), in_expression(case, side.content_span(), is_whole)])
}

/// A path starts at a message, as in `$order/total`.
pub fn before_a_path(case: &Case) -> Option<Vec<Rank>> {
    let holder = case.holder(case.place());
    let side = if holder.name() == "query" { holder.parent()? } else { holder };
    let has_query = side.has("query") || side.named("query").next().is_some();
    let queried = if has_query { in_attributes(case, side) } else { Rank::new() };
    Some(vec![queried, in_expression(case, case.place(), |word| word.after.starts_with('/'))])
}

pub fn spelt_rightly(case: &Case) -> Option<Vec<Rank>> {
    let meant = |variable: &str, written: &str| {
        let parts = parts(case, variable);
        let only = if let [only] = parts[..] { Some(only) } else { None };
        closest(written, parts.iter().copied()).or(only).filter(|_| !parts.contains(&written))
    };
    let side = case.holder(case.place());
    let attribute = || set_attribute(side, "part", meant(side.value("variable")?, side.value("part")?)?);
    let variables = case.words(case.place()).into_iter().filter(|word| word.before.ends_with('$'));
    let in_text = variables.filter_map(|word| {
        let (variable, part) = word.text.split_once('.')?;
        Some(word.replaced(format!("{variable}.{}", meant(variable, part)?)))
    });
    Some(vec![vec![attribute().into_iter().chain(in_text).collect()]])
}
