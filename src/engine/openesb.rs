//! OpenESB's BPEL service engine.

use super::Profile;

pub static PROFILE: Profile = Profile { name: "OpenESB", quirks: &[] };
