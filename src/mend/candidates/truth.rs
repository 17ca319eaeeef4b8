//! `true`, `'true'` and `true()`, one written for another.

use super::{Candidate, Case, Rank, Word};
use crate::finding::Edit;
use crate::source::Span;

fn truths<'a>(case: &Case<'a>) -> impl Iterator<Item = Word<'a>> {
    let is_no_step = |word: &Word| !word.before.ends_with(['$', '/', '@']) && !word.after.starts_with(['/', '[']);
    case.words(case.place()).into_iter().filter(|word| matches!(word.text, "true" | "false")).filter(is_no_step)
}

/// The quote that strings must have: not the one of an attribute that holds the expression.
fn string_quote(case: &Case) -> char {
    let is_attribute = case.holder(case.place()).attributes().any(|attribute| attribute.span == case.place());
    if is_attribute && case.text(case.place()).ends_with('\'') { '"' } else { '\'' }
}

fn is_in_string(case: &Case, word: &Word) -> bool {
    let is_attribute = case.holder(case.place()).attributes().any(|attribute| attribute.span == case.place());
    let opening = word.before.find(['"', '\'']).filter(|_| is_attribute).map_or(0, |at| at + 1);
    let before = word.before[opening..].replace("&quot;", "\"").replace("&apos;", "'");
    let open = before.chars().fold(None, |open, c| match open {
        None => Some(c).filter(|c| matches!(c, '"' | '\'')),
        Some(quote) => Some(quote).filter(|_| c != quote),
    });
    open.is_some()
}

/// A bare `true` is a path. Beside a node, only the text can tell the two values apart.
pub fn as_a_call(case: &Case) -> Option<Vec<Rank>> {
    let is_bare = |word: &Word| !is_in_string(case, word) && !word.after.trim_start().starts_with('(');
    let bare: Vec<Word> = truths(case).filter(is_bare).collect();
    let quote = string_quote(case);
    let is_beside_a_path = |word: &Word| {
        let operand = word.before.trim_end().strip_suffix('=').map(|rest| rest.trim_end_matches('!').trim_end());
        operand.and_then(|rest| rest.split_whitespace().next_back()).is_some_and(|operand| operand.contains('/'))
    };
    let edit = |word: &Word| match is_beside_a_path(word) {
        true => word.replaced(format!("{quote}{}{quote}", word.text)),
        false => word.replaced(format!("{}()", word.text)),
    };
    Some(vec![vec![bare.iter().map(edit).collect()]])
}

/// `'false'` as a whole test is true, and a node compared with `true()` is tested for being there.
pub fn as_it_can_be_told(case: &Case) -> Option<Vec<Rank>> {
    let quote = string_quote(case);
    let candidate = |word: Word| -> Option<Candidate> {
        let call = if word.after.starts_with("()") { 2 } else { 0 };
        let (start, end) = (word.span.start, word.span.end + call);
        let is_whole_string = word.before.ends_with(quote) && word.after[call..].starts_with(quote);
        let (span, text) = match is_in_string(case, &word) {
            true if is_whole_string => {
                (Span { start: start - 1, end: end + 1, ..word.span }, format!("{}()", word.text))
            }
            false if call > 0 => (Span { end, ..word.span }, format!("{quote}{}{quote}", word.text)),
            _ => return None,
        };
        Some(vec![Edit { span, text }])
    };
    Some(vec![truths(case).filter_map(candidate).collect()])
}
