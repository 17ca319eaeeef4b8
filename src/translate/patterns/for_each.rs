//! `forEach` (section 11.7).

use super::defects::{Breach, Showing};
use super::scope::Opening;
use crate::bpel::ForEach;
use crate::data::Formula;
use crate::engine::{Defect, Habit};
use crate::translate::builder::{Builder, Signal, Undo, WrittenSlot};
use crate::translate::precision::{Bound, EXACT_ROUNDS};
use crate::translate::program::*;
use crate::translate::slice::Holder;
use crate::value::Path;

/// A count of rounds that stands for "two or more".
const MANY: ValueId = ValueId::YES;

/// One way for the bounds to turn out.
#[derive(Clone, Copy)]
struct Plan {
    /// `None` is many.
    rounds: Option<u64>,
    /// The counter's first value, where it is known.
    first: Option<u64>,
    /// The counter's last value, where the rounds are known exactly.
    last: Option<u64>,
    /// The branches that the completion condition asks for.
    needed: Option<u64>,
    doubt: Option<Doubt>,
}

/// The plans for a first value, a last value and perhaps a number of branches.
fn plans(values: &Values, bounds: &[ValueId], is_only_use: bool) -> Vec<Plan> {
    let known = |index: usize| values.scalar(*bounds.get(index)?)?.unsigned_int();
    let (first, last) = (known(0), known(1));
    let demands = match known(2) {
        None if bounds.len() > 2 => vec![(None, Some(Doubt::Rounds)), (Some(1), Some(Doubt::Rounds))],
        needed => vec![(needed, None)],
    };
    let mut plans = Vec::new();
    for (needed, doubt) in demands {
        if let (Some(first), Some(last)) = (first, last) {
            plans.push(Plan {
                rounds: Some((last + 1).saturating_sub(first)),
                first: Some(first),
                last: Some(last),
                needed,
                doubt,
            });
            continue;
        }
        let is_input = is_only_use && first.is_some() && values.was_sent(bounds[1]);
        let plan =
            Plan { rounds: None, first, last: None, needed, doubt: doubt.or((!is_input).then_some(Doubt::Rounds)) };
        let (fewest, enough) = (u64::from(first == Some(0)), needed.unwrap_or(0).max(1));
        plans.extend([plan, Plan { rounds: Some(enough), ..plan }]);
        // An earlier test may well have ruled out too few rounds.
        if fewest < enough {
            plans.push(Plan { rounds: Some(fewest), doubt: Some(Doubt::Rounds), ..plan });
        }
    }
    // Branches that we cannot count are never said to be too many.
    plans.retain(|plan| known(2).is_some() || plan.rounds != Some(0) || plan.needed.is_none());
    plans
}

