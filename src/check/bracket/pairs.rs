//! An invariant of the net: which two facts can hold in one configuration. It errs towards too many.
//!
//! Facts that a step needs must be possible two by
//! two, and what it makes true goes with whatever could hold before and is left alone. Messages are taken to be there.

use fixedbitset::FixedBitSet;

use super::facts::{Fact, Facts, effects};
use super::flow::Flow;
use crate::explore::Meter;
use crate::translate::program::*;

/// The table has a bit for every two facts.
const MOST_FACTS: usize = 24_000;

/// The facts that may hold in some set of configurations.
type Context = FixedBitSet;

pub struct Pairs<'a> {
    program: &'a Program,
    facts: Facts,
    /// Empty for a fact that is not reached.
    rows: Vec<Context>,
    /// When each row last grew.
    grown: Vec<usize>,
    clock: usize,
    fires: FixedBitSet,
}

impl<'a> Pairs<'a> {
    /// `None` if the net is too large, or a limit is reached.
    pub fn of(program: &'a Program, flow: &Flow, pivot: Option<Cell>, meter: &mut Meter) -> Option<Self> {
        let facts = Some(Facts::of(program, pivot)).filter(|facts| facts.count <= MOST_FACTS)?;
        let (initial, rows, grown) = (facts.initial(program), vec![Context::new(); facts.count], vec![1; facts.count]);
        let mut pairs =
            Pairs { program, facts, rows, grown, clock: 1, fires: FixedBitSet::with_capacity(program.steps.len()) };
        let mut context = Context::with_capacity(pairs.rows.len());
        context.extend(initial.iter().copied());
        initial.iter().for_each(|&fact| pairs.rows[fact] = context.clone());
        let (order, mut tried) = (flow.in_order(), vec![0; program.steps.len()]);
        loop {
            let began = pairs.clock;
            for &id in &order {
                if pairs.last_news(&program[id]) > tried[id.0] {
                    tried[id.0] = pairs.clock;
                    pairs.facts.at(program[id].from[0]).for_each(|from| pairs.fire(id, from));
                    if id.0.is_multiple_of(64) {
                        meter.check(pairs.rows.len().pow(2) / 8).ok()?;
                    }
                }
            }
            if pairs.clock == began {
                return Some(pairs);
            }
        }
    }

    pub fn fits(program: &Program) -> bool {
        Facts::of(program, None).count <= MOST_FACTS
    }

    pub fn may_fire(&self, step: StepId) -> bool {
        self.fires.contains(step.0)
    }

    /// Whether the tests may hold with control at the point.
    pub fn may_hold(&self, point: Point, tests: &[Test]) -> bool {
        self.before(&[point], tests).is_some()
    }

    /// The values that a cell which is read may hold with control at the point.
    pub fn values(&self, point: Point, cell: Cell) -> Vec<ValueId> {
        let is_possible = |&(fact, _): &(Fact, ValueId)| self.facts.at(point).any(|at| self.rows[at].contains(fact));
        let mut values: Vec<ValueId> = self.facts.of_cell(cell).filter(is_possible).map(|(_, value)| value).collect();
        values.sort_unstable();
        values.dedup();
        values
    }

    /// Whether the block with this stop is stopping whenever the step has fired.
    pub fn leaves_stopping(&self, step: &Step, stop: Cell) -> bool {
        step.write_to(stop).map_or_else(
            || self.before(&step.from, &[&step.tests[..], &[Test::unset(stop)]].concat()).is_none(),
            |write| matches!(write.value, Operand::Value(value) if value != ValueId::NONE),
        )
    }

    fn last_news(&self, step: &Step) -> usize {
        let mut last = step.from.iter().flat_map(|&point| self.facts.at(point)).map(|fact| self.grown[fact]).max();
        step.each_read(&mut |cell| last = last.max(self.facts.of_cell(cell).map(|(fact, _)| self.grown[fact]).max()));
        last.unwrap_or(0)
    }

    /// What is left of the context where one of the facts holds.
    fn given(&self, mut context: Context, facts: impl Iterator<Item = Fact>) -> Option<Context> {
        let mut rows = facts.filter(|&fact| context.contains(fact)).map(|fact| &self.rows[fact]);
        let first = rows.next()?;
        match rows.fold(None, |all: Option<Context>, row| Some(united(all.unwrap_or_else(|| first.clone()), row))) {
            Some(all) => context.intersect_with(&all),
            None => context.intersect_with(first),
        }
        Some(context)
    }

