//! A diagram in Graphviz's language.

use super::{Diagram, Shape, Style};

pub fn to_dot(diagram: &Diagram) -> String {
    let mut text = format!("digraph {} {{\n", string([&diagram.title]));
    text += "  graph [fontname=Helvetica, fontsize=11];\n";
    text += "  node [fontname=Helvetica, fontsize=11];\n";
    text += "  edge [fontname=Helvetica, fontsize=9];\n";

    // Index 0 is the diagram itself, and each box follows at its own index plus one.
    let slot = |inside: Option<usize>| inside.map_or(0, |index| index + 1);
    let mut contents = vec![(String::new(), Vec::new()); diagram.boxes.len() + 1];
    for (index, node) in diagram.nodes.iter().enumerate() {
        let label = string(std::iter::once(&node.title).chain(&node.details));
        let shape = match node.shape {
            Shape::Ellipse => "shape=ellipse",
            Shape::Rectangle => "shape=box",
            Shape::Rounded => "shape=box, style=rounded",
        };
        contents[slot(node.inside)].0 += &format!("  n{index} [label={label}, {shape}{}];\n", attributes(node.style));
    }
    for (index, frame) in diagram.boxes.iter().enumerate() {
        contents[slot(frame.inside)].1.push(index);
    }
    text += &contents[0].0;
    let mut open = vec![contents[0].1.iter()];
    while let Some(siblings) = open.last_mut() {
        if let Some(&index) = siblings.next() {
            let label = string([&diagram.boxes[index].label]);
            text += &format!("  subgraph cluster_{index} {{\n  label={label}; labeljust=l; color=gray;\n");
            text += &contents[index + 1].0;
            open.push(contents[index + 1].1.iter());
        } else {
            open.pop();
            text += if open.is_empty() { "" } else { "  }\n" };
        }
    }
    for arrow in &diagram.arrows {
        let (label, style) = (string(&arrow.label), attributes(arrow.style));
        let direction = if arrow.points_both_ways { ", dir=both" } else { "" };
        text += &format!("  n{} -> n{} [label={label}{direction}{style}];\n", arrow.from, arrow.to);
    }
    text + "}\n"
}

fn attributes(style: Style) -> &'static str {
    match style {
        Style::Plain => "",
        Style::Virtual => ", style=dashed, color=\"#7c3aed\", fontcolor=\"#6d28d9\"",
        Style::Strong => ", penwidth=2.5",
        Style::Faint => ", color=gray55, fontcolor=gray35",
    }
}

/// Graphviz reads backslash codes and HTML entities inside a label, so both are escaped.
fn string<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escaped = |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}
