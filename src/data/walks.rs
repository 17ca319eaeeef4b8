//! A `forEach` over the positions of a list, and selections in it that are off by one.

use crate::bpel::{Activity, ActivityKind, Expression, ForEach, Referent, Selection, VariableId};
use crate::xpath::{Expr, Operator};

pub struct Walk {
    counter: VariableId,
    list: Expr,
    first: f64,
    /// By how much the counter's last value exceeds the length of the list.
    surplus: f64,
}

/// An expression as something plus a constant.
fn with_offset(expr: &Expr) -> (&Expr, f64) {
    let Expr::Binary(operator, left, right) = expr else { return (expr, 0.0) };
    match (operator, &**left, &**right) {
        (Operator::Add, base, Expr::Number(offset)) | (Operator::Add, Expr::Number(offset), base) => (base, *offset),
        (Operator::Subtract, base, Expr::Number(offset)) => (base, -offset),
        _ => (expr, 0.0),
    }
}

/// Whether something in it may keep a round from its copies.
fn decides(activity: &Activity) -> bool {
    let branches = matches!(activity.kind, ActivityKind::If { .. } | ActivityKind::While { .. });
    branches
        || activity.skip_condition.is_some()
        || !activity.targets.is_empty()
        || activity.nested().into_iter().any(decides)
}

impl Walk {
    /// `None` unless it counts from a constant to about the length of a list, and every round does the same.
    pub fn of(each: &ForEach) -> Option<Walk> {
        let (Expr::Number(first), (Expr::Call(function, arguments), surplus)) =
            (each.first.syntax.as_ref()?, with_offset(each.last.syntax.as_ref()?))
        else {
            return None;
        };
        let [list] = &arguments[..] else { return None };
        (function.local == "count" && !decides(&each.body)).then(|| Walk {
            counter: each.counter,
            list: list.clone(),
            first: *first,
            surplus,
        })
    }

    /// Whether the first or the last round selects a position that the list does not have.
    pub fn oversteps(&self, selection: &Selection) -> bool {
        let Selection::Expression(expression) = selection else { return false };
        self.offset_in(expression).is_some_and(|offset| self.first + offset < 1.0 || self.surplus + offset > 0.0)
    }

    /// For a path through the list at the counter's position, plus a constant: that constant.
    fn offset_in(&self, expression: &Expression) -> Option<f64> {
        let (Expr::Path(origin, steps), Expr::Path(lists_origin, lists_steps)) =
            (expression.syntax.as_ref()?, &self.list)
        else {
            return None;
        };
        let (item, above) = lists_steps.split_last()?;
        let step = steps.get(above.len()).filter(|step| (step.axis, &step.test) == (item.axis, &item.test))?;
        let [position] = &step.predicates[..] else { return None };
        let (Expr::Variable(name), offset) = with_offset(position) else { return None };
        let is_counter =
            matches!(expression.referent(name)?, Referent::Variable { variable, .. } if *variable == self.counter);
        (is_counter && origin == lists_origin && steps.starts_with(above) && item.predicates.is_empty())
            .then_some(offset)
    }
}
