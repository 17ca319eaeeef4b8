//! The cells in which the net remembers what tests have found out.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::classes::Classes;
use crate::translate::passes::analysis::Possible;
use crate::translate::program::*;
use crate::value::{Path, Term};
use crate::xpath::Operator;

/// What is remembered of an unknown value that conditions test.
pub struct Known {
    /// Set once any test has looked at it, or at something in or around it.
    pub asked: Cell,
    /// Where tests compare it with constants.
    pub classes: Option<Classes>,
    /// Its classes decide all its tests.
    pub is_only_compared: bool,
    /// Those are also all that ever set `asked`.
    pub alone: bool,
}

impl Known {
    fn cells(&self) -> impl Iterator<Item = Cell> {
        [self.asked].into_iter().chain(self.classes.iter().map(|classes| classes.cell))
    }
}

/// The chosen outcome of all tests of one form on the same slots.
pub struct Outcome {
    pub cell: Cell,
    pub operands: Vec<Cell>,
    /// For a test of two operands: whether it is `=` or `!=`.
    pub equality: Option<bool>,
}

pub struct Knowledge {
    values: BTreeMap<ValueId, Known>,
    outcomes: Vec<Outcome>,
    outcome_of: FxHashMap<QuestionId, usize>,
}

impl Knowledge {
    /// `questions` are those that some step asks, each with where.
    pub fn gather(program: &mut Program, possible: &Possible, questions: &BTreeMap<QuestionId, SiteId>) -> Knowledge {
        let steady: BTreeSet<_> = questions.keys().copied().filter(|&id| !program[id].term.is_volatile()).collect();
        let (mut outcomes, mut forms, mut outcome_of) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for &id in &steady {
            let Question { term, operands, .. } = &program[id];
            let index = *forms.entry((term.clone(), operands.clone())).or_insert_with_key(|(term, operands)| {
                let cell = program.cell(format!("{}.outcome", program[questions[&id]].stem), CellKind::Incidental);
                outcomes.push(Outcome {
                    cell,
                    operands: operands.clone(),
                    equality: equality(term).filter(|_| operands.len() == 2),
                });
                outcomes.len() - 1
            });
            outcome_of.insert(id, index);
        }
        Knowledge { values: of_values(program, possible, &steady), outcomes, outcome_of }
    }

    pub fn of(&self, value: ValueId) -> Option<&Known> {
        self.values.get(&value)
    }

    pub fn classes(&self, value: ValueId) -> Option<&Classes> {
        self.of(value)?.classes.as_ref()
    }

    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter()
    }

    pub fn outcome(&self, question: QuestionId) -> Cell {
        self.outcomes[self.outcome_of[&question]].cell
    }

    /// Makes each step that writes an operand, or makes a symbol anew, forget what was known of the old value.
    /// An older value takes along what was known of it.
    pub fn forget_stale(&self, values: &Values, steps: Vec<Step>) -> Vec<Step> {
        let mut by_operand: FxHashMap<Cell, Vec<Cell>> = FxHashMap::default();
        for Outcome { cell, operands, .. } in &self.outcomes {
            operands.iter().for_each(|&operand| by_operand.entry(operand).or_default().push(*cell));
        }
        let forgetting = |step: Step| {
            let (mut stale, mut kept) = (Vec::new(), Vec::new());
            for write in &step.writes {
                if let Operand::Value(older) = write.value
                    && let Some(latest) = values.latest(older)
                {
                    let cells = |value| self.of(value).into_iter().flat_map(Known::cells);
                    kept.extend(cells(older).zip(cells(latest)).map(|(cell, from)| Write {
                        cell,
                        value: from.into(),
                        copy: None,
                    }));
                    continue;
                }
                stale.extend(by_operand.get(&write.cell).into_iter().flatten());
                if let Operand::Value(value) = write.value
                    && let Some(known) = self.of(value)
                {
                    stale.extend(known.cells());
                }
            }
            step.set_all(stale, ValueId::NONE).writing(kept)
        };
        steps.into_iter().map(forgetting).collect()
    }
}

/// Whether it is `a = b` or `a != b`.
pub fn equality(term: &Term) -> Option<bool> {
    let is_operand = |side: &Term| match side {
        Term::Call(name, arguments) if name == "string" => matches!(arguments[..], [Term::Operand(..)]),
        _ => matches!(side, Term::Operand(..)),
    };
    match term {
        Term::Binary(operator @ (Operator::Equal | Operator::NotEqual), left, right)
            if is_operand(left) && is_operand(right) =>
        {
            Some(*operator == Operator::Equal)
        }
        _ => None,
    }
}

fn of_values(program: &mut Program, possible: &Possible, questions: &BTreeSet<QuestionId>) -> BTreeMap<ValueId, Known> {
    // In this order a field comes straight after the field that holds it.
    let mut tested: BTreeMap<(OriginId, Path, ValueId), Vec<QuestionId>> = BTreeMap::new();
    let mut older = BTreeMap::new();
    for &id in questions {
        for &value in program[id].operands.iter().flat_map(|&cell| possible.domain(cell)) {
            if let Some(latest) = program.values.latest(value) {
                older.insert(value, latest);
            } else if let Some((origin, path)) = program.values.as_symbol(value) {
                tested.entry((origin, path.among_all(), value)).or_default().push(id);
            }
        }
    }
    let mut knowledge: BTreeMap<ValueId, Known> = BTreeMap::new();
    let mut outermost: Option<(OriginId, Path, ValueId)> = None;
    for ((origin, path, value), questions) in tested {
        let name = program.values.describe(value);
        let holder = outermost.as_ref().filter(|(outer, around, _)| *outer == origin && around.contains(&path));
        let holder = holder.and_then(|(.., holder)| knowledge.get_mut(holder));
        let (asked, is_outermost) = match holder {
            Some(holder) => {
                holder.alone = false;
                (holder.asked, false)
            }
            None => (program.cell(format!("{name}.asked"), CellKind::Incidental), true),
        };
        let classes = Classes::of(program, &questions, &name);
        let is_only_compared = classes.as_ref().is_some_and(|classes| questions.iter().all(|id| classes.decides(*id)));
        knowledge.insert(value, Known { asked, classes, is_only_compared, alone: is_outermost && is_only_compared });
        if is_outermost {
            outermost = Some((origin, path, value));
        }
    }
    for (value, latest) in older {
        let Some(known) = knowledge.get(&latest) else { continue };
        let name = program.values.describe(value);
        let mut cell = |word| program.cell(format!("{name}.older.{word}"), CellKind::Incidental);
        let mut classes = known.classes.clone();
        classes.iter_mut().for_each(|classes| classes.cell = cell("class"));
        knowledge.insert(value, Known { asked: cell("asked"), classes, ..*known });
    }
    knowledge
}
