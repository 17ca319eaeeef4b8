//! `while`, `repeatUntil` and `forEach` (11.3, 11.4, 11.7).

use super::moves::Run;
use super::world::*;
use super::xml::Element;
use crate::bpel::{Activity, ActivityKind, Expression, ForEach};
use crate::finding::Code;

/// A `forEach` of more rounds side by side than this is too large to try.
const MOST_PARALLEL_ROUNDS: u32 = 6;

impl<'p> Run<'_, 'p> {
    pub fn test_loop(&mut self, at: &Address) -> Result<(), Code> {
        let (body, goes_on) = match &self.world[at].activity().kind {
            ActivityKind::While { condition, body } => (body, self.holds(at, condition)?),
            ActivityKind::RepeatUntil { body, condition } => (body, !self.holds(at, condition)?),
            _ => unreachable!("no loop"),
        };
        if goes_on {
            self.next_round(at, body)
        } else {
            self.finish(at)
        }
        Ok(())
    }

    pub fn next_round(&mut self, at: &Address, body: &'p Activity) {
        self.world[at].state = State::Round { installed: self.installed_around(at) };
        self.offer(at, 0, body);
    }

    fn installed_around(&self, at: &Address) -> usize {
        self.world.frame(self.world.scope_around(at, |_| true).unwrap()).installed.len()
    }

    fn unsigned(&self, at: &Address, expression: &Expression) -> Result<u32, Code> {
        let number = self.evaluate(at, expression)?.number();
        (f64::from(number as u32) == number).then_some(number as u32).ok_or(Code::InvalidExpressionValue)
    }

    pub fn begin_for_each(&mut self, at: &Address, each: &'p ForEach) -> Result<(), Code> {
        let (next, last) = (self.unsigned(at, &each.first)?, self.unsigned(at, &each.last)?);
        let wanted = each.branches.as_ref().map(|branches| self.unsigned(at, branches)).transpose()?;
        let count = (last + 1).saturating_sub(next);
        if wanted.is_some_and(|wanted| wanted > count) {
            return Err(Code::InvalidBranchCondition);
        }
        self.world[at].state = State::ForEach(Rounds { next, last, wanted, is_complete: false, installed: 0 });
        match (count, each.parallel) {
            (0, _) => self.finish(at),
            (_, false) => self.offer_round(at, each),
            (..=MOST_PARALLEL_ROUNDS, true) => (0..count).for_each(|_| self.offer_round(at, each)),
            (_, true) => self.run_away(),
        }
        Ok(())
    }

    fn rounds(&mut self, at: &Address) -> &mut Rounds {
        let State::ForEach(rounds) = &mut self.world[at].state else { unreachable!("no forEach") };
        rounds
    }

    /// A round's slot is the value of its counter.
    fn offer_round(&mut self, at: &Address, each: &'p ForEach) {
        let installed = if each.parallel { 0 } else { self.installed_around(at) };
        let rounds = self.rounds(at);
        let counter = rounds.next;
        *rounds = Rounds { next: counter + 1, installed, ..*rounds };
        self.offer(at, counter as usize, &each.body);
    }

    /// Gives the scope of a round its counter and, if rounds run side by side, a message exchange.
    pub fn prepare_round(&self, at: &Address, frame: &mut Frame) {
        let (counter, parent) = at.split_last().unwrap();
        if let Some(ActivityKind::ForEach(each)) = self.world[parent].activity.map(|activity| &activity.0.kind) {
            frame.variables.insert(each.counter, Element::leaf("value", &counter.to_string()));
            frame.has_default_exchange = each.parallel;
        }
    }

    pub fn round_ends(&mut self, at: &Address, is_successful: bool) {
        let ActivityKind::ForEach(each) = &self.world[at].activity().kind else { unreachable!("no forEach") };
        let (running, mut rounds) = (self.world[at].children.0.len() as u32, *self.rounds(at));
        let counts = is_successful || !each.successful_branches_only;
        rounds.wanted = rounds.wanted.map(|wanted| wanted.saturating_sub(counts.into()));
        let to_come = rounds.last + 1 - rounds.next;
        match rounds.wanted {
            _ if rounds.is_complete => {}
            Some(0) => {
                rounds.is_complete = true;
                self.world[at].stop_children();
            }
            Some(wanted) if wanted > running + to_come => return self.fail(at, &[Code::CompletionConditionFailure]),
            _ => {}
        }
        *self.rounds(at) = rounds;
        if to_come > 0 && !rounds.is_complete {
            self.offer_round(at, each);
        } else if self.world[at].children.is_empty() {
            self.finish(at);
        }
    }
}
