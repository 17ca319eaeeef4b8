use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::*;

/// One undeclared variable of that name, after non-ASCII text on its line.
fn faulty(name: &str, declaration: &str) -> String {
    format!(
        "<?xml version = '1.0' {declaration}?>\n{}",
        after_start(&format!(r#"<empty name="{name}"/><validate variables="{name}"/>"#))
    )
}

fn load_bytes(bytes: impl AsRef<[u8]>) -> Outcome {
    Project::shop("").with("shop.bpel", bytes).load("shop.bpel")
}

fn told(bytes: impl AsRef<[u8]>) -> (String, (usize, usize)) {
    let outcome = load_bytes(bytes);
    let finding = outcome.only("Error unresolved-name");
    (finding.message.clone(), outcome.position(finding))
}

#[test]
fn every_unicode_form_gives_the_finding_of_the_clean_file() {
    let text = faulty("größe", "");
    let expected = ("variable `größe` is not declared".to_owned(), (16, 32));
    assert_eq!(told(&text), expected);
    for text in [format!("\u{FEFF}{text}"), faulty("größe", "encoding='UTF-16'")] {
        assert_eq!(told(&text), expected);
        assert_eq!(told(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(told(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(told(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>()), expected);
    }
    for line_end in ["\r\n", "\r"] {
        assert_eq!(told(text.replace('\n', line_end)), expected);
    }
}

#[test]
fn a_declared_code_page_is_followed() {
    for (name, label, encoding) in
        [("größe", "ISO-8859-1", WINDOWS_1252), ("заказ", "windows-1251", WINDOWS_1251), ("注文", "MS932", SHIFT_JIS)]
    {
        assert_eq!(told(encoding.encode(&faulty(name, &format!("encoding='{label}'"))).0), told(faulty(name, "")));
    }
}

#[test]
fn an_undeclared_code_page_is_refused_at_its_first_byte() {
    let outcome = load_bytes(WINDOWS_1252.encode(&faulty("größe", "")).0);
    let finding = outcome.only("Error unreadable");
    assert_eq!((finding.message.as_str(), outcome.position(finding)), ("the byte 0xF6 is not valid UTF-8", (16, 16)));
}

#[test]
fn internal_entities_expand_and_external_ones_are_never_read() {
    let with_entity = |definition: &str| {
        format!("<!DOCTYPE process [<!ENTITY v {definition}>]>{}", after_start("<wait><for>&v;</for></wait>"))
    };
    load(&with_entity("'$count'")).clean();
    let outcome = Project::shop(&with_entity("SYSTEM 'value.txt'")).with("value.txt", "$count").load("shop.bpel");
    assert!(outcome.only("Error unreadable").message.contains("external entities are never read"));
    load(&format!("<!DOCTYPE process SYSTEM 'absent.dtd'>{}", after_start(""))).clean();
}

#[test]
fn prefixes_do_not_matter() {
    let text = after_start("")
        .replace('<', "<b:")
        .replace("<b:/", "</b:")
        .replace("xmlns=", "xmlns:b=")
        .replace("s:", "ß:")
        .replace("xmlnß:s", "xmlns:ß")
        .replace("xmlnß", "xmlns");
    load(&text).clean();
}

#[test]
fn a_broken_file_is_told_its_place_and_cause() {
    let whole = after_start("");
    for (text, cause, position) in [
        (String::new(), "the file is empty", (1, 1)),
        ("PK plain".to_owned(), "the file is not XML", (1, 1)),
        (after_start("<flow>\n</scope>"), "`</scope>` stands where `<flow>` from line 15 is still open", (16, 1)),
        (after_start("<wait><for>a & b</for></wait>"), "this `&` starts no entity", (15, 14)),
        (after_start("<x:empty/>"), "the prefix `x` is not declared", (15, 2)),
        (
            whole.replace("</sequence></process>", "<empty/>"),
            "ends too early, inside the element opened on line 14",
            (15, 8),
        ),
        (format!("\n<?xml version='1.0'?>{whole}"), "not at the very start", (2, 1)),
        (format!("{whole}\nstray"), "text stands outside the root element", (16, 1)),
        (wsdl(""), "this is a WSDL file, not a BPEL process", (1, 1)),
        ("<process name='p'/>".to_owned(), "`process` has no namespace", (1, 1)),
        (format!("<scope xmlns='{V20}'/>"), "a fragment of BPEL", (1, 1)),
        ("<?xml version='1.0' encoding='Klingon'?><é/>".to_owned(), "the encoding `Klingon` is not supported", (1, 31)),
    ] {
        let outcome = load(&text);
        let finding = outcome.only("Error unreadable");
        assert!(finding.message.contains(cause) && !finding.help.is_empty(), "{}", finding.message);
        assert_eq!(outcome.position(finding), position, "{cause}");
    }
}

#[test]
fn a_column_counts_characters_along_one_long_line() {
    let line = faulty(&"é".repeat(5_000), "").replace('\n', "\t");
    let before = line.split("variables=").next().unwrap();
    assert_eq!(told(&line).1, (1, before.chars().count() + 1));
}
