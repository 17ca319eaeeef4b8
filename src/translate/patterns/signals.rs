//! Abnormal ways out of an activity: faults, termination, `exit` and jumps.
//!
//! All travel the same way. A signal is raised to the nearest frame, which records it in a cell, does what it has
//! to, and raises it again. A parallel block first waits for its other branches to stop.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Builder;
use super::faults::{Catcher, Cause, Fault};
use crate::finding::Code;
use crate::translate::program::*;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Signal {
    Fault(Fault),
    /// A block around is stopping; termination handlers run.
    Terminated,
    /// The instance ends at once, with no handler run.
    Halt(Ending),
    /// A block around is stopping because of a `Halt`.
    Halted,
    Break,
    Continue,
    /// The completion condition of a parallel `forEach` holds.
    Finished,
}

impl Signal {
    fn halts(&self) -> bool {
        matches!(self, Signal::Halt(_) | Signal::Halted)
    }

    fn name(&self) -> String {
        match self {
            Signal::Fault(fault) => fault.name.as_ref().map_or("anyFault".into(), |name| name.local.clone()),
            Signal::Halt(Ending::Fault { code, .. }) => code.to_string(),
            Signal::Halt(_) => "exit".into(),
            Signal::Terminated => "terminated".into(),
            Signal::Halted => "halted".into(),
            Signal::Break => "break".into(),
            Signal::Continue => "continue".into(),
            Signal::Finished => "finished".into(),
        }
    }
}

#[derive(Default)]
pub struct Signals {
    values: FxHashMap<Signal, ValueId>,
    signals: FxHashMap<ValueId, Signal>,
}

impl Signals {
    pub fn get(&self, value: ValueId) -> Signal {
        self.signals[&value].clone()
    }
}

#[derive(Clone, Copy)]
pub enum Landing {
    /// The signal goes into `cell`, and control to `point`.
    Point { cell: Cell, point: Point },
    /// The branch ends, and the first signal to arrive goes into `cell`.
    Branch { block: BlockId, cell: Cell, end: Point },
    /// The instance ends.
    Final { completed: Point, fault: Point, exited: Point },
}

pub struct Frame<'a> {
    pub landing: Landing,
    pub catcher: Catcher<'a>,
    pub arrived: BTreeSet<ValueId>,
    /// Where work goes that is terminated, and that is halted.
    stopped: [Option<Point>; 2],
}

/// The signals that reached a frame.
pub struct Arrived {
    pub cell: Cell,
    pub point: Point,
    pub values: BTreeSet<ValueId>,
}

impl<'a> Builder<'a> {
    pub(super) fn push_final_frame(&mut self, recycled: bool) {
        let start = self.program[self.instance].start;
        let [completed, fault, exited] =
            ["final", "fault", "exited"].map(|word| if recycled { start } else { self.point(word) });
        self.push_frame(Landing::Final { completed, fault, exited }, Catcher::Nothing);
    }

    fn push_frame(&mut self, landing: Landing, catcher: Catcher<'a>) {
        self.frames.push(Frame { landing, catcher, arrived: BTreeSet::new(), stopped: [None; 2] });
    }

    pub(super) fn in_frame(
        &mut self,
        landing: Landing,
        catcher: Catcher<'a>,
        build: impl FnOnce(&mut Self),
    ) -> BTreeSet<ValueId> {
        self.push_frame(landing, catcher);
        build(self);
        self.frames.pop().map(|frame| frame.arrived).unwrap_or_default()
    }

    /// Builds work whose signals all come to one point.
    pub(super) fn intercept(
        &mut self,
        word: &'static str,
        catcher: Catcher<'a>,
        build: impl FnOnce(&mut Self),
    ) -> Arrived {
        let (cell, point) = (self.cell("signal", CellKind::Plain), self.point(word));
        Arrived { cell, point, values: self.in_frame(Landing::Point { cell, point }, catcher, build) }
    }

    /// Calls `route` with each signal that arrived, and a step that only it takes.
    pub(super) fn dispatch(&mut self, arrived: &Arrived, mut route: impl FnMut(&mut Self, Step, Signal, ValueId)) {
        for &value in &arrived.values {
            let step = self.step(arrived.point, "pass").when(Test::Is(arrived.cell, value));
            route(self, step, self.signals.get(value), value);
        }
    }

    pub(super) fn pass_on(&mut self, arrived: &Arrived) {
        self.dispatch(arrived, |this, step, signal, _| this.raise(step, signal));
    }

