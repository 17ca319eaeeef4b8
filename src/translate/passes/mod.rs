//! From what the patterns built to a small program of plain steps. No pass reports anything about the process.

mod answers;
mod classes;
mod concurrency;
mod fuse;
mod index;
mod liveness;
mod possible;
mod prune;
mod ranges;
mod reaching;
mod sharing;
mod turns;

use super::program::Program;

/// The program outgrew [`Program::most_steps`].
pub struct TooLarge;

/// The second round gains from the ways round that the first has closed.
const SETTLING_ROUNDS: usize = 2;

/// Leaves only steps that a net can express.
pub fn spell_out(program: &mut Program) -> Result<(), TooLarge> {
    program.note_written_cells();
    let possible = possible::analyse(program)?;
    possible.drop_impossible_steps(program);
    answers::spell_out(program, &possible)?;
    prune::prune(program)
}

/// Makes the net and its state space smaller, keeping every finding.
pub fn shrink(program: &mut Program) -> Result<(), TooLarge> {
    for _ in 0..SETTLING_ROUNDS {
        let possible = possible::analyse(program)?;
        reaching::settle_tests(program, &possible);
        prune::prune(program)?;
    }

    let index = index::Index::of(program);
    let liveness = liveness::analyse(program, &index);
    let plan = concurrency::Plan::of(program, &index, &liveness.exposed);
    liveness.clear_dead_cells(program);
    plan.apply(program);
    prune::prune(program)?;
    fuse::drop_idle_steps(program);
    Ok(())
}
