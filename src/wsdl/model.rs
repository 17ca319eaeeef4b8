//! What the WSDL files of a process define.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::source::{QName, Span};
use crate::xpath::Expr;

/// The type of a variable, a part, a fault's data or an alias's subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    Message(QName),
    Element(QName),
    Schema(QName),
    /// Nothing at hand says.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub name: QName,
    pub span: Span,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    pub data_type: DataType,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub name: String,
    pub span: Span,
    pub input: Option<QName>,
    pub output: Option<QName>,
    pub faults: Vec<OperationFault>,
    /// A notification or a solicit-response, which BPEL cannot use.
    pub starts_with_output: bool,
}

impl Operation {
    /// Its input, its output and those of its faults.
    pub fn messages(&self) -> impl Iterator<Item = &QName> {
        self.input.iter().chain(&self.output).chain(self.faults.iter().flat_map(|fault| &fault.message))
    }
}

#[derive(Clone, Debug)]
pub struct OperationFault {
    /// In the namespace of the port type.
    pub name: QName,
    pub message: Option<QName>,
}

#[derive(Clone, Debug)]
pub struct PropertyAlias {
    pub span: Span,
    pub property: QName,
    pub subject: DataType,
    pub part: Option<String>,
    pub query: AliasQuery,
    /// Which of `messageType`, `part`, `type` and `element` it has, in that order.
    pub attributes: Vec<&'static str>,
    /// It names a header or a transport property in place of a part.
    pub is_vendor_form: bool,
    /// Equal for two aliases that differ only in layout and prefixes.
    pub fingerprint: u64,
}

#[derive(Clone, Debug)]
pub enum AliasQuery {
    Whole,
    XPath {
        text: String,
        syntax: Expr,
    },
    /// A vendor's header alias, or a query that we cannot read.
    Opaque,
}

/// Each kind has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    LinkType,
    PortType,
    Message,
    Property,
    Element,
    Type,
    Group,
    AttributeGroup,
    Attribute,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Kind::LinkType => "partner link type",
            Kind::PortType => "port type",
            Kind::Message => "message type",
            Kind::Property => "property",
            Kind::Element => "element",
            Kind::Type => "type",
            Kind::Group => "group",
            Kind::AttributeGroup => "attribute group",
            Kind::Attribute => "attribute",
        }
    }

    pub fn is_of_schema(self) -> bool {
        self >= Kind::Element
    }
}

impl DataType {
    /// The definition that it refers to.
    pub fn reference(&self) -> Option<(Kind, &QName)> {
        match self {
            DataType::Message(name) => Some((Kind::Message, name)),
            DataType::Element(name) => Some((Kind::Element, name)),
            DataType::Schema(name) => Some((Kind::Type, name)),
            DataType::Unknown => None,
        }
    }
}

/// Something named at the top level of a WSDL file or a schema.
#[derive(Debug)]
pub struct Definition {
    pub kind: Kind,
    pub name: QName,
    pub span: Span,
    /// Equal for two definitions that differ only in layout, prefixes and documentation.
    pub fingerprint: u64,
    /// It stands in an `xsd:redefine`.
    pub redefines: bool,
    /// Its schema has `elementFormDefault="qualified"`.
    pub qualifies_locals: bool,
    /// A type's base, or the head of an element's substitution group.
    pub parent: Option<QName>,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    /// Each role's name and port type.
    LinkType(Vec<(String, Option<QName>)>),
    PortType(PortType),
    Message(Message),
    Property {
        schema_type: Option<QName>,
        element: Option<QName>,
        /// How many of `type` and `element` it has.
        attributes: usize,
    },
    Element {
        schema_type: Option<QName>,
        /// It declares a type of its own that holds more than text.
        is_complex: bool,
    },
    Type {
        /// It holds more than text.
        is_complex: bool,
    },
    Other,
}

#[derive(Debug)]
pub struct PortType {
    pub operations: Vec<Arc<Operation>>,
    by_name: FxHashMap<String, usize>,
}

impl PortType {
    pub fn new(operations: Vec<Arc<Operation>>) -> Self {
        let by_name = operations.iter().enumerate().rev().map(|(at, operation)| (operation.name.clone(), at)).collect();
        PortType { operations, by_name }
    }

    /// The first of that name.
    pub fn operation(&self, name: &str) -> Option<&Arc<Operation>> {
        self.by_name.get(name).map(|&at| &self.operations[at])
    }
}
