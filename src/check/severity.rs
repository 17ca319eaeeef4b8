//! The one place where a behavioural finding gets its severity: the lesser of its harm and of what its evidence earns.

use crate::engine::Reaction;
use crate::finding::Severity;
use crate::translate::program::{Check, Handling, Problem, Response};

/// What a finding says.
#[derive(Clone, Copy)]
pub enum Claim<'c> {
    /// A step shows this.
    Shown(&'c Check),
    /// `may_end` if something that the model leaves out could end the wait, or another finding is its cause.
    Deadlock {
        may_end: bool,
    },
    /// `calls` if a partner's failure could end the loop.
    EndlessLoop {
        calls: bool,
    },
    /// `is_late` if other runs deliver it, and the receiver has merely moved on.
    LostMessage {
        is_late: bool,
    },
    DeadActivity,
}

/// How runs get to what is claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Only with a guess, a partner's fault or a wrong key.
    Guessed,
    /// Every run that gets to the activity meets it.
    Unavoidable,
    /// With well-behaved partners and no guess.
    Sure,
}

impl Reach {
    pub fn of(is_sure: bool, is_unavoidable: bool) -> Reach {
        match (is_sure, is_unavoidable) {
            (true, _) => Reach::Sure,
            (false, true) => Reach::Unavoidable,
            (false, false) => Reach::Guessed,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Evidence {
    pub reach: Reach,
    /// An abstract process leaves out whatever it likes.
    pub is_abstract: bool,
}

pub fn severity(claim: Claim, evidence: Evidence) -> Severity {
    let is_proved = evidence.reach != Reach::Guessed && !evidence.is_abstract;
    harm(claim).min(if is_proved { Severity::Error } else { Severity::Warning })
}

/// The most that a claim can come to, whatever runs reach it.
pub fn harm(claim: Claim) -> Severity {
    match claim {
        Claim::Shown(check) => {
            of_problem(&check.problem).min(check.response.as_ref().map_or(Severity::Error, of_response))
        }
        Claim::Deadlock { may_end: false }
        | Claim::EndlessLoop { calls: false }
        | Claim::LostMessage { is_late: false } => Severity::Error,
        Claim::Deadlock { may_end: true } | Claim::EndlessLoop { calls: true } | Claim::DeadActivity => {
            Severity::Warning
        }
        Claim::LostMessage { is_late: true } => Severity::Note,
    }
}

fn of_problem(problem: &Problem) -> Severity {
    match problem {
        Problem::Mismatch { endless: false, .. }
        | Problem::Uncorrelated { callback: true }
        | Problem::MayNotSelect { .. }
        | Problem::UnsetButEmpty { .. } => Severity::Note,
        Problem::Mismatch { endless: true, .. }
        | Problem::Uncorrelated { callback: false }
        | Problem::UnsureKey { .. }
        | Problem::OptionalKey { .. }
        | Problem::KeyCollision { .. }
        | Problem::WrongResponse { .. }
        | Problem::UninitializedRole { .. }
        | Problem::UnhandledFault { .. } => Severity::Warning,
        Problem::Reinitiated { .. }
        | Problem::NotInitiated { .. }
        | Problem::WrongValue { .. }
        | Problem::ConflictingReceive { .. }
        | Problem::AmbiguousReceive { .. }
        | Problem::ConflictingRequest { .. }
        | Problem::MissingReply { .. }
        | Problem::MissingRequest { .. }
        | Problem::Uninitialized { .. }
        | Problem::Selection { .. }
        | Problem::UnsetTarget { .. }
        | Problem::JoinFailure { .. }
        | Problem::CompletionFailure
        | Problem::TooManyBranches
        | Problem::InvalidValue { .. } => Severity::Error,
    }
}

/// The gravest of the engine's reactions, but no error where we are not sure of the reaction or of the defect.
fn of_response(response: &Response) -> Severity {
    let of_reaction = |reaction: &Reaction| match (reaction, response.handling) {
        (Reaction::Fault, Handling::Named) => Severity::Note,
        (Reaction::Fault, Handling::Swallowed) => Severity::Warning,
        (Reaction::Fault, Handling::Unhandled) => Severity::Error,
    };
    let gravest = response.reactions().iter().map(of_reaction).max().unwrap_or(Severity::Warning);
    if response.is_known() && response.uncertainty.is_none() { gravest } else { gravest.min(Severity::Warning) }
}
