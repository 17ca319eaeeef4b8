//! IBM's WebSphere Process Server and Business Process Manager.

use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::profile::has;

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "IBM", quirks: &[
    has(ReturnsFaults, Documented, "answers a waiting caller with `missingReply` when an instance faults"),
    has(RefusesSharedKey, Documented, "keeps keys unique, even against instances that have ended"),
    has(CreatesTargets, Documented, "can create the nodes that a copy writes to in an unset variable"),
    has(CreatesMissingTargets, Documented, "can create the nodes that a copy writes to in any variable"),
    has(IgnoresNamespaces, Unknown, "may find the field of a data object by its local name"),
    has(ReadsNodesByType, Unknown, "may read a Boolean field as a truth value"),
    has(NeedsEmptyMessagesSet, Documented, "faults on sending an unset message, however little it would hold"),
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
    has(TypesLoosely, Inferred, "checks the types of variables and parts loosely"),
    has(MixesVersions, Inferred, "takes forms of 2.0 in a 1.1 process"),
    has(SearchesOtherProjects, Inferred, "finds imported files in other projects"),
] };
