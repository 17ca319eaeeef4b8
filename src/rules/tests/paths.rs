//! Paths against schemas, and the style sheets that expressions name.

use super::*;
use crate::finding::Finding;

const PARCEL: &str = r#"
<types><xsd:schema targetNamespace="urn:shop" elementFormDefault="qualified">
  <xsd:element name="parcel"><xsd:complexType><xsd:sequence>
    <xsd:element name="weight" type="xsd:decimal"/>
    <xsd:element name="urgent" type="xsd:boolean"/>
    <xsd:element name="fragile" type="xsd:boolean" minOccurs="0"/>
    <xsd:element name="plain" type="xsd:string" form="unqualified"/>
    <xsd:element name="size"><xsd:simpleType><xsd:restriction base="xsd:string">
      <xsd:enumeration value="small"/><xsd:enumeration value="large"/></xsd:restriction></xsd:simpleType></xsd:element>
    <xsd:element name="sender" maxOccurs="2"><xsd:complexType>
      <xsd:sequence><xsd:element name="town" type="xsd:string"/></xsd:sequence><xsd:attribute name="code"/>
    </xsd:complexType></xsd:element>
  </xsd:sequence></xsd:complexType></xsd:element>
</xsd:schema></types>
<message name="parcelMessage"><part name="body" element="s:parcel"/></message>
<portType name="postPT"><operation name="post"><input message="s:parcelMessage"/></operation></portType>
<p:partnerLinkType name="postLT"><p:role name="post" portType="s:postPT"/></p:partnerLinkType>"#;

fn posting(correlations: &str, activity: &str) -> String {
    after_start(&format!(
        r#"<scope><partnerLinks><partnerLink name="post" partnerLinkType="s:postLT" myRole="post"/></partnerLinks>
        <variables><variable name="in" messageType="s:parcelMessage"/><variable name="text" type="xsd:string"/></variables>
        <sequence><receive partnerLink="post" operation="post" variable="in">{correlations}</receive>{activity}</sequence></scope>"#
    ))
}

fn reading_from(expected: &str, underlined: &'static str, from: &str) -> Case {
    let assign = format!(r#"<assign><copy>{from}<to variable="text"/></copy></assign>"#);
    case(expected, underlined, posting("", &assign)).defining(PARCEL)
}

fn testing(expected: &str, underlined: &'static str, condition: &str) -> Case {
    case(expected, underlined, posting("", &format!("<if><condition>{condition}</condition><empty/></if>")))
        .defining(PARCEL)
}

fn aliased(underlined: &'static str, query: &str) -> Case {
    let alias = format!(
        r#"{PARCEL}<v:propertyAlias propertyName="s:id" messageType="s:parcelMessage" part="body"><v:query>{query}</v:query></v:propertyAlias>"#
    );
    let correlations = r#"<correlations><correlation set="byId" initiate="yes"/></correlations>"#;
    case("Error invalid-path", underlined, posting(correlations, "")).defining(&alias)
}

fn edited(outcome: &Outcome, finding: &Finding) -> String {
    let mut text = outcome.loader.sources().get(finding.place.span.file).text.to_string();
    finding.edits[0].iter().rev().for_each(|edit| text.replace_range(edit.span.start..edit.span.end, &edit.text));
    text
}

#[test]
fn a_step_that_is_ruled_out_is_named_and_its_edit_gives_the_path_that_was_meant() {
    let source =
        |underlined, path: &str| reading_from("Error invalid-path", underlined, &format!("<from>{path}</from>"));
    let read = |underlined, condition| testing("Warning invalid-path", underlined, condition);
    let cases = vec![
        source("s:wieght", "$in.body/s:«wieght¦weight»"),
        source("weight", "$in.body/«¦s:»weight"),
        source("s:plain", "$in.body/«s:¦»plain"),
        source("s:parcel", "$in.body/«s:parcel/¦»s:weight"),
        source("s:town", "$in.body/«¦s:sender/»s:town"),
        source("code", "$in.body/s:sender[1]/«¦@»code"),
        source("s:twon", "$in.body//s:«twon¦town»"),
        source("s:Town", "<![CDATA[$in.body/s:sender[1 < 2]/s:«Town¦town»]]>"),
        reading_from(
            "Error invalid-path",
            "s:packet",
            r#"<from variable="in" part="body"><query>/s:«packet¦parcel»/s:weight</query></from>"#,
        ),
        read("s:town", "$in.body/s:sender/s:town = 'town' and 1 &lt; $in.body/«¦s:sender/»s:town"),
        read("s:tonw", "$in.body/s:sender[s:«tonw¦town» = 'Ely']"),
        read("s:sise", "bpel:getVariableData('in', 'body', '/s:parcel/s:«sise¦size»') = 'small'"),
        aliased("s:parcel", "«s:parcel/¦»plain"),
        aliased("plian", "/s:parcel/«plian¦plain»"),
        reading_from("Warning invalid-path", "in", "<from>bpel:doXslTransform('a.xsl', $in«¦.body»)</from>"),
    ];
    for case in &cases {
        let faulty = case.load(0);
        let finding = faulty.only(&case.expected);
        let name = faulty.loader.sources().get(finding.place.span.file).name().to_owned();
        let text = case.files.iter().rfind(|(file, _)| *file == name).map_or(&case.process, |(_, text)| text);
        assert_eq!(edited(&faulty, finding), reading(text, 1));
    }
    assert_all(cases);
}

#[test]
fn a_prefix_is_declared_where_the_mend_needs_one() {
    let case = reading_from("", "", r#"<from xmlns:s="urn:other">$in.body/s:weight</from>"#);
    let outcome = case.load(0);
    let mended = edited(&outcome, outcome.only("Error invalid-path"));
    assert!(mended.contains(r#"<from xmlns:ns1="urn:shop" xmlns:s="urn:other">$in.body/ns1:weight</from>"#));
    Case { process: mended, ..case }.load(0).clean();
}

#[test]
fn a_copy_that_may_find_nothing_gets_a_warning() {
    let assign = r#"<assign><copy ignoreMissingFromData="yes"><from>$in.body/s:«weigth¦weight»</from><to variable="text"/></copy></assign>"#;
    assert_all(vec![
        case("Warning invalid-path", "s:weigth", posting("", assign)).defining(PARCEL),
        case("Note invalid-path", "s:colour", posting("", &assign.replace("weigth", "colour"))).defining(PARCEL),
        reading_from("Warning invalid-path", "s:weigth", "<from>string($in.body/s:«weigth¦weight»)</from>"),
    ]);
}

#[test]
fn a_test_that_cannot_tell_is_reported() {
    let constant = |condition| testing("Warning constant-condition", "", condition);
    assert_all(vec![
        constant("$in.body/s:«urgent¦fragile»"),
        constant("1 = 1 and not($in.body/s:urgent« ¦ = 'true'»)"),
        constant("$in.body/s:fragile = «true()¦'true'»"),
        constant("$in.body/s:urgent != '«False¦false»'"),
        constant("'«Large¦large»' = $in.body/s:size"),
        constant("«'false'¦false()»"),
    ]);
}

#[test]
fn a_sheet_that_cannot_be_had_gets_one_warning() {
    let twice = "<from>concat(bpel:doXslTransform('«b¦a».xsl', $item), bpel:doXslTransform('«b¦a».xsl', $item))</from>";
    let case = || reading_from("Warning missing-import", "concat", twice);
    assert_all(vec![case(), case().with("b.xsl", "<x:transform".into()), case().with("b.xsl", "<html/>".into())]);
}
