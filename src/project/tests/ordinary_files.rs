//! Build output, catalogs, `xml:base`, and other projects' files.

use super::*;

fn found(files: &[&str]) -> Vec<String> {
    let project = files.iter().fold(Project::new(), |project, name| project.with(name, ""));
    Loader::new(&[]).discover(&[project.path("")]).iter().map(|input| project.inner(input.path())).collect()
}

#[test]
fn build_output_is_skipped_unless_there_is_nothing_else() {
    assert_eq!(found(&["src/a.bpel", "target/classes/old.bpel", "p/SCA-INF/b.bpel"]), ["src/a.bpel"]);
    assert_eq!(found(&["a.bpel", "target/a.bpel"]), ["a.bpel"]);
    assert_eq!(found(&["pom.xml", "target/a.bpel"]), ["target/a.bpel"]);
}

#[test]
fn a_folder_that_is_merely_named_like_build_output_is_checked() {
    assert_eq!(found(&["source/a.bpel", "target/b.bpel"]), ["source/a.bpel", "target/b.bpel"]);
}

fn with_catalog(entries: &str) -> Project {
    let old = r#"<catalog><system systemId="http://shop.invalid/api.wsdl" uri="api.wsdl"/></catalog>"#;
    let project = Project::new().with("shop.bpel", importing("http://shop.invalid/api.wsdl")).with("old/map.xml", old);
    let project =
        ["api.wsdl", "old/api.wsdl", "new/v2/api.wsdl"].iter().fold(project, |all, name| all.with(name, wsdl("")));
    project.with("catalog.xml", format!("<catalog>{entries}</catalog>"))
}

#[test]
fn a_catalog_is_asked_before_its_next_one_and_heeds_its_base() {
    for entries in [
        r#"<nextCatalog catalog="old/map.xml"/><rewriteSystem systemIdStartString="http://shop.invalid/" rewritePrefix="new/v2/"/>"#,
        r#"<nextCatalog catalog="old/map.xml"/><systemSuffix systemIdSuffix="/api.wsdl" uri="new/v2/api.wsdl"/>"#,
        r#"<group xml:base="new/any.xml"><uri xml:base="v2/" name="http://shop.invalid/api.wsdl" uri="api.wsdl"/></group>"#,
    ] {
        let project = with_catalog(entries);
        assert_eq!(home(&project, &project.load("shop.bpel")), "new/v2/api.wsdl", "{entries}");
    }
}

#[test]
fn an_ill_formed_catalog_is_reported_at_its_fault() {
    let outcome = with_catalog("<system>").load("shop.bpel");
    let span = outcome.only("Warning missing-import").place.span;
    assert_eq!(
        (outcome.loader.sources().get(span.file).name(), span.start),
        ("catalog.xml", "<catalog><system>".len())
    );
}

#[test]
fn an_import_heeds_its_base() {
    let project = Project::shop(&after_start("").replace("<import ", r#"<import xml:base="v2/" "#));
    let project = project.with("v2/shop.wsdl", wsdl(""));
    assert_eq!(home(&project, &project.load("shop.bpel")), "v2/shop.wsdl");
}

#[test]
fn a_neighbour_that_supplies_one_name_replaces_no_other() {
    let link_type = r#"<p:partnerLinkType name="shopLT"><p:role name="shop" portType="s:shopPT"/></p:partnerLinkType>"#;
    let stale = wsdl("").replace("\"buy\"", "\"rent\"");
    let wrapper = wsdl_in("urn:shop", &format!(r#"<import namespace="urn:shop" location="b.wsdl"/>{link_type}"#));
    for [first, second] in [[stale.clone(), String::new()], [wrapper, stale.replace(link_type, "")]] {
        let project =
            Project::new().with("p/shop.bpel", version_1_1()).with("p/own.wsdl", wsdl("").replace(link_type, ""));
        let project = project.with("q/a.wsdl", first).with("q/b.wsdl", second);
        let outcome = project.load("p/shop.bpel");
        outcome.clean();
        assert_eq!(home(&project, &outcome), "p/own.wsdl");
    }
}
