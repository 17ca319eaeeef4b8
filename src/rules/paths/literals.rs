//! Names that a process's own literals use against the schema.

use crate::bpel::{Assignment, Literal, LiteralElement, Process, Source};
use crate::schema::{Lookup, Node};
use crate::source::QName;
use crate::wsdl::DataType;

/// Whether a literal has an element of that name where the schema has none. Engines do not validate, so partners
/// that share the mistake get along.
pub fn defy_schema_with(process: &Process, name: &QName) -> bool {
    let copied = process.assignments().filter_map(|assignment| match assignment {
        Assignment::Copy(copy) => Some(&copy.from),
        Assignment::Alter { .. } => None,
    });
    copied.chain(process.variables.iter().filter_map(|variable| variable.initialiser.as_ref())).any(|source| {
        let Source::Literal(Literal::Element(root)) = source else { return false };
        defies(root, &Node::of(&process.definitions, &DataType::Element(root.name.clone())), name)
    })
}

fn defies(element: &LiteralElement, node: &Node, name: &QName) -> bool {
    element.children.iter().any(|child| match node.child(&child.name) {
        Lookup::Declared(declared) => defies(child, &declared.node, name),
        Lookup::RuledOut => child.name == *name,
        Lookup::Open => false,
    })
}
