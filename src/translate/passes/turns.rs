//! Lets the independent branches of a block take turns: any one goes first, and the rest follow in order.
//!
//! Going first lets each show its defects whatever the others do. If the leader stops the block, the watched branches
//! still get their turns, and may give up at any pause, so a handler sees them at every stage. If a follower stops it,
//! the rest are left out: the run in which that follower leads covers them. Every run is one that the block had
//! before, and the states grow with the square of the branches instead of exponentially.

use crate::translate::program::*;

/// `ends` are the block's fork and joins. Each branch comes with whether it is watched.
pub fn take_turns(program: &mut Program, block: BlockId, branches: &[(Branch, bool)], ends: &[StepId]) {
    let Block { site, stop, .. } = program[block];
    let (region, name) = (program[ends[0]].region, program[site].stem.clone());
    let [first, late] =
        ["first", "stoppedFirst"].map(|word| program.cell(format!("{name}.{word}"), CellKind::Incidental));
    let turns: Vec<Point> = branches.iter().map(|_| program.point(site, "turn")).collect();
    let [choosing, over, done] = ["choosing", "turnsOver", "turnsDone"].map(|word| program.point(site, word));
    for &id in ends {
        let step = &mut program[id];
        let (points, shared) =
            if step.role == Role::Fork(block) { (&mut step.to, choosing) } else { (&mut step.from, done) };
        points.retain(|point| branches.iter().all(|(branch, _)| branch.start != *point && branch.end != *point));
        points.push(shared);
    }
    let step = |verb, from| Step::new(site, region, verb, from);
    let any_watched = branches.iter().any(|(_, is_watched)| *is_watched);
    for (index, (branch, is_watched)) in branches.iter().enumerate() {
        let mark = program.values.word(&format!("branch{}", index + 1));
        let (leads, next) = (Test::Is(first, mark), turns.get(index + 1).copied().unwrap_or(over));
        let is_due = Test::all([!leads.clone(), if *is_watched { Test::TRUE } else { Test::unset(late) }]);
        let goes_on = Test::any([Test::unset(stop), Test::yes(late)]);
        let stopped = step("ledAndStopped", branch.end).when(leads.clone());
        let ended = step("followed", branch.end).when(!leads.clone());
        program.steps.extend([
            step("lead", choosing).to(branch.start).set(first, mark),
            step("led", branch.end).to(turns[0]).when(leads).when(Test::unset(stop)),
            // After a halt nothing is seen.
            stopped.clone().to(over).when(Test::Is(stop, ValueId::HALT)),
            match stopped.when(Test::Is(stop, ValueId::TERMINATE)) {
                stopped if any_watched => stopped.to(turns[0]).set(late, ValueId::YES),
                stopped => stopped.to(over),
            },
            step("follow", turns[index]).to(branch.start).when(is_due.clone()),
            step("pass", turns[index]).to(next).when(!is_due),
            ended.clone().to(next).when(goes_on.clone()),
            ended.to(over).when(!goes_on),
        ]);
    }
    program.steps.push(step("endTurns", over).to(done).set_all([first, late], ValueId::NONE));
}
