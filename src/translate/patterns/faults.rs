//! Faults: raising them, and choosing the handler (section 12.5).

use std::rc::Rc;

use super::Builder;
use super::signals::Signal;
use crate::bpel::{Activity, ActivityKind, Catch, Dialect, Handler, Invoke, Scope, VariableId};
use crate::engine::{Defect, Ground};
use crate::finding::Code;
use crate::source::{QName, Span};
use crate::translate::data::Location;
use crate::translate::program::*;
use crate::translate::survey::{contains, descend};
use crate::wsdl::DataType;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault {
    /// `None` stands for any fault that no `catch` names.
    pub name: Option<QName>,
    pub data: Option<DataType>,
    /// The copy that a `throw` made of its variable, as an index into the builder's list.
    pub thrown_data: Option<usize>,
    pub cause: Cause,
    pub rethrown: Option<SiteId>,
}

impl Fault {
    pub fn new(name: Option<QName>, data: Option<DataType>, cause: Cause) -> Fault {
        Fault { name, data, thrown_data: None, cause, rethrown: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    Throw(SiteId),
    Partner(SiteId),
    Engine(Code),
    /// It is sure to be handled, so faults from many places can share their states.
    Forgotten,
}

/// What a frame does with faults.
pub enum Catcher<'a> {
    Nothing,
    /// Nothing, but it takes `break` and `continue`.
    Loop,
    /// A termination handler's faults go nowhere.
    Everything,
    /// `unexplained` are the catches for faults that nothing in the scope throws or declares.
    Scope {
        scope: &'a Scope,
        unexplained: Rc<[&'a Catch]>,
    },
}

/// The handler of a scope that takes a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Catch(usize),
    CatchAll,
    Exit,
    Default,
}

/// A way to a defect that steps can be completed with later.
#[derive(Clone, Copy)]
pub struct Failure {
    pub point: Point,
    pub check: CheckId,
}

impl Failure {
    pub fn by(self, step: Step) -> Step {
        Step { verb: "fail", ..step }.to(self.point).mark(Mark::Shows(self.check))
    }
}

fn surely_rethrows(activity: &Activity) -> bool {
    match &activity.kind {
        ActivityKind::Rethrow => true,
        ActivityKind::Sequence(children) => children.iter().any(surely_rethrows),
        _ => false,
    }
}

pub fn handler_of(scope: &Scope, choice: Choice) -> Option<&Handler> {
    match choice {
        Choice::Catch(index) => Some(&scope.catches[index].handler),
        Choice::CatchAll => scope.catch_all.as_ref(),
        Choice::Exit | Choice::Default => None,
    }
}

impl<'a> Builder<'a> {
    pub(super) fn catcher(&self, scope: &'a Scope) -> Catcher<'a> {
        let mut unexplained: Vec<&Catch> = scope.catches.iter().collect();
        unexplained
            .retain(|catch| catch.fault_name.as_ref().is_some_and(|name| name.namespace != self.process.namespace));
        if !unexplained.is_empty() {
            let mut explain = |name: &QName| unexplained.retain(|catch| catch.fault_name.as_ref() != Some(name));
            descend(&scope.body, &mut |activity| match &activity.kind {
                ActivityKind::Throw { fault, .. } => explain(fault),
                ActivityKind::Invoke(invoke) => {
                    invoke
                        .channel
                        .definition
                        .iter()
                        .flat_map(|operation| &operation.faults)
                        .for_each(|f| explain(&f.name));
                }
                _ => {}
            });
        }
        Catcher::Scope { scope, unexplained: unexplained.into() }
    }

    pub(super) fn choose_handler(&self, scope: &Scope, fault: &Fault) -> Choice {
        let standard = fault.name.as_ref().filter(|name| name.namespace == self.process.namespace);
        if scope.exit_on_standard_fault && standard.is_some_and(|name| name.local != "joinFailure") {
            return Choice::Exit;
        }
        let ranked =
            scope.catches.iter().enumerate().filter_map(|(index, catch)| Some((self.fit(catch, fault)?, index)));
        match ranked.min() {
            Some((_, index)) => Choice::Catch(index),
            None if scope.catch_all.is_some() => Choice::CatchAll,
            None => Choice::Default,
        }
    }

    /// How well a catch fits a fault; the least is chosen.
    fn fit(&self, catch: &Catch, fault: &Fault) -> Option<u8> {
        let by_name = match &catch.fault_name {
            Some(name) if fault.name.as_ref() == Some(name) => 0,
            Some(_) => return None,
            None => 3,
        };
        let by_data = match (catch.variable.map(|variable| &self.process[variable].data_type), &fault.data) {
            (None, _) => 2,
            (Some(wanted), Some(given)) if wanted == given || [wanted, given].contains(&&DataType::Unknown) => 0,
            (Some(wanted @ DataType::Element(_)), Some(DataType::Message(name))) => {
                let message = self.process.definitions.message(name);
                message
                    .is_none_or(|message| matches!(&message.parts[..], [only] if only.data_type == *wanted))
                    .then_some(1)?
            }
            // 1.1 goes by the name alone when the fault has no data.
            (Some(_), None) if self.process.dialect == Dialect::V11 && by_name == 0 => 3,
            (Some(_), _) => return None,
        };
        Some(by_name + by_data)
    }

    /// What becomes of a fault raised here, and whether anything may still ask where it came from.
    fn fate(&self, fault: &Fault) -> (Result<Handling, Ending>, bool) {
        let mut remembered = false;
        for frame in self.frames.iter().rev() {
            let scope = match frame.catcher {
                Catcher::Nothing | Catcher::Loop => continue,
                Catcher::Everything => return (Ok(Handling::Swallowed), remembered),
                Catcher::Scope { scope, .. } => scope,
            };
            let choice = self.choose_handler(scope, fault);
            if choice == Choice::Exit {
                return (Err(Ending::Exited), remembered);
            }
            let Some(handler) = handler_of(scope, choice) else { continue };
            remembered |= contains(&handler.body, &|activity| matches!(activity.kind, ActivityKind::Rethrow));
            if choice != Choice::CatchAll {
                return (Ok(Handling::Named), remembered);
            }
            if !surely_rethrows(&handler.body) {
                return (Ok(Handling::Swallowed), remembered);
            }
        }
        (Ok(Handling::Unhandled), true)
    }

    pub(super) fn raise_fault(&mut self, step: Step, fault: Fault) {
        let cause = if self.fate(&fault).1 { fault.cause } else { Cause::Forgotten };
        self.raise(step, Signal::Fault(Fault { cause, ..fault }));
    }

    fn engine_fault(&self, code: Code) -> Fault {
        let name = standard_fault(code).map(|name| QName::new(&self.process.namespace, name));
        Fault::new(name, None, Cause::Engine(code))
    }

    pub(super) fn handling(&self, code: Code) -> Handling {
        self.fate(&self.engine_fault(code)).0.unwrap_or(Handling::Unhandled)
    }

    /// Raises a standard fault. One that nothing handles ends the run there, since all else would merely follow from it.
    pub(super) fn raise_standard(&mut self, step: Step, code: Code) {
        let fault = self.engine_fault(code);
        match self.fate(&fault).0 {
            Err(ending) => self.halt(step, ending),
            Ok(Handling::Unhandled) => self.halt(step, Ending::Fault { code, fault: None }),
            Ok(Handling::Named) => self.raise_fault(step, fault),
            Ok(Handling::Swallowed) => {
                let faulted = self.then(step, "faulted");
                self.raise_fault(self.step(faulted, "raise").role(Role::Swallow), fault);
            }
        }
    }

    /// Records something that a step can show without any fault being raised.
    pub(super) fn observation(&mut self, point: Point, span: Span, problem: Problem) -> Mark {
        Mark::Shows(self.program.add(Check {
            site: self.site,
            span,
            problem,
            handling: Handling::Unhandled,
            excuse: None,
            point,
        }))
    }

    fn check(&mut self, point: Point, span: Span, problem: Problem) -> CheckId {
        let handling = self.handling(problem.code());
        let profile = self.process.profile();
        let quirk =
            profile.quirk_at(Defect::UnsetVariable).filter(|_| matches!(problem, Problem::Uninitialized { .. }));
        let doubtful = quirk.filter(|quirk| quirk.ground == Ground::Unknown);
        let excuse = doubtful.map(|quirk| format!("{} {}", profile.name, quirk.does));
        self.program.add(Check { site: self.site, span, problem, handling, excuse, point })
    }

    /// Completes `step` so that it shows the problem at the current activity and raises its standard fault.
    pub(super) fn fail(&mut self, step: Step, problem: Problem) {
        self.fail_unless(step, problem, None);
    }

    /// As [`Self::fail`], with a reason why the engine may not see the problem.
    pub(super) fn fail_unless(&mut self, step: Step, problem: Problem, excuse: Option<&'static str>) {
        let code = problem.code();
        let check = self.check(step.from[0], self.span(), problem);
        self.program[check].excuse = excuse.map(str::to_owned).or(self.program[check].excuse.take());
        self.raise_standard(Step { verb: "fail", ..step }.mark(Mark::Shows(check)), code);
    }

    /// A point from which the standard fault is raised.
    pub(super) fn fault_point(&mut self, code: Code) -> Point {
        let point = self.point("failed");
        self.raise_standard(self.step(point, "raise"), code);
        point
    }

    pub(super) fn failure(&mut self, at: Point, span: Span, problem: Problem) -> Failure {
        Failure { point: self.fault_point(problem.code()), check: self.check(at, span, problem) }
    }

    pub(super) fn throw(&mut self, fault: &QName, variable: Option<VariableId>, entry: Point) {
        let checked = self.require(entry, variable.map(Location::whole).as_slice());
        let event = self.tell(&format!("raises `{}`", fault.local));
        let data = variable.map(|variable| self.process[variable].data_type.clone());
        let mut fault = Fault::new(Some(fault.clone()), data, Cause::Throw(self.site));
        let mut step = self.step(checked, "throw").told(event);
        if let Some((copy, writes)) = variable.and_then(|variable| self.snapshot(variable)) {
            fault.thrown_data = Some(self.thrown_data.len());
            self.thrown_data.push(copy);
            step = step.writing(writes);
        }
        self.raise_fault(step, fault);
    }

    pub(super) fn rethrow(&mut self, entry: Point, exit: Point) {
        let Some((cell, values)) = self.caught.clone() else {
            return self.plain(entry, exit, "has no fault to pass on");
        };
        let event = self.tell("passes the fault on");
        for value in values {
            if let Signal::Fault(fault) = self.signals.get(value) {
                let step = self.step(entry, "rethrow").when(Test::Is(cell, value)).told(event);
                self.raise(step, Signal::Fault(Fault { rethrown: Some(self.site), ..fault }));
            }
        }
    }

    /// The faults that a partner may answer with: those it declares, and those that the handlers around expect.
    pub(super) fn partner_faults(&self, invoke: &Invoke) -> Vec<(Option<QName>, Option<DataType>)> {
        let declared = invoke.channel.definition.iter().flat_map(|operation| &operation.faults);
        let mut faults: Vec<_> = declared
            .map(|fault| {
                (Some(fault.name.clone()), Some(fault.message.clone().map_or(DataType::Unknown, DataType::Message)))
            })
            .collect();
        for frame in self.frames.iter().rev() {
            let Catcher::Scope { scope, unexplained } = &frame.catcher else { continue };
            let data = |catch: &Catch| catch.variable.map(|variable| self.process[variable].data_type.clone());
            let expected = unexplained.iter().map(|catch| (catch.fault_name.clone(), data(catch)));
            for fault in expected.chain(scope.catch_all.as_ref().map(|_| (None, None))) {
                if !faults.contains(&fault) {
                    faults.push(fault);
                }
            }
        }
        faults
    }
}
