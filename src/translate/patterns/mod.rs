//! A pattern for each construct. Each joins an entry point to an exit point that its parent gives it.

mod activity;
mod assign;
mod compensation;
mod conditions;
mod conflicts;
mod correlation;
mod defects;
mod endpoints;
mod events;
mod faults;
mod for_each;
mod handlers;
mod inbound;
mod invoke;
mod links;
mod loops;
mod mail;
mod parallel;
mod pick;
mod requests;
mod scope;
mod signals;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::compensation::Undo;
use self::conflicts::Listener;
use self::mail::PostOffice;
use self::requests::Requests;
use self::scope::Declarations;
use self::signals::{Frame, Signals};
use self::variables::{Certain, VariableCells};
use super::data::Slice;
use super::deployment::{Deployment, Starter};
use super::precision::{Bound, NESTED_COPIES, Precision};
use super::program::*;
use super::survey::Survey;
use crate::bpel::{LinkId, Process};
use crate::source::Span;

pub fn build(deployment: &Deployment, most_steps: usize) -> (Program, Vec<BTreeSet<String>>) {
    let mut program = Program { most_steps, ..Program::default() };
    let slice = Slice::of(deployment, &mut program.precision);
    let mut post = PostOffice::open(&mut program, deployment, &slice);
    let mut assumptions = vec![BTreeSet::new(); deployment.processes.len()];
    let top = program.add(RegionInfo { parent: None, end: usize::MAX, branch_of: None });
    let mut together = None;
    for &(member, starter) in &deployment.instances {
        let process = deployment.processes[member];
        let (instance, site) = add_instance(&mut program, deployment, member);
        let start = program[instance].start;
        if deployment.is_composed() && together.is_none() {
            let (stop, aborted) = (program.cell("stop".into(), CellKind::Incidental), program.point(site, "aborted"));
            let kind = BlockKind::Processes;
            together = Some(program.add(Block {
                kind,
                site,
                region: top,
                branches: Vec::new(),
                order: BranchOrder::default(),
                stop,
                aborted,
            }));
        }
        let region = program.add(RegionInfo { parent: Some(top), end: usize::MAX, branch_of: together });
        let builder = Builder {
            program: &mut program,
            post: &mut post,
            assumptions: &mut assumptions[member],
            deployment,
            slice: &slice,
            survey: &deployment.surveys[member],
            process,
            member,
            instance,
            starter,
            site,
            region,
            frames: Vec::new(),
            shield: 0,
            signals: Signals::default(),
            caught: None,
            thrown_data: Vec::new(),
            declared: Declarations::default(),
            links: FxHashMap::default(),
            certain: Certain::default(),
            requests: Requests::default(),
            listeners: Vec::new(),
            completed: Vec::new(),
            compensable: Rc::default(),
            isolation: None,
            handlers_on_termination: 0,
            copies: 0,
            written_slots: Vec::new(),
            lulls: None,
        };
        builder.process(start);
        program[region].end = program.regions.len();
    }
    mail::prefer_running_instances(&mut program, deployment);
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

/// Translates one instance of one process.
struct Builder<'a> {
    program: &'a mut Program,
    post: &'a mut PostOffice,
    assumptions: &'a mut BTreeSet<String>,
    deployment: &'a Deployment<'a>,
    slice: &'a Slice,
    survey: &'a Survey,
    process: &'a Process,
    member: usize,
    instance: InstanceId,
    starter: Starter,

    site: SiteId,
    region: Region,
    /// What a signal raised here passes through, outermost first.
    frames: Vec<Frame<'a>>,
    /// Blocks among the first so many frames cannot terminate this work: a running handler is left to finish.
    shield: usize,
    signals: Signals,
    /// For `rethrow`: the cell that holds the fault being handled, and what it may be.
    caught: Option<(Cell, Vec<ValueId>)>,
    thrown_data: Vec<VariableCells>,
    declared: Declarations,
    /// The status of each link of the flows around.
    links: FxHashMap<LinkId, Cell>,
    certain: Certain,
    requests: Requests,
    listeners: Vec<Listener>,
    /// The compensable scopes met so far within the nearest scope.
    completed: Vec<Undo<'a>>,
    /// What a `compensate` here would undo.
    compensable: Rc<Undo<'a>>,
    isolation: Option<Cell>,
    /// Counts the scopes met so far that do something when terminated.
    handlers_on_termination: usize,
    /// How many constructs around have two copies of their body.
    copies: usize,
    /// The slots that copies have written so far, each with whether by arithmetic.
    written_slots: Vec<(Cell, bool)>,
    /// Within a scope that has `onEvent` handlers: for each branch, a flag that is set while it waits.
    lulls: Option<BTreeMap<Region, Cell>>,
}

