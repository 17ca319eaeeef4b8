use super::node::Child;
use super::*;
use crate::project::fixture::*;
use crate::source::QName;
use crate::wsdl::DataType;

fn schema(attributes: &str, content: &str) -> String {
    format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:d="urn:d" xmlns:o="urn:o" {attributes}>{content}</schema>"#
    )
}

fn qualified(content: &str) -> String {
    schema(r#"targetNamespace="urn:d" elementFormDefault="qualified""#, content)
}

/// The element `d:root` with that content model, beside those further definitions.
fn root(model: &str, more: &str) -> String {
    qualified(&format!(r#"{more}<element name="root"><complexType>{model}</complexType></element>"#))
}

fn loaded(main: &str, others: &[(&str, String)]) -> Outcome {
    let import = r#"<import namespace="urn:d" location="main.xsd" importType="http://www.w3.org/2001/XMLSchema"/>"#;
    let process = process_in(V20, "", &format!("{IMPORT}{import}{DECLARATIONS}{START}"));
    let project = Project::shop(&process).with("main.xsd", main);
    others.iter().fold(project, |project, (name, text)| project.with(name, text)).load("shop.bpel")
}

fn name(written: &str) -> QName {
    written
        .split_once(':')
        .map_or(QName::new("", written), |(prefix, local)| QName::new(&format!("urn:{prefix}"), local))
}

fn at<T>(outcome: &Outcome, path: &str, ask: impl FnOnce(Lookup) -> T) -> T {
    let root = DataType::Element(name("d:root"));
    let node = Node::of(&outcome.tree().definitions, &root);
    let start = Lookup::Declared(Child { node, occurs: Occurs::ONCE, optional: None });
    ask(path.split('/').filter(|step| !step.is_empty()).fold(start, |parent, step| {
        match (parent, step.strip_prefix('@')) {
            (Lookup::Declared(parent), Some(attribute)) => parent.node.attribute(&name(attribute)),
            (Lookup::Declared(parent), None) => parent.node.child(&name(step)),
            (other, _) => other,
        }
    }))
}

fn node_at<T>(outcome: &Outcome, path: &str, ask: impl FnOnce(Node) -> T) -> T {
    at(outcome, path, |lookup| if let Lookup::Declared(child) = lookup { ask(child.node) } else { panic!("{path}") })
}

/// Each row is a path and what the schema says of its last step.
#[track_caller]
fn assert_paths(outcome: &Outcome, rows: &[(&str, &str)]) {
    let told = |lookup: Lookup| match lookup {
        Lookup::Open => "open".to_owned(),
        Lookup::RuledOut => "no".to_owned(),
        Lookup::Declared(Child { occurs, optional, .. }) => {
            let max = if occurs.max == Occurs::UNBOUNDED { "*".to_owned() } else { occurs.max.to_string() };
            format!("{}..{max}{}", occurs.min, optional.map(|why| format!(" {why:?}")).unwrap_or_default())
        }
    };
    let found: Vec<(&str, String)> = rows.iter().map(|&(path, _)| (path, at(outcome, path, told))).collect();
    assert_eq!(found, rows.iter().map(|&(path, told)| (path, told.to_owned())).collect::<Vec<_>>());
}

#[test]
fn occurrences_add_up_and_multiply_through_groups() {
    let model = r###"<sequence>
      <element name="a" type="string"/><element name="b" minOccurs="0"/><element name="a" type="string"/>
      <element name="plain" form="unqualified" type="int"/><element name="gone" maxOccurs="0" minOccurs="0"/>
      <group ref="d:pair" maxOccurs="unbounded"/>
      <choice><element name="x" type="int"/><sequence><element name="x" type="int"/><element name="y"/></sequence></choice>
      <element name="nil" nillable="true"><complexType><all><element name="in" type="int"/></all></complexType></element>
      <any namespace="##other" minOccurs="0"/>
    </sequence>"###;
    let pair = r#"<group name="pair"><sequence><element name="key" type="string"/></sequence></group>"#;
    #[rustfmt::skip]
    assert_paths(&loaded(&root(model, pair), &[]), &[
        ("d:a", "2..2"), ("a", "open"), ("d:b", "0..1 Declared"), ("d:b/d:anything", "open"), ("d:a/d:a", "no"),
        ("plain", "1..1"), ("d:plain", "no"), ("d:gone", "no"), ("d:key", "1..*"), ("d:x", "1..1"),
        ("d:y", "0..1 Alternative"), ("d:nil/d:in", "0..1 NilParent"), ("o:foreign", "open"), ("d:own", "no"),
    ]);
}

const VEHICLES: &str = r#"
  <complexType name="Vehicle"><sequence><element name="plate" type="string"/><element name="note" minOccurs="0"/></sequence>
    <attribute name="id" use="required"/><attributeGroup ref="d:marks"/></complexType>
  <attributeGroup name="marks"><attribute name="colour" type="string"/></attributeGroup>
  <complexType name="Lorry"><complexContent><extension base="d:Vehicle">
    <sequence><element name="axles" type="int"/></sequence><attribute name="load"/></extension></complexContent></complexType>
  <complexType name="Bare"><complexContent><restriction base="d:Vehicle">
    <sequence><element name="plate" type="string"/></sequence><attribute name="colour" use="prohibited"/>
  </restriction></complexContent></complexType>
  <complexType name="Unseen" abstract="true"/>"#;

#[test]
fn derivation_adds_and_takes_away() {
    let model = r#"<sequence><element name="any" type="d:Vehicle"/><element name="lorry" type="d:Lorry"/>
      <element name="bare" type="d:Bare"/><element name="unseen" type="d:Unseen"/></sequence>"#;
    #[rustfmt::skip]
    assert_paths(&loaded(&root(model, VEHICLES), &[]), &[
        ("d:lorry/d:plate", "1..1"), ("d:lorry/d:axles", "1..1"), ("d:any/d:axles", "0..1 DerivedType"),
        ("d:any/d:wings", "no"), ("d:bare/d:note", "no"), ("d:bare/d:axles", "no"), ("d:unseen/d:wings", "open"),
        ("d:lorry/@id", "1..1"), ("d:lorry/@colour", "0..1 Declared"), ("d:bare/@colour", "no"), ("d:bare/@id", "1..1"),
        ("d:any/@load", "0..1 DerivedType"), ("d:any/@d:id", "no"),
    ]);
}

#[test]
fn members_of_a_substitution_group_stand_in_for_its_head() {
    let group = r#"<element name="pay" abstract="true"><complexType><all><element name="sum"/></all></complexType></element>
      <element name="card" substitutionGroup="d:pay"/><element name="debit" substitutionGroup="d:card"/>"#;
    let outcome = loaded(&root(r#"<sequence><element ref="d:pay"/></sequence>"#, group), &[]);
    assert_paths(&outcome, &[("d:pay", "no"), ("d:card", "0..1 Alternative"), ("d:debit/d:sum", "1..1")]);
}

#[test]
fn an_included_schema_takes_the_namespace_and_a_redefined_type_keeps_the_original() {
    let chameleon = r#"<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified">
      <x:complexType name="Line"><x:group ref="fields"/></x:complexType>
      <x:group name="fields"><x:sequence><x:element name="old" type="x:int"/></x:sequence></x:group></x:schema>"#;
    let redefine = r#"<redefine schemaLocation="line.xsd">
      <complexType name="Line"><complexContent><extension base="d:Line"><sequence><element name="new"/></sequence></extension></complexContent></complexType>
      <group name="fields"><sequence><group ref="d:fields"/><element name="more"/></sequence></group></redefine>"#;
    let (model, files) = (r#"<all><element name="line" type="d:Line"/></all>"#, [("line.xsd", chameleon.to_owned())]);
    let included = loaded(&root(model, r#"<include schemaLocation="line.xsd"/>"#), &files);
    assert_paths(&included, &[("d:line/d:old", "1..1"), ("d:line/old", "no"), ("d:line/d:new", "no")]);
    let redefined = loaded(&root(model, redefine), &files);
    assert_paths(
        &redefined,
        &[("d:line/d:old", "1..1"), ("d:line/d:new", "1..1"), ("d:line/d:more", "1..1"), ("d:line/d:x", "no")],
    );
}

#[test]
fn what_a_missing_or_broken_file_may_declare_is_open() {
    let model = r#"<sequence><element name="a" type="o:Far"/><element ref="o:far" minOccurs="0"/><element name="b" type="d:Vehicle"/></sequence>"#;
    let main = root(model, &format!(r#"<import namespace="urn:o" schemaLocation="other.xsd"/>{VEHICLES}"#));
    for files in [vec![], vec![("other.xsd", "<schema".to_owned())]] {
        #[rustfmt::skip]
        assert_paths(&loaded(&main, &files), &[
            ("d:a/d:x", "open"), ("o:far", "0..1 Declared"), ("o:far/o:x", "open"), ("d:b/o:x", "open"), ("d:b/d:x", "no"),
        ]);
    }
}

#[test]
fn of_two_versions_of_a_type_either_may_count() {
    let version =
        |child| qualified(&format!(r#"<complexType name="T"><all><element name="{child}"/></all></complexType>"#));
    let main = root(
        r#"<all><element name="t" type="d:T"/></all>"#,
        r#"<include schemaLocation="a.xsd"/><include schemaLocation="b.xsd"/>"#,
    );
    let outcome = loaded(&main, &[("a.xsd", version("a")), ("b.xsd", version("b"))]);
    assert_paths(&outcome, &[("d:t/d:a", "0..1 Alternative"), ("d:t/d:b", "0..1 Alternative"), ("d:t/d:c", "no")]);
}

#[test]
fn recursion_ends() {
    let double = |n: usize| {
        format!(
            r#"<group name="g{n}"><sequence><group ref="d:g{m}"/><group ref="d:g{m}"/></sequence></group>"#,
            m = n + 1
        )
    };
    let definitions = format!(
        r#"<complexType name="Tree"><sequence><element name="tree" type="d:Tree" minOccurs="0"/></sequence></complexType>
        <complexType name="Own"><complexContent><extension base="d:Own"><attributeGroup ref="d:own"/></extension></complexContent></complexType>
        <attributeGroup name="own"><attributeGroup ref="d:own"/><attributeGroup ref="d:own"/></attributeGroup>
        <simpleType name="Loop"><restriction base="d:Loop"/></simpleType>
        <element name="one" substitutionGroup="d:two"/><element name="two" substitutionGroup="d:one"/>
        <complexType name="Bomb"><group ref="d:g0"/></complexType>{}<group name="g30"><all><element name="z"/></all></group>"#,
        (0..30).map(double).collect::<String>()
    );
    let model = r#"<all><element name="tree" type="d:Tree"/><element name="own" type="d:Own"/><element ref="d:one"/>
      <element name="bomb" type="d:Bomb"/><element name="loop" type="d:Loop"/></all>"#;
    let outcome = loaded(&root(model, &definitions), &[]);
    #[rustfmt::skip]
    assert_paths(&outcome, &[
        ("d:tree/d:tree/d:tree", "0..1 Declared"), ("d:tree/d:tree/d:leaf", "no"), ("d:own/d:x", "open"), ("d:own/@x", "open"),
        ("d:two/d:x", "open"), ("d:bomb/d:x", "open"),
    ]);
    node_at(&outcome, "d:loop", |node| assert_eq!(node.simple(), None));
    node_at(&outcome, "d:tree", |node| assert_eq!(node.descendants(&name("d:x")), Some(vec![&name("d:tree")])));
}

#[test]
fn simple_types_are_followed_to_their_built_in() {
    let types = r#"<simpleType name="Flag"><restriction base="boolean"/></simpleType>
      <simpleType name="Cents"><restriction base="decimal"><fractionDigits value="0"/></restriction></simpleType>
      <simpleType name="Size"><restriction base="token"><enumeration value="S"/><enumeration value="L"/></restriction></simpleType>"#;
    let model = r#"<all><element name="flag" type="d:Flag"/><element name="cents" type="d:Cents"/>
      <element name="price"><complexType><simpleContent><extension base="double"/></simpleContent></complexType></element>
      <element name="size"><simpleType><restriction base="d:Size"/></simpleType></element></all>"#;
    let outcome = loaded(&root(model, types), &[]);
    let primitive = |path| node_at(&outcome, path, |node| node.simple().map(|simple| simple.primitive));
    let expected = [Primitive::Boolean, Primitive::Integer, Primitive::Decimal, Primitive::Text];
    assert_eq!(["d:flag", "d:cents", "d:price", "d:size"].map(primitive), expected.map(Some));
    assert_eq!(primitive(""), None);
    node_at(&outcome, "d:size", |node| assert_eq!(node.simple().unwrap().enumeration, ["S", "L"]));
}

#[test]
fn what_is_known_of_some_children_settles_others() {
    let model = r#"<sequence>
      <choice><element name="phone"/><element name="fax"/><sequence><element name="street"/><element name="town"/></sequence></choice>
      <sequence minOccurs="0"><element name="from"/><element name="to"/></sequence></sequence>"#;
    node_at(&loaded(&root(model, ""), &[]), "", |node| {
        let must_have = |child, present: &[&str], absent: &[&str]| {
            let [present, absent] = [present, absent].map(|names| names.iter().map(|n| name(n)).collect::<Vec<_>>());
            node.must_have(
                &name(child),
                &Siblings { present: present.iter().collect(), absent: absent.iter().collect() },
            )
        };
        assert!(must_have("d:town", &[], &["d:phone", "d:fax"]) && !must_have("d:town", &[], &["d:phone"]));
        assert!(must_have("d:town", &["d:street"], &[]) && !must_have("d:town", &["d:from"], &[]));
        assert!(must_have("d:to", &["d:from"], &[]) && !must_have("d:to", &[], &[]));
    });
}

#[test]
fn an_element_has_no_content_only_if_nothing_can_be_in_it() {
    let is_empty = |model| node_at(&loaded(&root(model, ""), &[]), "", |node| node.has_no_content());
    assert!(is_empty("") && is_empty("<sequence/>"));
    assert!(
        !is_empty(r#"<all><element name="a" minOccurs="0"/></all>"#)
            && !is_empty(r#"<attribute name="a" use="required"/>"#)
    );
}
