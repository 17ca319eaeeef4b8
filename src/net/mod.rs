//! The Variable Petri Net of Ding, Yang, Cui, Zhou and Jiang. Knows nothing of BPEL.

mod definition;
pub mod firing;
mod table;
mod text;
mod validate;

pub use definition::*;
pub use table::{Lists, Table};
pub use text::{Notation, ReadError, read_vpn, write_vpn};
pub use validate::{Invalid, validate};
