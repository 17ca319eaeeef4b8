//! The Variable Petri Net of Ding, Yang, Cui, Zhou and Jiang. Knows nothing of BPEL.

mod definition;
pub mod firing;
pub mod formula;
mod pnml;
mod table;
mod text;
mod validate;

pub use definition::*;
pub use pnml::read_pnml;
pub use table::{Lists, Table};
pub use text::{Notation, Query, ReadError, Vocabulary, legible, quoted, read_vpn, write_vpn};
pub use validate::validate;

#[cfg(test)]
pub mod tests;
