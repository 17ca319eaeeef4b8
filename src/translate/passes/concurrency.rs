//! Keeps only the interleavings that somebody could tell apart.
//!
//! Stopping a block is what multiplies states, since each branch may be anywhere when another faults. So a branch is
//! stoppable only before something that matters, and *quiet* branches, which share nothing and leave nothing for a
//! handler to see, take turns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, regions};
use crate::translate::program::*;

/// Fewer quiet branches than this cost little side by side, and read better that way.
const FEWEST_IN_TURN: usize = 3;

pub struct Plan {
    needless: FxHashSet<StepId>,
    guessed_timers: Vec<StepId>,
    in_turn: Vec<(BlockId, Vec<Branch>)>,
}

impl Plan {
    pub fn of(program: &Program, index: &Index, exposed: &FxHashSet<(BlockId, Cell)>) -> Plan {
        let loud = loud_branches(program, index, exposed);
        let can_abort = |block: BlockId| !index.producers[program[block].aborted.0].is_empty();
        let with_handlers: FxHashSet<Region> =
            branches(program).filter(|branch| branch.has_handlers).map(|branch| branch.region).collect();
        let mut plan = Plan { needless: FxHashSet::default(), guessed_timers: Vec::new(), in_turn: Vec::new() };
        for (id, step) in program.steps.iter().enumerate().map(|(id, step)| (StepId(id), step)) {
            let mut around = program.branches_around(step.region).peekable();
            match step.role {
                Role::Timer => {
                    let races = around.any(|(block, branch)| match program[block].kind {
                        BlockKind::Flow => loud.contains(&branch) || can_abort(block),
                        BlockKind::Events { alarms } => alarms || program[block].branches[0].region != branch,
                        BlockKind::Processes => false,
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
            let quiet: Vec<Branch> =
                block.branches.iter().filter(|branch| !loud.contains(&branch.region)).copied().collect();
            if block.kind == BlockKind::Flow && can_abort(id) && quiet.len() >= FEWEST_IN_TURN {
                plan.in_turn.push((id, quiet));
            }
        }
        for twin in branches(program).filter(|branch| branch.is_twin && !leaves_a_trace(program, index, branch)) {
            plan.needless.extend(
                index.consumers[twin.start.0].iter().copied().filter(|&step| program[step].region == twin.region),
            );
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
        for (block, quiet) in &self.in_turn {
            take_turns(program, *block, quiet, &ends[block]);
        }
        let mut ids = (0..).map(StepId);
        program.steps.retain(|_| ids.next().is_some_and(|id| !self.needless.contains(&id)));
    }
}

fn branches(program: &Program) -> impl Iterator<Item = &Branch> {
    program.blocks.iter().flat_map(|block| &block.branches)
}

/// The branches whose progress something else can see.
fn loud_branches(program: &Program, index: &Index, exposed: &FxHashSet<(BlockId, Cell)>) -> FxHashSet<Region> {
    let mut loud: FxHashSet<Region> =
        branches(program).filter(|branch| branch.has_handlers).map(|branch| branch.region).collect();
    if program.blocks.is_empty() {
        return loud;
    }
    loud.extend(spinning_regions(program).flat_map(|region| program.branches_around(region)).map(|(_, branch)| branch));
    for cell in (0..program.cells.len()).map(Cell).filter(|&cell| program[cell].kind != CellKind::Incidental) {
        let writers = || index.writers[cell.0].iter().map(|&step| &program[step]);
        let reads =
            regions(program, index.readers[cell.0].iter().filter(|&&step| program[step].role != Role::Incidental));
        let writes = regions(program, &index.writers[cell.0]);
        let in_blocks = writers().filter(|step| program.branches_around(step.region).next().is_some());
        let values: FxHashSet<Operand> = in_blocks.filter_map(|step| Some(step.write_to(cell)?.value)).collect();
        let writes_commute = values.len() == 1 && values.iter().all(|value| value.cell().is_none());
        for (&region, is_write) in
            reads.iter().zip(std::iter::repeat(false)).chain(writes.iter().zip(std::iter::repeat(true)))
        {
            let around: Vec<_> = program.branches_around(region).collect();
            let is_seen = |&(block, branch): &(BlockId, Region)| match is_write {
                false => program.has_others(&writes, block, branch),
                true => {
                    program.has_others(&reads, block, branch)
                        || (!writes_commute && program.has_others(&writes, block, branch))
                        || exposed.contains(&(block, cell))
                }
            };
            if let Some(outermost) = around.iter().rposition(is_seen) {
                loud.extend(around[..=outermost].iter().map(|(_, branch)| *branch));
            }
        }
    }
    loud
}

/// Where loops wait for nothing. One that never ends must not keep the other branches from stopping it.
fn spinning_regions(program: &Program) -> impl Iterator<Item = Region> {
    let waits = |step: &&Step| step.marks.contains(&Mark::Wakes) || matches!(step.port, Some((_, PortAction::Take(_))));
    let waiting: FxHashSet<SiteId> =
        program.steps.iter().filter(waits).flat_map(|step| program.sites_around(step.site)).collect();
    let spins = move |step: &&Step| step.marks.contains(&Mark::Repeats) && !waiting.contains(&step.site);
    program.steps.iter().filter(spins).map(|step| step.region)
}

/// Whether anything outside a branch reads what it writes. If not, a second instance shows nothing that one does not.
fn leaves_a_trace(program: &Program, index: &Index, branch: &Branch) -> bool {
    let is_inside = |step: &Step| program.extent(branch.region).contains(&step.region);
    let written = program.steps.iter().filter(|step| is_inside(step)).flat_map(|step| &step.writes);
    written.map(|write| write.cell).any(|cell| match program[cell].kind {
        CellKind::Incidental => false,
        CellKind::Pinned => true,
        _ => index.readers[cell.0].iter().any(|&reader| !is_inside(&program[reader])),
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

/// Rewires a block so that any one of its quiet branches runs first, and the rest follow in order.
///
/// Going first lets each show its defects whatever the others do. Once the block is stopping, the rest are left out.
fn take_turns(program: &mut Program, block: BlockId, quiet: &[Branch], ends: &[StepId]) {
    let Block { site, stop, .. } = program[block];
    let (region, name) = (program[ends[0]].region, program[site].stem.clone());
    let first = program.cell(format!("{name}.first"), CellKind::Incidental);
    let turns: Vec<Point> = quiet.iter().map(|_| program.point(site, "turn")).collect();
    let (choosing, done) = (program.point(site, "choosing"), program.point(site, "turnsDone"));
    for &id in ends {
        let step = &mut program[id];
        let (points, shared) =
            if step.role == Role::Fork(block) { (&mut step.to, choosing) } else { (&mut step.from, done) };
        points.retain(|point| quiet.iter().all(|branch| branch.start != *point && branch.end != *point));
        points.push(shared);
    }
    let step = |verb, from| Step::new(site, region, verb, from);
    for (index, branch) in quiet.iter().enumerate() {
        let mark = program.values.word(&format!("branch{}", index + 1));
        let (went_first, goes_on) = (Test::Is(first, mark), Test::unset(stop));
        let pass = |step: Step| {
            turns
                .get(index + 1)
                .map_or_else(|| step.clone().to(done).set(first, ValueId::NONE), |&next| step.clone().to(next))
        };
        program.steps.extend([
            step("lead", choosing).to(branch.start).set(first, mark),
            step("led", branch.end).to(turns[0]).when(went_first.clone()).when(goes_on.clone()),
            step("follow", turns[index]).to(branch.start).when(!went_first.clone()),
            pass(step("hasLed", turns[index]).when(went_first.clone())),
            pass(step("followed", branch.end).when(!went_first).when(goes_on.clone())),
            step("leaveOut", branch.end).to(done).when(!goes_on).set(first, ValueId::NONE),
        ]);
    }
}
