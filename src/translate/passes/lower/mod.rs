//! The required passes, which leave only steps that a net can express, and decide all that bears on severity.

pub mod ageing;
pub mod answers;
pub mod cases;
mod classes;
mod combinations;
mod knowledge;
pub mod monitors;
pub mod prune;
mod relations;
mod threads;
pub mod timers;
