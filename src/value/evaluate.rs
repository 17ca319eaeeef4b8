//! XPath 1.0 on constants. `None` is an answer that we are not sure of.

use super::scalar::{Scalar, number};
use super::term::{Kind, Term};
use crate::xpath::Operator;

enum Object {
    Boolean(bool),
    Number(f64),
    Text(String),
    /// A node's text. As a Boolean it is true by the standard, but some engines read the text.
    Node(String),
}

impl Object {
    fn boolean(&self) -> Option<bool> {
        match self {
            Object::Boolean(value) => Some(*value),
            Object::Number(value) => Some(*value != 0.0),
            Object::Text(text) => Some(!text.is_empty()),
            Object::Node(text) => (text == "true").then_some(true),
        }
    }

    /// NaN is left unknown: it breaks the rule that `a >= b` is the opposite of `a < b`.
    fn number(&self) -> Option<f64> {
        match self {
            Object::Boolean(value) => Some(f64::from(u8::from(*value))),
            Object::Number(value) => Some(*value),
            Object::Text(text) | Object::Node(text) => number(text),
        }
    }

    fn text(&self) -> String {
        match self {
            Object::Boolean(value) => value.to_string(),
            Object::Number(value) => Scalar::from(*value).to_string(),
            Object::Text(text) | Object::Node(text) => text.clone(),
        }
    }
}

impl Term {
    pub fn value(&self, operands: &[&Scalar]) -> Option<Scalar> {
        self.evaluate(operands).map(|object| Scalar::from(object.text().as_str()))
    }

    pub fn truth(&self, operands: &[&Scalar]) -> Option<bool> {
        self.evaluate(operands)?.boolean()
    }

    fn evaluate(&self, operands: &[&Scalar]) -> Option<Object> {
        match self {
            Term::Number(value) => Some(Object::Number(*value)),
            Term::Text(text) => Some(Object::Text(text.clone())),
            Term::Operand(index, kind) => match (kind, &*operands.get(*index)?.text()) {
                (Kind::Boolean, "true" | "1") => Some(Object::Boolean(true)),
                (Kind::Boolean, "false" | "0") => Some(Object::Boolean(false)),
                (Kind::Boolean, _) => None,
                (Kind::Number, text) => number(text).map(Object::Number),
                (Kind::Text, text) => Some(Object::Text(text.to_owned())),
                (Kind::Node, text) => Some(Object::Node(text.to_owned())),
            },
            Term::Call(name, arguments) => {
                let arguments: Option<Vec<_>> = arguments.iter().map(|term| term.evaluate(operands)).collect();
                call(name, &arguments?)
            }
            Term::Binary(operator, left, right) => {
                binary(*operator, &left.evaluate(operands)?, &right.evaluate(operands)?)
            }
            Term::Selection(_) | Term::Volatile => None,
        }
    }
}

fn call(name: &str, arguments: &[Object]) -> Option<Object> {
    Some(match (name, arguments) {
        ("true", []) => Object::Boolean(true),
        ("false", []) => Object::Boolean(false),
        ("not", [value]) => Object::Boolean(!value.boolean()?),
        ("boolean", [value]) => Object::Boolean(value.boolean()?),
        ("number", [value]) => Object::Number(value.number()?),
        ("floor", [value]) => Object::Number(value.number()?.floor()),
        ("ceiling", [value]) => Object::Number(value.number()?.ceil()),
        ("round", [value]) => Object::Number((value.number()? + 0.5).floor()),
        ("string", [value]) => Object::Text(value.text()),
        ("concat", [_, _, ..]) => Object::Text(arguments.iter().map(Object::text).collect()),
        ("contains", [whole, part]) => Object::Boolean(whole.text().contains(&part.text())),
        ("starts-with", [whole, part]) => Object::Boolean(whole.text().starts_with(&part.text())),
        ("string-length", [value]) => Object::Number(value.text().chars().count() as f64),
        ("normalize-space", [value]) => {
            Object::Text(value.text().split_ascii_whitespace().collect::<Vec<_>>().join(" "))
        }
        _ => return None,
    })
}

fn binary(operator: Operator, left: &Object, right: &Object) -> Option<Object> {
    let compare = |test: fn(&f64, &f64) -> bool| Some(Object::Boolean(test(&left.number()?, &right.number()?)));
    let compute = |apply: fn(f64, f64) -> f64| {
        Some(apply(left.number()?, right.number()?)).filter(|result| result.is_finite()).map(Object::Number)
    };
    match operator {
        Operator::Or => Some(Object::Boolean(left.boolean()? || right.boolean()?)),
        Operator::And => Some(Object::Boolean(left.boolean()? && right.boolean()?)),
        Operator::Equal => equal(left, right).map(Object::Boolean),
        Operator::NotEqual => equal(left, right).map(|equal| Object::Boolean(!equal)),
        Operator::Less => compare(f64::lt),
        Operator::LessOrEqual => compare(f64::le),
        Operator::Greater => compare(f64::gt),
        Operator::GreaterOrEqual => compare(f64::ge),
        Operator::Add => compute(|left, right| left + right),
        Operator::Subtract => compute(|left, right| left - right),
        Operator::Multiply => compute(|left, right| left * right),
        Operator::Divide => compute(|left, right| left / right),
        Operator::Modulo => compute(|left, right| left % right),
        Operator::Union => None,
    }
}

fn equal(left: &Object, right: &Object) -> Option<bool> {
    match (left, right) {
        // Engines disagree on whether `$flag = 'false'` compares texts or Booleans.
        (Object::Boolean(_), Object::Text(text)) | (Object::Text(text), Object::Boolean(_)) if text == "false" => None,
        (Object::Boolean(_), _) | (_, Object::Boolean(_)) => Some(left.boolean()? == right.boolean()?),
        (Object::Number(_), _) | (_, Object::Number(_)) => {
            Some(left.number().is_some() && left.number() == right.number())
        }
        _ => Some(left.text() == right.text()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_that_reads_false_is_not_decided() {
        assert_eq!(Term::Operand(0, Kind::Node).truth(&[&"false".into()]), None);
        assert_eq!(Term::Operand(0, Kind::Boolean).truth(&[&"false".into()]), Some(false));
    }
}
