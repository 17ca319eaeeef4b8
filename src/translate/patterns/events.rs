//! Event handlers (section 12.7): further branches beside a scope's main activity.
//!
//! An instance's branch starts and ends at its idle point, so the scope ends when the main activity is done and
//! every instance is idle.

use super::defects::Breach;
use super::inbound::Waiting;
use super::parallel::OpenBlock;
use super::scope::Opening;
use crate::bpel::Initiate;
use crate::bpel::{EventAlarm, OnEvent, Scope};
use crate::engine::{Defect, Habit};
use crate::translate::builder::{Builder, Change, WaitKind};
use crate::translate::precision::Bound;
use crate::translate::program::*;
use crate::translate::survey::{contains, is_start};
use crate::value::Due;

/// What the handlers of one scope share.
struct Handlers {
    block: OpenBlock,
    enabled: Test,
    /// Two places for running instances, where there are more than two instances to compete for them.
    pool: Option<[Cell; 2]>,
    fresh: Vec<Cell>,
}

/// One instance of a handler.
struct Runner {
    idle: Point,
    done: Point,
    ways_on: Vec<Step>,
    is_second: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn with_event_handlers(&mut self, scope: &'a Scope, entry: Point, exit: Point) {
        let count = scope.events.len() + scope.alarms.len();
        if count == 0 {
            return self.activity(&scope.body, entry, exit);
        }
        let mut at = entry;
        let waits_for_start = contains(&scope.body, &is_start);
        if self.input.process.profile().has(Habit::ChecksSetsOnEnabling) {
            at = scope.events.iter().fold(at, |at, event| self.check_sets_on_enabling(at, event, waits_for_start));
        }
        let block = self.open_block(BlockKind::Events);
        let listening = self.cell("listening", CellKind::Plain);
        let mut enabled = vec![Test::yes(listening), Test::unset(self.program[block.id].stop)];
        enabled.extend(waits_for_start.then(|| Test::yes(self.created())));
        let pool = (count > 1).then(|| ["running1", "running2"].map(|word| self.cell(word, CellKind::Incidental)));
        let fresh = pool.into_iter().flatten().collect();
        let mut handlers = Handlers { block, enabled: Test::All(enabled), pool, fresh };

        let flags: Vec<Cell> = scope.events.iter().map(|_| self.cell("waits", CellKind::Plain)).collect();
        let all_flags = || flags.iter().copied().chain([listening]);
        let (start, done, end) = (self.ready(), self.point("mainDone"), self.point("closed"));
        let mut main = |this: &mut Self| {
            this.branch(&mut handlers.block, start, end, |this| {
                this.activity(&scope.body, start, done);
                this.add(this.step(done, "close").to(end).set_all(all_flags(), ValueId::NONE));
            })
        };
        let (certain, quiescent) =
            if scope.events.is_empty() { (main(self), Vec::new()) } else { self.watching_waits(main) };
        for (event, &flag) in scope.events.iter().zip(&flags) {
            self.on_event(&mut handlers, event, flag, Test::any(quiescent.iter().copied().map(Test::yes)));
        }
        for alarm in &scope.alarms {
            self.on_alarm(&mut handlers, alarm, waits_for_start);
        }

        let enabled = self.then(self.step(at, "listen").set_all(all_flags(), ValueId::YES), "listening");
        let mut arrived = self.close_block(handlers.block, enabled, exit, &handlers.fresh);
        arrived.point = self.then(self.step(arrived.point, "close").set_all(all_flags(), ValueId::NONE), "closed");
        self.pass_on(&arrived);
        self.gathered.certain.extend(certain);
    }

