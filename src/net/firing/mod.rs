//! The firing rule of Definitions 2.6 and 2.7.
//!
//! A configuration is a count for each *atom*: a token on a place, a link of γ, or the existence of a place that a
//! firing made. An *event* is a transition with a binding; it needs some atoms and changes others. A [`Program`] holds
//! the compiled transitions, a [`Ground`] numbers atoms and events as they turn up, and a [`Machine`] holds one
//! configuration and finds the events that it enables.

mod compiler;
mod ground;
mod key;
mod machine;
mod program;
mod rule;
mod unfold;
mod verdicts;

pub use ground::{Atom, Change, Effect, Event, Fact, Firing, Ground, OMEGA};
pub use key::{ANY, Pattern};
pub use machine::Machine;
pub use program::Program;
pub use rule::{Need, Usage};
pub use unfold::unfold;
