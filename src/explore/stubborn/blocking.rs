//! Shows that transitions stay disabled for as long as no member of a stubborn set fires.
//!
//! A disabled transition is blocked by a scapegoat: an input that it lacks, all of whose producers are members or are
//! blocked in turn. Every goal is taken to be blocked until an enabled outsider proves to feed it. That news travels
//! back, and a transition that loses its scapegoat tries its next. So the best scapegoats are found in linear time,
//! and only the part of the net that matters is visited.
//!
//! Where no precedent applies, the chain of causes is still mostly that of the configurations before. Its links are
//! remembered and followed first, which changes how soon a culprit is found but not whether there is one.

use std::collections::VecDeque;

use super::marks::Marks;
use super::overlap::Overlap;
use super::standing::{Goal, Standing};
use crate::net::TransitionId;
use crate::net::firing::{Machine, Need, Pattern, Program, Usage};

/// When a node is to be examined.
#[derive(Clone, Copy)]
enum Urgency {
    Next,
    InTurn,
}

const NOBODY: u32 = u32::MAX;

struct Node {
    goal: Goal,
    /// The enabled outsider through which the goal can happen after all.
    culprit: Option<TransitionId>,
    /// The head of the list in `dependents` of the nodes that rely on this one.
    first_dependent: u32,
    /// For a transition, the step from which to look for a scapegoat.
    progress: usize,
    is_examined: bool,
}

pub struct Blocking {
    overlap: Overlap,
    transitions: u32,
    patterns: u32,
    required: Marks,
    seen: Marks,
    /// For each goal that has been seen, its node.
    node_of: Vec<u32>,
    nodes: Vec<Node>,
    /// A node, and the rest of the list.
    dependents: Vec<(u32, u32)>,
    unexamined: VecDeque<u32>,
    /// The nodes of which only the remembered feeder has been looked at.
    postponed: Vec<u32>,
    /// For each goal but a transition, the goal that last brought it about.
    feeders: Vec<Option<Goal>>,
    fallen: Vec<(u32, TransitionId)>,
    /// For each transition, the goals of which it was last found to be the culprit.
    felled: Vec<[Option<Goal>; 2]>,
    likely: Vec<Goal>,
}

impl Blocking {
    pub fn new(program: &Program) -> Self {
        let goals = 2 * (program.transition_count() + program.pattern_count());
        Blocking {
            overlap: Overlap::new(&[Usage::Produces]),
            transitions: program.transition_count() as u32,
            patterns: program.pattern_count() as u32,
            required: Marks::new(goals),
            seen: Marks::new(goals),
            node_of: vec![0; goals],
            nodes: Vec::new(),
            dependents: Vec::new(),
            unexamined: VecDeque::new(),
            postponed: Vec::new(),
            feeders: vec![None; goals],
            fallen: Vec::new(),
            felled: vec![[None; 2]; program.transition_count()],
            likely: Vec::new(),
        }
    }

    /// Appends about `wanted` enabled outsiders that can bring about one of the goals; none only if there is none.
    pub fn find_culprits(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        standing: &Standing,
        goals: &[Goal],
        wanted: usize,
        culprits: &mut Vec<TransitionId>,
    ) {
        self.seen.clear();
        self.nodes.clear();
        self.dependents.clear();
        self.unexamined.clear();
        self.postponed.clear();
        self.fallen.clear();
        self.required.clear();
        goals.iter().for_each(|&goal| _ = self.required.insert(self.index(goal)));
        // What an outsider brought about last time is likely to fall again, and then the rest need not be looked at.
        let mut likely = std::mem::take(&mut self.likely);
        likely.clear();
        likely.extend(standing.outsiders().flat_map(|outsider| self.felled[outsider.0 as usize].into_iter().flatten()));
        likely.retain(|&goal| self.required.contains(self.index(goal)));
        for goals in [&likely, goals] {
            if culprits.len() < wanted {
                goals.iter().for_each(|&goal| _ = self.node(goal, Urgency::InTurn));
                self.solve(program, machine, standing, wanted, culprits);
            }
        }
        self.likely = likely;
    }

