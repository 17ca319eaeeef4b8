use std::fmt::Write;
use std::path::Path;

use super::*;
use crate::rules::strictness;

const INTRODUCTION: &str = "\
<!-- Written from src/catalog. To update it, run: UPDATE_DOCS=1 cargo test --lib catalog -->
# Rules

Every code that `bpel2vpn` reports; `bpel2vpn explain CODE` prints the same text. [findings.md](findings.md) has examples
of the findings about behaviour.

`SA00001` to `SA00095` are the static analysis rules of WS-BPEL 2.0, appendix B, under the standard's numbers; it has no
`SA00049`. A broken rule is an error unless its text or a mark says otherwise:

| Mark | Meaning |
| --- | --- |
| 2.0 | Not checked in 1.1 and draft processes. |
| executable | Not checked in abstract processes. |
| engine | A warning where the process [shows which engine it is for](dialects.md#how-strict-the-rules-are). |
| Oracle, IBM | A warning in those vendors' processes. |
";

fn marks(number: u8) -> String {
    let lists = [
        (strictness::ONLY_IN_2_0, "2.0"),
        (strictness::ONLY_IF_EXECUTABLE, "executable"),
        (strictness::LEFT_TO_THE_ENGINE, "engine"),
        (strictness::LOOSELY_TYPED, "Oracle, IBM"),
    ];
    let marks: Vec<&str> = lists.iter().filter(|(rules, _)| rules.contains(&number)).map(|(_, mark)| *mark).collect();
    if marks.is_empty() { String::new() } else { format!(" *({})*", marks.join("; ")) }
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for code in Code::all() {
        match code {
            Code::CorrelationViolation => page.push_str("\n## Behaviour\n"),
            Code::InvalidStructure => page.push_str("\n## The text and the run\n"),
            Code::Rule(1) => page.push_str("\n## The standard's static rules\n"),
            _ => {}
        }
        let Entry { title, explanation, mend } = entry(code);
        let marks = if let Code::Rule(number) = code { marks(number) } else { String::new() };
        write!(page, "\n### {code}\n\n**{title}.**{marks} {explanation}\n\nTo mend it: {mend}\n").unwrap();
    }
    page
}

#[test]
fn the_rule_page_is_in_step() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "docs/rules.md is out of date: run UPDATE_DOCS=1 cargo test --lib catalog");
}

#[test]
fn every_code_has_an_entry_of_its_own() {
    let mut titles = std::collections::HashSet::new();
    for code in Code::all() {
        let entry = entry(code);
        assert!(titles.insert(entry.title) && entry.explanation.ends_with('.') && entry.mend.ends_with('.'), "{code}");
    }
}

#[test]
fn a_code_is_read_back_from_its_name() {
    for code in Code::all() {
        assert_eq!(code.to_string().parse(), Ok(code));
    }
    assert_eq!("sa7".parse(), Ok(Code::Rule(7)));
    assert!("SA00049".parse::<Code>().is_err());
    assert!("deadlok".parse::<Code>().unwrap_err().ends_with("did you mean `deadlock`?"));
}
