//! From what the patterns built to a small program of plain steps. No pass reports anything about the process.

mod answers;
mod classes;
mod concurrency;
mod index;
mod liveness;
mod possible;
mod prune;

use super::program::Program;

/// The program outgrew [`super::bounds::MOST_STEPS`].
pub struct TooLarge;

pub fn finish(program: &mut Program) -> Result<(), TooLarge> {
    let possible = possible::analyse(program)?;
    possible.drop_impossible_steps(program);
    answers::spell_out(program, &possible)?;
    prune::prune(program)?;

    let index = index::Index::of(program);
    let liveness = liveness::analyse(program, &index);
    let plan = concurrency::Plan::of(program, &index, &liveness.exposed);
    liveness.clear_dead_cells(program);
    plan.apply(program);
    prune::prune(program)
}
