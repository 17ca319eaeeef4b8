//! What a copy may connect: rules 35 to 37, 42, 43 and 94.

use super::{Subject, Verdict, broken, describe_type};
use crate::bpel::{Assignment, CopyOperation, Literal, PartnerLinkId, Process, Selection, Source, Target, VariableId};
use crate::engine::Habit;
use crate::finding::{Finding, Severity};
use crate::source::{Element, QName, Span};
use crate::wsdl::{self, DataType, Kind};
use crate::xpath::{Axis, Expr, NodeTest, Operator};

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    for variable in &process.variables {
        if let Some(source) = &variable.initialiser {
            verdict.findings.extend(endpoint_source(subject, variable.span, source));
        }
    }
    for assignment in process.assignments() {
        let Assignment::Copy(copy) = assignment else { continue };
        verdict.findings.extend(endpoint_source(subject, copy.span, &copy.from));
        if let Target::PartnerLink(link) = copy.to
            && process[link].partner_role.is_none()
        {
            verdict.add(lacks_role(process, 37, side(subject, copy.span, "to"), link, "partnerRole"));
        }
        let (from, to) = (Value::of_source(process, &copy.from), Value::of_target(process, &copy.to));
        let Some(finding) = whole_message(subject, copy, &from, &to) else {
            verdict.findings.extend(kept_name(subject, copy, &from, &to));
            continue;
        };
        let is_between_messages = matches!((from, to), (Value::Message(..), Value::Message(..)));
        match subject.process.profile().habit(Habit::FaultsOnMessageMismatch).filter(|_| is_between_messages) {
            Some(quirk) => {
                let help = format!("{} {} {}.", finding.help, subject.process.profile().name, quirk.does);
                verdict.enforced.push(finding.help(help));
            }
            None => verdict.add(finding),
        }
    }
}

fn side<'a>(subject: &Subject<'a>, holder: Span, name: &'a str) -> Element<'a> {
    let holder = subject.element(holder);
    subject.child(holder, name).unwrap_or(holder)
}

fn endpoint_source(subject: &Subject, holder: Span, source: &Source) -> Option<Finding> {
    let &Source::Endpoint { partner_link, of_partner } = source else { return None };
    let link = &subject.process[partner_link];
    let from = side(subject, holder, "from");
    let (rule, role, name) =
        if of_partner { (36, &link.partner_role, "partnerRole") } else { (35, &link.my_role, "myRole") };
    (role.is_none() && from.value("endpointReference") == Some(name))
        .then(|| lacks_role(subject.process, rule, from, partner_link, name))
}

fn lacks_role(process: &Process, rule: u8, side: Element, link: PartnerLinkId, role: &str) -> Finding {
    let (attribute, verb) = if side.name() == "from" { ("endpointReference", "copy") } else { ("partnerLink", "set") };
    broken(
        rule,
        side.span_of(attribute),
        format!("partner link `{}` has no `{role}` whose endpoint to {verb}", process[link].name),
    )
    .label("no such endpoint")
    .related(process[link].span, "declared here")
    .help(format!("Add `{role}` to the link, or use another link."))
}

/// What one side of a copy is, as far as the text shows.
enum Value {
    Message(VariableId, QName),
    /// All of a variable or a part that is declared with that element.
    Root(QName),
    /// An element, with its name if that shows.
    Element(Option<QName>),
    /// Text, a number, a truth value or an attribute.
    Simple,
    /// Something that is no whole message.
    Piece,
    /// The result of one of BPEL's functions, which a vendor may turn into a message.
    Computed,
    Unknown,
}

impl Value {
    fn of_source(process: &Process, source: &Source) -> Value {
        match source {
            Source::Selection(selection) => Value::of_selection(process, selection),
            Source::Literal(Literal::Text(_)) => Value::Simple,
            Source::Literal(Literal::Element(element)) => Value::Element(Some(element.name.clone())),
            Source::Endpoint { .. } => Value::Element(None),
            Source::Unknown => Value::Unknown,
        }
    }

    fn of_target(process: &Process, target: &Target) -> Value {
        match target {
            Target::Selection(selection) => Value::of_selection(process, selection),
            Target::PartnerLink(_) => Value::Element(None),
            Target::Unknown => Value::Unknown,
        }
    }

    fn of_selection(process: &Process, selection: &Selection) -> Value {
        match selection {
            Selection::Variable { variable, part, query: None } => {
                Value::of_variable(process, *variable, part.as_deref())
            }
            Selection::Variable { query: Some(query), .. } => {
                query.syntax.as_ref().map_or(Value::Piece, Value::of_syntax)
            }
            Selection::Property { .. } => Value::Piece,
            Selection::Expression(expression) => match (&expression.syntax, expression.base()) {
                (Some(Expr::Variable(_)), Some((variable, part))) => Value::of_variable(process, variable, part),
                (Some(Expr::Variable(_)) | None, _) => Value::Unknown,
                (Some(syntax), _) => Value::of_syntax(syntax),
            },
        }
    }

