//! The pictures of a net and of its configuration graph.

use std::time::Instant;

use serde::Serialize;

use crate::explore::Limits;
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
    /// Why a net that is small enough has no picture.
    failure: Option<String>,
}

/// Holds all drawings of a report to the run's limits.
pub struct Painter<'a> {
    limits: &'a Limits,
    started: Instant,
}

impl<'a> Painter<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Painter { limits, started: Instant::now() }
    }

    /// Once the time is up or the run is interrupted, no further layout starts.
    pub fn limits(&self) -> Limits {
        self.limits.left_since(self.started)
    }

    pub fn draw(&self, net: &Net) -> Drawings {
        let (places, transitions) = (net.places.len(), net.transitions.len());
        let size = format!("{} and {}", words::count(places, "place"), words::count(transitions, "transition"));
        let mut drawings = Drawings { size, net: None, graph: None, failure: None };
        if places + transitions > MAX_NODES {
            return drawings;
        }
        match export::render_within(net, export::Format::Svg, &self.limits()) {
            Ok(svg) => {
                let limits = Limits { max_states: MAX_CONFIGURATIONS, ..self.limits() };
                drawings.net = Some(image(&svg));
                drawings.graph = net_analysis::graph_svg(net, &limits).map(|svg| image(&svg));
            }
            Err(cause) => drawings.failure = Some(words::capitalised(&cause)),
        }
        drawings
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
