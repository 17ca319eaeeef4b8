//! Remembers why sets were stubborn, and why not.
//!
//! The same few reasons hold in a great many configurations. Finding one takes a search through the net, but it rests
//! only on which of some inputs are there, and that is quick to check.

use super::standing::{Goal, Standing};
use crate::net::firing::{Event, Machine, Need, Program};
use crate::net::{Table, TransitionId};

/// How many precedents are kept of one culprit or one set.
const MAX_EACH: usize = 64;
/// When they have come to take this much, all are forgotten.
const MAX_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub enum Premise {
    Outsider(TransitionId),
    Disabled(TransitionId),
    Has(TransitionId, Need),
    Lacks(TransitionId, Need),
}

/// What was found, wherever the premises hold.
pub struct Precedent {
    /// The threat that a culprit can bring about before a member fires. `None` where a set is stubborn.
    pub threat: Option<Goal>,
    pub premises: Vec<Premise>,
}

impl Precedent {
    fn applies(&mut self, program: &Program, machine: &mut Machine, standing: &Standing) -> bool {
        if self.threat.is_some_and(|goal| !standing.must_block(program, goal)) {
            return false;
        }
        let broken = self.premises.iter().position(|premise| match *premise {
            Premise::Outsider(id) => !standing.enabled.contains(id.0) || standing.is_held(id),
            Premise::Disabled(id) => standing.enabled.contains(id.0),
            Premise::Has(id, need) => machine.lacks(id, need),
            Premise::Lacks(id, need) => !machine.lacks(id, need),
        });
        // What is broken now is likely to be so next time.
        broken.inspect(|&index| self.premises[..=index].rotate_right(1)).is_none()
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.premises[..])
    }
}

/// The one that applied last comes first.
#[derive(Default)]
struct Recent(Vec<Precedent>);

impl Recent {
    fn any_applies(&mut self, program: &Program, machine: &mut Machine, standing: &Standing) -> bool {
        let found = self.0.iter_mut().position(|precedent| precedent.applies(program, machine, standing));
        found.inspect(|&index| self.0[..=index].rotate_right(1)).is_some()
    }
}

#[derive(Default)]
pub struct Precedents {
    /// By transition.
    against_culprits: Vec<Recent>,
    /// The sorted events of sets that were stubborn. They fix the members, and so the threats.
    sets: Table<Event>,
    for_sets: Vec<Recent>,
    bytes: usize,
}

impl Precedents {
    /// An enabled outsider that is known to threaten the set.
    pub fn culprit(&mut self, program: &Program, machine: &mut Machine, standing: &Standing) -> Option<TransitionId> {
        standing.outsiders().find(|outsider| {
            let recent = self.against_culprits.get_mut(outsider.0 as usize);
            recent.is_some_and(|recent| recent.any_applies(program, machine, standing))
        })
    }

    /// Whether the set with these sorted events is known to be stubborn here.
    pub fn clears(&mut self, program: &Program, machine: &mut Machine, standing: &Standing, events: &[Event]) -> bool {
        self.sets.find(events).is_some_and(|set| self.for_sets[set as usize].any_applies(program, machine, standing))
    }

    pub fn note_culprit(&mut self, culprit: TransitionId, precedent: Precedent) {
        self.make_room();
        add(&mut self.against_culprits, culprit.0 as usize, precedent, &mut self.bytes);
    }

    pub fn note_stubborn(&mut self, events: &[Event], precedent: Precedent) {
        self.make_room();
        add(&mut self.for_sets, self.sets.intern(events) as usize, precedent, &mut self.bytes);
    }

    fn make_room(&mut self) {
        if self.bytes() > MAX_BYTES {
            *self = Precedents::default();
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.sets.bytes() + size_of_val(&self.for_sets[..])
    }
}

fn add(lists: &mut Vec<Recent>, index: usize, precedent: Precedent, bytes: &mut usize) {
    lists.resize_with(lists.len().max(index + 1), Recent::default);
    let Recent(list) = &mut lists[index];
    *bytes += precedent.bytes();
    list.insert(0, precedent);
    *bytes -= list.drain(list.len().min(MAX_EACH)..).map(|oldest| oldest.bytes()).sum::<usize>();
}
