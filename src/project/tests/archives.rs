use std::io::{Cursor, Write};

use super::*;
use crate::source::limits::{ARCHIVE_NESTING, FILE_BYTES};

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn shop() -> Vec<u8> {
    let text = after_start("").replace("shop.wsdl", "../wsdl/shop.wsdl");
    zip(&[("bpel/shop.bpel", text.as_bytes()), (r"wsdl\Shop.wsdl", wsdl("").as_bytes()), ("Main.class", b"\xCA\xFE")])
}

#[test]
fn an_archive_is_read_in_memory_like_a_folder() {
    let project = Project::new().with("shop.jar", shop());
    let outcome = project.load("shop.jar");
    outcome.clean();
    assert_eq!(project.inner(&outcome.loaded.path), "shop.jar!/bpel/shop.bpel");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 1);
}

#[test]
fn archives_within_archives_are_read_down_to_a_limit() {
    let wrapped = |levels| (1..levels).fold(shop(), |inner, _| zip(&[("unit.zip", &inner)]));
    let project =
        Project::new().with("deep.zip", wrapped(ARCHIVE_NESTING)).with("deeper.zip", wrapped(ARCHIVE_NESTING + 1));
    project.load("deep.zip").clean();
    assert!(project.load("deeper.zip").only("Error unreadable").message.contains("nests archives"));
}

#[test]
fn a_folder_gives_its_archives_only_if_it_has_no_sources() {
    let project = Project::new().with("target/shop.jar", shop()).with("target/library.jar", zip(&[("A.class", b"")]));
    let found = |project: &Project| -> Vec<String> {
        Loader::new(&[]).discover(&[project.path("")]).iter().map(|input| project.inner(input.path())).collect()
    };
    assert_eq!(found(&project), ["target/shop.jar!/bpel/shop.bpel"]);
    assert_eq!(found(&project.with("shop.bpel", "")), ["shop.bpel"]);
}

#[test]
fn nothing_leads_out_of_an_archive() {
    let text = after_start("").replace("shop.wsdl", "../shop.wsdl");
    let project =
        Project::new().with("shop.wsdl", wsdl("")).with("shop.zip", zip(&[("../../shop.bpel", text.as_bytes())]));
    let outcome = project.load("shop.zip");
    assert_eq!(project.inner(&outcome.loaded.path), "shop.zip!/shop.bpel");
    assert_eq!(outcome.only("Warning missing-import").message, "`../shop.wsdl` cannot be found");
}

#[test]
fn a_bad_archive_is_unreadable() {
    let whole = shop();
    for (bytes, cause) in [
        (whole[..whole.len() / 2].to_vec(), "the archive cannot be read"),
        (zip(&[("notes.txt", b"")]), "holds no .bpel file"),
        (zip(&[("bomb.bpel", &vec![b' '; FILE_BYTES + 1])]), "larger than the limit"),
    ] {
        let outcome = Project::new().with("a.zip", bytes).load("a.zip");
        assert!(outcome.only("Error unreadable").message.contains(cause), "{cause}");
    }
}

#[test]
fn an_import_in_an_archive_may_have_any_name() {
    for name in ["Service.xml", "service"] {
        let archive = zip(&[("shop.bpel", importing(name).as_bytes()), (name, wsdl("").as_bytes())]);
        Project::new().with("a.zip", archive).load("a.zip").clean();
    }
}

#[test]
fn an_inner_archive_that_cannot_be_opened_spoils_nothing_else() {
    let entries: [(&str, &[u8]); 4] =
        [("__MACOSX/._shop.jar", b"?"), ("SCA-INF/map.jar", b"?"), ("cut.jar", b"PK"), ("shop.jar", &shop())];
    let project = Project::new().with("a.zip", zip(&entries));
    let loader = Loader::new(&[]);
    let told = |input| {
        let loaded = loader.load(input);
        (project.inner(&loaded.path), loaded.process.is_some(), loaded.findings.len())
    };
    let inputs = loader.discover(&[project.path("a.zip")]);
    let found: Vec<_> = inputs.iter().map(told).collect();
    assert_eq!(found, [("a.zip!/cut.jar".into(), false, 1), ("a.zip!/shop.jar!/bpel/shop.bpel".into(), true, 0)]);
}
