//! The answers to queries, for people.

use super::{NetReport, limit_cause, numbered_run};
use crate::explore::{Answer, Evidence};
use crate::net::Notation;
use crate::report::text;

impl NetReport<'_> {
    pub(super) fn answer_lines(&self, notation: &Notation) -> String {
        let mut lines = String::from("Queries\n");
        for (query, answer) in self.queries.iter().zip(self.answers) {
            let verdict = answer.holds.map_or("unknown", |holds| if holds { "true" } else { "false" });
            lines += &format!("  {verdict:<8} {}\n", text::one_line(&query.text));
            lines.extend(self.grounds(notation, answer).lines().map(|line| format!("           {line}\n")));
        }
        lines
    }

    fn grounds(&self, notation: &Notation, answer: &Answer) -> String {
        match (&answer.evidence, answer.holds, answer.stopped) {
            (Evidence::Run { firings, .. }, ..) if firings.is_empty() => "in the initial configuration".to_owned(),
            (Evidence::Run { firings, loop_from }, ..) => {
                let steps: String = numbered_run(notation, firings).map(|step| step + "\n").collect();
                steps + &loop_from.map(|index| format!("and again from {}, for ever", index + 1)).unwrap_or_default()
            }
            (Evidence::TooLong, ..) => "the run that shows it does not fit in --max-memory".to_owned(),
            (Evidence::None, Some(_), _) => String::new(),
            // The heading tells what ended the search.
            (Evidence::None, None, Some(_)) if !self.analysis.is_complete() => String::new(),
            (Evidence::None, None, Some(limit)) => limit_cause(limit).advice.to_owned(),
            (Evidence::None, None, None) => "neither ω nor the nearest configurations decide it".to_owned(),
        }
    }
}
