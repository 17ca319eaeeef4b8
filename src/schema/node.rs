//! A place in a valid document, and the steps that lead on from it.

use rustc_hash::FxHashSet;

use super::attributes::Attributes;
use super::content::{Content, Siblings};
use super::types::{self, Resolved};
use super::{Occurs, Simple};
use crate::source::limits::SCHEMA_DESCENDANTS;
use crate::source::{QName, Span};
use crate::wsdl::xsd::ElementDeclaration;
use crate::wsdl::{self, DataType, Definitions, Kind};

/// An element or an attribute, as far as the schemas describe it.
#[derive(Clone)]
pub struct Node<'d> {
    definitions: &'d Definitions,
    /// It has one of these.
    types: Vec<Resolved<'d>>,
    is_nillable: bool,
    /// Its declaration, or that of its type.
    pub declaration: Option<Span>,
}

pub enum Lookup<'d> {
    Declared(Child<'d>),
    /// No valid document has it.
    RuledOut,
    /// The schemas at hand do not say.
    Open,
}

pub struct Child<'d> {
    pub node: Node<'d>,
    pub occurs: Occurs,
    /// Why it may be absent, if it may.
    pub optional: Option<Optional>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Optional {
    Declared,
    /// Something else may stand in its place, by a `choice` or a substitution group.
    Alternative,
    /// Its parent may be nil.
    NilParent,
    /// Only a type that is derived from its parent's has it.
    DerivedType,
}

