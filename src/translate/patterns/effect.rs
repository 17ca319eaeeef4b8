//! What the copies of one `assign` come to, as writes in terms of the cells before it.

use std::collections::BTreeMap;

use crate::source::Span;
use crate::translate::precision::{Loss, Precision};
use crate::translate::program::*;
use crate::translate::slice::Need;
use crate::value::{AbstractValue, Interval, Term};

/// A value in terms of the cells before the step.
#[derive(Clone, Copy)]
pub enum Pending {
    Plain(Operand),
    /// The result of the fold with this index.
    Folded(usize),
}

/// A computation that is done where all its operands are literals, and named after them where it makes a key.
pub struct Fold {
    pub term: Term,
    pub operands: Vec<Pending>,
    pub otherwise: ValueId,
    pub need: Need,
    /// The slot that it is for.
    pub target: Option<Cell>,
}

impl Fold {
    fn result(&self, values: &mut Values, precision: &mut Precision, held: &[ValueId]) -> Option<ValueId> {
        let operands = values.operands(held)?;
        let (exact, interval) = (self.term.value(&operands), self.term.interval(&operands));
        let is_named = |value: &ValueId| *value != ValueId::NONE && !values.is_imprecise(*value);
        match exact.filter(|scalar| precision.allows(Loss::TextLength, scalar.text().len())) {
            Some(scalar) => Some(values.constant(scalar)),
            None if self.need == Need::Key && held.iter().all(is_named) => {
                values.derived(&self.term, held, self.otherwise)
            }
            None if self.need == Need::Key => None,
            None => interval
                .filter(|interval| interval.least.or(interval.most).is_some())
                .map(|interval| values.range(interval)),
        }
    }

    /// Whether it counts its own slot up.
    pub fn counts_up(&self) -> bool {
        let is_own = matches!(self.operands[..], [Pending::Plain(Operand::Cell(cell))] if Some(cell) == self.target);
        let from_zero = self.term.interval(&[&AbstractValue::Range(Interval::at_least(0))]);
        is_own && from_zero.is_some_and(|result| result.least > Some(0))
    }
}

/// The effect of the copies so far.
#[derive(Default)]
pub struct Effect {
    pub writes: BTreeMap<Cell, (Pending, Option<Span>)>,
    pub folds: Vec<Fold>,
    pub inputs: Vec<Cell>,
    /// The nodes that a valid message may lack.
    pub gaps: Vec<OpenGap>,
}

impl Effect {
    pub fn read(&self, cell: Cell) -> Pending {
        self.writes.get(&cell).map_or(Pending::Plain(cell.into()), |(value, _)| *value)
    }

    pub fn extend(&mut self, writes: Vec<Write>) {
        self.writes.extend(writes.into_iter().map(|write| (write.cell, (Pending::Plain(write.value), write.copy))));
    }

    pub fn fold(&mut self, fold: Fold, precision: &mut Precision) -> Option<Pending> {
        let mut inputs = self.inputs.clone();
        for operand in &fold.operands {
            if let Pending::Plain(Operand::Cell(cell)) = operand
                && !inputs.contains(cell)
            {
                inputs.push(*cell);
            }
        }
        if !precision.allows(Loss::AssignInputs, inputs.len())
            || !precision.allows(Loss::AssignComputations, self.folds.len() + 1)
        {
            return None;
        }
        self.inputs = inputs;
        self.folds.push(fold);
        Some(Pending::Folded(self.folds.len() - 1))
    }

    /// The writes where the inputs hold these values.
    pub fn resolve(
        &self,
        values: &mut Values,
        precision: &mut Precision,
        held: &[ValueId],
        most_results: usize,
    ) -> Vec<Write> {
        let mut results = Vec::new();
        for fold in &self.folds {
            let value = |operand: &Pending| match *operand {
                Pending::Plain(Operand::Value(value)) => Some(value),
                Pending::Plain(Operand::Cell(cell)) => Some(held[self.inputs.iter().position(|input| *input == cell)?]),
                Pending::Folded(index) => Some(results[index]),
            };
            let held: Vec<ValueId> = fold.operands.iter().filter_map(value).collect();
            let result = fold.result(values, precision, &held);
            let result = result
                .and_then(|result| fold.target.map_or(Some(result), |slot| values.widen(slot, result, most_results)));
            results.push(result.unwrap_or(fold.otherwise));
        }
        let write = |(&cell, &(value, copy)): (&Cell, &(Pending, Option<Span>))| match value {
            Pending::Plain(value) => Write { cell, value, copy },
            Pending::Folded(index) => Write { cell, value: results[index].into(), copy },
        };
        self.writes.iter().map(write).collect()
    }
}
