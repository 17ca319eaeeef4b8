//! Stands in for the behavioural check until `check` offers these items.

pub use crate::check::{Analysis, Options, Outcome};
use crate::{bpel::Process, net::Net, project::Endpoint};

pub struct Member<'a> {
    pub process: &'a Process,
    pub endpoints: Vec<Endpoint>,
    pub choices: Vec<(String, String)>,
}

pub struct Wire {
    pub from: String,
    pub partner_link: String,
    pub to: Option<String>,
    pub reason: String,
}

pub struct Joint {
    pub outcomes: Vec<Outcome>,
    pub wiring: Vec<Wire>,
}

pub fn process(_: &Process, _: &Options) -> Outcome {
    Outcome { findings: Vec::new(), analysis: Analysis::default(), net: Default::default() }
}

pub fn composition(members: &[Member], options: &Options) -> Joint {
    Joint { outcomes: members.iter().map(|member| process(member.process, options)).collect(), wiring: Vec::new() }
}

pub fn wiring(_: &[Member]) -> Vec<Wire> {
    Vec::new()
}

pub fn net(_: &[Member]) -> Result<Net, String> {
    Err("translation is not built yet".to_owned())
}
