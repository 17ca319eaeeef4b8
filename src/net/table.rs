//! Many short slices in one allocation.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Slices numbered in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    items: Vec<T>,
    bounds: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists, and keeps the order within each.
    pub fn grouped(count: usize, pairs: &[(u32, T)]) -> Self {
        let mut bounds = vec![0; count + 1];
        pairs.iter().for_each(|&(list, _)| bounds[list as usize] += 1);
        (1..=count).for_each(|list| bounds[list] += bounds[list - 1]);
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(list, item) in pairs.iter().rev() {
            bounds[list as usize] -= 1;
            items[bounds[list as usize]] = item;
        }
        Lists { items, bounds }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> u32 {
        self.items.extend(list);
        self.bounds.push(self.items.len());
        self.len() as u32 - 1
    }

    pub fn get(&self, list: u32) -> &[T] {
        &self.items[self.bounds[list as usize]..self.bounds[list as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.bounds[..])
    }
}

/// Slices that are each stored once, and compared in full.
#[derive(Clone, Debug)]
pub struct Table<T> {
    lists: Lists<T>,
    index: HashTable<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { lists: Lists::default(), index: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Table<T> {
    pub fn find(&self, key: &[T]) -> Option<u32> {
        self.index.find(FxBuildHasher.hash_one(key), |&id| self.lists.get(id) == key).copied()
    }

    /// The number of `key`; a new key gets the next one.
    pub fn intern(&mut self, key: &[T]) -> u32 {
        let Table { lists, index } = self;
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&id) = index.find(hash, |&id| lists.get(id) == key) {
            return id;
        }
        // Reading the keys in their own order is far quicker than in that of the table, as growing it would.
        if index.len() == index.capacity() {
            let capacity = index.capacity() + 1;
            *index = HashTable::new();
            index.reserve(capacity, |_| 0);
            for id in 0..lists.len() as u32 {
                index.insert_unique(FxBuildHasher.hash_one(lists.get(id)), id, |&id| {
                    FxBuildHasher.hash_one(lists.get(id))
                });
            }
        }
        let id = lists.push(key.iter().copied());
        index.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(lists.get(id)));
        id
    }

    pub fn get(&self, id: u32) -> &[T] {
        self.lists.get(id)
    }

    pub fn len(&self) -> usize {
        self.lists.len()
    }

    pub fn bytes(&self) -> usize {
        self.lists.bytes() + self.index.allocation_size()
    }
}
