use super::*;
use crate::source::limits::*;

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let outcome = load(text);
    let message = &outcome.only("Error unreadable").message;
    assert!(message.contains(cause), "{message}");
}

fn nested(depth: usize) -> String {
    after_start(&format!("{}<empty/>{}", "<scope>".repeat(depth), "</scope>".repeat(depth)))
}

#[test]
fn nesting_is_bounded() {
    // The stack of a worker thread, since a debug build needs more than a test's own.
    let deepest = std::thread::Builder::new().stack_size(64 * MIB).spawn(|| load(&nested(XML_DEPTH - 2)).codes());
    assert_eq!(deepest.unwrap().join().unwrap(), [""; 0]);
    assert_refused(&nested(XML_DEPTH - 1), "nested deeper than the limit");
    assert_refused(&"<a>".repeat(100_000), "nested deeper than the limit");
}

#[test]
fn nesting_through_entities_is_bounded() {
    let entity = format!("{}{}", "<a>".repeat(300), "</a>".repeat(300));
    assert_refused(&format!("<!DOCTYPE a [<!ENTITY e '{entity}'>]><a>&e;</a>"), "nested deeper than the limit");
}

#[test]
fn entities_are_measured_before_they_expand() {
    let level = |at: usize| format!("<!ENTITY e{} '{}'>", at + 1, format!("&e{at};").repeat(10));
    let laughs = format!("<!DOCTYPE a [<!ENTITY e0 'ha'>{}]><a b='&e9;'/>", (0..9).map(level).collect::<String>());
    assert_refused(&laughs, "entities expand to more");
    let wide = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(10_000), "&e;".repeat(1_000));
    assert_refused(&wide, "entities expand to more");
    assert_refused("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "entities expand to more");
}

#[test]
fn attributes_and_prefixes_are_bounded() {
    let many = |name: &str, range: std::ops::Range<usize>| {
        range.map(|at| format!(" {name}{at}='urn:{at}'")).collect::<String>()
    };
    assert_refused(&format!("<a{}/>", many("b", 0..ATTRIBUTES_OF_AN_ELEMENT + 1)), "attributes");
    assert_refused(
        &format!("<a{}><a{}/></a>", many("xmlns:p", 0..600), many("xmlns:p", 600..1200)),
        "namespace declarations",
    );
}

#[test]
fn a_large_file_is_refused_unread() {
    let project = Project::new();
    std::fs::File::create(project.path("big.bpel")).unwrap().set_len(FILE_BYTES as u64 + 1).unwrap();
    assert!(project.load("big.bpel").only("Error unreadable").message.contains("larger than the limit"));
}

#[test]
fn imports_are_bounded() {
    let imports: String = (0..=IMPORTED_FILES)
        .map(|at| IMPORT.replace("shop.wsdl", &format!("{at}.wsdl")).replace("urn:shop", "urn:x"))
        .collect();
    assert_refused(&after_start("").replace(IMPORT, &imports), "imports more than the limit");
}

#[test]
fn an_expression_past_its_limits_is_unknown_and_no_fault() {
    for text in
        [format!("{}$count{}", "(".repeat(10_000), ")".repeat(10_000)), format!("$count{}", " + 1".repeat(10_000))]
    {
        let outcome = load(&after_start(&format!("<while><condition>{text}</condition><empty/></while>")));
        assert!(outcome.clean().assumptions.iter().any(|assumption| assumption.contains("past the limit")));
    }
}
