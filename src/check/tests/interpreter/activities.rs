//! The life of an activity: it gets its turn, begins, finishes, and leaves its parent to go on (10, 11).

use super::moves::Run;
use super::table::Table;
use super::world::*;
use crate::bpel::{Activity, ActivityKind};
use crate::finding::Code;

impl<'p> Run<'_, 'p> {
    pub fn can_work(&self, at: &Address) -> bool {
        let task = &self.world[at];
        match &task.state {
            State::AwaitingLinks => task.activity().targets.iter().all(|&link| self.is_determined(at, link)),
            State::Ready => task.activity().as_scope().is_none_or(|scope| self.may_enter(at, scope)),
            State::Testing | State::Failing(_) | State::Finished => true,
            State::Scope(_) => task.children.is_empty() && self.can_scope_work(at),
            _ => false,
        }
    }

    pub fn work(&mut self, at: &Address) {
        let outcome = match self.world[at].state {
            State::AwaitingLinks => self.join(at),
            State::Ready => self.begin(at),
            State::Testing => self.test_loop(at),
            State::Finished => self.set_links(at),
            State::Failing(code) => return self.raise(at, Fault::standard(code)),
            _ => return self.scope_work(at),
        };
        if let Err(code) = outcome {
            self.fail(at, &[code]);
        }
    }

    /// Gives an activity its turn, in a slot of its parent.
    pub fn offer(&mut self, parent: &Address, slot: usize, activity: &'p Activity) {
        let (at, site) = (child(parent, slot), Site { offset: activity.span.start, ..self.world[parent].site });
        self.log.reached.push(site);
        self.world.put(&at, Task::new(site, Some(activity), State::AwaitingLinks));
        if activity.targets.is_empty() {
            self.make_ready(&at);
        }
    }

    /// Nobody can see a sequence, a flow or a plain scope begin, so that takes no move of its own.
    pub fn make_ready(&mut self, at: &Address) {
        self.world[at].state = State::Ready;
        let is_unseen = match &self.world[at].activity().kind {
            ActivityKind::Sequence(_) | ActivityKind::Flow { .. } => true,
            ActivityKind::Scope(scope) => self.is_plain(at, scope),
            _ => false,
        };
        if is_unseen {
            self.work(at);
        }
    }

    fn begin(&mut self, at: &Address) -> Result<(), Code> {
        let (activity, site) = (self.world[at].activity(), self.world[at].site);
        self.log.executed.push(site);
        match &activity.kind {
            ActivityKind::Empty => self.finish(at),
            ActivityKind::Assign(assignments) => {
                self.assign(at, assignments)?;
                self.finish(at);
            }
            ActivityKind::Receive(_) => self.wait(at, Vec::new()),
            ActivityKind::Wait(timer) => self.wait(at, vec![self.set_timer(at, timer)?]),
            ActivityKind::Pick { alarms, .. } => {
                let timers: Result<_, _> = alarms.iter().map(|alarm| self.set_timer(at, &alarm.timer)).collect();
                self.wait(at, timers?);
            }
            ActivityKind::Reply(reply) => self.reply(at, reply),
            ActivityKind::Invoke(invoke) => self.invoke(at, invoke),
            ActivityKind::Throw { fault, variable } => {
                let data = variable.map(|variable| self.read(at, variable)).transpose()?;
                self.raise(
                    at,
                    Fault { name: fault.local[..].into(), data, kind: FaultKind::Declared, sites: vec![site] },
                );
            }
            ActivityKind::Rethrow => self.rethrow(at),
            ActivityKind::Exit => self.world.remove(&at[..1]),
            ActivityKind::Compensate { target } => self.compensate(at, target.as_deref()),
            ActivityKind::Sequence(activities) => {
                self.world[at].state = State::Sequence { position: 0 };
                self.offer(at, 0, &activities[0]);
            }
            ActivityKind::Flow { links, branches } => {
                self.world[at].state = State::Flow(Table(links.iter().map(|&link| (link, LinkStatus::Open)).collect()));
                branches.iter().enumerate().for_each(|(slot, branch)| self.offer(at, slot, branch));
            }
            ActivityKind::If { branches, otherwise } => {
                let mut chosen = otherwise.as_deref();
                for (condition, body) in branches {
                    if self.holds(at, condition)? {
                        chosen = Some(body);
                        break;
                    }
                }
                self.choose(at, chosen);
            }
            ActivityKind::While { .. } => self.test_loop(at)?,
            ActivityKind::RepeatUntil { body, .. } => self.next_round(at, body),
            ActivityKind::ForEach(each) => self.begin_for_each(at, each)?,
            ActivityKind::Scope(scope) => self.enter(at, Frame::new(scope)),
            other => unimplemented!("{other:?}"),
        }
        Ok(())
    }

    /// An `if` or a `pick` takes that branch, or none.
    pub fn choose(&mut self, at: &Address, chosen: Option<&'p Activity>) {
        let Some(chosen) = chosen else { return self.finish(at) };
        for other in self.world[at].activity().nested().into_iter().filter(|other| !std::ptr::eq(*other, chosen)) {
            self.kill_links(at, other);
        }
        self.world[at].state = State::Branch;
        self.offer(at, 0, chosen);
    }

    pub fn ring(&mut self, at: &Address, timer: usize) {
        match self.world[at].activity.map(|activity| &activity.0.kind) {
            Some(ActivityKind::Wait(_)) => self.finish(at),
            Some(ActivityKind::Pick { alarms, .. }) => self.choose(at, Some(&alarms[timer].body)),
            _ => self.ring_alarm(at, timer),
        }
    }

    pub fn finish(&mut self, at: &Address) {
        self.finish_as(at, true);
    }

    /// A scope that has handled a fault finishes, but not successfully.
    pub fn finish_as(&mut self, at: &Address, is_successful: bool) {
        if is_successful && self.world[at].activity.is_some() {
            self.note_completion(at);
        }
        match self.world[at].activity {
            Some(activity) if !activity.sources.is_empty() => self.world[at].state = State::Finished,
            _ => self.leave(at, is_successful),
        }
    }

    pub fn leave(&mut self, at: &Address, is_successful: bool) {
        if let (Some(activity), false) = (self.world[at].activity, self.world[at].is_stopped) {
            self.log.completed.extend(is_successful.then_some(self.world[at].site));
            self.kill_links(at, activity.0);
        }
        self.world.remove(at);
        let (&slot, at) = at.split_last().unwrap();
        let parent = &self.world[at];
        match parent.state {
            State::Engine => {}
            State::Scope(_) => self.scope_goes_on(at, slot),
            _ if parent.is_stopped && parent.children.is_empty() => self.leave(at, false),
            _ if parent.is_stopped => {}
            State::Sequence { position } => match parent.activity().nested().get(position + 1) {
                Some(next) => {
                    self.world[at].state = State::Sequence { position: position + 1 };
                    self.offer(at, 0, next);
                }
                None => self.finish(at),
            },
            State::Flow(_) if !parent.children.is_empty() => {}
            State::Flow(_) | State::Branch => self.finish(at),
            State::Round { .. } => self.world[at].state = State::Testing,
            State::ForEach(_) => self.round_ends(at, is_successful),
            State::Compensating(_) => self.undone(at, slot),
            _ => unreachable!("a task of this kind has no children"),
        }
    }
}
