//! A path that starts at a whole message, where it is meant for one of its parts.

use super::walk::{Walk, look_up, named};
use crate::bpel::{Expression, Process, Referent, VariableId};
use crate::finding::{Code, Finding, Severity};
use crate::rules::listed;
use crate::schema::Lookup;
use crate::wsdl::DataType;
use crate::xpath::{Expr, Origin, Step};

/// The first path of the expression that lacks its part, as in `$order/total`.
pub fn in_expression(process: &Process, expression: &Expression) -> Option<Finding> {
    expression.syntax.iter().flat_map(Expr::subexpressions).find_map(|path| {
        let Expr::Path(Origin::Expr(start), steps) = path else { return None };
        let Expr::Variable(name) = &**start else { return None };
        let Referent::Variable { variable, part: None } = expression.referent(name)? else { return None };
        finding(process, *variable, steps.first()?, expression)
    })
}

/// For a `from` or a `to` that names no part.
pub fn in_query(process: &Process, variable: VariableId, query: &Expression) -> Option<Finding> {
    let Some(Expr::Path(Origin::Context, steps)) = &query.syntax else { return None };
    finding(process, variable, steps.first()?, query)
}

/// Some engines let a step name a part. So it takes a step that names none, and that the schema has inside one.
fn finding(process: &Process, variable: VariableId, step: &Step, expression: &Expression) -> Option<Finding> {
    let declared = &process[variable];
    let DataType::Message(message) = &declared.data_type else { return None };
    let (parts, name) = (&process.definitions.message(message)?.parts, named(step)?);
    let walk = Walk::new(process, Some(expression));
    let roots = || parts.iter().filter_map(|part| Some((part, walk.variable(variable, Some(&part.name))?)));
    if parts.iter().any(|part| part.name == name.local) || roots().any(|(_, root)| root.name == name.local) {
        return None;
    }
    let holders = roots().filter(|(_, root)| matches!(look_up(&root.node, step.axis, name), Lookup::Declared(_)));
    let holders: Vec<&str> = holders.map(|(part, _)| &*part.name).collect();
    let message =
        format!("the path starts at the whole message `{}`, but `{}` is in a part", declared.name, name.local);
    let finding = Finding::new(Code::InvalidPath, Severity::Warning, expression.span, message)
        .label("no part is named")
        .related(declared.span, "declared here");
    (!holders.is_empty()).then(|| finding.help(format!("Name the part: {}.", listed(holders, "or"))))
}
