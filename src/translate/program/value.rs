//! What a cell can hold, each value under a number.

use rustc_hash::FxHashMap;

use super::{Cell, SiteId};
use crate::source::Span;
use crate::value::{
    AbstractValue, Allowance, Interval, Origin, OriginId, OriginKind, Origins, Path, Relation, Scalar, Term,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(pub usize);

impl ValueId {
    /// What every cell starts with: unset, closed, not initiated, not decided.
    pub const NONE: ValueId = ValueId(0);
    pub const YES: ValueId = ValueId(1);
    pub const NO: ValueId = ValueId(2);
    pub const TERMINATE: ValueId = ValueId(3);
    pub const HALT: ValueId = ValueId(4);
    pub const NO_NODE: ValueId = ValueId(5);
    pub const SEVERAL: ValueId = ValueId(6);
    pub const UNKNOWN: ValueId = ValueId(7);

    /// An instance's `created` cell between taking its first message and initiating its sets.
    pub const BEING_CREATED: ValueId = ValueId::NO;

    pub fn of(truth: bool) -> ValueId {
        if truth { ValueId::YES } else { ValueId::NO }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// Of the process's own data.
    Data(AbstractValue),
    /// A mark of the net's own.
    Word(String),
    /// Stands for an activity, as the opener of a request or the sender of a message.
    Site(SiteId),
    /// The address of the member with this index.
    Endpoint(usize),
}

pub struct Values {
    values: Vec<Value>,
    ids: FxHashMap<Value, ValueId>,
    origins: Origins,
    allowances: FxHashMap<Cell, Allowance>,
    /// Bounds on symbols, as on the counter of a later round.
    ranges: FxHashMap<ValueId, AbstractValue>,
    /// For a field of a message and a cell that saved it: what the cell holds once another such message has come.
    older: FxHashMap<(ValueId, Cell), ValueId>,
    latest: FxHashMap<ValueId, ValueId>,
}

impl Default for Values {
    fn default() -> Self {
        let mut values = Values {
            values: Vec::new(),
            ids: FxHashMap::default(),
            origins: Origins::default(),
            allowances: FxHashMap::default(),
            ranges: FxHashMap::default(),
            older: FxHashMap::default(),
            latest: FxHashMap::default(),
        };
        values.intern(Value::Data(AbstractValue::Absent));
        for word in ["yes", "no", "terminate", "halt"] {
            values.word(word);
        }
        for value in [AbstractValue::NoNode, AbstractValue::Several, AbstractValue::Unknown] {
            values.intern(Value::Data(value));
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

    pub fn constant(&mut self, scalar: Scalar) -> ValueId {
        self.intern(Value::Data(AbstractValue::Const(scalar)))
    }

    pub fn count(&mut self, count: u64) -> ValueId {
        self.constant(Scalar::Integer(count.try_into().unwrap_or(i64::MAX)))
    }

    pub fn origin(&mut self, kind: OriginKind, span: Span, label: String) -> OriginId {
        self.origins.add(Origin { kind, span, label })
    }

    pub fn symbol(&mut self, origin: OriginId, path: &Path) -> ValueId {
        self.intern(Value::Data(AbstractValue::Symbol { origin, path: path.clone() }))
    }

    /// The one symbol for this computation on these values, described as the symbol `like` is.
    pub fn derived(&mut self, term: &Term, operands: &[ValueId], like: ValueId) -> Option<ValueId> {
        let operands = operands.iter().map(|&operand| self.data(operand).cloned()).collect::<Option<_>>()?;
        let origin = self.origins.derive(term.clone(), operands, self.as_symbol(like)?.0);
        Some(self.symbol(origin, &Path::default()))
    }

    /// A computed value itself if it is among the first so many that are found for a slot, or else a range round it.
    pub fn widen(&mut self, slot: Cell, value: ValueId, most: usize) -> Option<ValueId> {
        let Value::Data(data) = &self.values[value.0] else { return Some(value) };
        let widened = self.allowances.entry(slot).or_default().widen(data, most)?;
        Some(self.intern(Value::Data(widened)))
    }

    pub fn range(&mut self, interval: Interval) -> ValueId {
        self.intern(Value::Data(AbstractValue::Range(interval)))
    }

    pub fn bound_symbol(&mut self, symbol: ValueId, interval: Interval) {
        self.ranges.insert(symbol, AbstractValue::Range(interval));
    }

    /// What `symbol` becomes in that cell when a later round makes it anew.
    pub fn older(&mut self, symbol: ValueId, holder: Cell) -> ValueId {
        if let Some(&known) = self.older.get(&(symbol, holder)) {
            return known;
        }
        let Some((origin, path)) = self.as_symbol(symbol).map(|(origin, path)| (origin, path.clone())) else {
            return symbol;
        };
        let origin = self.origins.add(self.origins[origin].clone());
        let older = self.symbol(origin, &path);
        self.older.insert((symbol, holder), older);
        self.latest.insert(older, symbol);
        older
    }

    /// For an older value, the symbol that it was.
    pub fn latest(&self, older: ValueId) -> Option<ValueId> {
        self.latest.get(&older).copied()
    }

    /// Whether following it was given up.
    pub fn is_imprecise(&self, id: ValueId) -> bool {
        matches!(self.data(id), Some(AbstractValue::Range(_) | AbstractValue::Unknown))
    }

    pub fn data(&self, id: ValueId) -> Option<&AbstractValue> {
        if let Value::Data(value) = &self[id] { Some(value) } else { None }
    }

    pub fn scalar(&self, id: ValueId) -> Option<&Scalar> {
        self.data(id)?.scalar()
    }

    pub fn operands(&self, ids: &[ValueId]) -> Option<Vec<&AbstractValue>> {
        ids.iter().map(|id| self.ranges.get(id).or_else(|| self.data(*id))).collect()
    }

    pub fn as_count(&self, id: ValueId) -> Option<u64> {
        if let Scalar::Integer(count) = self.scalar(id)? { u64::try_from(*count).ok() } else { None }
    }

    pub fn as_symbol(&self, id: ValueId) -> Option<(OriginId, &Path)> {
        if let AbstractValue::Symbol { origin, path } = self.data(id)? { Some((*origin, path)) } else { None }
    }

    pub fn origin_of(&self, id: ValueId) -> Option<&Origin> {
        Some(&self.origins[self.as_symbol(id)?.0])
    }

    pub fn was_sent(&self, id: ValueId) -> bool {
        self.origin_of(id).is_some_and(|origin| origin.kind == OriginKind::Message)
    }

    /// Whether a message that carries one value has the other as its key.
    pub fn relation(&self, carried: ValueId, key: ValueId) -> Relation {
        match self.data(carried).zip(self.data(key)) {
            Some((carried, key)) => self.origins.relation(carried, key),
            None if carried == key => Relation::Equal,
            None => Relation::Unknown,
        }
    }

    /// Whether a designer would write the two symbols alike, as for one field in two rounds.
    pub fn are_namesakes(&self, one: ValueId, other: ValueId) -> bool {
        let name = |id: ValueId| {
            self.origin_of(id).zip(self.as_symbol(id)).map(|(from, (_, path))| (from.kind, &from.label, path))
        };
        name(one).is_some() && name(one) == name(other)
    }

    /// The value as a designer would write it.
    pub fn describe(&self, id: ValueId) -> String {
        match &self[id] {
            Value::Data(value) => self.origins.describe(value),
            Value::Word(word) => word.clone(),
            Value::Site(site) => format!("activity{}", site.0),
            Value::Endpoint(member) => format!("endpoint{}", member + 1),
        }
    }
}
