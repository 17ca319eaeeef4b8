//! The configuration tree or graph as a diagram.

use std::collections::BTreeSet;

use super::{Listing, spelt, state_name, states, tree};
use crate::draw::{Arrow, Diagram, Node, Shape, Style, wrapped};
use crate::explore::{Firing, StateId, StateSpace};
use crate::net::{Net, Notation, legible};

const LINE_LENGTH: usize = 52;
const MAX_LINES: usize = 20;

/// The space must have kept its edges.
pub fn state_diagram(net: &Net, space: &StateSpace, listing: Listing) -> Diagram {
    let notation = Notation::new(net);
    // What never changes would only crowd the picture, so it is shown in the first node alone.
    let mut constant = BTreeSet::from_iter(spelt(&notation, &space.configuration(StateId::INITIAL)));
    let parts: Vec<_> = states(space).map(|state| spelt(&notation, &space.configuration(state))).collect();
    parts.iter().for_each(|parts| constant = parts.iter().filter(|part| constant.contains(*part)).cloned().collect());
    let node = |state: StateId| {
        let shown = parts[state.index()].iter().filter(|part| state == StateId::INITIAL || !constant.contains(*part));
        let mut details: Vec<_> = shown.flat_map(|part| wrapped(part, LINE_LENGTH, 3)).collect();
        if details.len() > MAX_LINES {
            details.splice(MAX_LINES.., ["…".to_owned()]);
        }
        let (remark, style) = match (space.is_expanded(state), space.edges_from(state).next()) {
            (false, _) => (" (not explored)", Style::Faint),
            (true, None) => (" (terminal)", Style::Strong),
            (true, Some(_)) => ("", Style::Plain),
        };
        Node { title: state_name(state) + remark, details, shape: Shape::Rounded, style, inside: None }
    };
    let arrow = |from, to, firing: &Firing| {
        let mut label = vec![legible(&net.transitions[firing.transition.0 as usize].name).into_owned()];
        label.extend(wrapped(&notation.binding(&firing.binding), LINE_LENGTH, 5));
        Arrow { from, to, label, style: Style::Plain, points_both_ways: false, goes_back: false }
    };

    let mut diagram =
        Diagram { title: legible(net.name.as_deref().unwrap_or("net")).into_owned(), ..Diagram::default() };
    match listing {
        Listing::Graph => {
            diagram.nodes.extend(states(space).map(node));
            for from in states(space) {
                for (firing, to, _) in space.edges_from(from) {
                    // The label of an arrow from a node to itself would lie across the node.
                    if to == from {
                        let line = format!("↻ {}", notation.firing(&firing));
                        diagram.nodes[from.index()].details.extend(wrapped(&line, LINE_LENGTH, 3));
                    } else {
                        diagram.arrows.push(arrow(from.index(), to.index(), &firing));
                    }
                }
            }
            diagram.mark_loops([StateId::INITIAL.index()]);
        }
        Listing::Tree => {
            for (index, entry) in tree(space).into_iter().enumerate() {
                let duplicate = || Node {
                    title: state_name(entry.state),
                    details: vec![],
                    style: Style::Faint,
                    ..node(entry.state)
                };
                diagram.nodes.push(if entry.is_duplicate { duplicate() } else { node(entry.state) });
                diagram.arrows.extend(entry.origin.iter().map(|(parent, firing)| arrow(*parent, index, firing)));
            }
        }
    }
    diagram
}
