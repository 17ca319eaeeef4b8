//! Faults, and the other signals that leave an activity abnormally.

use rustc_hash::FxHashMap;

use crate::finding::Code;
use crate::source::QName;
use crate::translate::program::*;
use crate::wsdl::DataType;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault {
    /// `None` stands for any fault that no `catch` names.
    pub name: Option<QName>,
    pub data: Option<DataType>,
    /// The copy that a `throw` made of its variable, as an index into the builder's list.
    pub thrown_data: Option<usize>,
    pub cause: Cause,
    pub rethrown: Option<SiteId>,
}

impl Fault {
    pub fn new(name: Option<QName>, data: Option<DataType>, cause: Cause) -> Fault {
        Fault { name, data, thrown_data: None, cause, rethrown: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    Throw(SiteId),
    Partner(SiteId),
    Engine(Code),
    /// It is sure to be handled, so faults from many places can share their states.
    Forgotten,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Signal {
    Fault(Fault),
    /// A block around is stopping; termination handlers run.
    Terminated,
    /// The instance ends at once, with no handler run.
    Halt(Ending),
    /// A block around is stopping because of a `Halt`.
    Halted,
    Break,
    Continue,
    /// The completion condition of a parallel `forEach` holds.
    Finished,
}

impl Signal {
    pub fn halts(&self) -> bool {
        matches!(self, Signal::Halt(_) | Signal::Halted)
    }

    fn name(&self) -> String {
        match self {
            Signal::Fault(fault) => fault.name.as_ref().map_or("anyFault".into(), |name| name.local.clone()),
            Signal::Halt(Ending::Fault { code, .. }) => code.to_string(),
            Signal::Halt(_) => "exit".into(),
            Signal::Terminated => "terminated".into(),
            Signal::Halted => "halted".into(),
            Signal::Break => "break".into(),
            Signal::Continue => "continue".into(),
            Signal::Finished => "finished".into(),
        }
    }
}

#[derive(Default)]
pub struct Signals {
    values: FxHashMap<Signal, ValueId>,
    signals: FxHashMap<ValueId, Signal>,
}

impl Signals {
    pub fn get(&self, value: ValueId) -> Signal {
        self.signals[&value].clone()
    }

    /// The value that stands for the signal in a cell.
    pub fn value(&mut self, signal: &Signal, values: &mut Values) -> ValueId {
        let value = *self.values.entry(signal.clone()).or_insert_with(|| values.new_word(signal.name()));
        self.signals.entry(value).or_insert_with(|| signal.clone());
        value
    }
}
