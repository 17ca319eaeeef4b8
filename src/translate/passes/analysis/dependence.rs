//! Which branches of parallel blocks can be told to be further along or less far.

use rustc_hash::FxHashSet;

use super::index::{Index, regions};
use super::liveness::Exposed;
use crate::translate::program::*;

#[derive(Default)]
pub struct Dependence {
    /// They share data with something that runs beside them, so their steps must interleave.
    pub dependent: FxHashSet<Region>,
    /// Those of them that share more than links.
    pub racing: FxHashSet<Region>,
    /// Once their block has been stopped, something can see how far they got.
    pub visible: FxHashSet<Region>,
    /// They write a cell that another branch writes too. The order may not matter, but the search cannot know that.
    pub contending: FxHashSet<Region>,
}

impl Dependence {
    pub fn of(program: &Program, index: &Index, exposed: &Exposed) -> Dependence {
        let mut dependence = Dependence::default();
        if program.blocks.is_empty() {
            return dependence;
        }
        dependence.visible.extend(program.branches().filter(|branch| branch.has_handlers).map(|branch| branch.region));
        // Such a link may never be set, so that no cell shows whom the branch waits for.
        dependence
            .dependent
            .extend(program.branches().filter(|branch| branch.awaits_stray_link).map(|branch| branch.region));
        let spinning = spinning_steps(program).flat_map(|step| program.branches_around(step.region));
        let spinning: Vec<(BlockId, Region)> = spinning.collect();
        dependence.dependent.extend(spinning.iter().map(|(_, branch)| branch));
        for cell in (0..program.cells.len()).map(Cell) {
            let writes = regions(program, &index.writers[cell.0]);
            for &region in &writes {
                mark(&mut dependence.contending, program, region, |block, branch| {
                    program.has_concurrent(&writes, block, branch)
                });
            }
            if program[cell].kind == CellKind::Incidental {
                continue;
            }
            let readers = index.readers[cell.0].iter().filter(|&&step| program[step].role != Role::Incidental);
            let reads = regions(program, readers);
            let writers = index.writers[cell.0].iter().map(|&step| &program[step]);
            let in_blocks = writers.filter(|step| program.branches_around(step.region).next().is_some());
            let values: FxHashSet<Operand> = in_blocks.filter_map(|step| Some(step.write_to(cell)?.value)).collect();
            let writes_commute = values.len() == 1 && values.iter().all(|value| value.cell().is_none());
            let shared =
                if program[cell].kind == CellKind::Link { &mut dependence.dependent } else { &mut dependence.racing };
            for &region in &reads {
                mark(shared, program, region, |block, branch| program.has_concurrent(&writes, block, branch));
            }
            for &region in &writes {
                mark(shared, program, region, |block, branch| {
                    program.has_concurrent(&reads, block, branch)
                        || (!writes_commute && program.has_concurrent(&writes, block, branch))
                });
                mark(&mut dependence.visible, program, region, |block, _| exposed.contains(&(block, cell)));
            }
        }
        dependence.dependent.extend(&dependence.racing);
        for (id, block) in program.blocks.iter().enumerate().filter(|(_, block)| !block.order.is_empty()) {
            // A branch that waits for one that may never end must not hold up the turns.
            if !program.buffers.is_empty() || spinning.iter().any(|(block, _)| block.0 == id) {
                spread(&mut dependence.dependent, block, |marked, other| block.order.precedes(marked, other));
            }
            // What a branch waits for must be as free to run, and as far along, as the branch itself.
            for marked in [&mut dependence.dependent, &mut dependence.visible] {
                spread(marked, block, |marked, other| block.order.precedes(other, marked));
            }
        }
        dependence
    }
}

/// Marks each branch of the block that stands in the relation to a marked one.
fn spread(marked: &mut FxHashSet<Region>, block: &Block, relates: impl Fn(usize, usize) -> bool) {
    let all = 0..block.branches.len();
    let known: Vec<usize> = all.clone().filter(|&index| marked.contains(&block.branches[index].region)).collect();
    let related = all.filter(|&other| known.iter().any(|&index| relates(index, other)));
    marked.extend(related.map(|index| block.branches[index].region));
}

/// Marks the outermost branch around the region that passes the test, and those between.
fn mark(marked: &mut FxHashSet<Region>, program: &Program, region: Region, test: impl Fn(BlockId, Region) -> bool) {
    let around: Vec<_> = program.branches_around(region).collect();
    if let Some(outermost) = around.iter().rposition(|&(block, branch)| test(block, branch)) {
        marked.extend(around[..=outermost].iter().map(|(_, branch)| *branch));
    }
}

/// The steps that repeat loops which wait for nothing. One that never ends must not keep the other branches from stopping it.
pub fn spinning_steps(program: &Program) -> impl Iterator<Item = &Step> {
    let waits = |step: &&Step| step.marks.contains(&Mark::Wakes) || matches!(step.port, Some((_, PortAction::Take(_))));
    let waiting: FxHashSet<SiteId> =
        program.steps.iter().filter(waits).flat_map(|step| program.sites_around(step.site)).collect();
    let spins = move |step: &&Step| step.marks.contains(&Mark::Repeats) && !waiting.contains(&step.site);
    program.steps.iter().filter(spins)
}
