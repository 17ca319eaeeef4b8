//! The full state space of a net whose unfolding is small: a configuration is a few machine words.

mod packing;
mod set;

use std::sync::Arc;

use super::graph::{Configurations, Edge, Entry, Graph, StateId, Stop};
use super::limits::Limit;
use super::meter::Meter;
use crate::net::firing::{Atom, Ground};
use packing::Code;
pub use packing::{MAX_EVENTS, Packing};
use set::{StateSet, hash};

pub struct Packed {
    ground: Arc<Ground>,
    code: Code,
    states: StateSet,
    /// The bits that some edge has raised, and those that one has lowered.
    raised: Vec<u64>,
    lowered: Vec<u64>,
    /// For the configuration being expanded: its enabled moves, their targets end to end, and the targets' hashes.
    moves: Vec<u32>,
    targets: Vec<u64>,
    hashes: Vec<u64>,
}

impl Packed {
    pub fn new(packing: &Packing) -> Option<Self> {
        let code = Code::new(packing)?;
        Some(Packed {
            ground: Arc::clone(&packing.ground),
            states: StateSet::new(&code.initial),
            raised: vec![0; code.words],
            lowered: vec![0; code.words],
            code,
            moves: Vec::new(),
            targets: Vec::new(),
            hashes: Vec::new(),
        })
    }

    fn find_targets(&mut self, state: StateId) -> Result<(), Stop> {
        let Packed { code, raised, lowered, moves, targets, .. } = self;
        let source = self.states.get(state);
        code.sift(source, moves);
        targets.resize(moves.len() * code.words, 0);
        for (&index, target) in moves.iter().zip(targets.chunks_exact_mut(code.words)) {
            if let Some(full) = code.overflows.get(index).iter().find(|test| test.holds(source)) {
                return Err(Stop::Overflow(full.atom));
            }
            for (word, update) in code.updates.get(index).iter().enumerate() {
                let (old, new) = (source[word], update.applied_to(source[word]));
                target[word] = new;
                raised[word] |= new & !old;
                lowered[word] |= old & !new;
            }
        }
        Ok(())
    }
}

impl Configurations for Packed {
    fn ground(&self) -> &Ground {
        &self.ground
    }

    fn len(&self) -> usize {
        self.states.len()
    }

    fn differences(&self, state: StateId, entries: &mut Vec<Entry>) {
        let state = self.states.get(state);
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
        self.find_targets(state)?;
        let targets = || self.targets.chunks_exact(self.code.words);
        self.hashes.clear();
        self.hashes.extend(targets().map(hash));
        self.states.prefetch(&self.hashes);
        for ((&index, target), &hash) in self.moves.iter().zip(targets()).zip(&self.hashes) {
            let (event, transition) = self.code.moves[index as usize];
            let target = self.states.intern(target, hash, meter.max_states()).ok_or(Limit::States)?;
            edges.push(Edge { event, transition, target });
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.states.bytes() + self.code.bytes()
    }
}
