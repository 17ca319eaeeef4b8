//! What text a simple type admits.

use super::types::{self, Resolved};
use crate::source::limits::SCHEMA_DEPTH;
use crate::wsdl::Definitions;
use crate::wsdl::xsd::Derivation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Boolean,
    Integer,
    /// Also `float` and `double`.
    Decimal,
    /// Strings, dates, lists, unions and all else.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simple<'d> {
    pub primitive: Primitive,
    /// The built-in type that it is, or restricts.
    pub built_in: Option<&'d str>,
    /// The only values that it admits, unless there are none.
    pub enumeration: &'d [String],
}

const INTEGERS: &[&str] = &[
    "integer",
    "long",
    "int",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

impl<'d> Simple<'d> {
    /// `None` for a type with element content, or one that is not wholly at hand.
    pub(super) fn of(definitions: &'d Definitions, mut resolved: Resolved<'d>) -> Option<Self> {
        let (mut enumeration, mut is_whole) = (&[][..], false);
        for _ in 0..SCHEMA_DEPTH {
            let defined = match resolved {
                Resolved::Defined(defined) if defined.holds_text_only => defined,
                Resolved::Defined(_) | Resolved::Open | Resolved::Missing => return None,
                Resolved::BuiltIn(name) => {
                    let primitive = match name {
                        "boolean" => Primitive::Boolean,
                        _ if is_whole || INTEGERS.contains(&name) => Primitive::Integer,
                        "decimal" | "float" | "double" => Primitive::Decimal,
                        _ => Primitive::Text,
                    };
                    return Some(Simple { primitive, built_in: Some(name), enumeration });
                }
            };
            if enumeration.is_empty() {
                enumeration = &defined.enumeration;
            }
            is_whole |= defined.is_whole;
            if defined.derivation == Derivation::None {
                return Some(Simple { primitive: Primitive::Text, built_in: None, enumeration });
            }
            let [base] = types::base_of(definitions, defined)[..] else { return None };
            resolved = base;
        }
        None
    }
}
