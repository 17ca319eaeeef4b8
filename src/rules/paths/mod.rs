//! Paths held against the schemas: `invalid-path` and `constant-condition`.

mod aliases;
mod conditions;
mod literals;
mod mends;
mod parts;
mod walk;
mod wording;
mod written;

use self::walk::{Miss, Need, Walk};
use self::written::Written;
use super::{Subject, Verdict};
use crate::bpel::{Assignment, Expression, Referent, Selection, Source, Target};
use crate::data::Shapes;
use crate::engine::Habit;
use crate::finding::{Code, Finding, Severity};
use crate::wsdl::DataType;
use crate::xpath::Expr;
use crate::xslt::Transformation;

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    let shapes = &Shapes::of(process);
    let mut paths = Paths { subject, shapes, verdict };
    for source in process.variables.iter().filter_map(|variable| variable.initialiser.as_ref()) {
        paths.source(source, Need::Source);
    }
    for assignment in process.assignments() {
        match assignment {
            Assignment::Copy(copy) => {
                paths.source(&copy.from, if copy.ignore_missing_from_data { Need::Optional } else { Need::Source });
                let creates = copy.creates_target || process.profile().has(Habit::CreatesTargets);
                paths.target(&copy.to, if creates { Need::Created } else { Need::Target });
            }
            Assignment::Alter { target, .. } => paths.target(target, Need::Created),
        }
    }
    for expression in process.controlling_expressions() {
        paths.expression(expression, Need::Nothing);
    }
    conditions::check(subject, shapes, verdict);
    aliases::check(subject, verdict);
}

struct Paths<'a, 'p> {
    subject: &'a Subject<'a>,
    shapes: &'a Shapes<'p>,
    verdict: &'a mut Verdict,
}

impl Paths<'_, '_> {
    fn source(&mut self, source: &Source, need: Need) {
        if let Source::Selection(selection) = source {
            self.selection(selection, need);
        }
    }

    fn target(&mut self, target: &Target, need: Need) {
        if let Target::Selection(selection) = target {
            self.selection(selection, need);
        }
    }

    fn selection(&mut self, selection: &Selection, need: Need) {
        match selection {
            Selection::Expression(expression) => self.expression(expression, need),
            Selection::Variable { variable, part, query: Some(query) } => {
                let Some(syntax) = &query.syntax else { return };
                let mut walk = Walk::new(self.subject.process, Some(query));
                let root = walk.variable(*variable, part.as_deref());
                walk.query(root, syntax, need);
                self.report(query, walk.misses);
                if part.is_none() {
                    self.verdict.findings.extend(parts::in_query(self.subject.process, *variable, query));
                }
            }
            Selection::Variable { query: None, .. } | Selection::Property { .. } => {}
        }
    }

    fn expression(&mut self, expression: &Expression, need: Need) {
        let Some(syntax) = &expression.syntax else { return };
        let mut walk = Walk::new(self.subject.process, Some(expression));
        walk.visit(syntax, None, need);
        self.report(expression, walk.misses);
        self.verdict.findings.extend(parts::in_expression(self.subject.process, expression));
        for transformation in syntax.subexpressions().into_iter().filter_map(Transformation::of) {
            let whole_messages = transformation.inputs().filter_map(|input| self.whole_message(expression, input));
            let findings: Vec<Finding> = whole_messages.collect();
            self.verdict.findings.extend(findings);
        }
    }

    fn report(&mut self, expression: &Expression, misses: Vec<Miss>) {
        for miss in misses {
            let Some(written) = Written::of(self.subject, expression) else { return };
            let Some(severity) = self.severity(&miss) else { continue };
            self.verdict.add(wording::finding(&miss, &written, severity, wording::harm(miss.need)));
        }
    }

    /// `None` where the process itself puts the node there: engines do not validate.
    fn severity(&self, miss: &Miss) -> Option<Severity> {
        let process = self.subject.process;
        let shape = miss.location().map(|location| self.shapes.at(&location));
        let creates = process.profile().has(Habit::CreatesTargets) && miss.need != Need::Created;
        if shape.as_ref().is_some_and(|shape| shape.is_supplied() || (shape.is_written && creates)) {
            return None;
        }
        let is_void = shape.is_some_and(|shape| !shape.is_unknown && !shape.is_created);
        Some(match miss.need {
            Need::Optional if mends::mends(miss).is_empty() => Severity::Note,
            Need::Source | Need::Target if is_void && !literals::defy_schema_with(process, miss.name) => {
                Severity::Error
            }
            _ => Severity::Warning,
        })
    }

    /// A transformation takes elements, and a message is none.
    fn whole_message(&self, expression: &Expression, input: &Expr) -> Option<Finding> {
        let process = self.subject.process;
        let Expr::Variable(name) = input else { return None };
        let Referent::Variable { variable, part: None } = expression.referent(name)? else { return None };
        let DataType::Message(message) = &process[*variable].data_type else { return None };
        let parts: Vec<&str> = process.definitions.message(message)?.parts.iter().map(|part| &*part.name).collect();
        let written = Written::of(self.subject, expression)?;
        let text = format!("the transformation is given the whole message `{name}`, where it takes an element");
        let place = written.variable(name);
        let mut finding = Finding::new(Code::InvalidPath, Severity::Warning, place.unwrap_or(expression.span), text)
            .label("a message, with no part named")
            .related(process[*variable].span, "declared here")
            .help(format!("Name the part: {}.", super::listed(parts.iter().copied(), "or")));
        finding.edits = place
            .iter()
            .flat_map(|&place| parts.iter().map(move |part| (place, *part)))
            .map(|(place, part)| vec![written.adding_part(place, part)])
            .collect();
        Some(finding)
    }
}
