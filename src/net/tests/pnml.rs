use proptest::prelude::*;

use super::text::damaged;
use super::{net, samples, seeded};
use crate::explore::{Bound, Depth, Limits, analyze};
use crate::export::{Format, render};
use crate::net::{read_pnml, validate, write_vpn};

fn document(objects: &str) -> String {
    format!(
        r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">{objects}</page></net></pnml>"#
    )
}

#[test]
fn pages_references_and_labels_are_read() {
    let text = document(
        r#"<place id="a"><name><text>ready</text></name><initialMarking><text> 3 </text></initialMarking></place>
           <place id="b"><name><text>twin</text></name><initialMarking><value>Default,1</value></initialMarking></place>
           <place id="c"><name><text>twin</text></name></place>
           <page id="inner">
             <referencePlace id="far" ref="near"/><referencePlace id="near" ref="a"/><transition id="t"/>
             <arc id="x" source="far" target="t"><inscription><text>2</text></inscription></arc>
           </page>
           <toolspecific tool="x" version="1"><place id="decoy"/></toolspecific>
           <arc id="y" source="t" target="c"><type value="normal"/></arc>"#,
    );
    let expected = "net n;place ready/1 = 3*eps;place b/1 = eps;place c/1;transition t {;in ready: 2*eps;out c: eps;}";
    assert_eq!(write_vpn(&read_pnml(&text).unwrap()), write_vpn(&net(expected)));
}

