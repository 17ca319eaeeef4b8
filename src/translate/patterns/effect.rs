//! What the copies of one `assign` come to, as writes in terms of the cells before it.

use std::collections::BTreeMap;

use crate::source::Span;
use crate::translate::precision::{Loss, Precision};
use crate::translate::program::*;
use crate::translate::slice::Need;
use crate::value::Term;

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
            let computed = values.operands(&held).and_then(|operands| fold.term.value(&operands));
            let result = match computed.filter(|scalar| precision.allows(Loss::TextLength, scalar.text().len())) {
                Some(scalar) => Some(values.constant(scalar)),
                None if fold.need == Need::Key
                    && !held.contains(&ValueId::NONE)
                    && !held.contains(&ValueId::UNKNOWN) =>
                {
                    values.derived(&fold.term, &held, fold.otherwise)
                }
                None => None,
            };
            let result =
                result.filter(|&result| fold.target.is_none_or(|slot| values.admit(slot, result, most_results)));
            results.push(result.unwrap_or(fold.otherwise));
        }
        let write = |(&cell, &(value, copy)): (&Cell, &(Pending, Option<Span>))| match value {
            Pending::Plain(value) => Write { cell, value, copy },
            Pending::Folded(index) => Write { cell, value: results[index].into(), copy },
        };
        self.writes.iter().map(write).collect()
    }
}
