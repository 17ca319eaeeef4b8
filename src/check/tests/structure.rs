//! Links, loops, `forEach`, isolation and time.

use super::{check_after_start, load, options};
use crate::check::examine::judge;
use crate::check::exploration::{Aim, Exploration};
use crate::check::{Ending, Options, process};
use crate::explore::Limits;
use crate::finding::{Code, Severity};
use crate::translate::{Bounds, Deployment, translate};

#[test]
fn a_false_link_fails_the_join_unless_that_is_suppressed() {
    for (suppress, comment) in [("no", "<!-- error join-failure -->"), ("yes", "")] {
        check_after_start(&format!(
            r#"<flow suppressJoinFailure="{suppress}"><links><link name="l"/></links>
            <if><condition>$order.body/s:qty > 1</condition><empty><sources><source linkName="l"/></sources></empty></if>
            <empty><targets><target linkName="l"/></targets></empty></flow> {comment}"#
        ));
    }
}

#[test]
fn a_dead_path_keeps_the_order_of_the_links_along_it() {
    check_after_start(
        r#"<flow><links><link name="a"/><link name="b"/></links>
        <sequence><sources><source linkName="a"/></sources>{$n := 1}</sequence>
        <if><condition>$order.body/s:qty > 1</condition><empty><targets><target linkName="a"/></targets><sources><source linkName="b"/></sources></empty></if>
        <sequence><targets><joinCondition>true()</joinCondition><target linkName="b"/></targets>{$m := $n}</sequence></flow>"#,
    );
}

#[test]
fn links_out_of_a_faulted_scope_turn_false() {
    let outcome = check_after_start(
        r#"<flow suppressJoinFailure="yes"><links><link name="l"/></links>
        <scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers>
        <sequence><CALL/><empty><sources><source linkName="l"/></sources></empty></sequence></scope>
        <sequence><targets><target linkName="l"/></targets>{$m := $quote.body}</sequence></flow>"#,
    );
    assert_eq!(outcome.analysis.endings, [Ending::Completed]);
}

#[test]
fn isolated_scopes_do_not_interleave() {
    let with = |isolated: &str, comment: &str| {
        check_after_start(&format!(
            r#"{{$flag := false()}}<flow><scope isolated="{isolated}"><sequence>{{$flag := true()}}{{$n := 1}}</sequence></scope>
            <scope isolated="{isolated}"><if><condition>$flag</condition>{{$m := $n}}</if></scope></flow> {comment}"#
        ));
    };
    with("yes", "");
    with("no", "<!-- error uninitialized-variable -->");
}

#[test]
fn an_isolated_scope_that_waits_for_another_can_deadlock() {
    let outcome = check_after_start(
        r#"<flow><links><link name="l"/></links>
        <scope isolated="yes"><sequence><targets><target linkName="l"/></targets>{$n := 1}</sequence></scope> <!-- warning deadlock -->
        <scope isolated="yes"><sequence><sources><source linkName="l"/></sources>{$n := 2}</sequence></scope></flow>"#,
    );
    assert_eq!(outcome.analysis.endings, [Ending::Completed, Ending::Stuck]);
}

#[test]
fn a_loop_is_endless_only_if_it_neither_ends_nor_waits() {
    check_after_start(
        "{$n := 0}<while><condition>$n &lt; 3</condition>{$m := $n + 1}</while><empty/> <!-- error endless-loop -->",
    );
    check_after_start(
        "<while><condition>$order.body/s:qty > 0</condition><empty/></while> <!-- error endless-loop -->",
    );
    check_after_start(
        r#"<while><condition>true()</condition><receive client="pay" variable="note"><USE Order/></receive></while>"#,
    );
    check_after_start("<flow><while><condition>true()</condition><empty/></while><exit/><empty/><empty/></flow>");
}

#[test]
fn a_link_behind_an_endless_loop_is_no_deadlock() {
    check_after_start(
        r#"<flow><links><link name="l"/></links><empty><targets><target linkName="l"/></targets></empty>
        <while><sources><source linkName="l"/></sources><condition>true()</condition><empty/></while></flow> <!-- error endless-loop -->"#,
    );
}

#[test]
fn a_loop_may_be_meant_to_end_with_a_selection_failure() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="bpel:selectionFailure"><empty/></catch></faultHandlers>
        <while><condition>true()</condition>{$n := $order.body/s:line[2]}</while></scope><empty/>"#,
    );
}

#[test]
fn a_few_constant_parallel_rounds_are_all_run() {
    check_after_start(
        r#"<forEach counterName="i" parallel="yes"><startCounterValue>1</startCounterValue><finalCounterValue>3</finalCounterValue>
        <scope><if><condition>$i = 3</condition>{$n := 1}</if></scope></forEach>{$m := $n}"#,
    );
}

