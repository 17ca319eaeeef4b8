//! Reads place/transition nets from PNML, as the standard, PIPE, TAPAAL and WoPeD write it.

mod build;
mod labels;
mod node;
mod outline;

use roxmltree::{Document, Node};

use super::{Net, ReadError, validate};
use build::build;
use node::{Read, child, fault, label};
use outline::Outline;

pub fn read_pnml(text: &str) -> Read<Net> {
    let document = Document::parse(text).map_err(|error| {
        if let (roxmltree::Error::DtdDetected, Some(start)) = (&error, text.find("<!DOCTYPE")) {
            return ReadError::new(start..start + "<!DOCTYPE".len(), "PNML with a DOCTYPE is not read: remove it");
        }
        let line = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum::<usize>();
        let column = text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum::<usize>();
        ReadError::new(line + column..line + column, format!("this is not well-formed XML: {error}"))
    })?;
    let element = the_net(document.root_element())?;
    let mut net = build(Outline::new(element)?)?;
    net.name = label(element, "name").or(element.attribute("id")).map(str::to_owned);
    validate(&net).map_err(|invalid| fault(element, invalid.message))?;
    Ok(net)
}

fn the_net<'a>(root: Node<'a, 'a>) -> Read<Node<'a, 'a>> {
    match root.tag_name().name() {
        "pnml" => {}
        "process" => return Err(fault(root, "this is a process and no net: `bpel2vpn translate` makes its net")),
        _ => return Err(fault(root, "this XML is no PNML: its root is not `pnml`")),
    }
    let mut nets = root.children().filter(|child| child.has_tag_name("net"));
    let net = nets.next().ok_or_else(|| fault(root, "there is no `net` in this PNML"))?;
    if let Some(second) = nets.next() {
        return Err(fault(second, "this is a second net, and a file can hold only one"));
    }
    let is_coloured =
        |node: &Node| matches!(node.tag_name().name(), "hlinitialMarking" | "hlinscription" | "declaration");
    let kind = net.attribute("type").unwrap_or_default();
    let coloured = ["symmetricnet", "highlevelnet", "hlpng"].iter().any(|name| kind.ends_with(name)).then_some(net);
    if let Some(node) = coloured.or_else(|| root.descendants().find(is_coloured)) {
        return Err(fault(node, "this is a high-level net, with colours, and only place/transition PNML can be read"));
    }
    [root].into_iter().chain(child(root, "feature")).try_for_each(labels::check)?;
    Ok(net)
}
