//! Fault and termination handlers, the default ones included (sections 12.5 and 12.6).

use std::rc::Rc;

use super::faults::{Choice, handler_of};
use crate::bpel::{Handler, Payload, Scope, VariableId};
use crate::data::payload_parts;
use crate::translate::builder::{Arrived, Builder, Catcher, Caught, Fault, Owner, Signal, Undo};
use crate::translate::program::*;

/// What the handlers of one copy of a scope need to know.
pub struct Running<'a> {
    pub scope: &'a Scope,
    pub owner: Owner,
    pub children: Rc<Undo<'a>>,
    pub faulted: Option<Cell>,
}

impl<'a> Builder<'a> {
    /// Sends each signal to its handler. Gives what each fault handler that can run makes certain.
    pub(super) fn handlers(&mut self, running: &Running<'a>, arrived: &Arrived, leaving: Point) -> Vec<Vec<Cell>> {
        let scope = running.scope;
        let explicit =
            (0..scope.catches.len()).map(Choice::Catch).chain(scope.catch_all.as_ref().map(|_| Choice::CatchAll));
        let mut entries: Vec<_> = explicit.map(|choice| (choice, self.point("caught"), Vec::new())).collect();
        let mut unwinding = Arrived { cell: arrived.cell, point: self.point("unwinding"), values: Default::default() };
        let terminating = self.ready();
        let compensates = !running.children.scopes().is_empty();
        self.dispatch(arrived, |this, step, signal, value| match &signal {
            Signal::Fault(fault) => match this.choose_handler(scope, fault) {
                Choice::Exit => this.halt(step, Ending::Exited),
                Choice::Default if compensates => {
                    unwinding.values.insert(value);
                    this.add(step.to(unwinding.point));
                }
                Choice::Default => this.raise(step, signal),
                chosen => entries.iter_mut().filter(|(choice, ..)| *choice == chosen).for_each(|(_, entry, values)| {
                    values.push(value);
                    this.add(step.clone().to(*entry));
                }),
            },
            Signal::Terminated if compensates || scope.termination.is_some() => {
                this.add(step.to(terminating));
            }
            Signal::Terminated => {
                let step = this.drop_requests(step, running.owner);
                this.raise(step, signal);
            }
            _ => this.raise(step, signal),
        });

        let (handled, mut outcomes) = (self.point("handled"), Vec::new());
        for (choice, entry, values) in entries {
            let reachable = !values.is_empty();
            let certain = self.in_handler(&running.children, Some(Caught { cell: arrived.cell, values }), |this| {
                this.catch(running, choice, entry, handled)
            });
            outcomes.extend(reachable.then_some(certain));
        }
        if !scope.catches.is_empty() || scope.catch_all.is_some() {
            let answered = self.require_answers(handled, self.gathered.requests.owned_by(running.owner).to_vec());
            self.add(self.step(answered, "recover").to(leaving));
        }
        if !unwinding.values.is_empty() {
            let (start, unwound) = (unwinding.point, self.point("unwound"));
            self.in_handler(&running.children, None, |this| this.undo(&running.children, None, start, unwound));
            self.pass_on(&Arrived { point: unwound, ..unwinding });
        }
        if scope.termination.is_some() || (compensates && self.is_in_parallel()) {
            self.termination(running, terminating);
        }
        outcomes
    }

    fn catch(&mut self, running: &Running<'a>, choice: Choice, entry: Point, exit: Point) {
        let Some(handler) = handler_of(running.scope, choice) else { return };
        let catch = if let Choice::Catch(index) = choice { Some(&running.scope.catches[index]) } else { None };
        let variable = catch.and_then(|catch| catch.variable);
        if let Some(variable) = variable.filter(|variable| !self.input.survey.scope_variables.contains(variable)) {
            self.declare_variable(variable);
        }
        let name = catch.and_then(|catch| catch.fault_name.as_ref()).map(|name| name.local.as_str());
        let (kind, tag) = if catch.is_some() { (SiteKind::Handler, "catch") } else { (SiteKind::CatchAll, "catchAll") };
        let site = self.new_site(kind, handler.span, tag, name);
        self.program[site].start = Some(entry);
        self.at_site(site, |this| {
            let (event, start) = (this.tell("takes the fault"), this.ready());
            let step = this.step(entry, "catch").to(start).told(event).set_all(running.faulted, ValueId::YES);
            match variable {
                Some(variable) => this.take_fault_data(step, variable),
                None => drop(this.add(step)),
            }
            this.activity(&handler.body, start, exit);
        });
    }

    /// Adds `step` with the fault's data going to the variable: what a `throw` copied, or else something unknown.
    fn take_fault_data(&mut self, step: Step, variable: VariableId) {
        let Some(Caught { cell, values }) = self.context().handler.caught.clone() else { return };
        let faults = values.into_iter().filter_map(|value| match self.gathered.signals.get(value) {
            Signal::Fault(Fault { thrown_data: Some(index), data: Some(data), .. }) => Some((value, index, data)),
            _ => None,
        });
        let thrown: Vec<_> = faults.collect();
        let (mut unknown, cells) = (Vec::new(), self.cells_of(variable));
        let mut certain = self.perhaps(|this| unknown = this.fill_unknown(&[variable]));
        for (value, index, data) in &thrown {
            let (copy, mut step) = (
                &self.gathered.thrown_data[*index],
                step.clone().when(Test::Is(cell, *value)).writing(unknown.clone()),
            );
            let (part, _) = payload_parts(self.input.process, &Payload::Variable(variable), data).swap_remove(0);
            for slot in &cells.slots {
                let source = copy.slots.iter().find(|source| source.path == part.join(&slot.path));
                step = source.into_iter().fold(step, |step, source| step.set(slot.cell, source.cell));
            }
            for (name, flag) in &cells.flags {
                if let Some((_, source)) =
                    copy.flags.iter().find(|(other, _)| other == name).filter(|_| certain.contains(flag))
                {
                    step = step.set(*flag, *source);
                }
            }
            self.add(step);
        }
        let is_copied = |part: &Option<String>| {
            thrown
                .iter()
                .any(|(_, index, _)| self.gathered.thrown_data[*index].flags.iter().any(|(other, _)| other == part))
        };
        certain.retain(|certain| cells.flags.iter().all(|(part, flag)| flag != certain || !is_copied(part)));
        self.gathered.certain.extend(certain);
        self.add(step.when(!Test::any(thrown.iter().map(|(value, ..)| Test::Is(cell, *value)))).writing(unknown));
    }

    fn termination(&mut self, running: &Running<'a>, entry: Point) {
        let done = self.point("terminated");
        let arrived = self.intercept("terminationFailed", Catcher::Everything, |this| {
            this.in_handler(&running.children, None, |this| match &running.scope.termination {
                Some(handler) => this.handler(handler, "terminationHandler", entry, done),
                None => this.undo(&running.children, None, entry, done),
            });
        });
        self.add(self.step(arrived.point, "drop").to(done));
        let step = self.drop_requests(self.step(done, "terminate"), running.owner);
        self.raise(step, Signal::Terminated);
    }

    pub(super) fn handler(&mut self, handler: &'a Handler, tag: &str, entry: Point, exit: Point) {
        let site = self.new_site(SiteKind::Handler, handler.span, tag, None);
        self.program[site].start = Some(entry);
        self.at_site(site, |this| {
            let event = this.tell("runs");
            let start = this.then_ready(this.step(entry, "handle").told(event));
            this.activity(&handler.body, start, exit);
        });
    }
}
