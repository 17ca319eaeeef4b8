//! Which checks some run passes. One that none passes is met by every run that gets there.

use rustc_hash::FxHashSet;

use super::exploration::Exploration;
use crate::translate::program::*;

#[derive(Default)]
pub struct Avoidance {
    /// Where a step that shows no defect fires from, and whose it is.
    passed: FxHashSet<(Point, SiteId)>,
    answered: FxHashSet<Cell>,
    /// Where a rule is kept.
    kept: FxHashSet<SiteId>,
    /// The loops that some run leaves by their conditions.
    left: FxHashSet<SiteId>,
}

impl Avoidance {
    pub fn of(exploration: &Exploration) -> Avoidance {
        let mut avoidance = Avoidance::default();
        for (_, step) in exploration.fired() {
            let fails = step.checks().any(|check| exploration.program[check].response.is_some());
            if !fails && !matches!(step.role, Role::Stop(..)) {
                avoidance.passed.insert((step.from[0], step.site));
            }
            avoidance.left.extend(step.marks.contains(&Mark::Leaves).then_some(step.site));
            for mark in &step.marks {
                if let Mark::Answers(request) = mark {
                    avoidance.answered.insert(*request);
                } else if let Mark::Keeps(check) = mark {
                    avoidance.kept.insert(exploration.program[*check].site);
                }
            }
        }
        avoidance
    }

    pub fn can_avoid(&self, program: &Program, check: &Check) -> bool {
        // A request is checked wherever its scope ends, so the only way past is a reply.
        if let Problem::MissingReply { request, .. } = &check.problem {
            return self.answered.contains(request);
        }
        if let Problem::BrokenRule { .. } = check.problem {
            return self.kept.contains(&check.site);
        }
        // Parallel rounds that meet their completion condition never get to its check.
        let is_met = matches!(check.problem, Problem::CompletionFailure) && self.left.contains(&check.site);
        is_met
            || check.response.is_none()
            || self.passed.contains(&(check.point, check.site))
            || may_pass_unseen(program, check)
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
