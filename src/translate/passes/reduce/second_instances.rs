//! Leaves out the second instance of an event handler where it can show nothing that the first does not.

use rustc_hash::FxHashSet;

use crate::translate::passes::analysis::Index;
use crate::translate::program::*;

pub fn drop_needless(program: &mut Program, observed: &Observed) {
    if observed.order || !program.branches().any(|branch| branch.is_second_instance) {
        return;
    }
    let index = Index::of(program);
    let mut needless: FxHashSet<StepId> = FxHashSet::default();
    for block in &program.blocks {
        // A fault in one instance runs the termination handlers of the other.
        let matters = |second: &Branch| {
            (second.has_handlers && index.can_abort(block)) || leaves_a_trace(program, &index, observed, second)
        };
        for second in block.branches.iter().filter(|branch| branch.is_second_instance && !matters(branch)) {
            needless
                .extend(index.consumers[second.start.0].iter().filter(|&&step| program[step].region == second.region));
        }
    }
    program.retain_steps(|id| !needless.contains(&id));
}

/// Whether anything outside a branch reads what it writes.
fn leaves_a_trace(program: &Program, index: &Index, observed: &Observed, branch: &Branch) -> bool {
    let is_inside = |step: &Step| program.extent(branch.region).contains(&step.region);
    let written = program.steps.iter().filter(|step| is_inside(step)).flat_map(|step| &step.writes);
    written.map(|write| write.cell).any(|cell| match program[cell].kind {
        _ if observed.cells.contains(&cell) => true,
        CellKind::Incidental => false,
        _ => index.readers[cell.0]
            .iter()
            .any(|&reader| !is_inside(&program[reader]) && program[reader].role != Role::Incidental),
    })
}
