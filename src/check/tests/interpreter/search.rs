//! Tries every run, and gathers what they show.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::moves::{Move, Run, Setting, Symptom};
use super::standstill;
use super::world::{Past, Site, World};
use crate::bpel::{Demand, Process};
use crate::finding::Code;

/// The ways in which one defect may be reported.
pub type Defect = Vec<Symptom>;

/// A world, and perhaps one of the moves from it by its position.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub world: usize,
    pub by: Option<usize>,
}

pub struct Vertex<'p> {
    pub world: Rc<World<'p>>,
    pub successors: Vec<usize>,
    /// Some move from it was not followed.
    pub is_open: bool,
    parent: Option<Arrival>,
}

pub struct Runs<'p> {
    pub(super) setting: Setting<'p>,
    pub(super) graph: Vec<Vertex<'p>>,
    /// The first defect of each run.
    pub first_defects: BTreeMap<Defect, Arrival>,
    /// What any run meets at any time, and what one does in which no partner has failed.
    pub met: BTreeSet<Symptom>,
    pub met_unprovoked: BTreeSet<Symptom>,
    /// The activities that get their turn, and those that begin.
    pub reached: BTreeSet<Site>,
    pub executed: BTreeMap<Site, Arrival>,
    pub completed: BTreeSet<Site>,
    /// Those whose requests get a reply, and those whose letters are taken.
    pub answered: BTreeSet<Site>,
    pub delivered: BTreeSet<Site>,
    /// Whether any run breaks the rule, and one that does so without a standard fault.
    pub is_rule_broken: bool,
    pub breach: Option<Arrival>,
    /// There were more worlds than allowed, so not every run was tried.
    pub is_too_large: bool,
    /// Some run passes a bound, so that how it ends is not known.
    pub is_cut: bool,
}

pub fn explore<'p>(processes: &'p [Process], demand: Option<&'p Demand<String>>, most_worlds: usize) -> Runs<'p> {
    let first = Rc::new(World::new());
    let mut numbers = FxHashMap::from_iter([(first.clone(), 0)]);
    let mut runs = Runs {
        setting: Setting::new(processes, demand),
        graph: vec![Vertex { world: first, successors: Vec::new(), is_open: true, parent: None }],
        first_defects: BTreeMap::new(),
        met: BTreeSet::new(),
        met_unprovoked: BTreeSet::new(),
        completed: BTreeSet::new(),
        answered: BTreeSet::new(),
        delivered: BTreeSet::new(),
        reached: BTreeSet::new(),
        executed: BTreeMap::new(),
        is_rule_broken: false,
        breach: None,
        is_too_large: false,
        is_cut: false,
    };
    let mut next = 0;
    while next < runs.graph.len() && !runs.is_too_large {
        runs.expand(next, &mut numbers);
        runs.is_too_large = runs.graph.len() > most_worlds;
        next += 1;
    }
    standstill::find(&mut runs);
    runs
}

impl<'p> Runs<'p> {
    fn expand(&mut self, from: usize, numbers: &mut FxHashMap<Rc<World<'p>>, usize>) {
        let world = self.graph[from].world.clone();
        self.graph[from].is_open = false;
        for (position, chosen) in self.setting.look_at(&world).moves().iter().enumerate() {
            let (mut run, arrival) = (self.setting.look_at(&world), Arrival { world: from, by: Some(position) });
            run.make(chosen);
            let Run { world: next, log, .. } = run;
            if log.is_cut {
                let runaways = log.runaways.iter().map(|&site| Symptom { site, code: Code::EndlessLoop });
                self.meet(&world, runaways.collect());
                (self.is_cut, self.graph[from].is_open) = (true, true);
                continue;
            }
            self.is_rule_broken |= log.breaks_rule;
            self.breach = self.breach.or((log.breaks_rule && next.past < Past::Spoilt).then_some(arrival));
            self.reached.extend(log.reached);
            self.completed.extend(log.completed);
            self.answered.extend(log.answered);
            self.delivered.extend(log.delivered);
            for site in log.executed {
                self.executed.entry(site).or_insert(arrival);
            }
            self.meet(&world, log.defects.concat());
            if let Some(defect) = log
                .defects
                .into_iter()
                .next()
                .filter(|_| world.past == Past::Flawless && !matches!(chosen, Move::CreateTargets(_)))
            {
                self.first_defects.entry(defect).or_insert(arrival);
            }
            let number = *numbers.entry(Rc::new(next)).or_insert_with_key(|world| {
                let vertex =
                    Vertex { world: world.clone(), successors: Vec::new(), is_open: true, parent: Some(arrival) };
                self.graph.push(vertex);
                self.graph.len() - 1
            });
            self.graph[from].successors.push(number);
        }
    }

    pub(super) fn meet(&mut self, world: &World, symptoms: Vec<Symptom>) {
        self.met_unprovoked.extend(symptoms.iter().filter(|_| !world.has_partner_failed));
        self.met.extend(symptoms);
    }

    /// The run that leads there, a move a line.
    pub fn story(&self, arrival: Arrival, describe: impl Fn(Site) -> String) -> String {
        let mut lines = Vec::new();
        for Arrival { world, by } in std::iter::successors(Some(arrival), |arrival| self.graph[arrival.world].parent) {
            let run = self.setting.look_at(&self.graph[world].world);
            let place = |at: &[usize]| describe(run.world[at].site);
            lines.extend(by.map(|position| match &run.moves()[position] {
                Move::Work(at) | Move::MissKey(at) => place(at),
                Move::CreateTargets(at) => format!("{} creates its target", place(at)),
                Move::Ring { at, .. } => format!("{} rings", place(at)),
                Move::Arrive { takers, body, .. } => format!("{} takes {body:?}", place(&takers[0].at)),
                Move::Respond { at, response } => format!("{} gets {response:?}", place(at)),
                Move::Start { body, .. } => format!("an instance starts with {body:?}"),
                Move::Tick(date) => format!("an hour passes ({date:?})"),
            }));
        }
        lines.iter().rev().map(|line| format!("  {line}\n")).collect()
    }
}
