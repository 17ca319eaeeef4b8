//! The instances of a deployment, each from its start to its end.

use std::collections::BTreeSet;

use super::routing::{prefer_running_instances, show_shared_keys};
use super::scope::Opening;
use crate::engine::Habit;
use crate::translate::builder::{Builder, Catcher, Input, Landing, PostOffice};
use crate::translate::deployment::{Deployment, Starter};
use crate::translate::program::*;
use crate::translate::races::races;
use crate::translate::slice::Slice;

/// The program, and what was assumed of each member.
pub fn build(deployment: &Deployment, empty: Program) -> (Program, Vec<BTreeSet<String>>) {
    let mut program = Program { rules: deployment.rules.clone(), ..empty };
    let slice = Slice::of(deployment, &mut program.precision);
    let mut post = PostOffice::open(&mut program, deployment, &slice);
    let mut assumptions = vec![BTreeSet::new(); deployment.processes.len()];
    let top = program.add(RegionInfo { parent: None, end: usize::MAX, branch_of: None });
    let mut together = None;
    for &(member, starter) in &deployment.instances {
        let (instance, site) = add_instance(&mut program, deployment, member);
        if deployment.is_composed() && together.is_none() {
            together = Some(add_block_of_processes(&mut program, site, top));
        }
        let region = program.add(RegionInfo { parent: Some(top), end: usize::MAX, branch_of: together });
        let (process, survey) = (deployment.processes[member], &deployment.surveys[member]);
        // A net for a rule is asked nothing else.
        let races = if deployment.rules.is_empty() { races(process, &mut program.precision) } else { Vec::new() };
        let input = Input { deployment, slice: &slice, survey, races: &races, process, member, instance, starter };
        let mut builder = Builder::new(input, &mut program, &mut post, site, region);
        builder.instance();
        assumptions[member].append(&mut builder.gathered.assumptions);
        drop(builder);
        program[region].end = program.regions.len();
    }
    prefer_running_instances(&mut program, deployment);
    show_shared_keys(&mut program);
    (program, assumptions)
}

fn add_instance(program: &mut Program, deployment: &Deployment, member: usize) -> (InstanceId, SiteId) {
    let process = deployment.processes[member];
    let instance = InstanceId(program.instances.len());
    let site =
        program.add(Site::new(instance, None, SiteKind::Structured, process.root.span, "process", Some(&process.name)));
    let start = program.point(site, "initial");
    program[site].start = Some(start);
    let created = program.cell(format!("{}.created", process.name), CellKind::Plain);
    (program.add(Instance { member, start, created }), site)
}

/// It is never forked or stopped. It only tells the passes that instances run side by side.
fn add_block_of_processes(program: &mut Program, site: SiteId, region: Region) -> BlockId {
    let (stop, aborted) = (program.cell("stop".into(), CellKind::Incidental), program.point(site, "aborted"));
    let (kind, order) = (BlockKind::Processes, BranchOrder::default());
    program.add(Block { kind, site, region, branches: Vec::new(), order, starts_in_order: false, stop, aborted })
}

impl Builder<'_> {
    fn instance(&mut self) {
        let (start, first_cell) = (self.program[self.input.instance].start, self.program.cells.len());
        let [begun, done] = ["begun", "done"].map(|word| self.point(word));
        // An instance that other members start goes back to its start, to be the next one.
        let is_recycled = self.input.starter == Starter::Members;
        let [completed, fault, exited] =
            ["final", "fault", "exited"].map(|word| if is_recycled { start } else { self.point(word) });
        let returns_faults =
            self.input.deployment.is_composed() && self.input.process.profile().has(Habit::ReturnsFaults);
        let failing = returns_faults.then(|| (self.point("failing"), self.cell("failure", CellKind::Plain)));
        let landing = match failing {
            Some((point, cell)) => Landing::Final { completed, fault: point, exited: point, failure: Some(cell) },
            None => Landing::Final { completed, fault, exited, failure: None },
        };
        self.in_frame(landing, Catcher::Nothing, |this| {
            this.scope(None, &this.input.process.root, if is_recycled { begun } else { start }, done, Opening::Plain);
            this.halt(this.step(done, "complete"), Ending::Completed);
        });
        if let Some((point, cell)) = failing {
            let returned = self.return_fault(point, cell);
            self.add(self.step(returned, "end").to(fault));
        }
        self.add_conflicts();
        if is_recycled {
            let own = (first_cell..self.program.cells.len()).map(Cell);
            self.add(self.step(start, "renew").to(begun).set_all(own, ValueId::NONE));
        }
    }
}
