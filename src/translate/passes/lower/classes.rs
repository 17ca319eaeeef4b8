//! The classes into which comparisons with constants divide one unknown value.
//!
//! The first comparison chooses a class, and every later one follows from it. So no run takes both `$n > 5` and
//! `$n < 3` to be true.

use std::collections::BTreeMap;

use crate::translate::precision::Loss;
use crate::translate::program::*;
use crate::value::{AbstractValue, Admission, Probe, Relation, Term, samples};
use crate::xpath::Operator;

#[derive(Clone)]
pub struct Classes {
    /// Holds the class, and the test that chose it.
    pub cell: Cell,
    questions: Vec<QuestionId>,
    classes: Vec<Class>,
}

#[derive(Clone)]
struct Class {
    /// To each question.
    answers: Vec<bool>,
    /// Whether each question may choose it.
    admissions: Vec<Admission>,
    /// A value for each question that may have chosen it.
    marks: Vec<ValueId>,
    has_value: bool,
}

fn probe(program: &Program, id: QuestionId) -> Probe<'_> {
    Probe { term: &program[id].term, domain: &program[id].domain }
}

impl Classes {
    pub fn of(program: &mut Program, questions: &[QuestionId], name: &str) -> Option<Classes> {
        let compares = |id: &QuestionId| {
            let (question, probe) = (&program[*id], probe(program, *id));
            question.operands.len() == 1
                && !question.domain.repeats
                && question.term.only_compares()
                && samples(&[probe])
                    .iter()
                    .all(|sample| probe.truth(sample).is_some() || *sample == AbstractValue::NoNode)
        };
        let questions: Vec<QuestionId> = questions.iter().copied().filter(compares).collect();
        if questions.is_empty() || !program.precision.allows(Loss::Comparisons, questions.len()) {
            return None;
        }
        let probes: Vec<Probe> = questions.iter().map(|&id| probe(program, id)).collect();
        let is_existence_asked = probes.iter().any(Probe::asks_existence);
        let mut found: BTreeMap<Vec<bool>, Class> = BTreeMap::new();
        for sample in samples(&probes) {
            let admissions: Vec<_> = probes.iter().map(|probe| probe.admits(&sample, is_existence_asked)).collect();
            if admissions.iter().all(|admission| *admission == Admission::No) {
                continue;
            }
            let answers: Vec<bool> = probes.iter().map(|probe| probe.truth(&sample)).collect::<Option<_>>()?;
            let class =
                Class { answers: answers.clone(), admissions: admissions.clone(), marks: Vec::new(), has_value: false };
            let class = found.entry(answers).or_insert(class);
            class.admissions.iter_mut().zip(admissions).for_each(|(best, admission)| *best = admission.max(*best));
            class.has_value |= sample != AbstractValue::NoNode;
        }
        let mut classes: Vec<Class> = found.into_values().collect();
        for (number, class) in (1..).zip(&mut classes) {
            let mark = |question| program.values.new_word(format!("{name}.class{number}.byTest{question}"));
            class.marks = (1..=questions.len()).map(mark).collect();
        }
        Some(Classes { cell: program.cell(format!("{name}.class"), CellKind::Incidental), questions, classes })
    }

    pub fn decides(&self, question: QuestionId) -> bool {
        self.questions.contains(&question)
    }

    /// The steps that give a question this answer. Choosing a class is a guess unless `is_input` holds.
    pub fn steps(&self, step: Step, asked: Cell, is_input: Test, id: QuestionId, answer: bool) -> Vec<Step> {
        let question = self.questions.iter().position(|known| *known == id).unwrap_or(0);
        let (mut steps, mut implied, mut guessed) = (Vec::new(), Vec::new(), Vec::new());
        for class in self.classes.iter().filter(|class| class.answers[question] == answer) {
            let choice = step
                .clone()
                .when(Test::unset(self.cell))
                .set(self.cell, class.marks[question])
                .set(asked, ValueId::YES);
            match class.admissions[question] {
                Admission::No => {}
                Admission::Guess => steps.push(choice.doubt(Doubt::Condition)),
                Admission::Sure => steps.extend([
                    choice.clone().when(is_input.clone()),
                    choice.when(!is_input.clone()).doubt(Doubt::Condition),
                ]),
            }
            for (first, &mark) in class.marks.iter().enumerate() {
                let follows = self.alike(class, first).all(|other| other.answers[question] == answer);
                if follows { &mut implied } else { &mut guessed }.push(Test::Is(self.cell, mark));
            }
        }
        steps.extend([step.clone().when(Test::Any(implied)), step.when(Test::Any(guessed)).doubt(Doubt::Condition)]);
        steps
    }

    /// The classes that this question could have chosen for the same answer.
    fn alike<'c>(&'c self, class: &'c Class, question: usize) -> impl Iterator<Item = &'c Class> {
        let least = class.admissions[question].max(Admission::Guess);
        let is_alike = move |other: &&Class| {
            other.answers[question] == class.answers[question] && other.admissions[question] >= least
        };
        self.classes.iter().filter(is_alike)
    }

    fn is_one_of(&self, fits: impl Fn(&Class, usize) -> bool) -> Test {
        let marks = self
            .classes
            .iter()
            .flat_map(|class| class.marks.iter().enumerate().map(move |(first, mark)| (class, first, *mark)));
        Test::any(marks.filter(|(class, first, _)| fits(class, *first)).map(|(.., mark)| Test::Is(self.cell, mark)))
    }

    /// Holds where a test has gone a way that it goes only with no node.
    pub fn found_absent(&self) -> Test {
        self.is_one_of(|class, first| !class.has_value && self.alike(class, first).all(|other| !other.has_value))
    }

    /// Holds where the class shows that the value stands so to a constant. `None` if the tests cannot place the constant.
    pub fn relates(&self, program: &Program, constant: &AbstractValue, relation: Relation) -> Option<Test> {
        let answers =
            self.questions.iter().map(|&id| probe(program, id).truth(constant)).collect::<Option<Vec<bool>>>()?;
        let is_equality = |id: &QuestionId| match &program[*id].term {
            Term::Binary(Operator::Equal, left, right) => {
                [left, right].iter().any(|side| matches!(***side, Term::Operand(..)))
            }
            _ => false,
        };
        let is_inequality = |id: &QuestionId| matches!(&program[*id].term, Term::Binary(Operator::NotEqual, left, _) if matches!(**left, Term::Operand(..)));
        let is_pinned = self
            .questions
            .iter()
            .zip(&answers)
            .any(|(id, &answer)| if answer { is_equality(id) } else { is_inequality(id) });
        let of_class = |class: &Class| match class.answers == answers {
            true if is_pinned => Relation::Equal,
            true => Relation::Unknown,
            false => Relation::Different,
        };
        // The first test chose among the classes that give its answer, so only what they share is known.
        Some(self.is_one_of(|class, first| {
            let is_shared =
                self.alike(class, first).all(|other| (other.answers == answers) == (class.answers == answers));
            relation
                == if is_shared || of_class(class) == Relation::Equal { of_class(class) } else { Relation::Unknown }
        }))
    }
}
