//! Net to text.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::lexer::{continues_name, starts_name};
use crate::net::firing::Firing;
use crate::net::{Bag, Constant, Guard, LinkChange, LinkOperation, Net, Term, Transition, Variable};

/// A name as the format writes it: bare if it can be, else as a JSON string with no control character in it.
pub fn quoted(name: &str) -> Cow<'_, str> {
    let is_plain = name.is_ascii() && name.starts_with(starts_name) && name.chars().all(continues_name);
    if is_plain && !matches!(name, "none" | "true" | "false" | "if") {
        return Cow::Borrowed(name);
    }
    let mut text = String::from('"');
    for character in name.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            _ if character.is_control() || reorders || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                text += &format!("\\u{:04x}", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    Cow::Owned(text + "\"")
}

/// A name that stands alone, as in a drawing: it needs quotes only if it has to be escaped.
pub fn legible(name: &str) -> Cow<'_, str> {
    Some(quoted(name)).filter(|text| text.contains('\\') || name.is_empty()).unwrap_or(Cow::Borrowed(name))
}

/// Writes the parts of one net as the format does. Reports and drawings share it.
pub struct Notation<'a> {
    net: &'a Net,
    variables: Vec<String>,
}

impl<'a> Notation<'a> {
    pub fn new(net: &'a Net) -> Self {
        // The text has one name space, so a variable that is spelt like a constant gets primes.
        let mut renamed = BTreeSet::new();
        let variables = (0..net.variable_count() as u32).map(|index| {
            let mut name = net.variable_name(Variable(index)).to_owned();
            let is_other = |name: &str| net.find_variable(name).is_some_and(|variable| variable.0 != index);
            while net.find_constant(&name).is_some() || is_other(&name) || !renamed.insert(name.clone()) {
                name.push('\'');
            }
            quoted(&name).into_owned()
        });
        Notation { net, variables: variables.collect() }
    }

    pub fn constant(&self, constant: Constant) -> Cow<'a, str> {
        quoted(self.net.constant_name(constant))
    }

    pub fn variable(&self, variable: Variable) -> &str {
        &self.variables[variable.0 as usize]
    }

    pub fn term(&self, term: Term) -> Cow<'_, str> {
        match term {
            Term::Constant(constant) => self.constant(constant),
            Term::Variable(variable) => Cow::Borrowed(self.variable(variable)),
        }
    }

    pub fn legible_term(&self, term: Term) -> Cow<'_, str> {
        match term {
            Term::Constant(constant) => legible(self.net.constant_name(constant)),
            Term::Variable(variable) => Cow::Borrowed(self.variable(variable)),
        }
    }

    /// `D = f1, I = I_AB`, in the order of the names.
    pub fn binding(&self, binding: &[(Variable, Constant)]) -> String {
        let pairs = self.links(binding.iter().copied()).into_iter();
        pairs.map(|(variable, value)| format!("{variable} = {value}")).collect::<Vec<_>>().join(", ")
    }

    /// `t3 [D = f1, I = I_AB]`.
    pub fn firing(&self, firing: &Firing) -> String {
        let name = quoted(&self.net.transitions[firing.transition.0 as usize].name);
        if firing.binding.is_empty() {
            name.into_owned()
        } else {
            format!("{name} [{}]", self.binding(&firing.binding))
        }
    }

    pub fn token(&self, token: &[Constant]) -> String {
        tuple(token.iter().map(|&constant| self.constant(constant)).collect())
    }

    pub fn tokens(&self, tokens: &[(u32, Vec<Constant>)]) -> String {
        bag(tokens, |token| self.token(token))
    }

    pub fn weight(&self, weight: &Bag<Term>) -> String {
        bag(weight, |terms| tuple(terms.iter().map(|&term| self.term(term)).collect()))
    }

    pub fn guard(&self, guard: &Guard) -> String {
        let join = |parts: &[Guard], operator| {
            let operand = |part| match unwrapped(part) {
                Guard::All(inner) | Guard::Any(inner) if !inner.is_empty() => format!("({})", self.guard(part)),
                _ => self.guard(part),
            };
            parts.iter().map(operand).collect::<Vec<_>>().join(operator)
        };
        match unwrapped(guard) {
            Guard::Literal(truth) => truth.to_string(),
            Guard::All(parts) if parts.is_empty() => true.to_string(),
            Guard::Any(parts) if parts.is_empty() => false.to_string(),
            Guard::Equal(left, right) => format!("{} = {}", self.term(*left), self.term(*right)),
            Guard::Different(left, right) => format!("{} != {}", self.term(*left), self.term(*right)),
            Guard::Not(inner) if matches!(unwrapped(inner), Guard::Not(_)) => format!("!{}", self.guard(inner)),
            Guard::Not(inner) => format!("!({})", self.guard(inner)),
            Guard::All(parts) => join(parts, " & "),
            Guard::Any(parts) => join(parts, " | "),
        }
    }

    /// `None` for a guard that is plainly true.
    pub fn condition(&self, guard: &Guard) -> Option<String> {
        Some(self.guard(guard)).filter(|text| text != "true")
    }

    pub fn link(&self, link: &LinkOperation) -> String {
        let sign = if link.change == LinkChange::Add { '+' } else { '-' };
        let condition = self.condition(&link.condition).map(|text| format!(" if {text}"));
        format!("{sign}{}{}", self.variable(link.variable), condition.unwrap_or_default())
    }

    /// The places of each variable, both in the order of their names.
    pub fn links(&self, links: impl IntoIterator<Item = (Variable, Constant)>) -> Vec<(&str, String)> {
        let mut places = BTreeMap::<_, BTreeSet<_>>::new();
        for (variable, place) in links {
            places.entry(self.variable(variable)).or_default().insert(self.constant(place));
        }
        places.into_iter().map(|(variable, places)| (variable, Vec::from_iter(places).join(", "))).collect()
    }
}

