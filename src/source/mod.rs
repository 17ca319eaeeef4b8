//! Bytes to decoded text, text to XML, and places in both.

mod decode;
mod encode;
mod files;
mod guard;
mod ill_formed;
pub mod limits;
mod name;
mod xml;

pub use decode::decode;
pub use encode::spliced;
pub use files::{FileId, Position, SourceFile, Sources, Span};
pub use name::{QName, closest, is_name, is_name_char, is_name_start, is_qualified_name, listed};
pub use xml::{Attribute, Content, Element, Xml};

/// Why a file cannot be read, and where in its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub offset: usize,
    pub cause: String,
    pub help: String,
}

impl Flaw {
    pub fn new(offset: usize, cause: impl Into<String>, help: impl Into<String>) -> Self {
        Flaw { offset, cause: cause.into(), help: help.into() }
    }

    /// The character at which it stands.
    pub fn span(&self, file: &SourceFile) -> Span {
        let start = file.text.floor_char_boundary(self.offset);
        Span { file: file.id, start, end: file.text.ceil_char_boundary(start + 1) }
    }
}
