//! What a composite says about a process: settings, bindings, fault policies and Mediators.

use super::*;
use crate::bpel::PolicyOutcome::*;
use crate::bpel::*;
use crate::source::QName;

const CALL: &str = r#"<invoke partnerLink="supplier" operation="ping"/>"#;
const ADAPTER: &str = r#"<reference name="mill"><binding.jca config="mill.jca"/>
    <interface.wsdl interface="urn:shop#wsdl.interface(shopPT)"/></reference>"#;

fn wire(source: &str, target: &str) -> String {
    format!("<wire><source.uri>{source}</source.uri><target.uri>{target}</target.uri></wire>")
}

fn composite(in_component: &str, rest: &str) -> Project {
    let component =
        format!(r#"<component name="Shop"><implementation.bpel src="shop.bpel"/>{in_component}</component>"#);
    Project::shop(&after_start(CALL))
        .with("composite.xml", format!(r#"<composite name="C">{component}{rest}</composite>"#))
}

fn with_adapter(in_component: &str, rest: &str) -> Project {
    composite(in_component, &format!("{ADAPTER}{}{rest}", wire("Shop/supplier", "mill")))
}

fn property(name: &str, value: &str) -> String {
    format!("<property name='{name}'>\n {value} </property>")
}

fn supplier(outcome: &Outcome) -> &LinkFacts {
    &outcome.tree().deployment.links[&PartnerLinkId(1)]
}

#[test]
fn the_composite_overrides_the_settings_of_the_component_type() {
    let defaults =
        property("bpel.config.transaction", "requiresNew") + &property("bpel.config.oneWayDeliveryPolicy", "sync");
    let project = with_adapter(&property("bpel.config.transaction", "required"), "")
        .with("shop.componentType", format!("<componentType>{defaults}</componentType>"));
    let outcome = project.load("shop.bpel");
    let facts = &outcome.clean().deployment;
    let (transaction, delivery) = (facts.transaction.unwrap(), facts.one_way_delivery.unwrap());
    assert_eq!((transaction.value, delivery.value), (Transaction::Required, Delivery::Synchronous));
    let files = [transaction.span, delivery.span].map(|span| outcome.loader.sources().get(span.file).name().to_owned());
    assert_eq!(files, ["composite.xml", "shop.componentType"]);
}

#[test]
fn a_setting_that_the_engine_does_not_know_is_reported() {
    let outcome = with_adapter(&property("bpel.config.transaction", "always"), "").load("shop.bpel");
    assert_eq!(outcome.underlined(outcome.only("Warning invalid-deployment")), "always");
    assert_eq!(outcome.tree().deployment.transaction, None);
}

#[test]
fn a_suitcase_has_the_same_settings_in_other_words() {
    let settings = property("transaction", "participate") + &property("deliveryPersistPolicy", "off.immediate");
    let suitcase = format!(
        r#"<BPELSuitcase><BPELProcess id="Shop" src="shop.bpel"><configurations>{settings}</configurations>
        <partnerLinkBinding name="supplier">{}</partnerLinkBinding></BPELProcess></BPELSuitcase>"#,
        property("wsdlLocation", "shop.wsdl")
    );
    let binding = r#"<binding name="b"><binding xmlns="http://xmlns.oracle.com/pcbpel/wsdl/jca/"/></binding>"#;
    let outcome =
        Project::shop(&after_start(CALL)).with("shop.wsdl", wsdl(binding)).with("bpel.xml", suitcase).load("shop.bpel");
    let facts = &outcome.clean().deployment;
    assert_eq!(facts.transaction.unwrap().value, Transaction::Required);
    assert_eq!(facts.one_way_delivery.unwrap().value, Delivery::Synchronous);
    assert_eq!(supplier(&outcome).binding, Binding::Adapter);
}

#[test]
fn a_link_is_bound_as_the_end_of_its_wire() {
    for (kind, binding) in
        [("jca", Binding::Adapter), ("ws", Binding::WebService), ("rest", Binding::Rest), ("new", Binding::Unknown)]
    {
        let rest = format!(r#"<reference name="mill"><binding.{kind}/></reference>{}"#, wire("Shop/supplier", "mill"));
        assert_eq!(supplier(&composite("", &rest).load("shop.bpel")).binding, binding);
    }
    let rest = format!(r#"<component name="Task"/>{}"#, wire("Shop/supplier", "Task/service"));
    assert_eq!(supplier(&composite("", &rest).load("shop.bpel")).binding, Binding::Component);
}

/// Each rule is a fault's name, a test and an action.
fn policy(id: &str, rules: &[[&str; 3]]) -> String {
    const ACTIONS: &str = r#"<Action id="abort"><abort/></Action><Action id="rethrow"><rethrowFault/></Action>
        <Action id="replay"><replayScope/></Action><Action id="human"><humanIntervention/></Action>
        <Action id="retry"><retry><retryCount>3</retryCount></retry></Action>
        <Action id="again"><retry><retryFailureAction ref="java"/></retry></Action>
        <Action id="java"><javaAction defaultAction="abort"><returnValue value="A" ref="again"/>
          <returnValue value="B" ref="rethrow"/></javaAction></Action>"#;
    let rule = |[fault, test, action]: &[&str; 3]| {
        format!(
            r#"<faultName name="{fault}"><condition><test>{test}</test><action ref="{action}"/></condition></faultName>"#
        )
    };
    let rules: String = rules.iter().map(rule).collect();
    format!(
        r#"<faultPolicy id="{id}" xmlns:s="urn:shop"><Conditions>{rules}</Conditions><Actions>{ACTIONS}</Actions></faultPolicy>"#
    )
}

fn with_policies(bindings: &str, policies: &str) -> Project {
    with_adapter("", "")
        .with("fault-bindings.xml", format!("<faultPolicyBindings>{bindings}</faultPolicyBindings>"))
        .with("fault-policies.xml", format!("<faultPolicies>{policies}</faultPolicies>"))
}

fn outcomes(outcome: &Outcome, fault: &str) -> Vec<PolicyOutcome> {
    Vec::from_iter(supplier(outcome).policy.outcomes(Some(&QName::new("urn:shop", fault))))
}

const FOR_ALL: &str = r#"<composite faultPolicy="all"/>"#;

#[test]
fn a_policy_is_followed_to_its_final_outcomes() {
    let rules = [["", "", "human"], ["s:a", "", "retry"], ["s:b", "", "again"], ["s:c", "$fault.code = 1", "replay"]];
    let outcome = with_policies(FOR_ALL, &policy("all", &rules)).load("shop.bpel");
    outcome.clean();
    assert_eq!(outcomes(&outcome, "a"), [Suspended, Recovered]);
    assert_eq!(outcomes(&outcome, "b"), [Rethrown, InstanceEnds, Recovered]);
    assert_eq!(outcomes(&outcome, "c"), [Suspended, ScopeReplayed]);
    assert_eq!(outcomes(&outcome, "d"), [Suspended]);
}

#[test]
fn the_reference_is_asked_before_the_component_and_the_composite() {
    let policies = policy("all", &[["s:a", "", "abort"], ["s:b", "", "abort"], ["s:c", "", "abort"]])
        + &policy("component", &[["s:a", "", "human"], ["s:b", "", "human"]])
        + &policy("reference", &[["s:a", "", "replay"]]);
    for reference in ["<name>mill</name>", "<portType>s:shopPT</portType>"] {
        let bindings = format!(
            r#"{FOR_ALL}<component faultPolicy="component"><name>Shop</name></component>
            <reference faultPolicy="all"><portType>s:other</portType></reference><reference faultPolicy="reference">{reference}</reference>"#
        );
        let outcome = with_policies(&bindings, &policies).load("shop.bpel");
        let found = ["a", "b", "c", "d"].map(|fault| outcomes(&outcome, fault));
        assert_eq!(found, [[ScopeReplayed], [Suspended], [InstanceEnds], [Rethrown]]);
    }
}

#[test]
fn policies_may_lie_among_the_shared_files() {
    let named = property("oracle.composite.faultPolicyFile", "oramds:/apps/faults/p.xml")
        + &property("oracle.composite.faultBindingFile", "oramds:/apps/faults/b.xml");
    let project = with_adapter("", &named)
        .with("mds/faults/b.xml", format!("<faultPolicyBindings>{FOR_ALL}</faultPolicyBindings>"));
    let outcome = project.load("shop.bpel");
    assert_eq!(outcome.underlined(outcome.only("Warning invalid-deployment")), "oramds:/apps/faults/p.xml");
    let outcome = project.with("mds/faults/p.xml", policy("all", &[["", "", "abort"]])).load("shop.bpel");
    assert_eq!((outcome.codes().len(), outcomes(&outcome, "a")), (0, vec![InstanceEnds]));
}

#[test]
fn a_faulty_policy_is_one_warning_and_the_process_is_still_read() {
    for (policies, underlined, expected) in [
        (policy("all", &[["s:a", "", "retri"], ["s:b", "", "retri"]]), r#"ref="retri""#, vec![Rethrown, Suspended]),
        (policy("other", &[["s:a", "", "abort"]]), r#"faultPolicy="all""#, vec![Rethrown]),
        ("<open>".to_owned(), "<", vec![Rethrown]),
    ] {
        let outcome = with_policies(FOR_ALL, &policies).load("shop.bpel");
        assert_eq!(outcome.underlined(outcome.only("Warning invalid-deployment")), underlined);
        assert_eq!(outcomes(&outcome, "a"), expected);
    }
}

#[test]
fn a_policy_that_is_bound_to_an_absent_part_is_reported() {
    let bindings = r#"<reference faultPolicy="all"><name>mil</name></reference>"#;
    let outcome = with_policies(bindings, &policy("all", &[["", "", "abort"]])).load("shop.bpel");
    assert_eq!(outcome.underlined(outcome.only("Warning invalid-deployment")), "mil");
    assert_eq!(outcomes(&outcome, "a"), [Rethrown]);
}

fn plan(operation: &str, cases: &str) -> String {
    format!(r#"<Mediator><operation name="{operation}"><switch>{cases}</switch></operation></Mediator>"#)
}

/// The shop calls `Gate`, which is wired to `Hall` and to an adapter. `Hall` is wired to the shop and back to `Gate`.
fn mediated(gate: &str, hall: &str) -> Outcome {
    let mediators = ["Gate", "Hall"]
        .map(|name| format!(r#"<component name="{name}"><implementation.mediator src="{name}.mplan"/></component>"#));
    let wires = [
        wire("Shop/supplier", "Gate/Gate"),
        wire("Gate/hall", "Hall/Hall"),
        wire("Gate/log", "mill"),
        wire("Hall/shop", "Shop/client"),
        wire("Hall/gate", "Gate/Gate"),
    ];
    let project = composite("", &format!("{ADAPTER}{}{}", mediators.concat(), wires.concat()));
    project.with("Gate.mplan", plan("ping", gate)).with("Hall.mplan", hall).load("shop.bpel")
}

const TO_HALL: &str = r#"<case executionType="direct"><action><transform/><invoke reference="hall" operation="pass">
    <onReply><reply/></onReply><onCallback operation="done"><callback operation="pay"/></onCallback></invoke></action></case>"#;

#[test]
fn a_call_is_followed_through_a_chain_of_mediators() {
    let to_log = r#"<case executionType="queued"><action><transform><part name="$out.a" function="xslt(a.xsl, $in.a)"/></transform>
        <invoke reference="log" operation="write"/></action></case>"#;
    let to_shop = r#"<case executionType="sequential"><condition expression="$in.a = 1"/><action>
        <assign><copy target="$out.a" expression="$in.a"/></assign><invoke reference="shop" operation="buy">
        <onReply><reply/></onReply><onCallback operation="sold"><callback operation="done"/></onCallback></invoke></action></case>"#;
    let outcome = mediated(&format!("{TO_HALL}{to_log}"), &plan("pass", to_shop));
    let endpoints = &outcome.clean().deployment.endpoints;
    let [shop, log] = &supplier(&outcome).mediation.as_ref().unwrap().routes[..] else { panic!("not two routes") };
    let address = endpoints.iter().find(|end| end.provides).unwrap().address.clone();
    assert_eq!(
        shop.destination,
        Destination::Process { address, partner_link: "client".into(), operation: "buy".into() }
    );
    assert_eq!(shop.callbacks, [MediatedCallback { sent: "sold".into(), delivered: "pay".into() }]);
    assert_eq!((shop.operation.as_str(), &log.destination), ("ping", &Destination::Outside(Binding::Adapter)));
    let manner = |route: &MediatedRoute| [route.is_conditional, route.is_parallel, route.transforms, route.replies];
    assert_eq!((manner(shop), manner(log)), ([true, false, false, true], [false, true, true, false]));
}

#[test]
fn a_broken_plan_or_a_ring_of_mediators_leaves_the_routes_unknown() {
    let ring = plan("pass", r#"<case><action><invoke reference="gate" operation="ping"/></action></case>"#);
    for (hall, codes) in [("<Mediator>", &["Warning invalid-deployment"][..]), (&ring, &[])] {
        let outcome = mediated(TO_HALL, hall);
        assert_eq!(outcome.codes(), codes);
        assert_eq!(supplier(&outcome).mediation, None);
        assert!(outcome.tree().assumptions.iter().any(|assumption| assumption.contains("Mediator `Gate`")));
    }
}

#[test]
fn each_link_uses_the_definitions_of_its_own_wsdl() {
    let registry = |operation: &str, part: &str| {
        let content = format!(
            r#"<message name="form" xmlns:r="urn:registry"><part name="{part}" type="xsd:string"/></message>
            <portType name="PT" xmlns:r="urn:registry"><operation name="{operation}"><input message="r:form"/></operation></portType>
            <p:partnerLinkType name="LT" xmlns:r="urn:registry"><p:role name="desk" portType="r:PT"/></p:partnerLinkType>"#
        );
        wsdl_in("urn:registry", &content)
    };
    let load = |activities: &str| {
        let links =
            ["a", "b"].map(|name| format!(r#"<partnerLink name="{name}" partnerLinkType="r:LT" partnerRole="desk"/>"#));
        let text = after_start(&format!(
            r#"<scope xmlns:r="urn:registry"><partnerLinks>{}</partnerLinks>
            <variables><variable name="form" messageType="r:form"/></variables><sequence>{activities}</sequence></scope>"#,
            links.concat()
        ));
        let ports = ["a", "b"]
            .map(|name| format!(r#"<reference name="{name}" xmlns:ui="urn:ui" ui:wsdlLocation="{name}.wsdl"/>"#));
        let wires = wire("Shop/a", "mill") + &wire("Shop/b", "mill");
        let project = with_adapter(&format!("<componentType>{}</componentType>", ports.concat()), &wires);
        project
            .with("shop.bpel", text)
            .with("a.wsdl", registry("enrol", "x"))
            .with("b.wsdl", registry("strike", "y"))
            .load("shop.bpel")
    };
    let call = |link: &str, operation: &str| {
        format!(r#"<invoke partnerLink="{link}" operation="{operation}" inputVariable="form"/>"#)
    };
    let fill = |part: &str| format!(r#"<assign><copy><from>'a'</from><to>$form.{part}</to></copy></assign>"#);
    load(&(fill("y") + &call("b", "strike"))).clean();
    load(&(fill("x") + &call("a", "enrol") + &fill("y") + &call("b", "strike"))).clean();
    load(&call("b", "enrol")).only("Error SA00010");
    load(&(fill("x") + &call("b", "strike"))).only("Error unresolved-name");
}
