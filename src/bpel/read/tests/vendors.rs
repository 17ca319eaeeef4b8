use super::*;

const ORACLE: &str = r#"xmlns:x="http://schemas.oracle.com/bpel/extension""#;
const IBM: &str = r#"xmlns:x="http://www.ibm.com/xmlns/prod/websphere/business-process/6.0.0/""#;
const DRAFT: &str = "http://schemas.xmlsoap.org/ws/2004/03/business-process/";
const UNKNOWN: &str = r#"xmlns:x="urn:acme""#;

#[test]
fn oracles_assign_operations_alter_their_targets() {
    let outcome = in_dialect(
        V20,
        ORACLE,
        r#"<assign><x:annotation/>
             <x:append><x:from variable="count"/><x:to variable="item" query="*"/></x:append>
             <extensionAssignOperation><x:insertAfter><x:from>1</x:from><x:to>$order.item/*</x:to></x:insertAfter>
               </extensionAssignOperation>
             <x:remove><x:target variable="bill" part="id" query="b"/></x:remove></assign>"#,
    );
    assert_eq!(shapes(outcome.clean()), "assign(alter:item/* alter:order.item alter:bill.id)");
}

#[test]
fn embedded_java_writes_what_it_sets_or_else_what_it_mentions() {
    let outcome = in_dialect(
        V11,
        ORACLE,
        r#"<x:exec name="bill">setVariableData("count", getVariableData("order"));</x:exec>
           <x:exec>String name = "item"; setVariableData(name, 1);</x:exec>
           <x:exec>((Element) getVariableData("order", "item")).setTextContent("a");</x:exec>"#,
    );
    assert_eq!(shapes(outcome.clean()), "opaque(count) opaque(item) opaque(order item)");
}

#[test]
fn flow_n_is_a_parallel_loop_with_its_own_index() {
    let outcome =
        in_dialect(V11, ORACLE, r#"<x:flowN N="3" indexVariable="count"><sequence><empty/></sequence></x:flowN>"#);
    assert_eq!(shapes(outcome.clean()), "foreach(implied[count](sequence(empty)))");
    let ActivityKind::ForEach(each) = &rest(outcome.tree())[0].kind else { panic!() };
    assert_eq!(
        (each.parallel, &each.first.syntax, &each.last.syntax),
        (true, &Some(Expr::Number(1.0)), &Some(Expr::Number(3.0)))
    );
}

fn with_subprocess(body: &str, activities: &str) -> Outcome {
    let subprocess = format!(
        r#"<x:inlineSubProcess name="Sub"><variables><variable name="shared" type="xsd:int"/>
           <variable name="own" type="xsd:int"/></variables>{body}</x:inlineSubProcess>"#
    );
    load(&process_in(
        V20,
        ORACLE,
        &format!("{IMPORT}{subprocess}{DECLARATIONS}<sequence>{START}{activities}</sequence>"),
    ))
}

#[test]
fn a_subprocess_is_read_in_at_each_call() {
    let call = r#"<extensionActivity><x:call target="Sub"><x:param name="shared" variable="count" copyByValue="no"/>
        <x:param name="own" variable="count" copyByValue="yes"/></x:call></extensionActivity>"#;
    let outcome =
        with_subprocess(r#"<assign><copy><from>$own</from><to variable="shared"/></copy></assign>"#, &call.repeat(2));
    let once = "sequence(implied[shared own](assign(copy:count)))";
    assert_eq!(shapes(outcome.clean()), format!("{once} {once}"));
    assert!(outcome.tree().variables.iter().all(|variable| variable.initialiser.is_some() == (variable.name == "own")));
}

#[test]
fn a_recursive_call_and_one_to_another_file_are_opaque() {
    let call = |target| {
        format!(
            r#"<extensionActivity><x:call target="{target}"><x:param name="p" variable="item"/></x:call></extensionActivity>"#
        )
    };
    let outcome = with_subprocess(&call("Sub"), &(call("Sub") + &call("s:Elsewhere")));
    assert_eq!(outcome.codes(), ["Note unknown-extension"; 2]);
    assert_eq!(
        shapes(outcome.tree()),
        "sequence(implied[shared own](opaque(order bill item count shared own))) opaque(item)"
    );
}

#[test]
fn calls_that_multiply_stop_at_a_bound() {
    let call = |level: usize| format!(r#"<x:call target="S{level}"/>"#);
    let level = |at: usize| {
        format!(
            r#"<x:inlineSubProcess name="S{at}"><sequence>{}</sequence></x:inlineSubProcess>"#,
            call(at + 1).repeat(10)
        )
    };
    let levels: String = (0..30).map(level).collect();
    let outcome = load(&process_in(
        V20,
        ORACLE,
        &format!("{IMPORT}{levels}{DECLARATIONS}<sequence>{START}{}</sequence>", call(0)),
    ));
    assert!(outcome.tree().root.all_activities().len() < 40_000);
}

#[test]
fn oracles_events_headers_timeouts_and_skip_conditions() {
    let outcome = in_dialect(
        V20,
        ORACLE,
        r#"<receive x:eventName="s:Sold" variable="item" x:headerVariable="bill" x:skipCondition="$count = 1">
             <x:fromProperties><x:fromProperty name="jca.file" variable="count"/></x:fromProperties></receive>
           <receive partnerLink="client" operation="ping"><x:for>'PT1M'</x:for></receive>
           <extensionActivity><x:receiveSignal label="done"/></extensionActivity>"#,
    );
    let process = outcome.clean();
    assert_eq!(shapes(process), "receive pick(empty throw) waits()");
    let event = rest(process)[0];
    let inbound = event.awaited()[0];
    assert_eq!((inbound.channel.partner_link, inbound.channel.operation.as_str()), (None, "s:Sold"));
    assert_eq!(names(process, &inbound.also_writes), "bill count");
    assert_eq!(event.skip_condition.as_ref().unwrap().text, "$count = 1");
}

#[test]
fn ibms_parameters_snippets_and_tasks() {
    let outcome = in_dialect(
        DRAFT,
        IBM,
        r#"<invoke partnerLink="supplier" operation="cancel"><x:input><x:parameter name="p" variable="item"/></x:input></invoke>
           <invoke partnerLink="null" operation="null"><x:script><x:javaCode>count = 1; getBill();</x:javaCode></x:script></invoke>
           <invoke partnerLink="null" operation="approve"><x:task name="t"/>
             <x:output><x:parameter name="p" variable="item"/></x:output></invoke>
           <while><condition><x:false/></condition><empty/></while>"#,
    );
    let process = outcome.clean();
    assert_eq!(shapes(process), "invoke opaque(bill count) waits(item) while(empty)");
    let ActivityKind::Invoke(Invoke { input: Payload::Parts(parts), .. }) = &rest(process)[0].kind else { panic!() };
    assert_eq!(parts, &[("p".to_owned(), VariableId(2))]);
    assert_eq!(condition(rest(process)[3]).text, "false()");
}

#[test]
fn a_human_task_waits_and_writes_its_output() {
    let outcome = in_dialect(
        V20,
        r#"xmlns:x="http://docs.oasis-open.org/ns/bpel4people/bpel4people/200803""#,
        r#"<extensionActivity><x:peopleActivity inputVariable="order" outputVariable="bill"><x:remoteTask/></x:peopleActivity></extensionActivity>"#,
    );
    assert_eq!(shapes(outcome.clean()), "waits(bill)");
}

#[test]
fn activebpels_break_and_continue() {
    let outcome = in_dialect(
        V20,
        r#"xmlns:x="http://www.activebpel.org/2006/09/bpel/extension/activity""#,
        "<while><condition>true()</condition><sequence><x:break/><extensionActivity><x:continue/></extensionActivity></sequence></while>",
    );
    assert_eq!(shapes(outcome.clean()), "while(sequence(break continue))");
}

#[test]
fn openesbs_trace_and_editor_are_skipped_with_what_they_hold() {
    let outcome = in_dialect(
        V20,
        r#"xmlns:x="http://www.sun.com/wsbpel/2.0/process/executable/SUNExtension/Trace""#,
        r#"<x:trace><x:log><from variable="ghost"/></x:log></x:trace>
           <assign><copy><from>$count<x:editor/></from><to variable="order" x:nmProperty="a.b"/></copy></assign>"#,
    );
    assert_eq!(shapes(outcome.clean()), "assign(copy:Unknown)");
}

#[test]
fn odes_external_variables_and_undeclared_exchanges() {
    let outcome = in_dialect(
        V20,
        r#"xmlns:x="http://ode.apache.org/externalVariables""#,
        r#"<scope><variables><variable name="row" element="s:item" x:id="rows" x:relates-to="count"/></variables><sequence>
             <reply partnerLink="client" operation="buy" variable="bill"/>
             <receive partnerLink="client" operation="buy" variable="order" messageExchange="m"/>
             <reply partnerLink="client" operation="buy" variable="bill" messageExchange="m"/></sequence></scope>"#,
    );
    outcome.only("Warning SA00061");
    assert!(outcome.tree().variables[3..].iter().all(|variable| variable.external));
    assert_eq!(outcome.tree().root.message_exchanges, [ExchangeId(0)]);
}

#[test]
fn an_unknown_extension_gets_a_note_and_may_write_what_it_names() {
    let outcome =
        in_dialect(V20, UNKNOWN, r#"<extensionActivity><x:fetch into="item">$bill.sum</x:fetch></extensionActivity>"#);
    assert!(outcome.only("Note unknown-extension").message.ends_with("to write `bill`, `item`"));
    assert_eq!(shapes(outcome.tree()), "opaque(bill item)");
}

#[test]
fn an_unknown_assign_operation_that_names_nothing_may_write_anything() {
    let outcome =
        in_dialect(V20, UNKNOWN, "<assign><extensionAssignOperation><x:fill/></extensionAssignOperation></assign>");
    assert_eq!(shapes(outcome.tree()), "assign(alter:order alter:bill alter:item alter:count)");
}

#[test]
fn activities_in_an_unknown_extension_are_kept() {
    let outcome = in_dialect(V20, UNKNOWN, "<x:retry><exit/></x:retry><x:graph><empty/><exit/></x:graph>");
    assert_eq!(shapes(outcome.tree()), "sequence(opaque() exit) sequence(opaque() repeatuntil(if(empty exit)))");
}

#[test]
fn an_unknown_child_of_an_activity_may_give_values() {
    let outcome = in_dialect(
        V20,
        UNKNOWN,
        r#"<invoke partnerLink="supplier" operation="ping"><x:status into="count"/></invoke>"#,
    );
    outcome.only("Note unknown-extension");
    let external: Vec<bool> = outcome.tree().variables.iter().map(|variable| variable.external).collect();
    assert_eq!(external, [false, false, false, true]);
}

#[test]
fn vendors_habits_get_no_finding() {
    for activity in [
        "<wait><x:timeout/></wait>",
        r#"<pick><onMessage partnerLink="client" operation="cancel" variable="order"><empty/></onMessage>
             <onAlarm><x:timeout/><empty/></onAlarm></pick>"#,
        r#"<assign><copy><from>x:parse($count)</from><to variable="order"/></copy></assign>"#,
        r#"<assign><copy><from expressionLanguage="js">process.count</from><to variable="item"/></copy></assign>"#,
        r#"<scope><eventHandlers><onEvent partnerLink="client" operation="cancel">
             <x:output><x:parameter name="item" variable="own"/></x:output>
             <scope><assign><copy><from variable="own"/><to variable="item"/></copy></assign></scope>
           </onEvent></eventHandlers><empty/></scope>"#,
    ] {
        assert_eq!(in_dialect(V20, IBM, activity).codes(), [""; 0], "{activity}");
    }
}

#[test]
fn an_empty_branch_keeps_its_tag() {
    let outcome = in_dialect(V11, ORACLE, r#"<switch><case condition="true()"><empty/></case><otherwise/></switch>"#);
    assert_eq!(outcome.tree().root.all_activities().last().unwrap().tag, "otherwise");
}

#[test]
fn a_path_without_a_variable_is_quoted_as_written() {
    let outcome =
        in_dialect(V20, "", r#"<assign><copy><from>count(/s:a/s:b)</from><to variable="count"/></copy></assign>"#);
    assert_eq!(outcome.only("Error SA00027").message, "the path `/s:a/s:b` starts from no variable");
}

#[test]
fn code_can_fault_and_a_checkpoint_is_no_empty() {
    let outcome =
        in_dialect(V11, ORACLE, "<x:exec>run();</x:exec><x:js>run();</x:js><x:checkpoint/><x:dehydrate/><empty/>");
    let marks = |activity: &&Activity| match &activity.kind {
        ActivityKind::Opaque(opaque) => (opaque.can_fault, opaque.is_checkpoint),
        _ => (false, false),
    };
    let found: Vec<_> = rest(outcome.clean()).iter().map(marks).collect();
    assert_eq!(found, [(true, false), (true, false), (false, true), (false, true), (false, false)]);
}

#[test]
fn a_test_for_null_in_java_asks_whether_the_variable_is_set() {
    let code = "<x:javaCode>return bill != null;</x:javaCode>";
    let outcome = in_dialect(V20, IBM, &format!("<while><condition>{code}</condition><empty/></while>"));
    let condition = condition(rest(outcome.clean())[0]);
    assert_eq!(condition.syntax, Some(Expr::Call(crate::source::QName::new("", IS_SET), vec![variable("bill")])));
    assert!(condition.referent("bill").is_some());
}