    /// The goal of which the last call has found this to be the culprit.
    pub fn felled_by(&self, culprit: TransitionId) -> Option<Goal> {
        self.felled[culprit.0 as usize][0]
    }

    /// Of a goal that the last call has looked at.
    pub fn culprit(&self, goal: Goal) -> Option<TransitionId> {
        self.nodes[self.node_of[self.index(goal) as usize] as usize].culprit
    }

    pub fn feeder(&self, goal: Goal) -> Option<Goal> {
        self.feeders[self.index(goal) as usize]
    }

    /// An input that the transition lacks and, as the last call has found, will not get.
    pub fn scapegoat(&self, program: &Program, machine: &mut Machine, transition: TransitionId) -> Option<Need> {
        let is_blocked = |goal| self.seen.contains(self.index(goal)) && self.culprit(goal).is_none();
        let mut needs = program.needs(transition).iter().copied();
        needs.find(|&need| machine.lacks(transition, need) && is_blocked(Goal::Supply(need.pattern)))
    }

    /// The output patterns that can supply an input pattern.
    pub fn sources(&mut self, program: &Program, pattern: Pattern) -> &[Pattern] {
        self.overlap.of(program, pattern)
    }

    pub fn goal_count(&self) -> usize {
        self.node_of.len()
    }

    /// How many goals the last call looked at.
    pub fn effort(&self) -> usize {
        self.nodes.len()
    }

    fn solve(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        standing: &Standing,
        wanted: usize,
        culprits: &mut Vec<TransitionId>,
    ) {
        while let Some(node) = self.next() {
            self.examine(program, machine, standing, node);
            while let Some((fallen, culprit)) = self.fallen.pop() {
                let Node { goal, first_dependent, .. } = self.nodes[fallen as usize];
                if self.required.contains(self.index(goal)) && !culprits.contains(&culprit) {
                    let felled = &mut self.felled[culprit.0 as usize];
                    if felled[0] != Some(goal) {
                        *felled = [Some(goal), felled[0]];
                    }
                    culprits.push(culprit);
                    if culprits.len() >= wanted {
                        return;
                    }
                }
                let mut link = first_dependent;
                while let Some(&(dependent, rest)) = self.dependents.get(link as usize) {
                    self.remember(dependent, goal);
                    self.lose_support(program, machine, dependent, Some(culprit));
                    link = rest;
                }
            }
        }
    }

    pub fn index(&self, goal: Goal) -> u32 {
        match goal {
            Goal::Transition(transition) => transition.0,
            Goal::Rematch(transition) => self.transitions + transition.0,
            Goal::Supply(pattern) => 2 * self.transitions + pattern,
            Goal::Output(pattern) => 2 * self.transitions + self.patterns + pattern,
        }
    }

    fn node(&mut self, goal: Goal, urgency: Urgency) -> u32 {
        let index = self.index(goal);
        let is_new = self.seen.insert(index);
        if is_new {
            self.node_of[index as usize] = self.nodes.len() as u32;
            self.nodes.push(Node { goal, culprit: None, first_dependent: NOBODY, progress: 0, is_examined: false });
        }
        let node = self.node_of[index as usize];
        match urgency {
            Urgency::Next if !self.nodes[node as usize].is_examined => self.unexamined.push_front(node),
            Urgency::InTurn if is_new => self.unexamined.push_back(node),
            _ => {}
        }
        node
    }

    /// Makes `node` rely on `goal` being blocked, or gives the culprit if it is known not to be.
    fn rely(&mut self, node: u32, goal: Goal, urgency: Urgency) -> Option<TransitionId> {
        let support = self.node(goal, urgency);
        let support = &mut self.nodes[support as usize];
        if support.culprit.is_some() {
            let culprit = support.culprit;
            self.remember(node, goal);
            return culprit;
        }
        self.dependents.push((node, support.first_dependent));
        support.first_dependent = self.dependents.len() as u32 - 1;
        None
    }

