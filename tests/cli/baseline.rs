//! `--write-baseline`, `--baseline` and the setting.

use crate::{Project, column, faulty, fixture, replace};

const REPLY: &str = r#"<reply name="answer" partnerLink="client" operation="buy" variable="answer"/>"#;

fn recorded() -> Project {
    let project = Project::with(&["Shop.bpel"]);
    project.write("Faulty.bpel", &faulty());
    let ran = project.run(". --write-baseline known.toml");
    assert!(ran.status == 0 && ran.out.contains("The new baseline holds 2 findings"), "{}{}", ran.out, ran.err);
    project
}

/// An assign that reads an unset variable, in a branch of its own so that the run can also pass it by.
fn misread(scope: &str) -> String {
    let assign = r#"<assign name="Copy"><copy><from>$answer.id</from><to>$order.id</to></copy></assign>"#;
    format!(r#"<if name="{scope}"><condition>$order.item = '{scope}'</condition>{assign}</if>"#)
}

fn echo_with(activities: &str) -> String {
    replace(&fixture("Echo.bpel"), "<reply", &format!("{activities}\n<reply"))
}

#[test]
fn the_file_is_sorted_and_can_be_reviewed() {
    insta::assert_snapshot!(recorded().read("known.toml"));
}

#[test]
fn a_mistyped_path_does_not_wipe_it() {
    let project = recorded();
    let before = project.read("known.toml");
    assert_eq!((project.run("nowhere --write-baseline known.toml").status, project.read("known.toml")), (2, before));
}

#[test]
fn known_findings_are_only_counted_and_pass_even_where_warnings_are_denied() {
    let project = recorded();
    let report = project.json(". --baseline known.toml --deny warnings");
    assert_eq!((&report["verdict"], &report["summary"]["known"]), (&"ok".into(), &2.into()));
    assert_eq!(project.run(". --baseline known.toml --format short").out, "");
    assert_eq!(project.run(".").status, 1);
}

#[test]
fn it_outlasts_moved_lines_new_layout_and_a_new_scope_around() {
    let project = recorded();
    let moved = "\r\n\r\n<scope name='New'><reply variable='answer'\r\n\toperation='buy' partnerLink='client' name='answer'/></scope>";
    project.write("Faulty.bpel", &replace(&faulty().replace("  ", "\t"), REPLY, moved));
    let report = project.json(". --baseline known.toml");
    assert_eq!((&report["verdict"], &report["baseline"]["gone"]), (&"ok".into(), &0.into()), "{report}");
}

#[test]
fn it_outlasts_another_checkout_and_another_working_folder() {
    let project = Project::with(&[]);
    for checkout in ["one", "deep/two"] {
        project.write(&format!("{checkout}/a/Faulty.bpel"), &faulty());
        project.write(&format!("{checkout}/a/Shop.wsdl"), &fixture("Shop.wsdl"));
        project.write(&format!("{checkout}/.git/HEAD"), "");
    }
    project.run("one --write-baseline outside.toml");
    project.run("deep/two/a/Faulty.bpel --write-baseline deep/two/a/inside.toml");
    assert_eq!(project.read("outside.toml"), project.read("deep/two/a/inside.toml"));
    // An export has no `.git`.
    std::fs::remove_dir_all(project.path("deep/two/.git")).unwrap();
    let whole = project.path("deep/two/a");
    for paths in ["one/a", "deep", "./deep/two/a/Faulty.bpel", whole.to_str().unwrap()] {
        assert_eq!(project.run(&format!("{paths} --baseline outside.toml")).status, 0, "{paths}");
    }
}

#[test]
fn a_copy_of_a_known_process_is_new() {
    let project = recorded();
    project.write("copy/Faulty.bpel", &faulty()).write("copy/Shop.wsdl", &fixture("Shop.wsdl"));
    for paths in [".", "copy"] {
        let ran = project.run(&format!("{paths} --baseline known.toml --format short"));
        assert!(ran.status == 1 && ran.out.lines().count() == 1 && ran.out.contains("copy"), "{paths}: {}", ran.out);
    }
}

#[test]
fn of_two_namesakes_the_new_one_is_reported() {
    let project = Project::with(&[]);
    project.write("P.bpel", &echo_with(&misread("old"))).run("P.bpel --write-baseline known.toml");
    project.write("P.bpel", &echo_with(&format!("{}\n{}", misread("new"), misread("old"))));
    let (all, new) = (project.json("P.bpel"), project.json("P.bpel --baseline known.toml"));
    let [all, new] = [&all, &new].map(|report| report["processes"][0]["findings"].as_array().unwrap());
    assert_eq!((all.len(), &new[..]), (2, &all[..1]));
}

#[test]
fn a_finding_that_has_become_graver_is_new() {
    let project = recorded();
    project.write("known.toml", &replace(&project.read("known.toml"), "\"error\"", "\"warning\""));
    assert_eq!(project.run(". --baseline known.toml").status, 1);
}

#[test]
fn what_is_gone_is_counted_and_what_was_not_checked_is_not() {
    let project = recorded();
    let gone = |arguments: &str| project.json(&format!("{arguments} --baseline known.toml"))["baseline"].take();
    assert_eq!(gone("Shop.bpel")["gone"], 0);
    project.write("Faulty.bpel", &fixture("Echo.bpel"));
    assert_eq!(gone(". --max-states 1")["gone"], 0);
    assert_eq!(column(&gone(".")["gone_findings"], "code"), ["uninitialized-variable"]);
    assert!(project.run(". --baseline known.toml").out.contains("1 is gone"));
    std::fs::remove_file(project.path("Shop.bpel")).unwrap();
    assert_eq!(gone(".")["gone"], 2);
}

#[test]
fn it_never_hides_that_something_was_not_checked() {
    let project = Project::with(&["Echo.bpel"]);
    project.write("Broken.bpel", "<process");
    project.write("Unlinked.bpel", &echo_with(r#"<empty><targets><target linkName="none"/></targets></empty>"#));
    for (arguments, status, code) in [
        ("Broken.bpel", 2, "unreadable"),
        ("Echo.bpel --max-states 1", 3, "analysis-incomplete"),
        ("Unlinked.bpel", 3, "analysis-incomplete"),
    ] {
        for flag in ["--write-baseline", "--baseline"] {
            let ran = project.run(&format!("{arguments} {flag} known.toml"));
            assert!(ran.status == status && ran.out.contains(code), "{arguments} {flag}: {}{}", ran.out, ran.err);
        }
    }
}

#[test]
fn the_setting_is_relative_to_its_file_and_need_not_exist_to_be_written() {
    let project = Project::with(&[]);
    project.write("p/Faulty.bpel", &faulty()).write("p/Shop.wsdl", &fixture("Shop.wsdl"));
    project.write("p/bpel2vpn.toml", "baseline = 'ci/known.toml'").write("p/ci/other", "");
    project.run("p").is_refused("cannot read p/ci/known.toml");
    assert_eq!(project.run("p --write-baseline p/ci/known.toml").status, 0);
    assert_eq!(project.run("p").status, 0);
    project.run("p -o p/ci/known.toml").is_refused("it is an input");
    project.run("p --write-baseline p/Faulty.bpel").is_refused("it is an input");
    project.run("p --write-baseline x -o x").is_refused("a file of its own");
}

#[test]
fn a_damaged_file_is_an_error_that_names_its_line() {
    let project = recorded();
    let whole = project.read("known.toml");
    for (damaged, cause) in [
        (String::new(), "known.toml:1:1: the baseline cannot be used: it has no `version`"),
        (replace(&whole, "version = 1", "version = 2\nlater = true"), "known.toml:2:11"),
        (replace(&whole, "uninitialized-variable", "uninitialised-variable"), "known.toml:6:"),
        (replace(&whole, "uninitialized-variable", "unreadable"), "never hidden"),
        (replace(&whole, "\"error\"", "\"fatal\""), "known.toml:6:"),
        (replace(&whole, " },", ", count = 0 },"), "known.toml:6:"),
        (replace(&whole, "\"Shop.bpel\"", "<<<<<<< HEAD\n\"Shop.bpel\""), "known.toml:8:"),
        (whole[..whole.len() - 20].to_owned(), "known.toml:9:"),
    ] {
        project.write("known.toml", &damaged).run(". --baseline known.toml").is_refused(cause);
    }
    std::fs::write(project.path("known.toml"), b"version = 1\n\xff").unwrap();
    project.run(". --baseline known.toml").is_refused("known.toml:2: the text is not valid UTF-8");
}
