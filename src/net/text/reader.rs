//! Text to net.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Line, Token, lines};
use super::{ReadError, quoted};
use crate::net::validate::Site;
use crate::net::{
    Arc, Bag, Constant, Guard, LinkChange, LinkOperation, Net, Place, Term, Transition, Variable, validate,
};

const SYMBOLS: &[&str] = &["!=", "!", "=", "(", ")", "{", "}", ",", ":", "/", "*", "+", "-", "&", "|", "∅"];

/// How deep parentheses and negations may nest in a condition.
const MAX_NESTING: usize = 100;

type Read<T> = Result<T, ReadError>;

/// Reads and validates a net.
pub fn read_vpn(text: &str) -> Read<Net> {
    let mut reader = Reader::default();
    // A name is a variable wherever its `vars` line stands. Faults wait for the second pass, which meets them in order.
    for mut line in lines(text, SYMBOLS).flatten() {
        if line.accept("vars") == Ok(true) {
            let _ = reader.variables(&mut line);
        }
    }
    let mut is_empty = true;
    for line in lines(text, SYMBOLS) {
        let mut line = line?;
        if !line.at_end() {
            is_empty = false;
            reader.statement(&mut line)?;
        }
    }
    if is_empty {
        return Err(ReadError::new(0..0, "there is no net here: the text has no statement"));
    }
    if let Some(open) = reader.open {
        let site = Site::Transition(reader.net.transitions.len());
        let message = format!("transition `{}` is never closed with `}}`", quoted(&open.name));
        return Err(ReadError::new(reader.spans[&site].clone(), message));
    }
    match validate(&reader.net) {
        Ok(()) => Ok(reader.net),
        Err(invalid) => Err(ReadError::new(reader.spans[&invalid.site].clone(), invalid.message)),
    }
}

#[derive(Default)]
struct Reader {
    net: Net,
    /// The transition whose `}` is still to come.
    open: Option<Transition>,
    spans: FxHashMap<Site, Range<usize>>,
}

impl Reader {
    fn statement(&mut self, line: &mut Line) -> Read<()> {
        let start = line.span.start;
        let site = match self.open.take() {
            Some(transition) if line.accept("}")? => {
                self.net.transitions.push(transition);
                None
            }
            Some(mut transition) => {
                let site = self.clause(line, &mut transition)?;
                self.open = Some(transition);
                Some(site)
            }
            None => self.declaration(line)?,
        };
        if !line.at_end() {
            return Err(line.expected("the end of the line"));
        }
        self.spans.extend(site.map(|site| (site, start..line.consumed)));
        Ok(())
    }

    fn declaration(&mut self, line: &mut Line) -> Read<Option<Site>> {
        let keyword = line.span.clone();
        if line.accept("net")? {
            if self.net.name.replace(line.name("the net's name")?.into_owned()).is_some() {
                return Err(ReadError::new(keyword, "the net already has a name"));
            }
        } else if line.accept("vars")? {
            self.variables(line)?;
        } else if line.accept("place")? {
            let (name, arity) = self.signature(line)?;
            let tokens = if line.accept("=")? { self.bag(line, Self::constant)? } else { Bag::new() };
            self.net.places.push(Place { name, arity, tokens });
            return Ok(Some(Site::Place(self.net.places.len() - 1)));
        } else if line.accept("latent")? {
            let signature = self.signature(line)?;
            self.net.latent.push(signature);
            return Ok(Some(Site::Latent(self.net.latent.len() - 1)));
        } else if line.accept("gamma")? {
            let variable = self.variable(line)?;
            line.expect("=")?;
            if !empty_set(line)? {
                let places = separated(line, ",", |line| self.constant(line))?;
                self.net.gamma.extend(places.into_iter().map(|place| (variable, place)));
            }
        } else if line.accept("transition")? {
            let site = Site::Transition(self.net.transitions.len());
            let name = line.name("the transition's name")?.into_owned();
            line.expect("{")?;
            let guard = Guard::Literal(true);
            let transition = Transition { name, inputs: vec![], outputs: vec![], guard, links: vec![], group: None };
            if line.accept("}")? {
                self.net.transitions.push(transition);
            } else {
                self.open = Some(transition);
            }
            return Ok(Some(site));
        } else {
            return Err(line.expected("`net`, `vars`, `place`, `latent`, `gamma` or `transition`"));
        }
        Ok(None)
    }

    fn clause(&mut self, line: &mut Line, transition: &mut Transition) -> Read<Site> {
        let index = self.net.transitions.len();
        let keyword = line.span.clone();
        if line.accept("in")? {
            transition.inputs.push(self.arc(line)?);
            Ok(Site::Input(index, transition.inputs.len() - 1))
        } else if line.accept("out")? {
            transition.outputs.push(self.arc(line)?);
            Ok(Site::Output(index, transition.outputs.len() - 1))
        } else if line.accept("guard")? {
            if self.spans.contains_key(&Site::Guard(index)) {
                return Err(ReadError::new(keyword, "a transition has one guard: join the two with `&`"));
            }
            transition.guard = self.condition(line, 0)?;
            Ok(Site::Guard(index))
        } else if line.accept("link")? {
            let change = match line.token {
                Token::Symbol("+") => LinkChange::Add,
                Token::Symbol("-") => LinkChange::Remove,
                _ => return Err(line.expected("`+` or `-`")),
            };
            line.advance()?;
            let variable = self.variable(line)?;
            let condition = if line.accept("if")? { self.condition(line, 0)? } else { Guard::Literal(true) };
            transition.links.push(LinkOperation { change, variable, condition });
            Ok(Site::Link(index, transition.links.len() - 1))
        } else {
            Err(line.expected("`in`, `out`, `guard`, `link` or `}`"))
        }
    }

