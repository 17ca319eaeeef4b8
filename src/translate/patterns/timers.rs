//! `wait`, and what it shares with alarms.

use super::defects::{Breach, Showing};
use crate::bpel::{Expression, Timer};
use crate::engine::Defect;
use crate::source::Span;
use crate::translate::builder::Builder;
use crate::translate::program::*;
use crate::value::{Due, Scalar, is_deadline, is_duration};
use crate::xpath::Expr;

impl Builder<'_> {
    pub(super) fn wait(&mut self, timer: &Timer, entry: Point, exit: Point) {
        let started = self.check_time(entry, &timer.expression, timer.is_deadline);
        let (started, event) = (self.quiesce(started), self.tell("is over"));
        self.program[started].wait = Some(Wait::Time);
        self.pause(started, Pause::Optional, &[]);
        let role = self.timer(self.due(timer), None);
        self.add(self.step(started, "elapse").to(exit).role(role).mark(Mark::Wakes).told(event));
    }

    /// The role of the steps by which a new timer goes off.
    pub(super) fn timer(&mut self, due: Due, event: Option<EventTimer>) -> Role {
        Role::Timer(self.program.add(TimerInfo { due, event }))
    }

    /// Known only where the time is written out.
    pub(super) fn due(&self, timer: &Timer) -> Due {
        match &timer.expression.syntax {
            Some(Expr::Text(text)) => Due::of(text, timer.is_deadline),
            _ => Due::Unknown,
        }
    }

    /// Evaluates a duration or a deadline, which faults if it is a constant of the wrong form.
    pub(super) fn check_time(&mut self, at: Point, expression: &Expression, deadline: bool) -> Point {
        let is_valid =
            move |time: &Scalar| if deadline { is_deadline(&time.text()) } else { is_duration(&time.text()) };
        let (at, value) = self.evaluate(at, expression);
        if matches!(value, Operand::Value(value) if self.program.values.scalar(value).is_none_or(is_valid)) {
            return at;
        }
        let expected = if deadline { Expected::Deadline } else { Expected::Duration };
        let valid = self.point("timed");
        let invalid = self.invalid_value(at, expression.span, value, expected, valid);
        self.cases(self.step(at, "time"), vec![value], move |values, _, step, held| {
            vec![if values.scalar(held[0]).is_none_or(is_valid) { step.to(valid) } else { invalid.by(step) }]
        });
        valid
    }

    pub(super) fn invalid_value(
        &mut self,
        at: Point,
        span: Span,
        value: Operand,
        expected: Expected,
        next: Point,
    ) -> Showing {
        let breach = Breach::new(Defect::InvalidValue, Problem::InvalidValue { value, expected });
        self.prepare_defect(at, breach.at(span), self.going_on(next))
    }
}
