//! A recursive-descent parser for XPath 1.0, with bounded depth.

use super::tokens::{self, Token};
use super::{Axis, Expr, NodeTest, Operator, Origin, Step};
use crate::source::QName;
use crate::source::limits::{XPATH_DEPTH, XPATH_OPERATORS};

#[derive(Clone, Debug, PartialEq)]
pub struct Parsed {
    pub syntax: Expr,
    /// In the syntax, each stands for a namespace of its own.
    pub undeclared_prefixes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SyntaxError {
    Malformed(String),
    /// Past the limit on nesting or on operators.
    TooLarge,
}

pub fn parse<'n>(text: &str, namespace_of: &dyn Fn(&str) -> Option<&'n str>) -> Result<Parsed, SyntaxError> {
    let tokens = tokens::split(text)?;
    let mut parser = Parser { tokens: &tokens, namespace_of, undeclared: Vec::new(), depth: 0, operators: 0 };
    let syntax = parser.expression()?;
    if parser.peek(0).is_some() {
        return Err(parser.expected("an operator or the end"));
    }
    parser.undeclared.sort();
    parser.undeclared.dedup();
    Ok(Parsed { syntax, undeclared_prefixes: parser.undeclared })
}

struct Parser<'a, 'n> {
    tokens: &'a [(Token<'a>, &'a str)],
    namespace_of: &'a dyn Fn(&str) -> Option<&'n str>,
    undeclared: Vec<String>,
    depth: usize,
    operators: usize,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.tokens.get(ahead).map(|&(token, _)| token)
    }

    fn skip(&mut self, count: usize) {
        self.tokens = &self.tokens[count..];
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let found = self.peek(0) == Some(Token::Symbol(symbol));
        self.skip(usize::from(found));
        found
    }

    fn expect(&mut self, symbol: &'static str) -> Result<(), SyntaxError> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        SyntaxError::Malformed(match self.tokens.first() {
            Some((_, found)) => format!("`{}` stands where {what} should", &found[..found.floor_char_boundary(40)]),
            None => format!("it ends where {what} should follow"),
        })
    }

    /// A chain of operators makes the tree as deep as it is long.
    fn count_operator(&mut self) -> Result<(), SyntaxError> {
        self.operators += 1;
        if self.operators > XPATH_OPERATORS { Err(SyntaxError::TooLarge) } else { Ok(()) }
    }

    fn expression(&mut self) -> Result<Expr, SyntaxError> {
        if self.depth == XPATH_DEPTH {
            return Err(SyntaxError::TooLarge);
        }
        self.depth += 1;
        let expression = self.binary(0);
        self.depth -= 1;
        expression
    }

    fn binary(&mut self, least: u8) -> Result<Expr, SyntaxError> {
        let mut left = self.unary()?;
        while let Some((operator, strength)) = self.peek(0).and_then(operator).filter(|&(_, found)| found >= least) {
            self.skip(1);
            self.count_operator()?;
            left = Expr::Binary(operator, Box::new(left), Box::new(self.binary(strength + 1)?));
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr, SyntaxError> {
        let mut signs = 0;
        while self.eat("-") {
            self.count_operator()?;
            signs += 1;
        }
        let mut union = self.path()?;
        while self.eat("|") {
            self.count_operator()?;
            union = Expr::Binary(Operator::Union, Box::new(union), Box::new(self.path()?));
        }
        Ok((0..signs).fold(union, |inner, _| Expr::Negate(Box::new(inner))))
    }

    fn path(&mut self) -> Result<Expr, SyntaxError> {
        if let Some(primary) = self.primary()? {
            let predicates = self.predicates()?;
            let start = if predicates.is_empty() { primary } else { Expr::Filter(Box::new(primary), predicates) };
            let steps = self.further_steps(Vec::new())?;
            return Ok(if steps.is_empty() { start } else { Expr::Path(Origin::Expr(Box::new(start)), steps) });
        }
        let starts_step = |token| matches!(token, Some(Token::Name(_) | Token::Symbol("." | ".." | "@" | "*")));
        match self.peek(0) {
            Some(Token::Symbol("/")) if !starts_step(self.peek(1)) => {
                self.skip(1);
                Ok(Expr::Path(Origin::Root, Vec::new()))
            }
            Some(Token::Symbol("/" | "//")) => Ok(Expr::Path(Origin::Root, self.further_steps(Vec::new())?)),
            token if starts_step(token) => {
                let first = self.step()?;
                Ok(Expr::Path(Origin::Context, self.further_steps(vec![first])?))
            }
            _ => Err(self.expected("a value")),
        }
    }

    fn primary(&mut self) -> Result<Option<Expr>, SyntaxError> {
        let leaf = match (self.peek(0), self.peek(1)) {
            (Some(Token::Number(number)), _) => Expr::Number(number),
            (Some(Token::Text(text)), _) => Expr::Text(text.to_owned()),
            (Some(Token::Variable(name)), _) => Expr::Variable(name.to_owned()),
            (Some(Token::Symbol("(")), _) => {
                self.skip(1);
                let inner = self.expression()?;
                return self.expect(")").map(|()| Some(inner));
            }
            (Some(Token::Name(name)), Some(Token::Symbol("("))) if node_type(name).is_none() => {
                self.skip(2);
                return Ok(Some(Expr::Call(self.name(name), self.arguments()?)));
            }
            _ => return Ok(None),
        };
        self.skip(1);
        Ok(Some(leaf))
    }

    fn arguments(&mut self) -> Result<Vec<Expr>, SyntaxError> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        Ok(arguments)
    }

    fn predicates(&mut self) -> Result<Vec<Expr>, SyntaxError> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }

    fn further_steps(&mut self, mut steps: Vec<Step>) -> Result<Vec<Step>, SyntaxError> {
        loop {
            if self.eat("//") {
                steps.push(any_node(Axis::DescendantOrSelf));
            } else if !self.eat("/") {
                return Ok(steps);
            }
            steps.push(self.step()?);
        }
    }

    fn step(&mut self) -> Result<Step, SyntaxError> {
        if self.eat(".") {
            return Ok(any_node(Axis::Itself));
        }
        if self.eat("..") {
            return Ok(any_node(Axis::Parent));
        }
        let axis = match (self.peek(0), self.peek(1)) {
            (Some(Token::Name(name)), Some(Token::Symbol("::"))) => {
                let axis = axis(name).ok_or_else(|| self.expected("an axis"))?;
                self.skip(2);
                axis
            }
            _ if self.eat("@") => Axis::Attribute,
            _ => Axis::Child,
        };
        Ok(Step { axis, test: self.node_test()?, predicates: self.predicates()? })
    }

    fn node_test(&mut self) -> Result<NodeTest, SyntaxError> {
        if self.eat("*") {
            return Ok(NodeTest::Any(None));
        }
        let Some(Token::Name(name)) = self.peek(0) else { return Err(self.expected("a name")) };
        self.skip(1);
        if let Some(test) = node_type(name)
            && self.eat("(")
        {
            if test == NodeTest::ProcessingInstruction && matches!(self.peek(0), Some(Token::Text(_))) {
                self.skip(1);
            }
            return self.expect(")").map(|()| test);
        }
        let name = self.name(name);
        Ok(if name.local == "*" { NodeTest::Any(Some(name.namespace)) } else { NodeTest::Name(name) })
    }

    /// XPath 1.0 has no default namespace.
    fn name(&mut self, written: &str) -> QName {
        let Some((prefix, local)) = written.split_once(':') else { return QName::new("", written) };
        match (self.namespace_of)(prefix) {
            Some(namespace) => QName::new(namespace, local),
            None => {
                self.undeclared.push(prefix.to_owned());
                QName::new(&format!("{prefix}:"), local)
            }
        }
    }
}

