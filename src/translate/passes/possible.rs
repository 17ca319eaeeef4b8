//! Which steps might fire and which values each cell might hold, regardless of order. It errs towards too many.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TooLarge;
use crate::translate::program::*;

pub struct Possible {
    domains: Vec<Vec<ValueId>>,
    facts: FxHashSet<Fact>,
    fires: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Reached(Point),
    Holds(Cell, ValueId),
    IsSet(Cell),
}

impl Possible {
    pub fn domain(&self, cell: Cell) -> &[ValueId] {
        &self.domains[cell.0]
    }

    pub fn can_hold(&self, cell: Cell, value: ValueId) -> bool {
        value == ValueId::NONE || self.facts.contains(&Fact::Holds(cell, value))
    }

    pub fn drop_impossible_steps(&self, program: &mut Program) {
        let mut fires = self.fires.iter();
        program.steps.retain(|_| fires.next().is_none_or(|fires| *fires));
    }
}

/// Calls `visit` with each way to take one value from each list.
pub fn each_combination(lists: &[&[ValueId]], visit: &mut impl FnMut(&[ValueId])) {
    fn extend(lists: &[&[ValueId]], chosen: &mut Vec<ValueId>, visit: &mut impl FnMut(&[ValueId])) {
        let Some(list) = lists.get(chosen.len()) else { return visit(chosen) };
        for &value in *list {
            chosen.push(value);
            extend(lists, chosen, visit);
            chosen.pop();
        }
    }
    extend(lists, &mut Vec::new(), visit);
}

pub fn combinations(lists: &[&[ValueId]]) -> usize {
    lists.iter().fold(1, |product, list| product.saturating_mul(list.len()))
}

/// How far one [`Cases`] has been spelled out.
#[derive(Default)]
struct Progress {
    /// How much of each cell's domain has been tried. `None` until control gets there.
    tried: Option<Vec<usize>>,
    combinations: Vec<Vec<ValueId>>,
    /// Each distinct step, in the order found, and the combinations that give it.
    steps: FxHashMap<Step, (usize, Vec<usize>)>,
}

struct Solver {
    possible: Possible,
    news: Vec<Fact>,
    copied_to: Vec<Vec<Cell>>,
}

/// Also turns the program's cases into steps.
pub fn analyse(program: &mut Program) -> Result<Possible, TooLarge> {
    let (domains, fires) = (vec![vec![ValueId::NONE]; program.cells.len()], vec![false; program.steps.len()]);
    let possible = Possible { domains, facts: FxHashSet::default(), fires };
    let mut solver = Solver { possible, news: Vec::new(), copied_to: vec![Vec::new(); program.cells.len()] };
    let mut waiting: FxHashMap<Fact, Vec<usize>> = FxHashMap::default();
    let mut missing = vec![0; program.steps.len()];
    for (id, step) in program.steps.iter().enumerate() {
        for need in needs(step) {
            waiting.entry(need).or_default().push(id);
            missing[id] += 1;
        }
    }
    let mut cases = std::mem::take(&mut program.cases);
    let mut progress: Vec<Progress> = cases.iter().map(|_| Progress::default()).collect();
    let mut watching: FxHashMap<Fact, Vec<usize>> = FxHashMap::default();
    for (id, case) in cases.iter().enumerate() {
        let facts = case.cells.iter().map(|&cell| Fact::IsSet(cell)).chain([Fact::Reached(case.template.from[0])]);
        facts.for_each(|fact| watching.entry(fact).or_default().push(id));
    }

    program.instances.iter().for_each(|instance| solver.learn(Fact::Reached(instance.start)));
    let (mut next, mut budget) = (0, program.most_steps.checked_sub(program.steps.len()).ok_or(TooLarge)?);
    // First in, first out, so that a counter's small values are found before its allowance is spent.
    while let Some(&fact) = solver.news.get(next) {
        next += 1;
        for id in waiting.remove(&fact).unwrap_or_default() {
            missing[id] -= 1;
            if missing[id] == 0 {
                solver.possible.fires[id] = true;
                solver.fire(&program.steps[id]);
            }
        }
        let mut watched = fact;
        if let Fact::Holds(cell, value) = fact {
            solver.copied_to[cell.0].clone().into_iter().for_each(|copy| solver.hold(copy, value));
            watched = Fact::IsSet(cell);
        }
        for &id in watching.get(&watched).into_iter().flatten() {
            solver.expand(&mut cases[id], &mut progress[id], &mut program.values, &mut budget)?;
        }
    }
    for (case, progress) in cases.iter().zip(progress) {
        program.steps.extend(merge(&case.cells, progress));
    }
    Ok(solver.possible)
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
    fn learn(&mut self, fact: Fact) {
        if self.possible.facts.insert(fact) {
            self.news.push(fact);
        }
    }

    fn hold(&mut self, cell: Cell, value: ValueId) {
        if !self.possible.can_hold(cell, value) {
            self.possible.domains[cell.0].push(value);
            self.learn(Fact::Holds(cell, value));
            self.learn(Fact::IsSet(cell));
        }
    }

    fn fire(&mut self, step: &Step) {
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

    /// Tries the combinations that hold a value not tried before.
    fn expand(
        &mut self,
        case: &mut Cases,
        progress: &mut Progress,
        values: &mut Values,
        budget: &mut usize,
    ) -> Result<(), TooLarge> {
        if !self.possible.facts.contains(&Fact::Reached(case.template.from[0])) {
            return Ok(());
        }
        let domains: Vec<&[ValueId]> = case.cells.iter().map(|&cell| self.possible.domain(cell)).collect();
        let (known, all) = (progress.combinations.len(), combinations(&domains));
        *budget = budget.checked_sub(all - known).ok_or(TooLarge)?;
        let mut note = |held: &[ValueId]| progress.combinations.push(held.to_vec());
        match progress.tried.replace(domains.iter().map(|domain| domain.len()).collect()) {
            None => each_combination(&domains, &mut note),
            Some(tried) => (0..domains.len()).for_each(|first_new| {
                let part = |index: usize| match index.cmp(&first_new) {
                    std::cmp::Ordering::Less => &domains[index][..tried[index]],
                    std::cmp::Ordering::Equal => &domains[index][tried[index]..],
                    std::cmp::Ordering::Greater => domains[index],
                };
                each_combination(&(0..domains.len()).map(part).collect::<Vec<_>>(), &mut note);
            }),
        }
        for index in known..progress.combinations.len() {
            for step in (case.expand)(values, case.template.clone(), &progress.combinations[index]) {
                let rank = progress.steps.len();
                let (_, sources) = progress.steps.entry(step).or_insert_with_key(|step| {
                    self.fire(step);
                    (rank, Vec::new())
                });
                sources.push(index);
            }
        }
        Ok(())
    }
}

/// One step for each distinct result, tested by the combinations that give it or, if fewer, by those that do not.
fn merge(cells: &[Cell], progress: Progress) -> Vec<Step> {
    let mut steps: Vec<_> = progress.steps.into_iter().collect();
    steps.sort_by_key(|(_, (rank, _))| *rank);
    let (all, holds) = (progress.combinations.len(), |index: usize| Test::holds(cells, &progress.combinations[index]));
    let tested = |(step, (_, sources)): (Step, (usize, Vec<usize>))| {
        if sources.len() * 2 > all && !step.shows_defect() {
            step.when(!Test::any((0..all).filter(|index| sources.binary_search(index).is_err()).map(holds)))
        } else {
            step.when(Test::any(sources.into_iter().map(holds)))
        }
    };
    steps.into_iter().map(tested).collect()
}
