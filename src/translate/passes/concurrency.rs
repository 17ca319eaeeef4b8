//! Keeps only the interleavings that somebody could tell apart.
//!
//! Stopping a block is what multiplies states, since each branch may be anywhere when another faults. So a branch is
//! stoppable only before something that matters, and branches that share no data take turns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, regions};
use super::sharing::Sharing;
use super::turns::{Turn, take_turns};
use crate::translate::program::*;

/// Fewer independent branches than this cost little side by side, and read better that way.
const FEWEST_IN_TURN: usize = 3;

pub struct Plan {
    needless: FxHashSet<StepId>,
    guessed_timers: Vec<StepId>,
    in_turn: Vec<(BlockId, Vec<Turn>)>,
}

impl Plan {
    pub fn of(program: &Program, index: &Index, exposed: &FxHashSet<(BlockId, Cell)>) -> Plan {
        let Sharing { entangled, racing, watched, contending } = Sharing::of(program, index, exposed);
        let can_abort = |block: BlockId| !index.producers[program[block].aborted.0].is_empty();
        let with_handlers: FxHashSet<Region> =
            program.branches().filter(|branch| branch.has_handlers).map(|branch| branch.region).collect();
        let timers: Vec<StepId> =
            (0..program.steps.len()).map(StepId).filter(|&step| program[step].role == Role::Timer).collect();
        let timers = regions(program, &timers);
        let mut plan = Plan { needless: FxHashSet::default(), guessed_timers: Vec::new(), in_turn: Vec::new() };
        for (id, step) in program.steps.iter().enumerate().map(|(id, step)| (StepId(id), step)) {
            let mut around = program.branches_around(step.region).peekable();
            match step.role {
                Role::Timer => {
                    let races = around.any(|(block, branch)| match program[block].kind {
                        BlockKind::Processes => false,
                        // Events come when they like, so the main activity's timers race only with alarms.
                        BlockKind::Events { alarms } if program[block].branches[0].region == branch => alarms,
                        BlockKind::Events { alarms: true } => true,
                        _ => {
                            program.has_rivals(&timers, block, branch)
                                || racing.contains(&branch)
                                || watched.contains(&branch)
                        }
                    });
                    plan.guessed_timers.extend(races.then_some(id));
                }
                Role::Stop(block, order) if program[step.from[0]].pause == Some(Pause::Optional) => {
                    let nearest = around.peek().map_or(block, |(nearest, _)| *nearest);
                    let terminates = order == ValueId::TERMINATE;
                    let is_seen = |cell: Cell| {
                        terminates && [nearest, block].iter().any(|&block| exposed.contains(&(block, cell)))
                    };
                    let has_handlers = terminates && around.any(|(_, branch)| with_handlers.contains(&branch));
                    if !has_handlers && !matters_next(program, index, step.from[0], &is_seen) {
                        plan.needless.insert(id);
                    }
                }
                _ => {}
            }
        }
        for (id, block) in program.blocks.iter().enumerate().map(|(id, block)| (BlockId(id), block)) {
            let apart = block.branches.iter().enumerate().filter(|(_, branch)| !entangled.contains(&branch.region));
            let mut apart: Vec<_> = apart
                .map(|(index, &branch)| Turn { index, branch, is_watched: watched.contains(&branch.region) })
                .collect();
            apart.sort_by_cached_key(|turn| block.order.depth(turn.index));
            let would_interleave = can_abort(id) || apart.iter().any(|turn| contending.contains(&turn.branch.region));
            if block.kind == BlockKind::Flow && would_interleave && apart.len() >= FEWEST_IN_TURN {
                plan.in_turn.push((id, apart));
            }
            // A fault in one instance of an event handler runs the termination handlers of the other.
            let matters = |twin: &Branch| (twin.has_handlers && can_abort(id)) || leaves_a_trace(program, index, twin);
            for twin in block.branches.iter().filter(|branch| branch.is_twin && !matters(branch)) {
                plan.needless.extend(
                    index.consumers[twin.start.0].iter().copied().filter(|&step| program[step].region == twin.region),
                );
            }
        }
        plan
    }

    pub fn apply(self, program: &mut Program) {
        self.guessed_timers.iter().for_each(|&step| program[step].doubt = Some(Doubt::Timers));
        let mut ends: FxHashMap<BlockId, Vec<StepId>> = FxHashMap::default();
        for (id, step) in program.steps.iter().enumerate() {
            if let Role::Fork(block) | Role::Join(block) = step.role {
                ends.entry(block).or_default().push(StepId(id));
            }
        }
        for (block, apart) in &self.in_turn {
            take_turns(program, *block, apart, &ends[block]);
        }
        let mut ids = (0..).map(StepId);
        program.steps.retain(|_| ids.next().is_some_and(|id| !self.needless.contains(&id)));
    }
}

/// Whether anything outside a branch reads what it writes. If not, a second instance shows nothing that one does not.
fn leaves_a_trace(program: &Program, index: &Index, branch: &Branch) -> bool {
    let is_inside = |step: &Step| program.extent(branch.region).contains(&step.region);
    let written = program.steps.iter().filter(|step| is_inside(step)).flat_map(|step| &step.writes);
    written.map(|write| write.cell).any(|cell| match program[cell].kind {
        CellKind::Incidental => false,
        CellKind::Pinned => true,
        _ => index.readers[cell.0]
            .iter()
            .any(|&reader| !is_inside(&program[reader]) && program[reader].role != Role::Incidental),
    })
}

/// Whether running on from a pause to the next could leave a trace, need a guess or end the instance.
fn matters_next(program: &Program, index: &Index, pause: Point, is_seen: &impl Fn(Cell) -> bool) -> bool {
    let (mut pending, mut visited) = (vec![pause], FxHashSet::default());
    while let Some(point) = pending.pop() {
        for step in index.consumers[point.0].iter().map(|&step| &program[step]) {
            // A partner that misbehaves is only ever an alternative to one that does not.
            if matches!(step.role, Role::Stop(..) | Role::Join(_))
                || matches!(step.doubt, Some(Doubt::PartnerFault | Doubt::WrongKey))
            {
                continue;
            }
            let matters = |write: &Write| {
                write.value == ValueId::HALT.into()
                    || (program[write.cell].kind != CellKind::Incidental && is_seen(write.cell))
            };
            if step.doubt.is_some()
                || step.role == Role::Timer
                || step.shows_defect()
                || step.writes.iter().any(matters)
            {
                return true;
            }
            pending.extend(step.to.iter().filter(|&&next| program[next].pause.is_none() && visited.insert(next)));
        }
    }
    false
}