    fn remember(&mut self, node: u32, feeder: Goal) {
        let Node { goal, culprit, .. } = self.nodes[node as usize];
        if culprit.is_none() && !matches!(goal, Goal::Transition(_)) {
            let index = self.index(goal);
            self.feeders[index as usize] = Some(feeder);
        }
    }

    fn rely_on_producers(&mut self, program: &Program, node: u32, pattern: Pattern) -> Option<TransitionId> {
        program
            .users(pattern, Usage::Produces)
            .iter()
            .find_map(|&id| self.rely(node, Goal::Transition(id), Urgency::InTurn))
    }

    fn examine(&mut self, program: &Program, machine: &mut Machine, standing: &Standing, node: u32) {
        let Node { goal, culprit: None, is_examined, .. } = self.nodes[node as usize] else { return };
        self.nodes[node as usize].is_examined = true;
        if !is_examined && let Some(feeder) = self.feeders[self.index(goal) as usize] {
            self.postponed.push(node);
            let culprit = self.rely(node, feeder, Urgency::Next);
            return self.fall(node, culprit);
        }
        let culprit = match goal {
            Goal::Transition(id) if standing.is_held(id) => None,
            Goal::Transition(id) if standing.enabled.contains(id.0) => Some(id),
            Goal::Transition(id) => self.next_scapegoat(program, machine, node, id, None),
            Goal::Rematch(id) => {
                let mut open = program.steps(id).iter().filter(|step| !step.is_ground && machine.heeds(step));
                open.find_map(|step| self.rely(node, Goal::Supply(step.pattern), Urgency::InTurn))
            }
            Goal::Supply(pattern) => {
                let mut sources = 0..self.overlap.of(program, pattern).len();
                sources.find_map(|position| match self.overlap.of(program, pattern)[position] {
                    // Most patterns are fed by their own producers alone, which needs no node in between.
                    source if source == pattern => self.rely_on_producers(program, node, source),
                    source => self.rely(node, Goal::Output(source), Urgency::InTurn),
                })
            }
            Goal::Output(pattern) => self.rely_on_producers(program, node, pattern),
        };
        self.fall(node, culprit);
    }

    fn lose_support(&mut self, program: &Program, machine: &mut Machine, node: u32, mut culprit: Option<TransitionId>) {
        if let Goal::Transition(id) = self.nodes[node as usize].goal {
            culprit = self.next_scapegoat(program, machine, node, id, culprit);
        }
        self.fall(node, culprit);
    }

    /// The next node to examine: a fresh one if there is any, else one whose other feeders were put off.
    fn next(&mut self) -> Option<u32> {
        while let Some(node) = self.unexamined.pop_front() {
            if !self.nodes[node as usize].is_examined {
                return Some(node);
            }
        }
        self.postponed.pop()
    }

    fn fall(&mut self, node: u32, culprit: Option<TransitionId>) {
        if let (Some(culprit), known @ None) = (culprit, &mut self.nodes[node as usize].culprit) {
            *known = Some(culprit);
            self.fallen.push((node, culprit));
        }
    }

    /// Moves a disabled transition on to its next scapegoat. If none is left, gives the culprit of the last.
    fn next_scapegoat(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        node: u32,
        transition: TransitionId,
        mut culprit: Option<TransitionId>,
    ) -> Option<TransitionId> {
        while let Some(&need) = program.needs(transition).get(self.nodes[node as usize].progress) {
            self.nodes[node as usize].progress += 1;
            if machine.lacks(transition, need) {
                culprit = Some(self.rely(node, Goal::Supply(need.pattern), Urgency::Next)?);
            }
        }
        culprit.or_else(|| self.rely(node, Goal::Rematch(transition), Urgency::Next))
    }
}
