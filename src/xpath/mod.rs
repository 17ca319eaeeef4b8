//! XPath 1.0: its syntax tree and parser.

mod syntax;

pub use syntax::*;
