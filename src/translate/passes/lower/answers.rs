//! Lowers the tests of data, now that it is known what each cell can hold.
//!
//! A test of literals is computed. Otherwise the net chooses, and remembers its choice while the operands last.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::combinations::{combinations, each_combination};
use crate::translate::passes::analysis::Possible;
use crate::translate::precision::Loss;
use crate::translate::program::*;
use crate::value::{Path, Term};
use crate::xpath::Operator;

/// What the net remembers of an unknown value that conditions test.
struct Knowledge {
    /// Set once any test has looked at it, or at something in or around it.
    asked: Cell,
    /// Where all its tests compare it with constants: a cell for its class and the test that chose it.
    classes: Option<(Cell, Classes)>,
    /// Its comparisons are all that ever set `asked`.
    alone: bool,
}

struct Lowering<'a> {
    program: &'a mut Program,
    possible: &'a Possible,
    knowledge: BTreeMap<ValueId, Knowledge>,
    outcomes: FxHashMap<(Term, Vec<Cell>), Cell>,
    /// For an operand, the outcomes that a write to it makes stale.
    stale: FxHashMap<Cell, Vec<Cell>>,
}

pub fn lower(program: &mut Program) -> Result<(), TooLarge> {
    let possible = &Possible::of(program);
    let steps = std::mem::take(&mut program.steps);
    let questions = steps.iter().filter_map(|step| question_of(step).map(|(question, _)| question)).collect();
    let knowledge = gather_knowledge(program, possible, &questions);
    let mut lowering =
        Lowering { program, possible, knowledge, outcomes: FxHashMap::default(), stale: FxHashMap::default() };
    let mut lowered = Vec::new();
    for mut step in steps {
        let (question, tests) = (question_of(&step), Test::All(std::mem::take(&mut step.tests)));
        match question {
            Some((question, answer)) => lowered.extend(lowering.answer(step, question, answer)),
            None => lowered.push(step.when(tests.rewrite(&mut |test| lowering.enumerate(test)))),
        }
        if lowered.len() > lowering.program.most_steps {
            return Err(TooLarge);
        }
    }
    forget_stale_answers(lowering, lowered);
    Ok(())
}

/// Makes each step that writes an operand, or makes a symbol anew, forget what was known of the old value.
fn forget_stale_answers(lowering: Lowering, steps: Vec<Step>) {
    let forgetting = |step: Step| {
        let mut stale = Vec::new();
        for write in &step.writes {
            stale.extend(lowering.stale.get(&write.cell).into_iter().flatten());
            if let Operand::Value(value) = write.value
                && let Some(known) = lowering.knowledge.get(&value)
            {
                stale.extend(known.classes.iter().map(|(cell, _)| *cell).chain([known.asked]));
            }
        }
        step.set_all(stale, ValueId::NONE)
    };
    lowering.program.steps = steps.into_iter().map(forgetting).collect();
}

fn question_of(step: &Step) -> Option<(QuestionId, bool)> {
    if let [Test::Answer(question, answer)] = step.tests[..] { Some((question, answer)) } else { None }
}

fn gather_knowledge(
    program: &mut Program,
    possible: &Possible,
    questions: &BTreeSet<QuestionId>,
) -> BTreeMap<ValueId, Knowledge> {
    let mut tested: BTreeMap<_, (ValueId, Vec<QuestionId>)> = BTreeMap::new();
    for &id in questions.iter().filter(|&&id| !program[id].term.is_volatile()) {
        for &value in program[id].operands.iter().flat_map(|&cell| possible.domain(cell)) {
            if let Some((origin, path)) = program.values.as_symbol(value) {
                tested.entry((origin, path.clone())).or_insert((value, Vec::new())).1.push(id);
            }
        }
    }
    let mut knowledge: BTreeMap<ValueId, Knowledge> = BTreeMap::new();
    // In this order a field comes straight after the field that holds it.
    let mut outermost: Option<(_, Path, ValueId)> = None;
    for ((origin, path), (value, questions)) in tested {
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
        let alone =
            is_outermost && classes.as_ref().is_some_and(|classes| questions.iter().all(|id| classes.decides(*id)));
        let classes = classes.map(|classes| (program.cell(format!("{name}.class"), CellKind::Incidental), classes));
        knowledge.insert(value, Knowledge { asked, classes, alone });
        if is_outermost {
            outermost = Some((origin, path, value));
        }
    }
    knowledge
}

