//! How a composition is shown.

use crate::{Project, column, fixture, replace};

fn deployment() -> Project {
    Project::with(&["Shop.bpel", "Depot.bpel"])
}

#[test]
fn the_wiring_and_a_run_across_files_are_printed() {
    insta::assert_snapshot!(deployment().run("--compose Shop.bpel Depot.bpel").out);
}

#[test]
fn the_run_crosses_files_in_sarif_and_has_a_lifeline_for_each_process() {
    let project = deployment();
    let sarif = project.run("--compose . --format sarif").json();
    let steps = &sarif["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"];
    for (process, step) in column(steps, "module").into_iter().zip(steps.as_array().unwrap()) {
        assert_eq!(step["location"]["physicalLocation"]["artifactLocation"]["uri"], format!("{process}.bpel"));
    }
    assert!(["Shop", "Depot"].iter().all(|name| column(steps, "module").contains(name)));
    let page = project.run("--compose . --format html").out;
    assert!(page.contains(r#"<b class="own">Shop</b>"#) && page.contains(r#"<b class="own">Depot</b>"#));
}

#[test]
fn compose_is_suggested_only_where_processes_call_each_other() {
    let project = deployment();
    project.write("Echo.bpel", &fixture("Echo.bpel"));
    assert!(project.run(".").out.contains("--compose"));
    assert!(project.json(".").get("wiring").is_none());
    assert!(!project.run("Shop.bpel Echo.bpel").out.contains("--compose"));
    assert!(!project.run("--compose .").out.contains("Add --compose"));
}

#[test]
fn the_configuration_chooses_between_two_processes_that_could_serve() {
    let project = deployment();
    project.write("Annex.bpel", &replace(&fixture("Depot.bpel"), r#"name="Depot""#, r#"name="Annex""#));
    for chosen in ["Annex", "Depot"] {
        let report = project.write("bpel2vpn.toml", &format!("[wiring]\nShop.depot = '{chosen}'")).json("--compose .");
        let wire = report["wiring"].as_array().unwrap().iter().find(|wire| wire["from"] == "Shop").unwrap();
        assert_eq!((wire["partner_link"].as_str(), wire["to"].as_str()), (Some("depot"), Some(chosen)));
    }
    project.write("bpel2vpn.toml", "[wiring]\nShop.depo = 'Depot'");
    project.run("--compose .").is_refused("bpel2vpn.toml:2:13: process `Shop` has no partner link `depo`");
}
