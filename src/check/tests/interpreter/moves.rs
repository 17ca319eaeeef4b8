//! What can happen next in a world, and the making of one such move.

use std::rc::Rc;

use super::clock::{Date, Due, THE_DAY};
use super::messages::Listener;
use super::partners::Partners;
use super::precedence::Precedence;
use super::world::*;
use super::xml::Element;
use crate::bpel::{ActivityKind, Demand, Process};
use crate::finding::Code;
use crate::xpath::Expr;

/// The manual's bounds on the instances of an event handler in one scope, and on those of a called process.
pub const MOST_INSTANCES: usize = 2;

/// What is the same in every run. The environment starts the first process, once.
pub struct Setting<'p> {
    pub processes: &'p [Process],
    pub demand: Option<&'p Demand<String>>,
    pub precedence: Vec<Precedence>,
    pub partners: Partners<'p>,
    /// A counter that passes this has run away from every constant.
    pub greatest_number: f64,
    has_deadlines: bool,
}

#[derive(Clone, Debug)]
pub enum Move {
    Work(Vec<usize>),
    /// An `assign` on an engine that makes up the nodes of an unset target, which the standard does not forbid.
    CreateTargets(Vec<usize>),
    /// A waiting activity is found to have no key to route by.
    MissKey(Vec<usize>),
    Ring {
        at: Vec<usize>,
        timer: usize,
    },
    /// A message comes to an instance, for the first of the activities that it matches.
    Arrive {
        takers: Vec<Listener>,
        body: Rc<Element>,
        letter: Option<usize>,
    },
    Respond {
        at: Vec<usize>,
        response: Response,
    },
    Start {
        body: Rc<Element>,
        letter: Option<usize>,
    },
    Tick(Date),
}

/// A world in the course of one move, and what the move has shown.
pub struct Run<'s, 'p> {
    pub setting: &'s Setting<'p>,
    pub world: World<'p>,
    pub log: Log,
}

/// One way to report a defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symptom {
    pub site: Site,
    pub code: Code,
}

#[derive(Default)]
pub struct Log {
    pub reached: Vec<Site>,
    pub executed: Vec<Site>,
    /// The activities that end well, their links included.
    pub completed: Vec<Site>,
    /// The activities whose requests get a reply, and those whose letters are taken.
    pub answered: Vec<Site>,
    pub delivered: Vec<Site>,
    /// Each defect, with the ways in which it may be reported.
    pub defects: Vec<Vec<Symptom>>,
    pub breaks_rule: bool,
    /// The run has passed a bound, and is followed no further.
    pub is_cut: bool,
    /// The loops that were under way when it did, and so may never end.
    pub runaways: Vec<Site>,
}

impl<'p> Setting<'p> {
    pub fn new(processes: &'p [Process], demand: Option<&'p Demand<String>>) -> Setting<'p> {
        let expressions = || processes.iter().flat_map(Process::expressions);
        let parts = expressions().flat_map(|expression| &expression.syntax).flat_map(Expr::subexpressions);
        let numbers = parts.filter_map(|part| if let Expr::Number(number) = part { Some(*number) } else { None });
        Setting {
            processes,
            demand,
            precedence: processes.iter().map(Precedence::of).collect(),
            partners: Partners::of(processes),
            greatest_number: numbers.fold(4.0, f64::max) * 2.0 + 4.0,
            has_deadlines: expressions().any(|expression| expression.text.contains(THE_DAY)),
        }
    }

    pub fn look_at<'s>(&'s self, world: &World<'p>) -> Run<'s, 'p> {
        Run { setting: self, world: world.clone(), log: Log::default() }
    }
}

