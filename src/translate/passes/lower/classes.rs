//! The classes into which comparisons with constants divide one unknown value.
//!
//! The first comparison chooses a class, and every later one follows from it. So no run takes both `$n > 5` and
//! `$n < 3` to be true.

use std::collections::BTreeSet;

use crate::translate::precision::Loss;
use crate::translate::program::*;
use crate::value::{Kind, Scalar, Term};

pub struct Classes {
    questions: Vec<QuestionId>,
    /// For each class, the answer to each question.
    answers: Vec<Vec<bool>>,
    /// For each class, a value for each question that may have chosen it.
    marks: Vec<Vec<ValueId>>,
}

/// Values that between them meet every combination of outcomes.
fn samples(terms: &[&Term]) -> Vec<Scalar> {
    let constants = std::cell::RefCell::new(BTreeSet::new());
    let is_boolean = terms.iter().any(|term| {
        term.any(&|term| {
            // Only a term with no operand in it has a value.
            constants.borrow_mut().extend(term.value(&[]));
            matches!(term, Term::Operand(_, Kind::Boolean))
        })
    });
    if is_boolean {
        return vec!["true".into(), "false".into()];
    }
    let mut samples: Vec<Scalar> = constants.into_inner().into_iter().collect();
    let mut numbers: Vec<f64> = samples.iter().filter_map(Scalar::number).collect();
    numbers.sort_by(f64::total_cmp);
    samples.extend(numbers.iter().flat_map(|number| [number - 1.0, number + 1.0]).map(Scalar::from));
    // Where every constant is whole, the value is taken to be whole too.
    if numbers.iter().any(|number| number.fract() != 0.0) {
        samples.extend(numbers.windows(2).map(|pair| Scalar::from(pair[0].midpoint(pair[1]))));
    }
    if numbers.is_empty() {
        samples.push("\0another".into());
    }
    samples
}

impl Classes {
    pub fn of(program: &mut Program, questions: &[QuestionId], name: &str) -> Option<Classes> {
        let compares = |id: &QuestionId| {
            let Question { term, operands, .. } = &program[*id];
            let outcomes: BTreeSet<_> = samples(&[term]).iter().map(|sample| term.truth(&[sample])).collect();
            operands.len() == 1 && term.only_compares() && outcomes == BTreeSet::from([Some(false), Some(true)])
        };
        let questions: Vec<QuestionId> = questions.iter().copied().filter(compares).collect();
        if questions.is_empty() || !program.precision.allows(Loss::Comparisons, questions.len()) {
            return None;
        }
        let terms: Vec<&Term> = questions.iter().map(|&id| &program[id].term).collect();
        let answers_to =
            |sample: &Scalar| terms.iter().map(|term| term.truth(&[sample])).collect::<Option<Vec<bool>>>();
        let answers: BTreeSet<Vec<bool>> = samples(&terms).iter().map(answers_to).collect::<Option<_>>()?;
        let mut mark = |class, question| program.values.new_word(format!("{name}.class{class}.byTest{question}"));
        let marks = (1..=answers.len())
            .map(|class| (1..=questions.len()).map(|question| mark(class, question)).collect())
            .collect();
        Some(Classes { questions, answers: answers.into_iter().collect(), marks })
    }

    pub fn decides(&self, question: QuestionId) -> bool {
        self.questions.contains(&question)
    }

    /// The steps that give a question this answer. Choosing a class is a guess unless `is_input` holds.
    pub fn steps(
        &self,
        step: Step,
        cell: Cell,
        asked: Cell,
        is_input: Test,
        id: QuestionId,
        answer: bool,
    ) -> Vec<Step> {
        let question = self.questions.iter().position(|known| *known == id).unwrap_or(0);
        let (mut steps, mut implied, mut guessed) = (Vec::new(), Vec::new(), Vec::new());
        for (answers, marks) in self.answers.iter().zip(&self.marks).filter(|(answers, _)| answers[question] == answer)
        {
            let choice = step.clone().when(Test::unset(cell)).set(cell, marks[question]).set(asked, ValueId::YES);
            steps.extend([
                choice.clone().when(is_input.clone()),
                choice.when(!is_input.clone()).doubt(Doubt::Condition),
            ]);
            for (first, &mark) in marks.iter().enumerate() {
                let follows =
                    self.answers.iter().all(|other| other[first] != answers[first] || other[question] == answer);
                if follows { &mut implied } else { &mut guessed }.push(Test::Is(cell, mark));
            }
        }
        steps.extend([step.clone().when(Test::Any(implied)), step.when(Test::Any(guessed)).doubt(Doubt::Condition)]);
        steps
    }
}
