//! A diagram as a self-contained SVG, for light and dark pages.

use quick_xml::escape::escape;

use super::layout::{Area, DETAIL_SIZE, LINE_HEIGHT, Route, TITLE_SIZE, lay_out};
use super::{Arrow, Diagram, Node, Shape, Style};
use crate::explore::Limits;

const MARGIN: f64 = 12.0;

const STYLE_SHEET: &str = "\
text{font-family:ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;text-anchor:middle;fill:currentColor}
svg{color:#1f2937}.paper,.label{fill:#fff}
.frame{fill:#64748b;fill-opacity:.06;stroke:#94a3b8}.caption{text-anchor:start;opacity:.75}
.round,.square,.line{stroke:currentColor;stroke-width:1.2}.line{fill:none}.head{fill:currentColor}
.round{fill:#fff}.square{fill:#e2e8f0}
.virtual{color:#6d28d9}.virtual .round,.virtual .line{stroke-dasharray:5 3}
.strong .round{stroke-width:3}.faint{color:#64748b}
@media (prefers-color-scheme:dark){svg{color:#e5e7eb}.paper,.label,.round{fill:#111827}.square{fill:#334155}
.virtual{color:#c4b5fd}.faint{color:#94a3b8}}";

/// An error goes on from the diagram's subject, as in "is too large".
pub fn to_svg(diagram: &Diagram, limits: &Limits) -> Result<String, String> {
    let layout = lay_out(diagram, limits)?;
    let (width, height) = (layout.bounds.width + 2.0 * MARGIN, layout.bounds.height + 2.0 * MARGIN);
    let page = Area { width, height, ..layout.bounds };
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"{:.1} {:.1} {width:.1} {height:.1}\" font-size=\"{DETAIL_SIZE}\">\n\
         <title>{}</title>\n<style>\n{STYLE_SHEET}\n</style>\n{}\n",
        page.left(),
        page.top(),
        escape(&diagram.title),
        rectangle("paper", page, 0),
    );
    for (frame, &area) in diagram.boxes.iter().zip(&layout.boxes) {
        let (x, y, label) = (area.left() + 8.0, area.top() + 14.0, escape(&frame.label));
        svg += &rectangle("frame", area, 6);
        svg += &format!("<text class=\"caption\" x=\"{x:.1}\" y=\"{y:.1}\">{label}</text>\n");
    }
    let arrows = || diagram.arrows.iter().zip(&layout.routes);
    svg.extend(arrows().map(|(arrow, route)| styled(arrow.style, &line(arrow, route))));
    for (arrow, area) in arrows().filter_map(|(arrow, route)| Some((arrow, route.label?))) {
        svg += &styled(arrow.style, &(rectangle("label", area, 2) + &lines(area, None, &arrow.label)));
    }
    svg.extend(diagram.nodes.iter().zip(&layout.nodes).map(|(node, &area)| styled(node.style, &figure(node, area))));
    Ok(svg + "</svg>\n")
}

fn styled(style: Style, content: &str) -> String {
    let class = match style {
        Style::Plain => "plain",
        Style::Virtual => "virtual",
        Style::Strong => "strong",
        Style::Faint => "faint",
    };
    format!("<g class=\"{class}\">{content}</g>\n")
}

fn rectangle(class: &str, area: Area, radius: u8) -> String {
    let (x, y, Area { width, height, .. }) = (area.left(), area.top(), area);
    format!(
        "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\"/>"
    )
}

fn figure(node: &Node, area: Area) -> String {
    let outline = match node.shape {
        Shape::Rectangle => rectangle("square", area, 0),
        Shape::Rounded => rectangle("round", area, 8),
        Shape::Ellipse => {
            let (x, y, across, down) = (area.x, area.y, area.width / 2.0, area.height / 2.0);
            format!("<ellipse class=\"round\" cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{across:.1}\" ry=\"{down:.1}\"/>")
        }
    };
    outline + &lines(area, Some(&node.title), &node.details)
}

/// Text in the middle of an area.
fn lines(area: Area, title: Option<&String>, details: &[String]) -> String {
    let count = title.iter().len() + details.len();
    let first_baseline = area.y - (count as f64 - 1.0) * LINE_HEIGHT / 2.0 + 3.7;
    let line = |(index, text): (usize, &String)| {
        let size = if index == 0 && title.is_some() { format!(" font-size=\"{TITLE_SIZE}\"") } else { String::new() };
        let y = first_baseline + index as f64 * LINE_HEIGHT;
        format!("<text x=\"{:.1}\" y=\"{y:.1}\"{size}>{}</text>", area.x, escape(text))
    };
    title.into_iter().chain(details).enumerate().map(line).collect()
}

fn line(arrow: &Arrow, route: &Route) -> String {
    let points = &route.points;
    let mut svg = format!("<polyline class=\"line\" points=\"{}\"/>", coordinates(points));
    if let [.., before, tip] = points[..] {
        svg += &head(before, tip);
    }
    if let (true, &[tip, before, ..]) = (arrow.points_both_ways, &points[..]) {
        svg += &head(before, tip);
    }
    svg
}

/// Drawn as a shape, since a marker does not take the colour of its line in every viewer.
fn head(before: (f64, f64), tip: (f64, f64)) -> String {
    let (dx, dy) = (tip.0 - before.0, tip.1 - before.1);
    let length = (dx * dx + dy * dy).sqrt().max(0.001);
    let (dx, dy) = (dx / length, dy / length);
    let corner = |side: f64| (tip.0 - 8.0 * dx + side * dy, tip.1 - 8.0 * dy - side * dx);
    format!("<polygon class=\"head\" points=\"{}\"/>", coordinates(&[tip, corner(3.5), corner(-3.5)]))
}

fn coordinates(points: &[(f64, f64)]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
