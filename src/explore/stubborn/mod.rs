//! Strong stubborn sets: a few of the enabled transitions that nothing else can interfere with until one has fired.
//!
//! A transition is in the set with all its bindings. An enabled member is threatened by whatever can disable one of its
//! events, can be disabled by one, or can give it a further binding. A threat that is enabled becomes a member; the
//! others must be shown to stay disabled while no member fires, which is the work of [`blocking`] or [`outlook`].

mod blocking;
mod marks;
mod outlook;
mod overlap;
mod standing;

use std::ops::Range;

use blocking::{Blocking, Goal};
use marks::Marks;
use outlook::Outlook;
use standing::Standing;

use crate::net::TransitionId;
use crate::net::firing::{Change, Event, Machine, Pattern, Program, Usage};

/// Up to this many transitions are quicker to block one by one than to get round.
const FEW: usize = 64;
/// How far to look ahead for a seed whose threats have never been blocked.
const FIRST_BUDGET: usize = 512;

/// An enabled transition.
struct Candidate {
    transition: TransitionId,
    events: Range<usize>,
    /// How many events a set with this transition has at least.
    floor: usize,
    /// Its own set has been worked out, so a set that takes it in is no better.
    is_tried: bool,
}

pub struct Stubborn {
    standing: Standing,
    blocking: Blocking,
    outlook: Outlook,
    /// For each seed, what it last cost to block the threats of its set, and so what a way round that is worth.
    efforts: Vec<Option<usize>>,
    candidates: Vec<Candidate>,
    /// Indices of candidates.
    seeds: Vec<usize>,
    members: Vec<usize>,
    best: Vec<usize>,
    /// Candidates, each with a token that it takes. Those with the same token are in conflict.
    takers: Vec<(Pattern, usize)>,
    /// Feared usages whose many users are not yet among `threats`.
    crowds: Vec<(Pattern, Usage)>,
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
                feared: Marks::new(Usage::COUNT * program.pattern_count()),
                open_inputs: Marks::new(program.pattern_count()),
            },
            blocking: Blocking::new(program),
            outlook: Outlook::new(program),
            efforts: vec![None; transitions],
            candidates: Vec::new(),
            seeds: Vec::new(),
            members: Vec::new(),
            best: Vec::new(),
            takers: Vec::new(),
            crowds: Vec::new(),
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
        self.takers.clear();
        let mut start = 0;
        for own in events.chunk_by(|&a, &b| machine.ground.transition(a) == machine.ground.transition(b)) {
            let transition = machine.ground.transition(own[0]);
            self.standing.enabled.insert(transition.0);
            self.standing.enabled_in_order.push(transition);
            let contested = program.steps(transition).first().filter(|step| step.takes && step.is_ground);
            self.takers.extend(contested.map(|step| (step.pattern, self.candidates.len())));
            let events = start..start + own.len();
            start = events.end;
            self.candidates.push(Candidate { transition, events, floor: own.len(), is_tried: false });
        }
        // Transitions that take the same token are in a set together or not at all.
        self.takers.sort_unstable();
        for conflict in self.takers.chunk_by(|a, b| a.0 == b.0) {
            let floor = conflict.iter().map(|&(_, index)| self.candidates[index].floor).sum();
            conflict.iter().for_each(|&(_, index)| self.candidates[index].floor = floor);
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
        self.standing.feared.clear();
        self.standing.open_inputs.clear();
        self.crowds.clear();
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
            let effort = &mut self.efforts[self.candidates[seed].transition.0 as usize];
            let budget = effort.unwrap_or(FIRST_BUDGET);
            let is_safe = self.goals.is_empty() && self.crowds.is_empty();
            if is_safe || (budget > FEW && self.outlook.is_clear(program, machine, &self.standing, budget)) {
                break;
            }
            let crowds = self.crowds.drain(..).flat_map(|(pattern, usage)| program.users(pattern, usage));
            self.goals.extend(crowds.map(|&threat| Goal::Transition(threat)));
            // One culprit may block the others, so they are taken singly at first. Later, fewer rounds matter more.
            round += 1;
            let wanted = if round < 3 { 1 } else { bound - size };
            self.blocking.find_culprits(program, machine, &self.standing, &self.goals, wanted, &mut self.threats);
            if self.threats.is_empty() {
                *effort = Some(self.blocking.effort());
            }
        }
        Some(size)
    }

    fn gather_threats(&mut self, program: &Program, machine: &Machine, member: TransitionId, events: &[Event]) {
        for step in program.steps(member).iter().filter(|step| !step.is_ground && machine.heeds(step)) {
            self.standing.open_inputs.insert(step.pattern);
            self.goals.push(Goal::Supply(step.pattern));
        }
        for effect in events.iter().flat_map(|&event| machine.effects(event)) {
            let (lowers, clears) = match effect.change {
                Change::By(delta) => (delta < 0, false),
                Change::Set => (false, false),
                Change::Clear => (true, true),
            };
            // Setting a link and clearing it do not commute, though neither needs it.
            let fears_takers = effect.need > 0 || lowers || effect.change == Change::Set;
            for &pattern in machine.ground.patterns(effect.atom) {
                for (usage, applies) in
                    [(Usage::Takes, fears_takers), (Usage::Reads, lowers), (Usage::Produces, clears)]
                {
                    if applies && self.standing.feared.insert(usage.of(pattern)) {
                        match program.users(pattern, usage) {
                            users if users.len() <= FEW => self.threats.extend_from_slice(users),
                            _ => self.crowds.push((pattern, usage)),
                        }
                    }
                }
            }
        }
    }
}
