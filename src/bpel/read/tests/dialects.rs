use super::*;
use crate::source::QName;
use crate::wsdl::DataType;

#[test]
fn a_channel_has_its_operation_from_the_role() {
    let outcome = load(&after_start(""));
    let process = outcome.clean();
    let inbound = process.root.body.nested()[0].awaited()[0];
    assert_eq!(process[inbound.channel.partner_link.unwrap()].name, "client");
    assert_eq!(inbound.channel.port_type, Some(QName::new("urn:shop", "shopPT")));
    assert_eq!(inbound.channel.definition.as_ref().unwrap().faults[0].name, QName::new("urn:shop", "soldOut"));
    assert!(inbound.create_instance);
}

#[test]
fn without_wsdl_the_process_still_shows_its_port_type() {
    let text = after_start("").replace("operation=", r#"portType="s:shopPT" operation="#);
    let outcome = Project::new().with("shop.bpel", text).load("shop.bpel");
    outcome.only("Warning missing-import");
    let channel = &outcome.tree().root.body.nested()[0].awaited()[0].channel;
    assert_eq!((channel.port_type.as_ref().unwrap().local.as_str(), channel.operation.as_str()), ("shopPT", "buy"));
    assert!(channel.definition.is_none());
}

#[test]
fn an_invoke_with_handlers_is_a_scope_of_its_name_with_its_links() {
    let outcome = load(&after_start(
        r#"<flow><links><link name="a"/></links>
             <invoke name="call" partnerLink="supplier" operation="ping">
               <sources><source linkName="a"/></sources><catchAll><exit/></catchAll></invoke>
             <empty><targets><target linkName="a"/></targets></empty></flow>"#,
    ));
    assert_eq!(shapes(outcome.clean()), "flow(implied[](invoke exit) empty)");
    let scope = rest(outcome.tree())[0].nested()[0];
    assert_eq!((scope.name.as_deref(), scope.sources.len(), scope.nested()[0].sources.len()), (Some("call"), 1, 0));
}

#[test]
fn settings_are_inherited_until_overridden() {
    let outcome = load(&after_start(
        r#"<scope suppressJoinFailure="yes" exitOnStandardFault="yes">
             <sequence><scope><empty/></scope><empty suppressJoinFailure="no"/></sequence></scope><empty/>"#,
    ));
    let all = outcome.clean().root.all_activities();
    let suppressed: Vec<bool> = all.iter().map(|activity| activity.suppress_join_failure).collect();
    assert_eq!(suppressed, [false, false, true, true, true, true, false, false]);
    let exits: Vec<bool> = outcome.tree().all_scopes().iter().map(|scope| scope.exit_on_standard_fault).collect();
    assert_eq!(exits, [false, true, true]);
}

#[test]
fn the_innermost_declaration_counts() {
    let outcome = load(&after_start(
        r#"<scope><variables><variable name="count" type="xsd:string"/></variables>
             <while><condition>$count</condition><empty/></while></scope>
           <while><condition>$count</condition><empty/></while>"#,
    ));
    let activities = rest(outcome.clean());
    let used = |activity| condition(activity).variables().next().unwrap();
    assert_eq!((used(activities[0].nested()[0]), used(activities[1])), (VariableId(4), VariableId(3)));
}

#[test]
fn events_and_loops_declare_their_variables_in_their_scopes() {
    let outcome = load(&after_start(
        r#"<scope><eventHandlers><onEvent partnerLink="client" operation="pay">
             <fromParts><fromPart part="sum" toVariable="paid"/></fromParts><scope><empty/></scope></onEvent>
           </eventHandlers>
           <forEach counterName="i" parallel="yes"><startCounterValue>1</startCounterValue>
             <finalCounterValue>2</finalCounterValue><scope><empty/></scope></forEach></scope>"#,
    ));
    assert_eq!(shapes(outcome.clean()), "scope[](foreach(scope[i](empty)) scope[paid](empty))");
    let paid = outcome.tree().variables.iter().find(|variable| variable.name == "paid").unwrap();
    assert!(matches!(&paid.data_type, DataType::Schema(name) if name.local == "int"));
}

#[test]
fn an_expression_is_joined_across_comments_and_cdata() {
    let outcome = load(&after_start(
        "<while><condition> $cou<!-- c -->nt <![CDATA[< 3]]> and 1 &lt; 2\r\n</condition><empty/></while>",
    ));
    assert_eq!(condition(rest(outcome.clean())[0]).text, "$count < 3 and 1 < 2");
}

#[test]
fn a_later_xpath_gets_syntax_only_where_it_is_xpath_1() {
    let outcome = in_dialect(
        V20,
        r#"expressionLanguage="urn:oasis:names:tc:wsbpel:2.0:sublang:xpath2.0""#,
        "<while><condition>$count</condition><empty/></while>
         <while><condition>some $x in $bill.sum satisfies $x eq 1</condition><empty/></while>",
    );
    let activities = rest(outcome.clean());
    assert_eq!(condition(activities[0]).syntax, Some(variable("count")));
    let opaque = condition(activities[1]);
    assert_eq!(opaque.syntax, None);
    assert_eq!(
        opaque.names,
        [("bill.sum".to_owned(), Referent::Variable { variable: VariableId(1), part: Some("sum".to_owned()) })]
    );
}

#[test]
fn a_target_that_cannot_be_read_still_writes_its_variable() {
    let outcome = in_dialect(
        V20,
        r#"expressionLanguage="http://www.w3.org/TR/xpath20/""#,
        "<assign><copy><from>1</from><to>$item/*:size</to></copy></assign>",
    );
    assert_eq!(shapes(outcome.clean()), "assign(alter:item copy:Unknown)");
}

#[test]
fn version_1_1_is_read_into_the_same_tree() {
    let outcome = in_dialect(
        V11,
        "",
        r#"<switch><case condition="true()"><terminate/></case><otherwise><wait for="'PT1S'"/></otherwise></switch>
           <assign><copy><from>plain text</from><to variable="order" part="item" query="/s:item/text()"/></copy></assign>
           <scope variableAccessSerializable="yes">
             <faultHandlers><catch faultName="bpel:forcedTermination"><compensate/></catch>
               <catch faultName="s:soldOut" faultVariable="order"><empty/></catch></faultHandlers>
             <eventHandlers><onMessage partnerLink="client" operation="pay" variable="bill"><empty/></onMessage>
               </eventHandlers><empty/></scope>"#,
    );
    let process = outcome.clean();
    assert_eq!(
        shapes(process),
        "if(exit wait) assign(copy:order.item//s:item/text()) scope[](empty empty compensate implied[](empty))"
    );
    assert!(matches!(&first_copy(rest(process)[1]).from, Source::Literal(Literal::Text(text)) if text == "plain text"));
    let scope = rest(process)[2].as_scope().unwrap();
    assert!(scope.isolated && scope.termination.is_some());
    assert_eq!((scope.catches.len(), scope.catches[0].variable), (1, Some(VariableId(0))));
    assert!(matches!(scope.events[0].message.payload, Payload::Variable(VariableId(1))));
}

#[test]
fn the_functions_of_1_1_become_variables() {
    let syntax = |text: &str| {
        let outcome = in_dialect(V11, "", &format!(r#"<while condition="{text}"><empty/></while>"#));
        condition(rest(outcome.clean())[0]).syntax.clone().unwrap()
    };
    let call = |name, arguments| Expr::Call(QName::new("", name), arguments);
    let path = crate::xpath::parse("/a", &|_| None).unwrap().syntax;
    assert_eq!(syntax("bpel:getVariableData('bill', 'sum')"), variable("bill.sum"));
    assert_eq!(syntax("bpel:getVariableData('count')"), variable("count"));
    assert_eq!(
        syntax("bpel:getVariableData('bill', 'sum', '/a')"),
        call("getVariableData", vec![variable("bill.sum"), path.clone()])
    );
    assert_eq!(syntax("bpel:getVariableData('item', '/a')"), call("getVariableData", vec![variable("item"), path]));
    let property = vec![variable("order"), Expr::Text("urn:shop".to_owned()), Expr::Text("id".to_owned())];
    assert_eq!(syntax("bpel:getVariableProperty('order', 's:id')"), call("getVariableProperty", property));
}

#[test]
fn a_join_condition_of_1_1_has_its_links_as_variables() {
    let outcome = in_dialect(
        V11,
        "",
        r#"<flow><links><link name="a"/></links><empty><source linkName="a" transitionCondition="false()"/></empty>
             <empty joinCondition="bpel:getLinkStatus('a')"><target linkName="a"/></empty></flow>"#,
    );
    let branches = rest(outcome.clean())[0].nested();
    assert_eq!(branches[0].sources[0].condition.as_ref().unwrap().text, "false()");
    let join = branches[1].join_condition.as_ref().unwrap();
    assert_eq!((&join.syntax, join.referent("a")), (&Some(variable("a")), Some(&Referent::Link(LinkId(0)))));
}

#[test]
fn version_1_0_is_read_as_1_1() {
    let outcome = load(&process_in(
        "http://schemas.xmlsoap.org/ws/2002/07/business-process/",
        "",
        r#"<partners><partner name="client" serviceLinkType="s:shopLT" myRole="shop"/></partners>
           <containers><container name="order" messageType="s:orderMessage"/></containers>
           <correlationSets><correlationSet name="byId" properties="s:id"/></correlationSets>
           <receive partner="client" operation="cancel" container="order" createInstance="yes">
             <correlations><correlation set="byId" initiation="yes"/></correlations></receive>"#,
    ));
    let inbound = outcome.clean().root.body.awaited()[0];
    assert!(matches!(inbound.payload, Payload::Variable(VariableId(0))) && inbound.channel.definition.is_some());
    assert_eq!((outcome.tree().dialect, inbound.correlations[0].initiate), (Dialect::V11, Initiate::Yes));
}

#[test]
fn the_draft_mixes_both_versions() {
    let outcome = in_dialect(
        "http://schemas.xmlsoap.org/ws/2004/03/business-process/",
        "",
        r#"<if><condition>true()</condition><then><terminate/></then><else><exit/></else></if>
           <switch><case><condition>true()</condition><empty/></case></switch>
           <receive partnerLink="client" operation="cancel" variable="order">
             <correlations><correlation set="byId" initiate="rendezvous"/></correlations></receive>"#,
    );
    assert_eq!(shapes(outcome.clean()), "if(exit exit) if(empty) receive");
    assert_eq!(rest(outcome.tree())[2].awaited()[0].correlations[0].initiate, Initiate::Join);
}

#[test]
fn what_is_opaque_may_write_anything() {
    let outcome = in_dialect(
        &V20.replace("executable", "abstract"),
        "",
        r#"<opaqueActivity/><assign><copy><opaqueFrom/><to variable="count"/></copy></assign>"#,
    );
    assert_eq!(shapes(outcome.clean()), "opaque(order bill item count) assign(copy:count)");
    assert!(matches!(first_copy(rest(outcome.tree())[1]).from, Source::Unknown));
}
