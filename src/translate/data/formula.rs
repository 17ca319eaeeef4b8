//! Expressions over locations, and conditions split into the tests that a run makes one by one.

use super::location::{Location, locate, locate_expr};
use crate::bpel::{Expression, Process, Selection, VariableId};
use crate::value::{Kind, Term};
use crate::wsdl::DataType;
use crate::xpath::{Expr, Operator, Origin};

const XML_SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
const XPATH_2_FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";

/// XPath 1.0's own functions, whose results depend on their arguments alone.
const CORE_FUNCTIONS: &str = "last position count id local-name namespace-uri name string concat starts-with contains \
    substring-before substring-after substring string-length normalize-space translate boolean not true false lang \
    number sum floor ceiling round exists empty";

#[derive(Clone, Debug)]
pub struct Formula {
    pub term: Term,
    pub operands: Vec<Location>,
    /// What evaluating it surely reads: not the right side of `and` and `or`, nor predicates.
    pub reads: Vec<Location>,
}

impl Formula {
    pub fn of(process: &Process, expression: &Expression) -> Formula {
        match &expression.syntax {
            Some(syntax) => Formula::of_part(process, expression, syntax),
            None => Formula { term: Term::Volatile, operands: Vec::new(), reads: Vec::new() },
        }
    }

    pub fn of_selection(process: &Process, selection: &Selection) -> Formula {
        if let Selection::Expression(expression) = selection {
            return Formula::of(process, expression);
        }
        let located: Vec<_> = locate(process, selection).into_iter().collect();
        let exact = located.iter().any(|location| location.is_exact() && !process[location.variable].external);
        let term = if exact { Term::Operand(0, Kind::Node) } else { Term::Volatile };
        Formula { term, operands: located.clone(), reads: located }
    }

    fn of_part(process: &Process, expression: &Expression, expr: &Expr) -> Formula {
        let mut builder = Builder { process, expression, operands: Vec::new(), reads: Vec::new() };
        let term = builder.term(expr, true);
        Formula { term, operands: builder.operands, reads: builder.reads }
    }

    /// The location whose value it passes on unchanged.
    pub fn as_location(&self) -> Option<&Location> {
        match &self.term {
            Term::Operand(index, _) => Some(&self.operands[*index]),
            Term::Call(name, arguments) if name == "string" => match arguments[..] {
                [Term::Operand(index, _)] => Some(&self.operands[index]),
                _ => None,
            },
            _ => None,
        }
    }
}

struct Builder<'a> {
    process: &'a Process,
    expression: &'a Expression,
    operands: Vec<Location>,
    reads: Vec<Location>,
}

impl Builder<'_> {
    fn term(&mut self, expr: &Expr, surely_read: bool) -> Term {
        if let Some(location) = locate_expr(self.process, self.expression, expr) {
            return self.located(expr, location, surely_read);
        }
        match expr {
            Expr::Number(number) => Term::Number(*number),
            Expr::Text(text) => Term::Text(text.clone()),
            Expr::Negate(inner) => match self.term(inner, surely_read) {
                Term::Number(number) => Term::Number(-number),
                inner => Term::Binary(Operator::Subtract, Box::new(Term::Number(0.0)), Box::new(inner)),
            },
            Expr::Binary(operator, left, right) => {
                let short_circuits = matches!(operator, Operator::And | Operator::Or);
                let left = self.term(left, surely_read);
                Term::Binary(*operator, Box::new(left), Box::new(self.term(right, surely_read && !short_circuits)))
            }
            Expr::Call(name, arguments) => {
                let core = ["", XPATH_2_FUNCTIONS].contains(&name.namespace.as_str())
                    && CORE_FUNCTIONS.split_whitespace().any(|known| known == name.local);
                // A vendor's function may well exist to ask whether a variable has a value.
                let reads = surely_read && (core || name.local == "doXslTransform");
                let arguments = arguments.iter().map(|argument| self.term(argument, reads)).collect();
                if core { Term::Call(name.local.clone(), arguments) } else { Term::Volatile }
            }
            Expr::Variable(_) | Expr::Filter(..) | Expr::Path(..) => Term::Volatile,
        }
    }

    fn located(&mut self, expr: &Expr, location: Location, surely_read: bool) -> Term {
        if surely_read {
            self.reads.push(location.clone());
        }
        if self.process[location.variable].external {
            return Term::Volatile;
        }
        let (exact, kind) = (location.is_exact(), self.kind(&location));
        let known =
            self.operands.iter().position(|known| (known.variable, &known.path) == (location.variable, &location.path));
        let index = known.unwrap_or_else(|| {
            self.operands.push(location);
            self.operands.len() - 1
        });
        if exact {
            Term::Operand(index, kind)
        } else if self.predicates_are_steady(expr) {
            Term::Selection(expr.clone().into())
        } else {
            Term::Volatile
        }
    }

    /// Makes operands of the variables in a path's predicates, and says whether nothing else sways them.
    fn predicates_are_steady(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(_) | Expr::Text(_) => true,
            Expr::Variable(_) => !self.term(expr, false).is_volatile(),
            Expr::Negate(inner) => self.predicates_are_steady(inner),
            Expr::Binary(_, left, right) => self.predicates_are_steady(left) && self.predicates_are_steady(right),
            Expr::Call(name, arguments) => {
                name.namespace.is_empty() && arguments.iter().all(|argument| self.predicates_are_steady(argument))
            }
            Expr::Filter(base, predicates) => {
                self.predicates_are_steady(base) && predicates.iter().all(|inner| self.predicates_are_steady(inner))
            }
            Expr::Path(origin, steps) => {
                let base = if let Origin::Expr(base) = origin { Some(&**base) } else { None };
                let predicates = steps.iter().flat_map(|step| &step.predicates);
                base.into_iter().chain(predicates).all(|inner| self.predicates_are_steady(inner))
            }
        }
    }

    fn kind(&self, location: &Location) -> Kind {
        let at_root = location.path.inner().is_empty();
        match location.root_type(self.process) {
            DataType::Schema(name) if at_root && name.namespace == XML_SCHEMA => match name.local.as_str() {
                "boolean" => Kind::Boolean,
                "string" => Kind::Text,
                "float" | "int" | "unsignedInt" | "short" | "unsignedShort" | "byte" | "unsignedByte" => Kind::Number,
                _ => Kind::Node,
            },
            _ => Kind::Node,
        }
    }
}

