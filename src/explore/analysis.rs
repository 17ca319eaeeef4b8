//! The properties of section IV of the paper. What a search cannot decide is `None`.

use std::collections::BTreeSet;

use super::explorer::Explorer;
use super::graph::{StateId, Stop};
use super::limits::Limits;
use super::meter::Meter;
use super::search::Search;
use super::space::{LinkTuple, StateSpace};
use super::walk::Manner;
use crate::net::firing::{Atom, Fact, OMEGA};
use crate::net::{Constant, Net, Table, TransitionId, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Finite(u64),
    Omega,
}

/// How much of the graph is wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Depth {
    pub reduce: bool,
    /// Keep the edges, to list or draw them.
    pub keep_edges: bool,
}

pub struct Analysis {
    /// The configuration graph; of an unbounded net, the coverability graph.
    pub space: StateSpace,
    pub is_reduced: bool,
    pub is_unbounded: bool,
    /// The most tokens seen on each place: the declared ones, then those that firings made.
    pub peaks: Vec<(Constant, Bound)>,
    transitions: u32,
    /// Each constraint function that was seen, as the links in which it differs from the initial one.
    gammas: Table<Atom>,
}

pub fn analyze(net: &Net, limits: &Limits, depth: Depth) -> Analysis {
    let (explorer, mut meter) = (Explorer::new(net), Meter::new(limits));
    let search = Search { limits, reduce: depth.reduce, forget_links: false, disabled: &[] };
    let manner =
        Manner { is_reduced: depth.reduce, keeps_edges: depth.keep_edges, watches_growth: true, ..Manner::default() };
    // ω is dear, so it is only used once a plain search has proved the net unbounded.
    let plain = Some(explorer.walk(&search, &mut meter, manner)).filter(|space| space.stop != Some(Stop::Unbounded));
    let is_unbounded = plain.is_none();
    let space = plain.unwrap_or_else(|| explorer.cover(&search, &mut meter));
    let (peaks, gammas) = survey(net, &space);
    let transitions = net.transitions.len() as u32;
    Analysis { space, is_reduced: depth.reduce && !is_unbounded, is_unbounded, peaks, transitions, gammas }
}

impl Analysis {
    pub fn is_complete(&self) -> bool {
        self.space.stop.is_none()
    }

    /// Whether the search ended on a token count that 32 bits cannot hold.
    pub fn has_overflowed(&self) -> bool {
        matches!(self.space.stop, Some(Stop::Overflow(_)))
    }

    /// Whether the graph is finite and was explored to its end, so that its size and its terminals are known.
    pub fn is_counted(&self) -> bool {
        self.is_complete() && !self.is_unbounded
    }

    /// Whether no marking and no constraint function can have been missed.
    pub fn is_exhaustive(&self) -> bool {
        self.is_complete() && !self.is_reduced
    }

    pub fn peak(&self) -> Bound {
        self.peaks.iter().map(|&(_, peak)| peak).max().unwrap_or(Bound::Finite(0))
    }

    pub fn bounded(&self) -> Option<bool> {
        (self.is_unbounded || self.is_exhaustive()).then_some(!self.is_unbounded)
    }

    pub fn safe(&self) -> Option<bool> {
        let is_unsafe = self.is_unbounded || self.peak() > Bound::Finite(1);
        (is_unsafe || self.is_exhaustive()).then_some(!is_unsafe)
    }

    /// The transitions that can fire again whatever has happened: those that fire in every terminal component.
    pub fn live_transitions(&self) -> Option<Vec<TransitionId>> {
        let candidates = self.maybe_live();
        (self.is_counted() || candidates.is_empty()).then_some(candidates)
    }

    pub fn live(&self) -> Option<bool> {
        let may_be = self.maybe_live().len() == self.transitions as usize;
        (self.is_counted() || !may_be).then_some(may_be)
    }

