//! OpenESB's BPEL service engine.

use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::profile::has;

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "OpenESB", quirks: &[
    has(CreatesTargets, Inferred, "creates the nodes that a copy writes to in an unset variable"),
    has(CreatesMissingTargets, Inferred, "creates the nodes that a copy writes to in any variable"),
    has(NeedsEmptyMessagesSet, Source, "faults on sending an unset message, however little it would hold"),
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
    has(SearchesOtherProjects, Inferred, "finds imported files in other projects"),
    has(HasTransportProperties, Source, "keeps an `nmProperty` beside the parts of a message"),
    has(HasApplicationVariables, Source, "replaces `${name}` before it evaluates an expression"),
    has(FaultsOnMessageMismatch, Source, "raises `mismatchedAssignmentFailure` at every copy between two message types"),
] };
