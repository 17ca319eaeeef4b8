//! What expressions may hold: rules 26 to 28, 30, 31, 39 to 41 and 73 to 75.

use super::outline::Outline;
use super::{Subject, Verdict, broken, listed};
use crate::bpel::{self, Activity, ActivityKind, Expression, ForEach, Language, Process, Scope, Selection, Source};
use crate::finding::Finding;
use crate::source::{QName, is_name_char, is_qualified_name};
use crate::xpath::{Expr, NodeTest, Operator, Origin};

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    let process = subject.process;
    for expression in process.expressions() {
        verdict.findings.extend(context_path(expression));
        functions(expression, verdict);
    }
    for (_, selection) in process.selections() {
        if let Selection::Variable { query: Some(query), .. } = selection {
            functions(query, verdict);
        }
    }
    for node in &outline.nodes {
        verdict.findings.extend(join_condition(subject, node.activity));
        if let ActivityKind::ForEach(each) = &node.activity.kind {
            bounds(each, verdict);
        }
    }
    let mut scopes: Vec<Option<usize>> =
        outline.starts().flat_map(|start| outline.ancestors(start).map(Some).chain([None])).collect();
    scopes.sort_unstable();
    scopes.dedup();
    for scope in scopes.into_iter().filter_map(|at| outline.scope(at)) {
        early_initialisers(process, scope, verdict);
    }
}

fn calls(expression: &Expression) -> impl Iterator<Item = (&QName, &[Expr])> {
    expression.syntax.iter().flat_map(Expr::subexpressions).filter_map(|part| match part {
        Expr::Call(function, arguments) => Some((function, &arguments[..])),
        _ => None,
    })
}

fn early_initialisers(process: &Process, scope: &Scope, verdict: &mut Verdict) {
    const CHANGING: &[&str] =
        &["current-date", "current-time", "currentdate", "currenttime", "guid", "uuid", "random", "next-val"];
    for variable in scope.variables.iter().map(|&id| &process[id]) {
        let Some(Source::Selection(Selection::Expression(expression))) = &variable.initialiser else { continue };
        let changes =
            |name: String| name == "now" || name == "date-time" || CHANGING.iter().any(|mark| name.contains(mark));
        if let Some((function, _)) = calls(expression).find(|(function, _)| changes(function.local.to_lowercase())) {
            let message = format!(
                "variable `{}` is initialised with `{}` before the instance exists",
                variable.name, function.local
            );
            let finding = broken(26, expression.span, message).label("gives a new value each time");
            verdict.add(finding.help("Assign the value after the start activity."));
        }
    }
}

fn context_path(expression: &Expression) -> Option<Finding> {
    let mut pending = vec![expression.syntax.as_ref().filter(|_| expression.language == Language::XPath1)?];
    let steps = loop {
        match pending.pop()? {
            Expr::Path(Origin::Root | Origin::Context, steps) => break steps,
            // Its query has the variable as its context.
            Expr::Call(function, _) if function.local == "getVariableData" => {}
            other => pending.extend(other.operands().into_iter().rev()),
        }
    };
    let first = steps
        .first()
        .and_then(|step| if let NodeTest::Name(name) = &step.test { Some(name.local.as_str()) } else { None });
    let written = first.and_then(|name| written_path(&expression.text, name));
    let help = match first.filter(|_| written.is_none_or(|path| Some(path) == first)) {
        Some(truth @ ("true" | "false")) => format!("Write `{truth}()` for the truth value."),
        Some(name) => format!("Write `${name}` if it is a variable, or '{name}' if it is a string."),
        None => "Start the path with a variable, as in `$order.payload/total`.".to_owned(),
    };
    let what = written.or(first).map_or("a path in this expression".to_owned(), |name| format!("the path `{name}`"));
    Some(
        broken(27, expression.span, format!("{what} starts from no variable"))
            .label("an expression has no context node")
            .help(help),
    )
}

/// The path in `text`, up to any predicate, whose first step has that local name.
fn written_path<'a>(text: &'a str, first: &str) -> Option<&'a str> {
    let outside_strings = text.split(['\'', '"']).step_by(2);
    let mut words = outside_strings.flat_map(|code| code.split(|c| !is_name_char(c) && !"/:@$])".contains(c)));
    let starts_so = |word: &str| {
        word.trim_start_matches('/').split(['/', ']', ')']).next().and_then(|step| step.rsplit([':', '@']).next())
            == Some(first)
    };
    words.find(|word| starts_so(word))?.split([']', ')']).next()
}