#[test]
fn a_bound_that_is_tested_elsewhere_is_no_fresh_input() {
    let rounds = |guard: &str, severity: &str| {
        check_after_start(&format!(
            r#"<if><condition>{guard}</condition><forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue>
            <finalCounterValue>$order.body/s:qty</finalCounterValue><scope>
            <invoke supplier="ship" inputVariable="order"><INIT Other/></invoke></scope></forEach></if> <!-- {severity} correlation-violation -->"#
        ));
    };
    rounds("true()", "error");
    rounds("$order.body/s:qty &lt;= 1", "warning");
}

#[test]
fn only_the_outermost_and_first_dead_activity_is_reported() {
    check_after_start("<exit/>\n<sequence> <!-- warning dead-activity -->\n<empty/></sequence>\n<empty/>");
}

#[test]
fn a_flag_from_a_handler_that_the_model_never_runs_kills_nothing() {
    check_after_start(
        r#"{$flag := false()}<scope><faultHandlers><catch faultName="bpel:selectionFailure">{$flag := true()}</catch></faultHandlers>
        {$n := $order.body/s:qty}</scope><if><condition>$flag</condition><exit/></if>"#,
    );
}

fn for_each(parallel: &str, last: &str, branches: &str, body: &str, comment: &str) {
    check_after_start(&format!(
        r#"<forEach counterName="i" parallel="{parallel}"><startCounterValue>1</startCounterValue><finalCounterValue>{last}</finalCounterValue> {comment}
        <completionCondition><branches successfulBranchesOnly="yes">{branches}</branches></completionCondition>
        <scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers>{body}</scope></forEach>"#
    ));
}

#[test]
fn a_completion_condition_counts_successful_rounds() {
    let second_fails = r#"<if><condition>$i = 2</condition><throw faultName="s:oops"/></if>"#;
    for parallel in ["no", "yes"] {
        for_each(parallel, "2", "2", second_fails, "<!-- error completion-condition-failure -->");
        for_each(parallel, "2", "2", "<empty/>", "");
        for_each(parallel, "2", "3", "<empty/>", "<!-- error invalid-branch-condition -->");
        for_each(parallel, "$order.body/s:qty", "2", "<empty/>", "<!-- warning invalid-branch-condition -->");
    }
    for_each("no", "3", "2", second_fails, "");
}

#[test]
fn a_lone_alarm_is_no_guess() {
    check_after_start(
        r#"<flow><links><link name="l"/></links><pick><onMessage client="pay" variable="note"><USE Order/>
        <empty><sources><source linkName="l"/></sources></empty></onMessage><onAlarm><for>'P1D'</for><empty/></onAlarm></pick>
        <empty><targets><target linkName="l"/></targets></empty></flow> <!-- error join-failure -->"#,
    );
}

#[test]
fn a_wide_flow_of_calls_that_may_fault_stays_small() {
    let branch = r#"<scope><partnerLinks><partnerLink name="supplier" partnerLinkType="s:supplyLT" myRole="buyer" partnerRole="supplier"/></partnerLinks>
        <correlationSets><correlationSet name="Other" properties="s:id"/></correlationSets><sequence>
        <invoke supplier="quote" inputVariable="order" outputVariable="quote"><correlations><correlation set="Other" initiate="yes" pattern="response"/></correlations></invoke>
        <receive supplier="shipped" variable="note"><USE Other/></receive></sequence></scope>"#;
    let text = format!(
        "<sequence><START/><scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers><flow>{}</flow></scope><ANSWER/></sequence>",
        branch.repeat(12)
    );
    let analysis = process(&load(&text).0, &options(true)).analysis;
    assert!(analysis.complete && analysis.configurations < 5000, "{}", analysis.configurations);
}

