//! Drops steps that only move control on, from points that nobody observes.

use crate::translate::passes::analysis::Index;
use crate::translate::program::*;

pub fn drop_idle_steps(program: &mut Program, observed: &Observed) {
    let index = Index::of(program);
    let mut onward: Vec<Option<Point>> = vec![None; program.points.len()];
    program.steps.retain(|step| {
        let is_idle = Step::new(step.site, step.region, step.verb, step.from[0]).to(step.to[0]) == *step;
        let is_dropped =
            is_idle && !observed.points.contains(&step.from[0]) && index.consumers[step.from[0].0].len() == 1;
        if is_dropped {
            onward[step.from[0].0] = Some(step.to[0]);
        }
        !is_dropped
    });
    // Every cycle passes the start of some activity, so following the dropped steps comes to an end.
    for point in program.steps.iter_mut().flat_map(|step| &mut step.to) {
        while let Some(next) = onward[point.0] {
            *point = next;
        }
    }
}