#[derive(Debug)]
pub enum Condition {
    Test(Formula),
    /// Whether the variable has a value, which asking does not need.
    IsSet(VariableId),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

impl Condition {
    pub fn of(process: &Process, expression: &Expression) -> Condition {
        match &expression.syntax {
            Some(syntax) => Condition::of_part(process, expression, syntax),
            None => Condition::Test(Formula::of(process, expression)),
        }
    }

    fn of_part(process: &Process, expression: &Expression, expr: &Expr) -> Condition {
        let part = |expr| Box::new(Condition::of_part(process, expression, expr));
        let formula = Formula::of_part(process, expression, expr);
        // `$n > 0 and $n < 9` is one test of one value.
        let compares_one_value = formula.operands.len() == 1 && formula.term.only_compares();
        match expr {
            _ if let Some(variable) = expression.tested_for_null(expr) => Condition::IsSet(variable),
            Expr::Call(name, arguments) if name.local == "not" && arguments.len() == 1 => {
                Condition::Not(part(&arguments[0]))
            }
            Expr::Binary(Operator::And, left, right) if !compares_one_value => Condition::And(part(left), part(right)),
            Expr::Binary(Operator::Or, left, right) if !compares_one_value => Condition::Or(part(left), part(right)),
            _ => Condition::positive(formula),
        }
    }

    /// Spells a comparison as `=`, `<` or `>`, so that a test and its opposite are known for one.
    fn positive(mut formula: Formula) -> Condition {
        let Term::Binary(operator, left, right) = &mut formula.term else { return Condition::Test(formula) };
        // A size is never negative, so `= 0` and `< 1` both mean "not above 0".
        if matches!(&**left, Term::Call(name, _) if name == "count" || name == "string-length") {
            (*operator, **right) = match (*operator, (**right).clone()) {
                (Operator::Equal, Term::Number(0.0)) | (Operator::Less, Term::Number(1.0)) => {
                    (Operator::LessOrEqual, Term::Number(0.0))
                }
                (Operator::NotEqual, Term::Number(0.0)) | (Operator::GreaterOrEqual, Term::Number(1.0)) => {
                    (Operator::Greater, Term::Number(0.0))
                }
                other => other,
            };
        }
        *operator = match operator {
            Operator::NotEqual => Operator::Equal,
            Operator::GreaterOrEqual => Operator::Less,
            Operator::LessOrEqual => Operator::Greater,
            _ => return Condition::Test(formula),
        };
        Condition::Not(Box::new(Condition::Test(formula)))
    }

    pub fn each_test(&self, visit: &mut impl FnMut(&Formula)) {
        match self {
            Condition::Test(formula) => visit(formula),
            Condition::IsSet(_) => {}
            Condition::Not(inner) => inner.each_test(visit),
            Condition::And(left, right) | Condition::Or(left, right) => {
                left.each_test(visit);
                right.each_test(visit);
            }
        }
    }
}
