//! Marks as a guess each timer that races with something.

use crate::translate::passes::analysis::{Dependence, Index, Liveness, regions};
use crate::translate::program::*;

pub fn guess_races(program: &mut Program, observed: &Observed) {
    let is_timer = |(id, step): (StepId, &Step)| (step.role == Role::Timer).then_some(id);
    let timers: Vec<StepId> = program.numbered_steps().filter_map(is_timer).collect();
    if timers.is_empty() || program.blocks.is_empty() {
        return;
    }
    let index = Index::of(program);
    let Dependence { racing, visible, .. } =
        Dependence::of(program, &index, &Liveness::of(program, &index, observed).exposed);
    let with_timers = regions(program, &timers);
    for timer in timers {
        let races = program.branches_around(program[timer].region).any(|(block, branch)| match program[block].kind {
            BlockKind::Processes => false,
            // Events come when they like, so the main activity's timers race only with alarms.
            BlockKind::Events { alarms } if program[block].branches[0].region == branch => alarms,
            BlockKind::Events { alarms: true } => true,
            BlockKind::Events { alarms: false } | BlockKind::Flow => {
                program.has_concurrent(&with_timers, block, branch)
                    || racing.contains(&branch)
                    || visible.contains(&branch)
            }
        });
        if races {
            program[timer].doubt = Some(Doubt::Timers);
        }
    }
}
