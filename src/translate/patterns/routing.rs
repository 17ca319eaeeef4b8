//! Which instance of a composed process gets a message. This is known only once all instances are built.

use super::correlation::Comparison;
use crate::translate::deployment::{Deployment, Starter};
use crate::translate::program::*;

fn instances_beside(program: &Program, own: InstanceId) -> impl Iterator<Item = InstanceId> {
    let all = (0..program.instances.len()).map(InstanceId);
    all.filter(move |&other| other != own && program[other].member == program[own].member)
}

/// Whether the taker's instance is alive, and holds the key of the message in the taker's buffer.
fn holds_key(program: &Program, taker: &Taker) -> Test {
    let created = program.instance_at(taker.site).created;
    Test::all([Test::yes(created), Test::yes(program[taker.set].status), Comparison::of(&taker.keys).equal])
}

/// A message starts an instance only if no running one holds its key (section 10.4).
pub fn prefer_running_instances(program: &mut Program, deployment: &Deployment) {
    for id in (0..program.steps.len()).map(StepId) {
        let creates = |mark: &Mark| if let Mark::Creates(buffer) = mark { Some(*buffer) } else { None };
        let Some(buffer) = program[id].marks.iter().find_map(creates) else { continue };
        let (own, mut tests) = (program[program[id].site].instance, Vec::new());
        for other in instances_beside(program, own) {
            // Instances are alike, so the first that is free will do.
            let comes_first = other < own && deployment.instances[other.0].1 == Starter::Members;
            let created = program[other].created;
            tests.push(if comes_first { Test::yes(created) } else { !Test::Is(created, ValueId::BEING_CREATED) });
            let takers = program.buffers[buffer].takers.iter().filter(|taker| program[taker.site].instance == other);
            tests.extend(takers.map(|taker| !holds_key(program, taker)));
        }
        program[id].tests.extend(tests);
    }
}

/// Adds a copy of each step that takes a message by its key, for when another instance holds that key too.
pub fn show_shared_keys(program: &mut Program) {
    for id in (0..program.steps.len()).map(StepId) {
        let delivers = |mark: &Mark| if let Mark::Delivers(buffer) = mark { Some(*buffer) } else { None };
        let step = &program[id];
        let Some(buffer) =
            step.marks.iter().find_map(delivers).filter(|_| step.doubt.is_none() && !step.shows_defect())
        else {
            continue;
        };
        let (site, takers) = (&program[step.site], &program.buffers[buffer].takers);
        let own: Vec<&Taker> =
            takers.iter().filter(|taker| taker.site == step.site && !taker.keys.is_empty()).collect();
        let holds_all = |other: InstanceId| {
            let theirs = takers
                .iter()
                .filter(|taker| program[taker.site].instance == other && program[taker.site].span == site.span);
            Test::all(theirs.map(|taker| holds_key(program, taker)))
        };
        let shared = Test::any(instances_beside(program, site.instance).map(holds_all));
        if own.is_empty() || shared == Test::FALSE {
            continue;
        }
        let step = step.clone().when(Test::all(own.iter().map(|taker| holds_key(program, taker)))).when(shared);
        let problem = Problem::KeyCollision { sets: own.iter().map(|taker| taker.set).collect(), is_constant: false };
        let check = program.add(Check::hazard(step.site, site.span, problem, step.from[0]));
        program.add(step.mark(Mark::Shows(check)));
    }
}
