//! What each engine does, as data. Other modules ask a [`Profile`] for a behaviour, and never for the vendor.

mod activebpel;
mod behaviour;
mod choice;
mod ibm;
mod ode;
mod openesb;
mod oracle;
mod profile;
mod standard;
#[cfg(test)]
mod tests;

pub use behaviour::{Defect, Habit, Reaction};
pub use choice::{EngineChoice, EngineReason, EngineSetting};
pub use profile::{Ground, Profile, Quirk};

/// In seconds.
pub const CALLERS_PATIENCE: f64 = 45.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// No particular engine: WS-BPEL decides.
    Standard,
    Oracle,
    Ibm,
    Ode,
    OpenEsb,
    ActiveBpel,
}

impl Engine {
    pub fn profile(self) -> &'static Profile {
        match self {
            Engine::Standard => &standard::PROFILE,
            Engine::Oracle => &oracle::PROFILE,
            Engine::Ibm => &ibm::PROFILE,
            Engine::Ode => &ode::PROFILE,
            Engine::OpenEsb => &openesb::PROFILE,
            Engine::ActiveBpel => &activebpel::PROFILE,
        }
    }
}
