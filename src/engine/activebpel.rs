//! ActiveBPEL and ActiveVOS.

use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::profile::has;

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "ActiveBPEL", quirks: &[
    has(CreatesTargets, Inferred, "can be set to create the nodes that a copy writes to in an unset variable"),
    has(CreatesMissingTargets, Inferred, "can be set to create the nodes that a copy writes to in any variable"),
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
] };
