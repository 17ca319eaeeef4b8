//! Every handler is entered if anything in its scope can raise its fault, and coverage says how much was reached.

use super::*;

fn before_answer(handler: &str, work: &str, comment: &str) -> Outcome {
    check(&format!("<faultHandlers>{handler}</faultHandlers><sequence><START/>{comment}{work}<ANSWER/></sequence>"))
}

const SHIP: &str = r#"<invoke supplier="ship" inputVariable="order"/>"#;

#[test]
fn a_handler_is_entered_by_whatever_can_raise_its_fault() {
    let catch = |name: &str| format!(r#"<catch faultName="{name}"><empty/></catch>"#);
    let cases = [
        (catch("bpel:invalidVariables"), r#"<validate variables="order"/>"#),
        (catch("bpel:subLanguageExecutionFault"), "{$n := s:lookup($order.body)}"),
        (catch("s:lineDown"), SHIP),
        ("<catchAll><empty/></catchAll>".into(), SHIP),
    ];
    for (handler, work) in cases {
        let coverage = before_answer(&handler, work, "<!-- warning missing-reply -->").analysis.coverage;
        assert_eq!((coverage.activities, coverage.reached, coverage.completes), (5, 5, true));
    }
}

#[test]
fn a_handler_that_nothing_can_fault_into_is_not_reached() {
    let coverage = before_answer("<catchAll><empty/></catchAll>", "{$n := 1}", "").analysis.coverage;
    assert_eq!((coverage.activities, coverage.reached), (5, 4));
}

#[test]
fn a_catch_all_that_fails_only_after_an_unforetold_fault_gets_a_note() {
    check(
        r#"<faultHandlers><catchAll>{$m := $n}<!-- note uninitialized-variable --></catchAll></faultHandlers>
        <sequence><START/><ANSWER/>{$n := s:lookup()}<CALL/></sequence>"#,
    );
}

#[test]
fn a_loop_that_only_an_unforetold_fault_could_end_is_a_warning() {
    check_after_start(&format!(
        "<scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers>
        <while><condition>true()</condition>{SHIP}</while><!-- warning endless-loop --></scope>"
    ));
}

#[test]
fn a_scope_that_cannot_be_set_up_faults_in_its_parent() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="bpel:scopeInitializationFailure"><empty/></catch></faultHandlers>
        <scope><eventHandlers><onAlarm><for>'soon'</for><!-- note invalid-expression-value -->
        <scope><empty/></scope></onAlarm></eventHandlers><empty/><!-- warning dead-activity --></scope></scope>"#,
    );
}

#[test]
fn to_end_as_faulted_from_the_processs_handler_is_a_note_unless_a_caller_waits() {
    let rethrows = |answers: [&str; 2], severity: &str| {
        let [early, late] = answers;
        check(&format!(
            r#"<faultHandlers><catch faultName="s:oops"><rethrow/><!-- {severity} unhandled-fault --></catch></faultHandlers>
            <sequence><START/>{early}<if><condition>$order.body/s:qty > 1</condition><throw faultName="s:oops"/></if>{late}</sequence>"#
        ))
    };
    rethrows(["<ANSWER/>", ""], "note");
    rethrows(["", "<ANSWER/>"], "warning");
}

#[test]
fn a_loop_in_a_catch_all_is_seen_to_be_endless() {
    super::check_after_start(
        r#"<scope><faultHandlers><catchAll>
        <while><condition>true()</condition><empty/></while><!-- error endless-loop -->
        </catchAll></faultHandlers><invoke supplier="ship" inputVariable="order"/></scope>"#,
    );
}
