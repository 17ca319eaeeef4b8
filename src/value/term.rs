//! An expression over numbered operands.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::xpath::{Expr, Operator};

/// How XPath sees an operand, which decides what it means as a Boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Boolean,
    Number,
    Text,
    /// An element or an attribute, which is true if it exists.
    Node,
    /// The `text()` of an element, which exists unless it is empty.
    TextNode,
    /// A node by the standard, but some engines read its text.
    Unsettled,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Number(f64),
    Text(String),
    /// An index into the formula's operands.
    Operand(usize, Kind),
    Call(String, Vec<Term>),
    Binary(Operator, Box<Term>, Box<Term>),
    /// Depends on the operands alone, but we do not compute it. Its syntax tells one such term from another.
    Selection(Rc<Expr>),
    /// May give another value each time.
    Volatile,
}

impl Term {
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self)
            || match self {
                Term::Call(_, arguments) => arguments.iter().any(|argument| argument.any(test)),
                Term::Binary(_, left, right) => left.any(test) || right.any(test),
                _ => false,
            }
    }

    pub fn calls(&self, function: &str) -> bool {
        self.any(&|term| matches!(term, Term::Call(name, _) if name == function))
    }

    /// Whether its value is a count of nodes or a truth value.
    pub fn asks_for_nodes(&self) -> bool {
        match self {
            Term::Call(name, _) => matches!(name.as_str(), "count" | "boolean" | "not"),
            Term::Binary(operator, ..) => matches!(operator, Operator::Equal | Operator::NotEqual | Operator::Greater),
            _ => false,
        }
    }

    pub fn is_volatile(&self) -> bool {
        self.any(&|term| *term == Term::Volatile)
    }

    pub fn is_computable(&self) -> bool {
        !self.any(&|term| matches!(term, Term::Volatile | Term::Selection(_)))
    }

    /// Whether it only compares values as they are, and computes none.
    pub fn only_compares(&self) -> bool {
        use Operator::{Add, Divide, Modulo, Multiply, Subtract, Union};
        !self.any(&|term| match term {
            Term::Call(name, _) => !["not", "true", "false", "number", "string", "boolean"].contains(&name.as_str()),
            Term::Binary(operator, ..) => matches!(operator, Add | Subtract | Multiply | Divide | Modulo | Union),
            Term::Selection(_) | Term::Volatile => true,
            Term::Number(_) | Term::Text(_) | Term::Operand(..) => false,
        })
    }
}

/// No expression spells NaN, so each term equals itself.
impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Term::Number(number) => (number + 0.0).to_bits().hash(state),
            Term::Text(text) => text.hash(state),
            Term::Operand(index, _) => index.hash(state),
            Term::Call(name, arguments) => (name, arguments).hash(state),
            Term::Binary(_, left, right) => (left, right).hash(state),
            Term::Selection(_) | Term::Volatile => {}
        }
    }
}
