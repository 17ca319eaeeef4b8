//! Invariants, as equations for people and as JSON.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use serde::Serialize;
use serde_json::value::RawValue;

use super::limit_cause;
use crate::explore::{Invariants, Limit, Vector};
use crate::net::quoted;
use crate::report::words::number;

/// At most `most` of each kind are spelt out.
pub fn equations(invariants: &Invariants, most: usize) -> String {
    let places =
        invariants.places.iter().map(|it| format!("{} = {}", sum(&it.weights, &invariants.place_names), it.total));
    let transitions = invariants.transitions.iter().map(|weights| sum(weights, &invariants.transition_names));
    let mut lines = String::from("Place invariants: sums of tokens that no firing changes\n");
    lines += &rows(places, most, invariants.places_stopped);
    lines += "\nTransition invariants: firings that together change no marking\n";
    lines + &rows(transitions, most, invariants.transitions_stopped)
}

fn rows(rows: impl ExactSizeIterator<Item = String>, most: usize, stopped: Option<Limit>) -> String {
    let count = rows.len();
    let mut lines: String = rows.take(most).map(|row| format!("  {row}\n")).collect();
    if count > most {
        lines += &format!("  … {} left out; see --max-listed\n", number(count - most));
    }
    let cause = match stopped {
        None if count == 0 => return lines + "  none\n",
        None => return lines,
        Some(Limit::States) => "the limit on candidates was reached; raise it with --max-states",
        Some(limit) => limit_cause(limit).advice,
    };
    lines + &format!("  The list is incomplete: {cause}.\n")
}

fn sum(weights: &Vector, names: &[String]) -> String {
    let term = |(index, weight): &(usize, BigInt)| {
        let name = &names[*index];
        let is_plain = quoted(name) == *name && !name.starts_with(|first: char| first.is_ascii_digit());
        let factor = if *weight == BigInt::from(1) { String::new() } else { format!("{weight}*") };
        if is_plain { format!("{factor}{name}") } else { format!("{factor}({name})") }
    };
    weights.iter().map(term).collect::<Vec<_>>().join(" + ")
}

#[derive(Serialize)]
pub struct Document<'a> {
    complete: bool,
    stopped: Option<&'static str>,
    places: Vec<Invariant<'a>>,
    transitions: Vec<Invariant<'a>>,
}

#[derive(Serialize)]
struct Invariant<'a> {
    weights: BTreeMap<&'a str, Whole<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<Whole<'a>>,
}

/// A JSON number with all its digits.
struct Whole<'a>(&'a BigInt);

impl Serialize for Whole<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'a> Document<'a> {
    pub fn new(invariants: &'a Invariants) -> Self {
        let invariant = |weights: &'a Vector, names: &'a [String], total| Invariant {
            weights: weights.iter().map(|(index, weight)| (&*names[*index], Whole(weight))).collect(),
            total,
        };
        let Invariants { places, place_names, transitions, transition_names, .. } = invariants;
        Document {
            complete: invariants.stopped().is_none(),
            stopped: invariants.stopped().map(|limit| limit_cause(limit).name),
            places: places.iter().map(|it| invariant(&it.weights, place_names, Some(Whole(&it.total)))).collect(),
            transitions: transitions.iter().map(|weights| invariant(weights, transition_names, None)).collect(),
        }
    }
}
