//! The one way from a defect to steps. The engine's profile decides what follows a defect.

use super::faults::Fate;
use crate::engine::{Defect, Reaction};
use crate::finding::Code;
use crate::source::{QName, Span};
use crate::translate::builder::{Builder, Cause, Fault};
use crate::translate::program::*;

/// A defect at the current activity.
pub struct Breach {
    defect: Defect,
    problem: Problem,
    /// Where a part of the activity is at fault.
    span: Option<Span>,
    uncertainty: Option<Uncertainty>,
}

impl Breach {
    pub fn new(defect: Defect, problem: Problem) -> Breach {
        Breach { defect, problem, span: None, uncertainty: None }
    }

    pub fn at(self, span: Span) -> Breach {
        Breach { span: Some(span), ..self }
    }

    pub fn unless(self, uncertainty: Option<Uncertainty>) -> Breach {
        Breach { uncertainty, ..self }
    }
}

/// Whether some run goes on from a defect with no fault. If none does, passing the check is proof that all was well.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resumes {
    Maybe,
    Never,
}

/// Completes the steps that show one defect.
#[derive(Clone, Copy)]
pub struct Showing {
    point: Point,
    check: CheckId,
}

impl Showing {
    pub fn by(self, step: Step) -> Step {
        Step { verb: "fail", ..step }.to(self.point).mark(Mark::Shows(self.check))
    }
}

impl Builder<'_> {
    /// Completes `when` so that it shows the defect. `resume` is how the activity goes on if the engine lets it.
    pub(super) fn defect(&mut self, when: Step, breach: Breach, resume: Step) -> Resumes {
        let showing = self.prepare_defect(when.from[0], breach, resume);
        self.add(showing.by(when));
        let resumes = self.program[showing.check].response.is_some_and(|response| response.resumes);
        if resumes { Resumes::Maybe } else { Resumes::Never }
    }

    /// For `resume`: the activity goes on at this point, with nothing else done.
    pub(super) fn going_on(&self, point: Point) -> Step {
        self.step(point, "resume").to(point)
    }

    /// The first half of [`Self::defect`], for steps from `at` that are made only once values are known.
    pub(super) fn prepare_defect(&mut self, at: Point, breach: Breach, resume: Step) -> Showing {
        let aftermath = self.aftermath(breach.defect, breach.problem.code(), breach.uncertainty, resume);
        self.showing(at, breach.span.unwrap_or(self.span()), breach.problem, aftermath)
    }

    /// Adds a step for each way in which the engine may react.
    pub(super) fn aftermath(
        &mut self,
        defect: Defect,
        code: Code,
        uncertainty: Option<Uncertainty>,
        resume: Step,
    ) -> Aftermath {
        let name = if self.context().is_initialising { "scopeInitializationFailure" } else { defect.standard_fault() };
        let qualified = QName::new(&self.input.process.namespace, name);
        let fault = Fault::new(Some(qualified), None, Cause::Engine(code));
        let handling = match self.fate(&fault) {
            Fate::Handled { handling, .. } => handling,
            Fate::Exits | Fate::Unhandled => Handling::Unhandled,
        };
        let quirk = self.input.process.profile().quirk_at(defect);
        let mut response = Response { fault: name, quirk, handling, uncertainty, resumes: false };
        let point = self.point("failed");
        let doubt = (response.reactions().len() > 1).then_some(Doubt::Engine);
        for reaction in response.reactions() {
            let step = self.step(point, "raise").doubt(doubt);
            match reaction {
                Reaction::Fault => self.raise_standard(step, fault.clone(), code),
                Reaction::Continue | Reaction::Abandon => response.resumes = true,
                Reaction::Hang => self.halt(step.mark(Mark::Faults), Ending::Stuck),
                Reaction::Exit => self.halt(step.mark(Mark::Faults), Ending::Fault { code, fault: None }),
            }
        }
        // Where the files leave open whether there is a defect, going on is what happens if there is none.
        response.resumes |= uncertainty.is_some();
        if response.resumes {
            let mut resume = Step { verb: "resume", from: vec![point], ..resume };
            resume.marks.extend(response.reactions().contains(&Reaction::Abandon).then_some(Mark::Faults));
            self.add(resume.doubt(doubt.filter(|_| uncertainty.is_none())));
        }
        Aftermath { point, response }
    }

    pub(super) fn showing(&mut self, at: Point, span: Span, problem: Problem, aftermath: Aftermath) -> Showing {
        let check = Check { site: self.site(), span, problem, response: Some(aftermath.response), point: at };
        Showing { point: aftermath.point, check: self.program.add(check) }
    }

    /// The mark for a step from `at` that shows something which no engine notices.
    pub(super) fn hazard(&mut self, at: Point, problem: Problem) -> Mark {
        Mark::Shows(self.program.add(Check::hazard(self.site(), self.span(), problem, at)))
    }

    /// A standard fault that nothing handles ends the run there, since all else would merely follow from it.
    fn raise_standard(&mut self, step: Step, fault: Fault, code: Code) {
        let step = step.mark(Mark::Faults);
        match self.fate(&fault) {
            Fate::Exits => self.halt(step, Ending::Exited),
            Fate::Unhandled => self.halt(step, Ending::Fault { code, fault: None }),
            Fate::Handled { handling: Handling::Swallowed, .. } => self.raise_fault(step.role(Role::Swallow), fault),
            Fate::Handled { .. } => self.raise_fault(step, fault),
        }
    }
}
