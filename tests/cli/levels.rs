//! `--allow`, `--warn` and `--deny`, `bpel2vpn.toml` and suppression comments.

use crate::{Project, column, faulty, fixture, replace};

/// `Shop.bpel` with one `correlation-mismatch` warning: it waits for a second request.
fn shop() -> String {
    let answer = r#"<reply partnerLink="client" operation="buy" variable="order"/>"#;
    let second = format!(r#"{answer}<receive name="again" partnerLink="client" operation="buy""#);
    replace(&fixture("Shop.bpel"), r#"<receive name="awaitDepot" partnerLink="depot" operation="packed""#, &second)
}

fn severities(project: &Project, arguments: &str) -> String {
    column(&project.json(arguments)["processes"][0]["findings"], "severity").join(" ")
}

#[test]
fn the_last_flag_for_a_code_wins_and_a_code_beats_warnings() {
    let project = Project::with(&[]);
    project.write("Shop.bpel", &shop());
    for (flags, severity, status) in [
        ("", "warning", 0),
        ("--deny warnings", "error", 1),
        ("--deny deadlock,correlation-mismatch", "error", 1),
        ("--allow correlation-mismatch", "", 0),
        ("--deny correlation-mismatch --allow correlation-mismatch", "", 0),
        ("--allow correlation-mismatch --deny correlation-mismatch", "error", 1),
        ("--warn correlation-mismatch --deny warnings", "warning", 0),
    ] {
        assert_eq!(severities(&project, &format!("Shop.bpel {flags}")), severity, "{flags}");
        assert_eq!(project.run(&format!("Shop.bpel {flags}")).status, status, "{flags}");
    }
    assert!(project.run("Shop.bpel --allow warnings").out.contains("ok (no findings, 1 suppressed)"));
    project.run("Shop.bpel --allow no-such-code").is_refused("no-such-code");
    project.run("Shop.bpel --allow unreadable").is_refused("always an error");
}

#[test]
fn nothing_that_is_allowed_makes_an_incomplete_analysis_ok() {
    let project = Project::with(&["Echo.bpel"]);
    let limited = "Echo.bpel --max-states 1 --allow analysis-incomplete --allow warnings";
    assert_eq!((project.run(limited).status, severities(&project, limited).as_str()), (3, ""));
    let notes = &project.run(&format!("{limited} --format sarif")).json()["runs"][0]["invocations"][0];
    assert_eq!(column(&notes["toolExecutionNotifications"], "level"), ["warning"]);

    let hollow = r#"<process name="P" targetNamespace="urn:p" xmlns="http://docs.oasis-open.org/wsbpel/2.0/process/executable"/>"#;
    project.write("Hollow.bpel", hollow);
    let codes = column(&project.json("Hollow.bpel")["processes"][0]["findings"], "code").join(",");
    let process = &project.json(&format!("Hollow.bpel --allow {codes}"))["processes"][0];
    assert!(process["analysis"].is_null());
    assert_eq!(process["verdict"], "incomplete");
    assert_eq!(column(&process["findings"], "code"), ["analysis-incomplete"]);
}

#[test]
fn the_nearest_file_above_a_process_governs_it_and_flags_override_it() {
    let project = Project::with(&["Shop.bpel"]);
    project.write("bpel2vpn.toml", "deny = ['warnings']").write("a/bpel2vpn.toml", "allow = ['correlation-mismatch']");
    for folder in ["a/b", "c/d"] {
        project.write(&format!("{folder}/Shop.bpel"), &shop());
        project.write(&format!("{folder}/Shop.wsdl"), &fixture("Shop.wsdl"));
    }
    assert_eq!(column(&project.json("a c")["processes"], "verdict"), ["ok", "errors"]);
    assert_eq!(severities(&project, "c --warn warnings"), "warning");
    assert_eq!(severities(&project, "c --config a/bpel2vpn.toml"), "");
    assert_eq!(crate::finish(crate::program(project.path("c/d")).arg("Shop.bpel")).status, 1);
}

#[test]
fn includes_of_the_file_are_relative_to_it() {
    let (project, elsewhere) = (Project::with(&["Echo.bpel"]), Project::with(&[]));
    std::fs::remove_file(project.path("Shop.wsdl")).unwrap();
    assert_eq!(column(&project.json("Echo.bpel")["processes"][0]["findings"], "code"), ["missing-import"]);
    let sibling = elsewhere.0.path().file_name().unwrap().to_str().unwrap();
    project.write("bpel2vpn.toml", &format!("include = ['../{sibling}']"));
    assert_eq!(severities(&project, "Echo.bpel"), "");
}

#[test]
fn a_mistake_in_the_file_is_refused_with_its_place() {
    let project = Project::with(&["Echo.bpel"]);
    for (text, complaint) in [
        ("\nalow = []", "bpel2vpn.toml:2:1: unknown field `alow`"),
        ("allow = ['deadlock', 'dedlock']", "bpel2vpn.toml:1:22: "),
        ("allow = ['deadlock']\ndeny = ['deadlock']", "bpel2vpn.toml:2:9: `deadlock` is given two levels"),
        ("max-memory = 'lots'", "bpel2vpn.toml:1:14: expected a size"),
        ("timeout = -1", "bpel2vpn.toml:1:11: expected a number of seconds"),
        ("include = ['nowhere']", "bpel2vpn.toml:1:12: no such file"),
        ("allow = [", "bpel2vpn.toml:1:"),
    ] {
        project.write("bpel2vpn.toml", text).run("Echo.bpel").is_refused(complaint);
    }
    project.run("Echo.bpel --config absent.toml").is_refused("cannot read absent.toml");
}

#[test]
fn a_comment_suppresses_its_code_on_the_next_element_only() {
    let project = Project::with(&[]);
    let commented = |code: &str, element: &str| {
        let comment = format!("<!-- bpel2vpn: allow {code} (the engine fills it) -->{element}");
        let report = project
            .write("P.bpel", &replace(&faulty(), element, &comment))
            .json("P.bpel --deny uninitialized-variable");
        let process = &report["processes"][0];
        (column(&process["findings"], "code").join(" "), process["suppressed"].as_u64().unwrap())
    };
    assert_eq!(commented("uninitialized-variable", "<reply"), (String::new(), 1));
    assert_eq!(commented("uninitialized-variable", "<sequence"), (String::new(), 1));
    assert_eq!(commented("uninitialized-variable", "<receive"), ("uninitialized-variable".to_owned(), 0));
    assert_eq!(commented("deadlock", "<reply"), ("uninitialized-variable".to_owned(), 0));
    assert_eq!(commented("uninitialised", "<reply"), ("invalid-suppression uninitialized-variable".to_owned(), 0));
}
