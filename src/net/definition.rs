//! The eight-tuple of Definition 2.2, with interned names.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

/// A constant. Places and the components of tokens share one name space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub u32);

impl Constant {
    /// The black token.
    pub const EPS: Constant = Constant(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// An index into [`Net::transitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TransitionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Constant(Constant),
    Variable(Variable),
}

impl Term {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Term::Variable(variable) => Some(variable),
            Term::Constant(_) => None,
        }
    }
}

/// A multiset of tuples, each with its multiplicity.
pub type Bag<T> = Vec<(u32, Vec<T>)>;

/// An arc is virtual when its place is a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arc {
    pub place: Term,
    pub weight: Bag<Term>,
}

impl Arc {
    /// The variables in its place and its weight, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        let components = self.weight.iter().flat_map(|(_, tuple)| tuple);
        std::iter::once(&self.place).chain(components).filter_map(|term| term.variable())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Guard {
    Literal(bool),
    Equal(Term, Term),
    Different(Term, Term),
    Not(Box<Guard>),
    All(Vec<Guard>),
    Any(Vec<Guard>),
}

impl Guard {
    pub fn holds(&self, value: &impl Fn(Term) -> Constant) -> bool {
        match self {
            Guard::Literal(truth) => *truth,
            Guard::Equal(left, right) => value(*left) == value(*right),
            Guard::Different(left, right) => value(*left) != value(*right),
            Guard::Not(inner) => !inner.holds(value),
            Guard::All(parts) => parts.iter().all(|part| part.holds(value)),
            Guard::Any(parts) => parts.iter().any(|part| part.holds(value)),
        }
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Guard::Literal(_) => {}
            Guard::Equal(left, right) | Guard::Different(left, right) => {
                [left, right].into_iter().filter_map(|term| term.variable()).for_each(visit);
            }
            Guard::Not(inner) => inner.for_each_variable(visit),
            Guard::All(parts) | Guard::Any(parts) => parts.iter().for_each(|part| part.for_each_variable(visit)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkChange {
    Add,
    Remove,
}

/// One operation of a transition's link function ρ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkOperation {
    pub change: LinkChange,
    pub variable: Variable,
    pub condition: Guard,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub name: String,
    pub inputs: Vec<Arc>,
    pub outputs: Vec<Arc>,
    pub guard: Guard,
    pub links: Vec<LinkOperation>,
    /// The group that a drawing puts it in, as an index into [`Net::groups`]. No part of the semantics.
    pub group: Option<u32>,
}

/// All the arcs between one transition and one place. A weight is `None` where there is no arc.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    pub place: Term,
    pub takes: Option<Bag<Term>>,
    pub gives: Option<Bag<Term>>,
}

impl Transition {
    /// Sorted by place.
    pub fn passages(&self) -> Vec<Passage> {
        let mut passages = BTreeMap::new();
        let arcs = self.inputs.iter().map(|arc| (arc, true)).chain(self.outputs.iter().map(|arc| (arc, false)));
        for (Arc { place, weight }, is_input) in arcs {
            let passage = passages.entry(*place).or_insert(Passage { place: *place, takes: None, gives: None });
            let side = if is_input { &mut passage.takes } else { &mut passage.gives };
            side.get_or_insert_default().extend_from_slice(weight);
        }
        passages.into_values().collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub name: Constant,
    pub arity: usize,
    pub tokens: Bag<Constant>,
}

/// A box in a drawing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub label: String,
    pub parent: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Net {
    pub name: Option<String>,
    pub places: Vec<Place>,
    /// Arities of constants that a firing may turn into places; 1 where none is listed.
    pub latent: Vec<(Constant, usize)>,
    /// The initial constraint function γ.
    pub gamma: BTreeSet<(Variable, Constant)>,
    pub transitions: Vec<Transition>,
    pub groups: Vec<Group>,
    /// Places that were added to keep another within its capacity. They have no part in the bounds of the net.
    pub complements: BTreeSet<Constant>,
    constants: Interner,
    variables: Interner,
}

impl Default for Net {
    fn default() -> Self {
        let mut constants = Interner::default();
        constants.intern("eps");
        Net {
            name: None,
            places: Vec::new(),
            latent: Vec::new(),
            gamma: BTreeSet::new(),
            transitions: Vec::new(),
            groups: Vec::new(),
            complements: BTreeSet::new(),
            constants,
            variables: Interner::default(),
        }
    }
}

impl Net {
    pub fn constant(&mut self, name: &str) -> Constant {
        Constant(self.constants.intern(name))
    }

    pub fn variable(&mut self, name: &str) -> Variable {
        Variable(self.variables.intern(name))
    }

    pub fn constant_name(&self, constant: Constant) -> &str {
        &self.constants.names[constant.0 as usize]
    }

    pub fn variable_name(&self, variable: Variable) -> &str {
        &self.variables.names[variable.0 as usize]
    }

    pub fn find_constant(&self, name: &str) -> Option<Constant> {
        self.constants.indices.get(name).copied().map(Constant)
    }

    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        self.variables.indices.get(name).copied().map(Variable)
    }

    pub fn constant_count(&self) -> usize {
        self.constants.names.len()
    }

    pub fn variable_count(&self) -> usize {
        self.variables.names.len()
    }
}

#[derive(Clone, Debug, Default)]
struct Interner {
    names: Vec<String>,
    indices: FxHashMap<String, u32>,
}

impl Interner {
    fn intern(&mut self, name: &str) -> u32 {
        if let Some(&index) = self.indices.get(name) {
            return index;
        }
        let index = self.names.len() as u32;
        self.names.push(name.to_owned());
        self.indices.insert(name.to_owned(), index);
        index
    }
}
