//! XPath 1.0 over those values.

use std::rc::Rc;

use super::xml::Element;
use crate::finding::Code;
use crate::xpath::{Axis, Expr, NodeTest, Operator, Origin, Step};

/// An element, with the child positions that lead to it from the root of its variable.
#[derive(Clone)]
pub struct Node {
    pub element: Rc<Element>,
    pub route: Vec<usize>,
}

#[derive(Clone)]
pub enum Value {
    Nodes(Vec<Node>),
    Number(f64),
    Text(String),
    Boolean(bool),
}

pub fn number_of(text: &str) -> f64 {
    let digits = text.trim().strip_prefix('-').unwrap_or(text.trim());
    let is_numeral = digits.chars().all(|c| c.is_ascii_digit() || c == '.');
    text.trim().parse().ok().filter(|_| is_numeral).unwrap_or(f64::NAN)
}

impl Value {
    pub fn root(element: Rc<Element>) -> Value {
        Value::Nodes(vec![Node { element, route: Vec::new() }])
    }

    pub fn text(&self) -> String {
        match self {
            Value::Nodes(nodes) => nodes.first().map(|node| node.element.string_value()).unwrap_or_default(),
            // Adding zero turns a negative zero into a plain one.
            Value::Number(number) => (number + 0.0).to_string(),
            Value::Text(text) => text.clone(),
            Value::Boolean(truth) => truth.to_string(),
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(u8::from(*truth)),
            Value::Nodes(_) | Value::Text(_) => number_of(&self.text()),
        }
    }

    pub fn truth(&self) -> bool {
        match self {
            Value::Nodes(nodes) => !nodes.is_empty(),
            Value::Number(number) => *number != 0.0 && !number.is_nan(),
            Value::Text(text) => !text.is_empty(),
            Value::Boolean(truth) => *truth,
        }
    }

    pub fn nodes(self) -> Vec<Node> {
        let Value::Nodes(nodes) = self else { panic!("`{}` is no node-set", self.text()) };
        nodes
    }

    /// What stands for it in a comparison with the other value.
    fn atoms(&self, other: &Value) -> Vec<Value> {
        match (self, other) {
            (Value::Nodes(_), Value::Boolean(_)) => vec![Value::Boolean(self.truth())],
            (Value::Nodes(nodes), _) => nodes.iter().map(|node| Value::Text(node.element.string_value())).collect(),
            _ => vec![self.clone()],
        }
    }

    fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Boolean(_), _) | (_, Value::Boolean(_)) => self.truth() == other.truth(),
            (Value::Number(_), _) | (_, Value::Number(_)) => self.number() == other.number(),
            _ => self.text() == other.text(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub variable: &'c dyn Fn(&str) -> Result<Value, Code>,
    pub node: Option<&'c Node>,
}

impl Context<'_> {
    pub fn evaluate(self, expr: &Expr) -> Result<Value, Code> {
        Ok(match expr {
            Expr::Number(number) => Value::Number(*number),
            Expr::Text(text) => Value::Text(text.clone()),
            Expr::Variable(name) => (self.variable)(name)?,
            Expr::Negate(operand) => Value::Number(-self.evaluate(operand)?.number()),
            Expr::Binary(operator, left, right) => self.binary(*operator, &self.evaluate(left)?, right)?,
            Expr::Call(function, arguments) => {
                let arguments: Result<Vec<_>, _> = arguments.iter().map(|argument| self.evaluate(argument)).collect();
                call(&function.local, &arguments?)
            }
            Expr::Filter(primary, predicates) => {
                Value::Nodes(self.filter(self.evaluate(primary)?.nodes(), predicates)?)
            }
            Expr::Path(origin, steps) => {
                let start = match origin {
                    Origin::Expr(primary) => self.evaluate(primary)?.nodes(),
                    Origin::Context => vec![self.node.expect("a context node").clone()],
                    Origin::Root => unimplemented!("an absolute path"),
                };
                Value::Nodes(steps.iter().try_fold(start, |nodes, step| self.step(&nodes, step))?)
            }
        })
    }

    fn binary(self, operator: Operator, left: &Value, right: &Expr) -> Result<Value, Code> {
        if matches!((operator, left.truth()), (Operator::Or, true) | (Operator::And, false)) {
            return Ok(Value::Boolean(left.truth()));
        }
        let right = &self.evaluate(right)?;
        let compare = |holds: fn(&Value, &Value) -> bool| {
            Value::Boolean(left.atoms(right).iter().any(|one| right.atoms(left).iter().any(|other| holds(one, other))))
        };
        Ok(match operator {
            Operator::Or | Operator::And => Value::Boolean(right.truth()),
            Operator::Equal => compare(Value::equals),
            Operator::NotEqual => compare(|one, other| !one.equals(other)),
            Operator::Less => compare(|one, other| one.number() < other.number()),
            Operator::LessOrEqual => compare(|one, other| one.number() <= other.number()),
            Operator::Greater => compare(|one, other| one.number() > other.number()),
            Operator::GreaterOrEqual => compare(|one, other| one.number() >= other.number()),
            Operator::Add => Value::Number(left.number() + right.number()),
            Operator::Subtract => Value::Number(left.number() - right.number()),
            Operator::Multiply => Value::Number(left.number() * right.number()),
            Operator::Divide => Value::Number(left.number() / right.number()),
            Operator::Modulo => Value::Number(left.number() % right.number()),
            Operator::Union => unimplemented!("a union"),
        })
    }

    fn step(self, nodes: &[Node], step: &Step) -> Result<Vec<Node>, Code> {
        let (Axis::Child, NodeTest::Name(name)) = (step.axis, &step.test) else { unimplemented!("{step:?}") };
        let mut selected = Vec::new();
        for node in nodes {
            let named = node.element.children.iter().enumerate().filter(|(_, child)| *child.name == name.local);
            let children = named.map(|(position, child)| Node {
                element: child.clone(),
                route: [&node.route[..], &[position]].concat(),
            });
            selected.extend(self.filter(children.collect(), &step.predicates)?);
        }
        Ok(selected)
    }

    fn filter(self, mut nodes: Vec<Node>, predicates: &[Expr]) -> Result<Vec<Node>, Code> {
        for predicate in predicates {
            for (index, node) in std::mem::take(&mut nodes).into_iter().enumerate() {
                let is_kept = match (Context { variable: self.variable, node: Some(&node) }).evaluate(predicate)? {
                    Value::Number(position) => position == (index + 1) as f64,
                    other => other.truth(),
                };
                nodes.extend(is_kept.then_some(node));
            }
        }
        Ok(nodes)
    }
}

fn call(function: &str, arguments: &[Value]) -> Value {
    match (function, arguments) {
        ("true", []) => Value::Boolean(true),
        ("false", []) => Value::Boolean(false),
        ("not", [value]) => Value::Boolean(!value.truth()),
        ("boolean", [value]) => Value::Boolean(value.truth()),
        ("number", [value]) => Value::Number(value.number()),
        ("string", [value]) => Value::Text(value.text()),
        ("count", [Value::Nodes(nodes)]) => Value::Number(nodes.len() as f64),
        ("concat", values) => Value::Text(values.iter().map(Value::text).collect()),
        ("string-length", [value]) => Value::Number(value.text().chars().count() as f64),
        ("normalize-space", [value]) => Value::Text(value.text().split_whitespace().collect::<Vec<_>>().join(" ")),
        ("starts-with", [text, start]) => Value::Boolean(text.text().starts_with(&start.text())),
        _ => unimplemented!("the function `{function}`"),
    }
}
