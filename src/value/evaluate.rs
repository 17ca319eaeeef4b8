//! XPath 1.0 on constants. `None` is an answer that we are not sure of.

use super::AbstractValue;
use super::scalar::{Scalar, number};
use super::term::{Kind, Term};
use crate::xpath::Operator;

enum Object {
    Boolean(bool),
    Number(f64),
    Text(String),
    /// One node, with its text.
    Node(String),
    /// The same, where some engines take the text for its truth value.
    Unsettled(String),
    NoNode,
    /// Nodes whose number and texts are not known.
    Nodes,
}

impl Object {
    fn boolean(&self) -> Option<bool> {
        match self {
            Object::Boolean(value) => Some(*value),
            Object::Number(value) => Some(*value != 0.0 && !value.is_nan()),
            Object::Text(text) => Some(!text.is_empty()),
            Object::Node(_) | Object::Nodes => Some(true),
            Object::Unsettled(text) => (text == "true").then_some(true),
            Object::NoNode => Some(false),
        }
    }

    /// The NaN of a text is left unknown: it breaks the rule that `a >= b` is the opposite of `a < b`.
    fn number(&self) -> Option<f64> {
        match self {
            Object::Boolean(value) => Some(f64::from(u8::from(*value))),
            Object::Number(value) => Some(*value),
            Object::Text(text) | Object::Node(text) | Object::Unsettled(text) => number(text),
            Object::NoNode => Some(f64::NAN),
            Object::Nodes => None,
        }
    }

    fn text(&self) -> Option<String> {
        Some(match self {
            Object::Boolean(value) => value.to_string(),
            Object::Number(value) => Scalar::from(*value).to_string(),
            Object::Text(text) | Object::Node(text) | Object::Unsettled(text) => text.clone(),
            Object::NoNode => String::new(),
            Object::Nodes => return None,
        })
    }
}

impl Term {
    /// Whatever its operands are, as in `… or 1 = 1`.
    pub fn holds_anyway(&self) -> bool {
        match self {
            Term::Binary(Operator::Or, left, right) => left.holds_anyway() || right.holds_anyway(),
            other => other.value(&[]) == Some("true".into()),
        }
    }

    pub fn value(&self, operands: &[&AbstractValue]) -> Option<Scalar> {
        Some(self.evaluate(operands)?.text()?.as_str().into())
    }

    pub fn truth(&self, operands: &[&AbstractValue]) -> Option<bool> {
        self.evaluate(operands).map_or_else(|| self.truth_by_bounds(operands), |object| object.boolean())
    }

    fn evaluate(&self, operands: &[&AbstractValue]) -> Option<Object> {
        match self {
            Term::Number(value) => Some(Object::Number(*value)),
            Term::Text(text) => Some(Object::Text(text.clone())),
            Term::Operand(index, kind) => operand(operands.get(*index)?, *kind),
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

fn operand(value: &AbstractValue, kind: Kind) -> Option<Object> {
    let text = match (value, kind) {
        (AbstractValue::Const(scalar), _) => scalar.text(),
        (AbstractValue::NoNode, Kind::Node | Kind::TextNode | Kind::Unsettled) => return Some(Object::NoNode),
        (AbstractValue::Several, Kind::Node) => return Some(Object::Nodes),
        _ => return None,
    };
    match (kind, &*text) {
        (Kind::Boolean, "true" | "1") => Some(Object::Boolean(true)),
        (Kind::Boolean, "false" | "0") => Some(Object::Boolean(false)),
        (Kind::Boolean, _) => None,
        (Kind::Number, text) => number(text).map(Object::Number),
        (Kind::Text, text) => Some(Object::Text(text.to_owned())),
        (Kind::TextNode, "") => Some(Object::NoNode),
        (Kind::Node | Kind::TextNode, text) => Some(Object::Node(text.to_owned())),
        (Kind::Unsettled, text) => Some(Object::Unsettled(text.to_owned())),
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
        ("string", [value]) => Object::Text(value.text()?),
        ("count", [Object::NoNode]) => Object::Number(0.0),
        ("count", [Object::Node(_)]) => Object::Number(1.0),
        ("concat", [_, _, ..]) => Object::Text(arguments.iter().map(Object::text).collect::<Option<_>>()?),
        ("contains", [whole, part]) => Object::Boolean(whole.text()?.contains(&part.text()?)),
        ("starts-with", [whole, part]) => Object::Boolean(whole.text()?.starts_with(&part.text()?)),
        ("string-length", [value]) => Object::Number(value.text()?.chars().count() as f64),
        ("normalize-space", [value]) => {
            Object::Text(value.text()?.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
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
        Operator::NotEqual if is_no_node(left, right) || is_no_node(right, left) => Some(Object::Boolean(false)),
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

/// A comparison holds if it holds for some node, so with no node none does. A Boolean is compared with existence.
fn is_no_node(one: &Object, other: &Object) -> bool {
    matches!(one, Object::NoNode) && !matches!(other, Object::Boolean(_))
}

fn equal(left: &Object, right: &Object) -> Option<bool> {
    match (left, right) {
        // Engines disagree on whether `$flag = 'false'` compares texts or Booleans.
        (Object::Boolean(_), Object::Text(text)) | (Object::Text(text), Object::Boolean(_)) if text == "false" => None,
        // XPath 1.0 compares a Boolean with a node's existence, and later versions with its text.
        (Object::Boolean(_), Object::Node(text)) | (Object::Node(text), Object::Boolean(_)) if text != "true" => None,
        _ if is_no_node(left, right) || is_no_node(right, left) => Some(false),
        (Object::Nodes, _) | (_, Object::Nodes) => None,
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
    fn what_false_means_depends_on_its_kind() {
        let truth = |kind| Term::Operand(0, kind).truth(&[&AbstractValue::Const("false".into())]);
        assert_eq!([Kind::Node, Kind::Unsettled, Kind::Boolean].map(truth), [Some(true), None, Some(false)]);
    }

    #[test]
    fn no_comparison_holds_for_no_node() {
        for operator in [Operator::Equal, Operator::NotEqual, Operator::Less, Operator::GreaterOrEqual] {
            let term = Term::Binary(operator, Term::Operand(0, Kind::Node).into(), Term::Number(1.0).into());
            assert_eq!(term.truth(&[&AbstractValue::NoNode]), Some(false));
        }
    }
}
