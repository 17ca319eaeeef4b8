//! Proved mends, and the patch that `git apply` makes of them.

use std::fs;
use std::io::Write;
use std::process::Command;

use serde_json::Value;

use crate::{Project, fixture, program, replace};

const CUSTOMER: &str = "<from>$in.body/q:customer";
const MISSPELT: &str = "<from>$in.body/q:custmer";
const MATCHES: &str = r#"initiate="no""#;
const INITIATES: &str = r#"initiate="yes""#;

fn quote(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(fixture("Quote.bpel"), |text, (old, new)| replace(&text, old, new))
}

fn with_process(text: &str) -> Project {
    let project = Project::with(&["Quote.wsdl"]);
    project.write("Quote.bpel", text);
    project
}

/// The errors and warnings.
fn findings(project: &Project, arguments: &str) -> Vec<Value> {
    let report = project.json(arguments);
    let all = report["processes"].as_array().unwrap().iter().flat_map(|one| one["findings"].as_array().unwrap());
    all.filter(|finding| finding["severity"] != "note").cloned().collect()
}

#[track_caller]
fn apply(project: &Project, folder: &str, arguments: &[&str]) {
    let folder = project.path(folder);
    let made = program(&folder).args(arguments).args(["--format", "patch", "-o", "mends.patch"]).output().unwrap();
    let applied = Command::new("git").current_dir(&folder).args(["apply", "mends.patch"]).output().unwrap();
    let told = [made.stderr, applied.stderr].concat();
    assert!(applied.status.success(), "{}", String::from_utf8_lossy(&told));
}

#[track_caller]
fn is_mended(faulty: &str, mended: &str) {
    let project = with_process(faulty);
    assert!(!findings(&project, ".").is_empty() && project.read("Quote.bpel") == faulty);
    apply(&project, "", &["."]);
    assert_eq!(project.read("Quote.bpel"), mended);
    assert_eq!(findings(&project, "."), [] as [Value; 0]);
}

#[track_caller]
fn is_undone(right: &str, wrong: &str) {
    is_mended(&quote(&[(right, wrong)]), &quote(&[]));
}