    /// What is left of the context where the test comes out as `wanted`.
    fn narrow(&self, context: Context, test: &Test, wanted: bool) -> Option<Context> {
        match (test, wanted) {
            (Test::Is(cell, _), _) if self.facts.of_cell(*cell).next().is_none() => Some(context),
            (Test::Is(cell, value), _) => {
                let fitting = self.facts.of_cell(*cell).filter(|(_, held)| (held == value) == wanted);
                self.given(context, fitting.map(|(fact, _)| fact))
            }
            (Test::Not(inner), _) => self.narrow(context, inner, !wanted),
            (Test::All(parts), true) | (Test::Any(parts), false) => {
                parts.iter().try_fold(context, |context, part| self.narrow(context, part, wanted))
            }
            (Test::All(parts), false) | (Test::Any(parts), true) => {
                let ways = parts.iter().filter_map(|part| self.narrow(context.clone(), part, wanted));
                ways.reduce(|one, other| united(one, &other))
            }
            _ => Some(context),
        }
    }

    fn before(&self, points: &[Point], tests: &[Test]) -> Option<Context> {
        let reached = self.facts.at(points[0]).map(|fact| &self.rows[fact]).filter(|row| !row.is_empty());
        let context = reached.cloned().reduce(|one, other| united(one, &other))?;
        self.allowing(context, points, tests)
    }

    fn allowing(&self, context: Context, points: &[Point], tests: &[Test]) -> Option<Context> {
        // A test can rule out some of the facts of a point, so the points are asked after it.
        let context = tests.iter().try_fold(context, |context, test| self.narrow(context, test, true))?;
        points.iter().try_fold(context, |context, &point| self.given(context, self.facts.at(point)))
    }

    fn fire(&mut self, id: StepId, from: Fact) {
        let step = &self.program[id];
        let reached = Some(&self.rows[from]).filter(|row| !row.is_empty());
        let Some(before) = reached.and_then(|row| self.allowing(row.clone(), &step.from, &step.tests)) else { return };
        self.fires.insert(id.0);
        let arrival = |&point: &Point| self.facts.arrival(step, from, point, |stop| self.leaves_stopping(step, stop));
        let mut sure: Vec<Fact> = step.to.iter().filter_map(arrival).collect();
        let mut untouched = before.clone();
        step.from.iter().flat_map(|&point| self.facts.at(point)).for_each(|fact| untouched.remove(fact));
        // Each with the fact that it is a copy of.
        let mut copies: Vec<(Fact, Fact)> = Vec::new();
        for (cell, value) in effects(step) {
            self.facts.of_cell(cell).for_each(|(fact, _)| untouched.remove(fact));
            match value {
                Operand::Value(value) => sure.extend(self.facts.written(step, cell, value)),
                Operand::Cell(source) => {
                    let held = self.facts.of_cell(source).filter(|&(original, _)| before.contains(original));
                    copies.extend(
                        held.filter_map(|(original, value)| Some((self.facts.written(step, cell, value)?, original))),
                    );
                }
            }
        }
        let mut news = Vec::new();
        for &(copy, original) in &copies {
            let mut after = untouched.clone();
            after.intersect_with(&self.rows[original]);
            after
                .extend(copies.iter().filter(|(_, other)| self.rows[original].contains(*other)).map(|&(fact, _)| fact));
            after.extend(sure.iter().copied());
            news.push((copy, after));
        }
        untouched.extend(sure.iter().copied());
        self.clock += 1;
        let mut has_grown = false;
        for (fact, after) in
            sure.iter().map(|fact| (fact, &untouched)).chain(news.iter().map(|(fact, after)| (fact, after)))
        {
            has_grown |= self.add(*fact, after);
        }
        self.clock -= usize::from(!has_grown);
    }

    fn add(&mut self, fact: Fact, others: &Context) -> bool {
        let count = self.rows.len();
        self.rows[fact].grow(count);
        if others.is_subset(&self.rows[fact]) {
            return false;
        }
        let mut fresh = others.clone();
        fresh.difference_with(&self.rows[fact]);
        self.rows[fact].union_with(&fresh);
        self.grown[fact] = self.clock;
        for other in fresh.ones() {
            self.rows[other].grow(count);
            self.rows[other].insert(fact);
            self.grown[other] = self.clock;
        }
        true
    }
}

fn united(mut one: Context, other: &Context) -> Context {
    one.union_with(other);
    one
}