    /// What is dead in a node with ω is dead in every configuration that the node stands for, so this holds for
    /// coverability graphs too.
    fn maybe_live(&self) -> Vec<TransitionId> {
        let mut live: Vec<_> = (0..self.transitions).map(TransitionId).collect();
        live.retain(|_| self.space.terminals().is_empty());
        for component in &self.space.record.components {
            live.retain(|transition| component.transitions.binary_search(transition).is_ok());
        }
        live
    }

    pub fn dead_transitions(&self) -> Option<Vec<TransitionId>> {
        let unfired: Vec<_> = (0..self.transitions).map(TransitionId).filter(|&id| !self.space.fired(id)).collect();
        (self.is_complete() || unfired.is_empty()).then_some(unfired)
    }

    pub fn links(&self) -> Option<LinkTuple> {
        self.is_complete().then(|| self.space.links())
    }

    /// The connectivity set, in the order in which the search met its members.
    pub fn connectivity(&self) -> Option<impl ExactSizeIterator<Item = BTreeSet<(Variable, Constant)>>> {
        let ground = self.space.states.ground();
        let initial: BTreeSet<_> = ground.initial_counts().filter_map(|(atom, _)| ground.link(atom)).collect();
        let gamma = move |id| &initial ^ &self.gammas.get(id).iter().filter_map(|&atom| ground.link(atom)).collect();
        self.is_exhaustive().then(|| (0..self.gammas.len() as u32).map(gamma))
    }
}

/// What an atom's count goes into.
#[derive(Clone, Copy)]
enum Tally {
    Tokens { place: usize, initial: i64 },
    Link,
    Made(usize),
}

/// Goes through the configurations for the peak of each place and for the constraint functions.
fn survey(net: &Net, space: &StateSpace) -> (Vec<(Constant, Bound)>, Table<Atom>) {
    let ground = space.states.ground();
    let mut starts = vec![0; net.constant_count()];
    let tally = |atom| match ground.fact(atom) {
        Fact::Token(place, _) => {
            starts[place.0 as usize] += i64::from(ground.initial(atom));
            Tally::Tokens { place: place.0 as usize, initial: ground.initial(atom).into() }
        }
        Fact::Link(..) => Tally::Link,
        Fact::Place(place) => Tally::Made(place.0 as usize),
    };
    let tallies: Vec<_> = ground.atoms().map(tally).collect();
    let (mut totals, mut peaks) = (starts.clone(), starts.clone());
    let mut is_made = vec![false; starts.len()];
    let (mut entries, mut gamma, mut gammas) = (Vec::new(), Vec::new(), Table::default());
    gammas.intern(&[]);
    for state in (0..space.configurations() as u32).map(StateId) {
        entries.clear();
        gamma.clear();
        space.states.differences(state, &mut entries);
        for &(atom, count) in &entries {
            match tallies[atom.0 as usize] {
                Tally::Tokens { place, .. } if count == OMEGA => peaks[place] = i64::MAX,
                Tally::Tokens { place, initial } => totals[place] += i64::from(count) - initial,
                Tally::Link => gamma.push(atom),
                Tally::Made(place) => is_made[place] = true,
            }
        }
        for &(atom, _) in &entries {
            if let Tally::Tokens { place, .. } = tallies[atom.0 as usize] {
                peaks[place] = peaks[place].max(std::mem::replace(&mut totals[place], starts[place]));
            }
        }
        // An unfinished search does not report the connectivity set, and may have no memory left for it.
        if !gamma.is_empty() && space.stop.is_none() {
            gamma.sort_unstable();
            gammas.intern(&gamma);
        }
    }
    let made = (0..).zip(is_made).filter(|&(_, is_made)| is_made).map(|(index, _)| Constant(index));
    let peak = |place: Constant| match peaks[place.0 as usize] {
        i64::MAX => (place, Bound::Omega),
        peak => (place, Bound::Finite(peak as u64)),
    };
    let declared = net.places.iter().map(|place| place.name).filter(|name| !net.complements.contains(name));
    (declared.chain(made).map(peak).collect(), gammas)
}
