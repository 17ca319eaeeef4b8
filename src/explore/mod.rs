//! State spaces of nets. Knows only `net`.

mod analysis;
mod components;
mod covering;
mod enabling;
mod explorer;
mod graph;
mod limits;
mod meter;
mod packed;
mod record;
mod replay;
mod search;
mod space;
mod sparse;
mod store;
mod stubborn;
mod walk;

pub use analysis::{Analysis, Bound, Depth, analyze};
pub use explorer::Explorer;
pub use graph::StateId;
pub use limits::{Limit, Limits};
pub use record::TerminalComponent;
pub use replay::View;
pub use search::Search;
pub use space::{Configuration, StateSpace};

pub use crate::net::firing::Firing;

#[cfg(test)]
mod tests;