    fn variables(&mut self, line: &mut Line) -> Read<()> {
        while !line.at_end() {
            let span = line.span.clone();
            let name = line.name("a variable's name")?;
            if name == "eps" {
                return Err(ReadError::new(span, "`eps` is the black token and cannot be a variable"));
            }
            self.net.variable(&name);
        }
        Ok(())
    }

    fn signature(&mut self, line: &mut Line) -> Read<(Constant, usize)> {
        let name = self.constant(line)?;
        if !line.accept("/")? {
            return Err(line.expected("`/` and the place's arity"));
        }
        Ok((name, line.number::<u32>("an arity")? as usize))
    }

    fn term(&mut self, line: &mut Line) -> Read<Term> {
        let name = line.name("a name")?;
        Ok(match self.net.find_variable(&name) {
            Some(variable) => Term::Variable(variable),
            None => Term::Constant(self.net.constant(&name)),
        })
    }

    fn constant(&mut self, line: &mut Line) -> Read<Constant> {
        let span = line.span.clone();
        match self.term(line)? {
            Term::Constant(constant) => Ok(constant),
            Term::Variable(variable) => {
                let name = quoted(self.net.variable_name(variable));
                Err(ReadError::new(span, format!("`{name}` is a variable, but a constant is needed here")))
            }
        }
    }

    fn variable(&mut self, line: &mut Line) -> Read<Variable> {
        let span = line.span.clone();
        let name = line.name("a variable")?;
        let undeclared = || ReadError::new(span, format!("`{}` is not declared in a `vars` line", quoted(&name)));
        self.net.find_variable(&name).ok_or_else(undeclared)
    }

    fn arc(&mut self, line: &mut Line) -> Read<Arc> {
        let place = self.term(line)?;
        line.expect(":")?;
        Ok(Arc { place, weight: self.bag(line, Self::term)? })
    }

    fn bag<T>(&mut self, line: &mut Line, component: fn(&mut Self, &mut Line) -> Read<T>) -> Read<Bag<T>> {
        if empty_set(line)? {
            return Ok(Bag::new());
        }
        separated(line, ",", |line| {
            let mut count = 1;
            if line.followed_by(&["*"]) {
                count = line.number("a multiplicity")?;
                line.expect("*")?;
            }
            if !line.accept("(")? {
                return Ok((count, vec![component(self, line)?]));
            }
            let tuple = separated(line, ",", |line| component(self, line))?;
            line.expect(")")?;
            Ok((count, tuple))
        })
    }

    fn condition(&mut self, line: &mut Line, depth: usize) -> Read<Guard> {
        let join = |mut parts: Vec<Guard>, many: fn(Vec<Guard>) -> Guard| match parts.len() {
            1 => parts.remove(0),
            _ => many(parts),
        };
        let conjunction = |line: &mut Line| Ok(join(separated(line, "&", |line| self.test(line, depth))?, Guard::All));
        Ok(join(separated(line, "|", conjunction)?, Guard::Any))
    }

    fn test(&mut self, line: &mut Line, depth: usize) -> Read<Guard> {
        if depth > MAX_NESTING {
            return Err(ReadError::new(line.span.clone(), format!("a condition may nest {MAX_NESTING} deep at most")));
        }
        if line.accept("!")? {
            return Ok(Guard::Not(Box::new(self.test(line, depth + 1)?)));
        }
        if line.accept("(")? {
            let inner = self.condition(line, depth + 1)?;
            line.expect(")")?;
            return Ok(inner);
        }
        if let Token::Word(word @ ("true" | "false")) = line.token
            && !line.followed_by(&["=", "!="])
        {
            line.advance()?;
            return Ok(Guard::Literal(word == "true"));
        }
        let left = self.term(line)?;
        let compare = match line.token {
            Token::Symbol("=") => Guard::Equal,
            Token::Symbol("!=") => Guard::Different,
            _ => return Err(line.expected("`=` or `!=`")),
        };
        line.advance()?;
        Ok(compare(left, self.term(line)?))
    }
}

fn empty_set(line: &mut Line) -> Read<bool> {
    Ok(line.accept("none")? || line.accept("∅")?)
}

fn separated<'a, T>(line: &mut Line<'a>, by: &str, mut item: impl FnMut(&mut Line<'a>) -> Read<T>) -> Read<Vec<T>> {
    let mut items = vec![item(line)?];
    while line.accept(by)? {
        items.push(item(line)?);
    }
    Ok(items)
}
