//! What a run rests on.

use super::case::Case;
use crate::check::witness::Trace;
use crate::translate::program::{Doubt, Problem, Program, SiteId};

/// A sentence, or nothing if the run is sure.
pub fn caveat(program: &Program, trace: &Trace) -> Vec<String> {
    rests_on(program, trace.doubts.iter())
}

impl Case<'_> {
    pub(super) fn caveat(&self) -> Vec<String> {
        if self.unavoidable && !self.trace.doubts.is_empty() {
            return vec!["It happens in every run that gets there.".into()];
        }
        rests_on(self.program, self.trace.doubts.iter().filter(|(doubt, site)| !self.is_said(*doubt, *site)))
    }

    /// Whether the finding's own message names the doubt.
    fn is_said(&self, doubt: Doubt, site: SiteId) -> bool {
        let problem = &self.check.problem;
        match doubt {
            Doubt::WrongKey => matches!(problem, Problem::Mismatch { .. } | Problem::WrongResponse { .. }),
            Doubt::PartnerFault => matches!(problem, Problem::UnhandledFault { thrown, .. } if *thrown == Some(site)),
            Doubt::Comparison => {
                site == self.check.site && matches!(problem, Problem::WrongValue { .. } | Problem::UnsureKey { .. })
            }
            Doubt::Deployment => matches!(problem, Problem::UninitializedRole { .. }),
            Doubt::Engine => site == self.check.site,
            Doubt::Precision
            | Doubt::NamedFault
            | Doubt::AnyFault
            | Doubt::Condition
            | Doubt::Rounds
            | Doubt::Timers
            | Doubt::SecondRequest
            | Doubt::EarlyEvent
            | Doubt::Routing => false,
        }
    }
}

fn rests_on<'d>(program: &Program, doubts: impl Iterator<Item = &'d (Doubt, SiteId)>) -> Vec<String> {
    let reasons: Vec<String> = doubts.map(|&(doubt, site)| reason(doubt, &program[site].label)).collect();
    if reasons.is_empty() { Vec::new() } else { vec![format!("This rests on {}.", reasons.join(", and on "))] }
}

fn reason(doubt: Doubt, at: &str) -> String {
    match doubt {
        Doubt::Condition => format!("a guess at the condition of {at}"),
        Doubt::Rounds => format!("a guess at the rounds of {at}"),
        Doubt::Comparison => format!("a guess at whether keys are equal at {at}"),
        Doubt::Timers => format!("a guess at the timing of {at}"),
        Doubt::SecondRequest => "a partner sending a second request before its first is answered".into(),
        Doubt::EarlyEvent => format!("the event of {at} coming while the main activity is not waiting"),
        Doubt::Routing => format!("a guess at which instance gets the message of {at}"),
        Doubt::Precision => format!("a guess at what is no longer followed at {at}"),
        Doubt::Engine => format!("a guess at what the engine does at {at}"),
        Doubt::NamedFault | Doubt::AnyFault => format!("a guess that {at} fails"),
        Doubt::PartnerFault => format!("a partner's fault at {at}"),
        Doubt::WrongKey => format!("a partner's wrong key at {at}"),
        Doubt::Deployment => "how the process is deployed".into(),
    }
}
