//! Ways through a syntax tree.

use super::{Expr, Origin};

impl Expr {
    /// The expression and everything in it, predicates included, in the order of the text.
    pub fn subexpressions(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(expression) = pending.pop() {
            found.push(expression);
            let first = pending.len();
            pending.extend(expression.operands());
            match expression {
                Expr::Filter(_, predicates) => pending.extend(predicates),
                Expr::Path(_, steps) => pending.extend(steps.iter().flat_map(|step| &step.predicates)),
                _ => {}
            }
            pending[first..].reverse();
        }
        found
    }

    /// The direct parts that share this expression's context node, so not its predicates.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Call(_, arguments) => arguments.iter().collect(),
            Expr::Negate(inner) | Expr::Filter(inner, _) | Expr::Path(Origin::Expr(inner), _) => vec![inner],
            Expr::Binary(_, left, right) => vec![left, right],
            Expr::Number(_) | Expr::Text(_) | Expr::Variable(_) | Expr::Path(..) => Vec::new(),
        }
    }

    /// Every direct part, predicates included.
    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Call(_, arguments) => arguments.iter_mut().collect(),
            Expr::Negate(inner) => vec![inner],
            Expr::Binary(_, left, right) => vec![left, right],
            Expr::Filter(inner, predicates) => std::iter::once(&mut **inner).chain(predicates).collect(),
            Expr::Path(origin, steps) => {
                let start = if let Origin::Expr(start) = origin { Some(&mut **start) } else { None };
                start.into_iter().chain(steps.iter_mut().flat_map(|step| &mut step.predicates)).collect()
            }
            Expr::Number(_) | Expr::Text(_) | Expr::Variable(_) => Vec::new(),
        }
    }

    /// The name of the variable that this is, or that it selects within.
    pub fn base_variable(&self) -> Option<&str> {
        match self {
            Expr::Variable(name) => Some(name),
            Expr::Filter(start, _) | Expr::Path(Origin::Expr(start), _) => start.base_variable(),
            _ => None,
        }
    }
}
