//! Scopes: their start and end, faults, termination, events and isolation (12).

use std::rc::Rc;

use super::clock::Due;
use super::moves::{MOST_INSTANCES, Run, Symptom};
use super::table::Table;
use super::world::*;
use crate::bpel::{Activity, Catch, EventAlarm, Scope};
use crate::finding::Code;

impl<'p> Frame<'p> {
    pub fn new(scope: &'p Scope) -> Frame<'p> {
        Frame {
            scope: Piece(scope),
            stage: Stage::Starting,
            variables: Table::new(),
            sets: Table::new(),
            has_default_exchange: false,
            requests: Vec::new(),
            installed: Vec::new(),
        }
    }

    /// Whether it comes to the same if the scope completes now, or is terminated.
    fn leaves_nothing(&self) -> bool {
        let has_handler = self.scope.termination.is_some() || self.scope.compensation.is_some();
        !has_handler && self.installed.is_empty() && self.requests.is_empty()
    }
}

impl Task<'_> {
    /// Forced termination (12.6). What is left are the scopes that have a handler to run, or to finish.
    pub fn stop_children(&mut self) {
        self.children.0.retain_mut(|(_, task)| {
            let task = Rc::make_mut(task);
            task.is_stopped = true;
            if let State::Scope(frame) = &mut task.state {
                Rc::make_mut(frame).stage = match frame.stage {
                    Stage::Starting | Stage::Running(_) | Stage::Closing => Stage::Terminating,
                    Stage::InCompensationHandler | Stage::Leaving => Stage::Leaving,
                    Stage::Faulting(_) | Stage::Handling(_) | Stage::Terminating | Stage::InTerminationHandler => {
                        return true;
                    }
                };
            }
            task.stop_children();
            task.frame().is_some_and(|frame| !frame.leaves_nothing()) || !task.children.is_empty()
        });
    }

    pub fn running_events(&self) -> usize {
        self.children.0.iter().filter(|(slot, _)| *slot >= FIRST_EVENT).count()
    }
}

/// Which `catch` takes a fault (12.5). All fault data is of one message type.
fn select_catch<'p>(scope: &'p Scope, fault: &Fault) -> Option<&'p Catch> {
    let find = |is_named: bool, takes_data: bool| {
        let fits = |catch: &&Catch| {
            catch.fault_name.as_ref().map(|name| &name.local[..]) == is_named.then_some(&*fault.name)
                && catch.variable.is_some() == takes_data
        };
        scope.catches.iter().find(fits).filter(|_| !takes_data || fault.data.is_some())
    };
    find(true, true).or(find(true, false)).or(find(false, true))
}

