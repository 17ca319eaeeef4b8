//! `[[rule]]` in `bpel2vpn.toml`.

use serde_json::json;

use crate::{Project, column, fixture, run};

fn shop(rule: &str) -> Project {
    let project = Project::with(&[]);
    let text = |name: &str| {
        let shop = fixture("Shop.bpel");
        let head = shop[..shop.find("<sequence>").unwrap()].replacen(r#"name="Shop""#, &format!("name={name:?}"), 1);
        format!(
            r#"{head}<sequence><receive name="take" partnerLink="client" operation="buy" variable="order" createInstance="yes"/>
            <reply name="confirm" partnerLink="client" operation="buy" variable="order"/></sequence></process>"#
        )
    };
    project.write("Shop.bpel", &text("Shop")).write("other/Stall.bpel", &text("Stall"));
    project.write("bpel2vpn.toml", &format!("[[rule]]\nname = \"<b>mine</b>\"\n{rule}\n"));
    project
}

#[test]
fn the_report_says_what_became_of_each_rule() {
    let report = run("samples/florist/faulty.bpel --format json").json();
    let rules = &report["processes"][0]["analysis"]["rules"];
    assert_eq!(column(rules, "result"), ["broken", "holds", "holds", "holds"]);
    assert_eq!(rules[3], json!({"name": "Flowers or money, not both", "result": "holds", "vacuous": "refund"}));
    let page = include_str!("../../docs/own-rules.md");
    let printed = run("samples/florist/faulty.bpel").out;
    let shown = page.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(printed.contains(shown), "{printed}");
}

#[test]
fn a_name_that_matches_nothing_is_refused_with_its_line_and_the_nearest() {
    let refused = |rule: &str, cause: &str| shop(rule).run("Shop.bpel").is_refused(cause);
    refused(
        "process = \"Shop\"\nonce = \"confim\"",
        "toml:4:8: process `Shop` has no activity `confim`; the nearest name is `confirm`",
    );
    refused(
        "process = \"Shpo\"\nonce = \"confirm\"",
        "toml:3:11: there is no process `Shpo`; the nearest name is `Shop`",
    );
    refused(
        "exclusive = [\"Shop.take\", \"Stal.take\"]",
        "toml:3:27: there is no process `Stal`; the nearest name is `Stall`",
    );
    refused("once = \"confirm\"", "needs a `process`");
    refused("process = \"Shop\"\nafter = \"take\"", "needs just one of");
    refused("process = \"Shop\"\nexclusive = [\"take\", \"take\"]", "names one activity twice");
}

#[test]
fn a_part_of_a_project_can_be_checked() {
    let report = shop("process = \"Stall\"\nonce = \"take\"").json("Shop.bpel");
    assert_eq!(
        (&report["processes"][0]["verdict"], report["processes"][0]["analysis"].get("rules")),
        (&json!("ok"), None)
    );

    let project = shop("process = \"Shop\"\nbefore = \"confirm\"\nrequires = [\"Stall.take\"]");
    assert_eq!(column(&project.json("Shop.bpel")["processes"][0]["analysis"]["rules"], "result"), ["not-checked"]);
    for copy in 0..10 {
        project.write(&format!("other/Stall{copy}.bpel"), &project.read("other/Stall.bpel"));
    }
    let batch = project.run(".").out;
    assert!(batch.contains("  engines ") && batch.contains("was not checked"), "{batch}");
}

#[test]
fn a_rules_name_stays_text_in_the_page() {
    let project = shop("process = \"Shop\"\nonce = \"take\"");
    project.run("Shop.bpel --report page.html");
    let page = project.read("page.html");
    assert!(page.contains("&lt;b&gt;mine") && !page.contains("<b>mine"));
}

#[test]
fn an_activity_that_only_another_version_has_never_happens() {
    let project = shop("process = \"Shop\"\nafter = \"take\"\nthen = [\"acknowledge\"]");
    project.write("Next.bpel", &project.read("Shop.bpel").replace("confirm", "acknowledge"));
    for (file, result) in [("Shop.bpel", "broken"), ("Next.bpel", "holds")] {
        assert_eq!(column(&project.json(file)["processes"][0]["analysis"]["rules"], "result"), [result]);
    }
}
