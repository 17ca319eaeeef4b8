//! Answers CTL queries in three values. What a part of the graph decides holds for the whole, so the parts grow from
//! the initial configuration until nothing is left open, and a limit takes back no answer.

mod labelling;
mod model;
mod relation;
mod truth;
mod witness;

use std::time::Instant;

use super::analysis::Analysis;
use super::explorer::Explorer;
use super::graph::StateId;
use super::limits::{Limit, Limits};
use super::meter::Meter;
use super::search::Search;
use super::space::StateSpace;
use super::walk::Manner;
use crate::net::Net;
use crate::net::firing::Firing;
use crate::net::formula::Formula;
use labelling::Labelling;
use model::Model;
use witness::{Path, witness};

/// The size of the first part, and how much larger each is than the one before.
const FIRST_PART: usize = 1 << 10;
const GROWTH: usize = 16;
/// How many configurations of an unbounded net are looked at before its coverability graph is, and after.
const NEAR: usize = 1 << 14;
const FAR: usize = 1_000_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// `None` if the search cannot decide.
    pub holds: Option<bool>,
    pub evidence: Evidence,
    /// The limit that left it undecided, if one did.
    pub stopped: Option<Limit>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Evidence {
    /// No single run that was explored shows the answer.
    #[default]
    None,
    Run {
        firings: Vec<Firing>,
        /// The firings from this one on repeat for ever.
        loop_from: Option<usize>,
    },
    /// There is a run, but no room for it.
    TooLong,
}

/// The analysis must be a full one that has kept its edges. All runs together get at most `most_firings`.
pub fn answer(
    net: &Net,
    analysis: &Analysis,
    formulas: &[&Formula],
    limits: &Limits,
    most_firings: usize,
) -> Vec<Answer> {
    assert!(!analysis.is_reduced, "a reduced graph does not keep the answers to queries");
    let mut inquiry = Inquiry { formulas, answers: vec![Answer::default(); formulas.len()], room: most_firings };
    let outcome = match analysis.is_unbounded {
        true => inquiry.consult_unbounded(net, &analysis.space, limits),
        false => inquiry.consult(&analysis.space, &mut Meter::new(limits)),
    };
    let stopped = analysis.space.stopped().or(outcome.err());
    inquiry.answers.iter_mut().filter(|answer| answer.holds.is_none()).for_each(|answer| answer.stopped = stopped);
    inquiry.answers
}

struct Inquiry<'a> {
    formulas: &'a [&'a Formula],
    answers: Vec<Answer>,
    /// How many more firings the runs may have.
    room: usize,
}

impl Inquiry<'_> {
    fn open(&self) -> Vec<usize> {
        (0..self.answers.len()).filter(|&index| self.answers[index].holds.is_none()).collect()
    }

    /// Real configurations come first, since only they give runs.
    fn consult_unbounded(&mut self, net: &Net, coverability: &StateSpace, limits: &Limits) -> Result<(), Limit> {
        let (explorer, started) = (Explorer::new(net), Instant::now());
        let nearest = |most: usize| {
            let limits = Limits { max_states: most.min(limits.max_states), ..limits.left_since(started) };
            let search = Search { limits: &limits, reduce: false, forget_links: false, disabled: &[] };
            explorer.walk(&search, &mut Meter::new(&limits), Manner { keeps_edges: true, ..Manner::default() })
        };
        let meter = &mut Meter::new(limits);
        self.consult(&nearest(NEAR), meter)?;
        self.consult(coverability, meter)?;
        if limits.max_states > NEAR && !self.open().is_empty() {
            self.consult(&nearest(FAR), meter)?;
        }
        Ok(())
    }

    fn consult(&mut self, space: &StateSpace, meter: &mut Meter) -> Result<(), Limit> {
        let whole = space.configurations();
        let parts = std::iter::successors(Some(FIRST_PART), |size| size.checked_mul(GROWTH));
        parts.take_while(|&size| size < whole / 4).chain([whole]).try_for_each(|size| self.decide(space, size, meter))
    }

    /// Answers what the first `size` configurations decide.
    fn decide(&mut self, space: &StateSpace, size: usize, meter: &mut Meter) -> Result<(), Limit> {
        let open = self.open();
        if open.is_empty() {
            return Ok(());
        }
        meter.release();
        let formulas: Vec<_> = open.iter().map(|&index| self.formulas[index]).collect();
        let model = Model::new(space, size, &formulas, meter)?;
        for (index, formula) in open.into_iter().zip(formulas) {
            let labelling = Labelling::new(&model, formula, &mut model.bytes(), meter)?;
            if model.has_omega() {
                // The initial configuration has no ω, so what holds where each is large holds there.
                self.answers[index].holds = labelling.with_large_omega(&model).at(StateId::INITIAL.index());
            } else {
                self.answers[index].holds = labelling.truth.at(StateId::INITIAL.index());
                self.answers[index].evidence =
                    witness(&model, &labelling).map_or(Evidence::None, |it| self.run(space, it));
            }
        }
        Ok(())
    }

    fn run(&mut self, space: &StateSpace, path: Path) -> Evidence {
        let Some(room) = self.room.checked_sub(path.edges.len()) else { return Evidence::TooLong };
        self.room = room;
        let firings = path.edges.iter().map(|edge| space.states.ground().firing(edge.event)).collect();
        Evidence::Run { firings, loop_from: path.loop_from }
    }
}
