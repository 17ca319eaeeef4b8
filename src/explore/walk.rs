//! The breadth-first search.

use super::covering::covers_ancestor;
use super::graph::{Edge, Graph, StateId, Stop};
use super::meter::Meter;
use super::record::{Arrival, Edges, Record};
use crate::net::TransitionId;

/// How many configurations are handled between two checks of the limits.
pub const CHECK_EVERY: usize = 32;

/// About how many configurations of a level are compared with their ancestors.
const SAMPLE: usize = 1000;

/// A narrow graph has at most so many configurations, and so many more for each level.
const NARROW: (usize, usize) = (2000, 12);

#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// The graph leaves out edges, so cycles must be checked for transitions that they put off for ever.
    pub is_reduced: bool,
    pub keeps_edges: bool,
    /// Stop at the first proof that the net is unbounded.
    pub watches_growth: bool,
    /// Stop once there are this many configurations.
    pub outgrown_at: Option<usize>,
    /// Stop once there are many configurations for the depth.
    pub is_narrow: bool,
}

pub struct Walk<'a, 'limits> {
    graph: &'a mut dyn Graph,
    meter: &'a mut Meter<'limits>,
    pub manner: Manner,
    pub record: Record,
    edges: Vec<Edge>,
    /// How far from the start the configurations before `level_end` are, at most.
    depth: usize,
    level_end: usize,
}

impl<'a, 'limits> Walk<'a, 'limits> {
    pub fn new(graph: &'a mut dyn Graph, meter: &'a mut Meter<'limits>, manner: Manner) -> Self {
        let record = Record {
            first_firings: vec![None; graph.ground().program.transition_count()],
            // A reduced graph has few edges, and they are dear to find again.
            edges: (manner.keeps_edges || manner.is_reduced).then(Edges::default),
            ..Record::default()
        };
        Walk { graph, meter, manner, record, edges: Vec::new(), depth: 0, level_end: 1 }
    }

    pub fn len(&self) -> usize {
        self.graph.len()
    }

    /// Checks the limits, with `extra` bytes that the caller holds.
    pub fn check(&mut self, extra: usize) -> Result<(), Stop> {
        self.meter.report(self.graph.len());
        Ok(self.meter.check(self.graph.bytes() + self.record.bytes() + extra)?)
    }

    /// Expands configurations until none is left.
    pub fn spread(&mut self) -> Result<(), Stop> {
        while self.record.lowest.len() < self.graph.len() {
            let state = StateId(self.record.lowest.len() as u32);
            if state.index().is_multiple_of(CHECK_EVERY) {
                self.check(0)?;
                let most =
                    self.manner.is_narrow.then_some(NARROW.0 + NARROW.1 * self.depth).or(self.manner.outgrown_at);
                if most.is_some_and(|size| self.graph.len() >= size) {
                    return Err(Stop::Outgrown);
                }
            }
            if state.index() == self.level_end {
                self.begin_level()?;
            }
            self.edges.clear();
            let outcome = self.graph.expand(state, &mut self.edges, self.meter);
            self.note_edges(state);
            outcome?;
            if self.edges.is_empty() {
                self.record.terminals.push(state);
            }
            self.record.lowest.push(self.edges.iter().map(|edge| edge.target).min().unwrap_or(state));
        }
        Ok(())
    }

    /// Looks for growth at depths 1, 2, 4, 8 and so on: on an endless path one of these covers an earlier one. Of a
    /// wide level only a sample is looked at, so that a bounded net pays next to nothing.
    fn begin_level(&mut self) -> Result<(), Stop> {
        let level = self.level_end..self.graph.len();
        (self.depth, self.level_end) = (self.depth + 1, level.end);
        if self.manner.watches_growth && self.depth.is_power_of_two() {
            let stride = (level.len() / SAMPLE) | 1;
            for state in level.step_by(stride) {
                self.check(0)?;
                if covers_ancestor(self.graph, &self.record, StateId(state as u32)) {
                    return Err(Stop::Unbounded);
                }
            }
        }
        Ok(())
    }

    fn note_edges(&mut self, source: StateId) {
        let record = &mut self.record;
        for &Edge { event, transition, target } in &self.edges {
            if target.index() > record.arrivals.len() {
                record.arrivals.push(Arrival { source, event });
            }
            record.first_firings[transition.0 as usize].get_or_insert(Arrival { source, event });
        }
        record.edge_count += self.edges.len() as u64;
        if let Some(edges) = &mut record.edges {
            edges.add(source, &self.edges);
        }
    }

    /// The edges of a configuration that has been expanded, found again if they were not kept.
    pub fn edges_from(&mut self, state: StateId) -> Result<&[Edge], Stop> {
        if let Some(edges) = &self.record.edges {
            return Ok(edges.from(state));
        }
        self.edges.clear();
        self.graph.expand(state, &mut self.edges, self.meter)?;
        Ok(&self.edges)
    }

    /// Gives `state` edges for an enabled transition that is not among `fired`, and explores on. False if there is none.
    pub fn attend(&mut self, state: StateId, fired: &[TransitionId]) -> Result<bool, Stop> {
        self.edges.clear();
        let outcome = self.graph.attend(state, fired, &mut self.edges, self.meter);
        let known = self.record.edges.as_ref().map_or(&[][..], |edges| edges.from(state));
        self.edges.retain(|edge| known.iter().all(|known| known.transition != edge.transition));
        self.note_edges(state);
        outcome?;
        if self.edges.is_empty() { Ok(false) } else { self.spread().map(|()| true) }
    }
}
