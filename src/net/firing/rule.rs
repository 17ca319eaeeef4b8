//! The parts of a compiled transition.

use super::key::Pattern;
use crate::net::{Constant, Guard, Term, Variable};

/// Something that a transition needs: one tuple of an input arc, or the link of a virtual input place.
#[derive(Debug)]
pub struct Step {
    pub(super) template: u32,
    pub pattern: Pattern,
    pub(super) weight: u64,
    /// False for a read: the transition puts back what it took.
    pub takes: bool,
    pub is_link: bool,
    /// Whether it has no variable.
    pub is_ground: bool,
    /// The variables that no earlier step binds.
    pub(super) binds: Vec<usize>,
    /// The conjuncts of the guard that can be decided once this step has matched.
    pub(super) decides: Vec<usize>,
    /// Those of them that speak of this step's variables alone.
    pub(super) decides_alone: Vec<usize>,
}

/// What a search asks of a [`Step`] most often, in few bytes.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub pattern: Pattern,
    /// The index of its step.
    pub(super) step: u32,
    pub is_link: bool,
    /// Not every atom that fits the pattern will do.
    pub is_particular: bool,
}

#[derive(Debug)]
pub(super) struct Output {
    pub template: u32,
    pub weight: u64,
}

/// Sets or clears a link or a place's existence.
#[derive(Debug)]
pub(super) struct Switch {
    pub template: u32,
    pub on: bool,
    pub condition: Guard,
}

/// A part of a guard that must hold whatever the others do.
#[derive(Debug)]
pub(super) struct Conjunct {
    pub guard: Guard,
    /// Its variables, if it is so long that its verdicts are worth remembering.
    pub remembered_by: Option<Vec<usize>>,
}

impl Conjunct {
    /// How often variables stand in the longest conjunct that is quicker to evaluate than to look up.
    const SHORT: usize = 32;

    pub fn new(guard: Guard) -> Self {
        let mut slots = Vec::new();
        guard.for_each_variable(&mut |slot| slots.push(slot.0 as usize));
        let is_long = slots.len() > Self::SHORT;
        slots.sort_unstable();
        slots.dedup();
        Conjunct { guard, remembered_by: is_long.then_some(slots) }
    }
}

/// A transition whose variables are numbered from 0, and in which those that the guard pins are constants.
#[derive(Debug, Default)]
pub(super) struct Rule {
    pub free: Vec<Variable>,
    pub pinned: Vec<(Variable, Constant)>,
    /// Those without variables come first, and those on black tokens first of all.
    pub steps: Vec<Step>,
    pub outputs: Vec<Output>,
    pub switches: Vec<Switch>,
    pub conjuncts: Vec<Conjunct>,
    /// The guard is false whatever the binding.
    pub is_impossible: bool,
}

/// What a transition may do with an atom that fits one of its patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Lower its count.
    Takes,
    /// Need it and leave it.
    Reads,
    Produces,
}

impl Usage {
    pub const COUNT: usize = 3;

    /// A number for each pair of a pattern and a usage.
    pub fn of(self, pattern: Pattern) -> u32 {
        Usage::COUNT as u32 * pattern + self as u32
    }
}

/// Evaluates a guard of a [`Rule`].
pub(super) fn holds(guard: &Guard, binding: &[u32]) -> bool {
    guard.holds(&|term| match term {
        Term::Constant(constant) => constant,
        Term::Variable(slot) => Constant(binding[slot.0 as usize]),
    })
}
