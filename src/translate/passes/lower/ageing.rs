//! Each round's message is another value than the last round's.
//!
//! A step that takes a message anew turns the copies that are left of the last one into older values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::translate::passes::analysis::{Index, Possible, flow_order};
use crate::translate::precision::Loss;
use crate::translate::program::*;

/// A cell that may still hold what an earlier round brought.
#[derive(Clone, Copy)]
struct Saved {
    cell: Cell,
    symbol: ValueId,
}

pub fn age_saved_values(program: &mut Program) -> Result<(), TooLarge> {
    let index = Index::of(program);
    let order = flow_order(program, &index);
    let is_in_loop = |step: &Step| step.to.iter().any(|to| order[to.0] == order[step.from[0].0]);
    let renewing: Vec<usize> = (0..program.steps.len())
        .filter(|&id| is_in_loop(&program.steps[id]) && renewed(program, &program.steps[id]).next().is_some())
        .collect();
    if renewing.is_empty() {
        return Ok(());
    }
    let possible = Possible::of(program);
    let mut older: FxHashMap<ValueId, Vec<ValueId>> = FxHashMap::default();
    let mut variants: FxHashMap<usize, Vec<Ageing>> = FxHashMap::default();
    for id in renewing {
        let mut saved = saved_copies(program, &index, &possible, &program.steps[id]);
        if !program.precision.allows(Loss::SavedCopies, saved.len()) {
            saved.truncate(Loss::SavedCopies.most());
        }
        for saved in saved {
            let aged = program.values.older(saved.symbol, saved.cell);
            older.entry(saved.symbol).or_default().push(aged);
            variants.entry(id).or_default().push(Ageing { saved, aged });
        }
    }
    let mut steps = Vec::new();
    for (id, mut step) in std::mem::take(&mut program.steps).into_iter().enumerate() {
        // What was worked out for each value of a cell holds for the older ones too.
        let any_age = &mut |test| match test {
            Test::Is(cell, value) if older.contains_key(&value) => {
                Test::any(std::iter::once(&value).chain(&older[&value]).map(|&value| Test::Is(cell, value)))
            }
            other => other,
        };
        step.tests = step.tests.into_iter().map(|test| test.rewrite(any_age)).collect();
        steps.extend(variants.get(&id).into_iter().flatten().fold(vec![step], |steps, ageing| ageing.split(steps)));
    }
    program.steps = steps;
    program.affords(program.steps.len())
}

struct Ageing {
    saved: Saved,
    aged: ValueId,
}

impl Ageing {
    fn split(&self, steps: Vec<Step>) -> Vec<Step> {
        let holds = Test::Is(self.saved.cell, self.saved.symbol);
        let both =
            |step: Step| [step.clone().when(!holds.clone()), step.when(holds.clone()).set(self.saved.cell, self.aged)];
        steps.into_iter().flat_map(both).collect()
    }
}

/// The fields of a message that the step takes.
fn renewed<'p>(program: &'p Program, step: &'p Step) -> impl Iterator<Item = ValueId> + 'p {
    step.writes.iter().filter_map(|write| match write.value {
        Operand::Value(value) if program.values.was_sent(value) => Some(value),
        _ => None,
    })
}

fn saved_copies(program: &Program, index: &Index, possible: &Possible, step: &Step) -> Vec<Saved> {
    let mut symbols: Vec<ValueId> = renewed(program, step).collect();
    symbols.sort_unstable();
    symbols.dedup();
    let cells =
        (0..program.cells.len()).map(Cell).filter(|&cell| program[cell].kind == CellKind::Plain && !writes(step, cell));
    let held = cells.flat_map(|cell| symbols.iter().map(move |&symbol| Saved { cell, symbol }));
    held.filter(|saved| possible.can_hold(saved.cell, saved.symbol) && is_read_later(program, index, step, saved.cell))
        .collect()
}

fn writes(step: &Step, cell: Cell) -> bool {
    step.writes.iter().any(|write| write.cell == cell)
}

fn is_read_later(program: &Program, index: &Index, from: &Step, cell: Cell) -> bool {
    let reads = |id: StepId| {
        let asks =
            |test: &Test| matches!(test, Test::Answer(question, _) if program[*question].operands.contains(&cell));
        index.readers[cell.0].binary_search(&id).is_ok() || program[id].tests.iter().any(asks)
    };
    let (mut pending, mut seen) = (from.to.clone(), FxHashSet::default());
    while let Some(point) = pending.pop() {
        for &id in &index.consumers[point.0] {
            if reads(id) {
                return true;
            }
            if !writes(&program[id], cell) {
                pending.extend(program[id].to.iter().filter(|&&next| seen.insert(next)));
            }
        }
    }
    false
}
