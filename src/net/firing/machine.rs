//! One configuration, indexed so that bindings are quick to find.

use std::sync::Arc;

use super::ground::{Atom, Effect, Event, Ground};
use super::key::{Pattern, fill, slot_of};
use super::program::Program;
use super::rule::{Need, Step};
use super::verdicts::Verdicts;
use crate::net::TransitionId;

/// How many atoms are tried between two calls of a search's `pulse`.
const PULSE: u32 = 1 << 10;

#[derive(Debug)]
pub struct Machine {
    pub ground: Ground,
    /// If not, γ stays as it was at the start and its tests pass.
    pub tracks_links: bool,
    counts: Vec<u32>,
    /// The atoms that fit each pattern and whose count is not 0.
    present: Vec<Vec<Atom>>,
    /// Whether each of those lists is empty. It is asked so often that it pays to keep the answers close together.
    is_empty: Vec<bool>,
    /// The patterns that have got their first atom since the caller last emptied this list.
    pub filled: Vec<Pattern>,
    /// A transition's number, then its binding so far.
    attempt: Vec<u32>,
    cursors: Vec<usize>,
    key: Vec<u32>,
    tries: u32,
    verdicts: Verdicts,
}

impl Machine {
    /// In the initial configuration.
    pub fn new(program: &Arc<Program>, tracks_links: bool) -> Self {
        Machine::on(Ground::new(Arc::clone(program)), tracks_links)
    }

    /// The same, with the atoms and events that another machine has met.
    pub fn on(ground: Ground, tracks_links: bool) -> Self {
        let program = Arc::clone(&ground.program);
        let mut machine = Machine {
            ground,
            tracks_links,
            counts: Vec::new(),
            present: vec![Vec::new(); program.pattern_count()],
            is_empty: vec![true; program.pattern_count()],
            filled: Vec::new(),
            attempt: Vec::new(),
            cursors: Vec::new(),
            key: Vec::new(),
            tries: 0,
            verdicts: Verdicts::default(),
        };
        machine.ground.atoms().for_each(|atom| machine.set(atom, machine.ground.initial(atom)));
        machine
    }

    pub fn count(&self, atom: Atom) -> u32 {
        self.counts.get(atom.0 as usize).copied().unwrap_or(0)
    }

    pub fn set(&mut self, atom: Atom, count: u32) {
        if self.counts.len() <= atom.0 as usize {
            self.counts.resize(self.ground.atom_count(), 0);
        }
        let before = std::mem::replace(&mut self.counts[atom.0 as usize], count);
        if (before == 0) == (count == 0) {
            return;
        }
        for &pattern in self.ground.patterns(atom) {
            let present = &mut self.present[pattern as usize];
            if count > 0 {
                if present.is_empty() {
                    self.filled.push(pattern);
                }
                present.push(atom);
            } else if let Some(index) = present.iter().rposition(|&other| other == atom) {
                present.swap_remove(index);
            }
            self.is_empty[pattern as usize] = present.is_empty();
        }
    }

    pub fn is_empty(&self, pattern: Pattern) -> bool {
        self.is_empty[pattern as usize]
    }

    pub fn heeds(&self, step: &Step) -> bool {
        self.tracks_links || !step.is_link
    }

    /// Whether no atom fits a need that this machine heeds.
    pub fn misses(&self, need: Need) -> bool {
        self.is_empty(need.pattern) && (self.tracks_links || !need.is_link)
    }

    /// The event's effects on the atoms that this machine tracks.
    pub fn effects(&self, event: Event) -> impl Iterator<Item = Effect> {
        let effects = self.ground.effects(event).iter().copied();
        effects.filter(|effect| self.tracks_links || self.ground.link(effect.atom).is_none())
    }

    pub fn enables(&self, event: Event) -> bool {
        self.effects(event).all(|effect| self.count(effect.atom) >= effect.need)
    }

