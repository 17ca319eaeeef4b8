//! What a style sheet makes, as far as it is the plain XSLT that mappers write. Nothing is executed.
//!
//! A [`Sheet`] is read into the pieces of its result. Its `result` then says, for one path in that result, how many
//! nodes it selects and where their text comes from. Whatever else a sheet holds leaves its part of the result unknown.

mod call;
mod made;
mod read;
#[cfg(test)]
mod tests;

pub use call::Transformation;
pub use made::Text;

use crate::source::QName;
use crate::xpath::Step;

#[derive(Debug, Default)]
pub struct Sheet {
    templates: Vec<RootTemplate>,
    /// Some template may take the source's root, and it is none of the above.
    has_other_templates: bool,
}

/// A template that the transformation may start with.
#[derive(Debug)]
struct RootTemplate {
    /// The root element that it takes, or `None` for the document.
    element: Option<QName>,
    content: Vec<Piece>,
}

/// A node of one of the transformation's inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// `None` is the source.
    pub parameter: Option<String>,
    /// The source's steps start at its document. Engines differ in where a parameter's do.
    pub steps: Vec<Step>,
}

/// Something that adds to the result.
#[derive(Debug)]
enum Piece {
    Element(QName, Vec<Piece>),
    Attribute(QName, Vec<Piece>),
    Text(String),
    /// The text of a field, or one that is computed.
    ValueOf(Option<Field>),
    CopyOf(Field),
    /// `if`, with the field whose existence is all that it tests.
    If(Option<Field>, Vec<Piece>),
    /// One of these.
    Choice(Vec<Vec<Piece>>),
    ForEach(Option<Field>, Vec<Piece>),
    Unknown,
}
