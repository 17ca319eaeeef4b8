//! One typed tree for every dialect of BPEL, with spans, and with names resolved once.

mod activity;
mod data;
mod process;

pub use activity::*;
pub use data::*;
pub use process::*;
