//! The content model of one type, with its base, its groups and its substitution groups written out.

use super::Occurs;
use super::types::{self, Resolved};
use crate::source::QName;
use crate::source::limits::{SCHEMA_DEPTH, SCHEMA_PARTICLES};
use crate::wsdl::xsd::{Component, Derivation, ElementDeclaration, Namespaces, Particle, Term};
use crate::wsdl::{Definitions, Kind};

pub enum Content<'d> {
    Element(&'d ElementDeclaration),
    /// A reference to an element whose declaration is not at hand.
    Undeclared(&'d QName),
    Wildcard(&'d Namespaces),
    Sequence(Vec<Content<'d>>),
    Choice(Vec<Content<'d>>),
    Repeat(Occurs, Box<Content<'d>>),
}

/// What tests have shown about the children of one element.
#[derive(Debug, Default)]
pub struct Siblings<'a> {
    pub present: Vec<&'a QName>,
    pub absent: Vec<&'a QName>,
}

impl<'d> Content<'d> {
    pub fn of(definitions: &'d Definitions, types: &[Resolved<'d>]) -> Content<'d> {
        Expansion { definitions, sought: None, budget: SCHEMA_PARTICLES, groups: Vec::new() }.types(types, 0)
    }

    /// The same without the local elements of other names, which is all that one step needs and far cheaper.
    pub fn about(definitions: &'d Definitions, types: &[Resolved<'d>], name: &QName) -> Content<'d> {
        Expansion { definitions, sought: Some(name), budget: SCHEMA_PARTICLES, groups: Vec::new() }.types(types, 0)
    }

    fn is_nothing(&self) -> bool {
        matches!(self, Content::Sequence(parts) if parts.is_empty())
    }

    fn open() -> Content<'d> {
        Content::Repeat(Occurs::ANY, Box::new(Content::Wildcard(&Namespaces::All)))
    }

    fn one_of(mut alternatives: Vec<Content<'d>>) -> Content<'d> {
        if alternatives.len() == 1 { alternatives.swap_remove(0) } else { Content::Choice(alternatives) }
    }

    /// The elements and wildcards in it.
    pub fn leaves(&self) -> Vec<&Content<'d>> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(content) = pending.pop() {
            match content {
                Content::Sequence(parts) | Content::Choice(parts) => pending.extend(parts.iter().rev()),
                Content::Repeat(_, inner) => pending.push(inner),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    pub fn name(&self) -> Option<&'d QName> {
        match self {
            Content::Element(element) => Some(&element.name),
            Content::Undeclared(name) => Some(name),
            _ => None,
        }
    }

    /// How many of the leaves that `counts` picks a valid element has.
    pub fn count(&self, counts: &impl Fn(&Content) -> bool) -> Occurs {
        match self {
            Content::Sequence(parts) => parts.iter().fold(Occurs::NEVER, |sum, part| sum.plus(part.count(counts))),
            Content::Choice(parts) => {
                parts.iter().map(|part| part.count(counts)).reduce(Occurs::or).unwrap_or(Occurs::NEVER)
            }
            Content::Repeat(occurs, inner) => inner.count(counts).times(*occurs),
            leaf if counts(leaf) => Occurs::ONCE,
            _ => Occurs::NEVER,
        }
    }

    /// Whether a valid element can hold none of the names in `absent` and yet all in `present`. It errs towards yes.
    pub fn admits(&self, present: &[&QName], absent: &[&QName]) -> bool {
        self.can_lack(absent) && present.iter().all(|name| self.can_hold(name, absent))
    }

    fn can_lack(&self, absent: &[&QName]) -> bool {
        self.count(&|leaf| leaf.name().is_some_and(|name| absent.contains(&name))).min == 0
    }

    fn can_hold(&self, name: &QName, absent: &[&QName]) -> bool {
        match self {
            Content::Sequence(parts) => self.can_lack(absent) && parts.iter().any(|part| part.can_hold(name, absent)),
            Content::Choice(parts) => parts.iter().any(|part| part.can_hold(name, absent)),
            Content::Repeat(_, inner) => inner.can_hold(name, absent),
            Content::Wildcard(namespaces) => namespaces.admit(&name.namespace),
            leaf => leaf.name() == Some(name) && !absent.contains(&name),
        }
    }

    /// Whether that child is one of several alternatives.
    pub fn has_alternative_to(&self, name: &QName) -> bool {
        match self {
            Content::Sequence(parts) => parts.iter().any(|part| part.has_alternative_to(name)),
            Content::Choice(_) => self.leaves().iter().any(|leaf| leaf.name() == Some(name)),
            Content::Repeat(_, inner) => inner.has_alternative_to(name),
            _ => false,
        }
    }
}

