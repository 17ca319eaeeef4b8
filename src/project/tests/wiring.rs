use super::*;

fn ends(descriptor: &str, content: &str) -> Vec<String> {
    let text = after_start("").replace(r#"partnerRole="shop""#, r#"partnerRole="shop" myRole="shop""#);
    let project = Project::shop(&text).with(descriptor, content);
    let outcome = project.load("shop.bpel");
    (outcome.tree().deployment.endpoints)
        .iter()
        .map(|end| {
            format!("{} {} {}", end.partner_link, if end.provides { "provides" } else { "invokes" }, end.address)
        })
        .collect()
}

#[test]
fn ode_wires_by_service_and_port() {
    let deploy = r#"<deploy xmlns:p="urn:process" xmlns:q="urn:other" xmlns:s="urn:shop">
        <process name="q:Shop"><provide partnerLink="client"><service name="s:Wrong" port="p"/></provide></process>
        <process name="p:Shop"><provide partnerLink="client"><service name="s:Shop" port="http"/></provide>
          <invoke partnerLink="supplier"><service name="s:Mill" port="jms"/></invoke></process></deploy>"#;
    assert_eq!(
        ends("deploy.xml", deploy),
        ["client provides {urn:shop}Shop/http", "supplier invokes {urn:shop}Mill/jms"]
    );
}

#[test]
fn a_composite_wires_components_with_their_callbacks() {
    let composite = r#"<composite name="C"><service name="door"><binding.ws port="urn:shop#door"/></service>
        <component name="Shop"><implementation.bpel src="BPEL/shop.bpel"/></component>
        <wire><source.uri>door</source.uri><target.uri>Shop/client</target.uri></wire>
        <wire><source.uri>Shop/supplier</source.uri><target.uri>Mill/client</target.uri></wire></composite>"#;
    let expected = [
        "client provides urn:shop#door",
        "supplier invokes C/Mill/client",
        "supplier provides C/Mill/client (callback)",
    ];
    assert_eq!(ends("composite.xml", composite), expected);
}

#[test]
fn a_suitcase_wires_by_the_process_in_a_wsdl_location() {
    let suitcase = r#"<BPELSuitcase><BPELProcess id="Shop" src="shop.bpel"><partnerLinkBinding name="supplier">
        <property name="wsdlLocation">http://host.invalid/orabpel/default/Mill/Mill?wsdl</property>
        </partnerLinkBinding></BPELProcess></BPELSuitcase>"#;
    let expected =
        ["client provides orabpel/Shop", "supplier invokes orabpel/Mill", "supplier provides orabpel/Mill (callback)"];
    assert_eq!(ends("bpel.xml", suitcase), expected);
}

#[test]
fn a_descriptor_that_is_broken_or_for_another_process_wires_nothing() {
    assert_eq!(ends("deploy.xml", "<deploy>"), [""; 0]);
    assert_eq!(ends("deploy.xml", r#"<deploy><process name="Other"/></deploy>"#), [""; 0]);
}
