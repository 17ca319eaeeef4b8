//! A map for a handful of entries, which is far cheaper to copy and to hash than a tree.

/// Sorted by key, so that equal maps are equal lists.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Table<K, V>(pub Vec<(K, V)>);

impl<K: Ord + Copy, V> Table<K, V> {
    pub fn new() -> Self {
        Table(Vec::new())
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.iter().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.iter_mut().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    pub fn insert(&mut self, key: K, value: V) {
        match self.0.binary_search_by_key(&key, |(known, _)| *known) {
            Ok(position) => self.0[position].1 = value,
            Err(position) => self.0.insert(position, (key, value)),
        }
    }

    pub fn remove(&mut self, key: &K) {
        self.0.retain(|(known, _)| known != key);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
