//! Which engine a process is checked for, and how the reports say so.

use crate::Project;

fn engine(project: &Project, flags: &str) -> String {
    let process = &project.json(&format!("Echo.bpel {flags}"))["processes"][0];
    format!("{}: {}", process["engine"].as_str().unwrap(), process["engine_reason"].as_str().unwrap())
}

#[test]
fn the_flag_beats_the_configuration_and_that_beats_the_files() {
    let project = Project::with(&["Echo.bpel"]);
    assert_eq!(engine(&project, ""), "standard: nothing in the files shows an engine");
    project.write("deploy.xml", "<deploy/>");
    assert_eq!(engine(&project, ""), "ode: the project has deploy.xml");
    project.write("bpel2vpn.toml", "engine = 'openesb'");
    assert_eq!(engine(&project, ""), "openesb: named in bpel2vpn.toml");
    assert_eq!(engine(&project, "--engine IBM"), "ibm: named with --engine");
    assert_eq!(engine(&project, "--engine auto"), "ode: the project has deploy.xml");
}

#[test]
fn an_unknown_engine_is_refused_with_the_known_ones() {
    let project = Project::with(&["Echo.bpel"]);
    let known = "auto, standard, oracle, ibm, ode, openesb, activebpel";
    project.run("Echo.bpel --engine tibco").is_refused(known);
    project.run("translate Echo.bpel --engine tibco").is_refused(known);
    let refused = project.write("bpel2vpn.toml", "\nengine = 'tibco'").run("Echo.bpel");
    refused.is_refused("bpel2vpn.toml:2:10");
    refused.is_refused(known);
}

#[test]
fn each_report_names_the_engine_and_why() {
    let project = Project::with(&["Echo.bpel", "Shop.bpel"]);
    for arguments in ["Echo.bpel", ".", "Echo.bpel --format html", ". --format html"] {
        let ran = project.run(&format!("{arguments} --engine ode"));
        assert!(ran.out.contains("ode (named with --engine)"), "{arguments}");
    }
    let sarif = project.run("Echo.bpel --engine ode --format sarif").json();
    let named = serde_json::json!([{ "uri": "Echo.bpel", "engine": "ode", "reason": "named with --engine" }]);
    assert_eq!(sarif["runs"][0]["properties"]["engines"], named);
}
