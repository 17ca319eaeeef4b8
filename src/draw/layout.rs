//! Where things go. With `columns`, the only module that knows the layout engine.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use graphlay::{Direction, Edge, Effort, GraphBuilder, LayoutOptions, NodeId, PortSides, Size};

use super::{Diagram, Node, Shape};
use crate::explore::{Limit, Limits, Meter};

/// Beyond this a picture is slow to lay out and no use to read.
const MAX_NODES: usize = 2000;
const MAX_ARROWS: usize = 4000;
const MAX_WAYPOINTS: usize = 40_000;
/// How long the engine works between two checks of the limits.
const PATIENCE: Duration = Duration::from_millis(20);
const ENGINE_STACK: usize = 64 << 20;

pub const TITLE_SIZE: f64 = 12.0;
pub const DETAIL_SIZE: f64 = 10.0;
pub const LINE_HEIGHT: f64 = 13.0;

#[derive(Clone, Copy)]
pub struct Area {
    /// The centre.
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Route {
    pub points: Vec<(f64, f64)>,
    pub label: Option<Area>,
}

/// Indexed like the diagram.
pub struct Layout {
    pub bounds: Area,
    pub boxes: Vec<Area>,
    pub nodes: Vec<Area>,
    pub routes: Vec<Route>,
}

pub fn lay_out(diagram: &Diagram, limits: &Limits) -> Result<Layout, String> {
    let too_large = |cause: String| format!("is too large to draw as SVG ({cause}); `--to dot` has no limit");
    let (nodes, arrows) = (diagram.nodes.len(), diagram.arrows.len());
    if nodes > MAX_NODES || arrows > MAX_ARROWS {
        return Err(too_large(format!("{nodes} nodes and {arrows} arrows, of at most {MAX_NODES} and {MAX_ARROWS}")));
    }
    let mut graph = GraphBuilder::new();
    let parent = |inside: Option<usize>| inside.map(|index| NodeId(index as u32));
    for frame in &diagram.boxes {
        let size = Size::new(text_width(&frame.label, DETAIL_SIZE) + 20.0, 30.0);
        graph.add_node(graphlay::Node { size, parent: parent(frame.inside), ..Default::default() });
    }
    let mut label_sizes: Vec<_> = diagram.arrows.iter().map(|arrow| label_size(&arrow.label)).collect();
    let stalks = take_stalks(diagram, &mut label_sizes);
    let add_node = |(node, stalk): (&Node, &Option<Stalk>)| {
        let shape = if node.shape == Shape::Ellipse { graphlay::Shape::Ellipse } else { graphlay::Shape::default() };
        let size = stalk.map_or(node_size(node), |stalk| stalk.with(node_size(node)));
        let port_sides = stalk.map(|_| PortSides::FacingOnly);
        graph.add_node(graphlay::Node { size, shape, port_sides, parent: parent(node.inside), ..Default::default() })
    };
    let ids: Vec<_> = diagram.nodes.iter().zip(&stalks).map(add_node).collect();
    for (arrow, &label_size) in diagram.arrows.iter().zip(&label_sizes) {
        let plain = Edge::new(ids[arrow.from], ids[arrow.to]);
        graph.add_edge(Edge { label_size, thickness: 1.0, reverse_for_ranking: arrow.goes_back, ..plain });
    }
    let placed = within(limits, move || graphlay::layout(&graph.build(), &options(nodes, arrows)))?
        .map_err(|error| too_large(error.to_string()))?;

    let area =
        |center: graphlay::Point, size: Size| Area { x: center.x, y: center.y, width: size.width, height: size.height };
    let mut boxes: Vec<_> = placed.nodes.iter().map(|node| area(node.center, node.size)).collect();
    let mut nodes = boxes.split_off(diagram.boxes.len());
    let routes = placed.edges.iter().zip(label_sizes).map(|(route, size)| Route {
        points: route.points.iter().map(|point| (point.x, point.y)).collect(),
        label: route.label_anchor.zip(size).map(|(center, size)| area(center, size)),
    });
    let mut routes: Vec<_> = routes.collect();
    for ((node, area), stalk) in diagram.nodes.iter().zip(&mut nodes).zip(stalks) {
        stalk.inspect(|stalk| stalk.unfold(node_size(node), area, &mut routes[stalk.arrow]));
    }
    let drawing = area(placed.bounds.center(), Size::new(placed.bounds.width(), placed.bounds.height()));
    let bounds = routes.iter().filter_map(|route| route.label).fold(drawing, Area::joined);
    Ok(Layout { bounds, boxes, nodes, routes })
}

/// The engine cannot be told to stop. So it gets a thread, which is left to itself when a limit is reached.
pub fn within<T: Send + 'static>(limits: &Limits, work: impl FnOnce() -> T + Send + 'static) -> Result<T, String> {
    let stopped = |limit: Limit| format!("was not drawn: {}", limit.advice());
    let (mut meter, (sender, receiver)) = (Meter::new(limits), mpsc::channel());
    meter.check_process().map_err(stopped)?;
    let thread = std::thread::Builder::new().stack_size(ENGINE_STACK);
    thread.spawn(move || drop(sender.send(work()))).map_err(|error| format!("was not drawn: {error}"))?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => meter.check_process().map_err(stopped)?,
            Err(RecvTimeoutError::Disconnected) => return Err("was not drawn: its layout failed".to_owned()),
        }
    }
}

