//! Lets a branch be stopped only before something that matters.
//!
//! Stopping a block is what multiplies states, since each branch may be anywhere when another faults. To run on to the
//! next pause is the same as the fault coming a little later.

use rustc_hash::FxHashSet;

use crate::translate::passes::analysis::{Index, Liveness};
use crate::translate::program::*;

pub fn drop_needless(program: &mut Program, observed: &Observed) {
    if observed.order || !program.steps.iter().any(|step| matches!(step.role, Role::Stop(..))) {
        return;
    }
    let index = Index::of(program);
    let exposed = Liveness::of(program, &index, observed).exposed;
    let with_handlers: FxHashSet<Region> =
        program.branches().filter(|branch| branch.has_handlers).map(|branch| branch.region).collect();
    // A scope that is terminated looks at its open requests before its block has stopped.
    let mut cut_off = FxHashSet::default();
    let is_cut_off = |check: CheckId| matches!(program[check].problem, Problem::InterruptedRequest { .. });
    for step in program.steps.iter().filter(|step| step.checks().any(is_cut_off)) {
        step.each_tested(&mut |cell| cut_off.extend([cell]));
    }
    let is_needed = |step: &Step| {
        let Role::Stop(block, order) = step.role else { return true };
        let terminates = order == ValueId::TERMINATE;
        let mut around = program.branches_around(step.region).peekable();
        let nearest = around.peek().map_or(block, |(nearest, _)| *nearest);
        let is_seen = |cell: Cell| {
            let is_exposed = [nearest, block].iter().any(|&block| exposed.contains(&(block, cell)));
            (terminates && cut_off.contains(&cell)) || ((terminates || observed.halts) && is_exposed)
        };
        program[step.from[0]].pause != Some(Pause::Optional)
            || (terminates && around.any(|(_, branch)| with_handlers.contains(&branch)))
            || matters_next(program, &index, step.from[0], &is_seen)
    };
    let needed: Vec<bool> = program.steps.iter().map(is_needed).collect();
    program.retain_steps(|id| needed[id.0]);
}

/// Whether running on from a pause to the next could leave a trace, need a guess or end the instance.
fn matters_next(program: &Program, index: &Index, pause: Point, is_seen: &impl Fn(Cell) -> bool) -> bool {
    let (mut pending, mut visited) = (vec![pause], FxHashSet::default());
    while let Some(point) = pending.pop() {
        for step in index.consumers[point.0].iter().map(|&step| &program[step]) {
            if matches!(step.role, Role::Stop(..) | Role::Join(_)) || step.doubt.is_some_and(Doubt::is_mishap) {
                continue;
            }
            let matters = |write: &Write| {
                write.value == ValueId::HALT.into()
                    || (program[write.cell].kind != CellKind::Incidental && is_seen(write.cell))
            };
            if step.doubt.is_some()
                || matches!(step.role, Role::Timer(_))
                || step.shows_defect()
                || step.marks.iter().any(|mark| matches!(mark, Mark::Completes { .. }))
                || step.writes.iter().any(matters)
            {
                return true;
            }
            pending.extend(step.to.iter().filter(|&&next| program[next].pause.is_none() && visited.insert(next)));
        }
    }
    false
}
