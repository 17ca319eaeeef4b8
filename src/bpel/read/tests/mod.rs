//! The tree that each dialect and extension is read into, compared in a short notation.

mod dialects;
mod vendors;

use crate::bpel::*;
use crate::project::fixture::*;
use crate::xpath::Expr;

/// The activities after the start of the main sequence.
fn rest(process: &Process) -> Vec<&Activity> {
    process.root.body.nested().split_off(1)
}

fn shapes(process: &Process) -> String {
    joined(rest(process).into_iter().map(|activity| shape(process, activity)))
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(" ")
}

fn names(process: &Process, variables: &[VariableId]) -> String {
    joined(variables.iter().map(|&id| process[id].name.clone()))
}

fn shape(process: &Process, activity: &Activity) -> String {
    let inner = || joined(activity.nested().into_iter().map(|child| shape(process, child)));
    match &activity.kind {
        ActivityKind::Opaque(opaque) => {
            format!("{}({})", if opaque.waits { "waits" } else { "opaque" }, names(process, &opaque.writes))
        }
        ActivityKind::Scope(scope) => format!(
            "{}[{}]({})",
            if scope.implicit { "implied" } else { "scope" },
            names(process, &scope.variables),
            inner()
        ),
        ActivityKind::Assign(assignments) => {
            format!("assign({})", joined(assignments.iter().map(|found| assignment(process, found))))
        }
        kind => {
            let variant =
                format!("{kind:?}").chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase();
            if activity.nested().is_empty() { variant } else { format!("{variant}({})", inner()) }
        }
    }
}

fn assignment(process: &Process, assignment: &Assignment) -> String {
    let (verb, target) = match assignment {
        Assignment::Copy(copy) => ("copy", &copy.to),
        Assignment::Alter { target, .. } => ("alter", &**target),
    };
    let target = match target {
        Target::Selection(Selection::Variable { variable, part, query }) => {
            let within =
                part.iter().map(|part| format!(".{part}")).chain(query.iter().map(|query| format!("/{}", query.text)));
            format!("{}{}", process[*variable].name, within.collect::<String>())
        }
        Target::Selection(Selection::Expression(expression)) => expression.text.clone(),
        other => format!("{other:?}"),
    };
    format!("{verb}:{target}")
}

fn first_copy(activity: &Activity) -> &CopyOperation {
    match &activity.kind {
        ActivityKind::Assign(assignments) if let Assignment::Copy(copy) = &assignments[0] => copy,
        other => panic!("no copy: {other:?}"),
    }
}

fn condition(activity: &Activity) -> &Expression {
    let ActivityKind::While { condition, .. } = &activity.kind else { panic!("no while") };
    condition
}

/// A process of that version and with those further attributes, with activities after its start.
fn in_dialect(namespace: &str, attributes: &str, activities: &str) -> Outcome {
    let import = if namespace == V11 { "" } else { IMPORT };
    load(&process_in(namespace, attributes, &format!("{import}{DECLARATIONS}<sequence>{START}{activities}</sequence>")))
}

fn variable(name: &str) -> Expr {
    Expr::Variable(name.to_owned())
}
