//! Clears each cell once nothing will read it, so that runs which differ only in dead data meet again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Index;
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
    order: Vec<usize>,
    /// The cell last found live at each point, and last found written by each step.
    live: Vec<Option<Cell>>,
    written: Vec<Option<Cell>>,
    joins: FxHashMap<BlockId, Vec<StepId>>,
}

pub fn analyse(program: &Program, index: &Index) -> Liveness {
    let aborts: FxHashMap<Point, BlockId> =
        program.blocks.iter().enumerate().map(|(id, block)| (block.aborted, BlockId(id))).collect();
    let (live, written) = (vec![None; program.points.len()], vec![None; program.steps.len()]);
    let mut walker =
        Walker { program, index, order: flow_order(program, index), live, written, joins: FxHashMap::default() };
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
        index.writers[cell.0].iter().for_each(|step| walker.written[step.0] = Some(cell));
        let (incidental, observing): (Vec<StepId>, Vec<StepId>) =
            index.readers[cell.0].iter().partition(|&&step| program[step].role == Role::Incidental);
        let mut points = walker.spread(cell, observing.iter().flat_map(|&step| &program[step].from));
        liveness.exposed.extend(points.iter().filter_map(|point| Some((*aborts.get(point)?, cell))));
        points.extend(walker.spread(cell, incidental.iter().flat_map(|&step| &program[step].from)));
        // A key that nothing matches is still shown in witnesses, so it lives for one step.
        let initiates = |step: &&Step| matches!(step.key_place, Some((place, KeyAction::Initiate)) if program[cell].kind == CellKind::Key(place));
        let initiations = index.writers[cell.0].iter().map(|&step| &program[step]).filter(initiates);
        points.extend(walker.spread(cell, initiations.flat_map(|step| &step.to)));
        walker.find_deaths(cell, &points, &mut liveness.deaths);
    }
    liveness
}

impl Walker<'_> {
    /// Marks the cell live backwards from `seeds`, and gives the points newly marked.
    fn spread<'s>(&mut self, cell: Cell, seeds: impl Iterator<Item = &'s Point>) -> Vec<Point> {
        // Before the first write that sets it, the cell is clear anyway. Stopping there keeps long sequences linear.
        let sets = |step: &&Step| step.write_to(cell).is_some_and(|write| write.value != ValueId::NONE.into());
        let setters = self.index.writers[cell.0].iter().map(|&step| &self.program[step]).filter(sets);
        let earliest = setters.flat_map(|step| &step.to).map(|point| self.order[point.0]).min().unwrap_or(usize::MAX);
        let (mut pending, mut marked): (Vec<Point>, _) = (seeds.copied().collect(), Vec::new());
        while let Some(point) = pending.pop() {
            if self.order[point.0] >= earliest && self.live[point.0].replace(cell) != Some(cell) {
                marked.push(point);
                let passing = self.index.producers[point.0].iter().filter(|step| self.written[step.0] != Some(cell));
                pending.extend(passing.flat_map(|&step| &self.program[step].from));
            }
        }
        marked
    }

    fn is_live(&self, cell: Cell, points: &[Point]) -> bool {
        points.iter().any(|point| self.live[point.0] == Some(cell))
    }

    fn find_deaths(&self, cell: Cell, live: &[Point], deaths: &mut Vec<(StepId, Cell, bool)>) {
        let program = self.program;
        let mut readers: Vec<Region> = self.index.readers[cell.0].iter().map(|&step| program[step].region).collect();
        readers.sort_unstable();
        let candidates =
            live.iter().flat_map(|point| &self.index.consumers[point.0]).chain(&self.index.writers[cell.0]);
        let mut found = Vec::new();
        for &id in candidates {
            let step = &program[id];
            if self.is_live(cell, &step.to) || step.marks.iter().any(|mark| matches!(mark, Mark::Ends(_))) {
                continue;
            }
            // While another branch may read the cell, it is left for the join to clear.
            let sharing = program
                .branches_around(step.region)
                .filter(|&(block, branch)| program.has_others(&readers, block, branch));
            match sharing.last() {
                None => found.push((id, cell, self.is_live(cell, &step.from))),
                Some((block, _)) => {
                    let joins = self.joins.get(&block).into_iter().flatten();
                    found.extend(
                        joins.filter(|&&join| !self.is_live(cell, &program[join].to)).map(|&join| (join, cell, true)),
                    );
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        deaths.extend(found);
    }
}

/// A number for each point that never falls along a step: the rank of its strongly connected component.
fn flow_order(program: &Program, index: &Index) -> Vec<usize> {
    let mut finished = Vec::new();
    let mut seen = vec![false; program.points.len()];
    let mut stack: Vec<(Point, bool)> = program.instances.iter().map(|instance| (instance.start, false)).collect();
    while let Some((point, is_done)) = stack.pop() {
        if is_done {
            finished.push(point);
        } else if !std::mem::replace(&mut seen[point.0], true) {
            stack.push((point, true));
            stack
                .extend(index.consumers[point.0].iter().flat_map(|&step| &program[step].to).map(|&next| (next, false)));
        }
    }
    let mut order = vec![usize::MAX; program.points.len()];
    for (rank, &root) in finished.iter().rev().enumerate() {
        let mut pending = vec![root];
        while let Some(point) = pending.pop() {
            if order[point.0] == usize::MAX {
                order[point.0] = rank;
                pending.extend(index.producers[point.0].iter().flat_map(|&step| &program[step].from));
            }
        }
    }
    order
}
