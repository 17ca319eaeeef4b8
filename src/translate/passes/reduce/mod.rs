//! The optional passes. Each makes the net or its state space smaller, and keeps every finding and its severity.

pub mod dead_cells;
pub mod fuse;
pub mod pauses;
pub mod second_instances;
pub mod serialise;
pub mod settle;
