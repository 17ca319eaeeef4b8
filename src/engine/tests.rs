use std::fmt::Write;
use std::path::Path;

use super::profile::Behaviour;
use super::*;

const INTRODUCTION: &str = "\
<!-- Written from src/engine. To update it, run: UPDATE_DOCS=1 cargo test --lib engine -->
# Engines

A process is checked as [its engine](dialects.md) will run it. The engine's profile decides what a defect does in the net,
and so the [severity](findings.md#severity) and the words of the finding. Whatever is not listed here is taken to follow
the standard. Where a row has several reactions it is not known which is true: each is explored, as a guess.

Only Apache ODE 1.3.8 was run. The ground of each entry is one of these:

| ground | meaning |
| --- | --- |
| run | Seen on the engine's own compiler and runtime. |
| source | Read from the engine's source and the expected outputs of its tests. |
| documented | In the vendor's manual. |
| reported | In write-ups by its users. |
| inferred | From published processes, which presumably work. |
| remembered | No source was found. |
| unknown | We do not know. |
";

fn situation(defect: Defect) -> &'static str {
    match defect {
        Defect::Reinitiation => "a set is initiated again",
        Defect::ReinitiatedRouting => "a receive initiates its only set again",
        Defect::UninitiatedRouting => "a receive uses an uninitiated set",
        Defect::UninitiatedComparison => "a request, reply or response uses an uninitiated set",
        Defect::OtherKey => "a request, reply or response carries another key",
        Defect::ConflictingReceive => "two receives conflict",
        Defect::AmbiguousReceive => "a message matches two receives",
        Defect::ConflictingRequest => "a second request is taken",
        Defect::MissingReply => "a scope ends with a request open",
        Defect::MissingRequest => "a reply has no open request",
        Defect::UnsetRead => "an unset variable is read",
        Defect::UnsetRequest => "an invoke sends an unset variable",
        Defect::UnsetReply => "a reply sends an unset variable",
        Defect::UnsetPart => "one part is unset, and another set",
        Defect::NoSource => "the source of a copy selects no node",
        Defect::NoTarget => "the target of a copy selects no node",
        Defect::UnsetTarget => "the target of a copy lies in an unset variable",
        Defect::SeveralNodes => "a side of a copy selects several nodes",
        Defect::NoKey => "an alias does not select one node in a message that is sent",
        Defect::UnboundRole => "a partner role has no endpoint",
        Defect::JoinFailure => "a join condition is false",
        Defect::CompletionFailure => "a completion condition cannot be met",
        Defect::TooManyBranches => "`branches` exceeds the rounds",
        Defect::InvalidValue => "a time or a bound has the wrong form",
    }
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for engine in Engine::ALL.into_iter().filter(|engine| !engine.profile().quirks.is_empty()) {
        let Profile { name, quirks } = engine.profile();
        write!(page, "\n## `{}`\n\n| {name} … | ground |\n| --- | --- |\n", engine.key()).unwrap();
        for Quirk { behaviour, ground, does } in *quirks {
            let when = if let Behaviour::At(defect, _) = behaviour {
                format!("where {}, ", situation(*defect))
            } else {
                String::new()
            };
            writeln!(page, "| {when}{does} | {} |", format!("{ground:?}").to_lowercase()).unwrap();
        }
    }
    page
}

#[test]
fn the_page_of_engines_is_in_step() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/engines.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "docs/engines.md is out of date: run UPDATE_DOCS=1 cargo test --lib engine");
}

#[test]
fn each_profile_says_each_thing_once_and_is_sure_only_with_a_ground() {
    for profile in Engine::ALL.map(Engine::profile) {
        for quirk in profile.quirks {
            let first = match quirk.behaviour {
                Behaviour::At(defect, reactions) => {
                    assert!(
                        reactions.len() > 1 || (reactions.len() == 1 && quirk.ground != Ground::Unknown),
                        "{quirk:?}"
                    );
                    profile.quirk_at(defect)
                }
                Behaviour::Has(habit) => profile.habit(habit),
            };
            assert!(first.is_some_and(|first| std::ptr::eq(first, quirk)), "{quirk:?}");
        }
    }
    assert!(Engine::Standard.profile().quirks.is_empty());
}
