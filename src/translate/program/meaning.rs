//! What steps mean to a designer: where they come from, how sure they are, and which defects they show.

use super::{Cell, CheckId, InstanceId, KeyPlaceId, Operand, Point, SiteId};
use crate::finding::{Code, MessageKind};
use crate::source::Span;
use crate::translate::deployment::MailboxId;

/// One copy of an activity or a handler in the net.
pub struct Site {
    pub instance: InstanceId,
    pub parent: Option<SiteId>,
    pub kind: SiteKind,
    pub span: Span,
    /// As in "receive `lock`".
    pub label: String,
    /// What its places and transitions are named after.
    pub stem: String,
    /// Marked when it starts to run.
    pub start: Option<Point>,
    /// Marked when its turn comes, before its join condition is tested.
    pub entry: Option<Point>,
    /// The activity before it in a sequence.
    pub previous: Option<SiteId>,
    /// It sets a link, or data that a condition or a key depends on.
    pub steers: bool,
}

impl Site {
    pub fn new(
        instance: InstanceId,
        parent: Option<SiteId>,
        kind: SiteKind,
        span: Span,
        tag: &str,
        name: Option<&str>,
    ) -> Site {
        let label = name.map_or_else(|| format!("the {tag}"), |name| format!("{tag} `{name}`"));
        let stem = name.unwrap_or(tag).to_owned();
        Site { instance, parent, kind, span, label, stem, start: None, entry: None, previous: None, steers: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SiteKind {
    Basic,
    Structured,
    Loop,
    /// It need never run: faults that the model does not raise may be what it is for.
    Handler,
    /// A handler that such faults surely reach, from more places than the model knows.
    CatchAll,
}

/// Why a step may not happen with well-behaved partners, or at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Doubt {
    Condition,
    Rounds,
    Comparison,
    Timers,
    SecondRequest,
    EarlyEvent,
    Routing,
    PartnerFault,
    WrongKey,
    Deployment,
}

impl Doubt {
    /// As opposed to something that a partner or a deployment may really do.
    pub fn is_guess(self) -> bool {
        !matches!(self, Doubt::PartnerFault | Doubt::WrongKey | Doubt::Deployment)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Ending {
    Completed,
    /// `fault` is the fault's name where the code is `unhandled-fault`.
    Fault {
        code: Code,
        fault: Option<String>,
    },
    Exited,
    Stuck,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Shows(CheckId),
    Ends(Ending),
    /// Opens the request that this cell stands for.
    Opens(Cell),
    /// Answers it.
    Answers(Cell),
    /// Starts a round of the loop at the step's site.
    Repeats,
    /// Leaves that loop by its condition.
    Leaves,
    /// A message or an alarm ends a wait.
    Wakes,
    Delivers(MailboxId),
    /// Starts an instance with the message in the buffer with this index.
    Creates(usize),
}

/// A line of a witness.
pub struct Event {
    pub span: Span,
    pub text: String,
    pub message: Option<Passage>,
}

pub struct Passage {
    pub partner: String,
    pub outgoing: bool,
    pub kind: MessageKind,
    pub operation: String,
    pub sets: Vec<KeyPlaceId>,
}

/// What control waits for at a point, if nothing may ever come.
#[derive(Clone)]
pub enum Wait {
    Links,
    Isolation,
    Message {
        mailboxes: Vec<MailboxId>,
        starts: bool,
    },
    Response(MailboxId),
    /// For room in a buffer, which is a bound of ours and no fault of the process.
    Room,
}

/// A defect that the steps marked with it show.
pub struct Check {
    pub site: SiteId,
    pub span: Span,
    pub problem: Problem,
    pub handling: Handling,
    /// Why an engine may let it pass, if one may.
    pub excuse: Option<String>,
    /// Where control is when the check is made.
    pub point: Point,
}

/// What becomes of the fault that the engine raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Handling {
    /// A `catch` names it.
    Named,
    /// A `catchAll` or a termination handler ends it.
    Swallowed,
    Unhandled,
}

#[derive(Clone)]
pub enum Problem {
    Reinitiated {
        set: KeyPlaceId,
    },
    NotInitiated {
        set: KeyPlaceId,
    },
    /// `carried` holds the value of each property that an alias locates.
    WrongValue {
        set: KeyPlaceId,
        carried: Vec<Option<Operand>>,
        message: &'static str,
    },
    WrongResponse {
        set: KeyPlaceId,
    },
    Mismatch {
        set: KeyPlaceId,
        endless: bool,
    },
    /// A composed process sends a value that may or may not be the key.
    UnsureKey {
        set: KeyPlaceId,
    },
    Uncorrelated {
        callback: bool,
    },
    KeyCollision {
        sets: Vec<KeyPlaceId>,
    },
    ConflictingReceive {
        rival: SiteId,
    },
    AmbiguousReceive {
        rival: SiteId,
    },
    ConflictingRequest {
        request: Cell,
    },
    MissingReply {
        request: Cell,
        operation: String,
        end: SiteId,
    },
    MissingRequest {
        request: Cell,
        operation: String,
    },
    /// Each part that is read, as `$order.payload`, with the cell that says whether it is set.
    Uninitialized {
        parts: Vec<(String, Cell)>,
        declaration: Span,
    },
    UninitializedRole {
        partner_link: String,
        declaration: Span,
    },
    JoinFailure {
        links: Vec<(String, Cell)>,
    },
    CompletionFailure,
    TooManyBranches,
    InvalidValue {
        value: Operand,
        wanted: &'static str,
    },
    UnhandledFault {
        name: Option<String>,
        thrown: Option<SiteId>,
        by_partner: bool,
    },
}

impl Problem {
    pub fn code(&self) -> Code {
        match self {
            Problem::Reinitiated { .. }
            | Problem::NotInitiated { .. }
            | Problem::WrongValue { .. }
            | Problem::WrongResponse { .. } => Code::CorrelationViolation,
            Problem::Mismatch { .. } | Problem::UnsureKey { .. } => Code::CorrelationMismatch,
            Problem::Uncorrelated { .. } => Code::UncorrelatedReceive,
            Problem::KeyCollision { .. } => Code::KeyCollision,
            Problem::ConflictingReceive { .. } => Code::ConflictingReceive,
            Problem::AmbiguousReceive { .. } => Code::AmbiguousReceive,
            Problem::ConflictingRequest { .. } => Code::ConflictingRequest,
            Problem::MissingReply { .. } => Code::MissingReply,
            Problem::MissingRequest { .. } => Code::MissingRequest,
            Problem::Uninitialized { .. } => Code::UninitializedVariable,
            Problem::UninitializedRole { .. } => Code::UninitializedPartnerRole,
            Problem::JoinFailure { .. } => Code::JoinFailure,
            Problem::CompletionFailure => Code::CompletionConditionFailure,
            Problem::TooManyBranches => Code::InvalidBranchCondition,
            Problem::InvalidValue { .. } => Code::InvalidExpressionValue,
            Problem::UnhandledFault { .. } => Code::UnhandledFault,
        }
    }

    /// Whether the engine raises a standard fault for it.
    pub fn is_fault(&self) -> bool {
        standard_fault(self.code()).is_some()
    }
}

/// The standard's name for the fault behind a code.
pub fn standard_fault(code: Code) -> Option<&'static str> {
    Some(match code {
        Code::CorrelationViolation => "correlationViolation",
        Code::ConflictingReceive => "conflictingReceive",
        Code::AmbiguousReceive => "ambiguousReceive",
        Code::ConflictingRequest => "conflictingRequest",
        Code::MissingReply => "missingReply",
        Code::MissingRequest => "missingRequest",
        Code::UninitializedVariable => "uninitializedVariable",
        Code::UninitializedPartnerRole => "uninitializedPartnerRole",
        Code::JoinFailure => "joinFailure",
        Code::CompletionConditionFailure => "completionConditionFailure",
        Code::InvalidBranchCondition => "invalidBranchCondition",
        Code::InvalidExpressionValue => "invalidExpressionValue",
        _ => return None,
    })
}
