//! Drops steps that only move control on, where no finding or witness refers to the point that they leave.

use crate::translate::passes::analysis::Index;
use crate::translate::program::*;

pub fn drop_idle_steps(program: &mut Program) {
    let index = Index::of(program);
    let mut is_named = vec![false; program.points.len()];
    let of_sites = program.sites.iter().flat_map(|site| site.start.into_iter().chain(site.entry));
    of_sites.chain(program.checks.iter().map(|check| check.point)).for_each(|point| is_named[point.0] = true);

    let mut onward: Vec<Option<Point>> = vec![None; program.points.len()];
    program.steps.retain(|step| {
        let is_idle = Step::new(step.site, step.region, step.verb, step.from[0]).to(step.to[0]) == *step;
        let is_dropped = is_idle && !is_named[step.from[0].0] && index.consumers[step.from[0].0].len() == 1;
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
