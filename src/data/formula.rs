//! Expressions over locations.

use super::location::{Location, Precision, locate, locate_expr};
use crate::bpel::{Expression, Process, Selection};
use crate::engine::Habit;
use crate::schema::Primitive;
use crate::value::{Kind, Term};
use crate::wsdl::DataType;
use crate::xpath::{Expr, Operator, Origin};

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
        let exact = located.iter().any(|location| location.is_exact() && is_followed(process, location));
        let term = if exact { Term::Operand(0, kind_of(process, &located[0])) } else { Term::Volatile };
        Formula { term, operands: located.clone(), reads: located }
    }

    pub(super) fn of_part(process: &Process, expression: &Expression, expr: &Expr) -> Formula {
        let mut builder = Builder { process, expression, operands: Vec::new(), reads: Vec::new() };
        let term = builder.term(expr, true);
        Formula { term, operands: builder.operands, reads: builder.reads }
    }

    /// The location whose node it passes on, with all that is in it.
    pub fn as_node(&self) -> Option<&Location> {
        match self.term {
            Term::Operand(index, kind) if kind != Kind::TextNode => Some(&self.operands[index]),
            _ => None,
        }
    }

    /// The location whose value it passes on unchanged.
    pub fn as_location(&self) -> Option<&Location> {
        match &self.term {
            Term::Operand(index, _) => Some(&self.operands[*index]),
            Term::Call(name, arguments) if name == "string" => match arguments[..] {
                [Term::Operand(index, kind)] if kind != Kind::Boolean => Some(&self.operands[index]),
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
                if core { self.call(&name.local, arguments) } else { Term::Volatile }
            }
            Expr::Variable(_) | Expr::Filter(..) | Expr::Path(..) => Term::Volatile,
        }
    }

    /// Spells each test of existence with `boolean`.
    fn call(&self, name: &str, arguments: Vec<Term>) -> Term {
        let call = |name: &str, arguments| Term::Call(name.to_owned(), arguments);
        let is_single =
            |index: usize| self.operands[index].declared(self.process).occurs().is_some_and(|occurs| occurs.max <= 1);
        match (name, &arguments[..]) {
            ("exists", [Term::Operand(_, Kind::Node | Kind::TextNode)]) => call("boolean", arguments),
            ("empty", [Term::Operand(_, Kind::Node | Kind::TextNode)]) => call("not", arguments),
            ("count", [Term::Operand(index, Kind::Node | Kind::TextNode)]) if is_single(*index) => {
                call("number", vec![call("boolean", arguments)])
            }
            _ => call(name, arguments),
        }
    }

    fn located(&mut self, expr: &Expr, location: Location, surely_read: bool) -> Term {
        if surely_read {
            self.reads.push(location.clone());
        }
        if !is_followed(self.process, &location) {
            return Term::Volatile;
        }
        let (exact, kind) = (location.is_exact(), kind_of(self.process, &location));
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
}

/// A path that the schema rules out has its finding, and no other is to follow from it.
fn is_followed(process: &Process, location: &Location) -> bool {
    !process[location.variable].external && !location.declared(process).is_ruled_out()
}

/// A variable or a part of a simple type is no node to XPath (section 8.2.2).
pub fn kind_of(process: &Process, location: &Location) -> Kind {
    if location.precision == Precision::Text {
        return Kind::TextNode;
    }
    if !location.path.inner().is_empty() {
        return if process.profile().has(Habit::ReadsNodesByType) { Kind::Unsettled } else { Kind::Node };
    }
    let is_typed = matches!(location.root_type(process), DataType::Schema(_));
    let Some(simple) = location.declared(process).node().and_then(|node| node.simple()).filter(|_| is_typed) else {
        return Kind::Unsettled;
    };
    match simple.built_in {
        _ if simple.primitive == Primitive::Boolean => Kind::Boolean,
        Some("string") => Kind::Text,
        Some("float" | "int" | "unsignedInt" | "short" | "unsignedShort" | "byte" | "unsignedByte") => Kind::Number,
        _ => Kind::Unsettled,
    }
}
