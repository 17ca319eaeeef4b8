//! What is known of a value, and how two such values stand to each other.

use rustc_hash::FxHashMap;

use super::{Path, Scalar, Term};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AbstractValue {
    Absent,
    Const(Scalar),
    /// Whatever lay at this path of a message or a computed result.
    Symbol {
        origin: OriginId,
        path: Path,
    },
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
        *self.derived.entry((term, operands)).or_insert_with(|| {
            self.all.push(self.all[like.0].clone());
            OriginId(self.all.len() - 1)
        })
    }

    /// Whether a message that carries one value has the other as its key.
    pub fn relation(&self, carried: &AbstractValue, key: &AbstractValue) -> Relation {
        use AbstractValue::{Absent, Const, Symbol};
        let was_sent = |origin: &OriginId| self[*origin].kind == OriginKind::Message;
        let different = match (carried, key) {
            _ if carried == key => return Relation::Equal,
            (Const(one), Const(other)) if one.text().trim() == other.text().trim() => return Relation::Equal,
            // Whether `007` is `7` depends on the property's type.
            (Const(one), Const(other)) => one.number().is_none_or(|one| Some(one) != other.number()),
            (Const(_), Symbol { origin, .. }) => was_sent(origin),
            (Symbol { origin: one, path: field }, Symbol { origin, path }) if one == origin => {
                was_sent(origin) && field.is_apart_from(path)
            }
            (Symbol { origin: one, .. }, Symbol { origin: other, .. }) => {
                matches!(self[*one].kind, OriginKind::Counter(_)) && self[*one].kind == self[*other].kind
            }
            (Symbol { .. }, Const(_)) | (Absent, _) | (_, Absent) => false,
        };
        if different { Relation::Different } else { Relation::Unknown }
    }

    /// The value as a designer would write it.
    pub fn describe(&self, value: &AbstractValue) -> String {
        match value {
            AbstractValue::Absent => "unset".into(),
            AbstractValue::Const(scalar) => format!("'{scalar}'"),
            AbstractValue::Symbol { origin, path } => format!("{}{path}", self[*origin].label),
        }
    }
}
