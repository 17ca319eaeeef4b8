//! The diagram of a process, with its links drawn and its findings pinned.

use std::ops::Range;

use serde::Serialize;

use super::layout::lay_out;
use super::listing::Listing;
use super::shapes::{Line, Shape};
use crate::bpel::{LinkId, Process};
use crate::finding::Finding;
use crate::report::words;
use crate::source::{FileId, Span};

/// Room for the pins on the outermost frame.
const MARGIN: i32 = 14;
const PIN_SPACING: i32 = 22;
/// A start activity is related to many findings, whose pins would hide its name.
const MAX_RELATED_PINS: i32 = 2;

#[derive(Serialize)]
pub struct Diagram {
    #[serde(skip)]
    file: FileId,
    margin: i32,
    width: i32,
    height: i32,
    nodes: Vec<Node>,
    /// All lines without an arrowhead, as one SVG path.
    lines: String,
    arrows: Vec<String>,
    links: Vec<Link>,
    pins: Vec<Pin>,
}

#[derive(Serialize)]
struct Node {
    #[serde(flatten)]
    shape: Shape,
    /// The rows of the listing that hold its start tag.
    rows: Option<Range<usize>>,
    /// That of the gravest finding placed on it.
    severity: Option<&'static str>,
}

#[derive(Serialize)]
struct Link {
    name: String,
    path: String,
    conditional: bool,
}

#[derive(Serialize)]
struct Pin {
    x: i32,
    y: i32,
    number: usize,
    severity: &'static str,
    primary: bool,
    tooltip: String,
}

impl Diagram {
    /// `findings` are numbered, and the gravest comes first.
    pub fn new(process: &Process, findings: &[(usize, &Finding)], listing: &Listing) -> Self {
        let file = process.root.span.file;
        let places = findings.iter().map(|(_, finding)| finding.place.span).filter(|span| span.file == file);
        let block = lay_out(process, &places.map(|span| span.start).collect::<Vec<_>>());
        let (arrows, lines): (Vec<_>, Vec<_>) = block.lines.iter().partition(|line| line.arrow);
        let node = |shape: Shape| {
            let head = Span { file, start: shape.extent.start, end: shape.head_end };
            Node { rows: (!shape.extent.is_empty()).then(|| listing.rows_of(head)), shape, severity: None }
        };
        let mut diagram = Diagram {
            file,
            margin: MARGIN,
            width: block.width + 2 * MARGIN,
            height: block.height + 2 * MARGIN,
            lines: lines.into_iter().map(path).collect(),
            arrows: arrows.into_iter().map(path).collect(),
            links: links(process, &block.shapes),
            nodes: block.shapes.into_iter().map(node).collect(),
            pins: Vec::new(),
        };
        diagram.pin(findings);
        diagram
    }

    /// The innermost shape whose XML holds the start of `span`.
    pub fn node_at(&self, span: Span) -> Option<usize> {
        let holding = self.nodes.iter().enumerate().rev().filter(|(_, node)| node.shape.extent.contains(&span.start));
        holding
            .min_by_key(|(_, node)| node.shape.extent.len())
            .map(|(index, _)| index)
            .filter(|_| span.file == self.file)
    }

    fn pin(&mut self, findings: &[(usize, &Finding)]) {
        let mut taken = vec![0; self.nodes.len()];
        for &(number, finding) in findings {
            let mut pinned = Vec::new();
            for (position, label) in std::iter::once(&finding.place).chain(&finding.related).enumerate() {
                let primary = position == 0;
                // A related place on the process itself is a declaration, which the diagram does not show.
                let index = self.node_at(label.span).filter(|index| (primary || *index > 0) && !pinned.contains(index));
                let Some(index) = index.filter(|&index| primary || taken[index] < MAX_RELATED_PINS) else { continue };
                pinned.push(index);
                let severity = words::severity(finding.severity);
                let node = &mut self.nodes[index];
                node.severity = node.severity.or((primary && index > 0).then_some(severity));
                let in_a_row = (node.shape.width / PIN_SPACING).max(1);
                let x = node.shape.x + node.shape.width - 2 - taken[index] % in_a_row * PIN_SPACING;
                let y = node.shape.y - 2 + taken[index] / in_a_row * PIN_SPACING;
                taken[index] += 1;
                let text = if primary { &finding.message } else { &label.text };
                let tooltip = format!("{severity} {}: {text}", finding.code);
                self.pins.push(Pin { x, y, number, severity, primary, tooltip });
            }
        }
    }
}

fn path(line: &Line) -> String {
    let point = |(index, (x, y)): (usize, &(i32, i32))| format!("{}{x} {y}", if index == 0 { 'M' } else { 'L' });
    line.points.iter().enumerate().map(point).collect()
}

fn links(process: &Process, shapes: &[Shape]) -> Vec<Link> {
    let mut target_of: Vec<Option<&Shape>> = vec![None; process.links.len()];
    for shape in shapes {
        shape.targets.iter().for_each(|&LinkId(link)| target_of[link] = Some(shape));
    }
    let ends = shapes.iter().flat_map(|from| from.sources.iter().map(move |&source| (from, source)));
    let drawn = ends.filter_map(|(from, (link, conditional))| {
        Some(Link { name: process[link].name.clone(), path: curve(from, target_of[link.0]?), conditional })
    });
    drawn.collect()
}

/// From the bottom to the top where the target lies lower, and otherwise between the sides that face each other.
fn curve(from: &Shape, to: &Shape) -> String {
    const FAR: i32 = 90;
    let middle = |shape: &Shape| shape.x + shape.width / 2;
    let (drop, across) = (to.y - from.y - from.height, middle(to) - middle(from));
    let apart = to.x > from.x + from.width || from.x > to.x + to.width;
    if (drop > 24 || (drop > 0 && !apart)) && (apart || drop < FAR) {
        let lean = |shape: &Shape| (across / 6).clamp(-shape.width / 3, shape.width / 3);
        let (x1, y1, x2, y2) = (middle(from) + lean(from), from.y + from.height, middle(to) - lean(to), to.y);
        return format!("M{x1} {y1}C{x1} {} {x2} {} {x2} {y2}", y1 + drop * 2 / 3, y2 - drop * 2 / 3);
    }
    // Boxes may stand between two shapes of one column, so such a link swings out to the side.
    let leaves_right = across > 0 || !apart;
    let enters_right = across < 0 || !apart;
    let side = |shape: &Shape, right: bool| if right { (shape.x + shape.width, 44) } else { (shape.x, -44) };
    let ((x1, out), (x2, back)) = (side(from, leaves_right), side(to, enters_right));
    let (y1, y2) = (from.y + from.height - 12, to.y + 12);
    format!("M{x1} {y1}C{} {y1} {} {y2} {x2} {y2}", x1 + out, x2 + back)
}
