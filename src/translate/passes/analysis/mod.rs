//! Facts about a program. Nothing here changes one.

mod dependence;
mod index;
mod live_ranges;
mod liveness;
mod possible;

pub use dependence::{Dependence, spinning_steps};
pub use index::{Index, regions};
pub use live_ranges::{LiveRanges, flow_order};
pub use liveness::{Death, Liveness};
pub use possible::{Fact, Possible, Solver};
