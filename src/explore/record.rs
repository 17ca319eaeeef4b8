//! What a walk writes down about a graph.

use std::ops::Range;

use super::graph::{Edge, StateId};
use crate::net::TransitionId;
use crate::net::firing::Event;

/// A strongly connected component that has edges, of which none leaves it: a run that enters it stays for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TerminalComponent {
    /// The one of its configurations that was found first.
    pub state: StateId,
    /// Those that fire in it, sorted.
    pub transitions: Vec<TransitionId>,
}

/// An edge, seen from its end.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub source: StateId,
    pub event: Event,
}

/// What a walk has learnt, besides the configurations.
#[derive(Default)]
pub struct Record {
    /// How each configuration but the initial one was first reached.
    pub arrivals: Vec<Arrival>,
    pub first_firings: Vec<Option<Arrival>>,
    pub terminals: Vec<StateId>,
    pub components: Vec<TerminalComponent>,
    pub edge_count: u64,
    pub edges: Option<Edges>,
    /// The lowest successor of each configuration that has been expanded; of a terminal, itself.
    pub lowest: Vec<StateId>,
}

/// The edges of each configuration.
#[derive(Default)]
pub struct Edges {
    all: Vec<Edge>,
    ranges: Vec<Range<usize>>,
}

impl Edges {
    pub fn from(&self, state: StateId) -> &[Edge] {
        self.ranges.get(state.index()).map_or(&[], |range| &self.all[range.clone()])
    }

    pub fn add(&mut self, state: StateId, edges: &[Edge]) {
        self.ranges.resize(self.ranges.len().max(state.index() + 1), 0..0);
        let range = &mut self.ranges[state.index()];
        let start = self.all.len();
        self.all.extend_from_within(range.clone());
        self.all.extend_from_slice(edges);
        *range = start..self.all.len();
    }
}

impl Record {
    pub fn arrival(&self, state: StateId) -> Option<Arrival> {
        state.index().checked_sub(1).map(|index| self.arrivals[index])
    }

    /// The edges of a shortest run to `state`, last first.
    pub fn trail(&self, state: StateId) -> impl Iterator<Item = Arrival> {
        std::iter::successors(self.arrival(state), |arrival| self.arrival(arrival.source))
    }

    pub fn bytes(&self) -> usize {
        let edges = self.edges.as_ref().map_or(0, |edges| size_of_val(&edges.all[..]) + size_of_val(&edges.ranges[..]));
        size_of_val(&self.arrivals[..]) + size_of_val(&self.lowest[..]) + size_of_val(&self.terminals[..]) + edges
    }
}
