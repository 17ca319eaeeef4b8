//! How a carried value stands to a key, given what conditions have found out about the two.

use super::knowledge::{Knowledge, Outcome};
use crate::translate::passes::analysis::Possible;
use crate::translate::program::*;
use crate::value::Relation;

pub struct Relations<'a> {
    pub program: &'a Program,
    pub possible: &'a Possible,
    pub knowledge: &'a Knowledge,
}

fn only_if(truth: bool) -> Test {
    if truth { Test::TRUE } else { Test::FALSE }
}

impl Relations<'_> {
    /// Replaces a test that a net cannot make with tests of values.
    pub fn enumerate(&self, test: Test) -> Test {
        let values = &self.program.values;
        // Every instance has the same counters.
        let is_counter =
            |value| values.origin_of(value).is_some_and(|origin| matches!(origin.kind, OriginKind::Counter(_)));
        let lowered = match test {
            Test::IsLiteral(cell) => {
                self.by_value(cell.into(), |value| only_if(values.scalar(value).is_some() || is_counter(value)))
            }
            Test::FoundAbsent(cell) => self.by_value(cell.into(), |value| {
                self.knowledge.classes(value).map_or(Test::FALSE, |classes| classes.found_absent())
            }),
            Test::Relates(carried, key, wanted) => {
                self.by_value(carried, |carried| self.by_value(key.into(), |key| self.relates(carried, key, wanted)))
            }
            Test::KeysMeet { keys: [one, other], surely } => {
                let meet = |ours, theirs| match [
                    self.regardless_of_tests(ours, theirs),
                    self.regardless_of_tests(theirs, ours),
                ] {
                    _ if ours == ValueId::NONE || theirs == ValueId::NONE => false,
                    both if surely => both == [Relation::Equal; 2],
                    both => both != [Relation::Different; 2],
                };
                self.by_value(one.into(), |ours| self.by_value(other.into(), |theirs| only_if(meet(ours, theirs))))
            }
            other => return other,
        };
        lowered.rewrite(&mut |test| test)
    }

    fn by_value(&self, operand: Operand, test: impl Fn(ValueId) -> Test) -> Test {
        match operand {
            Operand::Value(value) => test(value),
            Operand::Cell(cell) => Test::any(
                self.possible.domain(cell).iter().map(|&value| Test::all([Test::Is(cell, value), test(value)])),
            ),
        }
    }

    fn regardless_of_tests(&self, carried: ValueId, key: ValueId) -> Relation {
        match self.program.values.relation(carried, key) {
            // A condition may have made sure that the two are equal.
            Relation::Different if self.knowledge.of(key).is_some() => Relation::Unknown,
            relation => relation,
        }
    }

    fn relates(&self, carried: ValueId, key: ValueId, wanted: Relation) -> Test {
        let relation = self.program.values.relation(carried, key);
        if relation == Relation::Equal {
            return only_if(wanted == relation);
        }
        let untested = only_if(wanted == self.regardless_of_tests(carried, key));
        let by_class =
            self.by_class(key, carried, relation, wanted).or_else(|| self.by_class(carried, key, relation, wanted));
        let [equal, unequal] = [true, false].map(|truth| self.were_compared(carried, key, truth));
        let otherwise = Test::all([!equal.clone(), !unequal.clone(), by_class.unwrap_or(untested)]);
        match wanted {
            Relation::Equal => Test::any([equal, otherwise]),
            Relation::Different => Test::any([Test::all([unequal, !equal]), otherwise]),
            Relation::Unknown => otherwise,
        }
    }

    /// `untested` is their relation until a test has chosen a class.
    fn by_class(&self, symbol: ValueId, constant: ValueId, untested: Relation, wanted: Relation) -> Option<Test> {
        let constant = self.program.values.data(constant).filter(|constant| constant.scalar().is_some())?;
        let (known, classes) = (self.knowledge.of(symbol)?, self.knowledge.classes(symbol)?);
        let untested = if known.is_only_compared { untested } else { Relation::Unknown };
        let chosen = classes.relates(self.program, constant, wanted)?;
        Some(Test::any([chosen, Test::all([Test::unset(classes.cell), only_if(wanted == untested)])]))
    }

    /// Holds where a condition has compared the two, found them equal or not, and its operands hold them still.
    fn were_compared(&self, one: ValueId, other: ValueId, are_equal: bool) -> Test {
        let comparisons = self
            .knowledge
            .outcomes()
            .filter(|_| ![one, other].iter().any(|&value| self.program.values.is_imprecise(value)));
        let found = |Outcome { cell, operands, equality }: &Outcome| {
            let is_equality = (*equality)?;
            let orders = [[one, other], [other, one]].into_iter();
            let held = orders
                .filter(|held| operands.iter().zip(held).all(|(&cell, &value)| self.possible.can_hold(cell, value)));
            Some(Test::all([
                Test::Is(*cell, ValueId::of(are_equal == is_equality)),
                Test::any(held.map(|held| Test::holds(operands, &held))),
            ]))
        };
        Test::any(comparisons.filter_map(found))
    }
}
