//! What the checks would learn from each step that fires. Steps that teach the same stand in for each other.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::avoidance::Escape;
use crate::check::causes::Cause;
use crate::net::LinkChange;
use crate::source::Span;
use crate::translate::program::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Shows(CheckId),
    Avoids(Cause),
    GetsTo(Point),
    Starts(Span),
    Enters(Span),
    Ends(Ending),
    UsesPort(PortId, Option<LinkChange>),
    UsesSet(KeyPlaceId, KeyAction),
    Completes(usize),
}

/// The goals of the steps that may fire, and which of them no run has met yet.
#[derive(Default)]
pub struct Goals {
    of_step: FxHashMap<StepId, Vec<Goal>>,
    open: FxHashMap<Goal, Vec<StepId>>,
}

impl Goals {
    pub fn new(steps: &[StepId], of: impl Fn(StepId) -> Vec<Goal>) -> Goals {
        let mut goals = Goals::default();
        for &step in steps {
            let own = of(step);
            own.iter().for_each(|goal| goals.open.entry(goal.clone()).or_default().push(step));
            goals.of_step.insert(step, own);
        }
        goals
    }

    /// All that is read from a search of every run, if `is_wanted` says which defects are looked for. Without
    /// `is_whole` nothing else is, but for what a rule watches.
    pub fn of_all_runs(
        program: &Program,
        steps: &[StepId],
        is_wanted: impl Fn(&Problem) -> bool,
        is_whole: bool,
    ) -> Goals {
        let shown = |id: StepId| program[id].checks().filter(|&check| is_wanted(&program[check].problem));
        let mut causes: FxHashSet<Cause> =
            steps.iter().flat_map(|&id| shown(id)).map(|check| Cause::of(program, &program[check])).collect();
        for check in program.checks.iter().filter(|check| Escape::all(program, check).is_empty()) {
            causes.remove(&Cause::of(program, check));
        }
        let mut escapes: FxHashMap<Escape, Vec<Cause>> = FxHashMap::default();
        for check in &program.checks {
            let cause = Cause::of(program, check);
            for escape in Escape::all(program, check).into_iter().filter(|_| causes.contains(&cause)) {
                escapes.entry(escape).or_default().push(cause.clone());
            }
        }
        let mut at_points: FxHashMap<Point, Vec<Goal>> = FxHashMap::default();
        for site in program.sites.iter().filter(|_| is_whole) {
            let places = [(site.start, Goal::Starts(site.span)), (site.entry, Goal::Enters(site.span))];
            for (point, goal) in places {
                point.into_iter().for_each(|point| at_points.entry(point).or_default().push(goal.clone()));
            }
        }
        Goals::new(steps, |id| {
            let step = &program[id];
            let mut goals: Vec<Goal> = shown(id).map(Goal::Shows).collect();
            goals.extend(
                Escape::by(program, step)
                    .filter_map(|escape| escapes.get(&escape))
                    .flatten()
                    .cloned()
                    .map(Goal::Avoids),
            );
            goals.extend(step.to.iter().filter_map(|point| at_points.get(point)).flatten().cloned());
            for mark in &step.marks {
                if let Mark::Completes { activity, .. } = mark {
                    goals.push(Goal::Completes(*activity));
                }
            }
            if is_whole {
                goals.extend(step.ending().cloned().map(Goal::Ends));
                goals.extend(step.port.map(|(port, action)| Goal::UsesPort(port, link_change(action))));
                goals.extend(step.key_place.map(|(set, action)| Goal::UsesSet(set, action)));
            }
            goals
        })
    }

    pub fn meet(&mut self, step: StepId) {
        self.of_step.get(&step).into_iter().flatten().for_each(|goal| drop(self.open.remove(goal)));
    }

    /// Gives up the goals that only impossible steps could meet.
    pub fn keep_possible(&mut self, may_fire: impl Fn(StepId) -> bool) {
        self.open.retain(|_, steps| {
            steps.retain(|&step| may_fire(step));
            !steps.is_empty()
        });
    }

    pub fn are_met(&self) -> bool {
        self.open.is_empty()
    }

    pub fn open_steps(&self) -> Vec<StepId> {
        let mut steps: Vec<StepId> = self.open.values().flatten().copied().collect();
        steps.sort_unstable();
        steps
    }
}

fn link_change(action: PortAction) -> Option<LinkChange> {
    match action {
        PortAction::Put(_) => Some(LinkChange::Add),
        PortAction::Relink(change) => Some(change),
        PortAction::Take(_) | PortAction::Refuse(_) | PortAction::Collect(_) => None,
    }
}
