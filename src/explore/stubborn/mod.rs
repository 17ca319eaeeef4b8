//! Strong stubborn sets: a few of the enabled transitions that nothing else can interfere with until one has fired.
//!
//! A transition is in the set with all its bindings. An enabled member is threatened by whatever can disable one of its
//! events, can be disabled by one, or can give it a further binding. A threat that is enabled becomes a member; the
//! others must be shown to stay disabled while no member fires, which is the work of [`blocking`].

mod blocking;
mod overlap;

use std::ops::Range;

use blocking::{Blocking, Goal};

use crate::net::TransitionId;
use crate::net::firing::{Change, Event, Machine, Pattern, Program};

/// A set of small numbers that is emptied in constant time.
struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    fn new(size: usize) -> Self {
        Marks { stamps: vec![0; size], current: 1 }
    }

    fn clear(&mut self) {
        self.current += 1;
    }

    fn contains(&self, index: u32) -> bool {
        self.stamps[index as usize] == self.current
    }

    fn insert(&mut self, index: u32) -> bool {
        std::mem::replace(&mut self.stamps[index as usize], self.current) != self.current
    }
}

/// What is known of each transition in the configuration at hand.
struct Standing {
    /// Switched off for the whole search.
    disabled: Vec<bool>,
    enabled: Marks,
    enabled_in_order: Vec<TransitionId>,
    members: Marks,
}

/// An enabled transition.
struct Candidate {
    transition: TransitionId,
    events: Range<usize>,
    /// How many events a set with this transition has at least.
    floor: usize,
    /// Its own set has been worked out, so a set that takes it in is no better.
    is_tried: bool,
}

#[derive(Clone, Copy)]
enum Role {
    Taker,
    Reader,
    Producer,
}

pub struct Stubborn {
    standing: Standing,
    blocking: Blocking,
    candidates: Vec<Candidate>,
    /// Indices of candidates.
    seeds: Vec<usize>,
    members: Vec<usize>,
    best: Vec<usize>,
    rivals: Vec<(Pattern, usize)>,
    /// The lists of the program, by pattern and role, that have been gone through.
    listed: Marks,
    threats: Vec<TransitionId>,
    goals: Vec<Goal>,
}

impl Stubborn {
    pub fn new(program: &Program, disabled: Vec<bool>) -> Self {
        let transitions = program.transition_count();
        Stubborn {
            standing: Standing {
                disabled,
                enabled: Marks::new(transitions),
                enabled_in_order: Vec::new(),
                members: Marks::new(transitions),
            },
            blocking: Blocking::new(program),
            candidates: Vec::new(),
            seeds: Vec::new(),
            members: Vec::new(),
            best: Vec::new(),
            rivals: Vec::new(),
            listed: Marks::new(3 * program.pattern_count()),
            threats: Vec::new(),
            goals: Vec::new(),
        }
    }

    /// Cuts the enabled events down to those of a small stubborn set, which holds `seed` if there is one.
    pub fn reduce(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        events: &mut Vec<Event>,
        seed: Option<TransitionId>,
    ) {
        if events.len() < 2 {
            return;
        }
        self.survey(program, machine, events);
        self.seeds.clear();
        match seed {
            Some(transition) => self.seeds.push(self.candidate(transition)),
            None => self.seeds.extend(0..self.candidates.len()),
        }
        self.seeds.sort_unstable_by_key(|&index| (self.candidates[index].floor, index));
        let mut smallest = events.len();
        for position in 0..self.seeds.len() {
            let seed = self.seeds[position];
            if self.candidates[seed].floor >= smallest {
                break;
            }
            if let Some(size) = self.close(program, machine, events, seed, smallest) {
                smallest = size;
                self.best.clone_from(&self.members);
            }
            self.candidates[seed].is_tried = true;
        }
        if smallest < events.len() {
            self.best.sort_unstable();
            let kept = self.best.iter().flat_map(|&member| self.candidates[member].events.clone());
            kept.enumerate().for_each(|(to, from)| events[to] = events[from]);
            events.truncate(smallest);
        }
    }

