//! Boxes and lines, and the ways to put them side by side and one below another.

use std::ops::Range;

use serde::Serialize;

use crate::bpel::LinkId;
use crate::report::text::one_line;

/// The length of the arrow between two steps of a sequence.
const STEP: i32 = 20;
/// Between branches, and between a frame and its content.
pub const GAP: i32 = 12;
const HEADER: i32 = 26;
const FRAME_TITLE_WIDTH: i32 = 260;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    #[default]
    Activity,
    /// A structured activity or a handler, round its content.
    Frame,
    /// What leads into a branch.
    Condition,
    Start,
    End,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Shape {
    pub form: Form,
    /// Chooses the colour.
    pub family: &'static str,
    pub icon: &'static str,
    pub title: String,
    pub detail: String,
    /// All that the two lines above may have lost by being cut.
    pub tooltip: String,
    /// It initiates or matches a correlation set.
    pub keyed: bool,
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
    /// The XML that it stands for.
    #[serde(skip)]
    pub extent: Range<usize>,
    /// Where the start tag, or else the expression, of that XML ends.
    #[serde(skip)]
    pub head_end: usize,
    #[serde(skip)]
    pub targets: Vec<LinkId>,
    /// Each with whether it has a transition condition.
    #[serde(skip)]
    pub sources: Vec<(LinkId, bool)>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub points: Vec<(i32, i32)>,
    pub arrow: bool,
}

/// A part of a diagram. Control enters at the top of `axis` and leaves at its bottom.
#[derive(Debug, Default)]
pub struct Block {
    pub width: i32,
    pub height: i32,
    pub axis: i32,
    /// A frame comes before its content.
    pub shapes: Vec<Shape>,
    pub lines: Vec<Line>,
}

impl Block {
    pub fn of(shape: Shape) -> Block {
        Block {
            width: shape.width,
            height: shape.height,
            axis: shape.width / 2,
            shapes: vec![shape],
            lines: Vec::new(),
        }
    }

    /// Copies `part` in with its corner at a point, and grows to hold it.
    pub fn put(&mut self, part: Block, x: i32, y: i32) {
        self.width = self.width.max(x + part.width);
        self.height = self.height.max(y + part.height);
        self.shapes.extend(part.shapes.into_iter().map(|shape| Shape { x: shape.x + x, y: shape.y + y, ..shape }));
        for mut line in part.lines {
            line.points.iter_mut().for_each(|point| *point = (point.0 + x, point.1 + y));
            self.lines.push(line);
        }
    }

    pub fn line(&mut self, points: &[(i32, i32)], arrow: bool) {
        self.lines.push(Line { points: points.to_vec(), arrow });
    }

    pub fn sequence(parts: Vec<Block>) -> Block {
        let axis = parts.iter().map(|part| part.axis).max().unwrap_or(0);
        let mut all = Block { axis, ..Block::default() };
        for part in parts {
            let mut y = all.height;
            if y > 0 {
                all.line(&[(axis, y), (axis, y + STEP)], true);
                y += STEP;
            }
            let x = axis - part.axis;
            all.put(part, x, y);
        }
        all
    }

    /// Branches side by side, between a fork and a join.
    pub fn branches(parts: Vec<Block>) -> Block {
        let bottom = STEP + parts.iter().map(|part| part.height).max().unwrap_or(0) + GAP;
        let mut all = Block::default();
        let mut axes = Vec::new();
        for part in parts {
            let x = if axes.is_empty() { 0 } else { all.width + GAP };
            let axis = x + part.axis;
            all.line(&[(axis, 4), (axis, STEP)], true);
            all.line(&[(axis, STEP + part.height), (axis, bottom)], false);
            all.put(part, x, STEP);
            axes.push(axis);
        }
        let (Some(&first), Some(&last)) = (axes.first(), axes.last()) else { return all };
        all.axis = (first + last) / 2;
        all.height = bottom;
        all.line(&[(all.axis, 0), (all.axis, 4)], false);
        all.line(&[(first, 4), (last, 4)], false);
        all.line(&[(first, bottom), (last, bottom)], false);
        all
    }

    /// Adds the line that leads from the end back to the start.
    pub fn repeated(self) -> Block {
        let (axis, end) = (self.axis + STEP, GAP + self.height);
        let mut all = Block { axis, height: end + GAP, ..Block::default() };
        all.put(self, STEP, GAP);
        all.line(&[(axis, 0), (axis, GAP)], false);
        all.line(&[(axis, end), (axis, end + GAP)], false);
        all.line(&[(axis, end + GAP), (2, end + GAP), (2, 2), (axis - 1, 2)], true);
        all
    }

    /// Sets handlers to the right, in columns about as tall as this block.
    pub fn with_aside(mut self, handlers: Vec<Block>) -> Block {
        let room = self.height.max(320);
        let (mut x, mut y) = (self.width + 2 * GAP, 0);
        for handler in handlers {
            if y > 0 && y + handler.height > room {
                (x, y) = (self.width + GAP, 0);
            }
            let next = y + handler.height + GAP;
            self.put(handler, x, y);
            y = next;
        }
        self
    }

    /// Puts `frame` round this block. With `leads_out`, control goes on from the content to the frame's lower edge.
    pub fn framed(self, frame: Shape, leads_out: bool) -> Block {
        const ICON_AND_PIN: i32 = 46;
        let (title, title_width) = fit(&frame.title, 12, (self.width - ICON_AND_PIN).max(FRAME_TITLE_WIDTH));
        let width = (self.width + 2 * GAP).max(title_width + ICON_AND_PIN);
        let (x, top, height) = ((width - self.width) / 2, HEADER + GAP, HEADER + self.height + 2 * GAP);
        let mut all = Block::of(Shape { form: Form::Frame, title, width, height, ..frame });
        all.axis = x + self.axis;
        if leads_out {
            all.line(&[(all.axis, HEADER), (all.axis, top)], false);
            all.line(&[(all.axis, top + self.height), (all.axis, height)], false);
        }
        all.put(self, x, top);
        all
    }
}

/// The text and its width in pixels. If it needs more than `room`, it loses its middle: names differ at their ends.
pub fn fit(text: &str, font_size: i32, room: i32) -> (String, i32) {
    // In hundredths of a pixel. The reader's font is not known, so a wide one is assumed.
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | '\'' | ' ' | '·' => 32 * font_size,
        'f' | 'r' | 't' | '(' | ')' | '/' | '-' => 42 * font_size,
        'm' | 'w' | 'M' | 'W' | '=' | '<' | '>' | '\u{2000}'.. => 100 * font_size,
        'A'..='Z' => 72 * font_size,
        _ => 63 * font_size,
    };
    let within = |characters: &mut dyn Iterator<Item = &char>, mut left: i32| {
        let fits = |c: &&char| {
            left -= width(**c);
            left >= 0
        };
        characters.take_while(fits).count()
    };
    let all: Vec<_> = one_line(text).split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    if within(&mut all.iter(), room * 100) == all.len() {
        return (all.iter().collect(), all.into_iter().map(width).sum::<i32>() / 100);
    }
    let half = (room * 100 - width('…')) / 2;
    let (head, tail) = (within(&mut all.iter(), half), within(&mut all.iter().rev(), half));
    (all[..head].iter().chain(&['…']).chain(&all[all.len() - tail..]).collect(), room)
}
