//! Who touches each point and each cell.

use crate::translate::program::{Block, Program, Region, StepId};

pub struct Index {
    pub producers: Vec<Vec<StepId>>,
    pub consumers: Vec<Vec<StepId>>,
    pub readers: Vec<Vec<StepId>>,
    pub writers: Vec<Vec<StepId>>,
}

impl Index {
    pub fn of(program: &Program) -> Index {
        let (points, cells) = (vec![Vec::new(); program.points.len()], vec![Vec::new(); program.cells.len()]);
        let mut index = Index { producers: points.clone(), consumers: points, readers: cells.clone(), writers: cells };
        for (id, step) in program.steps.iter().enumerate() {
            let note = |list: &mut Vec<StepId>| {
                if list.last() != Some(&StepId(id)) {
                    list.push(StepId(id));
                }
            };
            step.to.iter().for_each(|point| note(&mut index.producers[point.0]));
            step.from.iter().for_each(|point| note(&mut index.consumers[point.0]));
            step.each_read(&mut |cell| note(&mut index.readers[cell.0]));
            step.writes.iter().for_each(|write| note(&mut index.writers[write.cell.0]));
        }
        index
    }

    pub fn can_abort(&self, block: &Block) -> bool {
        !self.producers[block.aborted.0].is_empty()
    }
}

/// The regions of some steps, sorted and each once.
pub fn regions<'s>(program: &Program, steps: impl IntoIterator<Item = &'s StepId>) -> Vec<Region> {
    let mut regions: Vec<Region> = steps.into_iter().map(|&step| program[step].region).collect();
    regions.sort_unstable();
    regions.dedup();
    regions
}
