//! The values that an unknown one may turn out to be, and samples that stand for them all.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{AbstractValue, Kind, Scalar, Term};

/// What the schemas, and whatever writes a field, say of its value.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    pub numbers: Numbers,
    /// The only values that its type admits, unless there are none.
    pub values: Vec<Scalar>,
    pub absence: Absence,
    /// It may be several nodes, of which each can make another comparison true.
    pub repeats: bool,
    /// Whether it is there depends on whether others are.
    pub is_alternative: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    Whole,
    Decimal,
    #[default]
    Unknown,
}

/// Whether there may be no node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Absence {
    #[default]
    Never,
    /// Only in an invalid message, which matters only to a process that tests for it.
    Invalid,
    /// No schema says. It is taken to be there, unless the process tests for it.
    Open,
    /// Together with other nodes.
    Possible,
    /// A partner may leave out this node alone.
    Sure,
}

/// Whether a partner can send a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Admission {
    No,
    Guess,
    Sure,
}

/// One test of an unknown value.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub term: &'a Term,
    pub domain: &'a Domain,
}

impl Probe<'_> {
    pub fn truth(&self, sample: &AbstractValue) -> Option<bool> {
        match sample {
            // What was copied from no node is empty.
            AbstractValue::NoNode if self.domain.absence == Absence::Never => {
                Some(self.term.truth(&[&AbstractValue::Const("".into())]).unwrap_or(false))
            }
            _ => self.term.truth(&[sample]),
        }
    }

    /// Whether it has an outcome for no node that it has for no value.
    pub fn asks_existence(&self) -> bool {
        let without = self.truth(&AbstractValue::NoNode);
        without.is_some()
            && values(&[*self]).into_iter().all(|value| self.truth(&AbstractValue::Const(value)) != without)
    }

    /// `is_existence_asked` if any test of the value does so.
    pub fn admits(&self, sample: &AbstractValue, is_existence_asked: bool) -> Admission {
        let Domain { numbers, values, absence, is_alternative, .. } = self.domain;
        let admission = match (sample, absence) {
            (AbstractValue::Const(value), _) => {
                let is_fraction = value.number().is_some_and(|number| number.fract() != 0.0);
                let is_listed = |listed: &Scalar| {
                    listed == value || listed.number().is_some_and(|number| Some(number) == value.number())
                };
                match numbers {
                    _ if !values.is_empty() && !values.iter().any(is_listed) => Admission::Guess,
                    Numbers::Whole if is_fraction => Admission::No,
                    Numbers::Unknown if is_fraction && !self.has_fraction() => Admission::Guess,
                    _ => Admission::Sure,
                }
            }
            (_, Absence::Sure) => Admission::Sure,
            (_, Absence::Open) if self.asks_existence() => Admission::Sure,
            (_, Absence::Possible) => Admission::Guess,
            (_, Absence::Open | Absence::Invalid) if is_existence_asked => Admission::Guess,
            _ => Admission::No,
        };
        admission.min(if *is_alternative { Admission::Guess } else { Admission::Sure })
    }

    fn has_fraction(&self) -> bool {
        self.term.any(&|term| matches!(term, Term::Number(number) if number.fract() != 0.0))
    }
}

/// Values that between them meet every combination of outcomes. The last is no node.
pub fn samples(probes: &[Probe]) -> Vec<AbstractValue> {
    values(probes).into_iter().map(AbstractValue::Const).chain([AbstractValue::NoNode]).collect()
}

fn values(probes: &[Probe]) -> BTreeSet<Scalar> {
    let has = |kind| {
        probes.iter().any(|probe| probe.term.any(&|term| matches!(term, Term::Operand(_, found) if *found == kind)))
    };
    if has(Kind::Boolean) {
        return ["true".into(), "false".into()].into();
    }
    let constants = RefCell::new(BTreeSet::new());
    for probe in probes {
        // Only a term with no operand in it has a value.
        probe.term.any(&|term| {
            constants.borrow_mut().extend(term.value(&[]));
            false
        });
    }
    let mut values = constants.into_inner();
    values.extend(probes.iter().flat_map(|probe| probe.domain.values.iter().cloned()));
    let mut numbers: Vec<f64> = values.iter().filter_map(Scalar::number).collect();
    numbers.sort_by(f64::total_cmp);
    values.extend(numbers.iter().flat_map(|number| [number.ceil() - 1.0, number.floor() + 1.0]).map(Scalar::from));
    values.extend(numbers.windows(2).map(|pair| Scalar::from(pair[0].midpoint(pair[1]))));
    values.extend(numbers.is_empty().then(|| "\0another".into()));
    // A value that is taken for a truth value is false when it is empty, or zero.
    let falsehoods = ["", "0"].map(|text| AbstractValue::Const(text.into()));
    let is_decided = |value: &&AbstractValue| probes.iter().all(|probe| probe.truth(value).is_some());
    let more: Vec<Scalar> = falsehoods.iter().filter(is_decided).filter_map(|value| value.scalar().cloned()).collect();
    values.extend(more);
    values
}
