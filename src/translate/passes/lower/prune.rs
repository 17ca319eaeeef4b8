//! Drops steps that cannot fire, tests that cannot fail and cells that decide nothing.

use crate::translate::passes::analysis::Possible;
use crate::translate::program::*;

/// Dropping steps settles more tests, which drops more steps. Little is left to gain after a few rounds.
const ROUNDS: usize = 3;

pub fn prune(program: &mut Program, observed: &Observed) {
    for _ in 0..ROUNDS {
        let possible = Possible::of(program);
        program.retain_steps(|id| possible.may_fire(id));
        let before = program.steps.len();
        program.steps.retain_mut(|step| {
            let test = Test::All(std::mem::take(&mut step.tests)).rewrite(&mut |test| match test {
                Test::Is(cell, value) if !possible.can_hold(cell, value) => Test::FALSE,
                Test::Is(cell, _) if possible.domain(cell).len() == 1 => Test::TRUE,
                other => other,
            });
            let can_hold = test != Test::FALSE;
            step.tests = test.into_conjuncts();
            can_hold
        });
        if program.steps.len() == before {
            break;
        }
    }
    drop_unread_cells(program, observed);
}

fn drop_unread_cells(program: &mut Program, observed: &Observed) {
    let kept = |cell: &Cell| matches!(program[*cell].kind, CellKind::Key(_)) || observed.cells.contains(cell);
    let mut pending: Vec<Cell> = (0..program.cells.len()).map(Cell).filter(kept).collect();
    let mut sources = vec![Vec::new(); program.cells.len()];
    for step in &program.steps {
        step.each_tested(&mut |cell| pending.push(cell));
        step.writes.iter().for_each(|write| sources[write.cell.0].extend(write.value.cell()));
    }
    let mut needed = vec![false; program.cells.len()];
    while let Some(cell) = pending.pop() {
        needed[cell.0] = true;
        pending.append(&mut sources[cell.0]);
    }
    for step in &mut program.steps {
        // Of two writes to one cell, the later holds.
        step.writes.reverse();
        step.writes.retain(|write| needed[write.cell.0]);
        step.writes.sort_by_key(|write| write.cell);
        step.writes.dedup_by_key(|write| write.cell);
        step.clears.retain(|cell| needed[cell.0]);
    }
}
