//! Chooses what a run should try next on the way to a step that has not fired.

use fastrand::Rng;

use super::flow::Flow;
use crate::translate::program::*;

/// How far back from a goal it looks.
const FARTHEST: usize = 200;

/// A step whose needs have each been met by some run, though not all by one.
pub struct Approach {
    pub target: StepId,
    /// Steps that have fired and meet one of its needs, or a need of a step before it.
    pub helpers: Vec<StepId>,
}

/// The steps that can make a part of the test come out as wanted, for each such part that is not so from the start.
fn suppliers(flow: &Flow, test: &Test, wanted: bool, random: &mut Rng, found: &mut Vec<Vec<StepId>>) {
    match (test, wanted) {
        (Test::Is(cell, value), _) => {
            let fits = |held: Operand| held.cell().is_some() || (held == (*value).into()) == wanted;
            let writers = flow.writing(*cell).iter().copied();
            let is_initial = fits(ValueId::NONE.into());
            let fitting = writers.filter(|&id| flow.program[id].write_to(*cell).is_some_and(|write| fits(write.value)));
            // What is so at the start may still have to be made so again.
            if !is_initial || random.bool() {
                found.push(fitting.collect());
            }
        }
        (Test::Not(inner), _) => suppliers(flow, inner, !wanted, random, found),
        (Test::All(parts), true) | (Test::Any(parts), false) => {
            parts.iter().for_each(|part| suppliers(flow, part, wanted, random, found));
        }
        (Test::All(parts) | Test::Any(parts), _) => {
            random.choice(parts).into_iter().for_each(|part| suppliers(flow, part, wanted, random, found));
        }
        _ => {}
    }
}

pub fn towards(flow: &Flow, goal: StepId, has_fired: impl Fn(StepId) -> bool, random: &mut Rng) -> Approach {
    let needs = |id: StepId, random: &mut Rng| {
        let step = &flow.program[id];
        let mut needs = Vec::new();
        step.tests.iter().for_each(|test| suppliers(flow, test, true, random, &mut needs));
        needs.extend(step.from.iter().map(|&point| flow.to(point).to_vec()));
        needs.retain(|steps| !steps.is_empty());
        needs
    };
    let mut target = goal;
    for _ in 0..FARTHEST {
        let unmet = needs(target, random).into_iter().find(|steps| !steps.iter().any(|&step| has_fired(step)));
        let Some(earlier) = unmet.and_then(|steps| random.choice(steps)) else { break };
        target = earlier;
    }
    // The runs that meet a need may be spoilt in another way, so new ones are sought now and then.
    while random.u8(..3) == 0 {
        let Some(steps) = needs(target, random).into_iter().next() else { break };
        target = random.choice(steps).unwrap_or(target);
    }
    // What it lacks may be what a step that has fired passes on, so the helpers are sought a random way back.
    let (mut helpers, mut needy) = (Vec::new(), target);
    while helpers.is_empty() || random.bool() {
        let mut all = needs(needy, random);
        let chosen = if random.bool() { random.choice(all) } else { all.drain(..).next() };
        let Some(helper) = chosen.and_then(|steps| random.choice(steps)) else { break };
        helpers.push(helper);
        needy = helper;
    }
    helpers.retain(|&step| has_fired(step));
    Approach { target, helpers }
}
