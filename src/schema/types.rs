//! From a use of a type to its definitions.

use crate::source::QName;
use crate::source::limits::SCHEMA_DEPTH;
use crate::wsdl::xsd::{Component, ElementDeclaration, Type, TypeUse};
use crate::wsdl::{self, Definitions, Kind};

#[derive(Clone, Copy, Debug)]
pub enum Resolved<'d> {
    Defined(&'d Type),
    /// One of XML Schema's own simple types, by its local name.
    BuiltIn(&'d str),
    /// `anyType`.
    Open,
    /// It is not at hand, or the one at hand may not be the one deployed.
    Missing,
}

impl PartialEq for Resolved<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Resolved::Defined(one), Resolved::Defined(other)) => std::ptr::eq(*one, *other),
            (Resolved::BuiltIn(one), Resolved::BuiltIn(other)) => one == other,
            (Resolved::Open, Resolved::Open) | (Resolved::Missing, Resolved::Missing) => true,
            _ => false,
        }
    }
}

/// Never empty, as is every list of types here.
pub fn named<'d>(definitions: &'d Definitions, name: &'d QName) -> Vec<Resolved<'d>> {
    match name.local.as_str() {
        "anyType" | "ur-type" if wsdl::is_schema_namespace(&name.namespace) => vec![Resolved::Open],
        local if wsdl::is_schema_namespace(&name.namespace) => vec![Resolved::BuiltIn(local)],
        // SOAP's arrays hold items that no schema declares.
        _ if name.namespace.starts_with("http://schemas.xmlsoap.org/soap/encoding") => vec![Resolved::Open],
        _ => defined(definitions.versions(Kind::Type, name)),
    }
}

fn defined<'d>(components: Vec<&'d Component>) -> Vec<Resolved<'d>> {
    let resolve = |component: &'d Component| match component {
        Component::Type(found) => Resolved::Defined(found),
        _ => Resolved::Missing,
    };
    if components.is_empty() { vec![Resolved::Missing] } else { components.into_iter().map(resolve).collect() }
}

pub fn used<'d>(definitions: &'d Definitions, used: &'d TypeUse) -> Vec<Resolved<'d>> {
    match used {
        TypeUse::Named(name) => named(definitions, name),
        TypeUse::Anonymous(inner) => vec![Resolved::Defined(inner)],
        TypeUse::Unstated => vec![Resolved::Open],
    }
}

pub fn base_of<'d>(definitions: &'d Definitions, derived: &'d Type) -> Vec<Resolved<'d>> {
    match &derived.base {
        TypeUse::Named(base) if derived.redefines && derived.name.as_ref() == Some(base) => {
            defined(definitions.originals(Kind::Type, base))
        }
        base => used(definitions, base),
    }
}

pub fn elements<'d>(definitions: &'d Definitions, name: &QName) -> Vec<&'d ElementDeclaration> {
    let element = |component: &'d Component| if let Component::Element(found) = component { Some(found) } else { None };
    definitions.versions(Kind::Element, name).into_iter().filter_map(element).collect()
}

pub fn of_element<'d>(definitions: &'d Definitions, element: &'d ElementDeclaration) -> Vec<Resolved<'d>> {
    let head = |member: &&'d ElementDeclaration| elements(definitions, member.substitution_group.as_ref()?).pop();
    let mut heads = std::iter::successors(Some(element), head).take(SCHEMA_DEPTH);
    let typed = heads.find(|element| !matches!(element.of_type, TypeUse::Unstated));
    used(definitions, &typed.unwrap_or(element).of_type)
}

/// Those elements and all that may stand in for them, abstract ones included.
pub fn with_substitutes<'d>(
    definitions: &'d Definitions,
    heads: Vec<&'d ElementDeclaration>,
) -> Vec<&'d ElementDeclaration> {
    closure(heads, |head| definitions.substitutes(&head.name).collect())
}

/// The types that a message may name with `xsi:type` in place of those.
pub fn derived<'d>(definitions: &'d Definitions, bases: &[Resolved<'d>]) -> Vec<&'d Type> {
    let bases = bases.iter().filter_map(|base| if let Resolved::Defined(base) = base { Some(*base) } else { None });
    let bases: Vec<&Type> = bases.collect();
    let known = bases.len();
    closure(bases, |base| base.name.iter().flat_map(|name| definitions.derived_types(name)).collect()).split_off(known)
}

fn closure<'d, T>(mut found: Vec<&'d T>, next: impl Fn(&'d T) -> Vec<&'d T>) -> Vec<&'d T> {
    let mut seen: rustc_hash::FxHashSet<*const T> = found.iter().map(|item| std::ptr::from_ref(*item)).collect();
    let mut done = 0;
    while let Some(&item) = found.get(done) {
        done += 1;
        found.extend(next(item).into_iter().filter(|new| seen.insert(*new)));
    }
    found
}
