//! The required passes, which leave only steps that a net can express.

pub mod answers;
pub mod cases;
mod classes;
mod combinations;
pub mod prune;
