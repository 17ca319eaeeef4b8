//! Mends that are proved: an evident edit is made on a copy in memory, and the check is run again.

mod candidates;
mod edits;
mod proof;
mod standing;

pub use candidates::{Proposal, proposals};
pub use edits::merged;
pub use proof::{Proved, Subject, prove, units};
pub use standing::{Mark, Standing};
