//! The nodes and arcs of a net, gathered from its pages and sub-nets.
//!
//! WoPeD keeps the net of a subprocess in a page with the id of its transition, and repeats there the places on either
//! side of it. The sub-net takes the place of that transition and its arcs.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{self, ARCS};
use super::node::{Read, attribute, fault, label, tag};
use crate::net::quoted;

/// Each list is in the order of the text.
#[derive(Default)]
pub struct Outline<'a> {
    pub places: Vec<Node<'a, 'a>>,
    pub transitions: Vec<Node<'a, 'a>>,
    pub references: Vec<Node<'a, 'a>>,
    pub arcs: Vec<Node<'a, 'a>>,
    /// The arcs of subprocesses, and the places that their sub-nets repeat.
    pub border_arcs: Vec<Node<'a, 'a>>,
    pub border_places: Vec<Node<'a, 'a>>,
}

impl<'a> Outline<'a> {
    pub fn new(net: Node<'a, 'a>) -> Read<Self> {
        labels::check(net)?;
        let (mut outline, mut sub_nets, mut open) = (Outline::default(), Vec::new(), vec![net.children()]);
        while let Some(children) = open.last_mut() {
            let Some(element) = children.find(Node::is_element) else {
                open.pop();
                continue;
            };
            match tag(element) {
                "page" => open.push(element.children()),
                "net" => {
                    sub_nets.push(element);
                    open.push(element.children());
                }
                "place" => outline.places.push(element),
                "transition" => outline.transitions.push(element),
                "referencePlace" | "referenceTransition" => outline.references.push(element),
                name if ARCS.contains(&name) => outline.arcs.push(element),
                _ => continue,
            }
            labels::check(element)?;
        }
        outline.inline(&sub_nets)?;
        Ok(outline)
    }

    fn inline(&mut self, sub_nets: &[Node<'a, 'a>]) -> Read<()> {
        let subprocesses: Vec<_> = self.transitions.extract_if(.., |transition| is_subprocess(*transition)).collect();
        let ids = subprocesses.iter().map(|&it| attribute(it, "id")).collect::<Read<FxHashSet<_>>>()?;
        // For each subprocess, the places of its sub-net.
        let mut inner = FxHashMap::<_, FxHashMap<_, _>>::default();
        for &sub_net in sub_nets {
            let id = sub_net.parent().and_then(|page| page.attribute("id")).filter(|id| ids.contains(id));
            let places = sub_net.children().filter(|child| child.has_tag_name("place"));
            let places = places.map(|place| Ok((attribute(place, "id")?, place))).collect::<Read<_>>()?;
            if id.is_none_or(|id| inner.insert(id, places).is_some()) {
                return Err(fault(sub_net, "this sub-net is not the one net of a `subprocess` transition"));
            }
        }
        if let Some(&hollow) =
            subprocesses.iter().find(|it| it.attribute("id").is_none_or(|id| !inner.contains_key(id)))
        {
            return Err(fault(hollow, "this transition is a `subprocess`, but no page with its id holds its sub-net"));
        }
        let mut repeated = FxHashSet::default();
        for arc in std::mem::take(&mut self.arcs) {
            let (source, target) = (attribute(arc, "source")?, attribute(arc, "target")?);
            let mut ends = [(source, target), (target, source)].into_iter();
            let Some((places, place)) = ends.find_map(|(own, other)| Some((inner.get(own)?, other))) else {
                self.arcs.push(arc);
                continue;
            };
            let missing =
                || fault(arc, format!("the sub-net of this arc's `subprocess` lacks the place `{}`", quoted(place)));
            repeated.insert(places.get(place).ok_or_else(missing)?.id());
            self.border_arcs.push(arc);
        }
        self.border_places.extend(self.places.extract_if(.., |place| repeated.contains(&place.id())));
        Ok(())
    }
}

fn is_subprocess(transition: Node) -> bool {
    let mut notes = transition.children().filter(|note| note.has_tag_name("toolspecific"));
    notes.any(|note| label(note, "subprocess").is_some_and(|flag| flag != "false"))
}
