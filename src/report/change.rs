//! A mend as a reader sees it: the lines that it changes, before and after.

use serde::Serialize;

use super::text::visible;
use crate::finding::Edit;
use crate::source::{SourceFile, Sources};

/// Unchanged text is cut to this many characters on each side of an edit.
const CONTEXT: usize = 44;

/// The edits on one line, or on lines that an edit joins. It is shown as one line.
#[derive(Serialize)]
pub struct Change {
    pub file: String,
    pub line: usize,
    pub before: Vec<Piece>,
    pub after: Vec<Piece>,
}

#[derive(Clone, Serialize)]
pub struct Piece {
    pub text: String,
    pub differs: bool,
}

pub fn changes(mend: &[Edit], sources: &Sources) -> Vec<Change> {
    let on_one_line = |one: &Edit, next: &Edit| {
        let file = sources.get(one.span.file);
        one.span.file == next.span.file && file.position(one.span.end).line == file.position(next.span.start).line
    };
    mend.chunk_by(on_one_line).map(|edits| Change::new(edits, &sources.get(edits[0].span.file))).collect()
}

impl Change {
    fn new(edits: &[Edit], file: &SourceFile) -> Change {
        let (start, end) = (edits[0].span.start, edits[edits.len() - 1].span.end);
        let line = file.position(start).line;
        let line_start = file.line(line).map_or(start, |range| range.start);
        let line_end = file.line(file.position(end).line).map_or(end, |range| range.end.max(end));
        let mut change = Change { file: file.path.clone(), line, before: Vec::new(), after: Vec::new() };
        change.keep(shortened(file.text[line_start..start].trim_start(), 0, CONTEXT));
        let mut copied = start;
        for edit in edits {
            change.keep(shortened(&file.text[copied..edit.span.start], CONTEXT / 2, CONTEXT / 2));
            change.before.push(Piece { text: flat(&file.text[edit.span.start..edit.span.end]), differs: true });
            change.after.push(Piece { text: flat(&edit.text), differs: true });
            copied = edit.span.end;
        }
        change.keep(shortened(file.text[end..line_end].trim_end(), CONTEXT, 0));
        change.before.retain(|piece| !piece.text.is_empty());
        change.after.retain(|piece| !piece.text.is_empty());
        change
    }

    fn keep(&mut self, text: String) {
        let piece = Piece { text: flat(&text), differs: false };
        self.before.push(piece.clone());
        self.after.push(piece);
    }
}

/// The first and the last characters of a longer text.
fn shortened(text: &str, first: usize, last: usize) -> String {
    let count = text.chars().count();
    if count <= first + last + 1 {
        return text.to_owned();
    }
    text.chars().take(first).chain(['…']).chain(text.chars().skip(count - last)).collect()
}

/// With one space for each run of white space, and nothing that a terminal would obey.
fn flat(text: &str) -> String {
    let mut characters: Vec<char> =
        text.chars().map(|c| if c.is_ascii_whitespace() { ' ' } else { visible(c) }).collect();
    characters.dedup_by(|next, previous| *next == ' ' && *previous == ' ');
    characters.into_iter().collect()
}
