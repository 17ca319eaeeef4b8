//! Serialises the independent branches of a flow: any one goes first, and the rest follow in order.
//!
//! A leader that links put after other branches has those run before it.
//! Going first lets each show its defects whatever the others do. If the leader stops the block, the visible branches
//! still get their turns, and may give up at any pause, so a handler sees them at every stage. If a follower stops it,
//! the rest are left out: the run in which that follower leads covers them. Every run is one that the block had
//! before, and the states grow with the square of the branches instead of exponentially.

use rustc_hash::FxHashMap;

use crate::translate::passes::analysis::{Dependence, Index, Liveness};
use crate::translate::program::*;

/// Fewer independent branches than this cost little side by side, and read better that way.
const FEWEST_IN_TURN: usize = 3;

struct Turn {
    /// Among the block's branches.
    index: usize,
    branch: Branch,
    is_visible: bool,
}

/// Gives the steps as they were, if it has changed them.
pub fn serialise(program: &mut Program, observed: &Observed) -> Option<Vec<Step>> {
    let is_wide = |block: &Block| block.kind == BlockKind::Flow && block.branches.len() >= FEWEST_IN_TURN;
    if observed.order || !program.blocks.iter().any(is_wide) {
        return None;
    }
    let index = Index::of(program);
    let dependence = Dependence::of(program, &index, &Liveness::of(program, &index, observed).exposed);
    let mut ends: FxHashMap<BlockId, Vec<StepId>> = FxHashMap::default();
    for (id, step) in program.numbered_steps() {
        if let Role::Fork(block) | Role::Join(block) = step.role {
            ends.entry(block).or_default().push(id);
        }
    }
    let mut side_by_side = None;
    for id in (0..program.blocks.len()).map(BlockId) {
        let block = &program[id];
        let turns = independent_branches(block, &dependence);
        let contends = turns.iter().any(|turn| dependence.contending.contains(&turn.branch.region));
        if is_wide(block)
            && turns.len() >= FEWEST_IN_TURN
            && (index.can_abort(block) || contends)
            && let Some(ends) = ends.get(&id)
        {
            side_by_side.get_or_insert_with(|| program.steps.clone());
            take_turns(program, id, &turns, ends, observed);
        }
    }
    side_by_side
}

/// In an order that respects the block's links.
fn independent_branches(block: &Block, dependence: &Dependence) -> Vec<Turn> {
    let turn = |(index, &branch): (usize, &Branch)| Turn {
        index,
        branch,
        is_visible: dependence.visible.contains(&branch.region),
    };
    let mut turns: Vec<Turn> = block.branches.iter().enumerate().map(turn).collect();
    turns.retain(|turn| !dependence.dependent.contains(&turn.branch.region));
    turns.sort_by_cached_key(|turn| block.order.depth(turn.index));
    turns
}

/// `turns` respect the order of the block's links, and `ends` are its fork and joins.
fn take_turns(program: &mut Program, block: BlockId, turns: &[Turn], ends: &[StepId], observed: &Observed) {
    let Block { site, stop, .. } = program[block];
    let (region, name) = (program[ends[0]].region, program[site].stem.clone());
    let [first, late] =
        ["first", "stoppedFirst"].map(|word| program.cell(format!("{name}.{word}"), CellKind::Incidental));
    let [choosing, over, done] = ["choosing", "turnsOver", "turnsDone"].map(|word| program.point(site, word));
    // Two walks along the branches: one up to the leader, and one for the rest.
    let [early, rest] = ["earlyTurn", "turn"]
        .map(|word| turns.iter().map(|_| program.point(site, word)).chain([over]).collect::<Vec<_>>());
    let marks: Vec<ValueId> =
        turns.iter().map(|turn| program.values.word(&format!("branch{}", turn.index + 1))).collect();
    for &id in ends {
        let step = &mut program[id];
        let (points, shared) =
            if step.role == Role::Fork(block) { (&mut step.to, choosing) } else { (&mut step.from, done) };
        points.retain(|point| turns.iter().all(|turn| turn.branch.start != *point && turn.branch.end != *point));
        points.push(shared);
    }
    let step = |verb, from| Step::new(site, region, verb, from);
    let (any_visible, order) = (turns.iter().any(|turn| turn.is_visible), &program.blocks[block.0].order);
    let is_seen = match (any_visible, observed.halts) {
        (false, _) => Test::FALSE,
        (true, false) => Test::Is(stop, ValueId::TERMINATE),
        (true, true) => Test::TRUE,
    };
    for (at, Turn { index, branch, is_visible }) in turns.iter().enumerate() {
        let leads = Test::Is(first, marks[at]);
        let later = turns.iter().zip(&marks).filter(|(later, _)| order.precedes(*index, later.index));
        let prepares = Test::any(later.map(|(_, &mark)| Test::Is(first, mark)));
        let is_early = Test::any([leads.clone(), prepares.clone()]);
        let is_due = Test::all([!is_early.clone(), if *is_visible { Test::TRUE } else { Test::unset(late) }]);
        let goes_on = Test::any([Test::unset(stop), Test::yes(late)]);
        let has_earlier = turns.iter().any(|earlier| order.precedes(earlier.index, *index));
        let stopped = step("ledAndStopped", branch.end).when(leads.clone()).when(Test::set(stop));
        let prepared = step("prepared", branch.end).when(prepares);
        let followed = step("followed", branch.end).when(!is_early.clone());
        program.steps.extend([
            step("lead", choosing).to(if has_earlier { early[0] } else { branch.start }).set(first, marks[at]),
            step("prepare", early[at]).to(branch.start).when(is_early.clone()),
            step("pass", early[at]).to(early[at + 1]).when(!is_early),
            prepared.clone().to(early[at + 1]).when(Test::unset(stop)),
            prepared.to(over).when(Test::set(stop)),
            step("led", branch.end).to(rest[0]).when(leads).when(Test::unset(stop)),
            stopped.clone().to(over).when(!is_seen.clone()),
            stopped.to(rest[0]).when(is_seen.clone()).set(late, ValueId::YES),
            step("follow", rest[at]).to(branch.start).when(is_due.clone()),
            step("pass", rest[at]).to(rest[at + 1]).when(!is_due),
            followed.clone().to(rest[at + 1]).when(goes_on.clone()),
            followed.to(over).when(!goes_on),
        ]);
    }
    program.steps.push(step("endTurns", over).to(done).set_all([first, late], ValueId::NONE));
}
