//! OpenESB's BPEL service engine.

use super::Defect::*;
use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::Reaction::*;
use super::profile::{at, has};

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "OpenESB", quirks: &[
    at(MissingRequest, &[Continue], Source, "drops the reply without a fault"),
    has(RepliesOutwards, Source, "lets a reply in an `onEvent` answer a request of the scopes around"),
    has(StartsBranchesInOrder, Source, "queues the branches of a flow in the order of the document"),
    has(RefusesSharedKey, Source, "raises `correlationViolation` in a second instance that initiates a key in use"),
    has(CreatesTargets, Inferred, "creates the nodes that a copy writes to in an unset variable"),
    has(CreatesMissingTargets, Inferred, "creates the nodes that a copy writes to in any variable"),
    has(NeedsEmptyMessagesSet, Source, "faults on sending an unset message, however little it would hold"),
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
    has(SearchesOtherProjects, Inferred, "finds imported files in other projects"),
    has(HasTransportProperties, Source, "keeps an `nmProperty` beside the parts of a message"),
    has(HasApplicationVariables, Source, "replaces `${name}` before it evaluates an expression"),
    has(FaultsOnMessageMismatch, Source, "raises `mismatchedAssignmentFailure` at every copy between two message types"),
] };
