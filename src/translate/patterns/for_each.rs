//! `forEach` (section 11.7).

use super::defects::{Breach, Showing};
use super::scope::Opening;
use crate::bpel::ForEach;
use crate::engine::Defect;
use crate::translate::builder::Builder;
use crate::translate::precision::{Bound, EXACT_ROUNDS};
use crate::translate::program::*;
use crate::translate::slice::Holder;
use crate::value::{Interval, Path};

/// A count of rounds that stands for "two or more".
const MANY: ValueId = ValueId::YES;

impl<'a> Builder<'a> {
    pub(super) fn for_each(&mut self, each: &'a ForEach, entry: Point, exit: Point) {
        let [needed, faulted] = ["needed", "faulted"].map(|word| self.cell(word, CellKind::Plain));
        let counted = self.input.slice.follows(Holder::Variable(self.input.member, each.counter));
        let constant = |bound| self.constant_bound(bound);
        let rounds =
            constant(&each.first).zip(constant(&each.last)).map(|(first, last)| (last + 1).saturating_sub(first));
        if let Some(rounds @ 1..=EXACT_ROUNDS) = rounds.filter(|_| each.parallel && self.context().doublings == 0) {
            self.doubling(2, |this| this.parallel_rounds(each, rounds as usize, needed, entry, exit));
        } else if each.parallel {
            self.with_copies(Bound::ParallelRounds, |this, copies| {
                this.parallel_rounds(each, copies, needed, entry, exit)
            });
        } else {
            self.serial_rounds(each, [needed, faulted], counted, entry, exit);
        }
    }

    /// How many values of a counter are followed exactly.
    pub(super) fn most_counted(&self) -> usize {
        self.input.deployment.bounds.counted_for(self.input.survey.largest_quorum)
    }

    pub(super) fn completion_failure(&mut self, at: Point, exit: Point) -> Showing {
        self.prepare_defect(at, Breach::new(Defect::CompletionFailure, Problem::CompletionFailure), self.going_on(exit))
    }

    pub(super) fn counter_symbol(&mut self, each: &ForEach, kind: OriginKind) -> ValueId {
        let (span, label) = (self.span(), format!("${}", self.input.process[each.counter].name));
        let origin = self.program.values.origin(kind, span, label);
        self.program.values.symbol(origin, &Path::default())
    }

    fn serial_rounds(
        &mut self,
        each: &'a ForEach,
        [needed, faulted]: [Cell; 2],
        counted: bool,
        entry: Point,
        exit: Point,
    ) {
        let [left, first, last, counter] =
            ["left", "first", "last", "counter"].map(|word| self.cell(word, CellKind::Plain));
        let (first_head, most) = (self.point("head"), self.most_counted() as u64);
        self.bound(Bound::Counting(self.most_counted()));
        self.plan(each, entry, exit, move |values, step, plan| {
            let exact = plan.rounds.filter(|rounds| *rounds <= most);
            let step = step.doubt((exact != plan.rounds).then_some(Doubt::Precision));
            let mut count = |count: Option<u64>| count.map_or(ValueId::NONE, |count| values.count(count));
            let rounds = if exact.is_some() { count(exact) } else { MANY };
            let step = step
                .to(first_head)
                .set(left, rounds)
                .set(last, count(plan.last.filter(|_| counted && exact.is_some())));
            let step =
                step.set(first, count(plan.first.filter(|_| counted && (exact.is_none() || plan.last.is_none()))));
            step.set(needed, count(plan.needed.map(|needed| needed.min(most))))
        });
        self.rounds(&each.body, first_head, |this, head, next| {
            let (start, done) = (this.ready(), this.point("round"));
            let (unknown, event) = (this.counter_symbol(each, OriginKind::Computed), this.tell("runs a round"));
            // The first round has its counter's value, if that is written.
            if let Some(first) = this.constant_bound(&each.first) {
                this.program.values.bound_symbol(unknown, Interval::at_least(first as i64 + 1));
            }
            let failure = this.completion_failure(head, exit);
            this.cases(
                this.step(head, "next"),
                [left, needed, last, first].map(Operand::Cell).to_vec(),
                move |values, _, step, held| {
                    let [remaining, wanted, final_value] = [0, 1, 2].map(|index| values.as_count(held[index]));
                    let round = step.clone().to(start).told(event).set(first, ValueId::NONE);
                    let unknown = if held[3] == ValueId::NONE { unknown } else { held[3] };
                    match (remaining, wanted) {
                        _ if held[0] == ValueId::NONE => Vec::new(),
                        (_, Some(0)) | (Some(0), None) => vec![step.to(exit)],
                        (Some(remaining), Some(wanted)) if wanted > remaining => vec![failure.by(step)],
                        (Some(remaining), _) => {
                            let value =
                                final_value.map_or(unknown, |last| values.count((last + 1).saturating_sub(remaining)));
                            vec![round.set(counter, value).set(left, values.count(remaining - 1))]
                        }
                        (None, _) => {
                            let round = round.set(counter, unknown);
                            vec![round.clone(), round.set(left, values.count(wanted.unwrap_or(1)))]
                        }
                    }
                },
            );
            let opening = Opening::Round { counter: each.counter, value: counter.into(), faulted, parallel: false };
            this.loop_body(next, exit, |this| this.scope_body(&each.body, start, done, opening));
            this.count_round(each, done, next, next, [needed, faulted]);
        });
    }

    /// Counts a finished round towards the completion condition, and goes to `met` if that then holds.
    pub(super) fn count_round(
        &mut self,
        each: &ForEach,
        at: Point,
        next: Point,
        met: Point,
        [needed, faulted]: [Cell; 2],
    ) {
        if each.branches.is_none() {
            self.add(self.step(at, "count").to(next));
            return;
        }
        let failed = if each.successful_branches_only { faulted.into() } else { ValueId::NONE.into() };
        self.cases(self.step(at, "count"), vec![needed.into(), failed], move |values, _, step, held| {
            vec![match values.as_count(held[0]) {
                Some(wanted @ 1..) if held[1] == ValueId::NONE => {
                    step.set(needed, values.count(wanted - 1)).to(if wanted == 1 { met } else { next })
                }
                _ => step.to(next),
            }]
        });
    }
}
