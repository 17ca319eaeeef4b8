//! Texts that are joined from constants and unknown values, as keys with a suffix are.

use super::AbstractValue;

#[derive(Clone, PartialEq)]
pub enum Atom {
    Character(char),
    Unknown(AbstractValue),
}

/// Whether two joined texts differ whatever their unknown parts are. `differ` says so of two such parts.
pub fn differ(mut one: &[Atom], mut other: &[Atom], differ: impl Fn(&AbstractValue, &AbstractValue) -> bool) -> bool {
    while let ([first, rest @ ..], [other_first, other_rest @ ..]) = (one, other)
        && first == other_first
    {
        (one, other) = (rest, other_rest);
    }
    while let ([rest @ .., last], [other_rest @ .., other_last]) = (one, other)
        && last == other_last
    {
        (one, other) = (rest, other_rest);
    }
    // An engine may trim a key.
    let is_visible = |atom: &Atom| matches!(atom, Atom::Character(character) if !character.is_whitespace());
    match (one, other) {
        ([], rest) | (rest, []) => rest.iter().any(is_visible),
        ([Atom::Unknown(one)], [Atom::Unknown(other)]) => differ(one, other),
        _ => [(one.first(), other.first()), (one.last(), other.last())]
            .into_iter()
            .any(|(ours, theirs)| ours.is_some_and(is_visible) && theirs.is_some_and(is_visible)),
    }
}
