//! The edits that may mend a finding. They are guesses until they have been tried.

mod initiation;
mod keys;
mod parts;
mod truth;

use std::cell::LazyCell;

use super::Mark;
use crate::bpel::Process;
use crate::finding::{Code, Edit, Finding};
use crate::source::{Element, FileId, SourceFile, Span, Xml, is_name_char};

/// With more candidates of one rank, none is evident.
const MAX_CANDIDATES: usize = 6;

/// The edits that are made together.
type Candidate = Vec<Edit>;
/// Candidates that are equally likely.
type Rank = Vec<Candidate>;

#[derive(Debug)]
pub struct Proposal {
    pub target: Mark,
    /// The likeliest first.
    pub(super) ranks: Vec<Rank>,
}

impl Proposal {
    pub(super) fn files(&self) -> impl Iterator<Item = FileId> {
        self.ranks.iter().flatten().flatten().map(|edit| edit.span.file)
    }
}

/// A finding in the file of a process.
struct Case<'a> {
    finding: &'a Finding,
    xml: &'a Xml<'a>,
    /// `None` if errors leave no tree.
    process: Option<&'a Process>,
}

type Deriver = fn(&Case) -> Option<Vec<Rank>>;

fn derivers(code: Code) -> &'static [Deriver] {
    match code {
        Code::CorrelationViolation => {
            &[initiation::from_the_response, keys::from_the_right_field, initiation::at_a_violation]
        }
        Code::KeyCollision => &[initiation::from_the_response],
        Code::Rule(57) => &[initiation::joined_starts],
        Code::Rule(27) => &[truth::as_a_call],
        Code::ConstantCondition => &[truth::as_it_can_be_told],
        Code::Rule(43) => &[parts::of_a_whole_message],
        Code::InvalidPath => &[parts::before_a_path],
        Code::UnresolvedName => &[parts::spelt_rightly],
        _ => &[],
    }
}

/// For the findings of the process in `file`.
pub fn proposals<'a>(
    findings: impl Iterator<Item = &'a Finding>,
    file: &SourceFile,
    process: Option<&Process>,
) -> Vec<Proposal> {
    let xml = LazyCell::new(|| Xml::parse(file).ok());
    let proposal = |finding: &Finding| {
        let mut ranks = vec![finding.edits.clone()];
        for derive in derivers(finding.code).iter().filter(|_| finding.place.span.file == file.id) {
            ranks.extend(xml.as_ref().and_then(|xml| derive(&Case { finding, xml, process })).into_iter().flatten());
        }
        ranks.iter_mut().for_each(|rank| rank.retain(|edits| !edits.is_empty()));
        ranks.retain(|rank| (1..=MAX_CANDIDATES).contains(&rank.len()));
        (!ranks.is_empty()).then(|| Proposal { target: Mark::of(finding), ranks })
    };
    findings.filter_map(proposal).collect()
}

impl<'a> Case<'a> {
    fn place(&self) -> Span {
        self.finding.place.span
    }

    /// The innermost element in which the span starts.
    fn holder(&self, span: Span) -> Element<'a> {
        let root = self.xml.root();
        let inwards =
            std::iter::successors(Some(root), |outer| outer.children().find(|inner| holds(inner.extent(), span)));
        inwards.last().unwrap_or(root)
    }

    fn text(&self, span: Span) -> &'a str {
        self.xml.root().text_at(span)
    }

    /// Each name in the span, with its prefix.
    fn words(&self, span: Span) -> Vec<Word<'a>> {
        let (text, mut words, mut start) = (self.text(span), Vec::new(), 0);
        let is_part = |c| is_name_char(c) || c == ':';
        for piece in text.split_inclusive(|c| !is_part(c)) {
            let word = piece.trim_end_matches(|c| !is_part(c));
            let (end, at) = (start + word.len(), span.start + start);
            let span = Span { start: at, end: at + word.len(), ..span };
            words.extend((end > start).then(|| Word { span, text: word, before: &text[..start], after: &text[end..] }));
            start += piece.len();
        }
        words
    }
}

/// A name as it is written, with the rest of the span that it was found in.
#[derive(Clone, Copy)]
struct Word<'a> {
    span: Span,
    text: &'a str,
    before: &'a str,
    after: &'a str,
}

impl Word<'_> {
    fn replaced(&self, text: impl Into<String>) -> Edit {
        Edit { span: self.span, text: text.into() }
    }
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && (outer.start..outer.end).contains(&inner.start)
}

/// Gives an attribute a value that needs no escaping. A new one goes after the last, in the same quotes.
fn set_attribute(element: Element, name: &str, value: &str) -> Option<Edit> {
    if let Some(attribute) = element.attribute(name) {
        let opening = element.text_at(attribute.span).find(['"', '\''])?;
        let span = Span { start: attribute.span.start + opening + 1, end: attribute.span.end - 1, ..attribute.span };
        return Some(Edit { span, text: value.to_owned() });
    }
    let last = element.attributes().map(|attribute| attribute.span).max_by_key(|span| span.end)?;
    let quote = element.text_at(last).chars().next_back()?;
    Some(Edit { span: Span { start: last.end, ..last }, text: format!(" {name}={quote}{value}{quote}") })
}
