//! What the engine does at a defect, and why the defect may not be one.

use super::case::Case;
use crate::translate::program::{Handling, Uncertainty};

impl Case<'_> {
    /// Each starts with a semicolon.
    pub(super) fn response_clauses(&self) -> String {
        let Some(response) = self.check.response else { return String::new() };
        let fault = response.defect.standard_fault();
        let handling = match response.handling {
            Handling::Named => Some(format!("a catch for `{fault}` handles it")),
            Handling::Swallowed => Some(format!("`{fault}` is swallowed by a handler that does not name it")),
            Handling::Unhandled => None,
        };
        let quirk = response.quirk.map(|quirk| format!("{} {}", self.engine.name, quirk.does));
        let reservation = response.uncertainty.map(|uncertainty| reservation(uncertainty).to_owned());
        [handling, reservation.or(quirk)].into_iter().flatten().map(|clause| format!("; {clause}")).collect()
    }
}

fn reservation(uncertainty: Uncertainty) -> &'static str {
    match uncertainty {
        Uncertainty::UnseenUses => "a sub-process or a replayed scope may use this partner link",
        Uncertainty::DoubtfulOperation => "the operation is that of a WSDL file that may not be the one deployed",
        Uncertainty::DoubtfulParts => "its parts are those of a WSDL file that may not be the one deployed",
        Uncertainty::UnknownMessageType => "its message type is not at hand, and may have no parts",
        Uncertainty::NoPattern => "without a `pattern`, an engine may not check the request",
        Uncertainty::MayCreateTargets => "the standard and Apache ODE fault here, while other engines create the node",
        Uncertainty::ConversationId => "the engine may tell them apart by `conversationId`",
    }
}