impl<'p> Run<'_, 'p> {
    pub fn process(&self, at: &Address) -> &'p Process {
        &self.setting.processes[self.world[at].site.member]
    }

    pub fn moves(&self) -> Vec<Move> {
        let (tasks, date) = (self.world.tasks(), self.world.date);
        let mut moves = Vec::new();
        for (at, _) in &tasks {
            moves.extend(self.can_work(at).then(|| Move::Work(at.clone())));
            moves.extend(self.unset_targets(at).first().map(|_| Move::CreateTargets(at.clone())));
        }
        // Work that takes no time beats a timer.
        let is_quiescent = moves.is_empty();
        for (at, task) in &tasks {
            let rings = |due: &Due| due.has_come(date) && (is_quiescent || *due == Due::AtOnce);
            let due = task.timers().iter().enumerate().filter(|(_, due)| rings(due));
            moves.extend(due.map(|(timer, _)| Move::Ring { at: at.clone(), timer }));
        }
        // Time passes only while there is nothing to do.
        if moves.is_empty() {
            let counts_down = tasks.iter().flat_map(|(_, task)| task.timers()).any(|due| matches!(due, Due::In(_)));
            let dates = if self.setting.has_deadlines { date.successors() } else { vec![date] };
            moves.extend(dates.into_iter().filter(|next| counts_down || *next != date).map(Move::Tick));
        }
        moves.extend(self.arrivals());
        for (at, _) in &tasks {
            moves.extend(self.responses(at).into_iter().map(|response| Move::Respond { at: at.clone(), response }));
        }
        moves
    }

    pub fn make(&mut self, chosen: &Move) {
        match chosen {
            Move::Work(at) => self.work(at),
            Move::MissKey(at) => self.fail(at, &[Code::CorrelationViolation]),
            Move::CreateTargets(at) => self.create_targets(at),
            Move::Ring { at, timer } => self.ring(at, *timer),
            Move::Arrive { takers, body, letter } => {
                let letter = letter.map(|index| self.deliver(index));
                self.arrive(takers, body, letter.and_then(|letter| letter.ticket));
            }
            Move::Respond { at, response } => self.respond(at, response),
            Move::Start { body, letter } => {
                let letter = letter.map(|index| self.deliver(index));
                self.start(
                    letter.as_ref().map_or(0, |letter| letter.to),
                    body,
                    letter.and_then(|letter| letter.ticket),
                );
            }
            Move::Tick(date) => self.tick(*date),
        }
        for defect in &self.log.defects {
            let past = if defect[0].code == Code::UnhandledFault { Past::UnhandledFault } else { Past::Spoilt };
            self.world.past = self.world.past.max(past);
        }
        self.note_ending();
    }

    fn deliver(&mut self, index: usize) -> Letter {
        self.log.delivered.push(self.world.post[index].sender);
        self.world.post.remove(index)
    }

    pub fn run_away(&mut self) {
        self.log.is_cut = true;
        let loops = self.world.tasks().into_iter().filter(|(_, task)| task.is_loop());
        self.log.runaways.extend(loops.map(|(_, task)| task.site));
    }

    /// Records a defect that any of these codes describes, and raises the standard fault of the first.
    pub fn fail(&mut self, at: &Address, codes: &[Code]) {
        let site = self.world[at].site;
        self.log.defects.push(codes.iter().map(|&code| Symptom { site, code }).collect());
        if self.world[at].state == State::Ready {
            self.world[at].state = State::Failing(codes[0]);
        } else {
            self.raise(at, Fault::standard(codes[0]));
        }
    }
}

impl Task<'_> {
    pub fn is_loop(&self) -> bool {
        let kind = self.activity.map(|activity| &activity.0.kind);
        matches!(kind, Some(ActivityKind::While { .. } | ActivityKind::RepeatUntil { .. }))
    }
}

impl Fault {
    pub fn standard(code: Code) -> Fault {
        let name = match code {
            Code::CorrelationViolation => "correlationViolation",
            Code::ConflictingReceive => "conflictingReceive",
            Code::AmbiguousReceive => "ambiguousReceive",
            Code::ConflictingRequest => "conflictingRequest",
            Code::MissingReply => "missingReply",
            Code::MissingRequest => "missingRequest",
            Code::UninitializedVariable => "uninitializedVariable",
            Code::SelectionFailure => "selectionFailure",
            Code::JoinFailure => "joinFailure",
            Code::CompletionConditionFailure => "completionConditionFailure",
            Code::InvalidBranchCondition => "invalidBranchCondition",
            Code::InvalidExpressionValue => "invalidExpressionValue",
            _ => panic!("the standard has no fault for {code}"),
        };
        Fault { name: name.into(), data: None, kind: FaultKind::Standard, sites: Vec::new() }
    }
}
