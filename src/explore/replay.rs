//! Single runs: checking them, watching them and cutting them down.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::net::Constant;
use crate::net::firing::{Atom, Change, Event, Fact, Firing, Ground, Program};

/// A configuration in the course of a run.
pub struct View {
    ground: Ground,
    counts: Vec<u32>,
    /// The tokens on each place.
    by_place: FxHashMap<Constant, Vec<Atom>>,
}

impl View {
    /// The distinct tokens on a place, sorted, each with its count.
    pub fn tokens(&self, place: Constant) -> Vec<(Vec<Constant>, u32)> {
        let token = |&atom: &Atom| match self.ground.fact(atom) {
            Fact::Token(_, token) => Some((token, self.count(atom))),
            Fact::Link(..) | Fact::Place(_) => None,
        };
        let mut tokens: Vec<_> = self.by_place.get(&place).into_iter().flatten().filter_map(token).collect();
        tokens.sort_unstable();
        tokens
    }

    fn count(&self, atom: Atom) -> u32 {
        self.counts.get(atom.0 as usize).copied().unwrap_or(0)
    }

    fn set(&mut self, atom: Atom, count: u32) {
        self.counts.resize(self.ground.atom_count(), 0);
        let before = std::mem::replace(&mut self.counts[atom.0 as usize], count);
        match self.ground.place(atom) {
            Some(place) if before == 0 && count > 0 => self.by_place.entry(place).or_default().push(atom),
            Some(place) if before > 0 && count == 0 => self.by_place.entry(place).or_default().retain(|&it| it != atom),
            _ => {}
        }
    }
}

/// Plays runs from the initial configuration and undoes them, so that no run pays for the size of the net.
pub struct Player {
    view: View,
    events: Vec<Event>,
    /// For each effect of each of `events`, the count that it met.
    log: Vec<(Atom, u32)>,
}

impl Player {
    pub fn new(program: &Arc<Program>) -> Self {
        let mut view =
            View { ground: Ground::new(Arc::clone(program)), counts: vec![], by_place: FxHashMap::default() };
        view.ground.atoms().for_each(|atom| view.set(atom, view.ground.initial(atom)));
        Player { view, events: Vec::new(), log: Vec::new() }
    }

    pub fn replay(&mut self, run: &[Firing], watch: &mut impl FnMut(usize, &View)) -> bool {
        self.events.clear();
        self.log.drain(..).rev().for_each(|(atom, count)| self.view.set(atom, count));
        run.iter().enumerate().all(|(index, firing)| self.fire(firing).map(|()| watch(index, &self.view)).is_some())
    }

    fn fire(&mut self, firing: &Firing) -> Option<()> {
        let event = self.view.ground.event_of(firing)?;
        for index in 0..self.view.ground.effects(event).len() {
            let effect = self.view.ground.effects(event)[index];
            let before = Some(self.view.count(effect.atom)).filter(|&count| count >= effect.need)?;
            self.log.push((effect.atom, before));
            self.view.set(effect.atom, effect.applied_to(before)?);
        }
        self.events.push(event);
        Some(())
    }

    /// Goes back through the run with what the firings kept so far demand, and keeps those that had to supply it.
    pub fn shorten(&mut self, run: &[Firing]) -> Vec<Firing> {
        if !self.replay(run, &mut |_, _| {}) {
            return run.to_vec();
        }
        let mut demands = FxHashMap::<Atom, i64>::default();
        let (mut log, mut kept) = (&self.log[..], Vec::new());
        for (firing, &event) in run.iter().zip(&self.events).rev() {
            let effects = self.view.ground.effects(event);
            let (earlier, met) = log.split_at(log.len() - effects.len());
            log = earlier;
            let supplies = met.iter().any(|(atom, count)| demands.get(atom).is_some_and(|&it| it > i64::from(*count)));
            if !supplies && !kept.is_empty() {
                continue;
            }
            for effect in effects {
                let demand = demands.entry(effect.atom).or_default();
                let left = if let Change::By(delta) = effect.change { *demand - delta } else { 0 };
                *demand = left.max(i64::from(effect.need));
            }
            kept.push(firing.clone());
        }
        kept.reverse();
        kept
    }
}
