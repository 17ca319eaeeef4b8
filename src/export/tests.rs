use proptest::prelude::*;

use super::{Format, render};
use crate::explore::{Depth, Limits, analyze};
use crate::net::tests::generate::any_net;
use crate::net::tests::reference::Graph;
use crate::net::tests::{net, seeded};
use crate::net::{Group, Net, read_pnml, read_vpn};

fn connect() -> Net {
    net("vars I D;place S/2 = 2*(r, d);place done/1;transition open {;in S: (I, D);out I: D;link +I;};\
         transition take {;in I: D;out done: eps;guard D != e;}")
}

#[test]
fn a_small_net_in_each_format() {
    for (name, format) in [("lola", Format::Lola), ("promela", Format::Promela), ("dot", Format::Dot)] {
        insta::assert_snapshot!(name, render(&connect(), format).unwrap());
    }
}

#[test]
fn a_place_transition_net_keeps_its_dead_transitions() {
    let original = net("net n;place p/1;place q/1 = 7*eps;transition t {;in p: 2*eps;out q: eps;}");
    let copy = read_pnml(&render(&original, Format::Pnml).unwrap()).unwrap();
    assert_eq!(render(&copy, Format::Vpn), render(&original, Format::Vpn));
}

#[test]
fn where_many_bindings_are_conceivable_only_those_that_fire_are_unfolded() {
    // Four cells move through 30 values in step: 810,000 ways to read them, of which 30 occur.
    let ring = (0..30).map(|value| format!("(v{value}, v{})", (value + 1) % 30)).collect::<Vec<_>>().join(", ");
    let cells: String = "ABCD".chars().map(|cell| format!("place c{cell}/1 = v0;")).collect();
    let arcs: String = "ABCD".chars().map(|cell| format!("in c{cell}: {cell};out c{cell}: N;")).collect();
    let step = format!("transition t {{;in next: (A, N);out next: (A, N);{arcs}}}");
    let original = net(&format!("vars A B C D N;place next/2 = {ring};{cells}{step}"));
    let unfolded = read_pnml(&render(&original, Format::Pnml).unwrap()).unwrap();
    assert_eq!(unfolded.transitions.len(), 30);
    assert_eq!(analyze(&unfolded, &Limits::default(), Depth::default()).live(), Some(true));
}

#[test]
fn a_drawing_has_boxes_and_sets_virtual_parts_apart() {
    let mut net = connect();
    let group = |label: &str, parent| Group { label: label.to_owned(), parent };
    net.groups = vec![group("inner", Some(2)), group("empty", None), group("outer", None)];
    (net.transitions[0].group, net.transitions[1].group) = (Some(0), Some(2));
    let svg = render(&net, Format::Svg).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let of_class = |class| document.descendants().filter(move |node| node.attribute("class") == Some(class));
    assert_eq!(of_class("caption").filter_map(|node| node.text()).collect::<Vec<_>>(), ["outer", "inner"]);
    let is_in = |class, tag| of_class(class).filter(|group| group.children().any(|it| it.has_tag_name(tag))).count();
    assert_eq!((is_in("virtual", "ellipse"), is_in("virtual", "polyline")), (2, 2));
    assert_eq!((is_in("plain", "ellipse"), is_in("plain", "polyline")), (2, 2));
}

#[test]
fn names_stay_text_in_every_format() {
    let name = r#""<script>&amp;*/ \"}\\N\u001b[31m""#;
    let text = format!("net {name}\nplace {name}/1 = {name}\ntransition {name} {{\nin {name}: {name}\n}}");
    let net = read_vpn(&text).unwrap();
    for format in [Format::Svg, Format::Pnml] {
        let xml = render(&net, format).unwrap();
        let document = roxmltree::Document::parse(&xml).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some(name)));
        assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    }
    assert!(render(&net, Format::Dot).unwrap().contains(r#"label="\"<script>&amp;amp;*/ \\\"}\\\\N\\u001b[31m\"""#));
    for format in [Format::Lola, Format::Promela] {
        assert!(!render(&net, format).unwrap().contains("<script>"));
    }
}

#[test]
fn what_is_too_large_is_refused() {
    let values = (0..60).map(|value| format!("v{value}")).collect::<Vec<_>>().join(", ");
    let greedy = net(&format!("vars A B C D E F;place p/1 = {values};transition t {{;in p: A, B, C, D, E, F;}}"));
    assert!(render(&greedy, Format::Lola).unwrap_err().contains("too large to unfold"));
    let wide = net(&(0..2001).map(|place| format!("place p{place}/1;")).collect::<String>());
    assert!(render(&wide, Format::Svg).unwrap_err().contains("too large to draw"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_unfolding_has_the_same_graph(text in any_net()) {
        let original = net(&text);
        let graph = Graph::new(&original, &[], 80);
        if graph.is_complete() {
            let unfolded = read_pnml(&render(&original, Format::Pnml).unwrap()).unwrap();
            let space = analyze(&unfolded, &Limits::default(), Depth::default()).space;
            prop_assert_eq!(space.configurations(), graph.states.len());
            prop_assert_eq!(space.edge_count(), graph.edge_count() as u64);
            prop_assert_eq!(space.terminals().len(), graph.terminals().len());
        }
    }
}
