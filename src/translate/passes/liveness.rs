//! Clears each cell once nothing will read it, so that runs which differ only in dead data meet again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, regions};
use super::ranges::Ranges;
use crate::translate::program::*;

#[derive(Default)]
pub struct Liveness {
    /// The cells that something reads after a block has been stopped.
    pub exposed: FxHashSet<(BlockId, Cell)>,
    /// Steps after which a cell is dead, and whether it was live before them.
    deaths: Vec<(StepId, Cell, bool)>,
}

impl Liveness {
    pub fn clear_dead_cells(&self, program: &mut Program) {
        let mut deaths = self.deaths.clone();
        deaths.sort_unstable();
        for of_step in deaths.chunk_by(|one, other| one.0 == other.0) {
            let writes = &mut program[of_step[0].0].writes;
            writes.retain(|write| of_step.binary_search_by_key(&write.cell, |(_, cell, _)| *cell).is_err());
            let cleared = of_step.iter().filter(|(.., was_live)| *was_live);
            writes.extend(cleared.map(|&(_, cell, _)| Write { cell, value: ValueId::NONE.into(), copy: None }));
        }
    }
}

struct Walker<'a> {
    program: &'a Program,
    index: &'a Index,
    ranges: Ranges<'a>,
    joins: FxHashMap<BlockId, Vec<StepId>>,
}

pub fn analyse(program: &Program, index: &Index) -> Liveness {
    let aborts: FxHashMap<Point, BlockId> =
        program.blocks.iter().enumerate().map(|(id, block)| (block.aborted, BlockId(id))).collect();
    let mut walker = Walker { program, index, ranges: Ranges::new(program, index), joins: FxHashMap::default() };
    for (id, step) in program.steps.iter().enumerate() {
        if let Role::Join(block) = step.role {
            walker.joins.entry(block).or_default().push(StepId(id));
        }
    }
    let mut liveness = Liveness::default();
    for cell in (0..program.cells.len()).map(Cell) {
        if program[cell].kind == CellKind::Pinned || index.writers[cell.0].is_empty() {
            continue;
        }
        let (incidental, observing): (Vec<StepId>, Vec<StepId>) =
            index.readers[cell.0].iter().partition(|&&step| program[step].role == Role::Incidental);
        let mut points = walker.ranges.spread(cell, observing.iter().flat_map(|&step| &program[step].from));
        liveness.exposed.extend(points.iter().filter_map(|point| Some((*aborts.get(point)?, cell))));
        points.extend(walker.ranges.spread(cell, incidental.iter().flat_map(|&step| &program[step].from)));
        // A key that nothing matches is still shown in witnesses, so it lives for one step.
        let initiates = |step: &&Step| matches!(step.key_place, Some((place, KeyAction::Initiate)) if program[cell].kind == CellKind::Key(place));
        let initiations = index.writers[cell.0].iter().map(|&step| &program[step]).filter(initiates);
        points.extend(walker.ranges.spread(cell, initiations.flat_map(|step| &step.to)));
        walker.find_deaths(cell, &points, &mut liveness.deaths);
    }
    liveness
}

impl Walker<'_> {
    fn find_deaths(&self, cell: Cell, live: &[Point], deaths: &mut Vec<(StepId, Cell, bool)>) {
        let program = self.program;
        let readers = regions(program, &self.index.readers[cell.0]);
        let candidates =
            live.iter().flat_map(|point| &self.index.consumers[point.0]).chain(&self.index.writers[cell.0]);
        let mut found = Vec::new();
        for &id in candidates {
            let step = &program[id];
            if self.ranges.is_live(cell, &step.to) || step.marks.iter().any(|mark| matches!(mark, Mark::Ends(_))) {
                continue;
            }
            // While another branch may read the cell, it is left for the join to clear.
            let sharing = program
                .branches_around(step.region)
                .filter(|&(block, branch)| program.has_others(&readers, block, branch));
            match sharing.last() {
                None => found.push((id, cell, self.ranges.is_live(cell, &step.from))),
                Some((block, _)) => {
                    let joins = self.joins.get(&block).into_iter().flatten();
                    found.extend(
                        joins
                            .filter(|&&join| !self.ranges.is_live(cell, &program[join].to))
                            .map(|&join| (join, cell, true)),
                    );
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        deaths.extend(found);
    }
}
