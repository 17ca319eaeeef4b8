//! Bytes to decoded text, and places in that text.

mod files;
mod name;

pub use files::{FileId, Position, SourceFile, Sources, Span};
pub use name::QName;