impl<'a> Builder<'a> {
    pub(super) fn for_each(&mut self, each: &'a ForEach, entry: Point, exit: Point) {
        let [needed, faulted] = ["needed", "faulted"].map(|word| self.cell(word, CellKind::Plain));
        let counted = self.input.slice.follows(Holder::Variable(self.input.member, each.counter));
        let constant = |bound| Formula::of(self.input.process, bound).term.value(&[])?.unsigned_int();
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

    /// Evaluates the bounds. `begin` completes the step that starts a plan with at least one round to run.
    fn plan(
        &mut self,
        each: &ForEach,
        entry: Point,
        exit: Point,
        begin: impl Fn(&mut Values, Step, Plan) -> Step + 'static,
    ) {
        let (mut at, mut bounds) = (entry, Vec::new());
        for expression in [&each.first, &each.last].into_iter().chain(&each.branches) {
            let (next, value) = self.evaluate(at, expression);
            bounds.push((value, expression.span));
            at = next;
        }
        let invalid = |&(value, span)| self.invalid_value(at, span, value, Expected::UnsignedInt, exit);
        let invalid: Vec<Showing> = bounds.iter().map(invalid).collect();
        let mut too_many = |by_habit| {
            self.prepare_defect(
                at,
                Breach::new(Defect::TooManyBranches, Problem::TooManyBranches { by_habit }),
                self.going_on(exit),
            )
        };
        let (too_many, as_many) = (too_many(false), too_many(true));
        let needs_spare_round = self.input.process.profile().has(Habit::NeedsSpareRound);
        let is_only_use = self.input.slice.is_tested_once(&Formula::of(self.input.process, &each.last));
        let [none, some] = ["has no round to run", "starts"].map(|what| self.tell(what));
        let operands = bounds.iter().map(|(value, _)| *value).collect();
        self.cases(self.step(at, "plan"), operands, move |values, _, step, bounds| {
            let is_invalid =
                |bound: &ValueId| values.scalar(*bound).is_some_and(|bound| bound.unsigned_int().is_none());
            if let Some(index) = bounds.iter().position(is_invalid) {
                return vec![invalid[index].by(step)];
            }
            let plans = plans(values, bounds, is_only_use);
            let start = |plan: Plan| match (plan.rounds, plan.needed, step.clone().doubt(plan.doubt)) {
                (Some(rounds), Some(needed), step) if needed > rounds => too_many.by(step),
                (Some(rounds @ 1..), Some(needed), step) if needed == rounds && needs_spare_round => {
                    as_many.by(step.doubt(plan.last.is_none().then_some(Doubt::Rounds)))
                }
                (Some(0), _, step) | (_, Some(0), step) => step.to(exit).told(none),
                (.., step) => begin(values, step.told(some), plan),
            };
            plans.into_iter().map(start).collect()
        });
    }

    fn completion_failure(&mut self, at: Point, exit: Point) -> Showing {
        self.prepare_defect(at, Breach::new(Defect::CompletionFailure, Problem::CompletionFailure), self.going_on(exit))
    }

    fn counter_symbol(&mut self, each: &ForEach, kind: OriginKind) -> ValueId {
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
        let (first_head, most) = (self.point("head"), self.input.deployment.bounds.counted as u64);
        self.bound(Bound::Counting(self.input.deployment.bounds.counted));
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
    fn count_round(&mut self, each: &ForEach, at: Point, next: Point, met: Point, [needed, faulted]: [Cell; 2]) {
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

    fn parallel_rounds(&mut self, each: &'a ForEach, copies: usize, needed: Cell, entry: Point, exit: Point) {
        let counters: Vec<(Cell, ValueId)> = (0..copies)
            .map(|_| {
                (self.cell("counter", CellKind::Plain), self.counter_symbol(each, OriginKind::Counter(self.site().0)))
            })
            .collect();
        let [running, rough] = ["rounds", "rough"].map(|word| self.cell(word, CellKind::Plain));
        let (planned, joined, first_values) = (self.point("planned"), self.point("joined"), counters.clone());
        self.plan(each, entry, exit, move |values, step, plan| {
            let (rounds, most) = (plan.rounds.unwrap_or(u64::MAX), copies as u64);
            let width = rounds.min(most);
            // Where rounds are left out, the condition asks for all that are run, or for one if it would forgive a failure.
            let wanted = plan.needed.map(|wanted| {
                if rounds <= most {
                    wanted
                } else if wanted == rounds {
                    width
                } else {
                    1
                }
            });
            let mut step = step.to(planned).set(running, values.count(width)).set(rough, ValueId::of(rounds > most));
            for (index, &(cell, unknown)) in (1..).zip(&first_values) {
                let known = plan.last.filter(|_| rounds <= most).map(|last| last + index - width);
                step = step.set(cell, known.map_or(unknown, |value| values.count(value)));
            }
            step.set(needed, wanted.map_or(ValueId::NONE, |wanted| values.count(wanted)))
        });
        let mut block = self.open_block(BlockKind::Flow);
        let (known_writes, first_own_cell) = (self.gathered.written_slots.len(), Cell(self.program.cells.len()));
        let forgotten = self.grouping(Undo::Parallel, |this| {
            for (index, (counter, _)) in counters.into_iter().enumerate() {
                let [start, done, met, end] = ["round", "roundDone", "met", "branchDone"].map(|word| this.point(word));
                this.branch(&mut block, start, end, |this| {
                    let runs = Test::any(
                        (index + 1..=copies).map(|width| Test::Is(running, this.program.values.count(width as u64))),
                    );
                    this.add(this.step(start, "noRound").to(end).when(!runs.clone()));
                    let begun = this.then_ready(this.step(start, "round").when(runs));
                    let faulted = this.cell("faulted", CellKind::Plain);
                    let opening =
                        Opening::Round { counter: each.counter, value: counter.into(), faulted, parallel: true };
                    this.loop_body(end, met, |this| this.scope_body(&each.body, begun, done, opening));
                    this.count_round(each, done, end, met, [needed, faulted]);
                    this.gathered.aborts += usize::from(each.branches.is_some());
                    this.raise(this.step(met, "complete"), Signal::Finished);
                });
            }
            this.gathered.completed.iter().flat_map(Undo::scopes).map(|scope| scope.forgotten).next()
        });
        let arrived = self.close_block(block, planned, joined, &[]);
        self.dispatch(&arrived, |this, step, signal, _| match signal {
            Signal::Finished => drop(this.add(step.to(exit))),
            other => this.raise(step, other),
        });
        // The rounds that were left out would have gone on counting, and would have to be compensated.
        let (tallied, mut forget) = (self.point("tallied"), self.step(joined, "tally").when(Test::yes(rough)));
        let shared: Vec<_> =
            self.gathered.written_slots[known_writes..].iter().filter(|slot| slot.cell < first_own_cell).collect();
        forget = forget.doubt((!shared.is_empty() || self.input.deployment.is_composed()).then_some(Doubt::Precision));
        for &WrittenSlot { cell, .. } in shared.into_iter().filter(|slot| slot.by_arithmetic) {
            let (span, label) = (self.span(), format!("${}", self.program[cell].name));
            let origin = self.program.values.origin(OriginKind::Computed, span, label);
            forget = forget.set(cell, self.program.values.symbol(origin, &Path::default()));
        }
        self.add(forget.to(tallied).set_all(forgotten, ValueId::YES));
        self.add(self.step(joined, "tally").to(tallied).when(!Test::yes(rough)));
        let end = self.step(tallied, "end");
        self.add(end.clone().to(exit).when(Test::unset(needed)));
        self.add(end.clone().to(exit).when(Test::set(needed)).when(Test::yes(rough)).doubt(Doubt::Precision));
        let failure = self.completion_failure(tallied, exit);
        self.add(failure.by(end.clone().when(Test::set(needed)).when(Test::yes(rough)).doubt(Doubt::Precision)));
        self.add(failure.by(end.when(Test::set(needed)).when(!Test::yes(rough))));
    }
}