impl Builder<'_> {
    fn process(mut self, start: Point) {
        let first_cell = self.program.cells.len();
        let [begun, done] = ["begun", "done"].map(|word| self.point(word));
        let recycled = self.starter == Starter::Members;
        self.push_final_frame(recycled);
        self.scope(None, &self.process.root, if recycled { begun } else { start }, done, scope::Opening::Plain);
        self.halt(self.step(done, "complete"), Ending::Completed);
        self.add_conflicts();
        if recycled {
            let own = (first_cell..self.program.cells.len()).map(Cell);
            self.add(self.step(start, "renew").to(begun).set_all(own, ValueId::NONE));
        }
    }

    fn is_too_large(&self) -> bool {
        self.program.steps.len() > self.program.most_steps
    }

    fn step(&self, from: Point, verb: &'static str) -> Step {
        Step::new(self.site, self.region, verb, from)
    }

    fn add(&mut self, step: Step) -> StepId {
        self.program.add(step)
    }

    /// Adds the step, leading to a new point.
    fn then(&mut self, step: Step, word: &'static str) -> Point {
        let point = self.point(word);
        self.add(step.to(point));
        point
    }

    fn point(&mut self, word: &'static str) -> Point {
        self.program.point(self.site, word)
    }

    /// A cell named after the current activity.
    fn cell(&mut self, word: &str, kind: CellKind) -> Cell {
        self.program.cell(format!("{}.{word}", self.program[self.site].stem), kind)
    }

    fn bound(&mut self, bound: Bound) {
        self.program.precision.bound(self.member, bound);
    }

    fn created(&self) -> Cell {
        self.program[self.instance].created
    }

    fn span(&self) -> Span {
        self.program[self.site].span
    }

    /// A witness line that starts with the current activity's name.
    fn tell(&mut self, what: &str) -> EventId {
        self.tell_message(what, None)
    }

    fn tell_message(&mut self, what: &str, message: Option<Passage>) -> EventId {
        let site = &self.program[self.site];
        let event = Event { span: site.span, text: format!("{} {what}", site.label).trim_end().to_owned(), message };
        self.program.add(event)
    }

    fn new_site(&mut self, kind: SiteKind, span: Span, tag: &str, name: Option<&str>) -> SiteId {
        self.program.add(Site::new(self.instance, Some(self.site), kind, span, tag, name))
    }

    fn at_site<T>(&mut self, site: SiteId, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.site, site);
        let result = build(self);
        self.site = outer;
        result
    }

    /// Runs `build` with the number of copies that a repeated body can have here: two, or one if deeply nested.
    fn with_copies(&mut self, bound: Bound, build: impl FnOnce(&mut Self, usize)) {
        let doubled = self.copies < NESTED_COPIES;
        self.bound(if doubled { bound } else { Bound::Nesting });
        self.copies += 1;
        build(self, if doubled { 2 } else { 1 });
        self.copies -= 1;
    }

    /// Adds steps that depend on the values of `operands`.
    fn cases(
        &mut self,
        template: Step,
        operands: Vec<Operand>,
        mut expand: impl FnMut(&mut Values, &mut Precision, Step, &[ValueId]) -> Vec<Step> + 'static,
    ) {
        let cells: Vec<Cell> =
            operands.iter().filter_map(|operand| operand.cell()).collect::<BTreeSet<_>>().into_iter().collect();
        let order = cells.clone();
        let expand = Box::new(move |values: &mut Values, precision: &mut Precision, step, held: &[ValueId]| {
            let value = |operand: &Operand| match operand {
                Operand::Value(value) => *value,
                Operand::Cell(cell) => held[order.partition_point(|other| other < cell)],
            };
            expand(values, precision, step, &operands.iter().map(value).collect::<Vec<_>>())
        });
        self.program.cases.push(Cases { template, cells, expand });
    }
}

/// A user's expression on one line, cut short if it is long.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &line[..cut]),
        None => line,
    }
}