/// The reader has rewritten every sound call of `getVariableProperty`, so any that is left is at fault.
fn functions(expression: &Expression, verdict: &mut Verdict) {
    let mut add = |rule, message: String, help: &str| {
        verdict.add(broken(rule, expression.span, message).label("in this expression").help(help))
    };
    for (function, arguments) in
        calls(expression).filter(|(function, _)| bpel::is_process_namespace(&function.namespace))
    {
        match (function.local.as_str(), arguments) {
            ("getVariableProperty", [Expr::Text(_), Expr::Text(property)]) => {
                let fault = if is_qualified_name(property) {
                    "has a prefix that is not declared"
                } else {
                    "is not a qualified name"
                };
                add(
                    31,
                    format!("the property `{property}` in `getVariableProperty` {fault}"),
                    "Write it as 'prefix:name', with a declared prefix.",
                );
            }
            ("getVariableProperty", _) => {
                let message = "`getVariableProperty` takes two string literals".to_owned();
                add(30, message, "Quote the variable's name and the property's, as in ('order', 'p:orderId').");
            }
            ("doXslTransform", _) => {
                if !matches!(arguments.first(), Some(Expr::Text(_))) {
                    add(
                        39,
                        "the style sheet of `doXslTransform` is not a string literal".to_owned(),
                        "Give its URI in quotes.",
                    );
                }
                let is_name = |argument: &Expr| matches!(argument, Expr::Text(name) if is_qualified_name(name));
                if arguments.len() % 2 == 1 {
                    let message = format!("`doXslTransform` has an odd number of arguments: {}", arguments.len());
                    add(
                        40,
                        message,
                        "After the style sheet and the source, give a name and a value for each parameter.",
                    );
                } else if let Some(at) = (2..arguments.len()).step_by(2).find(|&at| !is_name(&arguments[at])) {
                    let message =
                        format!("argument {} of `doXslTransform` is not a parameter's name in quotes", at + 1);
                    add(41, message, "Write it as 'name' or 'prefix:name'.");
                }
            }
            _ => {}
        }
    }
}

fn join_condition(subject: &Subject, activity: &Activity) -> Option<Finding> {
    let condition = activity.join_condition.as_ref()?;
    let incoming = || listed(activity.targets.iter().map(|&link| subject.process[link].name.as_str()), "and");
    if let Some((function, _)) = calls(condition).find(|(function, _)| bpel::is_process_namespace(&function.namespace))
    {
        let finding = broken(28, condition.span, format!("this join condition calls `{}`", function.local))
            .label("may see only links");
        return Some(finding.help("Move the test into the transition condition of an incoming link."));
    }
    let culprit = condition.syntax.as_ref()?.subexpressions().into_iter().find_map(|part| match part {
        Expr::Variable(name) if condition.referent(name).is_none() => {
            Some(format!("`{name}`, which is no incoming link of its activity"))
        }
        Expr::Variable(_) | Expr::Binary(Operator::And | Operator::Or | Operator::Equal | Operator::NotEqual, ..) => {
            None
        }
        Expr::Call(function, _) if matches!(function.local.as_str(), "not" | "true" | "false" | "boolean") => None,
        _ if !subject.is_v20() => None,
        Expr::Call(function, _) => Some(format!("the function `{}`", function.local)),
        Expr::Path(..) | Expr::Filter(..) => Some("a path, where a link is written `$name`".to_owned()),
        _ => Some("a value or an operator that is not Boolean".to_owned()),
    })?;
    let finding =
        broken(73, condition.span, format!("this join condition uses {culprit}")).label("may see only incoming links");
    Some(finding.help(format!("Build it with `and`, `or` and `not()` from {}.", incoming())))
}

fn constant(syntax: &Expr) -> Option<f64> {
    match syntax {
        Expr::Number(number) => Some(*number),
        Expr::Text(text) => Some(text.trim().parse().unwrap_or(f64::NAN)),
        Expr::Negate(inner) => Some(-constant(inner)?),
        Expr::Binary(Operator::Add, left, right) => Some(constant(left)? + constant(right)?),
        Expr::Binary(Operator::Subtract, left, right) => Some(constant(left)? - constant(right)?),
        Expr::Binary(Operator::Multiply, left, right) => Some(constant(left)? * constant(right)?),
        Expr::Binary(Operator::Divide, left, right) => Some(constant(left)? / constant(right)?),
        _ => None,
    }
}

fn bounds(each: &ForEach, verdict: &mut Verdict) {
    let mut bound = |expression: &Expression, which: &str| {
        let value = constant(expression.syntax.as_ref()?)?;
        if value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value) {
            return Some(value);
        }
        let finding = broken(
            74,
            expression.span,
            format!("the {which} counter value `{}` is not an unsigned integer", expression.text),
        );
        verdict.add(finding.label("the loop can never start").help("Use a whole number from 0 to 4294967295."));
        None
    };
    let (first, last) = (bound(&each.first, "start"), bound(&each.last, "final"));
    let (Some(first), Some(last), Some(branches)) = (first, last, &each.branches) else { return };
    let rounds = (last - first + 1.0).max(0.0);
    if let Some(wanted) = branches.syntax.as_ref().and_then(constant).filter(|&wanted| wanted > rounds) {
        let finding = broken(
            75,
            branches.span,
            format!("the completion condition asks for {wanted} branches, but the forEach has {rounds}"),
        );
        verdict.add(
            finding.label("can never be met").help(format!("Ask for at most {rounds}, or widen the counter's range.")),
        );
    }
}
