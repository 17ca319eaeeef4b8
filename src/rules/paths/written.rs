//! From a step in a syntax tree back to its place in the file, and from a mend to edits.
//!
//! The tree has no offsets, which entities, CDATA sections and queries in quotes would upset. So the n-th step of a
//! name is taken to be the n-th such name in the text, provided that the two counts agree.

use super::mends::Mend;
use crate::bpel::Expression;
use crate::finding::Edit;
use crate::rules::Subject;
use crate::source::{Element, QName, Span, is_name_char};
use crate::xpath::{Axis, Expr, NodeTest, Origin, Step};

pub struct Written<'a> {
    /// Declares the prefixes.
    holder: Element<'a>,
    pub span: Span,
    syntax: &'a Expr,
}

impl<'a> Written<'a> {
    pub fn new(holder: Element<'a>, span: Span, syntax: &'a Expr) -> Self {
        Written { holder, span, syntax }
    }

    pub fn of(subject: &Subject<'a>, expression: &'a Expression) -> Option<Self> {
        let mut holder = subject.xml.root();
        let holds = |element: &Element| (element.extent().start..element.extent().end).contains(&expression.span.start);
        while let Some(inner) = holder.children().find(holds) {
            holder = inner;
        }
        Some(Written::new(holder, expression.span, expression.syntax.as_ref()?))
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.holder.text_at(span)
    }

    /// Each name in the text, with its prefix.
    fn names(&self) -> Vec<Span> {
        let (text, mut names, mut start) = (self.text(self.span), Vec::new(), 0);
        for word in text.split_inclusive(|c| !is_name_char(c) && c != ':') {
            let name = word.trim_end_matches(|c| !is_name_char(c));
            let axis = name.find("::").map_or(0, |at| at + 2);
            let at = self.span.start + start;
            names.extend((!name.is_empty()).then_some(Span { start: at + axis, end: at + name.len(), ..self.span }));
            start += word.len();
        }
        names
    }

    fn before(&self, span: Span) -> &'a str {
        self.text(Span { end: span.start, ..self.span })
    }

    fn after(&self, span: Span) -> &'a str {
        self.text(Span { start: span.end, ..self.span })
    }

    /// The name of that step.
    pub fn step(&self, step: &Step) -> Option<Span> {
        let NodeTest::Name(name) = &step.test else { return None };
        let mut steps = Vec::new();
        steps_in(self.syntax, &mut steps);
        steps.retain(|other| matches!(&other.test, NodeTest::Name(other) if other.local == name.local));
        let mut places = self.names();
        places.retain(|&place| {
            let (before, after) = (self.before(place), self.after(place));
            let is_whole_string = before.ends_with(['\'', '"']) && after.starts_with(['\'', '"']);
            let is_other =
                before.ends_with(['$', '&']) || after.starts_with('(') || (is_whole_string && steps.len() > 1);
            self.text(place).rsplit(':').next() == Some(&name.local) && !is_other
        });
        let index = steps.iter().position(|other| std::ptr::eq(*other, step))?;
        (places.len() == steps.len()).then(|| places[index])
    }

    /// The one place that names a whole variable, after `$` or in quotes.
    pub fn variable(&self, name: &str) -> Option<Span> {
        let mut places = self.names();
        places.retain(|&place| {
            self.text(place) == name && !self.after(place).get(1..).unwrap_or_default().starts_with(',')
        });
        if places.is_empty() {
            places = self.names().into_iter().filter(|&place| self.text(place) == name).collect();
        }
        let is_variable = |place: &Span| self.before(*place).ends_with(['$', '\'', '"']);
        if let [only] = places[..] { Some(only).filter(is_variable) } else { None }
    }

    pub fn adding_part(&self, variable: Span, part: &str) -> Edit {
        let name = self.text(variable);
        let text = match self.before(variable).chars().next_back() {
            Some(quote @ ('\'' | '"')) => format!("{name}{quote},{quote}{part}"),
            _ => format!("{name}.{part}"),
        };
        Edit { span: variable, text }
    }

    /// How a step names it here, and the declaration of a new prefix if that takes one.
    pub fn spelling(&self, name: &QName) -> (String, Option<Edit>) {
        if name.namespace.is_empty() {
            return (name.local.clone(), None);
        }
        if let Some(prefix) = self.holder.prefix_of(&name.namespace) {
            return (format!("{prefix}:{}", name.local), None);
        }
        let is_free = |prefix: &String| self.holder.namespace_of(prefix).is_none();
        let prefix = (1..).map(|number| format!("ns{number}")).find(is_free).unwrap_or_default();
        let at = self.holder.span().start + 1 + self.holder.written_name().len();
        let text = format!(" xmlns:{prefix}=\"{}\"", quick_xml::escape::escape(&name.namespace));
        (format!("{prefix}:{}", name.local), Some(Edit { span: Span { start: at, end: at, ..self.span }, text }))
    }

    /// `None` where the text round the step is not plain enough.
    pub fn edits(&self, step: &Step, mend: &Mend) -> Option<Vec<Edit>> {
        let name = self.step(step)?;
        let whole = if self.before(name).ends_with('@') { Span { start: name.start - 1, ..name } } else { name };
        let has_axis = self.before(name).ends_with("::");
        let (edit, declaration) = match *mend {
            Mend::Rename(axis, meant) if axis == step.axis => {
                let (text, declaration) = self.spelling(meant);
                (Edit { span: name, text }, declaration)
            }
            _ if has_axis => return None,
            Mend::Rename(axis, meant) => {
                let (text, declaration) = self.spelling(meant);
                (
                    Edit { span: whole, text: if axis == Axis::Attribute { format!("@{text}") } else { text } },
                    declaration,
                )
            }
            Mend::Drop if self.after(name).starts_with('/') => {
                (Edit { span: Span { end: name.end + 1, ..whole }, text: String::new() }, None)
            }
            Mend::Drop => return None,
            Mend::Insert(missing) => {
                let (text, declaration) = self.spelling(missing);
                (Edit { span: Span { end: whole.start, ..whole }, text: format!("{text}/") }, declaration)
            }
        };
        Some(declaration.into_iter().chain([edit]).collect())
    }
}

/// In the order of the text.
fn steps_in<'e>(expr: &'e Expr, found: &mut Vec<&'e Step>) {
    expr.operands().into_iter().for_each(|operand| steps_in(operand, found));
    match expr {
        Expr::Filter(_, predicates) => predicates.iter().for_each(|predicate| steps_in(predicate, found)),
        Expr::Path(Origin::Root | Origin::Context | Origin::Expr(_), steps) => {
            for step in steps {
                found.push(step);
                step.predicates.iter().for_each(|predicate| steps_in(predicate, found));
            }
        }
        _ => {}
    }
}
