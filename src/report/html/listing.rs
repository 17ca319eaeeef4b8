//! A file's XML in coloured rows, whole or as the excerpt that a finding marks.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;

use crate::finding::Label;
use crate::source::{SourceFile, Span};

/// A longer line is shown as several rows, so that a file saved as one line can still be followed.
const MAX_ROW_BYTES: usize = 400;
/// An excerpt marks no more rows than this for one label.
const MAX_MARKED_ROWS: usize = 8;
const BLANKS: [char; 2] = [' ', '\t'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Syntax {
    Text,
    Tag,
    Name,
    Value,
    Comment,
}

#[derive(Serialize)]
pub struct Row {
    /// `None` where the row continues a line.
    line: Option<usize>,
    /// In columns. The page indents by a margin, so that a wrapped line stays in its place.
    indent: usize,
    pieces: Vec<Piece>,
    /// The labels whose last row this is.
    notes: Vec<Note>,
    /// Rows were left out before this one.
    after_gap: bool,
}

#[derive(Serialize)]
struct Piece {
    text: String,
    syntax: Syntax,
    mark: Option<Mark>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Related,
    Primary,
}

#[derive(Serialize)]
struct Note {
    indent: usize,
    text: String,
    mark: Mark,
}

pub struct Listing {
    pub file: Arc<SourceFile>,
    rows: Vec<(usize, Range<usize>)>,
    /// Where each stretch of one kind of syntax ends.
    stretches: Vec<(usize, Syntax)>,
}

impl Listing {
    pub fn new(file: Arc<SourceFile>) -> Self {
        let mut rows = Vec::new();
        for (number, mut rest) in (1..).map_while(|number| Some((number, file.line(number)?))) {
            let is_long = rest.len() > MAX_ROW_BYTES;
            while is_long && !rest.is_empty() {
                let head =
                    &file.text[rest.start..file.text.floor_char_boundary(rest.end.min(rest.start + MAX_ROW_BYTES))];
                let mut tags = head.match_indices('<').map(|(at, _)| at);
                let next_tag = tags.find(|&at| !head[..at].trim().is_empty() && !head[at..].starts_with("</"));
                let last_space = head.rfind(' ').filter(|&at| at > 0 && head.len() < rest.len());
                let cut = rest.start + next_tag.or(last_space).unwrap_or(head.len());
                rows.push((number, rest.start..cut));
                rest.start = cut;
            }
            if !is_long {
                rows.push((number, rest));
            }
        }
        // The break that ends the last line starts no row.
        rows.pop_if(|(number, bytes)| *number > 1 && bytes.start == file.text.len());
        Listing { stretches: stretches(&file.text), file, rows }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The rows that a span starts on, and as many more of it as are worth marking.
    pub fn rows_of(&self, span: Span) -> Range<usize> {
        let row = |offset| self.rows.partition_point(|(_, bytes)| bytes.start <= offset).saturating_sub(1);
        let first = row(span.start);
        first..(row(span.end.saturating_sub(1)).max(first) + 1).min(first + MAX_MARKED_ROWS)
    }

    pub fn whole(&self, labels: &[(&Label, Mark)]) -> Vec<Row> {
        (0..self.rows.len()).map(|index| self.row(index, 0, labels)).collect()
    }

    pub fn excerpt(&self, labels: &[(&Label, Mark)]) -> Vec<Row> {
        let around = |rows: Range<usize>| {
            let has_text = |&index: &usize| index < self.rows.len() && self.indent(index).is_some();
            let (before, after) = (rows.start.checked_sub(1).filter(has_text), Some(rows.end).filter(has_text));
            before.into_iter().chain(rows).chain(after)
        };
        let mut shown: Vec<_> = labels.iter().flat_map(|(label, _)| around(self.rows_of(label.span))).collect();
        shown.sort_unstable();
        shown.dedup();
        let mut rows = Vec::new();
        for block in shown.chunk_by(|a, b| a + 1 == *b) {
            let margin = block.iter().filter_map(|&index| self.indent(index)).min().unwrap_or(0);
            for &index in block {
                let note = |&(label, mark): &(&Label, Mark)| {
                    let marked = self.rows_of(label.span);
                    let indent = self.indent(marked.start).unwrap_or(0).saturating_sub(margin);
                    (marked.end == index + 1 && !label.text.is_empty()).then(|| Note {
                        indent,
                        text: label.text.clone(),
                        mark,
                    })
                };
                let notes = labels.iter().filter_map(note).collect();
                let after_gap = index == block[0] && !rows.is_empty();
                let line = Some(self.rows[index].0);
                rows.push(Row { line, notes, after_gap, ..self.row(index, margin, labels) });
            }
        }
        rows
    }

    /// `None` for a blank row.
    fn indent(&self, index: usize) -> Option<usize> {
        let row = &self.file.text[self.rows[index].1.clone()];
        let blanks = &row[..row.find(|c| !BLANKS.contains(&c))?];
        Some(blanks.len() + blanks.matches('\t').count())
    }

    fn row(&self, index: usize, margin: usize, labels: &[(&Label, Mark)]) -> Row {
        let (number, ref bytes) = self.rows[index];
        let text = &self.file.text;
        let content = bytes.end - text[bytes.clone()].trim_start_matches(BLANKS).len();
        let spans = labels.iter().map(|&(label, mark)| (label.span.start..label.span.end, mark));
        let spans: Vec<_> = spans.filter(|(span, _)| span.start < bytes.end && bytes.start < span.end).collect();
        let mut pieces = Vec::new();
        let mut at = content;
        while at < bytes.end {
            let (stretch_end, syntax) = self.stretches[self.stretches.partition_point(|&(end, _)| end <= at)];
            let edges = spans.iter().flat_map(|(span, _)| [span.start, span.end]).filter(|&edge| edge > at);
            let end = text.ceil_char_boundary(edges.fold(stretch_end.min(bytes.end), usize::min));
            let mark = spans.iter().filter(|(span, _)| span.contains(&at)).map(|&(_, mark)| mark).max();
            pieces.push(Piece { text: text[at..end].to_owned(), syntax, mark });
            at = end;
        }
        let continues = index > 0 && self.rows[index - 1].0 == number;
        let indent = self.indent(index).unwrap_or(0).saturating_sub(margin);
        Row { line: (!continues).then_some(number), indent, pieces, notes: Vec::new(), after_gap: false }
    }
}

/// Colours any text, well-formed or not, since an unreadable file is shown too.
fn stretches(text: &str) -> Vec<(usize, Syntax)> {
    let mut found = Vec::new();
    let (mut at, mut in_tag) = (0, false);
    while at < text.len() {
        let rest = &text[at..];
        let through = |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
        let until = |from: usize, stop: fn(char) -> bool| rest[from..].find(stop).map_or(rest.len(), |at| from + at);
        let (length, syntax) = match rest.as_bytes() {
            [b'"' | b'\'', ..] if in_tag => (through(1, &rest[..1]), Syntax::Value),
            [b'>', ..] | [b'/', b'>', ..] if in_tag => (through(0, ">"), Syntax::Tag),
            [b'/', ..] if in_tag => (1, Syntax::Name),
            _ if in_tag => (until(0, |c| matches!(c, '"' | '\'' | '>' | '/')), Syntax::Name),
            _ if rest.starts_with("<!--") => (through(4, "-->"), Syntax::Comment),
            _ if rest.starts_with("<![CDATA[") => (through(0, "]]>"), Syntax::Text),
            [b'<', b'?' | b'!', ..] => (through(0, ">"), Syntax::Comment),
            [b'<', ..] => (until(1, |c| c.is_whitespace() || c == '>'), Syntax::Tag),
            _ => (until(0, |c| c == '<'), Syntax::Text),
        };
        if syntax == Syntax::Tag {
            in_tag = !in_tag;
        }
        at += length;
        match found.last_mut() {
            Some((end, last)) if *last == syntax => *end = at,
            _ => found.push((at, syntax)),
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::source::Sources;

    fn shown(text: &str) -> Vec<String> {
        let rows = Listing::new(Sources::default().add(String::new(), text.to_owned())).whole(&[]);
        rows.into_iter().map(|row| row.pieces.into_iter().map(|piece| piece.text).collect()).collect()
    }

    #[test]
    fn a_file_of_one_line_is_broken_before_start_tags() {
        assert_eq!(shown(&"<a b='c'>text</a>".repeat(100)), vec!["<a b='c'>text</a>"; 100]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_character_of_any_text_is_shown_once(text in r#"([<>/"'?! é中a]|<!--|-->|<!\[CDATA\[|\]\]>){0,400}\n?"#) {
            prop_assert_eq!(shown(&text).concat().replace(' ', ""), text.replace([' ', '\n'], ""));
        }
    }
}