    /// Where the scope holds the start activity, it is a race whether that has initiated the set by then.
    fn check_sets_on_enabling(&mut self, mut at: Point, event: &OnEvent, races: bool) -> Point {
        let (inbound, own_sets) =
            (&event.message, event.body.as_scope().map_or(&[][..], |scope| &scope.correlation_sets));
        let site = self.new_site(SiteKind::Basic, inbound.span, "onEvent", Some(&inbound.channel.operation));
        for used in
            inbound.correlations.iter().filter(|used| used.initiate == Initiate::No && !own_sets.contains(&used.set))
        {
            let (status, set, next) = (self.status(used.set), self.set_cells(used.set).place, self.point("enabled"));
            self.at_site(site, |this| {
                let step = this.step(at, "enable");
                let breach = Breach::new(Defect::UninitiatedRouting, Problem::NotInitiated { set, on_enabling: true });
                this.defect(
                    step.clone().when(Test::unset(status)).doubt(races.then_some(Doubt::Engine)),
                    breach,
                    this.going_on(next),
                );
                this.add(step.to(next).when(if races { Test::TRUE } else { Test::yes(status) }));
            });
            at = next;
        }
        at
    }

    pub(super) fn check_alarm(&mut self, at: Point, alarm: &EventAlarm) -> Point {
        let first = alarm.timer.iter().map(|timer| (&timer.expression, timer.is_deadline));
        let times = first.chain(alarm.repeat_every.iter().map(|every| (every, false)));
        times.fold(at, |at, (expression, deadline)| self.check_time(at, expression, deadline))
    }

    /// Adds so many instances of a handler. The second starts only while the first is busy, since they are alike.
    fn instances(&mut self, handlers: &mut Handlers, count: usize, mut build: impl FnMut(&mut Self, &Runner)) {
        let busy = self.cell("busy", CellKind::Incidental);
        handlers.fresh.push(busy);
        for index in 0..count.min(self.input.deployment.bounds.event_instances) {
            let (idle, done) = (self.point("idle"), self.point("handled"));
            let (known_writes, first_own_cell) = (self.gathered.written_slots.len(), Cell(self.program.cells.len()));
            let (enabled, pool) = (handlers.enabled.clone(), handlers.pool);
            self.branch(&mut handlers.block, idle, idle, |this| {
                let (start, finish) = (this.step(idle, "offer").when(enabled), this.step(done, "finish").to(idle));
                let (start, finish) = match index {
                    0 => (start.set(busy, ValueId::YES), finish.set(busy, ValueId::NONE)),
                    _ => (start.when(Test::yes(busy)), finish),
                };
                let ways_on = this.share_pool(start, finish, pool);
                build(this, &Runner { idle, done, ways_on, is_second: index > 0 });
            });
            let counts = self.gathered.written_slots[known_writes..]
                .iter()
                .any(|slot| slot.change != Change::Copied && slot.cell < first_own_cell);
            if let Some(branch) = self.program[handlers.block.id].branches.last_mut() {
                (branch.is_second_instance, branch.counts) = (index > 0, counts && count > 1);
            }
        }
    }

    /// Adds the ways to finish, and gives the ways to start. The pool counts in unary.
    fn share_pool(&mut self, start: Step, finish: Step, pool: Option<[Cell; 2]>) -> Vec<Step> {
        let Some([one, two]) = pool else {
            self.add(finish);
            return vec![start];
        };
        self.add(finish.clone().when(Test::yes(two)).set(two, ValueId::NONE));
        self.add(finish.when(Test::unset(two)).set(one, ValueId::NONE));
        let mut ways = vec![
            start.clone().when(Test::unset(one)).set(one, ValueId::YES),
            start.when(Test::yes(one)).when(Test::unset(two)).set(two, ValueId::YES),
        ];
        ways.truncate(self.input.deployment.bounds.event_instances);
        ways
    }

    /// Goes before a wait. An event that comes during one is no guess, so event handlers get a flag for it.
    pub(super) fn quiesce(&mut self, at: Point) -> Point {
        let (site, region) = (self.site(), self.context().region);
        let Some(flags) = &mut self.gathered.quiescent else { return at };
        let name = format!("{}.quiescent", self.program[site].stem);
        let flag = *flags.entry(region).or_insert_with(|| self.program.cell(name, CellKind::Incidental));
        let waiting = self.then(self.step(at, "quiesce").set(flag, ValueId::YES), "quiescent");
        self.then(self.step(waiting, "stir").set(flag, ValueId::NONE), "due")
    }

