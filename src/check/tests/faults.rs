//! Fault handling, termination and compensation, and what they do to severity.

use super::{check, check_after_start};
use crate::check::Ending;

fn caught_by(handler: &str, comment: &str) {
    check_after_start(&format!("<scope><faultHandlers>{handler}</faultHandlers>\n{{$m := $n}} {comment}\n</scope>"));
}

#[test]
fn a_handled_standard_fault_is_less_severe() {
    caught_by(
        r#"<catch faultName="bpel:uninitializedVariable"><empty/></catch>"#,
        "<!-- note uninitialized-variable -->",
    );
    caught_by("<catchAll><empty/></catchAll>", "<!-- warning uninitialized-variable -->");
    caught_by("<catchAll><sequence><empty/><rethrow/></sequence></catchAll>", "<!-- error uninitialized-variable -->");
}

#[test]
fn one_cause_gives_one_finding() {
    check("<sequence><START/>\n{$m := $n} <!-- error uninitialized-variable -->\n<ANSWER/></sequence>");
    check(
        "<faultHandlers><catchAll><empty/></catchAll></faultHandlers><sequence><START/>
        {$m := $n} <!-- warning uninitialized-variable -->
        <ANSWER/></sequence>",
    );
}

#[test]
fn a_swallowed_defect_leaves_no_branch_waiting_or_looping() {
    check_after_start(
        r#"<scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers><flow><links><link name="l"/></links>
        <sequence><sources><source linkName="l"/></sources>{$m := $n}</sequence> <!-- warning uninitialized-variable -->
        <empty><targets><target linkName="l"/></targets></empty><while><condition>true()</condition><empty/></while></flow></scope>"#,
    );
}

