//! The minimal non-negative place and transition invariants of a net's unfolding.

mod semiflows;

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::flat::{Flat, FlatTransition};
use super::limits::{Limit, Limits};
use super::meter::Meter;
pub use semiflows::Vector;
use semiflows::semiflows;

/// A weighted sum of tokens that no firing changes.
pub struct PlaceInvariant {
    pub weights: Vector,
    pub total: BigInt,
}

pub struct Invariants {
    /// What the positions of the weights stand for. No two names are the same.
    pub place_names: Vec<String>,
    pub transition_names: Vec<String>,
    pub places: Vec<PlaceInvariant>,
    /// How often to fire each transition to end in the marking that one began in.
    pub transitions: Vec<Vector>,
    /// The limits that ended the two searches. What they found is still right and minimal.
    pub places_stopped: Option<Limit>,
    pub transitions_stopped: Option<Limit>,
}

pub fn invariants(flat: &Flat, limits: &Limits) -> Invariants {
    let (mut by_place, mut by_transition) = (vec![Vector::new(); flat.places.len()], Vec::new());
    for (index, transition) in flat.transitions.iter().enumerate() {
        let changing = transition.flows.iter().filter(|flow| flow.gives != flow.takes);
        let mut effect: Vector = changing.map(|flow| (flow.place, BigInt::from(flow.gives) - flow.takes)).collect();
        effect.sort_unstable();
        effect.iter().for_each(|(place, change)| by_place[*place].push((index, change.clone())));
        by_transition.push(effect);
    }
    let meter = &mut Meter::new(limits);
    let places = semiflows(by_place, flat.transitions.len(), meter);
    let transitions = semiflows(by_transition, flat.places.len(), meter);
    let with_total = |weights: Vector| {
        let total = weights.iter().map(|(place, weight)| weight * flat.places[*place].tokens).sum();
        PlaceInvariant { weights, total }
    };
    Invariants {
        place_names: distinct(flat.places.iter().map(|place| place.name.label.clone())),
        transition_names: distinct(flat.transitions.iter().map(|transition| variant_name(flat, transition))),
        places: places.found.into_iter().map(with_total).collect(),
        transitions: transitions.found,
        places_stopped: places.stopped,
        transitions_stopped: transitions.stopped,
    }
}

impl Invariants {
    pub fn stopped(&self) -> Option<Limit> {
        self.places_stopped.or(self.transitions_stopped)
    }
}

fn variant_name(flat: &Flat, transition: &FlatTransition) -> String {
    let finds: Vec<_> = transition.finds.iter().map(|&place| &*flat.places[place].name.label).collect();
    let label = &transition.name.label;
    if finds.is_empty() { label.clone() } else { format!("{label} if {}", finds.join(", ")) }
}

/// A place may be called what another's token is, and then gets primes.
fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let primed = |mut name: String| {
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    };
    names.map(primed).collect()
}
