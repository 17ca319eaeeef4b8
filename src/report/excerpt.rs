//! The labelled lines of a finding, drawn by miette.
//!
//! miette prints lines whole, passes control characters on and counts columns in bytes. So it is given
//! excerpts that are already cut and cleaned, and that know their own place.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode,
    SourceSpan, SpanContents, ThemeStyles,
};

use super::text::{one_line, visible};
use super::{Detail, Look, has_excerpt, words};
use crate::finding::{Finding, Label};
use crate::source::{Position, SourceFile, Sources};

/// A longer span is marked on its first lines only.
const MAX_MARKED_LINES: usize = 6;
/// Further related places are only counted.
const MAX_RELATED: usize = 8;
/// The columns that line numbers and the frame take.
const GUTTER: usize = 10;
/// A label must start this many columns before the right edge.
const ROOM_FOR_LABEL: usize = 24;

pub fn render(finding: &Finding, sources: &Sources, look: Look) -> String {
    let width = look.width.saturating_sub(GUTTER).max(2 * ROOM_FOR_LABEL);
    let shown = finding.related.len().min(if look.detail == Detail::Verbose { usize::MAX } else { MAX_RELATED });
    let labels = std::iter::once(&finding.place).chain(&finding.related[..shown]);
    let mut marks: Vec<_> = labels.map(|label| Mark::new(label, sources)).collect();
    marks[0].primary = true;
    marks.sort_by(|a, b| (&a.file.path, a.start).cmp(&(&b.file.path, b.start)));

    let digits = |line: usize| line.to_string().len();
    let widest = marks.iter().map(|mark| digits(mark.last_line)).max().unwrap_or(0);
    let mut groups: Vec<Vec<Mark>> = Vec::new();
    for mark in marks {
        match groups.last_mut() {
            Some(group)
                if group.len() <= MAX_RELATED && group.iter().any(|earlier| earlier.shares_excerpt(&mark, width)) =>
            {
                group.push(mark)
            }
            _ => groups.push(vec![mark]),
        }
    }
    groups.sort_by_key(|group| !group.iter().any(|mark| mark.primary));

    let mut theme = GraphicalTheme::unicode();
    theme.styles = if look.color { ThemeStyles::ansi() } else { ThemeStyles::none() };
    let handler = GraphicalReportHandler::new_themed(theme);
    let mut out = String::new();
    for group in groups {
        let excerpt = Excerpt::new(&group, width);
        let mut drawn = String::new();
        if !has_excerpt(finding)
            || excerpt.text.trim().is_empty()
            || handler.render_report(&mut drawn, &excerpt).is_err()
        {
            out += &format!("  at {}:{}:{}\n", excerpt.path, excerpt.focus.line, excerpt.focus.column);
            continue;
        }
        // The first line is miette's heading, and the finding has its own.
        let indent = " ".repeat(widest - digits(excerpt.lines.end - 1));
        out.extend(drawn.lines().skip(1).flat_map(|line| [&indent, line.trim_end(), "\n"]));
    }
    if shown < finding.related.len() {
        out += &format!("  and {} (--verbose shows them)\n", words::count(finding.related.len() - shown, "more place"));
    }
    out
}

struct Mark<'a> {
    label: &'a Label,
    file: Arc<SourceFile>,
    start: Position,
    last_line: usize,
    primary: bool,
}

impl<'a> Mark<'a> {
    fn new(label: &'a Label, sources: &Sources) -> Self {
        let file = sources.get(label.span.file);
        let start = file.position(label.span.start);
        let end = file.position(label.span.end.saturating_sub(1).max(label.span.start));
        Mark { label, start, last_line: end.line.min(start.line + MAX_MARKED_LINES - 1), file, primary: false }
    }

    fn fits_from_the_margin(&self, width: usize) -> bool {
        self.start.column + ROOM_FOR_LABEL <= width
    }

    fn shares_excerpt(&self, later: &Mark, width: usize) -> bool {
        let both_fit = self.fits_from_the_margin(width) && later.fits_from_the_margin(width);
        self.file.id == later.file.id && later.start.line <= self.last_line + 3 && both_fit
    }
}

#[derive(Debug)]
struct Excerpt {
    path: String,
    text: String,
    lines: Range<usize>,
    focus: Position,
    labels: Vec<LabeledSpan>,
}

impl Excerpt {
    fn new(marks: &[Mark], width: usize) -> Excerpt {
        let first = &marks[0];
        let file = &first.file;
        let last_line = marks.iter().map(|mark| mark.last_line).max().unwrap_or(first.last_line);
        let lines = first.start.line..last_line + 1;
        let ranges: Vec<_> = lines.clone().filter_map(|number| file.line(number)).collect();
        let indent = |range: &Range<usize>| file.text[range.clone()].find(|c| c != ' ' && c != '\t');
        let margin = ranges.iter().filter_map(indent).min().unwrap_or(0).min(first.start.column - 1);
        let is_far = first.start.column - margin + ROOM_FOR_LABEL > width;

        // Each character that is shown: its offset in the file, and its bytes in `text`.
        let mut shown: Vec<(usize, Range<usize>)> = Vec::new();
        let mut text = String::new();
        for (row, range) in ranges.iter().enumerate() {
            let skipped = if is_far && row == 0 { first.start.column - ROOM_FOR_LABEL / 2 } else { margin };
            if skipped > margin {
                text.push('…');
            }
            let mut rest = file.text[range.clone()].char_indices().skip(skipped);
            for (offset, c) in rest.by_ref().take(width) {
                let start = text.len();
                text.push(if c == '\t' { c } else { visible(c) });
                shown.push((range.start + offset, start..text.len()));
            }
            text += if rest.next().is_some() { "…\n" } else { "\n" };
        }

        let label = |mark: &Mark| {
            let span = mark.label.span;
            let [from, to] = [span.start, span.end].map(|edge| shown.partition_point(|(offset, _)| *offset < edge));
            let start = shown.get(from).or(shown.last()).map_or(0, |(_, bytes)| bytes.start);
            let end = if to > from { shown[to - 1].1.end } else { start };
            // miette starts the words under the middle of a one-line span.
            let column = text[..start].rsplit('\n').next().unwrap_or_default().chars().count();
            let anchor =
                if text[start..end].contains('\n') { 0 } else { column + text[start..end].chars().count() / 2 };
            let words = textwrap::fill(&one_line(&mark.label.text), width.saturating_sub(anchor + 4).max(32));
            LabeledSpan::new_with_span(Some(words).filter(|words| !words.is_empty()), start..end)
        };
        let labels = marks.iter().map(label).collect();
        let focus = marks.iter().find(|mark| mark.primary).unwrap_or(first).start;
        Excerpt { path: one_line(&file.path).into_owned(), text, lines, focus, labels }
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        context_lines: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        // miette asks without context only to learn the place for its header.
        let start = if context_lines == 0 { self.focus } else { Position { line: self.lines.start, column: 1 } };
        let (path, all) = (self.path.clone(), (0..self.text.len()).into());
        let (line, column) = (start.line - 1, start.column - 1);
        Ok(Box::new(MietteSpanContents::new_named(path, self.text.as_bytes(), all, line, column, self.lines.len())))
    }
}

impl Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

impl std::error::Error for Excerpt {}

impl fmt::Display for Excerpt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("excerpt")
    }
}
