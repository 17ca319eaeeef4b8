//! The subcommands, and the help.

use crate::{Project, run};

#[test]
fn help() {
    insta::assert_snapshot!(run("--help").out.replace(".exe", ""));
}

#[test]
fn analyze_counts_in_a_translated_net_what_the_check_counts() {
    let project = Project::with(&["Tour.bpel"]);
    assert_eq!(project.run("translate Tour.bpel -o tour.vpn").status, 0);
    assert_eq!(project.read("tour.vpn"), project.run("translate Tour.bpel").out);
    let counted = project.run("analyze tour.vpn --format json").json()["configurations"].as_u64().unwrap();
    assert_eq!(project.json("Tour.bpel --no-reduction")["processes"][0]["analysis"]["configurations"], counted);
    assert_eq!(project.run("analyze tour.vpn --format json --max-states 2").json()["complete"], false);
}

#[test]
fn translate_takes_several_processes_only_to_compose_them() {
    let project = Project::with(&["Shop.bpel", "Depot.bpel"]);
    project.run("translate .").is_refused("add --compose");
    let joint = project.run("translate --compose .").out;
    assert!(joint.contains("askDepot") && joint.contains("mixUp"), "{joint}");
}

#[test]
fn explain_lists_the_codes_and_tells_of_one() {
    let list = run("explain").out;
    assert!(list.contains("\nSA00095 ") && !list.contains("SA00049"));
    insta::assert_snapshot!(run("explain correlation-mismatch").out);
    run("explain SA00049").is_refused("SA00049");
}

#[test]
fn completions_and_the_manual_know_the_flags_and_the_codes() {
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&format!("completions {shell}")).out;
        assert!(script.contains("max-states") && script.contains("missing-reply"), "{shell}");
    }
    let manual = run("man").out;
    for part in [".TH bpel2vpn 1", r"\-\-compose", "BPEL2VPN TRANSLATE", "EXIT STATUS"] {
        assert!(manual.contains(part), "{part}");
    }
}

#[test]
fn the_manual_in_docs_names_every_flag() {
    let page = include_str!("../../docs/command-line.md");
    for command in ["", "translate", "analyze"] {
        let help = run(&format!("{command} --help")).out;
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{flag}");
        }
    }
}