    /// An event that does not come while the main activity `is_quiescent` has to hit the moment between two activities that take no time.
    fn on_event(&mut self, handlers: &mut Handlers, event: &'a OnEvent, flag: Cell, is_quiescent: Test) {
        let inbound = &event.message;
        self.with_copies(Bound::EventInstances(self.input.deployment.bounds.event_instances), |this, copies| {
            this.instances(handlers, copies, |this, runner| {
                let site = this.new_site(SiteKind::Handler, inbound.span, "onEvent", Some(&inbound.channel.operation));
                (this.program[site].start, this.program[site].is_event_handler) = (Some(runner.idle), true);
                let mailbox = this.input.deployment.mailbox_of(this.input.member, &inbound.channel);
                this.program
                    .buffers
                    .iter_mut()
                    .filter(|buffer| Some(buffer.mailbox) == mailbox)
                    .for_each(|buffer| buffer.handlers.push(site));
                let timed = |way: &Step| {
                    [
                        way.clone().when(is_quiescent.clone()),
                        way.clone().when(!is_quiescent.clone()).doubt(Doubt::EarlyEvent),
                    ]
                };
                let overlaps = (runner.is_second && this.input.survey.needs_reply(&inbound.channel))
                    .then_some(Doubt::SecondRequest);
                let ways_on = runner.ways_on.iter().flat_map(timed).map(|way| way.doubt(overlaps)).collect();
                let waiting = Waiting { point: runner.idle, flag: Some(flag), ways_on, kind: WaitKind::Event };
                let opening = Opening::Event { inbound, waiting: &waiting, site };
                this.at_site(site, |this| this.scope_body(&event.body, runner.idle, runner.done, opening));
            });
        });
    }

    /// An alarm that `waits_for_start` is set only once the instance has its first message.
    fn on_alarm(&mut self, handlers: &mut Handlers, alarm: &'a EventAlarm, waits_for_start: bool) {
        let rung = self.cell("rung", CellKind::Plain);
        handlers.fresh.push(rung);
        let is_running = Test::all([handlers.enabled.clone(), Test::unset(rung)]);
        let event =
            Some(EventTimer { block: handlers.block.id, after: waits_for_start.then(|| self.created()), is_running });
        let once = alarm.timer.as_ref().filter(|_| alarm.repeat_every.is_none());
        let role = self.timer(once.map_or(Due::Unknown, |timer| self.due(timer)), event);
        let mut build = |this: &mut Self, copies: usize| {
            this.instances(handlers, copies, |this, runner| {
                let site = this.new_site(SiteKind::Handler, alarm.span, "onAlarm", None);
                this.at_site(site, |this| {
                    let (event, ringing) = (this.tell("goes off"), this.ready());
                    (this.program[site].start, this.program[site].is_event_handler) = (Some(ringing), true);
                    for way in &runner.ways_on {
                        let ring = Step { site, verb: "ring", ..way.clone() }.to(ringing).told(event).mark(Mark::Wakes);
                        let ring = ring.role(role).doubt(runner.is_second.then_some(Doubt::Timers));
                        this.add(if once.is_some() {
                            ring.when(Test::unset(rung)).set(rung, ValueId::YES)
                        } else {
                            ring
                        });
                    }
                    let start = if waits_for_start { this.check_alarm(ringing, alarm) } else { ringing };
                    this.scope_body(&alarm.body, start, runner.done, Opening::Plain);
                });
            });
        };
        if alarm.repeat_every.is_some() {
            self.with_copies(Bound::EventInstances(self.input.deployment.bounds.event_instances), build)
        } else {
            build(self, 1)
        }
    }
}
