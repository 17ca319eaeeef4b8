//! A parallel `forEach`, of which a few rounds stand for all.

use std::collections::BTreeMap;

use super::scope::Opening;
use crate::bpel::ForEach;
use crate::translate::builder::{Builder, Change, Signal, Undo, WrittenSlot};
use crate::translate::program::*;
use crate::value::{Interval, Path};

/// Of a counter that further rounds have counted up.
const HIGHEST_BOUND: i64 = 3;

/// What the rounds that are not run would have done.
struct LeftOut {
    /// Set if there are any.
    rough: Cell,
    /// The slots outside the rounds that they write.
    shared: BTreeMap<Cell, Change>,
    forgotten: Option<Cell>,
}

impl<'a> Builder<'a> {
    pub(super) fn parallel_rounds(
        &mut self,
        each: &'a ForEach,
        copies: usize,
        needed: Cell,
        entry: Point,
        exit: Point,
    ) {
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
        let [forked, finished] = ["forked", "finished"].map(|word| self.point(word));
        let arrived = self.close_block(block, forked, joined, &[]);
        self.dispatch(&arrived, |this, step, signal, _| match signal {
            Signal::Finished => drop(this.add(step.to(finished).mark(Mark::Leaves))),
            other => this.raise(step, other),
        });
        // The rounds that are left out may have counted before these run, or count after them, and have to be compensated.
        let written = self.gathered.written_slots[known_writes..].iter().filter(|slot| slot.cell < first_own_cell);
        let mut shared: BTreeMap<Cell, Change> = BTreeMap::new();
        for &WrittenSlot { cell, change } in written {
            shared.entry(cell).and_modify(|known| *known = known.and(change)).or_insert(change);
        }
        let left_out = LeftOut { rough, shared, forgotten };
        self.add(self.step(planned, "fork").to(forked));
        if left_out.shared.values().any(|change| *change != Change::Copied) {
            self.count_left_out(self.step(planned, "tally").when(Test::yes(rough)), &left_out, 1, forked);
        }
        let tallied = self.point("tallied");
        self.tally(joined, tallied, &left_out);
        self.tally(finished, exit, &left_out);
        let end = self.step(tallied, "end");
        self.add(end.clone().to(exit).when(Test::unset(needed)));
        self.add(end.clone().to(exit).when(Test::set(needed)).when(Test::yes(rough)).doubt(Doubt::Precision));
        let failure = self.completion_failure(tallied, exit);
        self.add(failure.by(end.clone().when(Test::set(needed)).when(Test::yes(rough)).doubt(Doubt::Precision)));
        self.add(failure.by(end.when(Test::set(needed)).when(!Test::yes(rough))));
    }

    fn tally(&mut self, at: Point, next: Point, left_out: &LeftOut) {
        let step = self.step(at, "tally");
        self.add(step.clone().to(next).when(!Test::yes(left_out.rough)));
        self.count_left_out(
            step.when(Test::yes(left_out.rough)).set_all(left_out.forgotten, ValueId::YES),
            left_out,
            0,
            next,
        );
    }

    /// Completes `step` so that at least so many further rounds have changed the counters.
    fn count_left_out(&mut self, step: Step, left_out: &LeftOut, rounds: i64, next: Point) {
        let matters = !left_out.shared.is_empty() || self.input.deployment.is_composed();
        let mut at = self.then(step.doubt(matters.then_some(Doubt::Precision)), "tallying");
        for (&cell, &change) in left_out.shared.iter().filter(|(_, change)| **change != Change::Copied) {
            let (span, label) = (self.span(), format!("${}", self.program[cell].name));
            let origin = self.program.values.origin(OriginKind::Computed, span, label);
            let (unknown, counted) = (self.program.values.symbol(origin, &Path::default()), self.point("tallying"));
            self.cases(self.step(at, "tally").to(counted), vec![cell.into()], move |values, _, step, held| {
                let least = values
                    .data(held[0])
                    .and_then(Interval::of)
                    .and_then(|known| known.least)
                    .filter(|_| change == Change::CountsUp);
                // A lower bound loses nothing but precision, and keeps the values few.
                let range = least
                    .map(|least| values.range(Interval::at_least(least.saturating_add(rounds).min(HIGHEST_BOUND))));
                vec![if held[0] == ValueId::NONE { step } else { step.set(cell, range.unwrap_or(unknown)) }]
            });
            at = counted;
        }
        self.add(self.step(at, "tally").to(next));
    }
}
