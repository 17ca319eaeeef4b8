//! The path that shows an answer, in a model without ω.
//!
//! A path can show that an existential formula holds, and so that a universal one fails. It goes on into the
//! subformula at its end for as long as that is of the same kind.

use super::labelling::Labelling;
use super::model::Model;
use super::truth::States;
use crate::explore::graph::{Edge, StateId};
use crate::net::formula::Formula;

#[derive(Default)]
pub struct Path {
    pub edges: Vec<Edge>,
    /// The edges from this one on are a cycle, and repeat for ever.
    pub loop_from: Option<usize>,
}

/// `None` if no single path shows the formula's value in the initial configuration.
pub fn witness(model: &Model, labelling: &Labelling) -> Option<Path> {
    let mut tracer = Tracer { model, path: Path::default() };
    tracer.show(labelling).then_some(tracer.path)
}

struct Tracer<'a> {
    model: &'a Model<'a>,
    path: Path,
}

impl Tracer<'_> {
    fn here(&self) -> StateId {
        self.path.edges.last().map_or(StateId::INITIAL, |edge| edge.target)
    }

    /// Extends the path to show the value that the formula has at its end. False, and the path as it was, if it cannot.
    fn show(&mut self, labelling: &Labelling) -> bool {
        let (here, parts) = (self.here().index(), &labelling.parts);
        let Some(holds) = labelling.truth.at(here).filter(|_| labelling.is_temporal) else { return false };
        match (labelling.formula, holds) {
            (Formula::Not(_), _) => return self.show(&parts[0]),
            (Formula::All(_), true) => return self.show_all(parts),
            (Formula::All(_), false) => {
                let mut failing = parts.iter().filter(|part| part.truth.at(here) == Some(false));
                return failing.clone().all(|part| part.is_temporal) && failing.any(|part| self.show(part));
            }
            (Formula::Literal(_) | Formula::Atomic(_), _) | (_, false) => return false,
            (Formula::Next(_), true) => {
                let step = self.edges_into(self.here(), &parts[0].truth.sure).next();
                self.path.edges.extend(step);
                self.show(&parts[0]);
            }
            (Formula::Until(_), true) => {
                self.go(&labelling.truth.sure, |state| parts[1].truth.sure.contains(state.index()));
                self.show(&parts[1]);
            }
            (Formula::Release(_), true) => self.show_release(&labelling.truth.sure, parts),
        }
        true
    }

    /// One path cannot show two temporal formulas.
    fn show_all(&mut self, parts: &[Labelling]) -> bool {
        let mut temporal = parts.iter().filter(|part| part.is_temporal);
        matches!((temporal.next(), temporal.next()), (Some(only), None) if self.show(only))
    }

    fn show_release(&mut self, within: &States, parts: &[Labelling]) {
        let (model, relief) = (self.model, &parts[0].truth.sure);
        let is_dead = |state: StateId| model.edges(state).is_empty() && !model.rim.contains(state.index());
        if !self.go(within, |state| relief.contains(state.index()) || is_dead(state)) {
            self.close_lasso(within);
        } else if relief.contains(self.here().index()) {
            self.show_all(parts);
        }
    }

    /// Every configuration that can be reached in `within` must have a successor in it.
    fn close_lasso(&mut self, within: &States) {
        let (mut seen, mut knot) = (States::with_capacity(self.model.size), self.here());
        while !seen.put(knot.index()) {
            knot = self.edges_into(knot, within).map(|edge| edge.target).min().unwrap_or(knot);
        }
        self.go(within, |state| state == knot);
        self.path.loop_from = Some(self.path.edges.len());
        let model = self.model;
        let edge_to_knot = |state| model.edges(state).iter().find(|edge| edge.target == knot);
        self.go(within, |state| edge_to_knot(state).is_some());
        self.path.edges.extend(edge_to_knot(self.here()));
    }

    fn edges_into<'s>(&self, state: StateId, within: &'s States) -> impl Iterator<Item = Edge> + use<'s, '_> {
        self.model.edges(state).iter().copied().filter(|edge| within.contains(edge.target.index()))
    }

    /// Extends the path by a shortest one through `within` to a goal. False if there is none.
    fn go(&mut self, within: &States, is_goal: impl Fn(StateId) -> bool) -> bool {
        let mut seen = States::with_capacity(self.model.size);
        seen.insert(self.here().index());
        // Each configuration that is found, with the position of the one that it was found from.
        let (mut found, mut next) = (vec![(self.here(), 0)], 0);
        while let Some(&(state, _)) = found.get(next).filter(|(state, _)| !is_goal(*state)) {
            let fresh = self.edges_into(state, within).filter(|edge| !seen.put(edge.target.index()));
            found.extend(fresh.map(|edge| (edge.target, next as u32)));
            next += 1;
        }
        if next == found.len() {
            return false;
        }
        let start = self.path.edges.len();
        while next > 0 {
            let (target, parent) = found[next];
            next = parent as usize;
            self.path.edges.extend(self.model.edges(found[next].0).iter().find(|edge| edge.target == target));
        }
        self.path.edges[start..].reverse();
        true
    }
}
