//! What each code means: the one source for `explain`, SARIF's rules and `docs/rules.md`.

mod findings;
mod rules_of_control;
mod rules_of_data;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use crate::finding::Code;

/// Plain text, with backticks round BPEL's own words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// One line, without a full stop.
    pub title: &'static str,
    pub explanation: &'static str,
    /// How to mend it.
    pub mend: &'static str,
}

pub fn entry(code: Code) -> Entry {
    let [title, explanation, mend] = findings::text(code);
    Entry { title, explanation, mend }
}

fn rule_text(number: u8) -> [&'static str; 3] {
    let text = rules_of_data::text(number).or_else(|| rules_of_control::text(number));
    text.unwrap_or(["The standard has no such rule", "Its rules are numbered from 1 to 95, without 49.", ""])
}

impl FromStr for Code {
    type Err = String;

    /// Letter case and a rule's leading zeros do not matter.
    fn from_str(text: &str) -> Result<Code, String> {
        let wanted = text.trim().to_ascii_lowercase().replace('_', "-");
        let rule = wanted.strip_prefix("sa").and_then(|number| number.parse().ok()).map(Code::Rule);
        Code::all().find(|code| Some(*code) == rule || code.to_string() == wanted).ok_or_else(|| {
            let names: Vec<String> =
                Code::all().filter(|code| !matches!(code, Code::Rule(_))).map(|code| code.to_string()).collect();
            match crate::source::closest(&wanted, names.iter().map(String::as_str)) {
                Some(meant) => format!("there is no code `{text}`; did you mean `{meant}`?"),
                None => format!("there is no code `{text}`; `bpel2vpn explain` lists them all"),
            }
        })
    }
}
