//! ActiveBPEL and ActiveVOS.

use super::Profile;

pub static PROFILE: Profile = Profile { name: "ActiveBPEL", quirks: &[] };