impl<'d> Node<'d> {
    /// The root of a variable or a part. A message is no node, and is open.
    pub fn of(definitions: &'d Definitions, data_type: &'d DataType) -> Node<'d> {
        match data_type {
            DataType::Element(name) => {
                let declared = types::with_substitutes(definitions, types::elements(definitions, name));
                // A part that is nil as a whole is too rare to put every path in it in doubt.
                Node { is_nillable: false, ..Node::of_elements(definitions, &declared) }
            }
            DataType::Schema(name) => Node::of_types(definitions, types::named(definitions, name)),
            DataType::Message(_) | DataType::Unknown => Node::of_types(definitions, vec![Resolved::Missing]),
        }
    }

    fn of_types(definitions: &'d Definitions, types: Vec<Resolved<'d>>) -> Node<'d> {
        let declaration = if let Some(Resolved::Defined(first)) = types.first() { Some(first.span) } else { None };
        Node { definitions, types, is_nillable: false, declaration }
    }

    fn of_elements(definitions: &'d Definitions, elements: &[&'d ElementDeclaration]) -> Node<'d> {
        let mut types = Vec::new();
        for resolved in elements.iter().flat_map(|element| types::of_element(definitions, element)) {
            if !types.contains(&resolved) {
                types.push(resolved);
            }
        }
        types.extend(types.is_empty().then_some(Resolved::Missing));
        let is_nillable = elements.iter().any(|element| element.is_nillable);
        Node { definitions, types, is_nillable, declaration: elements.first().map(|element| element.span) }
    }

    fn content(&self) -> Content<'d> {
        Content::of(self.definitions, &self.types)
    }

    fn derived_types(&self) -> Vec<Resolved<'d>> {
        types::derived(self.definitions, &self.types).into_iter().map(Resolved::Defined).collect()
    }

    pub fn child(&self, name: &QName) -> Lookup<'d> {
        let content = Content::about(self.definitions, &self.types, name);
        let mut child = match self.child_in(&content, name) {
            Lookup::Declared(child) => child,
            Lookup::Open => return Lookup::Open,
            Lookup::RuledOut => return self.child_of_derived_type(name),
        };
        if child.occurs.min == 0 {
            let is_alternative = content.has_alternative_to(name);
            child.optional = Some(if is_alternative { Optional::Alternative } else { Optional::Declared });
        } else if self.is_nillable {
            (child.occurs.min, child.optional) = (0, Some(Optional::NilParent));
        }
        Lookup::Declared(child)
    }

    fn child_in(&self, content: &Content<'d>, name: &QName) -> Lookup<'d> {
        let (mut elements, mut is_undeclared, mut is_admitted) = (Vec::new(), false, false);
        for leaf in content.leaves() {
            match leaf {
                Content::Element(element) if element.name == *name => elements.push(*element),
                Content::Undeclared(undeclared) if *undeclared == name => is_undeclared = true,
                // It may be the head of a substitution group.
                Content::Undeclared(_) => is_admitted |= self.may_lack(name),
                Content::Wildcard(namespaces) => is_admitted |= namespaces.admit(&name.namespace),
                _ => {}
            }
        }
        if elements.is_empty() && !is_undeclared {
            return if is_admitted { Lookup::Open } else { Lookup::RuledOut };
        }
        let node = Node::of_elements(self.definitions, if is_undeclared { &[] } else { &elements });
        Lookup::Declared(Child { node, occurs: content.count(&|leaf| leaf.name() == Some(name)), optional: None })
    }

    fn child_of_derived_type(&self, name: &QName) -> Lookup<'d> {
        let derived = self.derived_types();
        match self.child_in(&Content::about(self.definitions, &derived, name), name) {
            Lookup::Declared(Child { node, occurs, .. }) => {
                let occurs = occurs.or(Occurs::NEVER);
                Lookup::Declared(Child { node, occurs, optional: Some(Optional::DerivedType) })
            }
            Lookup::RuledOut if !self.may_have_unseen_types(name, &derived) => Lookup::RuledOut,
            Lookup::RuledOut | Lookup::Open => Lookup::Open,
        }
    }

    /// Whether a file that is not at hand may declare that name.
    fn may_lack(&self, name: &QName) -> bool {
        self.definitions.may_lack(Kind::Element, &name.namespace)
    }

    /// Whether a type or a substitute that no file at hand declares may bring that name.
    fn may_have_unseen_types(&self, name: &QName, derived: &[Resolved]) -> bool {
        self.types.iter().any(|resolved| match resolved {
            Resolved::Defined(defined) if defined.is_abstract && derived.is_empty() => true,
            Resolved::Defined(defined) => !defined.holds_text_only && self.may_lack(name),
            Resolved::BuiltIn(_) | Resolved::Open | Resolved::Missing => false,
        })
    }

    pub fn attribute(&self, name: &QName) -> Lookup<'d> {
        // Such as `xsi:nil` and `xml:lang`.
        if wsdl::is_built_in(&name.namespace) {
            return Lookup::Open;
        }
        let derived = self.derived_types();
        let (mut types, mut in_own_types, mut is_open) = (Vec::new(), Vec::new(), false);
        for (index, &resolved) in self.types.iter().chain(&derived).enumerate() {
            let attributes = Attributes::of(self.definitions, resolved);
            let found =
                attributes.declared.iter().find(|found| found.name == name).filter(|found| found.occurs.max > 0);
            in_own_types.extend((index < self.types.len()).then(|| found.map_or(Occurs::NEVER, |found| found.occurs)));
            is_open |= attributes.is_open;
            if let Some(found) = found.filter(|_| types.is_empty()) {
                types = found.types(self.definitions);
            }
        }
        if types.is_empty() {
            return if is_open || self.may_have_unseen_types(name, &derived) { Lookup::Open } else { Lookup::RuledOut };
        }
        let (occurs, optional) = match in_own_types.into_iter().reduce(Occurs::or) {
            Some(Occurs::ONCE) => (Occurs::ONCE, None),
            Some(Occurs::NEVER) => (Occurs::OPTIONAL, Some(Optional::DerivedType)),
            _ => (Occurs::OPTIONAL, Some(Optional::Declared)),
        };
        Lookup::Declared(Child { node: Node::of_types(self.definitions, types), occurs, optional })
    }

    /// The names of the children that its own type declares, each once and in the schema's order.
    pub fn children(&self) -> Vec<&'d QName> {
        let mut seen = FxHashSet::default();
        self.content().leaves().into_iter().filter_map(Content::name).filter(|name| seen.insert(*name)).collect()
    }

    /// The names of all elements below it, unless one named `sought` may be there undeclared.
    pub fn descendants(&self, sought: &QName) -> Option<Vec<&'d QName>> {
        let (mut names, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![self.clone()]);
        while let Some(node) = pending.pop() {
            let derived = node.derived_types();
            if seen.len() > SCHEMA_DESCENDANTS || node.may_have_unseen_types(sought, &derived) {
                return None;
            }
            for leaf in Content::of(self.definitions, &[node.types, derived].concat()).leaves() {
                let &Content::Element(element) = leaf else { return None };
                if seen.insert(std::ptr::from_ref(element)) {
                    names.push(&element.name);
                    pending.push(Node::of_elements(self.definitions, &[element]));
                }
            }
        }
        names.sort();
        names.dedup();
        Some(names)
    }

    pub fn attributes(&self) -> Vec<&'d QName> {
        let declared = self.types.iter().flat_map(|&resolved| Attributes::of(self.definitions, resolved).declared);
        declared.filter(|attribute| attribute.occurs.max > 0).map(|attribute| attribute.name).collect()
    }

    /// Whether it has that child in every valid document of which the rest is known.
    pub fn must_have(&self, name: &QName, known: &Siblings) -> bool {
        let may_be_nil = self.is_nillable && known.present.is_empty();
        let content = Content::of(self.definitions, &[self.types.clone(), self.derived_types()].concat());
        // A child that must be there is not absent, however a test of it has gone.
        let absent = known.absent.iter().copied().filter(|absent| content.admits(&[], &[absent]));
        !may_be_nil && !content.admits(&known.present, &absent.chain([name]).collect::<Vec<_>>())
    }

    /// `None` unless it is known to hold text alone.
    pub fn simple(&self) -> Option<Simple<'d>> {
        let mut simples = self.types.iter().map(|&resolved| Simple::of(self.definitions, resolved));
        let first = simples.next()??;
        simples.all(|other| other == Some(first)).then_some(first)
    }

    /// Whether its type is not at hand.
    pub fn is_missing(&self) -> bool {
        self.types.contains(&Resolved::Missing)
    }

    /// Whether it is an element that can hold no child and no text, and needs no attribute.
    pub fn has_no_content(&self) -> bool {
        self.needs_no_text_or_attribute() && self.content().leaves().is_empty()
    }

    /// Whether it is an element that is valid with nothing in it.
    pub fn may_be_empty(&self) -> bool {
        self.needs_no_text_or_attribute() && self.content().count(&|_| true).min == 0
    }

    fn needs_no_text_or_attribute(&self) -> bool {
        self.types.iter().all(|&resolved| {
            let attributes = Attributes::of(self.definitions, resolved);
            matches!(resolved, Resolved::Defined(defined) if !defined.holds_text_only)
                && attributes.declared.iter().all(|attribute| attribute.occurs.min == 0)
        })
    }
}
