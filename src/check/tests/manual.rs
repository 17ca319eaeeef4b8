//! Keeps the examples in the manual true.

use std::collections::BTreeSet;

use super::{load, options};
use crate::check::process;
use crate::finding::{Code, Severity};
use crate::net::write_vpn;
use crate::translate::{Bounds, Deployment, Manner, translate};

const FINDINGS: &str = include_str!("../../../docs/findings.md");
const PATTERNS: &str = include_str!("../../../docs/patterns.md");

fn block<'t>(section: &'t str, language: &str) -> &'t str {
    section.split_once(&format!("```{language}\n")).and_then(|(_, rest)| rest.split_once("```")).unwrap().0
}

fn after_start(activities: &str) -> String {
    format!("<sequence>{}<!---->{activities}</sequence>", block(FINDINGS, "xml"))
}

#[test]
fn each_finding_has_a_faulty_and_a_mended_example() {
    let mut shown = BTreeSet::new();
    for section in FINDINGS.split("\n### ").skip(1) {
        let code: Code = section.lines().next().unwrap().parse().unwrap();
        for (left_out, is_faulty) in [('+', true), ('-', false)] {
            let lines: String = block(section, "diff")
                .lines()
                .filter(|line| !line.starts_with(left_out))
                .map(|line| &line[1..])
                .collect();
            let findings = process(&load(&after_start(&lines)).0, &options(true)).findings.into_iter();
            let serious = findings.filter(|found| found.severity > Severity::Note).map(|found| found.code);
            let found: BTreeSet<Code> =
                serious.filter(|found| *found == code || *found != Code::CorrelationMismatch).collect();
            assert_eq!(found, BTreeSet::from_iter(is_faulty.then_some(code)), "{code}");
        }
        shown.insert(code);
    }
    assert_eq!(shown, Code::all().take_while(|code| *code != Code::LostMessage).collect());
}

/// One transition of the `.vpn` format on one line.
fn abridge(transition: &str) -> String {
    let statements = |keyword: &str| -> Vec<String> {
        let arguments = transition.lines().filter_map(|line| line.trim().strip_prefix(keyword)).map(str::trim);
        let kept = arguments.filter(|text| !text.starts_with("portTypes:") && !text.starts_with("correlationSets:"));
        kept.map(|text| text.replace(": eps", "").replace('"', "")).collect()
    };
    let (inputs, outputs) = (statements("in "), statements("out "));
    let (read, taken): (Vec<_>, Vec<_>) = inputs.iter().cloned().partition(|arc| outputs.contains(arc));
    let put: Vec<_> = outputs.into_iter().filter(|arc| !inputs.contains(arc)).collect();
    let guard = statements("guard ").concat();
    let tests = guard
        .split(" & ")
        .filter(|test| !test.is_empty() && !test.starts_with("PortType =") && !test.starts_with("CName ="));
    let extras = [
        ("reads", read.join(", ")),
        ("if", tests.collect::<Vec<_>>().join(" & ")),
        ("link", statements("link ").join(", ")),
    ];
    let extras: String =
        extras.iter().filter(|(_, text)| !text.is_empty()).map(|(word, text)| format!("; {word} {text}")).collect();
    format!("{:<20} {} → {}{extras}\n", transition.split(' ').next().unwrap(), taken.join(", "), put.join(", "))
}

fn net_of(activities: &str) -> String {
    let content = after_start(activities);
    let (tree, _) = load(&content);
    let first = super::document(&content).find("<!---->").unwrap();
    let translation = translate(&Deployment::alone(&tree, Bounds::default()), Manner::default()).ok().unwrap();
    let (text, program) = (write_vpn(&translation.net), &translation.program);
    let transitions = text.split("\ntransition ").skip(1).zip(&program.steps);
    transitions
        .filter(|(_, step)| program[step.site].span.start > first)
        .map(|(transition, _)| abridge(transition))
        .collect()
}

#[test]
fn each_pattern_shows_the_net_that_is_made() {
    let mut sections = PATTERNS.split("\n### ");
    let mut page = sections.next().unwrap().to_owned();
    for section in sections {
        let (before, _) = section.split_once("```text\n").unwrap();
        page += &format!("\n### {before}```text\n{}```\n", net_of(block(section, "xml")));
    }
    if std::env::var_os("BPEL2VPN_BLESS").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/patterns.md"), &page).unwrap();
    }
    assert_eq!(page, PATTERNS, "docs/patterns.md is out of date");
}
