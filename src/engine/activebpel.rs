//! ActiveBPEL and ActiveVOS.

use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::profile::has;

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "ActiveBPEL", quirks: &[
    has(PassesSlips, Inferred, "deploys processes that break some rules of form"),
] };
