//! Adding steps, points and cells at the current activity.

use std::collections::BTreeSet;

use super::Builder;
use crate::source::Span;
use crate::translate::precision::{Bound, Precision};
use crate::translate::program::*;

impl Builder<'_> {
    pub fn is_too_large(&self) -> bool {
        self.program.affords(self.program.steps.len()).is_err()
    }

    pub fn step(&self, from: Point, verb: &'static str) -> Step {
        Step::new(self.site(), self.context().region, verb, from)
    }

    pub fn add(&mut self, step: Step) -> StepId {
        self.program.add(step)
    }

    /// Adds the step, leading to a new point.
    pub fn then(&mut self, step: Step, word: &'static str) -> Point {
        let point = self.point(word);
        self.add(step.to(point));
        point
    }

    pub fn point(&mut self, word: &'static str) -> Point {
        self.program.point(self.site(), word)
    }

    /// A cell named after the current activity.
    pub fn cell(&mut self, word: &str, kind: CellKind) -> Cell {
        self.program.cell(format!("{}.{word}", self.program[self.site()].stem), kind)
    }

    pub fn bound(&mut self, bound: Bound) {
        self.program.precision.bound(self.input.member, bound);
    }

    /// Notes that the current activity sets a link, or data that a condition or a key depends on.
    pub fn note_steering(&mut self, steers: bool) {
        self.program[self.context.site].steers |= steers;
    }

    pub fn created(&self) -> Cell {
        self.program[self.input.instance].created
    }

    pub fn span(&self) -> Span {
        self.program[self.site()].span
    }

    /// A witness line that starts with the current activity's name.
    pub fn tell(&mut self, what: &str) -> EventId {
        self.tell_message(what, None)
    }

    pub fn tell_message(&mut self, what: &str, message: Option<Passage>) -> EventId {
        let site = &self.program[self.site()];
        let event = Event { span: site.span, text: format!("{} {what}", site.label).trim_end().to_owned(), message };
        self.program.add(event)
    }

    pub fn new_site(&mut self, kind: SiteKind, span: Span, tag: &str, name: Option<&str>) -> SiteId {
        self.program.add(Site::new(self.input.instance, Some(self.site()), kind, span, tag, name))
    }

    /// Adds steps that depend on the values of `operands`.
    pub fn cases(
        &mut self,
        template: Step,
        operands: Vec<Operand>,
        mut expand: impl FnMut(&mut Values, &mut Precision, Step, &[ValueId]) -> Vec<Step> + 'static,
    ) {
        let cells: Vec<Cell> =
            operands.iter().filter_map(|operand| operand.cell()).collect::<BTreeSet<_>>().into_iter().collect();
        let order = cells.clone();
        let expand = Box::new(move |values: &mut Values, precision: &mut Precision, step, held: &[ValueId]| {
            let value = |operand: &Operand| match operand {
                Operand::Value(value) => *value,
                Operand::Cell(cell) => held[order.partition_point(|other| other < cell)],
            };
            expand(values, precision, step, &operands.iter().map(value).collect::<Vec<_>>())
        });
        self.program.cases.push(Cases { template, cells, expand });
    }

    /// A point for an activity to start from. It takes that activity's name.
    pub fn ready(&mut self) -> Point {
        let point = self.point("ready");
        self.program[point].awaits_activity = true;
        point
    }

    /// Adds the step, leading to a point for an activity to start from.
    pub fn then_ready(&mut self, step: Step) -> Point {
        let point = self.ready();
        self.add(step.to(point));
        point
    }
}
