//! Which data matters, and what can be said about it without running anything.

mod formula;
mod location;
mod slice;
mod steps;

pub use formula::{Condition, Formula};
pub use location::{Location, field_of_property, in_payload, locate, message_type, payload_parts};
pub use slice::{Holder, Need, Slice};
