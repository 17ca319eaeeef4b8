//! The full state space of a net whose unfolding is small: a configuration is a few machine words.

mod packing;

use std::sync::Arc;

use hashbrown::HashTable;

use super::graph::{Configurations, Edge, Entry, Graph, StateId, Stop};
use super::limits::Limit;
use super::meter::Meter;
use crate::net::firing::{Atom, Ground};
use packing::Code;
pub use packing::{MAX_EVENTS, Packing};

pub struct Packed {
    ground: Arc<Ground>,
    code: Code,
    /// The configurations, one after the other.
    arena: Vec<u64>,
    index: HashTable<u32>,
    /// The bits that some edge has raised, and those that one has lowered.
    raised: Vec<u64>,
    lowered: Vec<u64>,
    source: Vec<u64>,
    target: Vec<u64>,
    allowed: Vec<u64>,
}

impl Packed {
    pub fn new(packing: &Packing) -> Option<Self> {
        let code = Code::new(packing)?;
        let mut index = HashTable::new();
        index.insert_unique(hash(&code.initial), 0, |_| 0);
        let zeros = vec![0; code.words];
        Some(Packed {
            ground: Arc::clone(&packing.ground),
            arena: code.initial.clone(),
            code,
            index,
            raised: zeros.clone(),
            lowered: zeros.clone(),
            source: zeros.clone(),
            target: zeros,
            allowed: Vec::new(),
        })
    }

    fn store_target(&mut self, max_states: usize) -> Result<StateId, Limit> {
        let Packed { arena, index, target, .. } = self;
        let words = target.len();
        let code = hash(target);
        let is_target = |&id: &u32| arena[id as usize * words..][..words].iter().zip(&*target).all(|(a, b)| a == b);
        if let Some(&id) = index.find(code, is_target) {
            return Ok(StateId(id));
        }
        let id = index.len() as u32;
        if index.len() >= max_states {
            return Err(Limit::States);
        }
        arena.extend_from_slice(target);
        index.insert_unique(code, id, |&id| hash(&arena[id as usize * words..][..words]));
        Ok(StateId(id))
    }
}

fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}

/// The positions of the bits that are set.
fn ones(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Configurations for Packed {
    fn ground(&self) -> &Ground {
        &self.ground
    }

    fn len(&self) -> usize {
        self.index.len()
    }

    fn differences(&self, state: StateId, entries: &mut Vec<Entry>) {
        let state = &self.arena[state.index() * self.code.words..][..self.code.words];
        for (index, (word, initial)) in state.iter().zip(&self.code.initial).enumerate() {
            let mut changed = word ^ initial;
            while changed != 0 {
                let atom = self.code.owners[index * 64 + changed.trailing_zeros() as usize];
                let field = self.code.fields[atom.0 as usize];
                entries.push((atom, field.read(state)));
                changed &= !field.mask;
            }
        }
    }

    fn switched(&self, link: Atom) -> (bool, bool) {
        let field = self.code.fields[link.0 as usize];
        (field.read(&self.raised) > 0, field.read(&self.lowered) > 0)
    }
}

impl Graph for Packed {
    fn expand(&mut self, state: StateId, edges: &mut Vec<Edge>, meter: &mut Meter) -> Result<(), Stop> {
        let words = self.code.words;
        self.source.copy_from_slice(&self.arena[state.index() * words..][..words]);
        self.code.sift(&self.source, &mut self.allowed);
        for block in 0..self.allowed.len() {
            for index in ones(self.allowed[block]).map(|bit| (block * 64 + bit) as u32) {
                let Packed { code, source, target, .. } = self;
                if !code.wide_needs.get(index).iter().all(|test| test.holds(source)) {
                    continue;
                }
                if let Some(full) = code.overflows.get(index).iter().find(|test| test.holds(source)) {
                    return Err(Stop::Overflow(full.atom));
                }
                target.copy_from_slice(source);
                for update in code.updates.get(index) {
                    let (old, new) = (source[update.word], update.applied_to(source[update.word]));
                    target[update.word] = new;
                    self.raised[update.word] |= new & !old;
                    self.lowered[update.word] |= old & !new;
                }
                let (event, transition) = code.moves[index as usize];
                edges.push(Edge { event, transition, target: self.store_target(meter.max_states())? });
            }
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.arena[..]) + self.index.allocation_size() + self.code.bytes()
    }
}
