//! Strong stubborn sets: a few of the enabled transitions that nothing else can interfere with until one has fired.
//!
//! A transition is in the set with all its bindings. An enabled member is threatened by whatever can disable one of its
//! events, can be disabled by one, or can give it a further binding. A threat that is enabled becomes a member; the
//! others must be shown to stay disabled while no member fires, which is the work of [`blocking`] or [`outlook`],
//! unless one of the [`precedents`] applies.

mod blocking;
mod marks;
mod outlook;
mod overlap;
mod precedents;
mod reasons;
mod standing;
#[cfg(test)]
mod tests;

use std::ops::Range;

use blocking::Blocking;
use marks::Marks;
use outlook::Outlook;
use precedents::Precedents;
use reasons::Reasons;
use standing::{Goal, Standing};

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
    reasons: Reasons,
    precedents: Precedents,
    /// For each seed, what it last cost to block the threats of its set, and so what a way round that is worth.
    efforts: Vec<Option<usize>>,
    candidates: Vec<Candidate>,
    /// Indices of candidates.
    seeds: Vec<usize>,
    members: Vec<usize>,
    best: Vec<usize>,
    /// The events of the members.
    chosen: Vec<Event>,
    /// Candidates, each with a token that it takes. Those with the same token are in conflict.
    takers: Vec<(Pattern, usize)>,
    /// Feared usages whose many users are not yet among `threats`.
    crowds: Vec<(Pattern, Usage)>,
    threats: Vec<TransitionId>,
    goals: Vec<Goal>,
}

impl Stubborn {
    pub fn new(program: &Program, disabled: Vec<bool>) -> Self {
        let (transitions, blocking) = (program.transition_count(), Blocking::new(program));
        Stubborn {
            standing: Standing {
                disabled,
                enabled: Marks::new(transitions),
                enabled_in_order: Vec::new(),
                members: Marks::new(transitions),
                feared: Marks::new(Usage::COUNT * program.pattern_count()),
                open_inputs: Marks::new(program.pattern_count()),
            },
            reasons: Reasons::new(program, &blocking),
            blocking,
            outlook: Outlook::new(program),
            precedents: Precedents::default(),
            efforts: vec![None; transitions],
            candidates: Vec::new(),
            seeds: Vec::new(),
            members: Vec::new(),
            best: Vec::new(),
            chosen: Vec::new(),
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

    pub fn bytes(&self) -> usize {
        self.precedents.bytes()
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
        self.chosen.clear();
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
                    self.chosen.extend_from_slice(&events[candidate.events.clone()]);
                    self.gather_threats(program, machine, threat, &events[candidate.events.clone()]);
                }
            }
            // One culprit may block the others, so they are taken singly at first. Later, fewer rounds matter more.
            round += 1;
            self.find_culprits(
                program,
                machine,
                self.candidates[seed].transition,
                if round < 3 { 1 } else { bound - size },
            );
        }
        Some(size)
    }

    /// Puts about `wanted` enabled outsiders that the set needs among the threats; none if it is stubborn.
    fn find_culprits(&mut self, program: &Program, machine: &mut Machine, seed: TransitionId, wanted: usize) {
        let Stubborn { standing, blocking, precedents, reasons, goals, threats, chosen, .. } = self;
        chosen.sort_unstable();
        if (goals.is_empty() && self.crowds.is_empty()) || precedents.clears(program, machine, standing, chosen) {
            return;
        }
        if let Some(culprit) = precedents.culprit(program, machine, standing) {
            return threats.push(culprit);
        }
        let effort = &mut self.efforts[seed.0 as usize];
        let budget = effort.unwrap_or(FIRST_BUDGET);
        if budget > FEW && self.outlook.is_clear(program, machine, standing, budget) {
            return;
        }
        let crowds = self.crowds.drain(..).flat_map(|(pattern, usage)| program.users(pattern, usage));
        goals.extend(crowds.map(|&threat| Goal::Transition(threat)));
        blocking.find_culprits(program, machine, standing, goals, wanted, threats);
        for &culprit in &*threats {
            if let Some(precedent) = reasons.against(program, machine, blocking, culprit) {
                precedents.note_culprit(culprit, precedent);
            }
        }
        if threats.is_empty() {
            *effort = Some(blocking.effort());
            if let Some(precedent) = reasons.in_favour(program, machine, standing, blocking, goals) {
                precedents.note_stubborn(chosen, precedent);
            }
        }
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
