use proptest::prelude::*;

use super::text::damaged;
use super::{net, samples, seeded};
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
        ("<open>", "", "not well-formed XML"),
    ] {
        let text = document(&format!(r#"<place id="p"/><transition id="t"/>{fault}"#));
        let error = read_pnml(&text).unwrap_err();
        assert!(error.message.contains(message), "{fault}: {error}");
        assert_eq!(&text[error.span], culprit);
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