impl<'p> Run<'_, 'p> {
    /// Isolated scopes run one at a time, which is one way of being serialisable (12.8).
    pub fn may_enter(&self, at: &Address, scope: &Scope) -> bool {
        let excludes = |(other, task): &(Vec<usize>, &Task)| {
            let is_inside = task.frame().is_some_and(|frame| {
                frame.scope.isolated && !(frame.stage == Stage::InCompensationHandler && task.children.is_empty())
            });
            is_inside && other[0] == at[0] && !at.starts_with(other)
        };
        !scope.isolated || !self.world.tasks().iter().any(excludes)
    }

    /// Whether entering it changes nothing that another branch could tell.
    pub fn is_plain(&self, at: &Address, scope: &Scope) -> bool {
        let initialises = scope.variables.iter().any(|&variable| self.process(at)[variable].initialiser.is_some());
        let has_events = !scope.events.is_empty() || !scope.alarms.is_empty();
        !initialises && !has_events && !scope.isolated && scope.termination.is_none()
    }

    pub fn enter(&mut self, at: &Address, mut frame: Frame<'p>) {
        let scope = frame.scope.0;
        self.prepare_round(at, &mut frame);
        self.world[at].state = State::Scope(Rc::new(frame));
        for &variable in &scope.variables {
            let initialiser = self.process(at)[variable].initialiser.as_ref();
            if let Some(Err(code)) = initialiser.map(|source| self.initialise(at, variable, source)) {
                self.log.defects.push(vec![Symptom { site: self.world[at].site, code }]);
                self.world.frame_mut(at).stage = Stage::Leaving;
                return self.raise(at, Fault { name: "scopeInitializationFailure".into(), ..Fault::standard(code) });
            }
        }
        self.offer(at, MAIN, &scope.body);
        let is_created = at.len() > 1 && self.world.frame(&at[..1]).stage != Stage::Starting;
        if is_created {
            self.enable_events(at);
        }
    }

    pub fn enable_events(&mut self, at: &Address) {
        let set = |alarm: &EventAlarm| match &alarm.timer {
            Some(timer) => self.set_timer(at, timer),
            None => self.interval(at, alarm.repeat_every.as_ref().unwrap()),
        };
        match self.world.frame(at).scope.alarms.iter().map(set).collect() {
            Ok(timers) => {
                self.world.frame_mut(at).stage = Stage::Running(timers);
                self.listen(at);
            }
            Err(code) => self.fail(at, &[code]),
        }
    }

    pub fn ring_alarm(&mut self, at: &Address, timer: usize) {
        let alarm = &self.world.frame(at).scope.0.alarms[timer];
        self.log.is_cut |= self.world[at].running_events() >= MOST_INSTANCES;
        match alarm.repeat_every.as_ref().map_or(Ok(Due::Never), |interval| self.interval(at, interval)) {
            Ok(due) => {
                self.world[at].timers_mut()[timer] = due;
                self.offer(at, self.world[at].free_slot(FIRST_EVENT), &alarm.body);
            }
            Err(code) => self.fail(at, &[code]),
        }
    }

    /// A child of the scope has left.
    pub fn scope_goes_on(&mut self, at: &Address, slot: usize) {
        let is_stopped = self.world[at].is_stopped;
        match self.world.frame(at).stage.clone() {
            Stage::Starting | Stage::Running(_) if slot == MAIN => {
                self.world.frame_mut(at).stage = Stage::Closing;
                // The end of a round can complete its forEach, which others do see.
                let is_round =
                    matches!(self.world[&at[..at.len() - 1]].state, State::ForEach(Rounds { wanted: Some(_), .. }));
                if !is_round && self.world[at].children.is_empty() && self.world.frame(at).leaves_nothing() {
                    self.scope_work(at);
                }
            }
            Stage::Handling(_) if is_stopped => self.world.frame_mut(at).stage = Stage::Leaving,
            Stage::InTerminationHandler => self.world.frame_mut(at).stage = Stage::Leaving,
            // The default fault handler rethrows.
            Stage::Handling(fault) if self.handler_for(at, &fault).is_none() => self.raise(at, fault),
            Stage::Handling(_) | Stage::InCompensationHandler if self.misses_reply(at) => {
                self.raise(at, Fault::standard(Code::MissingReply));
            }
            Stage::Handling(_) | Stage::InCompensationHandler => {
                self.finish_as(at, false);
            }
            _ => {}
        }
    }

    /// For a scope that has no children left, or none yet.
    pub fn can_scope_work(&self, at: &Address) -> bool {
        let frame = self.world.frame(at);
        frame.stage != Stage::InCompensationHandler || self.may_enter(at, &frame.scope)
    }

    pub fn scope_work(&mut self, at: &Address) {
        let (scope, stage) = (self.world.frame(at).scope.0, self.world.frame(at).stage.clone());
        match stage {
            Stage::Closing if self.misses_reply(at) => self.raise(at, Fault::standard(Code::MissingReply)),
            Stage::Closing => {
                self.install(at);
                self.finish(at);
            }
            Stage::Faulting(fault) => {
                if let (Some(variable), Some(data)) =
                    (select_catch(scope, &fault).and_then(|c| c.variable), &fault.data)
                {
                    self.write(at, variable, data.clone());
                }
                let handler = self.handler_for(at, &fault);
                self.run_handler(at, Stage::Handling(fault), handler);
            }
            Stage::Terminating => {
                self.run_handler(at, Stage::InTerminationHandler, scope.termination.as_ref().map(|found| &*found.body));
            }
            Stage::InCompensationHandler => {
                self.run_handler(at, stage, scope.compensation.as_ref().map(|found| &*found.body));
            }
            Stage::Leaving => {
                self.pass_on_requests(at);
                self.leave(at, false);
            }
            _ => unreachable!("such a scope has a child"),
        }
    }

    fn handler_for(&self, at: &Address, fault: &Fault) -> Option<&'p Activity> {
        let scope = self.world.frame(at).scope.0;
        let handler = select_catch(scope, fault).map(|catch| &catch.handler).or(scope.catch_all.as_ref());
        handler.map(|handler| &*handler.body)
    }

    /// Every default handler compensates (12.5.1).
    fn run_handler(&mut self, at: &Address, stage: Stage, handler: Option<&'p Activity>) {
        self.world.frame_mut(at).stage = stage;
        match handler {
            Some(body) => self.offer(at, HANDLER, body),
            None => {
                let handler = child(at, HANDLER);
                self.world.put(&handler, Task::new(self.world[at].site, None, State::Ready));
                self.compensate(&handler, None);
            }
        }
    }

    /// Whether a request is open that the scope should have answered (12.2).
    fn misses_reply(&mut self, at: &Address) -> bool {
        let open = std::mem::take(&mut self.world.frame_mut(at).requests);
        let symptoms = open.iter().map(|request| Symptom { site: request.taken_at, code: Code::MissingReply });
        self.log.defects.extend((!open.is_empty()).then(|| symptoms.collect()));
        !open.is_empty()
    }

    /// A scope that ends without completing leaves that check to the one around it (12.2).
    fn pass_on_requests(&mut self, at: &Address) {
        let open = std::mem::take(&mut self.world.frame_mut(at).requests);
        if let Some(parent) = self.world.scope_around(&at[..at.len() - 1], |_| true) {
            let requests = &mut self.world.frame_mut(parent).requests;
            requests.extend(open.into_iter().map(|request| Request { conversation: None, ..request }));
            requests.sort();
            requests.dedup();
        }
    }

    pub fn rethrow(&mut self, at: &Address) {
        let scope = self.world.scope_around(at, |frame| matches!(frame.stage, Stage::Handling(_))).unwrap();
        let Stage::Handling(mut fault) = self.world.frame(scope).stage.clone() else { unreachable!() };
        fault.sites.push(self.world[at].site);
        self.raise(at, fault);
    }

    /// The fault goes to the nearest scope, at or around the task, that has not had one.
    pub fn raise(&mut self, from: &Address, fault: Fault) {
        for at in outwards(from) {
            let task = &mut self.world[at];
            let State::Scope(frame) = &mut task.state else { continue };
            let is_first = matches!(frame.stage, Stage::Starting | Stage::Running(_) | Stage::Closing);
            assert!(!frame.scope.exit_on_standard_fault);
            Rc::make_mut(frame).stage = if is_first { Stage::Faulting(fault.clone()) } else { Stage::Leaving };
            task.stop_children();
            // Nobody hears of a fault in a scope that is being terminated.
            if is_first || task.is_stopped {
                return;
            }
        }
        if fault.kind == FaultKind::Declared {
            self.log
                .defects
                .push(fault.sites.iter().map(|&site| Symptom { site, code: Code::UnhandledFault }).collect());
        }
    }
}
