//! The steps of a run that need not be told.
//!
//! When a fault stops a block, the net waits for every branch, so all that they did lies on the way. To a designer, a
//! branch whose work nothing reads afterwards may as well not have begun.

use rustc_hash::FxHashSet;

use crate::translate::program::{Cell, Point, Program, Role, Step};

/// For each step of the run, whether its last step could do without it.
pub fn bystanders(program: &Program, run: &[&Step]) -> Vec<bool> {
    let (mut points, mut cells): (FxHashSet<Point>, FxHashSet<Cell>) = Default::default();
    let mut is_bystander = vec![false; run.len()];
    for (index, step) in run.iter().enumerate().rev() {
        let leads_on = step.to.iter().filter(|point| points.remove(point)).count() > 0;
        let supplies = step.writes.iter().filter(|write| cells.remove(&write.cell)).count() > 0;
        is_bystander[index] = !leads_on && !supplies && index + 1 < run.len();
        if !is_bystander[index] {
            step.each_read(&mut |cell| cells.extend([cell]));
            let aborts = matches!(step.role, Role::Join(block) if step.to == [program[block].aborted]);
            points.extend(step.from.iter().filter(|_| !aborts));
        }
    }
    is_bystander
}
