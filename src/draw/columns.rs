//! Places plain boxes from left to right, for a picture that its caller draws.

use graphlay::{Direction, Edge, Effort, GraphBuilder, LayoutOptions, Point, Size};

use super::layout::within;
use crate::explore::Limits;

const MAX_WAYPOINTS: usize = 20_000;

/// In whole pixels, from the top left corner.
pub struct Columns {
    pub size: [i32; 2],
    pub corners: Vec<[i32; 2]>,
    pub routes: Vec<Vec<[i32; 2]>>,
}

/// Each box is a width and a height, and each arrow two indices of boxes.
pub fn in_columns(boxes: &[[f64; 2]], arrows: &[[usize; 2]], limits: &Limits) -> Result<Columns, String> {
    let mut graph = GraphBuilder::new();
    let node = |&[width, height]: &[f64; 2]| graphlay::Node { size: Size::new(width, height), ..Default::default() };
    let ids: Vec<_> = boxes.iter().map(|size| graph.add_node(node(size))).collect();
    for &[from, to] in arrows {
        graph.add_edge(Edge { thickness: 1.0, ..Edge::new(ids[from], ids[to]) });
    }
    let mut options = LayoutOptions::layered_default();
    (options.direction, options.effort) = (Direction::LeftRight, Effort::Fast);
    (options.spacing.layer_gap, options.spacing.node_gap, options.spacing.dummy_gap) = (44.0, 8.0, 6.0);
    options.limits.max_dummies = Some(MAX_WAYPOINTS);
    options.tuning.order.kick_rounds = 0;
    let placed = within(limits, move || graphlay::layout(&graph.build(), &options))?;
    let placed = placed.map_err(|error| format!("is too large to draw ({error})"))?;

    let (center, width, height) = (placed.bounds.center(), placed.bounds.width(), placed.bounds.height());
    let pixel = |x: f64, y: f64| [x - center.x + width / 2.0, y - center.y + height / 2.0].map(|at| at.round() as i32);
    let corner = |center: Point, size: Size| pixel(center.x - size.width / 2.0, center.y - size.height / 2.0);
    Ok(Columns {
        size: [width, height].map(|length| length.ceil() as i32),
        corners: placed.nodes.iter().map(|node| corner(node.center, node.size)).collect(),
        routes: placed.edges.iter().map(|edge| edge.points.iter().map(|at| pixel(at.x, at.y)).collect()).collect(),
    })
}
