//! State spaces of nets, queries about them, and invariants. Knows only `net`.

mod analysis;
mod components;
mod covering;
mod enabling;
mod explorer;
mod flat;
mod graph;
mod invariants;
mod limits;
mod meter;
mod packed;
mod query;
mod record;
mod replay;
mod search;
mod space;
mod sparse;
mod store;
mod stubborn;
mod tour;
mod walk;

pub use analysis::{Analysis, Bound, Depth, analyze};
pub use explorer::Explorer;
pub use flat::{Flat, FlatTransition, Flow};
pub use graph::StateId;
pub use invariants::{Invariants, Vector, invariants};
pub use limits::{Limit, Limits};
pub use meter::Meter;
pub use query::{Answer, Evidence, answer};
pub use record::TerminalComponent;
pub use replay::View;
pub use search::Search;
pub use space::{Configuration, StateSpace};
pub use tour::{Move, Tour};

pub use crate::net::firing::Firing;

#[cfg(test)]
mod tests;
