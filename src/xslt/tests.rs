use super::made::Count;
use super::*;
use crate::source::Sources;
use crate::wsdl::xsd::Occurs;
use crate::xpath::{self, Axis, NodeTest};

fn read(declarations: &str) -> Sheet {
    let text = format!(
        r#"<x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform">{declarations}</x:stylesheet>"#
    );
    Sheet::read(&Sources::default().add(String::new(), text)).unwrap()
}

fn making(content: &str) -> Sheet {
    read(&format!(r#"<x:param name="p"/><x:template match="/"><out>{content}</out></x:template>"#))
}

fn spelled(field: &Field) -> String {
    let step = |step: &Step| {
        if let NodeTest::Name(name) = &step.test { format!("/{}", name.local) } else { "/text()".to_owned() }
    };
    field.parameter.iter().map(|name| format!("${name}")).chain(field.steps.iter().map(step)).collect()
}

/// In the inputs, `maybe` is optional, `many` is repeated, `never` is ruled out and all else is required.
fn occurs(field: &Field) -> Count {
    Some(spelled(field).split('/').fold(Occurs::ONCE, |count, name| match name {
        "maybe" => count.times(Occurs::OPTIONAL),
        "many" => count.times(Occurs::ANY),
        "never" => Occurs::NEVER,
        _ => count,
    }))
}

/// Each row is a path in the result, with its count and its text.
#[track_caller]
fn assert_made(sheet: &Sheet, rows: &[(&str, &str)]) {
    let told = |path: &str| {
        let made = path.split('/').fold(sheet.result(Some(&QName::new("", "in"))), |made, step| {
            let (name, position) = step.split_once('#').map_or((step, None), |(name, at)| (name, at.parse().ok()));
            let axis = if name.starts_with('@') { Axis::Attribute } else { Axis::Child };
            made.step(axis, &QName::new("", name.trim_start_matches('@')), position, &occurs)
        });
        let count = made.count.map_or("?".to_owned(), |count| format!("{}..{}", count.min, count.max.min(9)));
        match made.text() {
            Text::Constant(text) => format!("{count} '{text}'"),
            Text::Of(field) => format!("{count} {}", spelled(&field)),
            Text::Unknown => count,
        }
    };
    let found: Vec<_> = rows.iter().map(|&(path, _)| (path, told(path))).collect();
    assert_eq!(found, rows.iter().map(|&(path, told)| (path, told.to_owned())).collect::<Vec<_>>());
}

#[test]
fn literal_elements_are_there_and_take_their_text_from_fields() {
    let sheet = making(
        r#"<x:variable name="v" select="/in/deep"/>
        <a id="{in/id}" kind="k"><x:value-of select="/in/maybe"/></a><b><x:text> x </x:text>y</b>
        <c><x:value-of select="$p/root/f"/></c><d><x:value-of select="concat(in/a, '-')"/></d>
        <x:element name="e"><x:attribute name="n">1</x:attribute><x:value-of select="$v/g"/></x:element>
        <twice>1</twice><twice>2</twice>"#,
    );
    #[rustfmt::skip]
    assert_made(&sheet, &[
        ("a", "1..1 /in/maybe"), ("a/@id", "1..1 /in/id"), ("a/@kind", "1..1 'k'"), ("b", "1..1 ' x y'"), ("c", "1..1 $p/root/f"),
        ("d", "1..1"), ("e", "1..1 /in/deep/g"), ("e/@n", "1..1 '1'"), ("f", "0..0"), ("f/g", "0..0"), ("a/g", "0..0"),
        ("twice", "2..2"), ("twice#2", "1..1 '2'"), ("twice#3", "0..0"),
    ]);
}

#[test]
fn conditions_and_loops_follow_what_the_source_has() {
    let sheet = making(
        r#"<x:if test="/in/id"><a><x:value-of select="/in/id"/></a></x:if><x:if test="/in/maybe"><b/></x:if>
        <x:if test="/in/never"><c/></x:if><x:if test="/in/id = 1"><d/></x:if>
        <x:choose><x:when test="1"><e>1</e><f/></x:when><x:otherwise><e>2</e></x:otherwise></x:choose>
        <x:for-each select="/in/many"><g><x:value-of select="id"/></g></x:for-each>
        <x:for-each select="/in/one"><h><x:value-of select="."/></h></x:for-each>
        <x:copy-of select="/in/kept"/>"#,
    );
    #[rustfmt::skip]
    assert_made(&sheet, &[
        ("a", "1..1 /in/id"), ("b", "0..1 ''"), ("c", "0..0 ''"), ("d", "0..1 ''"), ("e", "1..1"), ("f", "0..1 ''"),
        ("g", "0..9 /in/many/id"), ("g#2", "0..1 /in/many/id"), ("h", "1..1 /in/one"), ("kept/id", "1..1 /in/kept/id"),
        ("kept/maybe", "0..1 /in/kept/maybe"), ("kept/never", "0..0 /in/kept/never"),
    ]);
}

#[test]
fn anything_else_leaves_only_its_own_part_unknown() {
    let sheet = read(
        r#"<x:template match="/"><out><a><x:call-template name="again"/></a><b><c/><x:apply-templates/></b></out></x:template>
        <x:template name="again"><x:call-template name="again"/></x:template>"#,
    );
    assert_made(
        &sheet,
        &[("a", "1..1"), ("a/z", "?"), ("a/z/y", "?"), ("b/c", "1..1 ''"), ("b/z", "?"), ("z", "0..0")],
    );
}

#[test]
fn the_first_template_must_be_plain_to_see() {
    let taking =
        |pattern| format!(r#"<x:template match="{pattern}"><out><a><x:value-of select="id"/></a></out></x:template>"#);
    assert_made(&read(&taking("in")), &[("a", "1..1 /in/id")]);
    for unclear in
        [taking("other"), taking("*"), taking("in") + &taking("in[@x]"), taking("/") + &taking("/"), String::new()]
    {
        assert_made(&read(&unclear), &[("a", "?")]);
    }
}

#[test]
fn a_call_is_known_in_every_spelling() {
    for (call, sheet, inputs) in [
        ("b:doXslTransform('a.xsl', $s, 'p', $v)", Some("a.xsl"), 2),
        ("o:doXSLTransformForDoc('a.xsl', $s)", Some("a.xsl"), 1),
        ("o:processXSLT('a.xsl', $s, $parameters)", Some("a.xsl"), 1),
        ("o:processXQuery10('a.xqy', 'p', $v, 'q', $w)", None, 2),
        ("o:doXSLTransform($name, $s)", None, 1),
    ] {
        let syntax = xpath::parse(call, &|_| Some("urn:v")).unwrap().syntax;
        let found = Transformation::of(&syntax).unwrap();
        assert_eq!((found.sheet, found.inputs().count()), (sheet, inputs), "{call}");
    }
}
