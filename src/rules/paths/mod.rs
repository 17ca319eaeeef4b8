//! Paths held against the schemas: `invalid-path` and `constant-condition`.

mod aliases;
mod conditions;
mod literals;
mod mends;
mod walk;
mod wording;
mod written;

use self::walk::{Miss, Need, Walk};
use self::written::Written;
use super::{Subject, Verdict};
use crate::bpel::{Assignment, Expression, Process, Selection, Source, Target, VariableId};
use crate::engine::Habit;
use crate::finding::{Code, Finding, Severity};
use crate::wsdl::DataType;
use crate::xpath::Expr;
use crate::xslt::Transformation;

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    let mut paths = Paths { subject, verdict };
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
    conditions::check(subject, verdict);
    aliases::check(subject, verdict);
}

struct Paths<'a> {
    subject: &'a Subject<'a>,
    verdict: &'a mut Verdict,
}

impl Paths<'_> {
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
            }
            Selection::Variable { query: None, .. } | Selection::Property { .. } => {}
        }
    }

    fn expression(&mut self, expression: &Expression, need: Need) {
        let Some(syntax) = &expression.syntax else { return };
        let mut walk = Walk::new(self.subject.process, Some(expression));
        walk.visit(syntax, None, need);
        self.report(expression, walk.misses);
        for transformation in syntax.subexpressions().into_iter().filter_map(Transformation::of) {
            let whole_messages = transformation.inputs().filter_map(|input| self.whole_message(expression, input));
            let findings: Vec<Finding> = whole_messages.collect();
            self.verdict.findings.extend(findings);
        }
    }

    fn report(&mut self, expression: &Expression, misses: Vec<Miss>) {
        for miss in misses {
            let Some(written) = Written::of(self.subject, expression) else { return };
            let process = self.subject.process;
            let is_received = miss.variable.is_some_and(|variable| is_only_received(process, variable));
            let must_fault = is_received && matches!(miss.need, Need::Source | Need::Target);
            let severity = match miss.need {
                Need::Optional if mends::mends(&miss).is_empty() => Severity::Note,
                _ if must_fault && !literals::defy_schema_with(process, miss.name) => Severity::Error,
                _ => Severity::Warning,
            };
            self.verdict.add(wording::finding(&miss, &written, severity, wording::harm(miss.need)));
        }
    }

    /// A transformation takes elements, and a message is none.
    fn whole_message(&self, expression: &Expression, input: &Expr) -> Option<Finding> {
        let process = self.subject.process;
        let Expr::Variable(name) = input else { return None };
        let crate::bpel::Referent::Variable { variable, part: None } = expression.referent(name)? else { return None };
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

fn is_only_received(process: &Process, variable: VariableId) -> bool {
    let is_assigned = |selection: &Selection| match selection {
        Selection::Variable { variable: written, .. } | Selection::Property { variable: written, .. } => {
            *written == variable
        }
        Selection::Expression(expression) => expression.base().is_some_and(|(written, _)| written == variable),
    };
    let mut targets = process.assignments().map(|assignment| match assignment {
        Assignment::Copy(copy) => &copy.to,
        Assignment::Alter { target, .. } => &**target,
    });
    process[variable].initialiser.is_none()
        && !targets.any(|target| matches!(target, Target::Selection(selection) if is_assigned(selection)))
}
