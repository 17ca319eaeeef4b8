//! A cell for each of some branches that says whether it is at work or what it waits for.
//!
//! A net has no priorities. With these cells a timer can test that no work which takes no time is left to do.

use rustc_hash::FxHashMap;

use crate::translate::passes::analysis::{Index, spinning_steps};
use crate::translate::program::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Activity {
    Working,
    /// In a loop that waits for nothing, and so may take any time.
    Spinning,
    Waiting(Point),
    Done,
}

pub struct Threads {
    index: Index,
    activities: Vec<Activity>,
    /// The points at which each branch can wait.
    waits: FxHashMap<Region, Vec<Point>>,
    cells: FxHashMap<Region, Cell>,
    values: FxHashMap<Activity, ValueId>,
}

impl Threads {
    pub fn of(program: &Program) -> Threads {
        let (index, mut activities) = (Index::of(program), vec![Activity::Working; program.points.len()]);
        let mut waits: FxHashMap<Region, Vec<Point>> = FxHashMap::default();
        spinning_steps(program).for_each(|step| activities[step.from[0].0] = Activity::Spinning);
        for point in (0..program.points.len()).map(Point).filter(|&point| program[point].wait.is_some()) {
            activities[point.0] = Activity::Waiting(point);
            let steps = || index.consumers[point.0].iter().map(|&step| &program[step]);
            steps().take(1).for_each(|step| waits.entry(step.region).or_default().push(point));
            // A message with another key leaves the wait, and its alarm, as they were.
            let refused = steps().filter(|step| step.doubt == Some(Doubt::WrongKey) && step.port.is_some());
            refused.for_each(|step| activities[step.to[0].0] = Activity::Waiting(point));
        }
        program.branches().for_each(|branch| activities[branch.end.0] = Activity::Done);
        // An instance of a composition that has ended.
        (0..activities.len())
            .filter(|&point| index.consumers[point].is_empty() && program[Point(point)].wait.is_none())
            .for_each(|point| activities[point] = Activity::Done);
        Threads { index, activities, waits, cells: FxHashMap::default(), values: FxHashMap::default() }
    }

    pub fn index(&self) -> &Index {
        &self.index
    }

    pub fn activity(&self, point: Point) -> Activity {
        self.activities[point.0]
    }

    pub fn waits(&self, thread: Region) -> &[Point] {
        self.waits.get(&thread).map_or(&[], Vec::as_slice)
    }

    /// Following a thread makes it depend on whoever asks, so that it is no longer reduced.
    pub fn is(&mut self, program: &mut Program, thread: Region, activity: Activity) -> Test {
        let cell = *self.cells.entry(thread).or_insert_with(|| {
            let site = program[thread].branch_of.map_or(SiteId(0), |block| program[block].site);
            program.cell(format!("{}.branchIs", program[site].stem), CellKind::Plain)
        });
        Test::Is(cell, self.value(program, activity))
    }

    fn value(&mut self, program: &mut Program, activity: Activity) -> ValueId {
        *self.values.entry(activity).or_insert_with(|| {
            let word = match activity {
                Activity::Working => "working".to_owned(),
                Activity::Spinning => "spinning".to_owned(),
                Activity::Waiting(point) => format!("in.{}", program[program[point].site].stem),
                Activity::Done => "done".to_owned(),
            };
            program.values.new_word(word)
        })
    }

    /// Whether a thread that waits at the point can go on at once: it is being stopped, or has its links or its lock.
    pub fn can_leave(&self, program: &Program, point: Point) -> Test {
        let is_internal = matches!(program[point].wait, Some(Wait::Links | Wait::Isolation | Wait::Room));
        let steps = self.index.consumers[point.0].iter().map(|&step| &program[step]);
        let immediate = steps.filter(|step| is_internal || matches!(step.role, Role::Stop(..)));
        Test::any(immediate.map(|step| Test::All(step.tests.clone())))
    }

    /// Whether one of the threads, or a join of some of them, has something to do that takes no time.
    pub fn any_is_busy(&mut self, program: &mut Program, threads: &[Region]) -> Test {
        let mut tests = Vec::new();
        for &thread in threads {
            tests.push(self.is(program, thread, Activity::Working));
            for point in self.waits(thread).to_vec() {
                tests.push(Test::all([
                    self.is(program, thread, Activity::Waiting(point)),
                    self.can_leave(program, point),
                ]));
            }
        }
        let mut blocks: Vec<BlockId> = threads.iter().filter_map(|&thread| program[thread].branch_of).collect();
        blocks.sort();
        blocks.dedup();
        for block in blocks {
            let branches: Vec<Region> = program[block].branches.iter().map(|branch| branch.region).collect();
            if program[block].kind != BlockKind::Processes && branches.iter().all(|branch| threads.contains(branch)) {
                tests.push(Test::all(branches.into_iter().map(|branch| self.is(program, branch, Activity::Done))));
            }
        }
        Test::Any(tests)
    }

    /// Makes each step keep the cells that have been asked about.
    pub fn keep_cells(&mut self, program: &mut Program) {
        for id in (0..program.steps.len()).map(StepId) {
            let Step { region, role, ref from, ref to, .. } = program[id];
            let after = Some(self.activity(to[0]));
            let branches = |block: BlockId| program[block].branches.iter();
            let changes: Vec<(Region, Option<Activity>)> = match role {
                Role::Fork(block) => {
                    let started = branches(block).map(|branch| (branch.region, Some(self.activity(branch.start))));
                    started.chain([(region, None)]).collect()
                }
                Role::Join(block) => {
                    branches(block).map(|branch| (branch.region, None)).chain([(region, after)]).collect()
                }
                _ if after == Some(self.activity(from[0])) => continue,
                _ => vec![(region, after)],
            };
            for (thread, activity) in changes {
                let Some(&cell) = self.cells.get(&thread) else { continue };
                let value = activity.map_or(ValueId::NONE, |activity| self.value(program, activity));
                program[id].writes.push(Write { cell, value: value.into(), copy: None });
            }
        }
    }
}
