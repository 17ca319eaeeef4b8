//! The conditions of Definition 2.2 that the types do not enforce.

use std::fmt;

use rustc_hash::FxHashSet;

use super::text::quoted;
use super::{Arc, Bag, Constant, Net, Term, Transition, Variable};

pub const MAX_ARITY: usize = 1000;
/// The most tokens on one place at the start, and the most that one firing takes or gives.
pub const MAX_TOKENS: u64 = 1_000_000_000;

/// Why a net is no VPN.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid {
    pub site: Site,
    pub message: String,
}

/// A part of a net, by its index in the net's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Place(usize),
    Latent(usize),
    Transition(usize),
    Input(usize, usize),
    Output(usize, usize),
    Guard(usize),
    Link(usize, usize),
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Invalid {}

pub fn validate(net: &Net) -> Result<(), Invalid> {
    let arities = declarations(net)?;
    let mut names = FxHashSet::default();
    let mut bound = FxHashSet::default();
    for (index, transition) in net.transitions.iter().enumerate() {
        let checked = if names.insert(&transition.name) {
            bound.clear();
            bound.extend(transition.inputs.iter().flat_map(Arc::variables));
            check_transition(net, index, transition, &arities, &bound)
        } else {
            Err((Site::Transition(index), "is declared twice".to_owned()))
        };
        checked.map_err(|(site, fault)| Invalid {
            site,
            message: format!("transition `{}` {fault}", quoted(&transition.name)),
        })?;
    }
    Ok(())
}

/// The arity of each constant that is a place from the start.
fn declarations(net: &Net) -> Result<Vec<Option<usize>>, Invalid> {
    let mut arities = vec![None; net.constant_count()];
    let mut declared = vec![false; net.constant_count()];
    let mut declare = |site, name: Constant, arity: usize, tokens: &Bag<Constant>| {
        let fault = if std::mem::replace(&mut declared[name.0 as usize], true) {
            Some("is declared twice".to_owned())
        } else if !(1..=MAX_ARITY).contains(&arity) {
            Some(format!("has arity {arity}, but an arity is between 1 and {MAX_ARITY}"))
        } else {
            bag_fault(tokens, Some(arity)).map(|fault| format!("holds {fault}"))
        };
        let message = fault.map(|fault| format!("place `{}` {fault}", quoted(net.constant_name(name))));
        message.map_or(Ok(()), |message| Err(Invalid { site, message }))
    };
    for (index, place) in net.places.iter().enumerate() {
        declare(Site::Place(index), place.name, place.arity, &place.tokens)?;
        arities[place.name.0 as usize] = Some(place.arity);
    }
    for (index, &(name, arity)) in net.latent.iter().enumerate() {
        declare(Site::Latent(index), name, arity, &Bag::new())?;
    }
    Ok(arities)
}

fn size<T>(bag: &Bag<T>) -> u64 {
    bag.iter().map(|&(count, _)| u64::from(count)).sum()
}

fn bag_fault<T>(bag: &Bag<T>, arity: Option<usize>) -> Option<String> {
    if size(bag) > MAX_TOKENS {
        return Some(format!("more than {MAX_TOKENS} tokens"));
    }
    bag.iter().find_map(|(count, tuple)| match (count, tuple.len(), arity) {
        (0, ..) => Some("a token with multiplicity 0".to_owned()),
        (_, length, Some(arity)) if length != arity => {
            Some(format!("a tuple of length {length}, but the place has arity {arity}"))
        }
        (_, length, _) if !(1..=MAX_ARITY).contains(&length) => {
            Some(format!("a tuple of length {length}, but an arity is between 1 and {MAX_ARITY}"))
        }
        _ => None,
    })
}

fn check_transition(
    net: &Net,
    index: usize,
    transition: &Transition,
    arities: &[Option<usize>],
    bound: &FxHashSet<Variable>,
) -> Result<(), (Site, String)> {
    let check_arc = |site, arc: &Arc| {
        let (name, arity) = match arc.place {
            Term::Variable(variable) => (net.variable_name(variable), None),
            Term::Constant(place) => (net.constant_name(place), arities[place.0 as usize]),
        };
        if arity.is_none() && arc.place.variable().is_none() {
            return Err((site, format!("has an arc on `{}`, which is neither a place nor a variable", quoted(name))));
        }
        let fault = bag_fault(&arc.weight, arity);
        fault.map_or(Ok(()), |fault| Err((site, format!("has an arc on `{}` with {fault}", quoted(name)))))
    };
    let check_bound = |site, verb: &str, variable: Variable| {
        if bound.contains(&variable) {
            return Ok(());
        }
        Err((site, format!("{verb} `{}`, but none of its inputs binds it", quoted(net.variable_name(variable)))))
    };
    let check_guard = |site, guard: &super::Guard| {
        let mut result = Ok(());
        guard.for_each_variable(&mut |variable| {
            if result.is_ok() {
                result = check_bound(site, "tests", variable);
            }
        });
        result
    };
    for arcs in [&transition.inputs, &transition.outputs] {
        if arcs.iter().map(|arc| size(&arc.weight)).sum::<u64>() > MAX_TOKENS {
            return Err((Site::Transition(index), format!("moves more than {MAX_TOKENS} tokens")));
        }
    }
    for (position, arc) in transition.inputs.iter().enumerate() {
        check_arc(Site::Input(index, position), arc)?;
    }
    for (position, arc) in transition.outputs.iter().enumerate() {
        let site = Site::Output(index, position);
        check_arc(site, arc)?;
        arc.variables().try_for_each(|variable| check_bound(site, "writes", variable))?;
    }
    check_guard(Site::Guard(index), &transition.guard)?;
    for (position, link) in transition.links.iter().enumerate() {
        check_bound(Site::Link(index, position), "links", link.variable)?;
        check_guard(Site::Link(index, position), &link.condition)?;
    }
    Ok(())
}
