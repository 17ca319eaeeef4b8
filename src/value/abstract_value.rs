//! What is known of a value, and how two such values stand to each other.

use rustc_hash::FxHashMap;

use super::texts::{self, Atom};
use super::{Interval, Kind, Path, Scalar, Term};
use crate::source::Span;

/// A text that is joined to itself doubles each time.
const MOST_ATOMS: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AbstractValue {
    /// Nothing has been written.
    Absent,
    /// The path selects no node in what was written.
    NoNode,
    Several,
    Const(Scalar),
    /// Some whole number within it. It is not known to equal itself.
    Range(Interval),
    /// No longer followed. It is not known to equal itself.
    Unknown,
    /// Whatever lay at this path of a message or a computed result.
    Symbol {
        origin: OriginId,
        path: Path,
    },
}

impl AbstractValue {
    pub fn scalar(&self) -> Option<&Scalar> {
        if let AbstractValue::Const(scalar) = self { Some(scalar) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OriginId(usize);

#[derive(Clone)]
pub struct Origin {
    pub kind: OriginKind,
    pub span: Span,
    /// Goes before the path, as `$order` does.
    pub label: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OriginKind {
    Message,
    Computed,
    /// The counter of one round of the parallel `forEach` with this number.
    Counter(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Different,
    Unknown,
}

/// Where symbols come from.
#[derive(Default)]
pub struct Origins {
    all: Vec<Origin>,
    derived: FxHashMap<(Term, Vec<AbstractValue>), OriginId>,
    /// Those of the derived that join texts.
    joined: FxHashMap<OriginId, Vec<Atom>>,
}

impl std::ops::Index<OriginId> for Origins {
    type Output = Origin;

    fn index(&self, id: OriginId) -> &Origin {
        &self.all[id.0]
    }
}

impl Origins {
    pub fn add(&mut self, origin: Origin) -> OriginId {
        self.all.push(origin);
        OriginId(self.all.len() - 1)
    }

    /// The one origin of this computation on these values, described as `like` is.
    pub fn derive(&mut self, term: Term, operands: Vec<AbstractValue>, like: OriginId) -> OriginId {
        let key = (term, operands);
        if let Some(&known) = self.derived.get(&key) {
            return known;
        }
        let origin = self.add(self.all[like.0].clone());
        let atoms = self.atoms_of_term(&key.0, &key.1).filter(|atoms| atoms.len() <= MOST_ATOMS);
        self.joined.extend(atoms.map(|atoms| (origin, atoms)));
        self.derived.insert(key, origin);
        origin
    }

    fn atoms_of_term(&self, term: &Term, operands: &[AbstractValue]) -> Option<Vec<Atom>> {
        match term {
            Term::Call(name, arguments) if name == "concat" || name == "string" => {
                let parts = arguments.iter().map(|argument| self.atoms_of_term(argument, operands));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
            Term::Operand(index, kind) if *kind != Kind::Boolean => Some(self.atoms(operands.get(*index)?)),
            constant => Some(self.atoms(&AbstractValue::Const(constant.value(&[])?))),
        }
    }

    fn atoms(&self, value: &AbstractValue) -> Vec<Atom> {
        match value {
            AbstractValue::Const(scalar) => scalar.text().chars().map(Atom::Character).collect(),
            AbstractValue::Symbol { origin, .. } if self.joined.contains_key(origin) => self.joined[origin].clone(),
            other => vec![Atom::Unknown(other.clone())],
        }
    }

    /// The counters of two rounds differ.
    fn are_two_rounds(&self, one: &AbstractValue, other: &AbstractValue) -> bool {
        let (AbstractValue::Symbol { origin: one, .. }, AbstractValue::Symbol { origin: other, .. }) = (one, other)
        else {
            return false;
        };
        one != other && matches!(self[*one].kind, OriginKind::Counter(_)) && self[*one].kind == self[*other].kind
    }

    /// Whether a message that carries one value has the other as its key.
    pub fn relation(&self, carried: &AbstractValue, key: &AbstractValue) -> Relation {
        use AbstractValue::{Absent, Const, NoNode, Range, Several, Symbol, Unknown};
        let was_sent = |origin: &OriginId| self[*origin].kind == OriginKind::Message;
        let different = match (carried, key) {
            _ if carried == key && !matches!(key, Unknown | Range(_)) => return Relation::Equal,
            (Const(one), Const(other)) if one.text().trim() == other.text().trim() => return Relation::Equal,
            // Whether `007` is `7` depends on the property's type.
            (Const(one), Const(other)) => one.number().is_none_or(|one| Some(one) != other.number()),
            (Const(_), Symbol { origin, .. }) if was_sent(origin) => true,
            (Symbol { origin: one, path: field }, Symbol { origin, path }) if one == origin => {
                was_sent(origin) && field.is_apart_from(path)
            }
            (Symbol { .. } | Const(_), Symbol { .. } | Const(_)) => {
                texts::differ(&self.atoms(carried), &self.atoms(key), |one, other| self.are_two_rounds(one, other))
            }
            (Absent | NoNode | Several | Range(_) | Unknown, _)
            | (_, Absent | NoNode | Several | Range(_) | Unknown) => false,
        };
        if different { Relation::Different } else { Relation::Unknown }
    }

    /// The value as a designer would write it.
    pub fn describe(&self, value: &AbstractValue) -> String {
        match value {
            AbstractValue::Absent => "unset".into(),
            AbstractValue::NoNode => "noNode".into(),
            AbstractValue::Several => "severalNodes".into(),
            AbstractValue::Range(interval) => interval.to_string(),
            AbstractValue::Unknown => "unknown".into(),
            AbstractValue::Const(scalar) => format!("'{scalar}'"),
            AbstractValue::Symbol { origin, path } => format!("{}{path}", self[*origin].label),
        }
    }
}