#[test]
fn a_wide_graph_of_calls_that_may_fault_stays_small() {
    let each = |write: &dyn Fn(usize) -> String| (0..9).map(write).collect::<String>();
    let (tree, _) = load(&format!(
        "<sequence><START/><ANSWER/><flow><links>{}</links><sequence><targets>{}</targets><CALL/></sequence>{}<sequence><sources>{}</sources><CALL/></sequence></flow></sequence>",
        each(&|n| format!(r#"<link name="a{n}"/><link name="b{n}"/>"#)),
        each(&|n| format!(r#"<target linkName="b{n}"/>"#)),
        each(&|n| format!(
            r#"<sequence><targets><target linkName="a{n}"/></targets><sources><source linkName="b{n}"/></sources><CALL/></sequence>"#
        )),
        each(&|n| format!(r#"<source linkName="a{n}"/>"#)),
    ));
    let outcome = process(&tree, &options(true));
    assert!(outcome.analysis.complete && outcome.analysis.configurations < 5000, "{}", outcome.analysis.configurations);
    assert_eq!(outcome.findings.iter().filter(|found| found.code == Code::UnhandledFault).count(), 11);
}

#[test]
fn a_limit_makes_the_analysis_incomplete_and_invents_nothing() {
    let (tree, _) = load("<sequence><START/><CALL/><CALL/><ANSWER/></sequence>");
    let outcome = process(&tree, &Options { limits: Limits { max_states: 4, ..Limits::default() }, ..options(true) });
    assert!(!outcome.analysis.complete);
    assert_eq!(Vec::from_iter(outcome.findings.iter().map(|finding| finding.code)), [Code::AnalysisIncomplete]);
    assert!(outcome.findings[0].help.contains("--max-states"));
}

#[test]
fn tight_bounds_make_fewer_states_and_say_so() {
    let handler = |operation: &str| {
        format!(
            r#"<onEvent client="{operation}" variable="e" messageType="s:item"><USE Order/><scope><if><condition>$n &lt; 9</condition>{{$n := $n + 1}}</if></scope></onEvent>"#
        )
    };
    let (tree, _) = load(&format!(
        "<sequence><START/><ANSWER/>{{$n := 0}}<scope><eventHandlers>{}{}</eventHandlers><wait><for>'P1D'</for></wait></scope></sequence>",
        handler("pay"),
        handler("cancel")
    ));
    let [usual, tight] = [Bounds::default(), Bounds::TIGHT].map(|bounds| {
        let deployment = Deployment::alone(&tree, bounds);
        let (translation, options) = (translate(&deployment, Default::default()).ok().unwrap(), options(true));
        judge(&Exploration::new(&deployment, &translation, &options, Aim::Everything)).swap_remove(0).outcome.analysis
    });
    assert!(tight.complete && tight.configurations * 4 < usual.configurations);
    assert_eq!(
        tight.bounds,
        [
            "The event handlers of a scope run one at a time.",
            "Counters are followed for 4 steps, and only by a bound after that.",
            "The outcome of a test of unknown data is not kept for the next test."
        ]
    );
}

#[test]
fn a_net_too_large_for_the_memory_limit_is_not_built() {
    let (tree, _) = load("<sequence><START/><CALL/><ANSWER/></sequence>");
    let outcome =
        process(&tree, &Options { limits: Limits { max_memory: 10_000, ..Limits::default() }, ..options(true) });
    assert!(!outcome.analysis.complete && outcome.findings[0].help.contains("--max-memory"));
}

#[test]
fn a_search_that_outgrows_the_usual_bounds_goes_on_with_tight_ones_and_is_incomplete() {
    let tests: String = (0..16)
        .map(|index| format!("<if><condition>$order.body/s:option{index} = 1</condition><empty/></if>"))
        .collect();
    // An endless loop keeps the runs from being bracketed.
    let endless = "<while><condition>true()</condition><empty/></while>";
    let (tree, _) = load(&format!(
        "<sequence><START/><if><condition>$order.body/s:qty > 1</condition><ANSWER/></if><ANSWER/>{tests}{tests}{endless}</sequence>"
    ));
    let outcome = process(&tree, &Options { may_tighten: true, ..options(true) });
    assert!(!outcome.analysis.complete && outcome.analysis.limit.is_none());
    // The first search knew that the error needs no guess.
    let found = Vec::from_iter(outcome.findings.iter().map(|found| (found.code, found.severity)));
    assert_eq!(
        found,
        [
            (Code::MissingRequest, Severity::Error),
            (Code::EndlessLoop, Severity::Error),
            (Code::BoundsTightened, Severity::Warning)
        ]
    );
}

#[test]
fn a_branch_that_waits_for_a_link_from_a_failing_one_is_no_deadlock() {
    check_after_start(
        r#"<flow suppressJoinFailure="yes"><links><link name="l"/></links><empty/>
        <throw faultName="s:oops"><sources><source linkName="l"/></sources></throw><!-- warning unhandled-fault -->
        <scope><empty><targets><target linkName="l"/></targets></empty></scope></flow>"#,
    );
}

#[test]
fn a_terminated_scope_does_not_hand_its_isolation_to_one_that_is_terminated_with_it() {
    let once = r#"<scope isolated="yes"><if><condition>not($flag)</condition><sequence>
        <invoke supplier="ship" inputVariable="order"><INIT Other/></invoke>{$flag := true()}</sequence></if></scope>"#;
    check_after_start(&format!(
        r#"{{$flag := false()}}<scope><faultHandlers><catch faultName="s:late"><empty/></catch></faultHandlers>
        <flow>{once}{once}<throw faultName="s:late"/></flow></scope>"#
    ));
}
