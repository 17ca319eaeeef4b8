//! The `.vpn` format, and queries about a net.

mod lexer;
mod query;
mod reader;
mod writer;

use std::fmt;
use std::ops::Range;

pub use query::{Query, Vocabulary};
pub use reader::read_vpn;
pub use writer::{Notation, legible, quoted, write_vpn};

/// Why a text is no net, or no query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// Bytes of the text.
    pub span: Range<usize>,
    pub message: String,
}

impl ReadError {
    pub fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        ReadError { span, message: message.into() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}
