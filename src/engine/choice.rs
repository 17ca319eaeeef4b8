//! Which engine a process is checked for, and why.

use std::fmt;
use std::str::FromStr;

use super::Engine;

impl Engine {
    pub const ALL: [Engine; 6] =
        [Engine::Standard, Engine::Oracle, Engine::Ibm, Engine::Ode, Engine::OpenEsb, Engine::ActiveBpel];

    /// As `--engine` takes it and JSON gives it.
    pub fn key(self) -> &'static str {
        match self {
            Engine::Standard => "standard",
            Engine::Oracle => "oracle",
            Engine::Ibm => "ibm",
            Engine::Ode => "ode",
            Engine::OpenEsb => "openesb",
            Engine::ActiveBpel => "activebpel",
        }
    }
}

/// A value of `--engine`, or of `engine` in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineSetting {
    /// The files show it.
    Auto,
    Named(Engine),
}

impl EngineSetting {
    pub fn keys() -> impl Iterator<Item = &'static str> {
        std::iter::once("auto").chain(Engine::ALL.map(Engine::key))
    }

    /// `None` leaves the choice to the files.
    pub fn choice(self, reason: EngineReason) -> Option<EngineChoice> {
        match self {
            EngineSetting::Auto => None,
            EngineSetting::Named(engine) => Some(EngineChoice { engine, reason }),
        }
    }
}

impl FromStr for EngineSetting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wanted = text.trim().to_ascii_lowercase();
        match Engine::ALL.into_iter().find(|engine| engine.key() == wanted) {
            Some(engine) => Ok(EngineSetting::Named(engine)),
            None if wanted == "auto" => Ok(EngineSetting::Auto),
            None => {
                let known: Vec<_> = EngineSetting::keys().collect();
                Err(format!("there is no engine `{text}`; the known ones are {}", known.join(", ")))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EngineChoice {
    pub engine: Engine,
    pub reason: EngineReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineReason {
    Flag,
    Configuration,
    /// The process declares a namespace of the engine's vendor, or imports as only its designer does.
    VendorsMarks,
    /// The project has a deployment descriptor of this kind.
    Descriptor(&'static str),
    /// The files come from a designer or an engine without a profile, which may be more lenient than the standard.
    OtherTool,
    NoSign,
}

impl EngineChoice {
    pub fn standard(reason: EngineReason) -> Self {
        EngineChoice { engine: Engine::Standard, reason }
    }
}

impl fmt::Display for EngineReason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            EngineReason::Flag => out.write_str("named with --engine"),
            EngineReason::Configuration => out.write_str("named in bpel2vpn.toml"),
            EngineReason::VendorsMarks => out.write_str("the process has its vendor's marks"),
            EngineReason::Descriptor(kind) => write!(out, "the project has {kind}"),
            EngineReason::OtherTool => out.write_str("the files come from a tool that has no profile"),
            EngineReason::NoSign => out.write_str("nothing in the files shows an engine"),
        }
    }
}

/// `oracle (the project has composite.xml)`.
impl fmt::Display for EngineChoice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} ({})", self.engine.key(), self.reason)
    }
}
