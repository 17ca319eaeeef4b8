//! Schema components by name. A file's components are read when one of them is first asked for, and then shared.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Slot;
use super::xsd::{self, Component, ElementDeclaration};
use super::{Definition, Definitions, Document, Kind};
use crate::source::QName;

/// A file's components, for each namespace that it has been included into.
#[derive(Debug, Default)]
pub struct Components(Mutex<FxHashMap<String, Arc<[Component]>>>);

impl Document {
    fn components(&self, adopted: &str) -> Arc<[Component]> {
        let mut known = self.components.0.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || xsd::components(&self.file, &self.definitions, adopted).into();
        Arc::clone(known.entry(adopted.to_owned()).or_insert_with(read))
    }
}

#[derive(Debug, Default)]
pub struct SchemaIndex {
    members: Vec<MemberSchema>,
    /// The later definitions of a name, by its first.
    namesakes: FxHashMap<Slot, Vec<Slot>>,
    derived_types: FxHashMap<QName, Vec<Slot>>,
    substitutes: FxHashMap<QName, Vec<Slot>>,
}

#[derive(Debug)]
struct MemberSchema {
    adopted: String,
    components: OnceLock<Arc<[Component]>>,
}

impl SchemaIndex {
    pub(super) fn note_member(&mut self, adopted: &str) {
        self.members.push(MemberSchema { adopted: adopted.to_owned(), components: OnceLock::new() });
    }

    pub(super) fn note_namesake(&mut self, first: Slot, later: Slot) {
        self.namesakes.entry(first).or_default().push(later);
    }

    pub(super) fn note_parent(&mut self, definition: &Definition, name: &QName, slot: Slot, adopted: &str) {
        let Some(parent) = &definition.parent else { return };
        let parent = if parent.namespace.is_empty() { QName::new(adopted, &parent.local) } else { parent.clone() };
        let index = if definition.kind == Kind::Type { &mut self.derived_types } else { &mut self.substitutes };
        if parent != *name {
            index.entry(parent).or_default().push(slot);
        }
    }
}

impl Definitions {
    fn component(&self, (member, item): Slot) -> Option<&Component> {
        let MemberSchema { adopted, components } = &self.schemas.members[member];
        components.get_or_init(|| self.members()[member].document.components(adopted)).get(item)
    }

    /// The first declaration of that name, however doubtful.
    pub fn element(&self, name: &QName) -> Option<&ElementDeclaration> {
        let component = self.component(self.slot(Kind::Element, name)?)?;
        if let Component::Element(element) = component { Some(element) } else { None }
    }

    /// Every version of a component, since an engine may take any. None if the one that is deployed may be another.
    pub fn versions(&self, kind: Kind, name: &QName) -> Vec<&Component> {
        let redefined = self.versions_where(kind, name, true);
        if redefined.is_empty() { self.originals(kind, name) } else { redefined }
    }

    /// As [`Self::versions`], before any `redefine`.
    pub fn originals(&self, kind: Kind, name: &QName) -> Vec<&Component> {
        self.versions_where(kind, name, false)
    }

    fn versions_where(&self, kind: Kind, name: &QName, redefines: bool) -> Vec<&Component> {
        let Some(first) = self.slot(kind, name) else { return Vec::new() };
        let Some(namesakes) = self.schemas.namesakes.get(&first) else {
            let counts = self.at(first).redefines == redefines && !self.members()[first.0].is_doubtful;
            return counts.then(|| self.component(first)).flatten().into_iter().collect();
        };
        let all = std::iter::once(first).chain(namesakes.iter().copied());
        let mut slots: Vec<Slot> = all.filter(|&slot| self.at(slot).redefines == redefines).collect();
        if slots.iter().all(|&(member, _)| self.members()[member].is_doubtful) {
            return Vec::new();
        }
        let mut seen = FxHashSet::default();
        slots.retain(|&slot| seen.insert((self.at(slot).fingerprint, self.at(slot).qualifies_locals)));
        slots.into_iter().filter_map(|slot| self.component(slot)).collect()
    }

    /// The types that extend or restrict that type directly.
    pub fn derived_types(&self, base: &QName) -> impl Iterator<Item = &xsd::Type> {
        let slots = self.schemas.derived_types.get(base).into_iter().flatten();
        slots.filter_map(|&slot| if let Component::Type(found) = self.component(slot)? { Some(found) } else { None })
    }

    /// The elements that name that one as the head of their substitution group.
    pub fn substitutes(&self, head: &QName) -> impl Iterator<Item = &ElementDeclaration> {
        let slots = self.schemas.substitutes.get(head).into_iter().flatten();
        slots.filter_map(|&slot| if let Component::Element(found) = self.component(slot)? { Some(found) } else { None })
    }
}
