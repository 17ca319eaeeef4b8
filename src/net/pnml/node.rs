//! What one element of a PNML document says.

use roxmltree::Node;

use crate::net::ReadError;

pub type Read<T> = Result<T, ReadError>;

pub fn fault(node: Node, message: impl Into<String>) -> ReadError {
    let start = node.range().start;
    ReadError::new(start..start + 1 + node.tag_name().name().len(), message)
}

pub fn tag<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

pub fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Read<&'a str> {
    node.attribute(name).ok_or_else(|| fault(node, format!("this `{}` has no `{name}`", tag(node))))
}

/// The standard puts a label's content in `text`; other tools put it in `value`, or directly in the label.
pub fn content<'a>(label: Node<'a, 'a>) -> Option<&'a str> {
    let holder = child(label, "text").or_else(|| child(label, "value")).unwrap_or(label);
    label.attribute("value").or(holder.text()).map(str::trim).filter(|text| !text.is_empty())
}

/// TAPAAL writes its labels as attributes.
pub fn label<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    let written = node.attribute(name).map(str::trim).filter(|text| !text.is_empty());
    child(node, name).and_then(content).or(written)
}
