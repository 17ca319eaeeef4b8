//! A set of configurations that all have the same number of words.
//!
//! Nearly all the time of a large search goes into waiting for memory. This table exists, where a stock one would
//! serve otherwise, because it lets the look-ups for all the successors of a configuration wait at once.

use std::hint::black_box;

use crate::explore::graph::StateId;

const EMPTY: u32 = 0;

pub struct StateSet {
    words: usize,
    len: usize,
    arena: Vec<u64>,
    /// Open addressing. The bits that a position would take hold a number plus one, and the others a part of its hash.
    slots: Vec<u32>,
}

pub fn hash(state: &[u64]) -> u64 {
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    mix(state.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| mix(hash ^ word)))
}

impl StateSet {
    pub fn new(initial: &[u64]) -> Self {
        let mut set = StateSet { words: initial.len(), len: 1, arena: initial.to_vec(), slots: Vec::new() };
        set.rebuild(1 << 10);
        set
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, state: StateId) -> &[u64] {
        &self.arena[state.index() * self.words..][..self.words]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arena[..]) + size_of_val(&self.slots[..])
    }

    /// Brings into the cache what look-ups of these hashes will read. No load here depends on one for another hash.
    pub fn prefetch(&self, hashes: &[u64]) {
        let mask = self.slots.len() - 1;
        let first_word = |&hash: &u64| {
            let slot = self.slots[hash as usize & mask];
            // Without a branch, which would have to wait for the slot.
            let number = (slot as usize & mask) * usize::from(slot & !(mask as u32) == self.tag(hash));
            self.arena[number.saturating_sub(1) * self.words]
        };
        black_box(hashes.iter().map(first_word).fold(0, |all, word| all ^ word));
    }

    /// The number of a configuration. `None` if it is new and there are `limit` already.
    pub fn intern(&mut self, state: &[u64], hash: u64, limit: usize) -> Option<StateId> {
        let (mask, tag) = (self.slots.len() - 1, self.tag(hash));
        let mut position = hash as usize & mask;
        while self.slots[position] != EMPTY {
            let slot = self.slots[position];
            let found = StateId((slot & mask as u32) - 1);
            if slot & !(mask as u32) == tag && self.get(found).iter().zip(state).all(|(a, b)| a == b) {
                return Some(found);
            }
            position = (position + 1) & mask;
        }
        if self.len >= limit {
            return None;
        }
        self.arena.extend(state.iter().copied());
        self.len += 1;
        self.slots[position] = tag | self.len as u32;
        if self.len > self.slots.len() / 2 {
            self.rebuild(2 * self.slots.len());
        }
        Some(StateId(self.len as u32 - 1))
    }

    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !((self.slots.len() - 1) as u32)
    }

    fn rebuild(&mut self, size: usize) {
        // The arena has all that is needed, so the old table goes before the new one comes.
        self.slots = Vec::new();
        self.slots.resize(size, EMPTY);
        for (number, state) in (1..).zip(self.arena.chunks_exact(self.words)) {
            let hash = hash(state);
            let mut position = hash as usize & (size - 1);
            while self.slots[position] != EMPTY {
                position = (position + 1) & (size - 1);
            }
            self.slots[position] = self.tag(hash) | number;
        }
    }
}