    fn of_variable(process: &Process, variable: VariableId, part: Option<&str>) -> Value {
        let data_type = match (&process[variable].data_type, part) {
            (DataType::Message(name), None) => return Value::Message(variable, name.clone()),
            (DataType::Message(name), Some(part)) => {
                let found = process
                    .definitions
                    .message(name)
                    .and_then(|message| message.parts.iter().find(|found| found.name == part));
                let Some(found) = found else { return Value::Piece };
                &found.data_type
            }
            (data_type, _) => data_type,
        };
        match data_type {
            DataType::Element(name) => Value::Root(name.clone()),
            DataType::Schema(name) if wsdl::is_schema_namespace(&name.namespace) && name.local != "anyType" => {
                Value::Simple
            }
            DataType::Schema(_) => Value::Piece,
            DataType::Message(_) | DataType::Unknown => Value::Unknown,
        }
    }

    fn of_syntax(syntax: &Expr) -> Value {
        match syntax {
            Expr::Binary(Operator::Union, ..) | Expr::Filter(..) | Expr::Variable(_) => Value::Piece,
            Expr::Number(_) | Expr::Text(_) | Expr::Negate(_) | Expr::Binary(..) => Value::Simple,
            Expr::Call(function, _)
                if function.namespace.is_empty()
                    && !function.local.starts_with("getVariable")
                    && function.local != "id" =>
            {
                Value::Simple
            }
            // A vendor's function may give a whole message.
            Expr::Call(function, _)
                if !function.namespace.is_empty() && !crate::bpel::is_process_namespace(&function.namespace) =>
            {
                Value::Unknown
            }
            Expr::Call(..) => Value::Computed,
            Expr::Path(_, steps) => match steps.last().map(|step| (step.axis, &step.test)) {
                Some((Axis::Attribute, _) | (_, NodeTest::Text)) => Value::Simple,
                Some((_, NodeTest::Name(name))) => Value::Element(Some(name.clone())),
                _ => Value::Piece,
            },
        }
    }
}

fn whole_message(subject: &Subject, copy: &CopyOperation, from: &Value, to: &Value) -> Option<Finding> {
    let process = subject.process;
    let named = |variable: &VariableId| {
        format!("`{}` of {}", process[*variable].name, describe_type(&process[*variable].data_type))
    };
    let (place, message, variable) = match (from, to) {
        (Value::Unknown, _) | (_, Value::Unknown) => return None,
        (Value::Message(_, one), Value::Message(_, other)) if one == other => return None,
        (Value::Message(source, _), Value::Message(target, _)) => {
            ("to", format!("{} is copied to {}", named(source), named(target)), target)
        }
        (Value::Message(source, _), _) => (
            "from",
            format!("the whole message `{}` is copied to something that is no message", process[*source].name),
            source,
        ),
        (_, Value::Message(target, _)) => (
            "to",
            format!("something that is no message is copied to the whole message `{}`", process[*target].name),
            target,
        ),
        _ => return None,
    };
    let mut finding = broken(43, side(subject, copy.span, place).span(), message).label("a whole message");
    if matches!(from, Value::Computed) || (!subject.is_v20() && matches!(copy.from, Source::Literal(_))) {
        finding.severity = Severity::Warning;
    }
    Some(finding.related(process[*variable].span, "declared here").help("Copy part by part, naming each with `part`."))
}

fn kept_name(subject: &Subject, copy: &CopyOperation, from: &Value, to: &Value) -> Option<Finding> {
    let keep = subject.element(copy.span).attribute("keepSrcElementName").filter(|keep| keep.value == "yes")?;
    let is_no_element = |value: &Value| matches!(value, Value::Simple | Value::Message(..));
    if is_no_element(from) || is_no_element(to) {
        let which = if is_no_element(from) { "source" } else { "target" };
        let finding =
            broken(42, keep.span, format!("`keepSrcElementName` is set, but the {which} of this copy is no element"));
        return Some(finding.label("applies only from element to element").help("Remove the attribute."));
    }
    let (Value::Root(source) | Value::Element(Some(source)), Value::Root(target)) = (from, to) else { return None };
    (!may_substitute(subject.process, source, target)).then(|| {
        broken(
            94,
            keep.span,
            format!("the element `{}` keeps its name, but the target must hold `{}`", source.local, target.local),
        )
        .label("the one cannot substitute for the other")
        .help("Remove the attribute, so that the target keeps its own name.")
    })
}

fn may_substitute(process: &Process, source: &QName, target: &QName) -> bool {
    const LONGEST_CHAIN: usize = 64;
    let definitions = &process.definitions;
    let mut name = source;
    for _ in 0..LONGEST_CHAIN {
        if name == target {
            return true;
        }
        let Some(element) = definitions.element(name) else {
            return definitions.may_lack(Kind::Element, &name.namespace)
                || !(name.namespace.is_empty() || definitions.imports_namespace(Kind::Element, &name.namespace));
        };
        let Some(head) = &element.substitution_group else { return false };
        name = head;
    }
    false
}
