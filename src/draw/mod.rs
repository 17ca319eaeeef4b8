//! Diagrams of nodes and arrows, as Graphviz text or as SVG. Knows nothing of nets.

mod dot;
mod layout;
mod svg;

pub use dot::to_dot;
pub use svg::to_svg;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Ellipse,
    Rectangle,
    Rounded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// Dashed and in colour.
    Virtual,
    /// A heavy outline.
    Strong,
    /// Stands for a node that is drawn elsewhere too.
    Faint,
}

/// No text of a diagram may hold a control character.
#[derive(Clone, Debug)]
pub struct Node {
    pub title: String,
    /// Lines under the title.
    pub details: Vec<String>,
    pub shape: Shape,
    pub style: Style,
    /// An index into [`Diagram::boxes`].
    pub inside: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: Vec<String>,
    pub style: Style,
    pub points_both_ways: bool,
    /// It closes a loop, so it runs against the flow.
    pub goes_back: bool,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub label: String,
    pub inside: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub title: String,
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    pub boxes: Vec<Frame>,
}

/// Breaks a text into lines of about `width` characters at its spaces, and cuts it short after `most` lines.
pub fn wrapped(text: &str, width: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
        if lines.len() > most {
            lines[most] = "…".to_owned();
            break;
        }
    }
    lines
}
