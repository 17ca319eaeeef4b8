use super::*;

const EARLY_ASSIGN: &str = r#"<assign><copy><from>1</from><to variable="count"/></copy></assign>"#;

#[test]
fn a_rule_of_form_is_a_warning_where_the_engine_is_known() {
    let text = process(&format!("<sequence>{EARLY_ASSIGN}{START}</sequence>"));
    load(&text).only("Error SA00056");
    for descriptor in ["deploy.xml", "META-INF/jbi.xml", "shop.pdd"] {
        Project::shop(&text).with(descriptor, "<any/>").load("shop.bpel").only("Warning SA00056");
    }
    let netbeans = Project::new().with("catalog.xml", "<catalog/>").with("src/shop.wsdl", wsdl(""));
    netbeans.with("src/shop.bpel", &text).load("src/shop.bpel").only("Warning SA00056");
    load(&text.replace("xmlns:s=", r#"xmlns:ode="http://ode.apache.org/activityRecovery" xmlns:s="#))
        .only("Warning SA00056");
}

#[test]
fn a_rule_of_meaning_stays_an_error_for_every_engine() {
    Project::shop(&after_start("<rethrow/>")).with("deploy.xml", "<deploy/>").load("shop.bpel").only("Error SA00006");
}

#[test]
fn version_1_1_gets_only_its_own_rules() {
    let handlers =
        r#"<faultHandlers><catch faultName="s:soldOut" faultVariable="order"><empty/></catch></faultHandlers>"#;
    load(&process_in(V11, "", &format!("{DECLARATIONS}{handlers}{START}"))).clean();
    load(&process_in(V20, "", &format!("{IMPORT}{DECLARATIONS}{handlers}{START}"))).only("Error SA00081");
}

#[test]
fn an_abstract_process_may_leave_things_out() {
    let body = r###"<variables><variable name="v" type="##opaque"/></variables>
        <sequence><receive/><opaqueActivity/><while><condition opaque="yes"/><invoke operation="##opaque"/></while></sequence>"###;
    load(&process_in(&V20.replace("executable", "abstract"), "", body)).clean();
}

#[test]
fn one_missing_declaration_is_one_finding() {
    let outcome = load(&after_start(r#"<validate variables="ghost"/><validate variables="ghost"/>"#));
    assert_eq!(outcome.only("Error unresolved-name").related.len(), 1);
}

#[test]
fn all_independent_faults_are_reported_together_in_the_order_of_the_text() {
    let outcome = load(&after_start(r#"<compensate/><validate variables="ghost"/><rethrow/>"#));
    assert_eq!(outcome.codes(), ["Error SA00008", "Error unresolved-name", "Error SA00006"]);
    assert!(outcome.loaded.process.is_some());
}

#[test]
fn broken_links_and_unknown_elements_leave_nothing_to_translate() {
    for text in [r#"<flow><links><link name="a"/></links><empty/></flow>"#, "<emtpy/>"] {
        assert!(load(&after_start(text)).loaded.process.is_none(), "{text}");
    }
}

#[test]
fn a_misspelling_gets_a_suggestion() {
    let outcome = load(&after_start(r#"<invoke partnerLink="suplier" operation="ping"/>"#));
    assert_eq!(outcome.only("Error unresolved-name").help, "Did you mean `supplier`?");
}

#[test]
fn a_link_from_a_fault_handler_follows_the_start() {
    let flow = format!(
        r#"<flow><links><link name="a"/></links>
             <scope><faultHandlers><catchAll><empty><sources><source linkName="a"/></sources></empty></catchAll>
               </faultHandlers>{START}</scope>
             <exit><targets><target linkName="a"/></targets></exit></flow>"#
    );
    load(&process(&flow)).clean();
}

#[test]
fn an_order_that_the_engine_takes_is_a_note() {
    let text = after_start("<scope><empty/><faultHandlers><catchAll><empty/></catchAll></faultHandlers></scope>");
    load(&text).only("Warning invalid-structure");
    Project::shop(&text).with("deploy.xml", "<deploy/>").load("shop.bpel").only("Note invalid-structure");
}

#[test]
fn a_slip_that_is_repeated_is_one_warning_with_all_its_places() {
    let copy = r#"<assign><copy><from>x:now()</from><to variable="count"/></copy></assign>"#;
    assert_eq!(load(&after_start(&copy.repeat(3))).only("Warning unresolved-name").related.len(), 2);
    let old_forms = "<if><condition>true()</condition><then><empty/></then></if><terminate/>";
    assert_eq!(load(&after_start(old_forms)).only("Warning invalid-structure").related.len(), 1);
}

#[test]
fn slips_that_each_need_their_own_edit_stay_apart() {
    let copy = r#"<assign><copy><from>true</from><to variable="count"/></copy></assign>"#;
    let outcome = Project::shop(&after_start(&copy.repeat(2))).with("deploy.xml", "<deploy/>").load("shop.bpel");
    assert_eq!(outcome.codes(), ["Warning SA00027"; 2]);
}
