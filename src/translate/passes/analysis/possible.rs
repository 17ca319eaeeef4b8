//! Which steps might fire and which values each cell might hold, regardless of order. It errs towards too many.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::translate::program::*;

pub struct Possible {
    domains: Vec<Vec<ValueId>>,
    facts: FxHashSet<Fact>,
    fires: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    Reached(Point),
    Holds(Cell, ValueId),
    IsSet(Cell),
}

impl Possible {
    /// The program must have no cases left.
    pub fn of(program: &Program) -> Possible {
        let mut solver = Solver::new(program);
        while solver.advance(&program.steps).is_some() {}
        solver.finish()
    }

    pub fn may_fire(&self, step: StepId) -> bool {
        self.fires.get(step.0).is_none_or(|fires| *fires)
    }

    pub fn is_reached(&self, point: Point) -> bool {
        self.facts.contains(&Fact::Reached(point))
    }

    pub fn domain(&self, cell: Cell) -> &[ValueId] {
        &self.domains[cell.0]
    }

    pub fn can_hold(&self, cell: Cell, value: ValueId) -> bool {
        value == ValueId::NONE || self.facts.contains(&Fact::Holds(cell, value))
    }
}

pub struct Solver {
    possible: Possible,
    /// First in, first out, so that a counter's small values are found before its allowance is spent.
    news: VecDeque<Fact>,
    copied_to: Vec<Vec<Cell>>,
    /// The steps that need each fact, and how many facts each step still lacks.
    waiting: FxHashMap<Fact, Vec<StepId>>,
    missing: Vec<usize>,
}

fn needs(step: &Step) -> impl Iterator<Item = Fact> {
    let tested = step.tests.iter().filter_map(|test| match test {
        Test::Is(cell, value) if *value != ValueId::NONE => Some(Fact::Holds(*cell, *value)),
        Test::Not(inner) => match **inner {
            Test::Is(cell, ValueId::NONE) => Some(Fact::IsSet(cell)),
            _ => None,
        },
        _ => None,
    });
    step.from.iter().copied().map(Fact::Reached).chain(tested)
}

impl Solver {
    pub fn new(program: &Program) -> Solver {
        let possible = Possible {
            domains: vec![vec![ValueId::NONE]; program.cells.len()],
            facts: FxHashSet::default(),
            fires: vec![false; program.steps.len()],
        };
        let mut solver = Solver {
            possible,
            news: VecDeque::new(),
            copied_to: vec![Vec::new(); program.cells.len()],
            waiting: FxHashMap::default(),
            missing: vec![0; program.steps.len()],
        };
        for (id, step) in program.numbered_steps() {
            for need in needs(step) {
                solver.waiting.entry(need).or_default().push(id);
                solver.missing[id.0] += 1;
            }
        }
        program.instances.iter().for_each(|instance| solver.learn(Fact::Reached(instance.start)));
        solver
    }

    /// Draws the consequences of one new fact, and gives that fact.
    pub fn advance(&mut self, steps: &[Step]) -> Option<Fact> {
        let fact = self.news.pop_front()?;
        for id in self.waiting.remove(&fact).unwrap_or_default() {
            self.missing[id.0] -= 1;
            if self.missing[id.0] == 0 {
                self.possible.fires[id.0] = true;
                self.fire(&steps[id.0]);
            }
        }
        if let Fact::Holds(cell, value) = fact {
            self.copied_to[cell.0].clone().into_iter().for_each(|copy| self.hold(copy, value));
        }
        Some(fact)
    }

    pub fn so_far(&self) -> &Possible {
        &self.possible
    }

    pub fn finish(self) -> Possible {
        self.possible
    }

    fn learn(&mut self, fact: Fact) {
        if self.possible.facts.insert(fact) {
            self.news.push_back(fact);
        }
    }

    fn hold(&mut self, cell: Cell, value: ValueId) {
        if !self.possible.can_hold(cell, value) {
            self.possible.domains[cell.0].push(value);
            self.learn(Fact::Holds(cell, value));
            self.learn(Fact::IsSet(cell));
        }
    }

    pub fn fire(&mut self, step: &Step) {
        step.to.iter().for_each(|&point| self.learn(Fact::Reached(point)));
        for write in &step.writes {
            match write.value {
                Operand::Value(value) => self.hold(write.cell, value),
                Operand::Cell(source) if self.copied_to[source.0].last() != Some(&write.cell) => {
                    self.copied_to[source.0].push(write.cell);
                    self.possible.domains[source.0].clone().into_iter().for_each(|value| self.hold(write.cell, value));
                }
                Operand::Cell(_) => {}
            }
        }
    }
}
