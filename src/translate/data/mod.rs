//! Which data matters, and what can be said about it without running anything.

mod evaluate;
mod formula;
mod location;
mod path;
mod slice;

pub use evaluate::{is_deadline, is_duration, number};
pub use formula::{Condition, Formula, Kind, Term};
pub use location::{Location, field_of_property, in_payload, locate, message_type, payload_parts};
pub use path::Path;
pub use slice::{Holder, Need, Slice};
