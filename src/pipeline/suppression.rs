//! Comments of the form `<!-- bpel2vpn: allow CODE -->`, which cover the element after them.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::Selector;
use crate::finding::{Code, Finding, Severity};
use crate::source::{SourceFile, Span};

const MARKER: &str = "bpel2vpn:";

#[derive(Debug, Default)]
pub struct Suppressions {
    covered: Vec<(Code, Range<usize>)>,
    /// A warning for each comment that cannot do what its author meant.
    pub complaints: Vec<Finding>,
}

impl Suppressions {
    pub fn read(file: &SourceFile) -> Self {
        let mut found = Suppressions::default();
        if !file.text.contains(MARKER) {
            return found;
        }
        // The reader does not count a byte order mark.
        let text = file.text.trim_start_matches('\u{feff}');
        let base = file.text.len() - text.len();
        let mut reader = Reader::from_str(text);
        let mut waiting: Vec<(Span, Vec<Code>)> = Vec::new();
        let mut open = Vec::new();
        loop {
            let start = base + reader.buffer_position() as usize;
            // What is wrong with the XML itself is reported by the stage that reads it.
            let Ok(event) = reader.read_event() else { return found };
            let span = Span { file: file.id, start, end: base + reader.buffer_position() as usize };
            match event {
                Event::Comment(_) => {
                    let comment = file.text[start..span.end].trim_start_matches("<!--").trim_end_matches("-->");
                    match comment.trim().strip_prefix(MARKER).map(codes) {
                        Some(Ok(codes)) => waiting.push((span, codes)),
                        Some(Err(cause)) => found.complain(span, &cause),
                        None => {}
                    }
                }
                Event::Start(_) => open.push((start, std::mem::take(&mut waiting))),
                Event::Empty(_) => found.cover(std::mem::take(&mut waiting), start..span.end),
                Event::End(_) | Event::Eof => {
                    for (comment, _) in waiting.drain(..) {
                        found.complain(comment, "no element follows it");
                    }
                    let Some((start, comments)) = open.pop() else { return found };
                    found.cover(comments, start..span.end);
                }
                _ => {}
            }
        }
    }

    pub fn covers(&self, finding: &Finding) -> bool {
        self.covered.iter().any(|(code, range)| *code == finding.code && range.contains(&finding.place.span.start))
    }

    fn cover(&mut self, comments: Vec<(Span, Vec<Code>)>, element: Range<usize>) {
        self.covered.extend(comments.into_iter().flat_map(|(_, codes)| codes).map(|code| (code, element.clone())));
    }

    fn complain(&mut self, comment: Span, cause: &str) {
        let message = format!("this comment suppresses nothing: {cause}");
        let help = "Write `<!-- bpel2vpn: allow CODE, CODE (reason) -->` just before the element that has the finding.";
        self.complaints.push(Finding::new(Code::InvalidSuppression, Severity::Warning, comment, message).help(help));
    }
}

/// Reads `allow CODE, CODE (reason)`. The reason may also follow a colon.
fn codes(directive: &str) -> Result<Vec<Code>, String> {
    let list = directive.split(['(', ':']).next().unwrap_or_default();
    let mut words = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()).peekable();
    if words.next() != Some("allow") || words.peek().is_none() {
        return Err(format!("`allow` and a code must follow `{MARKER}`"));
    }
    let code = |word: &str| match word.parse()? {
        Selector::Code(code) => Ok(code),
        Selector::Warnings => Err("a comment must name each code, not `warnings`".to_owned()),
    };
    words.map(code).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    fn read(text: &str) -> (Vec<(String, &str)>, Vec<String>) {
        let found = Suppressions::read(&Sources::default().add(String::new(), text.to_owned()));
        let covered = found.covered.into_iter().map(|(code, range)| (code.to_string(), &text[range])).collect();
        (covered, found.complaints.into_iter().map(|finding| finding.message).collect())
    }

    #[test]
    fn a_comment_covers_the_next_element_and_its_content() {
        let text = "\u{feff}<p><!-- bpel2vpn: allow deadlock, SA00001 (why: not) --><!-- x --> <a><b/></a><c/></p>";
        let element = "<a><b/></a>";
        assert_eq!(read(text), (vec![("deadlock".to_owned(), element), ("SA00001".to_owned(), element)], vec![]));
    }

    #[test]
    fn a_comment_may_stand_before_the_root_or_an_empty_element() {
        let text = "<!--bpel2vpn: allow deadlock--><p><!-- bpel2vpn: allow SA00002: ours --><a/></p>";
        let (covered, _) = read(text);
        assert_eq!(covered, [("SA00002".to_owned(), "<a/>"), ("deadlock".to_owned(), &text[31..])]);
    }

    #[test]
    fn text_that_only_looks_like_a_comment_is_none() {
        assert_eq!(read("<p><![CDATA[<!-- bpel2vpn: allow deadlock -->]]><a/></p>"), (vec![], vec![]));
    }

    #[test]
    fn a_comment_that_cannot_work_is_reported() {
        for (text, cause) in [
            ("<p><!-- bpel2vpn: allow deadlock --></p>", "no element follows"),
            ("<p/><!-- bpel2vpn: allow deadlock -->", "no element follows"),
            ("<p><!-- bpel2vpn: allow --><a/></p>", "a code must follow"),
            ("<p><!-- bpel2vpn: ignore deadlock --><a/></p>", "a code must follow"),
            ("<p><!-- bpel2vpn: allow dedlock --><a/></p>", "dedlock"),
            ("<p><!-- bpel2vpn: allow unreadable --><a/></p>", "always an error"),
        ] {
            let (covered, complaints) = read(text);
            assert!(covered.is_empty() && complaints.len() == 1 && complaints[0].contains(cause), "{complaints:?}");
        }
    }
}
