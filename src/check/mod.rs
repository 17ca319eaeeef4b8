//! From a net's state space to findings with witness runs.

mod outcome;

pub use outcome::*;
