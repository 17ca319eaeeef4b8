//! Correlation, requests and replies, and receives that get in each other's way.

use super::{check, check_after_start};
use crate::check::Ending;
use crate::finding::Code;

#[test]
fn a_key_is_followed_through_copies_in_any_spelling() {
    check_after_start(
        r#"<assign><copy><from variable="order" property="s:id"/><to variable="quote" part="body"><query>s:ref</query></to></copy>
        <copy><from>string($quote.body/child::s:ref[1]/text())</from><to>$note.body/*[local-name()='id']</to></copy></assign>
        <invoke supplier="ship" inputVariable="note"><USE Order/></invoke>"#,
    );
}

#[test]
fn engines_own_spellings_of_a_path_name_the_same_field() {
    for (from, to) in [("//s:id", "//s:id"), ("/s:id", "/s:item/s:id"), ("./s:id", "/*/s:id")] {
        check_after_start(&format!(
            r#"{{$note.body/s:id := ''}}<assign><copy><from variable="order" part="body"><query>{from}</query></from>
            <to variable="note" part="body"><query>{to}</query></to></copy></assign>{{$note.body//s:text := 'hello'}}
            <invoke supplier="ship" inputVariable="note"><USE Order/></invoke>"#
        ));
    }
    check_after_start(
        r#"{$note.body/s:id := ''}{$note/body/s:id := $order/body/s:id}<invoke supplier="ship" inputVariable="note"><USE Order/></invoke>"#,
    );
}

#[test]
fn another_field_of_the_same_message_is_not_the_key() {
    let outcome = check_after_start(
        r#"{$note := $order}{$note.body/s:id := $order.body/s:customer}
        <invoke supplier="ship" inputVariable="note"><USE Order/></invoke> <!-- error correlation-violation -->"#,
    );
    let finding = &outcome.findings[0];
    assert!(finding.grounds[0].contains("carries `$order.body/customer`, but the set holds `$order.body/id`"));
    assert_eq!(finding.related.len(), 2);
}

#[test]
fn a_computed_value_or_another_messages_field_is_a_guess_even_as_the_only_way() {
    for value in ["concat($order.body/s:id, '')", "$quote.body/s:id"] {
        let outcome = check_after_start(&format!(
            r#"<CALL/>{{$note.body/s:id := {value}}}
            <invoke supplier="ship" inputVariable="note"><USE Order/></invoke> <!-- warning correlation-violation -->"#
        ));
        assert!(outcome.findings.last().unwrap().witness.last().unwrap().guess);
    }
}

#[test]
fn the_same_computation_on_the_same_values_gives_the_same_key() {
    let key = "concat($order.body/s:shop, '-', $order.body/s:number)";
    for (between, comment) in
        [("", ""), ("{$order.body/s:shop := $order.body/s:branch}", "<!-- warning correlation-violation -->")]
    {
        check_after_start(&format!(
            r#"{{$note.body/s:id := {key}}}<invoke supplier="ship" inputVariable="note"><INIT Other/></invoke>{between}
            {{$quote.body/s:id := {key}}}<invoke supplier="ship" inputVariable="quote"><USE Other/></invoke> {comment}"#
        ));
    }
}

#[test]
fn a_matched_field_equals_the_key() {
    check_after_start(
        r#"<receive client="status" variable="note"><USE Order/></receive>
        <reply client="status" variable="note"><USE Order/></reply>"#,
    );
}

#[test]
fn a_later_round_does_not_bring_the_first_rounds_value() {
    check_after_start(
        r#"<while><condition>true()</condition><sequence><receive client="pay" variable="note"><USE Order/></receive>
        {$quote.body/s:id := $note.body/s:batch}
        <invoke supplier="ship" inputVariable="quote"><correlations><correlation set="Other" initiate="join"/></correlations></invoke> <!-- warning correlation-violation -->
        </sequence></while>"#,
    );
}

#[test]
fn sets_are_initiated_once_and_before_use() {
    check_after_start(
        r#"<invoke supplier="ship" inputVariable="order"><INIT Order/></invoke> <!-- error correlation-violation -->"#,
    );
    check_after_start(
        r#"<receive client="pay" variable="note"><USE Other/></receive> <!-- error correlation-violation -->"#,
    );
}

#[test]
fn a_scopes_own_set_is_fresh_each_round_and_its_link_is_broken() {
    let outcome = check_after_start(
        r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue><finalCounterValue>3</finalCounterValue>
        <scope><correlationSets><correlationSet name="Other" properties="s:id"/></correlationSets>
        <invoke supplier="ship" inputVariable="order"><INIT Other/></invoke></scope></forEach>"#,
    );
    assert_eq!(Vec::from_iter(&outcome.analysis.links.broken["CName"]), ["Other"]);
    assert_eq!(Vec::from_iter(&outcome.analysis.links.kept["CName"]), ["Order"]);
}

#[test]
fn an_assigned_endpoint_relinks_the_port_type() {
    let outcome = check_after_start(
        r#"<invoke supplier="ship" inputVariable="order"/>
        <assign><copy><from>$order.body/s:address</from><to partnerLink="supplier"/></copy></assign>
        <invoke supplier="ask" inputVariable="order" outputVariable="note"/>"#,
    );
    assert_eq!(Vec::from_iter(&outcome.analysis.links.broken["PortType"]), ["supplierPT"]);
    assert_eq!(Vec::from_iter(&outcome.analysis.links.kept["PortType"]), ["shopPT", "supplierPT@supplier"]);
}

#[test]
fn a_mismatch_is_one_finding_a_set_and_a_note_where_an_alarm_ends_the_wait() {
    let outcome = check_after_start(
        r#"<receive client="status" variable="note"><USE Order/></receive> <!-- warning correlation-mismatch -->
        <reply client="status" variable="note"/><receive client="cancel" variable="note"><USE Order/></receive>"#,
    );
    assert_eq!((outcome.findings.len(), outcome.findings[0].related.len()), (1, 2));
    assert_eq!(
        outcome.analysis.endings,
        [Ending::Completed, Ending::Fault { code: Code::CorrelationMismatch, fault: None }]
    );
    let outcome = check_after_start(
        r#"<pick><onMessage client="pay" variable="note"><USE Order/><empty/></onMessage> <!-- note correlation-mismatch -->
        <onAlarm><for>'P1D'</for><empty/></onAlarm></pick>"#,
    );
    assert_eq!(outcome.analysis.endings, [Ending::Completed]);
}

#[test]
fn an_uncorrelated_callback_is_only_a_note() {
    check_after_start(
        r#"<receive client="pay" variable="note"/> <!-- warning uncorrelated-receive -->
        <invoke supplier="ship" inputVariable="order"/>
        <receive supplier="shipped" variable="note"/> <!-- note uncorrelated-receive -->"#,
    );
}

#[test]
fn a_constant_key_collides() {
    check_after_start(
        r#"{$note.body/s:id := concat('run-', 1)}<invoke supplier="ship" inputVariable="note"><INIT Other/></invoke>
        <receive supplier="shipped" variable="note"><USE Other/></receive> <!-- warning key-collision -->"#,
    );
}

#[test]
fn receives_conflict_only_while_both_wait() {
    let pay = r#"<receive client="pay" variable="note"><USE Order/></receive>"#;
    check_after_start(&format!("<flow>{pay}\n{pay}</flow> <!-- error conflicting-receive -->"));
    check_after_start(&format!("{pay}{pay}"));
}

#[test]
fn receives_are_ambiguous_unless_their_keys_differ() {
    let with_key = |field: &str, comment: &str| {
        check_after_start(&format!(
            r#"{{$note.body/s:id := $order.body/s:{field}}}<invoke supplier="ship" inputVariable="note"><INIT Other/></invoke>
            <flow><receive client="pay" variable="note"><USE Order/></receive>
            <receive client="pay" variable="quote"><USE Other/></receive></flow> {comment}"#
        ));
    };
    with_key("id", "<!-- error ambiguous-receive -->");
    with_key("customer", "");
}

#[test]
fn overlapping_events_conflict_only_on_a_shared_exchange() {
    let with_exchange = |exchange: &str, comment: &str| {
        check_after_start(&format!(
            r#"<scope><eventHandlers><onEvent client="status" variable="e" messageType="s:item" {exchange}><USE Order/> {comment}
            <scope><reply client="status" variable="e" {exchange}/></scope></onEvent></eventHandlers><wait><for>'P1D'</for></wait></scope>"#
        ));
    };
    with_exchange(r#"messageExchange="shared""#, "<!-- warning conflicting-request -->");
    with_exchange("", "");
}

#[test]
fn each_request_has_exactly_one_reply() {
    check("<sequence><START/><empty/></sequence> <!-- error missing-reply -->");
    check("<sequence><START/><ANSWER/>\n<ANSWER/></sequence> <!-- error missing-request -->");
    check("<sequence><START/><exit/></sequence>");
}

#[test]
fn a_request_that_a_fault_orphans_is_found_by_the_scope_around() {
    check_after_start(
        r#"<scope><faultHandlers><catch faultName="s:oops"><empty/></catch></faultHandlers>
        <scope><messageExchanges><messageExchange name="own"/></messageExchanges><sequence>
        <receive client="status" variable="note" messageExchange="own"><USE Order/></receive> <!-- error missing-reply -->
        <throw faultName="s:oops"/></sequence></scope></scope>"#,
    );
}

#[test]
fn an_event_between_two_instant_activities_is_a_guess() {
    let with_main = |first: &str, severity: &str| {
        check_after_start(&format!(
            r#"<scope><eventHandlers><onEvent client="cancel" variable="e" messageType="s:item"><USE Order/><scope>
            {{$m := $n}} <!-- {severity} uninitialized-variable -->
            </scope></onEvent></eventHandlers><sequence>{first}{{$n := 1}}<wait><for>'P1D'</for></wait></sequence></scope>"#
        ));
    };
    with_main("<empty/>", "warning");
    with_main("<wait><for>'P1D'</for></wait>", "error");
}

const ORACLE: &str = r#"xmlns:bpelx="http://schemas.oracle.com/bpel/extension""#;

#[test]
fn appending_keeps_a_key_but_replacing_a_list_may_not() {
    for (operation, comment) in [("append", ""), ("copyList", "<!-- warning correlation-violation -->")] {
        check_after_start(&format!(
            r#"<assign {ORACLE}><extensionAssignOperation><bpelx:{operation}><bpelx:from>$order.body/s:line</bpelx:from>
            <bpelx:to>$order.body</bpelx:to></bpelx:{operation}></extensionAssignOperation></assign>
            <invoke supplier="ship" inputVariable="order"><USE Order/></invoke> {comment}"#
        ));
    }
}

#[test]
fn ibms_parameters_are_the_children_of_the_only_part() {
    for (field, comment) in [("id", ""), ("customer", "<!-- error correlation-violation -->")] {
        check_after_start(&format!(
            r#"{{$n := $order.body/s:{field}}}<invoke supplier="ship" xmlns:wpc="http://www.ibm.com/xmlns/prod/websphere/business-process/6.0.0/"> {comment}
            <wpc:input><wpc:parameter name="id" variable="n"/></wpc:input><USE Order/></invoke>"#
        ));
    }
}

#[test]
fn a_mismatch_is_a_note_if_nobody_waits_for_an_answer_or_another_branch_can_end_the_wait() {
    check_after_start(
        r#"<receive client="pay" variable="note"><USE Order/></receive> <!-- note correlation-mismatch -->"#,
    );
    check_after_start(
        r#"<flow><sequence><receive client="status" variable="note"><USE Order/></receive> <!-- note correlation-mismatch -->
        <reply client="status" variable="note"/></sequence><sequence><wait><for>'P1D'</for></wait><exit/></sequence></flow>"#,
    );
}

#[test]
fn event_handlers_conflict_even_where_their_scopes_never_wait() {
    let listening = r#"<scope><eventHandlers><onEvent client="cancel" variable="event" messageType="s:item"><USE Order/><scope><empty/></scope></onEvent></eventHandlers><empty/></scope>"#;
    check_after_start(&format!("<flow>{listening}\n{listening}<!-- warning conflicting-receive --></flow>"));
}

#[test]
fn a_request_that_termination_cuts_off_is_a_note() {
    let (answer, stop) =
        (r#"<reply client="status" variable="order"/>"#, r#"<catch faultName="s:soldOut"><empty/></catch>"#);
    check_after_start(&format!(
        r#"<scope><faultHandlers>{stop}</faultHandlers><eventHandlers>
            <onEvent client="status" variable="event" messageType="s:item"><!-- note missing-reply -->
            <USE Order/><scope><sequence><wait><for>'PT1M'</for></wait>{answer}</sequence></scope></onEvent></eventHandlers><CALL/></scope>"#
    ));
}

#[test]
fn a_set_that_is_yet_to_be_joined_tells_no_two_receives_apart() {
    check_after_start(
        r#"<flow><receive client="pay" variable="note"><USE Order/></receive>
        <receive client="pay" variable="quote"><!-- warning ambiguous-receive --><!-- warning uncorrelated-receive -->
        <correlations><correlation set="Other" initiate="join"/></correlations></receive></flow>"#,
    );
}

#[test]
fn a_request_can_be_cut_off_just_before_its_reply() {
    let answer = r#"<receive client="status" variable="note"><USE Order/></receive><!-- note missing-reply -->
        <reply client="status" variable="order"/>"#;
    check_after_start(&format!(
        r#"<scope><faultHandlers><catchAll><empty/></catchAll></faultHandlers><flow>
        <forEach counterName="i" parallel="yes"><startCounterValue>1</startCounterValue><finalCounterValue>1</finalCounterValue>
        <scope><sequence>{answer}</sequence></scope></forEach><CALL/></flow></scope>"#
    ));
}
