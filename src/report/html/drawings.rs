//! The pictures of a net and of its configuration graph.

use serde::Serialize;

use crate::export;
use crate::net::Net;
use crate::report::{net_analysis, words};

/// Laying out a larger net would take longer than all the rest of the report.
const MAX_NODES: usize = 400;
/// A larger graph cannot be read.
const MAX_CONFIGURATIONS: usize = 80;

#[derive(Serialize)]
pub struct Drawings {
    size: String,
    net: Option<String>,
    graph: Option<String>,
}

impl Drawings {
    /// Without `draw`, only the size is told.
    pub fn new(net: &Net, draw: bool) -> Self {
        let draw = draw && net.places.len() + net.transitions.len() <= MAX_NODES;
        let (places, transitions) = (net.places.len(), net.transitions.len());
        Drawings {
            size: format!("{} and {}", words::count(places, "place"), words::count(transitions, "transition")),
            net: draw.then(|| export::render(net, export::Format::Svg).ok()).flatten().map(|svg| image(&svg)),
            graph: draw.then(|| net_analysis::graph_svg(net, MAX_CONFIGURATIONS)).flatten().map(|svg| image(&svg)),
        }
    }
}

/// As an image, a drawing's styles and ids cannot meet those of the page.
fn image(svg: &str) -> String {
    let mut uri = String::from("data:image/svg+xml,");
    for c in svg.chars() {
        match c {
            '%' | '#' | '"' | '<' | '>' | '&' | '\'' | '\0'..='\x1f' => uri += &format!("%{:02X}", u32::from(c)),
            _ => uri.push(c),
        }
    }
    uri
}
