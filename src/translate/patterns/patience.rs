//! Waiting while a caller waits, which some engines cannot do for long, or at all within a transaction.

use crate::bpel::{Activity, ActivityKind, Transaction};
use crate::engine::{CALLERS_PATIENCE, Habit};
use crate::translate::builder::Builder;
use crate::translate::program::*;
use crate::value::Due;

/// An engine sits out a wait of so many seconds without saving the instance.
const SAT_OUT: f64 = 2.0;

impl Builder<'_> {
    /// Gives the point from which the activity goes on.
    pub(super) fn check_patience(&mut self, activity: &Activity, at: Point) -> Point {
        let Some(delay) = self.delay(activity) else { return at };
        let is_first = |site: &SiteId| self.gathered.start_sites.contains(site);
        let callers = self.gathered.requests.all().filter(|request| request.takers.iter().any(is_first));
        let callers: Vec<Cell> = callers.map(|request| request.open).collect();
        if callers.is_empty() {
            return at;
        }
        let next = self.point("due");
        let step = self.step(at, "save").to(next).role(Role::Incidental);
        for &request in &callers {
            let seen = self.hazard(at, Problem::KeepsCallerWaiting { request, delay });
            self.add(step.clone().when(Test::set(request)).mark(seen));
        }
        self.add(step.when(Test::all(callers.into_iter().map(Test::unset))));
        next
    }

    fn delay(&self, activity: &Activity) -> Option<Delay> {
        let (process, profile) = (self.input.process, self.input.process.profile());
        let duration = match &activity.kind {
            ActivityKind::Wait(timer) => match self.due(timer) {
                Due::Now => Some(0.0),
                Due::After(span) => Some(*span.start()),
                Due::At(_) | Due::Unknown => None,
            },
            ActivityKind::Receive(_) | ActivityKind::Pick { .. }
                if activity.awaited().iter().all(|message| !message.create_instance) =>
            {
                None
            }
            ActivityKind::Opaque(opaque) if opaque.is_checkpoint => None,
            _ => return None,
        };
        let transaction = process.deployment.transaction.filter(|setting| setting.value == Transaction::Required);
        match transaction.filter(|_| profile.has(Habit::CannotWaitInTransaction)) {
            Some(setting) if duration.is_none_or(|duration| duration > SAT_OUT) => {
                Some(Delay::InTransaction(setting.span))
            }
            _ => (profile.has(Habit::TimesCallersOut) && duration? > CALLERS_PATIENCE).then_some(Delay::TooLong),
        }
    }
}
