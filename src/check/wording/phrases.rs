//! Pieces of sentences.

use crate::translate::program::{OriginKind, Program, ValueId};

pub const LONGEST_SHORT_LIST: usize = 3;

pub fn quoted_list<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// For a message, which stays short however many there are.
pub fn short_list<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    const SHOWN: usize = LONGEST_SHORT_LIST - 1;
    let names: Vec<&str> = names.into_iter().collect();
    if names.len() <= LONGEST_SHORT_LIST {
        return quoted_list(names);
    }
    format!("`{}` and {} more", names[..SHOWN].join("`, `"), names.len() - SHOWN)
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
