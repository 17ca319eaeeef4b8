//! Makes the designer's rules part of the net.
//!
//! The step by which an activity completes also keeps the rule's cells, so that nothing can come between the two.

use rustc_hash::FxHashMap;

use crate::bpel::{Demand, Watched};
use crate::finding::Code;
use crate::translate::deployment::Watch;
use crate::translate::program::*;

pub fn add(program: &mut Program) {
    for (rule, Watch { demand, .. }) in program.rules.clone().into_iter().enumerate() {
        let activities = demand.activities();
        let is_local = activities.iter().all(|activity| activity.member == activities[0].member);
        let all: Vec<InstanceId> = (0..program.instances.len()).map(InstanceId).collect();
        // A rule of one process holds for each instance, and a rule of several for the whole conversation.
        let groups: Vec<Vec<InstanceId>> = if is_local {
            all.into_iter().filter(|&id| program[id].member == activities[0].member).map(|id| vec![id]).collect()
        } else {
            vec![all]
        };
        for instances in groups {
            Monitor { program, rule, instances, checks: FxHashMap::default() }.add(&demand);
        }
    }
}

struct Monitor<'a> {
    program: &'a mut Program,
    rule: usize,
    instances: Vec<InstanceId>,
    checks: FxHashMap<SiteId, CheckId>,
}

impl Monitor<'_> {
    fn add(mut self, demand: &Demand<Watched>) {
        for (index, activity) in demand.activities().into_iter().enumerate() {
            let mark = Mark::Completes { rule: self.rule, activity: index };
            self.at_completion(activity, |_, step, _| vec![step.mark(mark.clone())]);
        }
        let cells = match demand {
            Demand::Response { after, then } => self.response(after, then),
            Demand::Precedence { before, requires } => self.precedence(before, requires),
            Demand::Once(only) => self.at_most_one(std::slice::from_ref(only), false),
            Demand::Exclusive(all) => self.at_most_one(all, true),
        };
        // An instance that has ended may be the next one.
        if let [only] = self.instances[..] {
            self.rewrite(|monitor, step| {
                let ends = step.ending().is_some() && monitor.program[step.site].instance == only;
                vec![if ends { step.set_all(cells.iter().copied(), ValueId::NONE) } else { step }]
            });
        }
    }

    fn cell(&mut self, word: &str) -> Cell {
        self.program.cell(format!("rule{}.{word}", self.rule + 1), CellKind::Plain)
    }

    fn rewrite(&mut self, mut replace: impl FnMut(&mut Self, Step) -> Vec<Step>) {
        let steps = std::mem::take(&mut self.program.steps);
        self.program.steps = steps.into_iter().flat_map(|step| replace(self, step)).collect();
    }

    fn completions(&self, activity: &Watched) -> FxHashMap<Point, SiteId> {
        let is_watched = |completion: &&Completion| {
            completion.activity == *activity && self.instances.contains(&self.program[completion.site].instance)
        };
        self.program
            .completions
            .iter()
            .filter(is_watched)
            .map(|completion| (completion.point, completion.site))
            .collect()
    }

    /// Replaces each step by which the activity completes.
    fn at_completion(&mut self, activity: &Watched, mut replace: impl FnMut(&mut Self, Step, SiteId) -> Vec<Step>) {
        let completions = self.completions(activity);
        self.rewrite(|monitor, step| match completions.get(&step.to[0]) {
            Some(&site) => replace(monitor, step, site),
            None => vec![step],
        });
    }

    fn check(&mut self, site: SiteId, cells: &[Cell]) -> CheckId {
        let (program, problem) = (&mut *self.program, Problem::BrokenRule { rule: self.rule, cells: cells.to_vec() });
        *self.checks.entry(site).or_insert_with(|| {
            let point = program[site].start.unwrap_or(program.instance_at(site).start);
            program.add(Check::hazard(site, program[site].span, problem, point))
        })
    }

    /// The step where it breaks the rule, and where it keeps it.
    fn judge(&mut self, step: Step, site: SiteId, cells: &[Cell], breaks: Test) -> Vec<Step> {
        let check = self.check(site, cells);
        vec![step.clone().when(breaks.clone()).mark(Mark::Shows(check)), step.when(!breaks).mark(Mark::Keeps(check))]
    }

    /// The cell names the activity that is yet to be followed.
    fn response(&mut self, after: &Watched, then: &[Watched]) -> Vec<Cell> {
        let cell = self.cell("pending");
        let mut sites: Vec<SiteId> = self.completions(after).into_values().collect();
        sites.sort();
        let mut pending = Vec::new();
        for site in sites {
            pending.push((Test::Is(cell, self.program.values.intern(Value::Site(site))), self.check(site, &[cell])));
        }
        let each = |step: Step, when: Test, mark: fn(CheckId) -> Mark| {
            let rest = step.clone().when(!Test::all([Test::set(cell), when.clone()]));
            let marked = pending
                .iter()
                .map(|(test, check)| step.clone().when(test.clone()).when(when.clone()).mark(mark(*check)));
            marked.chain([rest]).collect::<Vec<_>>()
        };
        for activity in then {
            self.at_completion(activity, |_, step, _| each(step.set(cell, ValueId::NONE), Test::TRUE, Mark::Keeps));
        }
        self.at_completion(after, |monitor, step, site| {
            vec![step.set(cell, monitor.program.values.intern(Value::Site(site)))]
        });
        self.rewrite(|monitor, step| match monitor.is_last_to_end(&step) {
            Some(is_last) => each(step, is_last, Mark::Shows),
            None => vec![step],
        });
        vec![cell]
    }

    /// For a step that ends one of the instances, whether no other is left that could still keep the rule.
    fn is_last_to_end(&self, step: &Step) -> Option<Test> {
        let (program, own) = (&*self.program, self.program[step.site].instance);
        let waits_for_ever =
            matches!(step.ending()?, Ending::Stuck | Ending::Fault { code: Code::CorrelationMismatch, .. });
        if waits_for_ever || !self.instances.contains(&own) {
            return None;
        }
        let others = self.instances.iter().filter(|&&other| other != own).map(|&other| program[other].created);
        let starting = program.buffers.iter().filter(|buffer| buffer.starts && self.instances.len() > 1);
        Some(Test::all(others.chain(starting.map(|buffer| buffer.sender)).map(Test::unset)))
    }

    /// Each cell says that one of the required activities has happened.
    fn precedence(&mut self, before: &Watched, requires: &[Watched]) -> Vec<Cell> {
        let cells: Vec<Cell> = requires.iter().map(|activity| self.cell(&activity.name)).collect();
        let lacks_one = Test::any(cells.iter().copied().map(Test::unset));
        self.at_completion(before, |monitor, step, site| monitor.judge(step, site, &cells, lacks_one.clone()));
        for (activity, &cell) in requires.iter().zip(&cells) {
            self.at_completion(activity, |_, step, _| vec![step.set(cell, ValueId::YES)]);
        }
        cells
    }

    /// Each cell says that one of the activities has happened.
    fn at_most_one(&mut self, activities: &[Watched], may_repeat: bool) -> Vec<Cell> {
        let cells: Vec<Cell> = activities.iter().map(|activity| self.cell(&activity.name)).collect();
        for (activity, &own) in activities.iter().zip(&cells) {
            let breaks =
                Test::any(cells.iter().filter(|&&cell| cell != own || !may_repeat).map(|&cell| Test::set(cell)));
            self.at_completion(activity, |monitor, step, site| {
                monitor.judge(step.set(own, ValueId::YES), site, &cells, breaks.clone())
            });
        }
        cells
    }
}
