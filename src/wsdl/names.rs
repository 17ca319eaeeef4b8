//! Which definition counts for each name. It keeps no names, since a batch has one of these for every process.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::definitions::Slot;
use super::{Kind, Member};
use crate::source::QName;

#[derive(Debug, Default)]
pub struct NameTable {
    by_kind: FxHashMap<Kind, HashTable<Slot>>,
    /// The names of the definitions that have taken their includer's namespace.
    adopted: FxHashMap<Slot, QName>,
}

fn name_at<'a>(adopted: &'a FxHashMap<Slot, QName>, members: &'a [Member], (member, item): Slot) -> &'a QName {
    let own = &members[member].document.definitions[item].name;
    if own.namespace.is_empty() { adopted.get(&(member, item)).unwrap_or(own) } else { own }
}

impl NameTable {
    pub fn adopt(&mut self, slot: Slot, name: QName) {
        self.adopted.insert(slot, name);
    }

    pub fn name<'a>(&'a self, members: &'a [Member], slot: Slot) -> &'a QName {
        name_at(&self.adopted, members, slot)
    }

    pub fn get(&self, members: &[Member], kind: Kind, name: &QName) -> Option<Slot> {
        let table = self.by_kind.get(&kind)?;
        table.find(FxBuildHasher.hash_one(name), |&slot| self.name(members, slot) == name).copied()
    }

    /// The slot that counts for the name of that one, which is that one unless there was another.
    pub fn counting(&mut self, members: &[Member], kind: Kind, slot: Slot) -> &mut Slot {
        let name = |&slot: &Slot| name_at(&self.adopted, members, slot);
        let hash = |slot: &Slot| FxBuildHasher.hash_one(name(slot));
        let table = self.by_kind.entry(kind).or_default();
        table.entry(hash(&slot), |other| name(other) == name(&slot), hash).or_insert(slot).into_mut()
    }

    pub fn remove(&mut self, members: &[Member], kind: Kind, name: &QName) {
        let table = self.by_kind.entry(kind).or_default();
        table.retain(|&mut slot| name_at(&self.adopted, members, slot) != name);
    }

    pub fn names<'a>(&'a self, members: &'a [Member], kind: Kind) -> impl Iterator<Item = &'a QName> {
        self.by_kind.get(&kind).into_iter().flatten().map(|&slot| self.name(members, slot))
    }
}
