//! XML values. They have one namespace, and neither attributes nor mixed content.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use crate::bpel::LiteralElement;

pub type Text = Rc<str>;

/// What a variable holds: the one part of a message, or a simple value as the text of an element.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Element {
    /// Of all the rest, since every world that holds it is hashed.
    digest: u64,
    pub name: Text,
    pub text: Text,
    pub children: Vec<Rc<Element>>,
}

impl Element {
    fn new(name: Text, text: Text, children: Vec<Rc<Element>>) -> Rc<Element> {
        Rc::new(Element { digest: FxBuildHasher.hash_one((&name, &text, &children)), name, text, children })
    }

    pub fn leaf(name: &str, text: &str) -> Rc<Element> {
        Element::new(name.into(), text.into(), Vec::new())
    }

    pub fn parent(name: &str, children: Vec<Rc<Element>>) -> Rc<Element> {
        Element::new(name.into(), "".into(), children)
    }

    pub fn of_literal(literal: &LiteralElement) -> Rc<Element> {
        assert!(literal.attributes.is_empty());
        match &literal.children[..] {
            [] => Element::leaf(&literal.name.local, &literal.text),
            children => Element::parent(&literal.name.local, children.iter().map(Element::of_literal).collect()),
        }
    }

    pub fn string_value(&self) -> String {
        self.children.iter().fold(self.text.to_string(), |text, child| text + &child.string_value())
    }

    /// A copy in which the descendant at these child positions keeps its name and takes that content (8.4.2).
    pub fn with(&self, route: &[usize], content: &Element) -> Rc<Element> {
        let Some((&position, rest)) = route.split_first() else {
            return Element::new(self.name.clone(), content.text.clone(), content.children.clone());
        };
        let mut children = self.children.clone();
        children[position] = self.children[position].with(rest, content);
        Element::new(self.name.clone(), self.text.clone(), children)
    }
}

impl Hash for Element {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.digest.hash(hasher);
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.children[..] {
            [] => write!(out, "{}={}", self.name, self.text),
            children => write!(out, "{}{children:?}", self.name),
        }
    }
}
