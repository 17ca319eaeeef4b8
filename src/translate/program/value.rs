//! What a cell can hold.

use rustc_hash::FxHashMap;

use super::{Cell, SiteId};
use crate::source::Span;
use crate::translate::data::{Path, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(pub usize);

impl ValueId {
    /// What every cell starts with: unset, closed, not initiated, not decided.
    pub const NONE: ValueId = ValueId(0);
    pub const YES: ValueId = ValueId(1);
    pub const NO: ValueId = ValueId(2);
    pub const TERMINATE: ValueId = ValueId(3);
    pub const HALT: ValueId = ValueId(4);

    pub fn of(truth: bool) -> ValueId {
        if truth { ValueId::YES } else { ValueId::NO }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OriginId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A mark of the net's own.
    Word(String),
    /// Stands for an activity, as the opener of a request or the sender of a message.
    Site(SiteId),
    Literal(String),
    /// Whatever lay at this path of a message or a computed result.
    Symbol(OriginId, Path),
    /// The address of the member with this index.
    Endpoint(usize),
}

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
    /// The counter of one round of the parallel `forEach` at this site.
    Counter(SiteId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Different,
    Unknown,
}

pub struct Values {
    values: Vec<Value>,
    ids: FxHashMap<Value, ValueId>,
    origins: Vec<Origin>,
    /// The computed values that each slot has been allowed.
    admitted: FxHashMap<Cell, Vec<ValueId>>,
    derived: FxHashMap<(String, Vec<ValueId>), OriginId>,
}

impl Default for Values {
    fn default() -> Self {
        let mut values = Values {
            values: Vec::new(),
            ids: FxHashMap::default(),
            origins: Vec::new(),
            admitted: FxHashMap::default(),
            derived: FxHashMap::default(),
        };
        for word in ["unset", "yes", "no", "terminate", "halt"] {
            values.word(word);
        }
        values
    }
}

impl std::ops::Index<ValueId> for Values {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0]
    }
}

impl std::ops::Index<OriginId> for Values {
    type Output = Origin;

    fn index(&self, id: OriginId) -> &Origin {
        &self.origins[id.0]
    }
}

impl Values {
    pub fn intern(&mut self, value: Value) -> ValueId {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            ValueId(self.values.len() - 1)
        })
    }

    pub fn word(&mut self, word: &str) -> ValueId {
        self.intern(Value::Word(word.to_owned()))
    }

    /// A word that equals no other, whatever its spelling.
    pub fn new_word(&mut self, word: String) -> ValueId {
        self.values.push(Value::Word(word));
        ValueId(self.values.len() - 1)
    }

    pub fn literal(&mut self, text: &str) -> ValueId {
        self.intern(Value::Literal(text.to_owned()))
    }

    pub fn count(&mut self, count: u64) -> ValueId {
        self.literal(&count.to_string())
    }

    pub fn origin(&mut self, kind: OriginKind, span: Span, label: String) -> OriginId {
        self.origins.push(Origin { kind, span, label });
        OriginId(self.origins.len() - 1)
    }

    pub fn symbol(&mut self, origin: OriginId, path: &Path) -> ValueId {
        self.intern(Value::Symbol(origin, path.clone()))
    }

    /// The one symbol for this computation on these values, described as the symbol `like` is.
    pub fn derived(&mut self, computation: String, operands: Vec<ValueId>, like: ValueId) -> Option<ValueId> {
        let origin = self.origin_of(like)?.clone();
        let id = *self.derived.entry((computation, operands)).or_insert_with(|| {
            self.origins.push(origin);
            OriginId(self.origins.len() - 1)
        });
        Some(self.symbol(id, &Path::default()))
    }

    /// Whether a computed value is among the first so many that are found for a slot.
    pub fn admit(&mut self, slot: Cell, value: ValueId, most: usize) -> bool {
        let admitted = self.admitted.entry(slot).or_default();
        if admitted.len() < most && !admitted.contains(&value) {
            admitted.push(value);
        }
        admitted.contains(&value)
    }

    pub fn text(&self, id: ValueId) -> Option<&str> {
        if let Value::Literal(text) = &self[id] { Some(text) } else { None }
    }

    pub fn as_count(&self, id: ValueId) -> Option<u64> {
        self.text(id)?.parse().ok()
    }

    pub fn origin_of(&self, id: ValueId) -> Option<&Origin> {
        if let Value::Symbol(origin, _) = &self[id] { Some(&self[*origin]) } else { None }
    }

    pub fn was_sent(&self, id: ValueId) -> bool {
        self.origin_of(id).is_some_and(|origin| origin.kind == OriginKind::Message)
    }

    /// Whether a message that carries one value has the other as its key.
    pub fn relation(&self, carried: ValueId, key: ValueId) -> Relation {
        let different = match (&self[carried], &self[key]) {
            _ if carried == key => return Relation::Equal,
            (Value::Literal(one), Value::Literal(other)) => {
                if one.trim() == other.trim() {
                    return Relation::Equal;
                }
                // Whether `007` is `7` depends on the property's type.
                number(one).is_none_or(|one| Some(one) != number(other))
            }
            (Value::Literal(_), Value::Symbol(..)) => self.was_sent(key),
            (Value::Symbol(one, field), Value::Symbol(other, key_field)) if one == other => {
                self.was_sent(key) && field.is_apart_from(key_field)
            }
            (Value::Symbol(one, _), Value::Symbol(other, _)) => {
                matches!(self[*one].kind, OriginKind::Counter(_)) && self[*one].kind == self[*other].kind
            }
            _ => false,
        };
        if different { Relation::Different } else { Relation::Unknown }
    }

    /// Whether a designer would write the two symbols alike, as for one field in two rounds.
    pub fn are_namesakes(&self, one: ValueId, other: ValueId) -> bool {
        let (Value::Symbol(one, field), Value::Symbol(other, other_field)) = (&self[one], &self[other]) else {
            return false;
        };
        field == other_field && self[*one].kind == self[*other].kind && self[*one].label == self[*other].label
    }

    /// The value as a designer would write it.
    pub fn describe(&self, id: ValueId) -> String {
        match &self[id] {
            Value::Word(word) => word.clone(),
            Value::Site(site) => format!("activity{}", site.0),
            Value::Literal(text) => format!("'{text}'"),
            Value::Symbol(origin, path) => format!("{}{path}", self[*origin].label),
            Value::Endpoint(member) => format!("endpoint{}", member + 1),
        }
    }
}
