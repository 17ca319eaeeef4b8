//! The result of a search.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Configurations, Entry, StateId, Stop};
use super::limits::Limit;
use super::record::{Arrival, Record, TerminalComponent};
use crate::net::firing::{Fact, Firing};
use crate::net::{Constant, TransitionId, Variable};

/// The paper's C-set, B-set and A-set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkTuple {
    pub created: BTreeSet<(Variable, Constant)>,
    pub broken: BTreeSet<(Variable, Constant)>,
    pub kept: BTreeSet<(Variable, Constant)>,
}

/// A place, a token on it, and how many of that token.
pub type Holding = (Constant, Vec<Constant>, u32);

/// A configuration in full, each part sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Configuration {
    /// The count [`crate::net::firing::OMEGA`] stands for ω.
    pub marking: Vec<Holding>,
    pub gamma: Vec<(Variable, Constant)>,
    /// The places that firings have made.
    pub made: Vec<Constant>,
}

pub struct StateSpace {
    pub(super) states: Box<dyn Configurations>,
    pub(super) record: Record,
    pub(super) stop: Option<Stop>,
}

impl StateSpace {
    pub fn stopped(&self) -> Option<Limit> {
        self.stop.map(|stop| match stop {
            Stop::Limit(limit) => limit,
            // The last two never end a search: it starts again in another way.
            Stop::Overflow(_) | Stop::Unbounded | Stop::Outgrown => Limit::Memory,
        })
    }

    pub fn configurations(&self) -> usize {
        self.states.len()
    }

    pub fn fired(&self, transition: TransitionId) -> bool {
        self.record.first_firings[transition.0 as usize].is_some()
    }

    /// For each transition, whether [`Self::run_through`] gives a run that has none of the excluded ones.
    pub fn fired_without(&self, is_excluded: impl Fn(TransitionId) -> bool) -> Vec<bool> {
        let keeps_clear = |is_clear: &[bool], arrival: &Arrival| {
            is_clear[arrival.source.index()] && !is_excluded(self.states.ground().transition(arrival.event))
        };
        let mut is_clear = vec![true];
        for arrival in &self.record.arrivals {
            is_clear.push(keeps_clear(&is_clear, arrival));
        }
        self.record.first_firings.iter().map(|first| first.is_some_and(|last| keeps_clear(&is_clear, &last))).collect()
    }

    /// A shortest run in the explored graph whose last firing is of this transition.
    pub fn run_through(&self, transition: TransitionId) -> Option<Vec<Firing>> {
        let last = self.record.first_firings[transition.0 as usize]?;
        let mut run = self.run_to(last.source);
        run.push(self.states.ground().firing(last.event));
        Some(run)
    }

    pub fn run_to(&self, state: StateId) -> Vec<Firing> {
        let mut run: Vec<_> =
            self.record.trail(state).map(|arrival| self.states.ground().firing(arrival.event)).collect();
        run.reverse();
        run
    }

    /// The length of [`Self::run_to`].
    pub fn distance(&self, state: StateId) -> usize {
        self.record.trail(state).count()
    }

    /// The configurations that enable nothing, nearest first.
    pub fn terminals(&self) -> &[StateId] {
        &self.record.terminals
    }

    /// Never one that a limit merely cut off.
    pub fn terminal_components(&self) -> Vec<TerminalComponent> {
        self.record.components.clone()
    }

    /// Every token, sorted. Its cost grows with the initial marking; that of [`Self::gains`] does not.
    pub fn marking(&self, state: StateId) -> Vec<Holding> {
        self.configuration(state).marking
    }

    pub fn configuration(&self, state: StateId) -> Configuration {
        let mut counts: BTreeMap<_, _> = self.states.ground().initial_counts().collect();
        counts.extend(self.differences(state));
        self.spelt(counts.into_iter().filter(|&(_, count)| count > 0))
    }

    /// The edges of a configuration, each with whether the search first reached its target by it. Empty unless the
    /// search kept its edges.
    pub fn edges_from(&self, source: StateId) -> impl Iterator<Item = (Firing, StateId, bool)> {
        self.record.edges.iter().flat_map(move |edges| edges.from(source)).map(move |edge| {
            let is_first =
                self.record.arrival(edge.target).is_some_and(|it| (it.source, it.event) == (source, edge.event));
            (self.states.ground().firing(edge.event), edge.target, is_first)
        })
    }

    pub fn edge_count(&self) -> u64 {
        self.record.edge_count
    }

    /// False for a configuration whose successors a limit has cut off.
    pub fn is_expanded(&self, state: StateId) -> bool {
        state.index() < self.record.lowest.len()
    }

    /// The tokens of which there are more than at the start, sorted, each with its full count.
    pub fn gains(&self, state: StateId) -> Vec<Holding> {
        let mut entries = self.differences(state);
        entries.retain(|&(atom, count)| count > self.states.ground().initial(atom));
        self.spelt(entries).marking
    }

    pub fn links(&self) -> LinkTuple {
        let (ground, mut links) = (self.states.ground(), LinkTuple::default());
        for (atom, link) in ground.atoms().filter_map(|atom| Some((atom, ground.link(atom)?))) {
            let (is_created, is_broken) = self.states.switched(atom);
            links.created.extend(is_created.then_some(link));
            links.broken.extend(is_broken.then_some(link));
            links.kept.extend((!is_broken && (is_created || ground.initial(atom) > 0)).then_some(link));
        }
        links
    }

    fn differences(&self, state: StateId) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.states.differences(state, &mut entries);
        entries
    }

    fn spelt(&self, entries: impl IntoIterator<Item = Entry>) -> Configuration {
        let mut facts: Vec<_> =
            entries.into_iter().map(|(atom, count)| (self.states.ground().fact(atom), count)).collect();
        facts.sort_unstable();
        let mut configuration = Configuration::default();
        for (fact, count) in facts {
            match fact {
                Fact::Token(place, token) => configuration.marking.push((place, token, count)),
                Fact::Link(variable, place) => configuration.gamma.push((variable, place)),
                Fact::Place(place) => configuration.made.push(place),
            }
        }
        configuration
    }
}