#[test]
fn what_is_no_place_transition_net_is_refused() {
    for (fault, culprit, message) in [
        (r#"<arc source="p" target="t"><type value="inhibitor"/></arc>"#, "<arc", "of the type `inhibitor`"),
        (r#"<arc source="p" target="p"/>"#, "<arc", "does not join a place and a transition"),
        (r#"<arc source="p" target="u"/>"#, "<arc", "the target `u` is no place or transition"),
        (r#"<arc source="p"/>"#, "<arc", "has no `target`"),
        (r#"<transition id="p"/>"#, "<transition", "the id `p` is used twice"),
        (r#"<referencePlace id="r" ref="r"/>"#, "<referencePlace", "leads to no place"),
        (r#"<place id="q"><hlinitialMarking/></place>"#, "<hlinitialMarking", "high-level net"),
        (r#"<place id="q"><initialMarking><text>-1</text></initialMarking></place>"#, "<place", "not a whole number"),
        (r#"<arc source="p" target="t" type="tapnInhibitor"/>"#, "<arc", "of the type `tapnInhibitor`"),
        (r#"<arc source="p" target="t"><arctype><text>reset</text></arctype></arc>"#, "<arc", "of the type `reset`"),
        (r#"<inhibitorArc source="p" target="t"/>"#, "<inhibitorArc", "inhibitor arcs"),
        (r#"<transportArc source="p" transition="t" target="p"/>"#, "<transportArc", "transport arcs"),
        (r#"<inputArc source="p" target="t" inscription="[2,5]"/>"#, "<inputArc", "time interval `[2,5]`"),
        (r#"<inputArc source="t" target="p"/>"#, "<inputArc", "do not fit an `inputArc`"),
        (r#"<arc source="t" target="p" inscription="2" weight="3"/>"#, "<arc", "differ"),
        (r#"<arc source="p" target="t"><tagged><value>true</value></tagged></arc>"#, "<tagged", "tagged tokens"),
        (
            r#"<arc source="p" target="t"><inscription>Red,1,Blue,1</inscription></arc>"#,
            "<arc",
            "`Blue` is a second colour",
        ),
        (r#"<arc source="p" target="t"><inscription>Default,#(p)</inscription></arc>"#, "<arc", "not a whole number"),
        (r#"<place id="q" invariant="&lt;= 3"/>"#, "<place", "the age of tokens"),
        (r#"<place id="q" initialMarking="2" capacity="1"/>"#, "<place", "more tokens than its `capacity`"),
        (
            r#"<place id="q" initialMarking="2"><initialMarking>1</initialMarking></place>"#,
            "<initialMarking",
            "a second",
        ),
        (r#"<place id="q"><initialMarking><token/></initialMarking></place>"#, "<token", "only a text is read"),
        (r#"<place id="q" fluid="true"/>"#, "<place", "`fluid` in a `place` is not known"),
        (r#"<transition id="u" urgent="true"/>"#, "<transition", "urgent transitions"),
        (
            r#"<transition id="u"><priority><value>2</value></priority></transition>"#,
            "<transition",
            "another `priority`",
        ),
        (r#"<transition id="u"><timed><value>true</value></timed></transition>"#, "<transition", "are `timed`"),
        (r#"<transition id="u"><rate><value>0.0</value></rate></transition>"#, "<transition", "no number above 0"),
        (r#"<transition id="u"><delay/></transition>"#, "<delay", "`delay` in a `transition` is not known"),
        (
            r#"<transition id="u"><toolspecific><subprocess>true</subprocess></toolspecific></transition>"#,
            "<transition",
            "no page",
        ),
        (r#"<page id="t"><net/></page>"#, "<net", "this sub-net"),
        ("<open>", "", "not well-formed XML"),
    ] {
        let text = document(&format!(r#"<place id="p"/><transition id="t"/>{fault}"#));
        let error = read_pnml(&text).unwrap_err();
        assert!(error.message.contains(message), "{fault}: {error}");
        assert_eq!(&text[error.span], culprit);
    }
}

#[test]
fn what_tapaal_writes_of_an_untimed_net_is_read() {
    let text = r#"<pnml xmlns="http://www.informatik.hu-berlin.de/top/pnml/ptNetb">
      <net active="true" id="n" type="P/T net">
        <labels border="true">A note</labels>
        <place displayName="true" id="P0" initialMarking="3" invariant="&lt; inf" name="stock" positionX="1"/>
        <transition angle="0" id="t" infiniteServer="false" player="0" priority="0" urgent="false"/>
        <arc id="a" inscription="[0,inf)" source="P0" target="t" type="timed" weight="3"><arcpath id="0"/></arc>
        <arc id="b" inscription="1" source="t" target="P0" type="normal" weight="2"/>
      </net><query/><k-bound bound="3"/><feature isGame="false" isTimed="true"/></pnml>"#;
    let expected = "net n;place stock/1 = 3*eps;transition t {;in stock: 3*eps;out stock: 2*eps;}";
    assert_eq!(write_vpn(&read_pnml(text).unwrap()), write_vpn(&net(expected)));
    for (old, new, message) in [
        (r#"isGame="false""#, r#"isGame="true""#, "a second player"),
        (r#"active="true""#, r#"active="false""#, "switched off"),
        ("<query/>", "<shared-place/>", "that several nets share"),
    ] {
        assert!(read_pnml(&text.replace(old, new)).unwrap_err().message.contains(message), "{new}");
    }
}

#[test]
fn a_capacity_limits_what_a_firing_leaves_and_is_no_bound() {
    let text = document(
        r#"<place id="p"><initialMarking><value>Default,0,Red,1</value></initialMarking><capacity><value>9</value></capacity></place>
           <place id="p.free"><capacity><value>0</value></capacity></place>
           <transition id="t"><rate><value>1.0</value></rate><timed><value>false</value></timed></transition>
           <arc source="p" target="t"/><arc source="t" target="p"><inscription><value>Red,6</value></inscription></arc>"#,
    );
    let read = read_pnml(&text).unwrap();
    let expected = "net n;place p/1 = eps;place p.free/1;place p.free'/1 = 8*eps;\
        transition t {;in p: eps;in p.free': 5*eps;out p: 6*eps;}";
    assert_eq!(write_vpn(&read), write_vpn(&net(expected)));
    assert_eq!(analyze(&read, &Limits::default(), Depth::default()).peak(), Bound::Finite(6));
}

#[test]
fn sub_nets_take_the_place_of_their_transitions() {
    let step = |id: &str, mark: &str, from: &str, to: &str| {
        format!(
            r#"<transition id="{id}"><toolspecific tool="WoPeD"><subprocess>{mark}</subprocess></toolspecific></transition>
               <arc source="{from}" target="{id}"/><arc source="{id}" target="{to}"/>"#
        )
    };
    let subprocess = |id: &str, from: &str, to: &str, body: String| {
        let page = format!(r#"<page id="{id}"><net><place id="{from}"/><place id="{to}"/>{body}</net></page>"#);
        step(id, "true", from, to) + &page
    };
    let inner = subprocess("s2", "m", "z", step("last", "false", "m", "z"));
    let outer = subprocess("s1", "a", "z", format!(r#"<place id="m"/>{}{inner}"#, step("first", "false", "a", "m")));
    let text = document(&format!(r#"<place id="a" initialMarking="1"/><place id="z" />{outer}"#));
    let expected = "net n;place a/1 = eps;place z/1;place m/1;\
        transition first {;in a: eps;out m: eps;};transition last {;in m: eps;out z: eps;}";
    assert_eq!(write_vpn(&read_pnml(&text).unwrap()), write_vpn(&net(expected)));
    for (old, new, message) in [
        (r#"<place id="a"/>"#, "", "lacks the place `a`"),
        (r#"<place id="a"/>"#, r#"<place id="a" initialMarking="2"/>"#, "is not the same"),
        (r#"target="s1""#, r#"target="s1" weight="2""#, "has a weight"),
    ] {
        assert!(read_pnml(&text.replace(old, new)).unwrap_err().message.contains(message), "{new}");
    }
}

#[test]
fn entities_are_never_expanded() {
    let text = format!(r#"<!DOCTYPE pnml [<!ENTITY name "p">]>{}"#, document(r#"<place id="&name;"/>"#));
    assert_eq!(read_pnml(&text).unwrap_err().message, "PNML with a DOCTYPE is not read: remove it");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn damaged_pnml_is_a_net_or_gets_a_located_error(
        text in damaged(samples()[..3].iter().map(|text| render(&crate::net::read_vpn(text).unwrap(), Format::Pnml).unwrap()).collect())
    ) {
        match read_pnml(&text) {
            Ok(net) => prop_assert!(validate(&net).is_ok()),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }
}
