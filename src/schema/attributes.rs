//! The attributes of one type, with those of its base and its groups.

use super::Occurs;
use super::types::{self, Resolved};
use crate::source::QName;
use crate::source::limits::{SCHEMA_DEPTH, SCHEMA_PARTICLES};
use crate::wsdl::xsd::{AttributeUse, Component, Derivation, TypeUse};
use crate::wsdl::{Definitions, Kind};

pub struct Attribute<'d> {
    pub name: &'d QName,
    pub occurs: Occurs,
    of_type: Option<&'d TypeUse>,
}

impl<'d> Attribute<'d> {
    pub fn types(&self, definitions: &'d Definitions) -> Vec<Resolved<'d>> {
        let global = || match definitions.versions(Kind::Attribute, self.name)[..] {
            [Component::Attribute(of_type)] => Some(of_type),
            _ => None,
        };
        self.of_type.or_else(global).map_or(vec![Resolved::Open], |of_type| types::used(definitions, of_type))
    }
}

#[derive(Default)]
pub struct Attributes<'d> {
    /// Of two with one name, the first counts: a restriction's comes before its base's.
    pub declared: Vec<Attribute<'d>>,
    pub is_open: bool,
    visits: usize,
}

impl<'d> Attributes<'d> {
    pub fn of(definitions: &'d Definitions, resolved: Resolved<'d>) -> Self {
        let mut attributes = Attributes::default();
        attributes.add_type(definitions, resolved, 0);
        attributes
    }

    fn is_spent(&mut self, depth: usize) -> bool {
        self.visits += 1;
        let is_spent = depth >= SCHEMA_DEPTH || self.visits > SCHEMA_PARTICLES;
        self.is_open |= is_spent;
        is_spent
    }

    fn add_type(&mut self, definitions: &'d Definitions, resolved: Resolved<'d>, depth: usize) {
        self.is_open |= matches!(resolved, Resolved::Open | Resolved::Missing);
        let Resolved::Defined(defined) = resolved else { return };
        self.add_uses(definitions, &defined.attributes, depth);
        if defined.derivation != Derivation::None && !self.is_spent(depth) {
            types::base_of(definitions, defined)
                .into_iter()
                .for_each(|base| self.add_type(definitions, base, depth + 1));
        }
    }

    fn add_uses(&mut self, definitions: &'d Definitions, uses: &'d [AttributeUse], depth: usize) {
        for used in uses {
            match used {
                _ if self.is_spent(depth) => return,
                AttributeUse::One { name, occurs, of_type } => {
                    self.declared.push(Attribute { name, occurs: *occurs, of_type: of_type.as_ref() });
                }
                AttributeUse::Wildcard => self.is_open = true,
                AttributeUse::Group(name) => match definitions.versions(Kind::AttributeGroup, name)[..] {
                    [Component::AttributeGroup(inner)] => self.add_uses(definitions, inner, depth + 1),
                    _ => self.is_open = true,
                },
            }
        }
    }
}
