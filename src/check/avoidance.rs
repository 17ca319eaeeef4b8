//! Which checks some run passes. One that none passes is met by every run that gets there.

use rustc_hash::FxHashSet;

use super::exploration::Exploration;
use crate::translate::program::*;

/// A way past a check.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Escape {
    /// A step of the site fires from the point, and shows no defect.
    Passes(Point, SiteId),
    Answers(Cell),
    KeepsRule(SiteId),
    Leaves(SiteId),
}

impl Escape {
    /// None if the check counts as avoidable whatever the runs do.
    pub fn all(program: &Program, check: &Check) -> Vec<Escape> {
        let passes = Escape::Passes(check.point, check.site);
        match check.problem {
            // A request is checked wherever its scope ends, so the only way past is a reply.
            Problem::MissingReply { request, .. } => vec![Escape::Answers(request)],
            Problem::BrokenRule { .. } => vec![Escape::KeepsRule(check.site)],
            _ if check.response.is_none() || may_pass_unseen(program, check) => Vec::new(),
            // Parallel rounds that meet their completion condition never get to its check.
            Problem::CompletionFailure => vec![passes, Escape::Leaves(check.site)],
            _ => vec![passes],
        }
    }

    pub fn by(program: &Program, step: &Step) -> impl Iterator<Item = Escape> {
        let fails = step.checks().any(|check| program[check].response.is_some());
        let passes =
            (!fails && !matches!(step.role, Role::Stop(..))).then_some(Escape::Passes(step.from[0], step.site));
        let marked = step.marks.iter().filter_map(|mark| match mark {
            Mark::Answers(request) => Some(Escape::Answers(*request)),
            Mark::Keeps(check) => Some(Escape::KeepsRule(program[*check].site)),
            Mark::Leaves => Some(Escape::Leaves(step.site)),
            _ => None,
        });
        marked.chain(passes)
    }
}

pub struct Avoidance {
    escapes: FxHashSet<Escape>,
    is_composed: bool,
}

impl Avoidance {
    pub fn of(exploration: &Exploration) -> Avoidance {
        let escapes = exploration.fired().flat_map(|(_, step)| Escape::by(exploration.program, step)).collect();
        Avoidance { escapes, is_composed: exploration.deployment.is_composed() }
    }

    pub fn can_avoid(&self, program: &Program, check: &Check) -> bool {
        let escapes = Escape::all(program, check);
        // Calls between composed processes always arrive, so a handler has ways in that the joint net lacks.
        let is_handler = |site: SiteId| {
            matches!(program[site].kind, SiteKind::Handler | SiteKind::CatchAll) && !program[site].is_event_handler
        };
        escapes.is_empty()
            || escapes.iter().any(|escape| self.escapes.contains(escape))
            || (self.is_composed && program.sites_around(check.site).any(is_handler))
    }
}

/// A `catchAll` also runs after faults that the model does not raise, when the data may be different.
fn may_pass_unseen(program: &Program, check: &Check) -> bool {
    let in_catch_all = program.sites_around(check.site).any(|site| program[site].kind == SiteKind::CatchAll);
    in_catch_all
        && match &check.problem {
            Problem::Uninitialized { parts, .. } => parts.iter().all(|part| program[part.cell].is_written),
            Problem::UnsetTarget { flag, .. } => program[*flag].is_written,
            Problem::Selection { .. } => true,
            Problem::MissingRequest { request, .. } => program[*request].is_written,
            Problem::NotInitiated { set, .. } => program[program[*set].status].is_written,
            Problem::Reinitiated { .. } | Problem::WrongValue { .. } | Problem::ConflictingRequest { .. } => true,
            Problem::WrongResponse { .. }
            | Problem::Mismatch { .. }
            | Problem::UnsureKey { .. }
            | Problem::Uncorrelated { .. }
            | Problem::KeyCollision { .. }
            | Problem::ConflictingReceive { .. }
            | Problem::AmbiguousReceive { .. }
            | Problem::MissingReply { .. }
            | Problem::InterruptedRequest { .. }
            | Problem::UninitializedRole { .. }
            | Problem::MayNotSelect { .. }
            | Problem::UnsetButEmpty { .. }
            | Problem::OptionalKey { .. }
            | Problem::JoinFailure { .. }
            | Problem::CompletionFailure
            | Problem::TooManyBranches { .. }
            | Problem::InvalidValue { .. }
            | Problem::BrokenRule { .. }
            | Problem::DataRace { .. }
            | Problem::KeepsCallerWaiting { .. }
            | Problem::UnhandledFault { .. } => false,
        }
}
