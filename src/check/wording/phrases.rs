//! Pieces of sentences.

use crate::translate::program::{OriginKind, Program, ValueId};

pub fn quoted_list<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// Two values for a sentence that sets one against the other.
pub fn contrast(program: &Program, carried: ValueId, key: ValueId) -> (String, String) {
    let values = &program.values;
    let show = |value: ValueId| match values.origin_of(value).map(|origin| origin.kind) {
        _ if value == ValueId::NONE => "no known value".to_owned(),
        Some(OriginKind::Computed) => format!("the computed value `{}`", values.describe(value)),
        Some(OriginKind::Message | OriginKind::Counter(_)) | None => format!("`{}`", values.describe(value)),
    };
    let held = if values.are_namesakes(carried, key) {
        format!("an earlier value of `{}`", values.describe(key))
    } else {
        show(key)
    };
    (show(carried), held)
}