/// The labelled arrow of an ellipse that has no other. Several of those around one node crowd their labels away from
/// their arrows, so the ellipse and the label are laid out as one piece.
#[derive(Clone, Copy)]
struct Stalk {
    arrow: usize,
    leaves: bool,
    label: Size,
}

/// The stalk of each node. Their labels are taken out of `label_sizes`.
fn take_stalks(diagram: &Diagram, label_sizes: &mut [Option<Size>]) -> Vec<Option<Stalk>> {
    let mut ends = vec![Vec::new(); diagram.nodes.len()];
    for (index, arrow) in diagram.arrows.iter().enumerate() {
        ends[arrow.from].push((index, true));
        ends[arrow.to].push((index, false));
    }
    let stalk = |(node, ends): (&Node, Vec<(usize, bool)>)| match (node.shape, &ends[..]) {
        (Shape::Ellipse, &[(arrow, leaves)]) => Some(Stalk { arrow, leaves, label: label_sizes[arrow].take()? }),
        _ => None,
    };
    diagram.nodes.iter().zip(ends).map(stalk).collect()
}

impl Stalk {
    /// Room for an arrowhead between the node and the label.
    const GAP: f64 = 14.0;

    fn with(self, node: Size) -> Size {
        Size::new(node.width.max(self.label.width), node.height + Self::GAP + self.label.height)
    }

    /// Splits the piece's area between the node and the label, and draws the arrow on through the label.
    fn unfold(self, node: Size, area: &mut Area, route: &mut Route) {
        let whole = *area;
        let towards_label = if self.leaves { 1.0 } else { -1.0 };
        let at_end = |size: Size, side: f64| {
            let y = whole.y + side * (whole.height - size.height) / 2.0;
            Area { x: whole.x, y, width: size.width, height: size.height }
        };
        *area = at_end(node, -towards_label);
        route.label = Some(at_end(self.label, towards_label));
        let rim = (area.x, area.y + towards_label * area.height / 2.0);
        route.points.insert(if self.leaves { 0 } else { route.points.len() }, rim);
    }
}

impl Area {
    pub fn left(self) -> f64 {
        self.x - self.width / 2.0
    }

    pub fn top(self) -> f64 {
        self.y - self.height / 2.0
    }

    fn joined(self, other: Area) -> Area {
        let (left, top) = (self.left().min(other.left()), self.top().min(other.top()));
        let width = (self.left() + self.width).max(other.left() + other.width) - left;
        let height = (self.top() + self.height).max(other.top() + other.height) - top;
        Area { x: left + width / 2.0, y: top + height / 2.0, width, height }
    }
}

fn options(nodes: usize, arrows: usize) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.direction = Direction::TopBottom;
    options.spacing.layer_gap = 30.0;
    options.spacing.node_gap = 24.0;
    options.spacing.dummy_gap = 16.0;
    options.spacing.compound_padding = 12.0;
    options.spacing.compound_header = 14.0;
    options.labels.reservation = graphlay::LabelReservation::Always;
    options.limits.max_dummies = Some(MAX_WAYPOINTS);
    // The time goes into crossings, and each arrow beyond those of a tree may cause many.
    let surplus = arrows.saturating_sub(nodes);
    if nodes > 150 || surplus > 100 {
        options.effort = Effort::Fast;
    }
    if surplus > 40 {
        options.tuning.order.kick_rounds = 300;
    }
    // Polishing such a tangle takes seconds, and leaves a tangle.
    if surplus > 100 && 5 * surplus > nodes {
        options.tuning.order.kick_rounds = 0;
        options.tuning.order.sifting_sweep_max_arcs = 0;
        options.tuning.coords.flatten_room = 0;
        options.tuning.coords.simplex_max_nodes = 2000;
    }
    options
}

/// The drawing uses a monospaced font, in which East Asian characters take two cells.
fn text_width(text: &str, font_size: f64) -> f64 {
    let cells: usize = text.chars().map(|character| if character >= '\u{2e80}' { 2 } else { 1 }).sum();
    cells as f64 * font_size * 0.61
}

fn label_size(lines: &[String]) -> Option<Size> {
    let width = lines.iter().map(|line| text_width(line, DETAIL_SIZE)).reduce(f64::max)?;
    Some(Size::new(width + 6.0, lines.len() as f64 * LINE_HEIGHT + 2.0))
}

fn node_size(node: &Node) -> Size {
    let details = node.details.iter().map(|line| text_width(line, DETAIL_SIZE));
    let width = details.fold(text_width(&node.title, TITLE_SIZE), f64::max);
    let height = (1 + node.details.len()) as f64 * LINE_HEIGHT;
    match node.shape {
        Shape::Ellipse if node.details.is_empty() => Size::new((width * 1.08 + 16.0).max(32.0), 32.0),
        Shape::Ellipse => Size::new(width * 1.25 + 14.0, height * 1.45 + 8.0),
        Shape::Rectangle | Shape::Rounded => Size::new(width + 18.0, height + 14.0),
    }
}