    pub(super) fn halt(&mut self, step: Step, ending: Ending) {
        self.raise(step, Signal::Halt(ending));
    }

    /// Completes `step` so that it raises the signal.
    pub(super) fn raise(&mut self, step: Step, signal: Signal) {
        let skipped = |frame: &Frame| signal.halts() && matches!(frame.landing, Landing::Point { .. });
        let nearest = self.frames.iter().rposition(|frame| !skipped(frame)).unwrap_or(0);
        let value =
            *self.signals.values.entry(signal.clone()).or_insert_with(|| self.program.values.new_word(signal.name()));
        self.signals.signals.entry(value).or_insert_with(|| signal.clone());
        self.frames[nearest].arrived.insert(value);
        match self.frames[nearest].landing {
            Landing::Point { cell, point } => drop(self.add(step.to(point).set(cell, value))),
            Landing::Branch { block, cell, end } => {
                let stop = self.program[block].stop;
                // A halt overrides a fault, since a running handler may `exit`.
                let (order, first) = if signal.halts() {
                    (ValueId::HALT, !Test::Is(stop, ValueId::HALT))
                } else {
                    (ValueId::TERMINATE, Test::unset(stop))
                };
                self.add(step.clone().to(end).when(first.clone()).set(stop, order).set(cell, value));
                self.add(step.to(end).when(!first));
            }
            Landing::Final { completed, fault, exited } => {
                let Some((step, ending)) = self.ending(step, signal) else { return };
                let point = match ending {
                    Ending::Completed => completed,
                    Ending::Exited => exited,
                    Ending::Fault { .. } | Ending::Stuck => fault,
                };
                self.add(step.to(point).set(self.created(), ValueId::NONE).mark(Mark::Ends(ending)));
            }
        }
    }

    /// How a signal that nothing handles ends the instance. Orders to stop never get past the block that gave them.
    fn ending(&mut self, step: Step, signal: Signal) -> Option<(Step, Ending)> {
        let fault = match signal {
            Signal::Halt(ending) => return Some((step, ending)),
            Signal::Fault(fault) => fault,
            _ => return None,
        };
        let (thrown, by_partner) = match fault.cause {
            Cause::Throw(site) => (Some(site), false),
            Cause::Partner(site) => (Some(site), true),
            Cause::Engine(code) if fault.rethrown.is_none() => {
                return Some((step, Ending::Fault { code, fault: None }));
            }
            Cause::Engine(_) | Cause::Forgotten => (None, false),
        };
        let name = fault.name.map(|name| name.local);
        let site = fault.rethrown.or(thrown)?;
        let problem = Problem::UnhandledFault { name: name.clone(), thrown, by_partner };
        let seen = self.at_site(site, |this| this.hazard(step.from[0], problem));
        let step = step.mark(seen);
        Some((step, Ending::Fault { code: Code::UnhandledFault, fault: name }))
    }

    pub(super) fn is_in_parallel(&self) -> bool {
        self.frames.iter().any(|frame| matches!(frame.landing, Landing::Branch { .. }))
    }

    /// Lets the blocks around stop the work at this point, which then clears `flags`.
    pub(super) fn pause(&mut self, point: Point, pause: Pause, flags: &[Cell]) {
        let known = self.program[point].pause;
        self.program[point].pause = Some(if known == Some(Pause::Required) { Pause::Required } else { pause });
        if known.is_some() {
            return;
        }
        for depth in 0..self.frames.len() {
            let Landing::Branch { block, .. } = self.frames[depth].landing else { continue };
            for order in [ValueId::TERMINATE, ValueId::HALT] {
                if order == ValueId::HALT || depth >= self.shield {
                    let stopped = self.stopped_point(order);
                    let step = self.step(point, "stop").to(stopped).when(Test::Is(self.program[block].stop, order));
                    self.add(step.role(Role::Stop(block, order)).set_all(flags.iter().copied(), ValueId::NONE));
                }
            }
        }
    }

    fn stopped_point(&mut self, order: ValueId) -> Point {
        let (top, halted) = (self.frames.len() - 1, order == ValueId::HALT);
        if let Some(point) = self.frames[top].stopped[usize::from(halted)] {
            return point;
        }
        let point = self.point(if halted { "halted" } else { "terminated" });
        self.frames[top].stopped[usize::from(halted)] = Some(point);
        self.raise(self.step(point, "stopped"), if halted { Signal::Halted } else { Signal::Terminated });
        point
    }
}
