//! What vendors' extensions and missing files leave open is no error.

use super::*;

const ORACLE: &str = r#"xmlns:x="http://schemas.oracle.com/bpel/extension""#;
const IBM: &str = r#"xmlns:x="http://www.ibm.com/xmlns/prod/websphere/business-process/6.0.0/""#;

#[test]
fn a_message_of_unknown_type_may_have_no_parts() {
    let scope =
        |body| format!(r#"<scope><variables><variable name="v" messageType="xsd:lost"/></variables>{body}</scope>"#);
    check_after_start(&scope(
        r#"<invoke supplier="quote" inputVariable="v" outputVariable="quote"/><!-- warning uninitialized-variable -->"#,
    ));
    check_after_start(&scope("{$n := $v.part}<!-- error uninitialized-variable -->"));
}

#[test]
fn a_sub_process_may_reply_on_a_link_that_it_is_passed() {
    for (link, severity) in [("client", "warning"), ("supplier", "error")] {
        check(&format!(
            r#"<sequence {ORACLE}><START/><!-- {severity} missing-reply -->
            <x:call target="Other"><x:param name="a" partnerLink="{link}"/></x:call></sequence>"#
        ));
    }
}

#[test]
fn conversation_ids_excuse_a_conflict() {
    let receive = |id| {
        format!(
            r#"<sequence><receive client="order" x:conversationId="{id}"><USE Order/></receive><ANSWER/></sequence>"#
        )
    };
    let (tree, _) =
        load(&format!("<sequence {ORACLE}><START/><ANSWER/><flow>{}{}</flow></sequence>", receive(1), receive(2)));
    let findings = process(&tree, &options(true)).findings;
    let conflict = findings.iter().find(|finding| finding.code.to_string() == "conflicting-receive").unwrap();
    assert_eq!(conflict.severity, Severity::Warning);
    assert!(conflict.grounds.concat().contains("conversationId"));
}

#[test]
fn a_replay_is_no_fault_and_fills_its_scopes_variables() {
    for replay in [r#"<throw faultName="x:replay"/>"#, r#"<x:replay scope="S"/>"#] {
        check_after_start(&format!(
            r#"<scope name="S" {ORACLE}><faultHandlers><catchAll>{replay}</catchAll></faultHandlers><CALL/></scope>
            <assign><copy><from variable="quote"/><to variable="note"/></copy></assign>"#
        ));
    }
}

#[test]
fn otherwise_is_true_when_the_other_links_are_false() {
    check(&format!(
        r#"<sequence {IBM}><START/><flow suppressJoinFailure="yes"><links><link name="a"/><link name="b"/></links>
        <empty><sources><source linkName="b"><transitionCondition><x:otherwise/></transitionCondition></source>
          <source linkName="a"><transitionCondition>s:unknown()</transitionCondition></source></sources></empty>
        <sequence><targets><target linkName="a"/></targets><ANSWER/></sequence>
        <sequence><targets><target linkName="b"/></targets><ANSWER/></sequence></flow></sequence>"#
    ));
}

#[test]
fn a_vendors_element_in_a_source_leaves_the_link_open() {
    check_after_start(&format!(
        r#"<flow {IBM}><links><link name="a"/></links>
        <empty><sources><source linkName="a"><x:faultSource/></source></sources></empty>
        <empty><targets><target linkName="a"/></targets></empty><!-- warning join-failure --></flow>"#
    ));
}

#[test]
fn a_test_for_null_in_java_knows_whether_the_variable_is_set() {
    let when = |test: &str, then: &str| {
        format!(r#"<if {IBM}><condition><x:javaCode>return {test};</x:javaCode></condition>{then}</if>"#)
    };
    let perhaps_call = when("order.isLarge()", "<CALL/>");
    let read = "{$note.body := $quote.body}";
    check_after_start(&format!("{perhaps_call}{}", when("quote != null &amp;&amp; quote.isLow()", read)));
    check_after_start(&format!("{perhaps_call}{}{read}", when("quote == null", "<CALL/>")));
    check_after_start(&format!("{perhaps_call}{}<!-- error uninitialized-variable -->", when("quote == null", read)));
    let snippet =
        format!(r#"<invoke {IBM} partnerLink="null" operation="null"><x:script>quote = find();</x:script></invoke>"#);
    check_after_start(&format!("{snippet}{}", when("quote == null", "<CALL/>")));
}

#[test]
fn a_skip_condition_that_always_holds_is_a_note_only_where_it_is_meant_as_a_switch() {
    let skipped = |condition: &str, severity: &str| {
        check_after_start(&format!(
            r#"{{$n := 0}}<empty xmlns:bpelx="http://schemas.oracle.com/bpel/extension"><!-- {severity} dead-activity -->
            <bpelx:skipCondition>{condition}</bpelx:skipCondition></empty>"#
        ))
    };
    skipped("true()", "note");
    skipped("$n = 0 or 1 = 0", "warning");
    skipped("$order.body/s:qty > 1 or 1 = 1", "note");
    assert!(skipped("$n = 0", "warning").findings[0].message.ends_with("its `skipCondition` always holds"));
}

#[test]
fn a_skip_condition_is_not_blamed_for_what_a_link_does() {
    let outcome = check_after_start(&format!(
        r#"<flow suppressJoinFailure="yes"><links><link name="l"/></links>
        <empty><sources><source linkName="l"><transitionCondition>false()</transitionCondition></source></sources></empty>
        <empty {ORACLE}><!-- warning dead-activity --><targets><target linkName="l"/></targets>
        <x:skipCondition>$order.body/s:qty > 1</x:skipCondition></empty></flow>"#
    ));
    assert!(outcome.findings[0].message.ends_with("left waiting for a link"));
}
