//! Seeded damage to a process and its WSDL: whatever comes of it is a finding with a valid span, never a panic.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const RICH: &str = r#"<reply partnerLink="client" operation="buy" variable="bill"/>
<flow><links><link name="a"/><link name="b"/></links>
  <scope name="größe" isolated="yes"><sources><source linkName="a"/></sources>
    <messageExchanges><messageExchange name="m"/></messageExchanges>
    <faultHandlers><catch faultName="s:soldOut" faultVariable="why" faultElement="s:item"><rethrow/></catch>
      <catchAll><compensateScope target="call"/></catchAll></faultHandlers>
    <eventHandlers><onEvent partnerLink="client" operation="buy" variable="e" element="s:item" messageExchange="m">
      <correlations><correlation set="byId"/></correlations>
      <scope><reply partnerLink="client" operation="buy" variable="bill" messageExchange="m"/></scope></onEvent></eventHandlers>
    <invoke name="call" partnerLink="supplier" operation="pay"><compensationHandler><empty/></compensationHandler>
      <toParts><toPart part="sum" fromVariable="count"/><toPart part="id" fromVariable="item"/></toParts></invoke></scope>
  <forEach counterName="i" parallel="no"><targets><joinCondition>not($a)</joinCondition><target linkName="a"/></targets>
    <sources><source linkName="b"/></sources>
    <startCounterValue>1</startCounterValue><finalCounterValue>count($item/*[@b = 'é'])</finalCounterValue>
    <scope><assign><copy><from>bpel:getVariableProperty('order', 's:id')</from><to>$bill.id</to></copy>
      <copy><from><literal><s:item>1</s:item></literal></from><to variable="order" part="item"><query>*</query></to></copy>
    </assign></scope></forEach>
  <pick><targets><target linkName="b"/></targets><onMessage partnerLink="client" operation="ping"><exit/></onMessage>
    <onAlarm><for><![CDATA['PT1S']]></for><if><condition>$count &lt; 1</condition><empty/></if></onAlarm></pick></flow>"#;

const DEPLOYMENT: [(&str, &str); 4] = [
    (
        "composite.xml",
        r#"<composite name="C"><component name="Shop"><implementation.bpel src="shop.bpel"/></component>
        <component name="Gate"><implementation.mediator src="Gate.mplan"/></component>
        <wire><source.uri>Shop/supplier</source.uri><target.uri>Gate/in</target.uri></wire>
        <wire><source.uri>Gate/out</source.uri><target.uri>Shop/client</target.uri></wire></composite>"#,
    ),
    (
        "Gate.mplan",
        r#"<Mediator><operation name="pay"><switch><case executionType="direct"><action>
        <invoke reference="out" operation="pay"></invoke></action></case></switch></operation></Mediator>"#,
    ),
    ("fault-bindings.xml", r#"<bindings><component faultPolicy="größe"><name>Shop</name></component></bindings>"#),
    (
        "fault-policies.xml",
        r#"<faultPolicy id="größe"><Conditions><faultName><condition><action ref="a"/></condition></faultName></Conditions>
        <Actions><Action id="a"><retry><retryFailureAction ref="b"/></retry></Action>
        <Action id="b"><javaAction defaultAction="a"/></Action></Actions></faultPolicy>"#,
    ),
];

fn deployed() -> Project {
    DEPLOYMENT.iter().fold(Project::shop(&after_start(RICH)), |project, (name, text)| project.with(name, text))
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

fn assert_survives(process: &[u8], definitions: &[u8]) {
    assert_valid(&Project::new().with("shop.bpel", process).with("shop.wsdl", definitions).load("shop.bpel"));
}

fn assert_valid(outcome: &Outcome) {
    let findings = &outcome.loaded.findings;
    for label in findings.iter().flat_map(|finding| std::iter::once(&finding.place).chain(&finding.related)) {
        assert!(outcome.loader.sources().get(label.span.file).text.get(label.span.start..label.span.end).is_some());
    }
    assert!(outcome.loaded.process.is_some() || outcome.codes().iter().any(|code| code.starts_with("Error")));
}

/// Swaps attribute values and element names with others of the file, so that it stays well-formed for the most part.
fn shuffled(text: &str, edits: &[(Index, Index)]) -> String {
    let mut pieces: Vec<&str> = text.split('"').collect();
    let values = pieces.len() / 2;
    for (one, other) in edits {
        pieces[2 * one.index(values) + 1] = pieces[2 * other.index(values) + 1];
    }
    let text = pieces.join("\"");
    let names: Vec<&str> = text.split("</").skip(1).filter_map(|rest| rest.split('>').next()).collect();
    let Some((one, other)) = edits.get(2).map(|(one, other)| (one.get(&names), other.get(&names))) else { return text };
    [" ", ">", "/"]
        .iter()
        .fold(text.clone(), |text, end| text.replace(&format!("<{one}{end}"), &format!("<{other}{end}")))
        .replace(&format!("</{one}>"), &format!("</{other}>"))
}

fn damaged(text: &str, edits: &[(Index, u8, u8)]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for &(at, kind, byte) in edits {
        let at = at.index(bytes.len() + 1);
        let end = (at + usize::from(byte % 32)).min(bytes.len());
        match kind % 4 {
            0 => bytes.insert(at, byte),
            1 => _ = bytes.drain(at..end),
            2 => _ = bytes.splice(at..at, bytes[at..end].to_vec()),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

#[test]
fn the_undamaged_process_is_clean() {
    load(&after_start(RICH)).clean();
    deployed().load("shop.bpel").clean();
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_bytes(edits in prop::collection::vec(any::<(Index, u8, u8)>(), 1..4), hits_wsdl: bool) {
        let process = format!("<?xml version='1.0' encoding='UTF-8'?><!DOCTYPE p [<!ENTITY e 'é'>]>{}", after_start(RICH));
        let (of_process, of_wsdl) = edits.split_at(if hits_wsdl { 0 } else { edits.len() });
        assert_survives(&damaged(&process, of_process), &damaged(&wsdl(""), of_wsdl));
    }

    #[test]
    fn a_damaged_descriptor_never_stops_the_process(
        (name, text) in prop::sample::select(&DEPLOYMENT[..]),
        swaps in prop::collection::vec(any::<(Index, Index)>(), 0..4),
        edits in prop::collection::vec(any::<(Index, u8, u8)>(), 0..2),
    ) {
        let outcome = deployed().with(name, damaged(&shuffled(text, &swaps), &edits)).load("shop.bpel");
        assert_valid(&outcome);
        assert!(outcome.loaded.process.is_some() && !outcome.codes().iter().any(|code| code.starts_with("Error")));
    }

    #[test]
    fn shuffled_names(edits in prop::collection::vec(any::<(Index, Index)>(), 1..6), namespace in prop::sample::select(vec![V20, V11])) {
        let process = shuffled(&after_start(RICH), &edits).replace(V20, namespace);
        assert_survives(process.as_bytes(), shuffled(&wsdl(""), &edits[..edits.len() / 3]).as_bytes());
    }
}
