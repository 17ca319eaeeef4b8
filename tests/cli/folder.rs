//! `--report FOLDER/`.

use std::collections::BTreeMap;
use std::fs;

use crate::{Project, faulty, fixture, replace};

fn files(project: &Project, folder: &str) -> BTreeMap<String, String> {
    let entries = fs::read_dir(project.path(folder)).unwrap().map(|entry| entry.unwrap());
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())).collect()
}

fn page_of(project: &Project, process: &str) -> String {
    files(project, "out").into_keys().find(|name| name.starts_with(&format!("{process}-"))).unwrap()
}

#[test]
fn each_process_has_a_page_and_the_index_links_to_all() {
    let project = Project::with(&["Shop.bpel", "Depot.bpel"]);
    project.write("b/Shop.bpel", "<process").write("index.bpel", &faulty());
    assert_eq!(project.run(". --report made/out/").status, 2);
    let mut pages = files(&project, "made/out");
    let index = pages.remove("index.html").unwrap();
    assert!(pages.len() == 4 && pages.keys().all(|name| index.contains(&format!("href=\"{name}\""))));
    assert_eq!(pages.values().filter(|page| page.contains("data-code=\"uninitialized-variable\"")).count(), 1);
    assert_eq!(index.matches("<polyline").count(), 1);
    project.run(". --report again/ -j 1");
    assert!(files(&project, "again") == files(&project, "made/out"));
}

#[test]
fn only_its_own_pages_are_replaced_or_removed() {
    let project = Project::with(&["Shop.bpel", "Echo.bpel"]);
    project.run(". --report out/");
    let (shop, echo) = (page_of(&project, "Shop"), page_of(&project, "Echo"));
    project.write("out/notes.html", "mine").write("out/kept.html", &project.read(&format!("out/{shop}")));
    project.write("Echo.bpel", &faulty()).run("Echo.bpel --report out");
    let after = files(&project, "out");
    assert_eq!(Vec::from_iter(after.keys()), [&echo, "index.html", "kept.html", "notes.html"]);
    assert!(after[&echo].contains("uninitialized-variable"));

    for name in [&echo, "index.html"] {
        let before = files(project.write(&format!("out/{name}"), "mine"), "out");
        let ran = project.run(". --report out/");
        assert!(
            ran.status == 2 && ran.err.contains(&format!("{name}: it is no page of an earlier report")),
            "{}",
            ran.err
        );
        assert!(files(&project, "out") == before);
    }
    project.run(". --report Echo.bpel/").is_refused("a file stands where");
    project.write("new/other", "").run(". --report new/ -o new/index.html").is_refused("for itself");
}

#[test]
fn the_index_of_150_processes_is_under_a_megabyte() {
    let project = Project::with(&["Depot.bpel"]);
    for number in 1..150 {
        let name = format!("OrderFulfilmentForRegion{number}");
        let text = replace(&fixture("Shop.bpel"), "name=\"Shop\"", &format!("name=\"{name}\""));
        project.write(&format!("{name}.bpel"), &text);
    }
    project.run(". --report out/");
    let index = project.read("out/index.html");
    assert!(index.contains("is called by <b>149</b>") && index.len() < 1_000_000, "{}", index.len());
}

#[test]
fn a_drawing_that_the_time_does_not_allow_is_left_out_with_the_reason() {
    let page = Project::with(&["Echo.bpel"]).run("Echo.bpel --format html --timeout 0.000001").out;
    assert!(page.contains("was not drawn: the time ran out") && !page.contains("data:image/svg"));
}
