//! Lets the independent branches of a block take turns: any one goes first, and the rest follow in order.
//!
//! A leader that links put after other branches has those run before it.
//! Going first lets each show its defects whatever the others do. If the leader stops the block, the watched branches
//! still get their turns, and may give up at any pause, so a handler sees them at every stage. If a follower stops it,
//! the rest are left out: the run in which that follower leads covers them. Every run is one that the block had
//! before, and the states grow with the square of the branches instead of exponentially.

use crate::translate::program::*;

pub struct Turn {
    /// Among the block's branches.
    pub index: usize,
    pub branch: Branch,
    pub is_watched: bool,
}

/// `turns` respect the order of the block's links, and `ends` are its fork and joins.
pub fn take_turns(program: &mut Program, block: BlockId, turns: &[Turn], ends: &[StepId]) {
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
    let (any_watched, order) = (turns.iter().any(|turn| turn.is_watched), &program.blocks[block.0].order);
    for (at, Turn { index, branch, is_watched }) in turns.iter().enumerate() {
        let leads = Test::Is(first, marks[at]);
        let later = turns.iter().zip(&marks).filter(|(later, _)| order.precedes(*index, later.index));
        let prepares = Test::any(later.map(|(_, &mark)| Test::Is(first, mark)));
        let is_early = Test::any([leads.clone(), prepares.clone()]);
        let is_due = Test::all([!is_early.clone(), if *is_watched { Test::TRUE } else { Test::unset(late) }]);
        let goes_on = Test::any([Test::unset(stop), Test::yes(late)]);
        let has_earlier = turns.iter().any(|earlier| order.precedes(earlier.index, *index));
        let stopped = step("ledAndStopped", branch.end).when(leads.clone());
        let prepared = step("prepared", branch.end).when(prepares);
        let followed = step("followed", branch.end).when(!is_early.clone());
        program.steps.extend([
            step("lead", choosing).to(if has_earlier { early[0] } else { branch.start }).set(first, marks[at]),
            step("prepare", early[at]).to(branch.start).when(is_early.clone()),
            step("pass", early[at]).to(early[at + 1]).when(!is_early),
            prepared.clone().to(early[at + 1]).when(Test::unset(stop)),
            prepared.to(over).when(Test::set(stop)),
            step("led", branch.end).to(rest[0]).when(leads).when(Test::unset(stop)),
            // After a halt nothing is seen.
            stopped.clone().to(over).when(Test::Is(stop, ValueId::HALT)),
            match stopped.when(Test::Is(stop, ValueId::TERMINATE)) {
                stopped if any_watched => stopped.to(rest[0]).set(late, ValueId::YES),
                stopped => stopped.to(over),
            },
            step("follow", rest[at]).to(branch.start).when(is_due.clone()),
            step("pass", rest[at]).to(rest[at + 1]).when(!is_due),
            followed.clone().to(rest[at + 1]).when(goes_on.clone()),
            followed.to(over).when(!goes_on),
        ]);
    }
    program.steps.push(step("endTurns", over).to(done).set_all([first, late], ValueId::NONE));
}
