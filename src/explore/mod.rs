//! State spaces of nets. Knows only `net`.

mod limits;

pub use limits::{Limit, Limits};
