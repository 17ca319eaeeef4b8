//! What the WSDL files of a process define.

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

/// Every definition that one process can see.
#[derive(Debug, Default)]
pub struct Definitions {
    messages: Vec<Message>,
    aliases: Vec<PropertyAlias>,
}

impl Definitions {
    pub fn message(&self, name: &QName) -> Option<&Message> {
        self.messages.iter().find(|message| message.name == *name)
    }

    pub fn alias(&self, property: &QName, subject: &DataType) -> Option<&PropertyAlias> {
        self.aliases.iter().find(|alias| alias.property == *property && alias.subject == *subject)
    }
}
