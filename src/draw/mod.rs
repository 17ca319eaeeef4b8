//! Diagrams of nodes and arrows, as Graphviz text or as SVG. Knows nothing of nets.

mod columns;
mod dot;
mod layout;
mod svg;

pub use columns::in_columns;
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

impl Diagram {
    /// Marks the arrows that close a cycle, in a depth-first search that begins with `starts`.
    pub fn mark_loops(&mut self, starts: impl IntoIterator<Item = usize>) {
        let mut leaving = vec![Vec::new(); self.nodes.len()];
        self.arrows.iter().enumerate().for_each(|(index, arrow)| leaving[arrow.from].push(index));
        let mut is_on_path = vec![None; self.nodes.len()];
        for start in starts.into_iter().chain(0..self.nodes.len()) {
            let mut path = Vec::new();
            if is_on_path[start].is_none() {
                is_on_path[start] = Some(true);
                path.push((start, leaving[start].iter()));
            }
            while let Some((node, arrows)) = path.last_mut() {
                let Some(arrow) = arrows.next().map(|&index| &mut self.arrows[index]) else {
                    is_on_path[*node] = Some(false);
                    path.pop();
                    continue;
                };
                arrow.goes_back = is_on_path[arrow.to] == Some(true);
                if is_on_path[arrow.to].is_none() {
                    is_on_path[arrow.to] = Some(true);
                    path.push((arrow.to, leaving[arrow.to].iter()));
                }
            }
        }
    }
}

/// Breaks a text into lines of about `width` characters and cuts it short after `most` lines. A line ends inside
/// brackets or an equation only if that is too long for one.
pub fn wrapped(text: &str, width: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let (mut depth, mut previous, mut following) = (0, ' ', text.chars().skip(1));
    let phrases = text.split(|character| {
        depth += i32::from(matches!(character, '(' | '{')) - i32::from(matches!(character, ')' | '}'));
        let is_in_equation = (std::mem::replace(&mut previous, character) == '=') | (following.next() == Some('='));
        character == ' ' && depth <= 0 && !is_in_equation
    });
    let words = phrases.flat_map(|phrase| {
        let is_long = phrase.chars().count() > width;
        phrase.split(move |character| character == ' ' && is_long)
    });
    for word in words.filter(|word| !word.is_empty()) {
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
