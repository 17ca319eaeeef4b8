//! Where each cell may still be read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, regions};
use super::live_ranges::LiveRanges;
use crate::translate::program::*;

/// The cells that something reads after a block has been stopped.
pub type Exposed = FxHashSet<(BlockId, Cell)>;

#[derive(Default)]
pub struct Liveness {
    pub exposed: Exposed,
    pub deaths: Vec<Death>,
}

/// A step after which nothing reads the cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Death {
    pub step: StepId,
    pub cell: Cell,
    pub was_live: bool,
}

impl Liveness {
    pub fn of(program: &Program, index: &Index, observed: &Observed) -> Liveness {
        let aborts: FxHashMap<Point, BlockId> =
            program.blocks.iter().enumerate().map(|(id, block)| (block.aborted, BlockId(id))).collect();
        let mut walker =
            Walker { program, index, ranges: LiveRanges::new(program, index), joins: FxHashMap::default() };
        for (id, step) in program.steps.iter().enumerate() {
            if let Role::Join(block) = step.role {
                walker.joins.entry(block).or_default().push(StepId(id));
            }
        }
        let mut liveness = Liveness::default();
        for cell in (0..program.cells.len()).map(Cell) {
            if observed.cells.contains(&cell) || index.writers[cell.0].is_empty() {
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
}

struct Walker<'a> {
    program: &'a Program,
    index: &'a Index,
    ranges: LiveRanges<'a>,
    joins: FxHashMap<BlockId, Vec<StepId>>,
}

impl Walker<'_> {
    fn find_deaths(&self, cell: Cell, live: &[Point], deaths: &mut Vec<Death>) {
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
                None => found.push(Death { step: id, cell, was_live: self.ranges.is_live(cell, &step.from) }),
                Some((block, _)) => {
                    let joins = self.joins.get(&block).into_iter().flatten();
                    found.extend(
                        joins.filter(|&&join| !self.ranges.is_live(cell, &program[join].to)).map(|&join| Death {
                            step: join,
                            cell,
                            was_live: true,
                        }),
                    );
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        deaths.extend(found);
    }
}
