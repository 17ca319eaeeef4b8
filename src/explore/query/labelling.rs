//! Labels each configuration of a model with the subformulas that hold in it.
//!
//! What is sure is found along must edges inside the model. What is possible is found along may edges, and anything
//! can happen beyond the rim.

use super::model::{Model, Omega};
use super::truth::Truth;
use crate::explore::limits::Limit;
use crate::explore::meter::Meter;
use crate::net::formula::{Formula, Proposition};

pub struct Labelling<'a> {
    pub formula: &'a Formula,
    pub truth: Truth,
    /// Whether the formula speaks of other configurations than the one at hand.
    pub is_temporal: bool,
    /// Those of the formula's parts. They are kept only if it is temporal, since a run can show nothing of the others.
    pub parts: Vec<Labelling<'a>>,
}

impl<'a> Labelling<'a> {
    /// `held` counts the bytes in use, and grows by those of the result.
    pub fn new(model: &Model, formula: &'a Formula, held: &mut usize, meter: &mut Meter) -> Result<Self, Limit> {
        let parts = formula.parts().iter().map(|part| Labelling::new(model, part, held, meter));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        *held += model.truth_bytes();
        meter.check(*held)?;
        let part = |index: usize| &parts[index].truth;
        let truth = match formula {
            Formula::Literal(holds) => Truth::constant(model.size, *holds),
            Formula::Atomic(proposition) => model.truth(proposition, Omega::AnyCount),
            Formula::Not(_) => part(0).clone().negated(),
            Formula::All(_) => parts.iter().fold(Truth::constant(model.size, true), |all, it| all.and(&it.truth)),
            Formula::Next(_) => next(model, part(0)),
            Formula::Until(_) => until(model, part(0), part(1)),
            Formula::Release(_) => release(model, part(0), part(1)),
        };
        let is_temporal = matches!(formula, Formula::Next(_) | Formula::Until(_) | Formula::Release(_))
            || parts.iter().any(|part| part.is_temporal);
        if !is_temporal {
            *held -= parts.drain(..).len() * model.truth_bytes();
        }
        Ok(Labelling { formula, truth, is_temporal, parts })
    }

    /// The truth in those configurations of a node that have enough of each ω. From them, a path of the coverability
    /// graph leads to such configurations of its last node. So this decides `EF` of anything that more tokens favour.
    pub fn with_large_omega(&self, model: &Model) -> Truth {
        let part = |index: usize| self.parts[index].with_large_omega(model);
        match self.formula {
            _ if !self.is_temporal => propositional(model, self.formula),
            Formula::Not(_) => part(0).negated(),
            Formula::All(_) => (1..self.parts.len()).fold(part(0), |all, index| all.and(&part(index))),
            Formula::Until(parts) if parts[0] == Formula::Literal(true) => {
                let sure = model.may.reaching(&self.parts[0].truth.sure, part(1).sure);
                Truth { sure, possible: self.truth.possible.clone() }
            }
            _ => self.truth.clone(),
        }
    }
}

fn propositional(model: &Model, formula: &Formula) -> Truth {
    match formula {
        Formula::Literal(holds) => Truth::constant(model.size, *holds),
        Formula::Atomic(proposition) => model.truth(proposition, Omega::LargeEnough),
        Formula::Not(inner) => propositional(model, inner).negated(),
        Formula::All(parts) => {
            parts.iter().fold(Truth::constant(model.size, true), |all, part| all.and(&propositional(model, part)))
        }
        Formula::Next(_) | Formula::Until(_) | Formula::Release(_) => unreachable!("the formula is not temporal"),
    }
}

fn next(model: &Model, then: &Truth) -> Truth {
    let sure = model.must().before(&then.sure);
    if model.is_exact() {
        return Truth::exactly(sure);
    }
    Truth { sure, possible: &model.may.before(&then.possible) | &model.rim }
}

fn until(model: &Model, before: &Truth, goal: &Truth) -> Truth {
    let sure = model.must().reaching(&before.sure, goal.sure.clone());
    if model.is_exact() {
        return Truth::exactly(sure);
    }
    let goals = &goal.possible | &(&before.possible & &model.rim);
    Truth { sure, possible: model.may.reaching(&before.possible, goals) }
}

fn release(model: &Model, relief: &Truth, kept: &Truth) -> Truth {
    let deadlock = model.truth(&Proposition::Deadlock, Omega::AnyCount);
    let sure = model.must().staying(kept.sure.clone(), &(&relief.sure | &deadlock.sure));
    if model.is_exact() {
        return Truth::exactly(sure);
    }
    let ends = &(&relief.possible | &deadlock.possible) | &model.rim;
    Truth { sure, possible: model.may.staying(kept.possible.clone(), &ends) }
}
