//! What XML Schema says of a path: which children and attributes a node has, how often, and what text.
//!
//! Types are expanded one step at a time, as far as a path leads. Whatever is missing, doubtful or left open by the
//! schema is [`Lookup::Open`], and never ruled out.

mod attributes;
mod content;
mod node;
mod simple;
#[cfg(test)]
mod tests;
mod types;

pub use content::Siblings;
pub use node::{Lookup, Node, Optional};
pub use simple::{Primitive, Simple};

pub use crate::wsdl::xsd::Occurs;