#[test]
fn a_fault_in_one_branch_hides_nothing_in_the_others() {
    check_after_start(
        r#"<flow><throw faultName="s:oops"/> <!-- warning unhandled-fault -->
        <sequence><if><condition>count($order.body/*) > 1</condition><exit/></if><CALL/></sequence>
        {$m := $n} <!-- error uninitialized-variable -->
        <invoke supplier="ship" inputVariable="note"/> <!-- error uninitialized-variable -->
        </flow>"#,
    );
}

#[test]
fn an_unhandled_fault_says_whether_a_caller_waits() {
    let outcome = check("<sequence><START/>\n<CALL/> <!-- warning unhandled-fault -->\n<ANSWER/></sequence>");
    assert!(outcome.findings[0].message.ends_with("leaves a caller waiting"));
    assert!(!check_after_start("<CALL/> <!-- warning unhandled-fault -->").findings[0].message.contains("caller"));
}

#[test]
fn the_catch_that_fits_best_is_chosen_whatever_the_order() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultVariable="f" faultMessageType="s:item">{$m := $n}</catch>
        <catch faultName="s:oops">{$m := $n}</catch>
        <catch faultName="s:oops" faultVariable="f" faultElement="s:item"><empty/></catch>
        <catchAll>{$m := $n}</catchAll></faultHandlers><throw faultName="s:oops" faultVariable="order"/></scope>"#,
    );
}

#[test]
fn a_partner_raises_the_faults_that_handlers_expect() {
    check_after_start(
        r#"<invoke supplier="ask" inputVariable="order" outputVariable="note"><catch faultName="s:down"><empty/></catch></invoke>
        {$m := $note.body} <!-- warning uninitialized-variable -->"#,
    );
}

#[test]
fn a_catch_all_may_run_at_moments_that_the_model_does_not_know() {
    check(
        r#"<faultHandlers><catchAll><ANSWER/></catchAll></faultHandlers> <!-- warning missing-request -->
        <sequence><START/><ANSWER/><CALL/></sequence>"#,
    );
}

#[test]
fn exit_on_standard_fault_runs_no_handler() {
    let outcome = check_after_start(
        r#"<scope exitOnStandardFault="yes"><faultHandlers><catchAll>{$m := $n}</catchAll></faultHandlers>
        <throw faultName="bpel:selectionFailure"/></scope>"#,
    );
    assert_eq!(outcome.analysis.endings, [Ending::Exited]);
    assert!(outcome.analysis.not_checked[0].contains("catchAll"));
}

#[test]
fn a_handler_sees_a_terminated_branch_at_every_stage() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="s:oops">
        {$m := $n} <!-- error uninitialized-variable -->
        </catch></faultHandlers><flow><throw faultName="s:oops"/><empty/><empty/><empty/><sequence><empty/>{$n := 1}</sequence></flow></scope>"#,
    );
}

#[test]
fn termination_handlers_run_before_the_fault_handler_and_their_faults_go_nowhere() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="s:oops">{$m := $n}</catch></faultHandlers>
        <flow><links><link name="begun"/></links>
        <scope><terminationHandler><sequence>{$n := 1}<throw faultName="s:other"/></sequence></terminationHandler><sequence>
        <empty><sources><source linkName="begun"/></sources></empty><receive client="pay" variable="note"><USE Order/></receive>{$n := 2}
        </sequence></scope><throw faultName="s:oops"><targets><target linkName="begun"/></targets></throw></flow></scope>"#,
    );
}

#[test]
fn a_fault_in_one_event_terminates_another() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="s:oops"><empty/></catch></faultHandlers>
        <eventHandlers><onEvent client="cancel" variable="e" messageType="s:item"><USE Order/><scope>
        <terminationHandler>{$m := $n}</terminationHandler> <!-- warning uninitialized-variable -->
        <if><condition>$e.body/s:qty > 2</condition><throw faultName="s:oops"/><else><wait><for>'PT1S'</for></wait></else></if>
        </scope></onEvent></eventHandlers><receive client="pay" variable="note"><USE Order/></receive></scope>"#,
    );
}

fn compensated(body: &str) {
    check_after_start(&format!(
        r#"<scope><faultHandlers><catch faultName="s:oops"><sequence><compensate/><compensate/></sequence></catch></faultHandlers>
        <sequence>{body}<throw faultName="s:oops"/></sequence></scope>"#
    ));
}

const SETS_ON_UNDO: &str = "<compensationHandler>{$n := 1}</compensationHandler>";
const READS_ON_UNDO: &str = "<compensationHandler>{$m := $n}</compensationHandler>";

#[test]
fn compensation_runs_in_reverse_and_only_once() {
    compensated(&format!("<scope>{READS_ON_UNDO}<empty/></scope><scope>{SETS_ON_UNDO}<empty/></scope>"));
    compensated(&format!(
        "<scope>{SETS_ON_UNDO}<empty/></scope><scope>{READS_ON_UNDO}<empty/></scope> <!-- error uninitialized-variable -->"
    ));
    compensated(
        r#"<scope><compensationHandler><invoke supplier="ship" inputVariable="order"><INIT Other/></invoke></compensationHandler><empty/></scope>"#,
    );
}

#[test]
fn compensation_follows_links_and_is_otherwise_unordered() {
    compensated(&format!(
        r#"<flow><links><link name="l"/></links><scope><targets><target linkName="l"/></targets>{SETS_ON_UNDO}<empty/></scope>
        <scope><sources><source linkName="l"/></sources>{READS_ON_UNDO}<empty/></scope></flow>"#
    ));
    compensated(&format!(
        "<flow><scope>{READS_ON_UNDO}<empty/></scope><scope>{SETS_ON_UNDO}<empty/></scope></flow> <!-- error uninitialized-variable -->"
    ));
}

#[test]
fn a_scope_that_faulted_is_not_compensated() {
    compensated(&format!(
        r#"<scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers>{READS_ON_UNDO}<throw faultName="s:x"/></scope>"#
    ));
}

#[test]
fn each_round_is_compensated_with_its_own_variables_last_first() {
    let rounds = |reads_in: usize, comment: &str| {
        compensated(&format!(
            r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue><finalCounterValue>2</finalCounterValue>
            <scope><compensationHandler><if><condition>$i = {reads_in}</condition>{{$m := $n}} {comment}
            <else>{{$n := 1}}</else></if></compensationHandler><empty/></scope></forEach>"#
        ));
    };
    rounds(1, "");
    rounds(2, "<!-- error uninitialized-variable -->");
}

#[test]
fn rounds_beyond_the_bound_are_compensated_by_a_guess() {
    for parallel in ["no", "yes"] {
        check_after_start(&format!(
            r#"{{$n := 0}}<scope><faultHandlers><catchAll><compensate/></catchAll></faultHandlers><sequence>
            <forEach counterName="i" parallel="{parallel}"><startCounterValue>1</startCounterValue><finalCounterValue>5</finalCounterValue>
            <scope><compensationHandler>{{$n := $n + 1}}</compensationHandler><empty/></scope></forEach><throw faultName="s:oops"/></sequence></scope>
            <if><condition>$n = 5</condition>{{$m := 1}}</if>
            {{$n := $m}} <!-- warning uninitialized-variable -->"#
        ));
    }
}

#[test]
fn a_key_travels_in_fault_data_as_it_was_when_thrown() {
    for (field, comment) in [("id", ""), ("customer", "<!-- error correlation-violation -->")] {
        check_after_start(&format!(
            r#"{{$note.body/s:id := $order.body/s:{field}}}<scope><faultHandlers><catch faultName="s:oops" faultVariable="f" faultMessageType="s:item">
            <invoke supplier="ship" inputVariable="f"><USE Order/></invoke> {comment}
            </catch></faultHandlers><scope><faultHandlers><catchAll><sequence>{{$note.body/s:id := 'x'}}<rethrow/></sequence></catchAll></faultHandlers>
            <throw faultName="s:oops" faultVariable="note"/></scope></scope>"#
        ));
    }
}

#[test]
fn only_control_dependencies_order_compensation() {
    let flow = |link_from: [&str; 2], comment: &str| {
        let [reader, writer] = link_from;
        check_after_start(&format!(
            r#"<scope><faultHandlers><catchAll><compensate/></catchAll></faultHandlers><sequence>
            <flow><links><link name="a"/></links>
            <scope>{reader}<compensationHandler>{{$m := $n}}{comment}</compensationHandler><empty/></scope>
            <scope><targets><target linkName="a"/></targets><compensationHandler>{{$n := 1}}</compensationHandler><empty/></scope>
            <empty>{writer}</empty></flow><throw faultName="s:oops"/></sequence></scope>"#
        ))
    };
    let source = r#"<sources><source linkName="a"/></sources>"#;
    flow([source, ""], "");
    flow(["", source], "<!-- error uninitialized-variable -->");
}

#[test]
fn a_completion_condition_that_only_a_partners_fault_spoils_is_no_error() {
    check_after_start(
        r#"<forEach counterName="i" parallel="yes"><!-- warning completion-condition-failure -->
        <startCounterValue>1</startCounterValue><finalCounterValue>2</finalCounterValue>
        <completionCondition><branches successfulBranchesOnly="yes">2</branches></completionCondition>
        <scope><faultHandlers><catch faultName="s:soldOut"><empty/></catch></faultHandlers><CALL/></scope></forEach>"#,
    );
}
