//! CTL over the configurations of a net. Disjunction and the universal operators are written with negation.

use std::collections::BTreeMap;

use super::firing::Fact;
use super::{Constant, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Literal(bool),
    Atomic(Proposition),
    Not(Box<Formula>),
    All(Vec<Formula>),
    /// `EX`.
    Next(Box<Formula>),
    /// On some path the first holds until the second does.
    Until(Box<[Formula; 2]>),
    /// On some path the second holds to the end, or up to and including a configuration where the first does.
    Release(Box<[Formula; 2]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proposition {
    Deadlock,
    /// Any of them is enabled.
    Fireable(Vec<TransitionId>),
    /// The sum is at most 0.
    NotPositive(Sum),
}

/// A number that a configuration gives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    /// All the tokens on a place.
    Tokens(Constant),
    Count(Fact),
}

/// A constant plus quantities, each with a coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    pub constant: i64,
    pub terms: BTreeMap<Quantity, i64>,
}

impl Sum {
    pub fn number(constant: i64) -> Sum {
        Sum { constant, terms: BTreeMap::new() }
    }

    pub fn of(quantities: impl IntoIterator<Item = Quantity>) -> Sum {
        let mut sum = Sum::default();
        quantities.into_iter().for_each(|quantity| *sum.terms.entry(quantity).or_default() += 1);
        sum
    }

    pub fn at_most(&self, other: &Sum) -> Formula {
        let mut difference = Sum { constant: self.constant - other.constant, terms: self.terms.clone() };
        for (quantity, coefficient) in &other.terms {
            *difference.terms.entry(quantity.clone()).or_default() -= coefficient;
        }
        difference.terms.retain(|_, coefficient| *coefficient != 0);
        // No quantity is negative, which settles some comparisons without a search.
        let coefficients = || difference.terms.values();
        match difference.constant {
            ..=0 if coefficients().all(|&coefficient| coefficient < 0) => Formula::Literal(true),
            1.. if coefficients().all(|&coefficient| coefficient > 0) => Formula::Literal(false),
            _ => Formula::Atomic(Proposition::NotPositive(difference)),
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Literal(truth) => Formula::Literal(!truth),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }
}

/// What is false everywhere is false beyond the rim of a search too, so these fold it away.
impl Formula {
    pub fn all(mut parts: Vec<Formula>) -> Formula {
        parts.retain(|part| *part != Formula::Literal(true));
        match parts.len() {
            0 => Formula::Literal(true),
            _ if parts.contains(&Formula::Literal(false)) => Formula::Literal(false),
            1 => parts.remove(0),
            _ => Formula::All(parts),
        }
    }

    pub fn any(parts: Vec<Formula>) -> Formula {
        !Formula::all(parts.into_iter().map(|part| !part).collect())
    }

    pub fn next(then: Formula) -> Formula {
        if then == Formula::Literal(false) { then } else { Formula::Next(Box::new(then)) }
    }

    pub fn until(before: Formula, goal: Formula) -> Formula {
        if goal == Formula::Literal(false) { goal } else { Formula::Until(Box::new([before, goal])) }
    }

    pub fn release(relief: Formula, kept: Formula) -> Formula {
        if kept == Formula::Literal(false) { kept } else { Formula::Release(Box::new([relief, kept])) }
    }

    pub fn parts(&self) -> &[Formula] {
        match self {
            Formula::Literal(_) | Formula::Atomic(_) => &[],
            Formula::Not(inner) | Formula::Next(inner) => std::slice::from_ref(inner),
            Formula::All(parts) => parts,
            Formula::Until(parts) | Formula::Release(parts) => &parts[..],
        }
    }

    pub fn for_each_proposition<'a>(&'a self, visit: &mut impl FnMut(&'a Proposition)) {
        match self {
            Formula::Atomic(proposition) => visit(proposition),
            _ => self.parts().iter().for_each(|part| part.for_each_proposition(visit)),
        }
    }
}
