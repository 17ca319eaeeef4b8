//! `oramds:` locations, and one finding for each cause of missing files.

use super::*;

const PROCESS: &str = "app/Shop/SOA/shop.bpel";

fn repository(files: &[&str]) -> Project {
    let project = Project::new().with(".git/HEAD", "").with(PROCESS, importing("oramds:/apps/trade/v2/shop.wsdl"));
    files.iter().fold(project, |project, file| project.with(file, wsdl("")))
}

fn configuration(folder: &str) -> String {
    format!(
        r#"<adf-config><namespace path="/apps" metadata-store-usage="a"/><namespace path="/soa" metadata-store-usage="b"/>
        <metadata-store-usage id="b"><metadata-store><property name="metadata-path" value="old"/></metadata-store></metadata-store-usage>
        <metadata-store-usage id="a"><metadata-store><property name="metadata-path" value="{folder}"/>
        <property name="partition-name" value="live"/></metadata-store></metadata-store-usage></adf-config>"#
    )
}

#[track_caller]
fn assert_reads(project: &Project, expected: &str) {
    let outcome = project.load(PROCESS);
    outcome.clean();
    assert_eq!(home(project, &outcome), expected);
}

#[test]
fn the_file_whose_path_ends_most_like_the_location_is_read() {
    let deep = "a/b/c/d/e/f/g/h/i/MDS/Trade/v2/shop.wsdl";
    let stale = ["app/Shop/SOA/shop.wsdl", "app/Shop/v2/shop.wsdl", "mds/apps/trade/v1/shop.wsdl"];
    let project = repository(&stale).with(deep, wsdl(""));
    assert_reads(&project, deep);
    let project =
        project.with("z/apps/trade/v2/shop.wsdl", wsdl("")).with("app/target/apps/trade/v2/shop.wsdl", wsdl(""));
    assert_reads(&project, "z/apps/trade/v2/shop.wsdl");
}

#[test]
fn a_namesake_never_stands_in() {
    let outcome = repository(&["app/Shop/SOA/shop.wsdl", "app/Old/v2/shop.wsdl"]).load(PROCESS);
    assert!(outcome.only("Warning missing-import").help.contains("--mds"));
    assert_eq!(outcome.tree().definitions.members().len(), 0);
}

#[test]
fn the_configuration_chooses_among_copies_even_if_its_folder_is_on_another_machine() {
    let copies = ["app/old/apps/trade/v2/shop.wsdl", "store/live/apps/trade/v2/shop.wsdl"];
    assert_reads(&repository(&copies), copies[0]);
    for folder in ["../store", r"D:\work\store", "${soamds.apps.home}"] {
        assert_reads(&repository(&copies).with("app/.adf/META-INF/adf-config.xml", configuration(folder)), copies[1]);
    }
    let outcome = repository(&copies).with("app/.adf/META-INF/adf-config.xml", "<adf-config>").load(PROCESS);
    outcome.only("Warning invalid-deployment");
}

#[test]
fn an_error_that_rests_on_one_of_two_copies_is_a_warning() {
    let without_buy = wsdl("").replace("\"buy\"", "\"rent\"");
    let project = repository(&[]).with("one/apps/trade/v2/shop.wsdl", without_buy);
    project.load(PROCESS).only("Error SA00010");
    project.with("two/apps/trade/v2/shop.wsdl", wsdl("")).load(PROCESS).only("Warning SA00010");
}

#[test]
fn the_user_may_name_a_folder_elsewhere() {
    let (project, shared) =
        (repository(&["mds/apps/trade/v2/shop.wsdl"]), Project::new().with("apps/trade/v2/shop.wsdl", wsdl("")));
    for folder in ["", "apps"] {
        let loader = Loader::new(&[]);
        let mut input = loader.discover(&[project.path(PROCESS)]).remove(0);
        input.options.mds.push(shared.path(folder));
        let outcome = Outcome { loaded: loader.load(&input), loader };
        assert_eq!(home(&shared, &outcome), "apps/trade/v2/shop.wsdl");
    }
}

#[test]
fn missing_files_are_one_finding_for_each_cause() {
    let locations = [
        "oramds:/apps/a/one.wsdl",
        "http://one.invalid/a?wsdl",
        "../lib/a/one.wsdl",
        "oramds:///apps/b/two.wsdl",
        "http://two.invalid/a?wsdl",
        "http://one.invalid/b?wsdl",
        "../lib/b/two.wsdl",
        "oramds:///soa/shared/engine.wsdl",
    ];
    let imports = locations.map(|location| IMPORT.replace("urn:shop", "urn:other").replace("shop.wsdl", location));
    let project = Project::new().with("p/shop.wsdl", wsdl(""));
    let project = project.with("p/shop.bpel", after_start("").replace(IMPORT, &(imports.concat() + IMPORT)));
    let messages: Vec<_> = project.load("p/shop.bpel").loaded.findings.into_iter().map(|found| found.message).collect();
    let expected = [
        "2 files under `oramds:/apps` cannot be found: `one.wsdl` and `two.wsdl`",
        "2 files at `http://one.invalid` have no local copy: `a?wsdl` and `b?wsdl`",
        "2 files under `../lib` cannot be found: `one.wsdl` and `two.wsdl`",
        "no local copy of `http://two.invalid/a?wsdl` is found, and nothing is ever fetched",
    ];
    assert_eq!(messages, expected);
}

#[test]
fn a_reading_that_is_stopped_gives_nothing_and_spoils_no_later_one() {
    let project = repository(&["a/b/c/d/apps/trade/v2/shop.wsdl"]);
    for allowed in 0..8 {
        let loader = Loader::new(&[]);
        let input = &loader.discover(&[project.path(PROCESS)])[0];
        let asked = std::cell::Cell::new(0);
        let stopped = loader.load_while(input, || asked.replace(asked.get() + 1) < allowed);
        assert!(stopped.process.is_none() && stopped.findings.is_empty() && asked.get() == allowed + 1);
        Outcome { loaded: loader.load(input), loader }.clean();
    }
}

#[test]
fn each_branch_of_a_repository_gets_its_own_store() {
    let copies = ["app/bus/MDS/trade/v2/shop.wsdl", "app/Old/trade/v2/shop.wsdl", "trunk/apps/trade/v2/shop.wsdl"];
    assert_reads(&repository(&copies), copies[0]);
    assert_reads(&repository(&copies[1..]), copies[2]);
}

#[test]
fn a_wrapper_round_a_remote_file_does_not_stand_in_for_it() {
    let wrapper = wsdl_in("urn:shop", r#"<p:partnerLinkType name="other"/>"#);
    let project =
        Project::new().with("shop.bpel", importing("http://one.invalid/a?wsdl")).with("wrapper.wsdl", wrapper);
    project.load("shop.bpel").only("Warning missing-import");
}

#[test]
fn a_mismatch_with_a_stand_in_for_a_missing_file_is_a_note() {
    let project = Project::shop(&importing("http://one.invalid/a?wsdl").replace("\"buy\"", "\"rent\""));
    assert_eq!(project.load("shop.bpel").codes(), ["Note missing-import", "Note SA00010"]);
}
