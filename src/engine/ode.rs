//! Apache ODE 1.3.8. WSO2 BPS and RiftSaw are built on it.

use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::profile::has;

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "ODE", quirks: &[
    has(CreatesNoTargets, Run, "builds no skeleton for a copy to write into"),
    has(NeedsEmptyMessagesSet, Run, "faults on sending an unset message, however little it would hold"),
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
    has(RefusesPartLists, Run, "does not deploy `fromParts` or `toParts`"),
    has(RefusesElementReply, Run, "does not compile a reply whose variable is declared by element"),
] };
