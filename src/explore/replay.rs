//! Single runs: checking them, watching them and cutting them down.

use std::sync::Arc;

use crate::net::Constant;
use crate::net::firing::{Atom, Change, Event, Fact, Firing, Ground, Program};

/// A configuration in the course of a run.
pub struct View {
    ground: Ground,
    counts: Vec<u32>,
    /// The tokens on each place.
    by_place: Vec<Vec<Atom>>,
}

impl View {
    /// The distinct tokens on a place, sorted, each with its count.
    pub fn tokens(&self, place: Constant) -> Vec<(Vec<Constant>, u32)> {
        let token = |&atom: &Atom| match self.ground.fact(atom) {
            Fact::Token(_, token) => Some((token, self.count(atom))),
            Fact::Link(..) | Fact::Place(_) => None,
        };
        let mut tokens: Vec<_> = self.by_place.get(place.0 as usize).into_iter().flatten().filter_map(token).collect();
        tokens.sort_unstable();
        tokens
    }

    fn count(&self, atom: Atom) -> u32 {
        self.counts.get(atom.0 as usize).copied().unwrap_or(0)
    }

    fn set(&mut self, atom: Atom, count: u32) {
        if self.counts.len() <= atom.0 as usize {
            self.counts.resize(self.ground.atom_count(), 0);
        }
        let before = std::mem::replace(&mut self.counts[atom.0 as usize], count);
        if (before == 0) != (count == 0)
            && let Some(place) = self.ground.place(atom)
        {
            let tokens = &mut self.by_place[place.0 as usize];
            if count > 0 { tokens.push(atom) } else { tokens.retain(|&it| it != atom) }
        }
    }
}

/// Plays runs from the initial configuration and undoes them, so that no run pays for the size of the net.
pub struct Player {
    view: View,
    events: Vec<Event>,
    /// For each effect of each of `events`, the count that it met.
    log: Vec<(Atom, u32)>,
    /// For each atom, how much of it the firings that `shorten` has kept still need. All 0 between two calls.
    demands: Vec<i64>,
}

impl Player {
    pub fn new(program: &Arc<Program>) -> Self {
        let mut view = View {
            ground: Ground::new(Arc::clone(program)),
            counts: vec![],
            by_place: vec![Vec::new(); program.constant_count()],
        };
        view.ground.atoms().for_each(|atom| view.set(atom, view.ground.initial(atom)));
        Player { view, events: Vec::new(), log: Vec::new(), demands: Vec::new() }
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
        let demands = &mut self.demands;
        demands.resize(self.view.ground.atom_count(), 0);
        let (mut log, mut kept) = (&self.log[..], Vec::new());
        for (firing, &event) in run.iter().zip(&self.events).rev() {
            let effects = self.view.ground.effects(event);
            let (earlier, met) = log.split_at(log.len() - effects.len());
            log = earlier;
            let supplies = met.iter().any(|&(atom, count)| demands[atom.0 as usize] > i64::from(count));
            if !supplies && !kept.is_empty() {
                continue;
            }
            for effect in effects {
                let demand = &mut demands[effect.atom.0 as usize];
                let left = if let Change::By(delta) = effect.change { *demand - delta } else { 0 };
                *demand = left.max(i64::from(effect.need));
            }
            kept.push(firing.clone());
        }
        self.log.iter().for_each(|(atom, _)| demands[atom.0 as usize] = 0);
        kept.reverse();
        kept
    }
}
