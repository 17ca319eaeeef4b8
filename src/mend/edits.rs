//! What edits do to a text, and to the places in it.

use crate::finding::Edit;
use crate::source::{SourceFile, Span};

/// All edits of several mends, each once, and those of a file in the order of its text. `None` if two collide.
pub fn merged<'a>(mends: impl IntoIterator<Item = &'a [Edit]>) -> Option<Vec<Edit>> {
    let mut edits: Vec<Edit> = Vec::new();
    for edit in mends.into_iter().flatten() {
        if edits.contains(edit) {
            continue;
        }
        let overlaps = |other: &Edit| other.span.start < edit.span.end && edit.span.start < other.span.end;
        if edits.iter().any(|other| other.span.file == edit.span.file && overlaps(other)) {
            return None;
        }
        edits.push(edit.clone());
    }
    edits.sort_by(|one, other| {
        (one.span.start, one.span.end, &one.text).cmp(&(other.span.start, other.span.end, &other.text))
    });
    Some(edits)
}

/// The file's text with those of the merged edits that lie in it.
pub fn applied(file: &SourceFile, edits: &[Edit]) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for edit in edits.iter().filter(|edit| edit.span.file == file.id) {
        text.extend([&file.text[copied..edit.span.start], &edit.text]);
        copied = edit.span.end;
    }
    text + &file.text[copied..]
}

/// Where a span lies afterwards. An end that was inside an edit takes in all of the new text.
pub fn moved(span: Span, edits: &[Edit]) -> Span {
    let (mut start, mut end) = (span.start as isize, span.end as isize);
    for edit in edits.iter().filter(|edit| edit.span.file == span.file) {
        let growth = edit.text.len() as isize - (edit.span.end - edit.span.start) as isize;
        if edit.span.start < span.start {
            let is_inside = span.start < edit.span.end;
            start += if is_inside { edit.span.start as isize - span.start as isize } else { growth };
        }
        if edit.span.start <= span.end {
            end += growth + edit.span.end.saturating_sub(span.end) as isize;
        }
    }
    Span { start: start as usize, end: end as usize, ..span }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn places_follow_their_text_and_colliding_edits_are_refused() {
        let file = Sources::default().add(String::new(), "one two three four".to_owned());
        let span = |start, end| Span { file: file.id, start, end };
        let edit = |start, end, text: &str| [Edit { span: span(start, end), text: text.to_owned() }];
        let (shorter, longer) = (edit(0, 3, "1"), edit(8, 13, "thirteen"));
        let edits = merged([&longer[..], &shorter, &longer]).unwrap();
        let text = applied(&file, &edits);
        assert_eq!(text, "1 two thirteen four");
        for (start, end, expected) in [(4, 7, "two"), (14, 18, "four"), (9, 11, "thirteen"), (0, 7, "1 two")] {
            let after = moved(span(start, end), &edits);
            assert_eq!(&text[after.start..after.end], expected);
        }
        assert_eq!(merged([&longer[..], &edit(12, 15, "")]), None);
    }
}
