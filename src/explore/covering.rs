//! Configurations that cover their ancestors: the same γ and place set, no token fewer, and some token more.

use std::collections::BTreeMap;

use super::graph::{Configurations, StateId};
use super::record::Record;
use super::store::{Edit, Store};
use crate::net::firing::{Atom, Ground, Machine, OMEGA};

/// An atom's count in an ancestor and in its descendant.
type Counts = BTreeMap<Atom, (u32, u32)>;

fn covers(ground: &Ground, counts: &Counts) -> bool {
    counts.iter().all(|(&atom, (old, new))| old == new || (old < new && ground.place(atom).is_some()))
}

/// Whether the run to `state` proves that the net is unbounded.
pub fn covers_ancestor(states: &dyn Configurations, record: &Record, state: StateId) -> bool {
    let ground = states.ground();
    let (mut own, mut other, mut growth) = (Vec::new(), Vec::new(), 0i64);
    states.differences(state, &mut own);
    record.trail(state).any(|arrival| {
        growth = growth.saturating_add(ground.growth(arrival.event));
        if growth <= 0 {
            return false;
        }
        other.clear();
        states.differences(arrival.source, &mut other);
        let mut counts: Counts = own.iter().map(|&(atom, count)| (atom, (ground.initial(atom), count))).collect();
        other.iter().for_each(|&(atom, count)| counts.entry(atom).or_insert((count, ground.initial(atom))).0 = count);
        covers(ground, &counts)
    })
}

/// Karp and Miller's step: what grew since a covered ancestor can grow at will, and becomes ω.
#[derive(Default)]
pub struct Covering {
    /// Of each configuration but the initial one.
    parents: Vec<StateId>,
}

impl Covering {
    pub fn note(&mut self, source: StateId, target: StateId) {
        if target.index() > self.parents.len() {
            self.parents.push(source);
        }
    }

    /// Adds ω to the edits that lead from `current`, which the machine holds, to a successor.
    pub fn accelerate(&self, machine: &Machine, store: &mut Store, current: StateId, edits: &mut Vec<Edit>) {
        let ground = &machine.ground;
        let mut successor: BTreeMap<_, _> =
            edits.iter().map(|it| (it.atom, it.count.unwrap_or(ground.initial(it.atom)))).collect();
        let mut counts: Counts = successor.iter().map(|(&atom, &count)| (atom, (machine.count(atom), count))).collect();
        let mut ancestor = current;
        loop {
            if covers(ground, &counts) {
                for (&atom, (_, new)) in counts.iter_mut().filter(|(_, (old, new))| old < new) {
                    *new = OMEGA;
                    successor.insert(atom, OMEGA);
                }
            }
            let Some(parent) = ancestor.index().checked_sub(1).map(|index| self.parents[index]) else { break };
            store.travel(ancestor, parent, &mut |atom, count| {
                counts.entry(atom).or_insert((0, machine.count(atom))).0 = count.unwrap_or(ground.initial(atom));
            });
            ancestor = parent;
        }
        edits.clear();
        edits.extend(
            successor
                .into_iter()
                .map(|(atom, count)| Edit::new(atom, ground.initial(atom), machine.count(atom), count)),
        );
    }
}
