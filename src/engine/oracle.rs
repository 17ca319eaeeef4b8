//! Oracle SOA Suite.

use super::Defect::*;
use super::Ground::*;
use super::Habit::*;
use super::Profile;
use super::Reaction::*;
use super::profile::{at, has};

#[rustfmt::skip]
pub static PROFILE: Profile = Profile { name: "Oracle's engine", quirks: &[
    at(UnsetVariable, &[Fault], Unknown, "may supply an empty value instead"),
    has(RoutesCallbacks, Inferred, "routes a callback by WS-Addressing"),
] };
