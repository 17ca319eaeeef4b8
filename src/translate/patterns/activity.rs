//! The choice of pattern, and the patterns that need no file of their own.

use super::scope::Opening;
use crate::bpel::{Activity, ActivityKind, Expression, Opaque, Watched};
use crate::data::{Formula, Location};
use crate::translate::builder::{Builder, Signal};
use crate::translate::program::*;

impl<'a> Builder<'a> {
    pub(super) fn activity(&mut self, activity: &'a Activity, entry: Point, exit: Point) {
        if self.is_too_large() {
            return;
        }
        let site = self.site_of(activity, entry);
        self.at_site(site, |this| {
            this.pause(entry, Pause::Optional, &[]);
            this.linked(activity, entry, exit, |this, start, end| {
                this.program[site].start = Some(start);
                this.pause(start, Pause::Optional, &[]);
                // A scope that has handled a fault goes on, but has not completed.
                let end = if activity.as_scope().is_some() { end } else { this.completion(activity, end) };
                this.watching_races(activity, start, end, |this, start, end| this.pattern(activity, start, end));
            });
        });
    }

    pub(super) fn site_of(&mut self, activity: &Activity, entry: Point) -> SiteId {
        let kind = match activity.kind {
            ActivityKind::While { .. } | ActivityKind::RepeatUntil { .. } => SiteKind::Loop,
            ActivityKind::If { .. } | ActivityKind::ForEach(_) => SiteKind::Choice,
            ActivityKind::Sequence(_)
            | ActivityKind::Pick { .. }
            | ActivityKind::Flow { .. }
            | ActivityKind::Scope(_) => SiteKind::Structured,
            _ => SiteKind::Basic,
        };
        let site = self.new_site(kind, activity.span, &activity.tag, activity.name.as_deref());
        (self.program[site].entry, self.program[site].start) = (Some(entry), Some(entry));
        let is_switch =
            |skip: &Expression| skip.names.is_empty() || Formula::of(self.input.process, skip).term.holds_anyway();
        self.program[site].is_switch = activity.skip_condition.as_ref().is_some_and(is_switch);
        self.program[site].has_skip_condition = activity.skip_condition.is_some();
        if self.program[entry].awaits_activity {
            self.program[entry].site = site;
        }
        site
    }

    /// The point to lead the activity to when it completes, on its way to `next`.
    pub(super) fn completion(&mut self, activity: &Activity, next: Point) -> Point {
        let is_this =
            |watched: &&Watched| watched.member == self.input.member && Some(&watched.name) == activity.name.as_ref();
        let mut named = self.input.deployment.rules.iter().flat_map(|rule| rule.demand.activities());
        // The activities that stand for one element bear its name, and the outermost speaks for them.
        let is_part = || {
            self.program
                .sites_around(self.site())
                .skip(1)
                .any(|site| self.program[site].span == activity.span && self.program[site].parent.is_some())
        };
        let Some(watched) = named.find(is_this).filter(|_| !is_part()) else { return next };
        let (site, point) = (self.site(), self.point("completed"));
        self.program.completions.push(Completion { activity: watched.clone(), site, point });
        self.add(self.step(point, "complete").to(next));
        point
    }

    fn pattern(&mut self, activity: &'a Activity, entry: Point, exit: Point) {
        self.gathered.aborts += usize::from(matches!(activity.kind, ActivityKind::Throw { .. } | ActivityKind::Exit));
        self.unforeseen_faults(activity, entry);
        let entry = self.check_patience(activity, entry);
        match &activity.kind {
            ActivityKind::Receive(inbound) => self.receive(inbound, entry, exit),
            ActivityKind::Reply(reply) => self.reply(reply, entry, exit),
            ActivityKind::Invoke(invoke) => self.invoke(invoke, entry, exit),
            ActivityKind::Assign(operations) => self.assign(operations, entry, exit),
            ActivityKind::Validate(variables) => {
                let reads: Vec<_> = variables.iter().copied().map(Location::whole).collect();
                let checked = self.require(entry, &reads);
                self.gathered.assumptions.insert("`validate` may accept or refuse any value.".into());
                self.plain(checked, exit, "");
            }
            ActivityKind::Throw { fault, variable } => self.throw(fault, *variable, entry),
            ActivityKind::Rethrow => self.rethrow(entry, exit),
            ActivityKind::Exit => {
                let event = self.tell("ends the instance");
                self.halt(self.step(entry, "exit").told(event), Ending::Exited);
            }
            ActivityKind::Wait(timer) => self.wait(timer, entry, exit),
            ActivityKind::Empty => self.plain(entry, exit, ""),
            ActivityKind::Compensate { target } => self.compensate(target.as_deref(), entry, exit),
            ActivityKind::Sequence(children) => self.sequence(children, entry, exit),
            ActivityKind::If { branches, otherwise } => self.choice(branches, otherwise.as_deref(), entry, exit),
            ActivityKind::While { condition, body } => self.while_loop(condition, body, entry, exit),
            ActivityKind::RepeatUntil { body, condition } => self.repeat_until(body, condition, entry, exit),
            ActivityKind::ForEach(each) => self.for_each(each, entry, exit),
            ActivityKind::Pick { messages, alarms } => self.pick(messages, alarms, entry, exit),
            ActivityKind::Flow { links, branches } => self.flow(links, branches, entry, exit),
            ActivityKind::Scope(scope) => self.scope(Some(activity), scope, entry, exit, Opening::Plain),
            ActivityKind::Break => self.jump(entry, exit, Signal::Break),
            ActivityKind::Continue => self.jump(entry, exit, Signal::Continue),
            ActivityKind::Opaque(opaque) => self.opaque(opaque, entry, exit),
        }
    }

    pub(super) fn plain(&mut self, entry: Point, exit: Point, what: &str) {
        let event = self.tell(what);
        self.add(self.step(entry, "run").to(exit).told(event));
    }

    fn sequence(&mut self, children: &'a [Activity], entry: Point, exit: Point) {
        if children.is_empty() {
            return self.plain(entry, exit, "");
        }
        let (mut at, mut previous) = (entry, None);
        for (index, child) in children.iter().enumerate() {
            let (site, next) =
                (self.program.sites.len(), if index + 1 == children.len() { exit } else { self.ready() });
            self.activity(child, at, next);
            if let Some(added) = self.program.sites.get_mut(site) {
                added.previous = previous.replace(SiteId(site));
            }
            at = next;
        }
    }

    fn opaque(&mut self, opaque: &Opaque, entry: Point, exit: Point) {
        let entry = if opaque.waits { self.quiesce(entry) } else { entry };
        if opaque.waits {
            self.program[entry].wait = Some(Wait::Environment);
        }
        let writes = self.fill_unknown(&opaque.writes);
        let event = self.tell("runs");
        let step = self.step(entry, "run").to(exit).writing(writes).told(event);
        self.add(if opaque.waits { step.mark(Mark::Wakes) } else { step });
    }
}