fn any_node(axis: Axis) -> Step {
    Step { axis, test: NodeTest::Node, predicates: Vec::new() }
}

/// With how strongly it binds.
fn operator(token: Token) -> Option<(Operator, u8)> {
    let (Token::Name(text) | Token::Symbol(text)) = token else { return None };
    Some(match text {
        "or" => (Operator::Or, 0),
        "and" => (Operator::And, 1),
        "=" => (Operator::Equal, 2),
        "!=" => (Operator::NotEqual, 2),
        "<" => (Operator::Less, 3),
        "<=" => (Operator::LessOrEqual, 3),
        ">" => (Operator::Greater, 3),
        ">=" => (Operator::GreaterOrEqual, 3),
        "+" => (Operator::Add, 4),
        "-" => (Operator::Subtract, 4),
        "*" => (Operator::Multiply, 5),
        "div" => (Operator::Divide, 5),
        "mod" => (Operator::Modulo, 5),
        _ => return None,
    })
}

fn node_type(name: &str) -> Option<NodeTest> {
    Some(match name {
        "node" => NodeTest::Node,
        "text" => NodeTest::Text,
        "comment" => NodeTest::Comment,
        "processing-instruction" => NodeTest::ProcessingInstruction,
        _ => return None,
    })
}

fn axis(name: &str) -> Option<Axis> {
    Some(match name {
        "ancestor" => Axis::Ancestor,
        "ancestor-or-self" => Axis::AncestorOrSelf,
        "attribute" => Axis::Attribute,
        "child" => Axis::Child,
        "descendant" => Axis::Descendant,
        "descendant-or-self" => Axis::DescendantOrSelf,
        "following" => Axis::Following,
        "following-sibling" => Axis::FollowingSibling,
        "namespace" => Axis::Namespace,
        "parent" => Axis::Parent,
        "preceding" => Axis::Preceding,
        "preceding-sibling" => Axis::PrecedingSibling,
        "self" => Axis::Itself,
        _ => return None,
    })
}