/// What goes past the limits, as a type that extends itself does, is left open.
struct Expansion<'d, 's> {
    definitions: &'d Definitions,
    sought: Option<&'s QName>,
    budget: usize,
    /// The groups that are being written out. Within itself, a group that redefines means the original.
    groups: Vec<&'d QName>,
}

impl<'d> Expansion<'d, '_> {
    fn spend(&mut self, depth: usize) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0 && depth < SCHEMA_DEPTH
    }

    fn types(&mut self, types: &[Resolved<'d>], depth: usize) -> Content<'d> {
        Content::one_of(types.iter().map(|&resolved| self.of_type(resolved, depth)).collect())
    }

    fn of_type(&mut self, resolved: Resolved<'d>, depth: usize) -> Content<'d> {
        let defined = match resolved {
            Resolved::Defined(defined) if !defined.holds_text_only => defined,
            Resolved::Defined(_) | Resolved::BuiltIn(_) => return Content::Sequence(Vec::new()),
            Resolved::Open | Resolved::Missing => return Content::open(),
        };
        if !self.spend(depth) {
            return Content::open();
        }
        let bases = types::base_of(self.definitions, defined);
        let inherited = match defined.derivation {
            Derivation::Extension => Some(self.types(&bases, depth + 1)),
            Derivation::Restriction
                if defined.particle.is_none()
                    && (bases.contains(&Resolved::Open) || bases.contains(&Resolved::Missing)) =>
            {
                Some(Content::open())
            }
            Derivation::Restriction | Derivation::None => None,
        };
        let own = defined.particle.as_ref().map(|particle| self.particle(particle, depth + 1));
        Content::Sequence(inherited.into_iter().chain(own).collect())
    }

    fn particle(&mut self, particle: &'d Particle, depth: usize) -> Content<'d> {
        let is_other = matches!((&particle.term, self.sought), (Term::Local(element), Some(sought)) if element.name.local != sought.local);
        if particle.occurs.max == 0 || is_other {
            return Content::Sequence(Vec::new());
        }
        if !self.spend(depth) {
            return Content::open();
        }
        let content = match &particle.term {
            Term::Local(element) => Content::Element(element),
            Term::Global(name) => self.global(name),
            Term::Sequence(parts) => Content::Sequence(
                parts.iter().map(|part| self.particle(part, depth + 1)).filter(|part| !part.is_nothing()).collect(),
            ),
            Term::Choice(parts) => Content::one_of(parts.iter().map(|part| self.particle(part, depth + 1)).collect()),
            Term::Group(name) => self.group(name, depth + 1),
            Term::Wildcard(namespaces) => Content::Wildcard(namespaces),
        };
        if particle.occurs == Occurs::ONCE { content } else { Content::Repeat(particle.occurs, Box::new(content)) }
    }

    fn global(&mut self, name: &'d QName) -> Content<'d> {
        let heads = types::elements(self.definitions, name);
        if heads.is_empty() {
            return Content::Undeclared(name);
        }
        let mut members = types::with_substitutes(self.definitions, heads);
        self.budget = self.budget.saturating_sub(members.len());
        members.retain(|member| !member.is_abstract);
        // What stands in for an abstract head may be declared by whoever sends the message.
        if members.is_empty() {
            return Content::Wildcard(&Namespaces::All);
        }
        Content::one_of(members.into_iter().map(Content::Element).collect())
    }

    fn group(&mut self, name: &'d QName, depth: usize) -> Content<'d> {
        let versions = match self.groups.contains(&name) {
            true => self.definitions.originals(Kind::Group, name),
            false => self.definitions.versions(Kind::Group, name),
        };
        self.groups.push(name);
        let expand = |version: &'d Component| match version {
            Component::Group(particle) => self.particle(particle, depth),
            _ => Content::open(),
        };
        let alternatives: Vec<Content> = versions.into_iter().map(expand).collect();
        self.groups.pop();
        if alternatives.is_empty() { Content::open() } else { Content::one_of(alternatives) }
    }
}