impl Lowering<'_> {
    fn enumerate(&self, test: Test) -> Test {
        let (values, possible) = (&self.program.values, self.possible);
        let one_of = |cell: Cell, fits: &dyn Fn(ValueId) -> bool| {
            Test::any(possible.domain(cell).iter().filter(|&&value| fits(value)).map(|&value| Test::Is(cell, value)))
        };
        let relation = |carried: ValueId, key: ValueId| match values.relation(carried, key) {
            // A condition may have made sure that the two are equal.
            Relation::Different if self.knowledge.contains_key(&key) => Relation::Unknown,
            relation => relation,
        };
        let lowered = match test {
            Test::IsLiteral(cell) => one_of(cell, &|value| values.scalar(value).is_some()),
            Test::Relates(Operand::Value(carried), key, wanted) => one_of(key, &|key| relation(carried, key) == wanted),
            Test::Relates(Operand::Cell(cell), key, wanted) => {
                Test::any(possible.domain(cell).iter().map(|&carried| {
                    Test::all([Test::Is(cell, carried), one_of(key, &|key| relation(carried, key) == wanted)])
                }))
            }
            Test::KeysMeet { keys: [one, other], surely } => {
                let meet = |ours, theirs| match [relation(ours, theirs), relation(theirs, ours)] {
                    _ if ours == ValueId::NONE || theirs == ValueId::NONE => false,
                    both if surely => both == [Relation::Equal; 2],
                    both => both != [Relation::Different; 2],
                };
                let pairs = possible
                    .domain(one)
                    .iter()
                    .map(|&ours| Test::all([Test::Is(one, ours), one_of(other, &|theirs| meet(ours, theirs))]));
                Test::any(pairs)
            }
            other => return other,
        };
        lowered.rewrite(&mut |test| test)
    }

    /// The steps by which a question gets this answer.
    fn answer(&mut self, step: Step, id: QuestionId, answer: bool) -> Vec<Step> {
        if self.program[id].term.is_volatile() {
            return vec![step.doubt(Doubt::Condition)];
        }
        let outcome = self.outcome_cell(id, step.site);
        let domains: Vec<&[ValueId]> =
            self.program[id].operands.iter().map(|&cell| self.possible.domain(cell)).collect();
        let is_enumerated = self.program.precision.allows(Loss::Combinations, combinations(&domains));
        let (question, values) = (&self.program[id], &self.program.values);
        let (mut steps, mut computed, mut settled, mut open) = (Vec::new(), Vec::new(), Vec::new(), false);
        let remembered = question.is_remembered.then_some(outcome);
        let choice = step.clone().when(Test::unset(outcome)).set_all(remembered, ValueId::of(answer));
        let mut visit = |held: &[ValueId]| {
            let holds = Test::holds(&question.operands, held);
            let known: Vec<&Knowledge> = held.iter().filter_map(|value| self.knowledge.get(value)).collect();
            if let Some(truth) = compute(values, &question.term, held) {
                computed.extend((truth == answer).then(|| holds.clone()));
            } else if !question.is_remembered {
                open = true;
                return;
            } else if let ([value], [Knowledge { classes: Some((cell, classes)), asked, alone }]) = (held, &known[..])
                && classes.decides(id)
            {
                let step = step.clone().when(holds.clone());
                let unasked = if *alone { Test::TRUE } else { Test::unset(*asked) };
                let is_input = if values.was_sent(*value) { unasked } else { Test::FALSE };
                steps.extend(classes.steps(step, *cell, *asked, is_input, id, answer));
            } else if known.is_empty() {
                open = true;
                return;
            } else {
                let choice =
                    choice.clone().when(holds.clone()).set_all(known.iter().map(|known| known.asked), ValueId::YES);
                let unasked = Test::all(known.iter().map(|known| Test::unset(known.asked)));
                let is_input = if is_input(values, &question.term, held) { unasked } else { Test::FALSE };
                steps.extend([choice.clone().when(is_input.clone()), choice.when(!is_input).doubt(Doubt::Condition)]);
            }
            settled.push(holds);
        };
        if is_enumerated {
            each_combination(&domains, &mut visit);
        } else {
            open = true;
        }
        steps.push(step.clone().when(Test::Any(computed)));
        steps.push(step.when(Test::Is(outcome, ValueId::of(answer))));
        steps.extend(open.then(|| choice.when(!Test::Any(settled)).doubt(Doubt::Condition)));
        steps
    }

    /// The cell that remembers a chosen outcome, shared by all tests of the same form on the same slots.
    fn outcome_cell(&mut self, id: QuestionId, site: SiteId) -> Cell {
        let question = &self.program[id];
        let key = (question.term.clone(), question.operands.clone());
        *self.outcomes.entry(key).or_insert_with_key(|(_, operands)| {
            let cell = self.program.cell(format!("{}.outcome", self.program[site].stem), CellKind::Incidental);
            operands.iter().for_each(|&operand| self.stale.entry(operand).or_default().push(cell));
            cell
        })
    }
}

fn compute(values: &Values, term: &Term, held: &[ValueId]) -> Option<bool> {
    if let (Term::Binary(Operator::Equal, left, right), [one, other]) = (term, held)
        && matches!((&**left, &**right), (Term::Operand(..), Term::Operand(..)))
        && one == other
        && values.origin_of(*one).is_some()
    {
        return Some(true);
    }
    term.truth(&values.scalars(held)?)
}

/// Whether a partner can bring about either outcome: the test compares fields of one message and constants.
fn is_input(values: &Values, term: &Term, held: &[ValueId]) -> bool {
    let origin = |value: &ValueId| Some(values.as_symbol(*value)?.0);
    let origins: BTreeSet<_> = held.iter().filter_map(origin).collect();
    let plain = held.iter().all(|&value| values.was_sent(value) || values.scalar(value).is_some());
    term.only_compares() && plain && origins.len() == 1
}
