//! Turns each of the program's cases into a step for every combination of values that can get to it.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::combinations::{combinations, each_combination};
use crate::translate::passes::analysis::{Fact, Possible, Solver};
use crate::translate::program::*;

/// How far one [`Cases`] has been expanded.
#[derive(Default)]
struct Progress {
    /// How much of each cell's domain has been tried. `None` until control gets there.
    tried: Option<Vec<usize>>,
    combinations: Vec<Vec<ValueId>>,
    /// Each distinct step, in the order found, and the combinations that give it.
    steps: FxHashMap<Step, (usize, Vec<usize>)>,
}

/// The steps that a case gives bring new values, so expanding and solving go hand in hand.
pub fn expand(program: &mut Program) -> Result<(), TooLarge> {
    program.note_written_cells();
    let mut solver = Solver::new(program);
    let mut cases = std::mem::take(&mut program.cases);
    let mut progress: Vec<Progress> = cases.iter().map(|_| Progress::default()).collect();
    let mut watching: FxHashMap<Fact, Vec<usize>> = FxHashMap::default();
    for (id, case) in cases.iter().enumerate() {
        let facts = case.cells.iter().map(|&cell| Fact::IsSet(cell)).chain([Fact::Reached(case.template.from[0])]);
        facts.for_each(|fact| watching.entry(fact).or_default().push(id));
    }
    let mut budget = program.most_steps.checked_sub(program.steps.len()).ok_or(TooLarge)?;
    while let Some(fact) = solver.advance(&program.steps) {
        let watched = if let Fact::Holds(cell, _) = fact { Fact::IsSet(cell) } else { fact };
        for &id in watching.get(&watched).into_iter().flatten() {
            let (case, progress) = (&mut cases[id], &mut progress[id]);
            let known = progress.combinations.len();
            progress.add_combinations(case, solver.so_far(), &mut budget)?;
            progress.add_steps(case, known, program, &mut solver);
            program.affords(0)?;
        }
    }
    let possible = solver.finish();
    program.retain_steps(|id| possible.may_fire(id));
    for (case, progress) in cases.iter().zip(progress) {
        program.steps.extend(merge(&case.cells, progress));
    }
    Ok(())
}

impl Progress {
    /// Adds those that hold a value not tried before.
    fn add_combinations(&mut self, case: &Cases, possible: &Possible, budget: &mut usize) -> Result<(), TooLarge> {
        if !possible.is_reached(case.template.from[0]) {
            return Ok(());
        }
        let domains: Vec<&[ValueId]> = case.cells.iter().map(|&cell| possible.domain(cell)).collect();
        *budget = budget.checked_sub(combinations(&domains) - self.combinations.len()).ok_or(TooLarge)?;
        let mut note = |held: &[ValueId]| self.combinations.push(held.to_vec());
        let Some(tried) = self.tried.replace(domains.iter().map(|domain| domain.len()).collect()) else {
            each_combination(&domains, &mut note);
            return Ok(());
        };
        for first_new in 0..domains.len() {
            let part = |index: usize| match index.cmp(&first_new) {
                Ordering::Less => &domains[index][..tried[index]],
                Ordering::Equal => &domains[index][tried[index]..],
                Ordering::Greater => domains[index],
            };
            each_combination(&(0..domains.len()).map(part).collect::<Vec<_>>(), &mut note);
        }
        Ok(())
    }

    fn add_steps(&mut self, case: &mut Cases, first: usize, program: &mut Program, solver: &mut Solver) {
        for index in first..self.combinations.len() {
            let held = &self.combinations[index];
            for step in (case.expand)(&mut program.values, &mut program.precision, case.template.clone(), held) {
                let rank = self.steps.len();
                let (_, sources) = self.steps.entry(step).or_insert_with_key(|step| {
                    solver.fire(step);
                    (rank, Vec::new())
                });
                sources.push(index);
            }
        }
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