fn unwrapped(mut guard: &Guard) -> &Guard {
    while let Guard::All(parts) | Guard::Any(parts) = guard
        && let [only] = &parts[..]
    {
        guard = only;
    }
    guard
}

fn tuple(components: Vec<Cow<str>>) -> String {
    if components.len() == 1 { components.concat() } else { format!("({})", components.join(", ")) }
}

fn bag<T>(bag: &[(u32, Vec<T>)], tuple: impl Fn(&[T]) -> String) -> String {
    if bag.is_empty() {
        return "none".to_owned();
    }
    let item = |(count, items): &(u32, Vec<T>)| match count {
        1 => tuple(items),
        _ => format!("{count}*{}", tuple(items)),
    };
    bag.iter().map(item).collect::<Vec<_>>().join(", ")
}

/// Groups become comments: they are no part of the format.
pub fn write_vpn(net: &Net) -> String {
    let notation = Notation::new(net);
    let mut text = net.name.as_deref().map(|name| format!("net {}\n", quoted(name))).unwrap_or_default();
    for variables in notation.variables.chunks(10) {
        text += &format!("vars {}\n", variables.join(" "));
    }
    if !text.is_empty() {
        text.push('\n');
    }
    for place in &net.places {
        text += &format!("place {}/{}", notation.constant(place.name), place.arity);
        if !place.tokens.is_empty() {
            text += &format!(" = {}", notation.tokens(&place.tokens));
        }
        text.push('\n');
    }
    for &(name, arity) in &net.latent {
        text += &format!("latent {}/{arity}\n", notation.constant(name));
    }
    for (variable, places) in notation.links(net.gamma.iter().copied()) {
        text += &format!("gamma {variable} = {places}\n");
    }
    text.push('\n');
    let mut group = None;
    for transition in &net.transitions {
        if let Some(index) = transition.group.filter(|&index| Some(index) != group) {
            text += &format!("# {}\n", legible(&net.groups[index as usize].label));
        }
        group = transition.group;
        write_transition(&mut text, &notation, transition);
    }
    text
}

fn write_transition(text: &mut String, notation: &Notation, transition: &Transition) {
    *text += &format!("transition {} {{\n", quoted(&transition.name));
    for (keyword, arcs) in [("in   ", &transition.inputs), ("out  ", &transition.outputs)] {
        for arc in arcs {
            *text += &format!("  {keyword} {}: {}\n", notation.term(arc.place), notation.weight(&arc.weight));
        }
    }
    if let Some(guard) = notation.condition(&transition.guard) {
        *text += &format!("  guard {guard}\n");
    }
    for link in &transition.links {
        *text += &format!("  link  {}\n", notation.link(link));
    }
    *text += "}\n";
}
