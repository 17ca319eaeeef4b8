//! The atoms and events of a net, numbered as they turn up.

use std::cmp::Ordering;
use std::sync::Arc;

use super::key::{ANY, LINK, PLACE, Pattern, TOKEN, fill};
use super::program::Program;
use super::rule::holds;
use crate::net::{Constant, Lists, Table, TransitionId, Variable};

/// The count that stands for "as many as you like".
pub const OMEGA: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u32);

/// A transition with a binding that satisfies its guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Event(pub u32);

/// What an atom counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Token(Constant, Vec<Constant>),
    Link(Variable, Constant),
    /// A firing has made this constant a place.
    Place(Constant),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Firing {
    pub transition: TransitionId,
    /// Sorted by variable.
    pub binding: Vec<(Variable, Constant)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    By(i64),
    Set,
    Clear,
}

/// What an event needs of one atom, and does to it.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub atom: Atom,
    pub need: u32,
    pub change: Change,
}

impl Effect {
    /// The count after the event, or `None` if it is too large to hold.
    pub fn applied_to(self, count: u32) -> Option<u32> {
        match self.change {
            Change::By(_) if count == OMEGA => Some(OMEGA),
            Change::By(delta) => u32::try_from(i64::from(count) + delta).ok().filter(|&count| count != OMEGA),
            Change::Set => Some(1),
            Change::Clear => Some(0),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Ground {
    pub program: Arc<Program>,
    atoms: Table<u32>,
    patterns: Lists<Pattern>,
    /// The counts of the first atoms; all later ones start at 0.
    initial: Vec<u32>,
    /// The transition, then the values of its free variables.
    events: Table<u32>,
    effects: Lists<Effect>,
    growths: Vec<i64>,
    key: Vec<u32>,
    gathered: Vec<Effect>,
}

impl Ground {
    pub fn new(program: Arc<Program>) -> Self {
        let mut ground = Ground {
            program: Arc::clone(&program),
            atoms: Table::default(),
            patterns: Lists::default(),
            initial: Vec::new(),
            events: Table::default(),
            effects: Lists::default(),
            growths: Vec::new(),
            key: Vec::new(),
            gathered: Vec::new(),
        };
        for &(key, count) in &program.initial {
            let atom = ground.atom(key, &[]);
            ground.initial.resize(ground.atom_count(), 0);
            ground.initial[atom.0 as usize] += count;
        }
        ground
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (0..self.atom_count() as u32).map(Atom)
    }

    pub fn events(&self) -> impl ExactSizeIterator<Item = Event> + use<> {
        (0..self.events.len() as u32).map(Event)
    }

    pub fn initial(&self, atom: Atom) -> u32 {
        self.initial.get(atom.0 as usize).copied().unwrap_or(0)
    }

    /// The atoms of the initial configuration, in order.
    pub fn initial_counts(&self) -> impl Iterator<Item = (Atom, u32)> {
        (0..).map(Atom).zip(self.initial.iter().copied())
    }

    pub(super) fn key(&self, atom: Atom) -> &[u32] {
        self.atoms.get(atom.0)
    }

    pub(super) fn find_atom(&self, key: &[u32]) -> Option<Atom> {
        self.atoms.find(key).map(Atom)
    }

    pub fn fact(&self, atom: Atom) -> Fact {
        let key = self.key(atom);
        match key[0] {
            TOKEN => Fact::Token(Constant(key[1]), key[2..].iter().copied().map(Constant).collect()),
            LINK => Fact::Link(Variable(key[1]), Constant(key[2])),
            _ => Fact::Place(Constant(key[1])),
        }
    }

    /// Where the atom lies, if it is a token.
    pub fn place(&self, atom: Atom) -> Option<Constant> {
        let key = self.key(atom);
        (key[0] == TOKEN).then(|| Constant(key[1]))
    }

    pub fn link(&self, atom: Atom) -> Option<(Variable, Constant)> {
        let key = self.key(atom);
        (key[0] == LINK).then(|| (Variable(key[1]), Constant(key[2])))
    }

    /// The patterns that the atom fits.
    pub fn patterns(&self, atom: Atom) -> &[Pattern] {
        self.patterns.get(atom.0)
    }

    pub fn transition(&self, event: Event) -> TransitionId {
        TransitionId(self.events.get(event.0)[0])
    }

    /// One for each atom that the event touches, sorted by atom.
    pub fn effects(&self, event: Event) -> &[Effect] {
        self.effects.get(event.0)
    }

    /// By transition and then binding, so that no result depends on the order in which events turned up.
    pub fn compare(&self, left: Event, right: Event) -> Ordering {
        self.events.get(left.0).cmp(self.events.get(right.0))
    }

    pub fn firing(&self, event: Event) -> Firing {
        let key = self.events.get(event.0);
        let rule = &self.program.rules[key[0] as usize];
        let free = rule.free.iter().copied().zip(key[1..].iter().copied().map(Constant));
        let mut binding: Vec<_> = free.chain(rule.pinned.iter().copied()).collect();
        binding.sort_unstable();
        Firing { transition: TransitionId(key[0]), binding }
    }

    /// `None` if the binding is incomplete, breaks the guard or does not fit an arity.
    pub fn event_of(&mut self, firing: &Firing) -> Option<Event> {
        let rule = self.program.rules.get(firing.transition.0 as usize)?;
        let value = |wanted| firing.binding.iter().find(|(variable, _)| *variable == wanted).map(|&(_, value)| value);
        let free = rule.free.iter().map(|&variable| value(variable).map(|constant| constant.0));
        let key: Vec<u32> = std::iter::once(Some(firing.transition.0)).chain(free).collect::<Option<_>>()?;
        let is_allowed = rule.pinned.iter().all(|&(variable, constant)| value(variable) == Some(constant))
            && rule.conjuncts.iter().all(|conjunct| holds(&conjunct.guard, &key[1..]));
        if is_allowed { self.event(&key) } else { None }
    }

    /// The event of a transition that has no variable left to bind, enabled or not.
    pub fn only_event(&mut self, transition: TransitionId) -> Option<Event> {
        let rule = &self.program.rules[transition.0 as usize];
        if rule.free.is_empty() && !rule.is_impossible { self.event(&[transition.0]) } else { None }
    }

    /// How many tokens the event adds to the net as a whole.
    pub fn growth(&self, event: Event) -> i64 {
        self.growths[event.0 as usize]
    }

    /// The event of a transition's number followed by a binding, unless a tuple does not fit its place.
    pub(super) fn event(&mut self, key: &[u32]) -> Option<Event> {
        if let Some(id) = self.events.find(key) {
            return Some(Event(id));
        }
        let program = Arc::clone(&self.program);
        let (rule, binding) = (&program.rules[key[0] as usize], &key[1..]);
        for output in &rule.outputs {
            fill(program.keys.get(output.template), binding, &mut self.key);
            if program.arities.get(self.key[1] as usize) != Some(&(self.key.len() - 2)) {
                return None;
            }
        }
        let mut effects = std::mem::take(&mut self.gathered);
        for step in &rule.steps {
            let need = u32::try_from(step.weight).unwrap_or(OMEGA);
            let change = Change::By(if step.is_link { 0 } else { -(step.weight as i64) });
            effects.push(Effect { atom: self.atom(step.template, binding), need, change });
        }
        for output in &rule.outputs {
            let change = Change::By(output.weight as i64);
            effects.push(Effect { atom: self.atom(output.template, binding), need: 0, change });
        }
        for switch in rule.switches.iter().filter(|switch| holds(&switch.condition, binding)) {
            fill(program.keys.get(switch.template), binding, &mut self.key);
            if self.key[0] != PLACE || !program.is_place[self.key[1] as usize] {
                let change = if switch.on { Change::Set } else { Change::Clear };
                effects.push(Effect { atom: self.atom(switch.template, binding), need: 0, change });
            }
        }
        // The sort is stable, so of several operations on one link the last one wins.
        effects.sort_by_key(|effect| effect.atom);
        effects.dedup_by(|next, kept| {
            if next.atom == kept.atom {
                // Arcs draw on a place together, but any number of them may use one link.
                let is_link = self.link(kept.atom).is_some();
                kept.need = if is_link { kept.need.max(next.need) } else { kept.need.saturating_add(next.need) };
                kept.change = match (kept.change, next.change) {
                    (Change::By(first), Change::By(second)) => Change::By(first + second),
                    (_, last) => last,
                };
            }
            next.atom == kept.atom
        });
        self.growths
            .push(effects.iter().map(|effect| if let Change::By(delta) = effect.change { delta } else { 0 }).sum());
        self.effects.push(effects.drain(..));
        self.gathered = effects;
        Some(Event(self.events.intern(key)))
    }

    fn atom(&mut self, template: u32, binding: &[u32]) -> Atom {
        let Ground { program, atoms, patterns, key, .. } = self;
        fill(program.keys.get(template), binding, key);
        let id = atoms.intern(key);
        if id as usize == patterns.len() {
            patterns.push(program.shapes(key.len()).iter().filter_map(|shape| {
                key.clear();
                key.extend(atoms.get(id).iter().zip(shape).map(|(&word, &is_fixed)| if is_fixed { word } else { ANY }));
                program.find_pattern(key)
            }));
        }
        Atom(id)
    }

    pub fn bytes(&self) -> usize {
        self.atoms.bytes()
            + self.patterns.bytes()
            + self.events.bytes()
            + self.effects.bytes()
            + size_of_val(&self.growths[..])
    }
}
