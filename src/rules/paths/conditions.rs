//! Tests that cannot tell what they seem to.

use super::walk::{Need, Reached, Walk};
use super::written::Written;
use crate::bpel::{Expression, Language};
use crate::data::Shapes;
use crate::engine::Habit;
use crate::finding::{Code, Edit, Finding, Severity};
use crate::rules::{Subject, Verdict, listed};
use crate::schema::Primitive;
use crate::source::{Span, closest};
use crate::xpath::{Expr, Operator};

pub fn check(subject: &Subject, shapes: &Shapes, verdict: &mut Verdict) {
    for condition in subject.process.conditions() {
        let mut tests: Vec<&Expr> = condition.syntax.iter().collect();
        while let Some(test) = tests.pop() {
            match test {
                Expr::Binary(Operator::And | Operator::Or, left, right) => tests.extend([&**right, left]),
                Expr::Call(function, arguments) if matches!(&*function.local, "not" | "boolean") => {
                    tests.extend(arguments)
                }
                _ => verdict.findings.extend(Test { subject, condition, syntax: test }.finding(shapes)),
            }
        }
    }
}

/// A part of a condition that has no `and`, `or` or `not` at its top.
struct Test<'a> {
    subject: &'a Subject<'a>,
    condition: &'a Expression,
    syntax: &'a Expr,
}

impl<'a> Test<'a> {
    fn finding(&self, shapes: &Shapes) -> Option<Finding> {
        match self.syntax {
            Expr::Text(text) if text == "false" || text == "false()" => {
                let finding =
                    self.warning("a string that is not empty is true, whatever it says".to_owned(), "always true");
                Some(finding.help("Write `false()`, with no quotes."))
            }
            Expr::Binary(Operator::Equal | Operator::NotEqual, left, right) => {
                self.comparison(left, right, shapes).or_else(|| self.comparison(right, left, shapes))
            }
            path => self.bare_path(path),
        }
    }

    fn warning(&self, message: String, label: &str) -> Finding {
        Finding::new(Code::ConstantCondition, Severity::Warning, self.condition.span, message).label(label)
    }

    /// A variable or part of a simple type is a value to XPath, and no node.
    fn node(&self, path: &'a Expr) -> Option<Reached<'a>> {
        let reached = Walk::new(self.subject.process, Some(self.condition)).visit(path, None, Need::Nothing)?;
        (!matches!(reached.root, Some(crate::wsdl::DataType::Schema(_)))).then_some(reached)
    }

    fn boolean_node(&self, path: &'a Expr) -> Option<Reached<'a>> {
        let is_typed = self.subject.process.profile().has(Habit::ReadsNodesByType);
        self.node(path).filter(|reached| {
            !is_typed && reached.node.simple().is_some_and(|simple| simple.primitive == Primitive::Boolean)
        })
    }

    fn bare_path(&self, path: &'a Expr) -> Option<Finding> {
        let reached = self.boolean_node(path).filter(|reached| reached.occurs.min > 0)?;
        let message =
            format!("this tests that `{}` exists, which it always does, and not that it is true", reached.name);
        let mut finding = self.warning(message, "true for the value `false` too");
        let written = Written::of(self.subject, self.condition)?;
        let text = written.text(written.span);
        if self.condition.syntax.as_ref() == Some(path) && text == self.condition.text {
            let end = Span { start: written.span.end, ..written.span };
            finding.edits = vec![vec![Edit { span: end, text: format!(" = 'true' or {text} = '1'") }]];
        }
        Some(finding.help("Compare its text: `… = 'true' or … = '1'`."))
    }

    fn comparison(&self, path: &'a Expr, other: &Expr, shapes: &Shapes) -> Option<Finding> {
        match other {
            // Later versions of XPath convert the node's text.
            Expr::Call(truth, _)
                if matches!(&*truth.local, "true" | "false") && self.condition.language == Language::XPath1 =>
            {
                let reached = self.boolean_node(path)?;
                let message = format!(
                    "comparing `{}` with `{}()` tests whether it exists, and not its value",
                    reached.name, truth.local
                );
                let finding = self.warning(message, "XPath 1.0 takes any node for true");
                Some(finding.help(format!("Compare its text: `… = '{}'`.", truth.local)))
            }
            Expr::Text(text) if !text.is_empty() => {
                let reached = self.node(path)?;
                let simple = reached.node.simple()?;
                let values: Vec<&str> = match simple.primitive {
                    Primitive::Boolean => vec!["true", "false", "1", "0"],
                    Primitive::Text => simple.enumeration.iter().map(String::as_str).collect(),
                    Primitive::Integer | Primitive::Decimal => return None,
                };
                let is_received =
                    reached.location.as_ref().is_some_and(|location| shapes.is_only_received(location.variable));
                if values.is_empty() || values.contains(&text.trim()) || !is_received {
                    return None;
                }
                let help = match closest(text, values.iter().copied()) {
                    Some(meant) => format!("Did you mean '{meant}'?"),
                    None => format!("It can be {}.", listed(values, "or")),
                };
                let message = format!("`{}` is never '{text}' in a valid message", reached.name);
                Some(self.warning(message, "its type does not admit that value").help(help))
            }
            _ => None,
        }
    }
}
