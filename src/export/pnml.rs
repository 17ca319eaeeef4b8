//! PNML (ISO/IEC 15909-2) for place/transition nets.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::explore::Flat;

type Xml = Writer<Vec<u8>>;

pub fn write(net: &Flat) -> io::Result<String> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    element(&mut xml, "pnml", &[("xmlns", "http://www.pnml.org/version-2009/grammar/pnml")], |xml| {
        element(xml, "net", &[("id", "net"), ("type", "http://www.pnml.org/version-2009/grammar/ptnet")], |xml| {
            label(xml, "name", &net.name)?;
            element(xml, "page", &[("id", "page")], |xml| page(xml, net))
        })
    })?;
    Ok(String::from_utf8(xml.into_inner()).map_err(io::Error::other)? + "\n")
}

fn page(xml: &mut Xml, net: &Flat) -> io::Result<()> {
    for place in &net.places {
        element(xml, "place", &[("id", &place.name.id)], |xml| {
            label(xml, "name", &place.name.label)?;
            if place.tokens > 0 { label(xml, "initialMarking", &place.tokens.to_string()) } else { Ok(()) }
        })?;
    }
    for transition in &net.transitions {
        element(xml, "transition", &[("id", &transition.name.id)], |xml| label(xml, "name", &transition.name.label))?;
    }
    let arcs = net.transitions.iter().flat_map(|transition| {
        transition.flows.iter().flat_map(move |flow| {
            let (place, transition) = (&net.places[flow.place].name.id, &transition.name.id);
            [(place, transition, flow.takes), (transition, place, flow.gives)]
        })
    });
    for (index, (source, target, weight)) in arcs.filter(|&(.., weight)| weight > 0).enumerate() {
        let attributes = [("id", &*format!("a{index}")), ("source", source), ("target", target)];
        if weight == 1 {
            xml.create_element("arc").with_attributes(attributes).write_empty()?;
        } else {
            element(xml, "arc", &attributes, |xml| label(xml, "inscription", &weight.to_string()))?;
        }
    }
    Ok(())
}

fn element(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).with_attributes(attributes.iter().copied()).write_inner_content(content).map(drop)
}

fn label(xml: &mut Xml, name: &str, text: &str) -> io::Result<()> {
    element(xml, name, &[], |xml| xml.create_element("text").write_text_content(BytesText::new(text)).map(drop))
}
