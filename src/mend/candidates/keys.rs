//! A key that is copied into a message from the wrong field.

use super::{Case, Rank, Word, holds, set_attribute};
use crate::bpel::{
    Assignment, CopyOperation, Exchange, Initiate, Payload, Process, Selection, Source, Target, VariableId,
};
use crate::finding::Edit;
use crate::source::{Element, QName, Span};
use crate::wsdl::{AliasQuery, PropertyAlias};
use crate::xpath::{Expr, NodeTest};

/// A variable that holds a key, and where in it.
struct Holder<'a> {
    variable: VariableId,
    alias: &'a PropertyAlias,
}

pub fn from_the_right_field(case: &Case) -> Option<Vec<Rank>> {
    let process = case.process?;
    let exchanges = process.exchanges();
    let sent = exchanges.iter().find(|exchange| exchange.span == case.place() && exchange.is_outgoing())?;
    let is_named = |span: Span| case.finding.related.iter().any(|label| holds(span, label.span));
    let copies: Vec<&CopyOperation> = process
        .assignments()
        .filter_map(|assignment| if let Assignment::Copy(copy) = assignment { Some(&**copy) } else { None })
        .filter(|copy| is_named(copy.span) && is_field(&copy.from))
        .collect();
    let (mut renamed, mut by_property) = (Rank::new(), Rank::new());
    for correlation in sent.correlations {
        let initiates = |exchange: &&Exchange| {
            let mut own = exchange.correlations.iter().filter(|other| exchange.is_covered_by(other));
            // What the process made up for a request may itself be the wrong key.
            let is_own_request = exchange.is_invoke && !exchange.is_response;
            let may_be_answered = exchange.channel.definition.as_ref().is_none_or(|found| found.output.is_some());
            is_named(exchange.span)
                && !(is_own_request && may_be_answered)
                && own.any(|other| other.set == correlation.set && other.initiate != Initiate::No)
        };
        for property in &process[correlation.set].properties {
            let Some(message) = Holder::of(process, sent, property) else { continue };
            let Some(copy) = copies.iter().find(|copy| message.is_key(&copy.to)) else { continue };
            let from = case.holder(copy.span).named("from").next()?;
            for key in exchanges.iter().filter(initiates).filter_map(|first| Holder::of(process, first, property)) {
                renamed.extend(key.in_place_of_the_field(case, from));
                by_property.extend(key.as_a_property(process, from));
            }
        }
    }
    Some(vec![renamed, by_property])
}

/// A constant or a computed value is no slip of the hand.
fn is_field(source: &Source) -> bool {
    match source {
        Source::Selection(Selection::Expression(expression)) => expression.base().is_some(),
        Source::Selection(Selection::Variable { .. } | Selection::Property { .. }) => true,
        Source::Literal(_) | Source::Endpoint { .. } | Source::Unknown => false,
    }
}

fn last_name(syntax: &Expr) -> Option<&str> {
    let Expr::Path(_, steps) = syntax else { return None };
    steps.iter().rev().find_map(|step| if let NodeTest::Name(name) = &step.test { Some(&*name.local) } else { None })
}

impl<'a> Holder<'a> {
    fn of(process: &'a Process, exchange: &Exchange, property: &QName) -> Option<Self> {
        let &Payload::Variable(variable) = exchange.payload else { return None };
        Some(Holder { variable, alias: process.definitions.alias(property, &process[variable].data_type)? })
    }

    fn field(&self) -> Option<&'a str> {
        if let AliasQuery::XPath { syntax, .. } = &self.alias.query { last_name(syntax) } else { None }
    }

    /// Whether a copy writes the key itself, and not something that holds it.
    fn is_key(&self, target: &Target) -> bool {
        let (variable, part, path) = match target {
            Target::Selection(Selection::Property { variable, property }) => {
                return *variable == self.variable && *property == self.alias.property;
            }
            Target::Selection(Selection::Variable { variable, part, query }) => {
                (*variable, part.as_deref(), query.as_ref())
            }
            Target::Selection(Selection::Expression(expression)) => match expression.base() {
                Some((variable, part)) => (variable, part, Some(expression)),
                None => return false,
            },
            Target::PartnerLink(_) | Target::Unknown => return false,
        };
        let field = path.and_then(|path| last_name(path.syntax.as_ref()?));
        variable == self.variable && part == self.alias.part.as_deref() && field == self.field()
    }

    /// The same source, with the key's name as its last step or its part.
    fn in_place_of_the_field(&self, case: &Case, from: Element) -> Option<Vec<Edit>> {
        let in_attribute = ["query", "expression"].into_iter().find_map(|name| from.attribute(name));
        let path = from.named("query").next().or(Some(from).filter(|from| from.has_text()));
        let path = in_attribute.map(|attribute| attribute.span).or(path.map(Element::content_span));
        let last = path.and_then(|path| case.words(path).pop());
        let after = |word: Word, mark: char, name: &str| {
            let kept = word.text.rfind(mark).map_or(0, |at| at + 1);
            word.replaced(format!("{}{name}", &word.text[..kept]))
        };
        let edit = match (self.field(), last) {
            (Some(field), Some(word)) if word.before.ends_with(['/', '@', '>']) || word.before.is_empty() => {
                after(word, ':', field)
            }
            (None, Some(word)) if word.before.ends_with('$') && word.text.contains('.') => {
                after(word, '.', self.alias.part.as_deref()?)
            }
            (None, None) if from.has("part") => set_attribute(from, "part", self.alias.part.as_deref()?)?,
            _ => return None,
        };
        (case.text(edit.span) != edit.text).then(|| vec![edit])
    }

    /// The alias knows the path, whatever prefixes the process has for its steps.
    fn as_a_property(&self, process: &Process, from: Element) -> Option<Vec<Edit>> {
        let prefix = from.parent()?.prefix_of(&self.alias.property.namespace)?;
        let (tag, variable) = (from.written_name(), &process[self.variable].name);
        let text = format!("<{tag} variable=\"{variable}\" property=\"{prefix}:{}\"/>", self.alias.property.local);
        Some(vec![Edit { span: from.extent(), text }])
    }
}
