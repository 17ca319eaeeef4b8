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
    pub(super) fn defect(&mut self, when: Step, breach: Breach, resume: Option<Step>) -> Resumes {
        let showing = self.prepare_defect(when.from[0], breach, resume);
        self.add(showing.by(when));
        let resumes = self.program[showing.check].response.is_some_and(|response| response.resumes);
        if resumes { Resumes::Maybe } else { Resumes::Never }
    }

    /// The first half of [`Self::defect`], for steps from `at` that are made only once values are known.
    pub(super) fn prepare_defect(&mut self, at: Point, breach: Breach, resume: Option<Step>) -> Showing {
        let aftermath = self.aftermath(breach.defect, breach.problem.code(), breach.uncertainty, resume);
        self.showing(at, breach.span.unwrap_or(self.span()), breach.problem, aftermath)
    }

    /// Adds a step for each way in which the engine may react.
    pub(super) fn aftermath(
        &mut self,
        defect: Defect,
        code: Code,
        uncertainty: Option<Uncertainty>,
        resume: Option<Step>,
    ) -> Aftermath {
        let name = QName::new(&self.input.process.namespace, defect.standard_fault());
        let fault = Fault::new(Some(name), None, Cause::Engine(code));
        let handling = match self.fate(&fault) {
            Fate::Handled { handling, .. } => handling,
            Fate::Exits | Fate::Unhandled => Handling::Unhandled,
        };
        let quirk = self.input.process.profile().quirk_at(defect);
        let mut response = Response { defect, quirk, handling, uncertainty, resumes: false };
        let point = self.point("failed");
        for reaction in response.reactions() {
            match reaction {
                Reaction::Fault => self.raise_standard(self.step(point, "raise"), fault.clone(), code),
            }
        }
        if let Some(resume) = resume.filter(|_| uncertainty.is_some()) {
            self.add(Step { from: vec![point], ..resume });
            response.resumes = true;
        }
        Aftermath { point, response }
    }

    pub(super) fn showing(&mut self, at: Point, span: Span, problem: Problem, aftermath: Aftermath) -> Showing {
        let check = Check { site: self.site(), span, problem, response: Some(aftermath.response), point: at };
        Showing { point: aftermath.point, check: self.program.add(check) }
    }

    /// The mark for a step from `at` that shows something which no engine notices.
    pub(super) fn hazard(&mut self, at: Point, problem: Problem) -> Mark {
        Mark::Shows(self.program.add(Check {
            site: self.site(),
            span: self.span(),
            problem,
            response: None,
            point: at,
        }))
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