#[test]
fn a_wrong_initiate() {
    is_undone(MATCHES, INITIATES);
    is_undone(INITIATES, MATCHES);
    is_undone(r#" initiate="yes""#, "");
}

#[test]
fn a_key_from_the_wrong_field() {
    is_undone("<from>$in.body/q:number", CUSTOMER);
    let by_property = r#"<from variable="in" property="q:number"/>"#;
    let right = "<from>$in.body/q:number</from>";
    is_mended(&quote(&[(right, "<from>$in.body/q:customer[1]/text()</from>")]), &quote(&[(right, by_property)]));
}

#[test]
fn a_misspelt_misprefixed_or_surplus_step() {
    is_undone(CUSTOMER, MISSPELT);
    is_undone(CUSTOMER, "<from>$in.body/p:customer");
    is_undone(CUSTOMER, "<from>$in.body/q:quote/q:customer");
}

#[test]
fn one_truth_value_for_another() {
    is_undone("= 'true'", "= true");
    is_undone("= 'true'", "= true()");
    let condition = "$in.body/q:urgent = 'true'";
    is_mended(&quote(&[(condition, "true and 'true' != ''")]), &quote(&[(condition, "true() and 'true' != ''")]));
}

#[test]
fn a_missing_or_misspelt_part() {
    is_undone(r#"<to variable="out" part="body"/>"#, r#"<to variable="out"/>"#);
    is_undone(r#"<from variable="in" part="body"/>"#, r#"<from variable="in" part="bdy"/>"#);
    is_undone(CUSTOMER, "<from>$in.bdy/q:customer");
    is_undone(CUSTOMER, "<from>$in/q:customer");
    let queried = |part: &str| quote(&[(CUSTOMER, &format!(r#"<from variable="in"{part}><query>q:customer</query>"#))]);
    is_mended(&queried(""), &queried(r#" part="body""#));
}

#[test]
fn an_alias_is_mended_in_its_wsdl_for_every_process_that_reads_it() {
    let project = with_process(&quote(&[]));
    project.write("Other.bpel", &quote(&[(r#"name="Quote""#, r#"name="Other""#)]));
    project.write("Quote.wsdl", &replace(&fixture("Quote.wsdl"), ">q:number<", ">q:numbr<"));
    apply(&project, "", &["."]);
    assert_eq!(project.read("Quote.wsdl"), fixture("Quote.wsdl"));
}

#[test]
fn a_composition_is_checked_again_as_one() {
    let project = Project::with(&["Depot.bpel"]);
    let shop = fixture("Shop.bpel");
    let reply = r#"variable="order"><correlations><correlation set="Order" initiate="yes"/></correlations></invoke>"#;
    project.write("Shop.bpel", &replace(&shop, r#"Variable="order"/>"#, &reply.replacen('v', "V", 1)));
    let violation =
        findings(&project, "--compose .").into_iter().find(|found| found["code"] == "correlation-violation");
    // Alone the edit works. With its real partner the run then goes on to a deadlock.
    assert!(violation.unwrap()["mend"].is_null());
    assert!(findings(&project, ".").iter().any(|found| found["mend"][0]["new"] == "no"));
}

#[test]
fn no_mend_is_offered_that_brings_as_grave_a_finding_or_that_has_an_equal() {
    let wrong_key = ("<from>$in.body/q:number</from>", "<from>'1'</from>");
    let constant =
        ("<assign name=\"fill\">", "<assign><copy><from>'2'</from><to>$in.body/q:number</to></copy></assign><assign>");
    let unset = quote(&[
        (MATCHES, INITIATES),
        ("</sequence>", r#"<reply partnerLink="client" operation="ask" variable="in"/></sequence>"#),
    ]);
    for text in [unset, quote(&[wrong_key, constant, (MATCHES, INITIATES)])] {
        let found = findings(&with_process(&text), ".");
        assert!(!found.is_empty() && found.iter().all(|finding| finding["mend"].is_null()), "{found:?}");
    }
    let project = Project::with(&[]);
    let copy = r#"<assign><copy><from variable="order"/><to variable="order" part="item"/></copy></assign><reply"#;
    project.write("Two.bpel", &replace(&fixture("Echo.bpel"), "<reply", copy));
    let found = findings(&project, ".");
    assert!(found[0]["code"] == "SA00043" && found[0]["mend"].is_null(), "{found:?}");
}

#[test]
fn a_check_that_a_limit_ends_proves_nothing() {
    let found = findings(&with_process(&quote(&[(CUSTOMER, MISSPELT)])), ". --max-states 2");
    assert!(found.iter().any(|finding| finding["code"] == "invalid-path"));
    assert!(found.iter().all(|finding| finding["mend"].is_null()));
}

#[test]
fn a_patch_keeps_encoding_mark_and_line_ends_and_holds_several_mends() {
    type Encode = fn(&str) -> Vec<u8>;
    let encodings: [(&str, Encode); 6] = [
        ("", |text| text.into()),
        ("\u{feff}", |text| text.into()),
        ("<?xml version='1.0' encoding='windows-1252'?>\n", |text| text.chars().map(|c| c as u8).collect()),
        ("\u{feff}", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("\u{feff}", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("\u{feff}", |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
    ];
    let faulty =
        quote(&[(CUSTOMER, MISSPELT), ("= 'true'", "= true()"), ("<to>$out.body/q:cus", "<to>$out.body/p:cus")]);
    for (start, encode) in encodings {
        for line_end in ["\n", "\r\n", "\r", " "] {
            let bytes = |text: &str| encode(&format!("{start}{}", text.trim_end()).replace('\n', line_end));
            let project = Project::with(&["Quote.wsdl"]);
            fs::write(project.path("Quote.bpel"), bytes(&faulty)).unwrap();
            apply(&project, "", &["."]);
            assert!(fs::read(project.path("Quote.bpel")).unwrap() == bytes(&quote(&[])), "{start:?} {line_end:?}");
        }
    }
}

#[test]
fn a_patch_applies_in_a_folder_of_a_checkout_whatever_the_file_is_called() {
    let project = Project::with(&[]);
    let names = ["sub/a b/Ré sumé.bpel", "sub/a b/\"Q\".bpel"];
    let names = &names[..if cfg!(windows) { 1 } else { 2 }];
    project.write("sub/a b/Quote.wsdl", &fixture("Quote.wsdl"));
    names.iter().for_each(|name| _ = project.write(name, &quote(&[(CUSTOMER, MISSPELT)])));
    assert!(Command::new("git").current_dir(&project.0).args(["init", "-q"]).status().unwrap().success());
    apply(&project, "sub", &[project.path("sub/a b").to_str().unwrap()]);
    assert!(names.iter().all(|name| project.read(name) == quote(&[])));
}

#[test]
fn a_mend_in_an_archive_is_shown_but_left_out_of_the_patch() {
    let project = Project::with(&[]);
    let mut archive = zip::ZipWriter::new(fs::File::create(project.path("quote.zip")).unwrap());
    for (name, text) in [("Quote.bpel", quote(&[(CUSTOMER, MISSPELT)])), ("Quote.wsdl", fixture("Quote.wsdl"))] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(findings(&project, "quote.zip")[0]["mend"][0]["new"], "q:customer");
    let ran = project.run("quote.zip --format patch");
    assert!(ran.status == 1 && ran.out.is_empty() && ran.err.contains("lies in an archive"), "{}", ran.err);
}

#[test]
fn every_format_shows_the_mend() {
    let project = with_process(&quote(&[(CUSTOMER, MISSPELT)]));
    insta::assert_snapshot!(project.run("Quote.bpel -q").out + &project.run("Quote.bpel --format patch").out);
    let page = project.run("Quote.bpel --format html").out;
    assert!(page.contains("<del>q:custmer</del>") && page.contains("<ins>q:customer</ins>"));
    let edit = &findings(&project, ".")[0]["mend"][0];
    let log = project.run("Quote.bpel --format sarif").json();
    let replacement = &log["runs"][0]["results"][0]["fixes"][0]["artifactChanges"][0]["replacements"][0];
    let region = &replacement["deletedRegion"];
    let at = |key: &str| region[key].as_u64().unwrap() as usize - 1;
    let text = project.read("Quote.bpel");
    assert_eq!(&text.lines().nth(at("startLine")).unwrap()[at("startColumn")..at("endColumn")], edit["old"]);
    assert_eq!((&replacement["insertedContent"]["text"], &region["endColumn"]), (&edit["new"], &edit["end_column"]));
}

#[test]
fn a_key_that_the_partner_hands_out_is_taken_from_its_response() {
    let link = r#"<partnerLink name="next" partnerLinkType="q:deskLT" partnerRole="desk"/></partnerLinks>"#;
    let ask = |pattern: &str| {
        let placeholder = "<assign><copy><from>'new'</from><to>$in.body/q:number</to></copy></assign>";
        let correlations =
            format!(r#"<correlations><correlation set="Quote" initiate="yes" pattern="{pattern}"/></correlations>"#);
        let invoke = format!(
            r#"<invoke partnerLink="next" operation="ask" inputVariable="in" outputVariable="in">{correlations}</invoke>"#
        );
        let unkeyed = (r#"<correlations><correlation set="Quote" initiate="yes"/></correlations>"#, "");
        quote(&[unkeyed, ("</partnerLinks>", link), ("</receive>", &format!("</receive>{placeholder}{invoke}"))])
    };
    is_mended(&ask("request"), &ask("response"));
}

#[test]
fn an_edit_that_only_moves_the_finding_is_no_mend() {
    let project = Project::with(&["Quote.wsdl"]);
    let import =
        r#"<import namespace="urn:shop" location="Shop.wsdl" importType="http://schemas.xmlsoap.org/wsdl/"/><import"#;
    let variable = r#"<variables><variable xmlns:s="urn:shop" name="order" messageType="s:order"/>"#;
    let copy = r#"<assign name="fill"><copy><from variable="order"/><to variable="out"/></copy>"#;
    project.write(
        "Quote.bpel",
        &quote(&[("<import", import), ("<variables>", variable), (r#"<assign name="fill">"#, copy)]),
    );
    let found = findings(&project, ". --engine openesb");
    assert!(found.iter().any(|finding| finding["code"] == "SA00043"), "{found:?}");
    assert!(found.iter().all(|finding| finding["mend"].is_null()), "{found:?}");
}
