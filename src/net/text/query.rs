//! Reads CTL queries about a net. Names and tokens are written as in `.vpn`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Line, Token};
use super::{ReadError, quoted};
use crate::net::firing::Fact;
use crate::net::formula::{Formula, Proposition, Quantity, Sum};
use crate::net::{Constant, Net, TransitionId, Variable};
use crate::source::closest;

type Read<T> = Result<T, ReadError>;

const SYMBOLS: &[&str] = &["<=", ">=", "!=", "->", "<", ">", "=", "!", "&", "|", "(", ")", "[", "]", ","];
const MAX_DEPTH: usize = 200;

pub struct Query {
    /// As it was written, without a comment after it.
    pub text: String,
    pub formula: Formula,
}

/// The names of one net, which its queries may use.
pub struct Vocabulary<'a> {
    net: &'a Net,
    transitions: FxHashMap<&'a str, TransitionId>,
    /// The arity of each place that is there from the start.
    declared: FxHashMap<Constant, usize>,
    /// Whether a firing can make a place of any other constant.
    makes_places: bool,
}

impl<'a> Vocabulary<'a> {
    pub fn new(net: &'a Net) -> Self {
        Vocabulary {
            net,
            transitions: (0..).zip(&net.transitions).map(|(id, it)| (&*it.name, TransitionId(id))).collect(),
            declared: net.places.iter().map(|place| (place.name, place.arity)).collect(),
            makes_places: net.transitions.iter().flat_map(|it| &it.outputs).any(|arc| arc.place.variable().is_some()),
        }
    }

    pub fn read_query(&self, text: &str) -> Read<Query> {
        self.query(text, Line::new(text, 0, SYMBOLS)?)
    }

    /// One a line. Empty lines and comments are passed over.
    pub fn read_queries(&self, text: &str) -> Read<Vec<Query>> {
        let lines = super::lexer::lines(text, SYMBOLS).filter(|line| !line.as_ref().is_ok_and(Line::at_end));
        lines.map(|line| self.query(text, line?)).collect()
    }

    fn query(&self, text: &str, line: Line) -> Read<Query> {
        let start = line.span.start;
        let mut parser = Parser { names: self, line, depth: 0 };
        let formula = parser.implication()?;
        if !parser.line.at_end() {
            return Err(parser.line.expected("`&`, `|`, `->` or the end of the query"));
        }
        Ok(Query { text: text[start..parser.line.consumed].to_owned(), formula })
    }

    fn arity(&self, place: Constant) -> usize {
        let latent = || self.net.latent.iter().find(|(name, _)| *name == place).map_or(1, |&(_, arity)| arity);
        self.declared.get(&place).copied().unwrap_or_else(latent)
    }
}

struct Parser<'a, 'text> {
    names: &'a Vocabulary<'a>,
    line: Line<'text>,
    depth: usize,
}

impl Parser<'_, '_> {
    fn implication(&mut self) -> Read<Formula> {
        // `a -> b -> c` is `a -> (b -> c)`: all but the last are premises.
        let mut premises = self.separated("->", Self::disjunction)?;
        let conclusion = premises.pop();
        Ok(Formula::any(premises.into_iter().map(|premise| !premise).chain(conclusion).collect()))
    }

    fn disjunction(&mut self) -> Read<Formula> {
        self.separated("|", Self::conjunction).map(Formula::any)
    }

    fn conjunction(&mut self) -> Read<Formula> {
        self.separated("&", Self::operand).map(Formula::all)
    }

