//! The severities that a user sets with `--allow`, `--warn` and `--deny`.

use std::str::FromStr;

use crate::finding::{Code, Finding, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

/// The findings that a level applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    Code(Code),
    Warnings,
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "warnings" => Ok(Selector::Warnings),
            _ => match text.parse::<Code>().map_err(|error| error.to_string())? {
                Code::Unreadable => Err("`unreadable` is always an error, since nothing was checked".to_owned()),
                code => Ok(Selector::Code(code)),
            },
        }
    }
}

/// A later entry beats an earlier one, and a code beats `warnings`.
#[derive(Clone, Debug, Default)]
pub struct Levels(pub Vec<(Selector, Level)>);

impl Levels {
    pub fn overridden_by(&self, stronger: &Levels) -> Levels {
        Levels([&self.0[..], &stronger.0[..]].concat())
    }

    /// The severity to report, or `None` if the finding is allowed.
    pub fn severity(&self, finding: &Finding) -> Option<Severity> {
        let level = |selector| self.0.iter().rfind(|entry| entry.0 == selector).map(|entry| entry.1);
        let as_warning = level(Selector::Warnings).filter(|_| finding.severity == Severity::Warning);
        match level(Selector::Code(finding.code)).or(as_warning) {
            None => Some(finding.severity),
            Some(Level::Allow) => None,
            Some(Level::Warn) => Some(Severity::Warning),
            Some(Level::Deny) => Some(Severity::Error),
        }
    }
}
