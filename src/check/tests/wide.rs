//! Processes with far too many configurations to list.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{load, options};
use crate::check::{Options, Outcome, process};
use crate::explore::{Limit, Limits};
use crate::finding::{Code, Severity};

/// Each of 24 choices is made twice, so all must be remembered in between.
fn around_choices(between: &str) -> Outcome {
    let choice = |index| format!("<if><condition>$order.body/s:option{index} = 1</condition><empty/></if>");
    let choices: String = (0..24).map(choice).collect();
    let (tree, _) = load(&format!("<sequence><START/>{choices}{between}{choices}</sequence>"));
    process(&tree, &Options { limits: Limits { max_states: 20_000, ..Limits::default() }, ..options(true) })
}

#[track_caller]
fn assert_bracketed(between: &str, expected: &[(Code, Severity)]) {
    let Outcome { findings, analysis, .. } = around_choices(between);
    assert!(analysis.complete && analysis.is_bracketed);
    let found = findings.iter().filter(|found| found.severity > Severity::Note);
    assert_eq!(found.map(|found| (found.code, found.severity)).collect::<Vec<_>>(), expected);
    assert!(findings.iter().all(|found| !found.witness.is_empty()));
}

fn when(options: &[(usize, &str)], activity: &str) -> String {
    options.iter().fold(activity.to_owned(), |inner, (index, relation)| {
        format!("<if><condition>$order.body/s:option{index} {relation} 1</condition>{inner}</if>")
    })
}

#[test]
fn a_sound_process_is_proved_so() {
    assert_bracketed("<ANSWER/>", &[]);
}

#[test]
fn a_defect_behind_several_choices_is_found() {
    let again = when(&[(2, "="), (9, "!="), (17, "="), (23, "=")], "<ANSWER/>");
    assert_bracketed(&format!("<ANSWER/>{again}"), &[(Code::MissingRequest, Severity::Error)]);
}

#[test]
fn what_no_choice_allows_is_dead_and_no_defect() {
    let never = when(&[(2, "="), (9, "="), (2, "!=")], "<ANSWER/>");
    assert_bracketed(&format!("<ANSWER/>{never}"), &[(Code::DeadActivity, Severity::Warning)]);
}

const LINKED: &str = r#"<flow><links><link name="a"/><link name="b"/></links>
    <sequence><empty><sources><source linkName="a"/></sources></empty><empty><targets><target linkName="b"/></targets></empty></sequence>
    <empty><targets><target linkName="a"/></targets><sources><source linkName="b"/></sources></empty></flow>"#;

#[test]
fn links_locks_and_loops_that_end_are_proved_to() {
    let polling = "<while><condition>$order.body/s:qty > count($order.body/s:any)</condition><wait><for>'PT1S'</for></wait></while>";
    let isolated = r#"<scope isolated="yes">{$n := 1}</scope>"#;
    assert_bracketed(&format!("<ANSWER/>{LINKED}{polling}<flow>{isolated}{isolated}</flow>"), &[]);
}

#[test]
fn a_process_that_can_get_stuck_is_never_called_complete() {
    let locked_out = r#"<flow><links><link name="l"/></links>
        <scope isolated="yes"><sequence><targets><target linkName="l"/></targets>{$n := 1}</sequence></scope>
        <scope isolated="yes"><sequence><sources><source linkName="l"/></sources>{$n := 2}</sequence></scope></flow>"#;
    for stuck in [locked_out, "<while><condition>true()</condition><empty/></while>"] {
        let analysis = around_choices(&format!("<ANSWER/>{}", when(&[(5, "=")], stuck))).analysis;
        assert!(!analysis.complete && !analysis.is_bracketed, "{stuck}");
    }
}

#[test]
fn an_interrupt_ends_the_translation() {
    let limits = Limits { interrupted: Arc::new(AtomicBool::new(true)), ..Limits::default() };
    let outcome = process(&load("<sequence><START/><ANSWER/></sequence>").0, &Options { limits, ..options(true) });
    assert_eq!(outcome.analysis.limit, Some(Limit::Interrupt));
    assert!(outcome.findings[0].message.starts_with("the translation was interrupted"));
}

fn wide_flow(branch: &str) -> String {
    format!("<flow>{}</flow>", branch.repeat(14))
}

#[test]
fn a_branch_that_replies_and_exits_is_proved_to_leave_no_second_reply_behind() {
    let gives_up = r#"<scope><faultHandlers><catch faultName="s:soldOut"><sequence><ANSWER/><exit/></sequence></catch></faultHandlers><CALL/></scope>"#;
    let guarded =
        format!("<scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers>{}</scope>", wide_flow(gives_up));
    let (tree, line_of) = load(&format!("<sequence><START/>{guarded}\n<ANSWER/></sequence>"));
    let Outcome { findings, analysis, .. } = process(&tree, &options(true));
    assert!(analysis.complete && analysis.is_bracketed);
    let lines =
        findings.iter().filter(|found| found.code == Code::MissingRequest).map(|found| line_of(found.place.span.start));
    assert_eq!(lines.collect::<Vec<_>>(), [2; 14]);
}

#[test]
fn a_witness_leaves_out_the_branches_that_a_fault_merely_stops() {
    let undone = r#"<if><condition>count($order.body/*) > 1</condition><scope><compensationHandler><empty/></compensationHandler><CALL/></scope></if>"#;
    let outcome =
        process(&load(&format!("<sequence><START/><ANSWER/>{}</sequence>", wide_flow(undone))).0, &options(true));
    assert!(outcome.analysis.is_bracketed);
    // Another branch is told only if it is compensated on the way to the end.
    for finding in &outcome.findings {
        let count = |word: &str| finding.witness.iter().filter(|step| step.text.contains(word)).count();
        assert_eq!(count("sends"), 1 + count("is compensated"), "{finding:#?}");
    }
    assert_eq!(outcome.findings.len(), 14);
}

#[test]
fn a_defect_that_needs_many_choices_to_fall_right_is_found() {
    let each = |text: &dyn Fn(usize) -> String| (0..24).map(text).collect::<String>();
    let variables = each(&|index| format!(r#"<variable name="v{index}" type="xsd:int"/>"#));
    let writes = each(&|index| when(&[(index, "=")], &format!("{{$v{index} := 1}}")));
    let reads = each(&|index| format!("{{$n := $v{index}}}"));
    let scope = format!("<scope><variables>{variables}</variables><sequence>{writes}{reads}</sequence></scope>");
    let outcome = process(&load(&format!("<sequence><START/><ANSWER/>{scope}</sequence>")).0, &options(true));
    assert!(outcome.analysis.complete && outcome.analysis.is_bracketed);
    assert_eq!(outcome.findings.iter().filter(|found| found.severity == Severity::Error).count(), 24);
}
