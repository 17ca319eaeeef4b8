//! Each case is one text with `«faulty¦mended»` in it. The faulty reading must give the one finding that the case
//! names, on the text that it names, and the mended reading no finding at all.

mod control;
mod data;
mod engines;
mod messages;
mod paths;
mod strictness;
mod structure;

use crate::finding::Code;
use crate::project::fixture::*;

const SHEET: &str = r#"<x:transform version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform"/>"#;

struct Case {
    expected: String,
    underlined: &'static str,
    process: String,
    files: Vec<(&'static str, String)>,
}

fn case(expected: &str, underlined: &'static str, process: String) -> Case {
    Case {
        expected: expected.to_owned(),
        underlined,
        process,
        files: vec![("shop.wsdl", wsdl("")), ("a.xsl", SHEET.to_owned())],
    }
}

fn error(rule: u8, underlined: &'static str, process: String) -> Case {
    case(&format!("Error {}", Code::Rule(rule)), underlined, process)
}

fn warning(rule: u8, underlined: &'static str, process: String) -> Case {
    case(&format!("Warning {}", Code::Rule(rule)), underlined, process)
}

/// The text with the first or the second side of each choice.
fn reading(text: &str, side: usize) -> String {
    let pieces = text.split(['«', '»']).enumerate();
    pieces.map(|(at, piece)| if at % 2 == 0 { piece } else { piece.split('¦').nth(side).unwrap() }).collect()
}

impl Case {
    fn with(mut self, name: &'static str, content: String) -> Case {
        self.files.push((name, content));
        self
    }

    /// With more in the shop's WSDL.
    fn defining(self, more: &str) -> Case {
        self.with("shop.wsdl", wsdl(more))
    }

    fn load(&self, side: usize) -> Outcome {
        let project = Project::new().with("shop.bpel", reading(&self.process, side));
        self.files
            .iter()
            .fold(project, |project, (name, text)| project.with(name, reading(text, side)))
            .load("shop.bpel")
    }

    fn shortfall(&self) -> Option<String> {
        let (faulty, mended) = (self.load(0), self.load(1));
        let is_explained = |finding: &crate::finding::Finding| {
            faulty.underlined(finding).starts_with(self.underlined)
                && !finding.help.is_empty()
                && !finding.place.text.is_empty()
        };
        let holds = faulty.codes() == [self.expected.as_str()]
            && faulty.loaded.findings.iter().all(is_explained)
            && mended.codes().is_empty()
            && mended.loaded.process.is_some();
        let told = |outcome: &Outcome| -> Vec<String> {
            let findings = outcome.loaded.findings.iter();
            findings
                .map(|found| {
                    format!("{:?} {} on {}: {}", found.severity, found.code, outcome.underlined(found), found.message)
                })
                .collect()
        };
        (!holds).then(|| {
            format!(
                "{} on {}\n  faulty: {:?}\n  mended: {:?}",
                self.expected,
                self.underlined,
                told(&faulty),
                told(&mended)
            )
        })
    }
}

#[track_caller]
fn assert_all(cases: Vec<Case>) {
    let shortfalls: Vec<String> = cases.iter().filter_map(Case::shortfall).collect();
    assert!(shortfalls.is_empty(), "{}", shortfalls.join("\n"));
}

fn in_scope(declarations: &str, body: &str) -> String {
    after_start(&format!("<scope>{declarations}{body}</scope>"))
}

fn copy(content: &str) -> String {
    after_start(&format!("<assign><copy>{content}</copy></assign>"))
}

/// A scope with an `onEvent` that has those attributes and that content.
fn on_event(attributes: &str, content: &str) -> String {
    let handlers =
        format!(r#"<eventHandlers><onEvent partnerLink="client" {attributes}>{content}</onEvent></eventHandlers>"#);
    in_scope(&handlers, "<empty/>")
}

#[test]
fn every_rule_has_a_case() {
    let families = [
        data::definitions(),
        data::declarations(),
        data::copies(),
        data::expressions(),
        messages::activities(),
        messages::events(),
        messages::starts(),
        control::links(),
        control::handlers(),
    ];
    let covered: Vec<String> = families.into_iter().flatten().map(|case| case.expected).collect();
    for rule in Code::all().filter(|code| matches!(code, Code::Rule(_))) {
        assert!(covered.iter().any(|expected| expected.ends_with(&rule.to_string())), "{rule} has no case");
    }
}
