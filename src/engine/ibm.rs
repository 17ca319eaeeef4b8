//! IBM's WebSphere Process Server and Business Process Manager.

use super::Profile;

pub static PROFILE: Profile = Profile { name: "IBM", quirks: &[] };