    fn separated<T>(&mut self, separator: &str, item: fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.line.accept(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.line.expect("(")?;
        let content = inner(self)?;
        self.line.expect(")")?;
        Ok(content)
    }

    fn operand(&mut self) -> Read<Formula> {
        if self.depth == MAX_DEPTH {
            return Err(ReadError::new(self.line.span.clone(), format!("a query may have {MAX_DEPTH} levels at most")));
        }
        self.depth += 1;
        let formula = self.unary();
        self.depth -= 1;
        formula
    }

    fn unary(&mut self) -> Read<Formula> {
        let operator: fn(Formula) -> Formula = match self.line.token {
            Token::Symbol("!") => |inner| !inner,
            Token::Word("EX") => Formula::next,
            Token::Word("AX") => |inner| !Formula::next(!inner),
            Token::Word("EF") => |inner| Formula::until(Formula::Literal(true), inner),
            Token::Word("AG") => |inner| !Formula::until(Formula::Literal(true), !inner),
            Token::Word("EG") => |inner| Formula::release(Formula::Literal(false), inner),
            Token::Word("AF") => |inner| !Formula::release(Formula::Literal(false), !inner),
            Token::Word("E") => return self.until(Formula::until),
            Token::Word("A") => return self.until(|before, goal| !Formula::release(!before, !goal)),
            Token::Symbol("(") => return self.bracketed(Self::implication),
            _ => return self.proposition(),
        };
        self.line.advance()?;
        self.operand().map(operator)
    }

    fn until(&mut self, operator: fn(Formula, Formula) -> Formula) -> Read<Formula> {
        self.line.advance()?;
        self.line.expect("[")?;
        let before = self.implication()?;
        self.line.expect("U")?;
        let goal = self.implication()?;
        self.line.expect("]")?;
        Ok(operator(before, goal))
    }

    fn proposition(&mut self) -> Read<Formula> {
        let rest: fn(&mut Self) -> Read<Formula> = match self.line.token {
            Token::Word("true") => |_| Ok(Formula::Literal(true)),
            Token::Word("false") => |_| Ok(Formula::Literal(false)),
            Token::Word("deadlock") => |_| Ok(Formula::Atomic(Proposition::Deadlock)),
            Token::Word("fireable") => |parser| parser.bracketed(Self::fireable),
            Token::Word("has") => |parser| parser.bracketed(Self::has),
            Token::Word("linked") => |parser| parser.bracketed(Self::linked),
            Token::Word("exists") => |parser| parser.bracketed(Self::exists),
            Token::Word(word) if word == "tokens" || word.bytes().all(|byte| byte.is_ascii_digit()) => {
                return self.comparison();
            }
            _ => return Err(self.line.expected("a formula, such as `deadlock`, `fireable(t)` or `tokens(p) > 0`")),
        };
        self.line.advance()?;
        rest(self)
    }

    fn comparison(&mut self) -> Read<Formula> {
        let left = self.sum()?;
        let compare: fn(&Sum, &Sum) -> Formula = match self.line.token {
            Token::Symbol("<=") => |left, right| left.at_most(right),
            Token::Symbol(">=") => |left, right| right.at_most(left),
            Token::Symbol("<") => |left, right| !right.at_most(left),
            Token::Symbol(">") => |left, right| !left.at_most(right),
            Token::Symbol("=") => equal,
            Token::Symbol("!=") => |left, right| !equal(left, right),
            _ => return Err(self.line.expected("one of `<`, `<=`, `=`, `!=`, `>=` and `>`")),
        };
        self.line.advance()?;
        Ok(compare(&left, &self.sum()?))
    }

    fn sum(&mut self) -> Read<Sum> {
        if !self.line.accept("tokens")? {
            // Half the range, so that no difference overflows.
            let (span, number) = (self.line.span.clone(), self.line.number::<i64>("a whole number or `tokens`")?);
            let fits = number <= i64::MAX / 2;
            return fits.then(|| Sum::number(number)).ok_or_else(|| ReadError::new(span, "this number is too large"));
        }
        let places = self.bracketed(|parser| parser.separated(",", Self::place))?;
        Ok(Sum::of(places.into_iter().map(Quantity::Tokens)))
    }

    fn fireable(&mut self) -> Read<Formula> {
        Ok(Formula::Atomic(Proposition::Fireable(self.separated(",", Self::transition)?)))
    }

    fn has(&mut self) -> Read<Formula> {
        let place = self.place()?;
        self.line.expect(",")?;
        let start = self.line.span.start;
        let token = match self.line.token {
            Token::Symbol("(") => self.bracketed(|parser| parser.separated(",", Self::constant))?,
            _ => vec![self.constant()?],
        };
        let arity = self.names.arity(place);
        if token.len() != arity {
            let name = quoted(self.names.net.constant_name(place));
            let message = format!("this token has arity {}, but `{name}` has arity {arity}", token.len());
            return Err(ReadError::new(start..self.line.consumed, message));
        }
        Ok(present(Fact::Token(place, token)))
    }

    fn linked(&mut self) -> Read<Formula> {
        let variable = self.variable()?;
        self.line.expect(",")?;
        Ok(present(Fact::Link(variable, self.constant()?)))
    }

    fn exists(&mut self) -> Read<Formula> {
        let place = self.constant()?;
        Ok(if self.names.declared.contains_key(&place) { Formula::Literal(true) } else { present(Fact::Place(place)) })
    }

    fn transition(&mut self) -> Read<TransitionId> {
        let (span, name) = (self.line.span.clone(), self.line.name("a transition")?);
        let known = self.names.net.transitions.iter().map(|transition| &*transition.name);
        self.names.transitions.get(&*name).copied().ok_or_else(|| unknown(span, "transition", &name, known))
    }

    fn place(&mut self) -> Read<Constant> {
        let (span, name) = (self.line.span.clone(), self.line.name("a place")?);
        let Vocabulary { net, declared, makes_places, .. } = self.names;
        let known = net.places.iter().map(|place| net.constant_name(place.name));
        let place = net.find_constant(&name).filter(|place| *makes_places || declared.contains_key(place));
        place.ok_or_else(|| unknown(span, "place", &name, known))
    }

    fn constant(&mut self) -> Read<Constant> {
        let (span, name, net) = (self.line.span.clone(), self.line.name("a constant")?, self.names.net);
        let known = (0..net.constant_count() as u32).map(|id| net.constant_name(Constant(id)));
        net.find_constant(&name).ok_or_else(|| unknown(span, "constant", &name, known))
    }

    fn variable(&mut self) -> Read<Variable> {
        let (span, name, net) = (self.line.span.clone(), self.line.name("a variable")?, self.names.net);
        let known = (0..net.variable_count() as u32).map(|id| net.variable_name(Variable(id)));
        net.find_variable(&name).ok_or_else(|| unknown(span, "variable", &name, known))
    }
}

fn equal(left: &Sum, right: &Sum) -> Formula {
    Formula::all(vec![left.at_most(right), right.at_most(left)])
}

fn present(fact: Fact) -> Formula {
    Sum::number(1).at_most(&Sum::of([Quantity::Count(fact)]))
}

fn unknown<'a>(span: Range<usize>, kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> ReadError {
    let hint = closest(name, known).map(|near| format!("; did you mean `{}`?", quoted(near)));
    ReadError::new(span, format!("the net has no {kind} `{}`{}", quoted(name), hint.unwrap_or_default()))
}
