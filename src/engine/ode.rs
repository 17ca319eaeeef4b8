//! Apache ODE 1.3.8. WSO2 BPS and RiftSaw are built on it.

use super::Profile;

pub static PROFILE: Profile = Profile { name: "ODE", quirks: &[] };