    /// Whether this need alone disables its transition: no atom is there for it, whatever the other steps match.
    #[inline]
    pub fn lacks(&mut self, transition: TransitionId, need: Need) -> bool {
        (self.tracks_links || !need.is_link)
            && (self.is_empty(need.pattern) || (need.is_particular && self.rejects_all(transition, need)))
    }

    fn rejects_all(&mut self, transition: TransitionId, need: Need) -> bool {
        let Machine { ground, attempt, counts, verdicts, .. } = self;
        let rule = &ground.program.rules[transition.0 as usize];
        let step = &rule.steps[need.step as usize];
        let mut enough = self.present[step.pattern as usize].iter().filter(|atom| {
            let count = counts[atom.0 as usize];
            u64::from(count) >= step.weight || count == super::OMEGA
        });
        let template = ground.program.keys.get(step.template);
        attempt.resize(rule.free.len(), 0);
        !enough.any(|&atom| {
            bind(template, ground.key(atom), attempt, |_| true);
            step.decides_alone.iter().all(|&index| verdicts.holds(&ground.program, transition, index, attempt))
        })
    }

    /// Appends the enabled events of a transition in a fixed order. There can be very many bindings to try, so `pulse`
    /// is asked now and then, with the bytes in use, whether to go on.
    pub fn events<E>(
        &mut self,
        program: &Program,
        transition: TransitionId,
        events: &mut Vec<Event>,
        pulse: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let rule = &program.rules[transition.0 as usize];
        if rule.is_impossible || program.needs(transition).iter().any(|&need| self.misses(need)) {
            return Ok(());
        }
        let steps = &rule.steps[rule.steps.partition_point(|step| step.is_ground)..];
        let first = events.len();
        self.attempt.clear();
        self.attempt.resize(1 + rule.free.len(), transition.0);
        self.cursors.clear();
        self.cursors.push(0);
        while let Some(cursor) = self.cursors.pop() {
            self.tries = (self.tries + 1) % PULSE;
            if self.tries == 0 {
                pulse(self.bytes() + size_of_val(&events[..]))?;
            }
            let Some(step) = steps.get(self.cursors.len()) else {
                events.extend(self.ground.event(&self.attempt).filter(|&event| self.enables(event)));
                continue;
            };
            if step.binds.is_empty() {
                if cursor == 0 && (!self.heeds(step) || self.is_there(program, step)) {
                    self.cursors.extend([1, 0]);
                }
            } else if let Some(&atom) = self.present[step.pattern as usize].get(cursor) {
                self.cursors.push(cursor + 1);
                if self.matches(program, transition, step, atom) {
                    self.cursors.push(0);
                }
            }
        }
        events[first..].sort_unstable_by(|&left, &right| self.ground.compare(left, right));
        Ok(())
    }

    /// Whether the atom is there that a step names once earlier steps have bound all its variables.
    fn is_there(&mut self, program: &Program, step: &Step) -> bool {
        fill(program.keys.get(step.template), &self.attempt[1..], &mut self.key);
        self.ground.find_atom(&self.key).is_some_and(|atom| self.count(atom) > 0)
    }

    fn matches(&mut self, program: &Program, transition: TransitionId, step: &Step, atom: Atom) -> bool {
        let (template, key) = (program.keys.get(step.template), self.ground.key(atom));
        let binding = &mut self.attempt[1..];
        bind(template, key, binding, |slot| step.binds.contains(&slot));
        template.iter().zip(key).all(|(&word, &value)| slot_of(word).is_none_or(|slot| binding[slot] == value))
            && step.decides.iter().all(|&index| self.verdicts.holds(program, transition, index, binding))
    }

    pub fn bytes(&self) -> usize {
        self.ground.bytes() + self.verdicts.bytes() + size_of_val(&self.counts[..]) + size_of_val(&self.present[..])
    }
}

fn bind(template: &[u32], key: &[u32], binding: &mut [u32], is_open: impl Fn(usize) -> bool) {
    for (&word, &value) in template.iter().zip(key) {
        if let Some(slot) = slot_of(word).filter(|&slot| is_open(slot)) {
            binding[slot] = value;
        }
    }
}