    fn survey(&mut self, program: &Program, machine: &Machine, events: &[Event]) {
        self.standing.enabled.clear();
        self.standing.enabled_in_order.clear();
        self.candidates.clear();
        self.rivals.clear();
        let mut start = 0;
        for own in events.chunk_by(|&a, &b| machine.ground.transition(a) == machine.ground.transition(b)) {
            let transition = machine.ground.transition(own[0]);
            self.standing.enabled.insert(transition.0);
            self.standing.enabled_in_order.push(transition);
            let contested = program.steps(transition).first().filter(|step| step.takes && step.is_ground);
            self.rivals.extend(contested.map(|step| (step.pattern, self.candidates.len())));
            let events = start..start + own.len();
            start = events.end;
            self.candidates.push(Candidate { transition, events, floor: own.len(), is_tried: false });
        }
        // Transitions that take the same token are in a set together or not at all.
        self.rivals.sort_unstable();
        for rivals in self.rivals.chunk_by(|a, b| a.0 == b.0) {
            let floor = rivals.iter().map(|&(_, index)| self.candidates[index].floor).sum();
            rivals.iter().for_each(|&(_, index)| self.candidates[index].floor = floor);
        }
    }

    fn candidate(&self, transition: TransitionId) -> usize {
        self.candidates.partition_point(|candidate| candidate.transition < transition)
    }

    /// Grows `members` from a seed until the set is stubborn. Gives its number of events, if that is below `bound`.
    fn close(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        events: &[Event],
        seed: usize,
        bound: usize,
    ) -> Option<usize> {
        self.standing.members.clear();
        self.listed.clear();
        self.members.clear();
        self.goals.clear();
        self.threats.clear();
        self.threats.push(self.candidates[seed].transition);
        let (mut size, mut round) = (0, 0);
        while !self.threats.is_empty() {
            while let Some(threat) = self.threats.pop() {
                if !self.standing.enabled.contains(threat.0) {
                    self.goals.push(Goal::Transition(threat));
                } else if self.standing.members.insert(threat.0) {
                    let index = self.candidate(threat);
                    let candidate = &self.candidates[index];
                    size += candidate.events.len();
                    if size >= bound || candidate.is_tried {
                        return None;
                    }
                    self.members.push(index);
                    self.gather_threats(program, machine, threat, &events[candidate.events.clone()]);
                }
            }
            // One culprit may block the others, so they are taken singly at first. Later, fewer rounds matter more.
            round += 1;
            let wanted = if round < 3 { 1 } else { bound - size };
            self.blocking.find_culprits(program, machine, &self.standing, &self.goals, wanted, &mut self.threats);
        }
        Some(size)
    }

    fn gather_threats(&mut self, program: &Program, machine: &Machine, member: TransitionId, events: &[Event]) {
        let open = program.steps(member).iter().filter(|step| !step.is_ground && machine.heeds(step));
        self.goals.extend(open.map(|step| Goal::Supply(step.pattern)));
        for effect in events.iter().flat_map(|&event| machine.effects(event)) {
            let (lowers, clears) = match effect.change {
                Change::By(delta) => (delta < 0, false),
                Change::Set => (false, false),
                Change::Clear => (true, true),
            };
            // Setting a link and clearing it do not commute, though neither needs it.
            let fears_takers = effect.need > 0 || lowers || effect.change == Change::Set;
            for &pattern in machine.ground.patterns(effect.atom) {
                for (role, applies) in [(Role::Taker, fears_takers), (Role::Reader, lowers), (Role::Producer, clears)] {
                    if applies && self.listed.insert(3 * pattern + role as u32) {
                        self.threats.extend_from_slice(match role {
                            Role::Taker => program.takers(pattern),
                            Role::Reader => program.readers(pattern),
                            Role::Producer => program.producers(pattern),
                        });
                    }
                }
            }
        }
    }
}
