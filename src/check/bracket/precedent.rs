//! A known run that a new one copies but for one change.
//!
//! A step may need twenty earlier choices to fall right, which chance never brings about. Copying keeps those that did.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::flow::Flow;
use crate::translate::program::*;

const LONGEST_CHAIN: usize = 12;

/// The firings of the known run that the new one has not made yet.
#[derive(Default)]
pub struct Precedent {
    /// The positions of each step, the last first.
    left: FxHashMap<StepId, Vec<usize>>,
}

/// How to give a cell another value than the known run left in it.
pub enum Change {
    /// The last of these first.
    Visit(Vec<StepId>),
    Avoid(StepId),
}

impl Precedent {
    pub fn of(run: &[StepId]) -> Precedent {
        let mut precedent = Precedent::default();
        run.iter()
            .enumerate()
            .rev()
            .for_each(|(position, &step)| precedent.left.entry(step).or_default().push(position));
        precedent
    }

    pub fn next_position(&self, step: StepId) -> Option<usize> {
        self.left.get(&step)?.last().copied()
    }

    pub fn note_firing(&mut self, step: StepId) {
        self.left.get_mut(&step).map(Vec::pop);
    }
}

impl Change {
    /// One that may let the target fire at the end of the run.
    pub fn towards(flow: &Flow, run: &[StepId], target: StepId, random: &mut Rng) -> Option<Change> {
        // A value may be handed on by several steps, as a fault is, and the first may need another.
        let chain = std::iter::successors(Some(target), |&step| supplier_on_the_way(flow, run, step, random));
        let suppliers: Vec<StepId> = chain.skip(1).take(LONGEST_CHAIN).collect();
        if !suppliers.is_empty() {
            return Some(Change::Visit(suppliers));
        }
        let mut cells = Vec::new();
        flow.program[target].each_tested(&mut |cell| cells.push(cell));
        let (mut cell, mut run) = (random.choice(cells)?, run);
        loop {
            let last = run.iter().rposition(|&step| flow.program[step].write_to(cell).is_some());
            let held = last.and_then(|at| flow.program[run[at]].write_to(cell)).map(|write| write.value);
            // What was copied, or worked out from other cells, may have to change at its source.
            let mut sources = Vec::new();
            last.iter().for_each(|&at| flow.program[run[at]].each_read(&mut |source| sources.push(source)));
            if let Some((at, source)) = last.zip(random.choice(sources)).filter(|_| random.u8(..3) == 0) {
                (cell, run) = (source, &run[..at]);
                continue;
            }
            let differs = |step: &StepId| flow.program[*step].write_to(cell).map(|write| write.value) != held;
            let visits = flow.writing(cell).iter().copied().filter(differs).map(|step| Change::Visit(vec![step]));
            return random.choice(visits.chain(last.map(|at| Change::Avoid(run[at]))).collect::<Vec<_>>());
        }
    }
}

/// A step that writes what the run never writes, for this step or for one between the run and it.
fn supplier_on_the_way(flow: &Flow, run: &[StepId], mut step: StepId, random: &mut Rng) -> Option<StepId> {
    let writes = |step: StepId, cell, value: ValueId| {
        flow.program[step].write_to(cell).is_some_and(|write| write.value == value.into())
    };
    for _ in 0..LONGEST_CHAIN {
        for test in &flow.program[step].tests {
            if let Test::Is(cell, value) = *test
                && value != ValueId::NONE
                && !run.iter().any(|&step| writes(step, cell, value))
            {
                let writers = flow.writing(cell).iter().copied().filter(|&step| writes(step, cell, value));
                return random.choice(writers.collect::<Vec<_>>());
            }
        }
        let earlier = flow.to(flow.program[step].from[0]);
        step = *random.choice(earlier).filter(|_| !earlier.iter().any(|step| run.contains(step)))?;
    }
    None
}
