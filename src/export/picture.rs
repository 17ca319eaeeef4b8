//! What a drawing of a net shows.
//!
//! Arcs both ways between a place and a transition become one arrow with two heads. A place that many transitions only
//! read or update, or that only virtual arcs fill, would pull the flow out of shape, so it is drawn again wherever it is used.

use std::collections::BTreeMap;

use crate::draw::{Arrow, Diagram, Frame, Node, Shape, Style, wrapped};
use crate::net::{Constant, Net, Notation, Passage, Place, Term, Transition, legible};

/// In a net without groups, a shared place is repeated once more transitions than this use it.
const CROWDED: usize = 8;

pub fn diagram(net: &Net) -> Diagram {
    let notation = Notation::new(net);
    let mut diagram =
        Diagram { title: legible(net.name.as_deref().unwrap_or("net")).into_owned(), ..Diagram::default() };
    let boxes = add_boxes(net, &mut diagram);
    let box_of = |transition: &Transition| transition.group.and_then(|group| boxes[group as usize]);
    diagram.nodes.extend(net.transitions.iter().map(|it| transition_node(&notation, it, box_of(it))));

    let declared: BTreeMap<_, _> = net.places.iter().map(|place| (Term::Constant(place.name), place)).collect();
    let mut users: BTreeMap<Term, Vec<_>> = declared.keys().map(|&place| (place, Vec::new())).collect();
    for (index, transition) in net.transitions.iter().enumerate() {
        transition.passages().into_iter().for_each(|it| users.entry(it.place).or_default().push((index, it)));
    }
    for (place, users) in users {
        let declaration = declared.get(&place).copied();
        let is_fed =
            declaration.is_some_and(|it| !it.tokens.is_empty() || users.iter().any(|(_, it)| it.gives.is_some()));
        let is_shared = !is_fed || users.iter().all(|(_, it)| it.takes.is_some() && it.gives.is_some());
        let mut copies = BTreeMap::<_, Vec<_>>::new();
        let is_repeated = is_shared && (!net.groups.is_empty() || users.len() > CROWDED);
        users.into_iter().for_each(|user| copies.entry(is_repeated.then_some(user.0)).or_default().push(user));
        if copies.is_empty() {
            copies.insert(None, Vec::new());
        }
        for (copy, users) in copies.values().enumerate() {
            let mut node = place_node(&notation, place, declaration.filter(|_| copy == 0));
            if copy > 0 && node.style == Style::Plain {
                node.style = Style::Faint;
            }
            let homes = users.iter().map(|(transition, _)| diagram.nodes[*transition].inside);
            node.inside = homes.reduce(|first, second| common_box(&diagram.boxes, first, second)).flatten();
            let arrows = users.iter().map(|(transition, it)| arrow(&notation, it, diagram.nodes.len(), *transition));
            diagram.arrows.extend(arrows.collect::<Vec<_>>());
            diagram.nodes.push(node);
        }
    }
    let is_marked = |node: &Node| node.shape == Shape::Ellipse && !node.details.is_empty();
    diagram.mark_loops(Vec::from_iter((0..diagram.nodes.len()).filter(|&index| is_marked(&diagram.nodes[index]))));
    diagram
}

/// A box for each group with a transition somewhere in it, each after the box that it lies in.
fn add_boxes(net: &Net, diagram: &mut Diagram) -> Vec<Option<usize>> {
    let mut boxes = vec![None; net.groups.len()];
    for transition in &net.transitions {
        let chain = std::iter::successors(transition.group, |&group| net.groups[group as usize].parent);
        let missing: Vec<_> = chain.take_while(|&group| boxes[group as usize].is_none()).collect();
        for index in missing.into_iter().rev() {
            let group = &net.groups[index as usize];
            let inside = group.parent.and_then(|parent| boxes[parent as usize]);
            boxes[index as usize] = Some(diagram.boxes.len());
            diagram.boxes.push(Frame { label: legible(&group.label).into_owned(), inside });
        }
    }
    boxes
}

fn common_box(boxes: &[Frame], mut first: Option<usize>, mut second: Option<usize>) -> Option<usize> {
    while first != second {
        (first, second) = (boxes[first?.max(second?)].inside, first.min(second));
    }
    first
}

fn transition_node(notation: &Notation, transition: &Transition, inside: Option<usize>) -> Node {
    let guard = notation.condition(&transition.guard).map(|guard| format!("[{guard}]"));
    let links = transition.links.iter().map(|link| format!("link {}", notation.link(link)));
    let details = guard.into_iter().chain(links).flat_map(|text| wrapped(&text, 40, 4)).collect();
    Node {
        title: legible(&transition.name).into_owned(),
        details,
        shape: Shape::Rectangle,
        style: Style::Plain,
        inside,
    }
}

fn place_node(notation: &Notation, place: Term, declared: Option<&Place>) -> Node {
    let details = match declared.map_or(&[][..], |place| &place.tokens) {
        [] => Vec::new(),
        [(count @ ..=4, token)] if token[..] == [Constant::EPS] => vec!["●".repeat(*count as usize)],
        [(count, token)] if token[..] == [Constant::EPS] => vec![format!("{count} ●")],
        tokens => wrapped(&notation.tokens(tokens), 32, 4),
    };
    Node {
        title: notation.legible_term(place).into_owned(),
        details,
        shape: Shape::Ellipse,
        style: style(place),
        inside: None,
    }
}

fn style(place: Term) -> Style {
    if place.variable().is_some() { Style::Virtual } else { Style::Plain }
}

fn arrow(notation: &Notation, passage: &Passage, place: usize, transition: usize) -> Arrow {
    let weights = [&passage.takes, &passage.gives].into_iter().flatten();
    let mut weights: Vec<_> =
        weights.map(|it| if it.is_empty() { "∅".to_owned() } else { notation.weight(it) }).collect();
    let points_both_ways = weights.len() == 2;
    weights.dedup();
    let label = if weights == ["eps"] { Vec::new() } else { wrapped(&weights.join(" → "), 36, 4) };
    let (from, to) = if passage.takes.is_some() { (place, transition) } else { (transition, place) };
    Arrow { from, to, label, style: style(passage.place), points_both_ways, goes_back: false }
}
