//! Clears each cell once nothing will read it, so that runs which differ only in dead data meet again.

use crate::translate::passes::analysis::{Death, Index, Liveness};
use crate::translate::program::*;

pub fn clear(program: &mut Program, observed: &Observed) {
    let mut deaths = Liveness::of(program, &Index::of(program), observed).deaths;
    deaths.sort_unstable();
    for of_step in deaths.chunk_by(|one, other| one.step == other.step) {
        let step = &mut program[of_step[0].step];
        let dies = |cell: Cell| of_step.binary_search_by_key(&cell, |death: &Death| death.cell).is_ok();
        // A write that is dead at once leaves the cell as it was, which is clear unless it was live.
        step.clears.extend(of_step.iter().filter(|death| death.was_live).map(|death| death.cell));
        step.clears.dedup();
        step.writes.retain(|write| !dies(write.cell));
    }
}
