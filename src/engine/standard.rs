//! WS-BPEL itself, from which the other profiles depart.

use super::Profile;

pub static PROFILE: Profile = Profile { name: "a standard engine", quirks: &[] };
