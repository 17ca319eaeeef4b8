//! What a value is: typed paths, what is known of a value, and how expressions compute with that.
//!
//! It knows no cells, steps or vendors. Losing precision may add runs, and may never drop one.

mod abstract_value;
mod calendar;
mod domain;
mod evaluate;
mod interval;
#[cfg(test)]
mod laws;
mod path;
mod scalar;
mod term;
mod texts;
mod widening;

pub use abstract_value::{AbstractValue, Origin, OriginId, OriginKind, Origins, Relation};
pub use calendar::{Due, is_deadline, is_duration};
pub use domain::{Absence, Admission, Domain, Numbers, Probe, samples};
pub use interval::Interval;
pub use path::{Path, Position, Segment};
pub use scalar::Scalar;
pub use term::{Kind, Term};
pub use widening::Allowance;
