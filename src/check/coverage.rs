//! How much of a process the runs reach.

use rustc_hash::FxHashSet;

use super::exploration::Exploration;
use super::outcome::{Coverage, Ending};
use crate::bpel::Process;
use crate::source::Span;
use crate::translate::program::Point;

/// The start tags of the activities. An implied one shares its own, and a sub-process is in the tree once for each call.
fn activities(process: &Process) -> FxHashSet<Span> {
    process.root.all_activities().iter().filter(|activity| !activity.is_implied).map(|activity| activity.span).collect()
}

/// Where no run was explored.
pub fn of_text(process: &Process) -> Coverage {
    let exchanges = process.exchanges();
    let undefined = exchanges.iter().filter(|passed| {
        passed.channel.definition.is_none()
            && passed.channel.partner_link.is_some_and(|link| process[link].link_type.is_some())
    });
    Coverage {
        activities: activities(process).len(),
        reached: 0,
        undefined_operations: undefined.map(|passed| passed.span).collect::<FxHashSet<_>>().len(),
        missing_files: process.definitions.has_gaps(),
        completes: false,
    }
}

pub fn of(exploration: &Exploration, member: usize, endings: &[Ending]) -> Coverage {
    let (program, process) = (exploration.program, exploration.deployment.processes[member]);
    let mut marked: FxHashSet<Point> = exploration.fired().flat_map(|(_, step)| step.to.iter().copied()).collect();
    marked.extend(program.instances.iter().map(|instance| instance.start));
    let own = program.sites.iter().filter(|site| program[site.instance].member == member);
    let started: FxHashSet<Span> =
        own.filter(|site| site.start.is_some_and(|start| marked.contains(&start))).map(|site| site.span).collect();
    let reached = activities(process).intersection(&started).count();
    Coverage { reached, completes: endings.contains(&Ending::Completed), ..of_text(process) }
}
