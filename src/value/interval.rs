//! Whole numbers that are known only by a bound, as a counter is once it is no longer counted exactly.

use std::fmt;

use super::{AbstractValue, Scalar, Term};
use crate::xpath::Operator;

/// `None` is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub least: Option<i64>,
    pub most: Option<i64>,
}

impl Interval {
    pub fn at_least(least: i64) -> Interval {
        Interval { least: Some(least), most: None }
    }

    pub fn at_most(most: i64) -> Interval {
        Interval { least: None, most: Some(most) }
    }

    pub fn of(value: &AbstractValue) -> Option<Interval> {
        match value {
            AbstractValue::Const(Scalar::Integer(only)) => Some(Interval { least: Some(*only), most: Some(*only) }),
            AbstractValue::Range(interval) => Some(*interval),
            _ => None,
        }
    }

    pub fn contains(self, other: Interval) -> bool {
        self.least.is_none_or(|least| other.least.is_some_and(|theirs| theirs >= least))
            && self.most.is_none_or(|most| other.most.is_some_and(|theirs| theirs <= most))
    }

    fn plus(self, other: Interval) -> Interval {
        let sum = |one: Option<i64>, other: Option<i64>| one?.checked_add(other?);
        Interval { least: sum(self.least, other.least), most: sum(self.most, other.most) }
    }

    fn negated(self) -> Interval {
        Interval { least: self.most.and_then(i64::checked_neg), most: self.least.and_then(i64::checked_neg) }
    }

    /// Whether all its numbers are below all of the other's, or none is.
    fn is_below(self, other: Interval) -> Option<bool> {
        let all = self.most.zip(other.least).is_some_and(|(ours, theirs)| ours < theirs);
        let none = self.least.zip(other.most).is_some_and(|(ours, theirs)| ours >= theirs);
        (all || none).then_some(all)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.least, self.most) {
            (Some(least), Some(most)) => write!(out, "{least} to {most}"),
            (Some(least), None) => write!(out, "{least} or more"),
            (None, Some(most)) => write!(out, "{most} or less"),
            (None, None) => out.write_str("any number"),
        }
    }
}

impl Term {
    /// Bounds on a sum or a difference of whole numbers.
    pub fn interval(&self, operands: &[&AbstractValue]) -> Option<Interval> {
        match self {
            Term::Number(number) => Interval::of(&AbstractValue::Const((*number).into())),
            Term::Operand(index, _) => Interval::of(operands.get(*index)?),
            Term::Call(name, arguments) if name == "number" => arguments.first()?.interval(operands),
            Term::Binary(Operator::Add, left, right) => Some(left.interval(operands)?.plus(right.interval(operands)?)),
            Term::Binary(Operator::Subtract, left, right) => {
                Some(left.interval(operands)?.plus(right.interval(operands)?.negated()))
            }
            _ => None,
        }
    }

    /// The truth of a comparison, where the bounds settle it.
    pub(super) fn truth_by_bounds(&self, operands: &[&AbstractValue]) -> Option<bool> {
        let (operator, left, right) = match self {
            Term::Call(name, arguments) if name == "not" => return Some(!arguments.first()?.truth(operands)?),
            Term::Binary(operator, left, right) => (*operator, left, right),
            _ => return None,
        };
        if let Operator::And | Operator::Or = operator {
            let (deciding, sides) = (operator == Operator::Or, [left.truth(operands), right.truth(operands)]);
            return if sides.contains(&Some(deciding)) { Some(deciding) } else { sides[0].and(sides[1]) };
        }
        let (left, right) = (left.interval(operands)?, right.interval(operands)?);
        let are_apart = left.is_below(right) == Some(true) || right.is_below(left) == Some(true);
        match operator {
            Operator::Less => left.is_below(right),
            Operator::Greater => right.is_below(left),
            Operator::GreaterOrEqual => Some(!left.is_below(right)?),
            Operator::LessOrEqual => Some(!right.is_below(left)?),
            Operator::Equal | Operator::NotEqual => are_apart.then_some(operator == Operator::NotEqual),
            _ => None,
        }
    }
}
