//! `while` and `repeatUntil`, and what they share with a serial `forEach`.

use crate::bpel::{
    Activity, ActivityKind, Assignment, Correlation, Expression, Initiate, Payload, Source, Target, VariableId,
};
use crate::data::{Formula, locate};
use crate::translate::builder::{Builder, Catcher, Signal, Undo};
use crate::translate::precision::Bound;
use crate::translate::program::*;
use crate::translate::slice::Holder;
use crate::translate::survey::{descend, inbounds};

/// What a loop's body does that makes one round differ from the next.
#[derive(Default)]
struct Traits {
    compensable: bool,
    makes_values: bool,
    keeps_values: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn while_loop(&mut self, condition: &Expression, body: &'a Activity, entry: Point, exit: Point) {
        let known = (self.program.steps.len(), self.gathered.written_slots.len());
        self.rounds(body, entry, |this, head, next| {
            let [again, leave] = this.decide(head, condition);
            this.add(leave.to(exit).mark(Mark::Leaves));
            let start = this.then_ready(again.mark(Mark::Repeats));
            this.loop_body(next, exit, |this| this.activity(body, start, next));
        });
        self.note_whether_it_is_meant_to_end(condition, known);
    }

    pub(super) fn repeat_until(&mut self, body: &'a Activity, condition: &Expression, entry: Point, exit: Point) {
        let known = (self.program.steps.len(), self.gathered.written_slots.len());
        let certain = self.rounds(body, entry, |this, head, next| {
            let start = this.then_ready(this.step(head, "repeat").mark(Mark::Repeats));
            let end = this.point("round");
            this.loop_body(end, exit, |this| this.activity(body, start, end));
            let [leave, again] = this.decide(end, condition);
            this.add(leave.to(exit).mark(Mark::Leaves));
            this.add(again.to(next));
        });
        self.note_whether_it_is_meant_to_end(condition, known);
        if !self.input.survey.has_jumps {
            self.gathered.certain.extend(certain);
        }
    }

    /// The loop has added the steps and the copies after the known ones.
    fn note_whether_it_is_meant_to_end(&mut self, condition: &Expression, (steps, copies): (usize, usize)) {
        let operands = Formula::of(self.input.process, condition).operands;
        let read: Vec<Cell> =
            operands.iter().filter_map(|operand| self.slot(operand.variable, &operand.path)).collect();
        let by_steps = self.program.steps[steps..].iter().flat_map(|step| &step.writes).map(|write| write.cell);
        let mut written = by_steps.chain(self.gathered.written_slots[copies..].iter().map(|slot| slot.cell));
        let (is_meant_to_end, site) = (written.any(|cell| read.contains(&cell)), self.site());
        self.program[site].is_meant_to_end = is_meant_to_end;
    }

    /// Builds `round` from a head to the next head, and gives what one round makes certain.
    ///
    /// Where rounds must be told apart the first gets a copy of its own, with its own symbols and its own scopes.
    pub(super) fn rounds(
        &mut self,
        body: &Activity,
        entry: Point,
        mut round: impl FnMut(&mut Self, Point, Point),
    ) -> Vec<Cell> {
        let mut certain = Vec::new();
        let mut build = |this: &mut Self, copies: usize| {
            let mut head = entry;
            if copies > 1 {
                head = this.point("again");
                this.perhaps(|this| round(this, entry, head));
            }
            this.pause(head, Pause::Required, &[]);
            certain = this.perhaps(|this| round(this, head, head));
        };
        let traits = self.traits(body);
        self.grouping(Undo::Rounds, |this| {
            if traits.compensable || (traits.makes_values && traits.keeps_values) {
                this.with_copies(Bound::RememberedRounds, build);
            } else {
                build(this, 1);
            }
        });
        certain
    }

    fn traits(&self, body: &Activity) -> Traits {
        let followed = |variable: VariableId| self.input.slice.follows(Holder::Variable(self.input.member, variable));
        let brings = |payload: &Payload| match payload {
            Payload::None => false,
            Payload::Variable(variable) => followed(*variable),
            Payload::Parts(parts) => parts.iter().any(|(_, variable)| followed(*variable)),
        };
        let initiates = |correlations: &[Correlation]| correlations.iter().any(|used| used.initiate != Initiate::No);
        let mut traits = Traits::default();
        descend(body, &mut |activity| {
            for inbound in inbounds(activity) {
                traits.makes_values |= brings(&inbound.payload);
                traits.keeps_values |= initiates(&inbound.correlations);
            }
            match &activity.kind {
                ActivityKind::Scope(scope) => traits.compensable |= scope.compensation.is_some(),
                ActivityKind::Reply(reply) => traits.keeps_values |= initiates(&reply.correlations),
                ActivityKind::Invoke(invoke) => {
                    traits.makes_values |= brings(&invoke.output);
                    traits.keeps_values |= initiates(&invoke.correlations);
                }
                ActivityKind::Assign(operations) => operations.iter().for_each(|operation| {
                    if let Assignment::Copy(copy) = operation
                        && let (Source::Selection(from), Target::Selection(to)) = (&copy.from, &copy.to)
                        && locate(self.input.process, to).is_some_and(|to| followed(to.variable))
                    {
                        let formula = Formula::of_selection(self.input.process, from);
                        let is_copy = formula.as_location().is_some();
                        traits.keeps_values |= is_copy;
                        traits.makes_values |= !is_copy && !self.input.slice.may_fold(self.input.member, &formula);
                    }
                }),
                _ => {}
            }
        });
        traits
    }

    /// Builds a loop's body, in which `continue` goes to `next` and `break` to `exit`.
    pub(super) fn loop_body(&mut self, next: Point, exit: Point, build: impl FnOnce(&mut Self)) {
        if !self.input.survey.has_jumps {
            return build(self);
        }
        let arrived = self.intercept("jumped", Catcher::Loop, build);
        self.dispatch(&arrived, |this, step, signal, _| match signal {
            Signal::Break => drop(this.add(step.to(exit))),
            Signal::Continue => drop(this.add(step.to(next))),
            other => this.raise(step, other),
        });
    }

    pub(super) fn jump(&mut self, entry: Point, exit: Point, signal: Signal) {
        if !self.context().frames.iter().any(|frame| matches!(frame.catcher, Catcher::Loop)) {
            return self.plain(entry, exit, "is in no loop");
        }
        let event = self.tell("");
        self.raise(self.step(entry, "jump").told(event), signal);
    }
}
