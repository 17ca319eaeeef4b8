//! Shows that transitions stay disabled for as long as no member of a stubborn set fires.
//!
//! A disabled transition is blocked by a scapegoat: an input that it lacks, all of whose producers are members or are
//! blocked in turn. Every goal is taken to be blocked until an enabled outsider proves to feed it. That news travels
//! back, and a transition that loses its scapegoat tries its next. So the best scapegoats are found in linear time,
//! and only the part of the net that matters is visited.

use std::collections::VecDeque;

use super::overlap::Overlap;
use super::{Marks, Standing};
use crate::net::TransitionId;
use crate::net::firing::{Machine, Pattern, Program};

/// Something that must not happen before a member fires.
#[derive(Clone, Copy)]
pub enum Goal {
    /// This transition fires.
    Transition(TransitionId),
    /// Every input of this transition is there but no binding fits them all, and one of them gets another atom.
    Rematch(TransitionId),
    /// An atom that fits this input pattern is produced.
    Supply(Pattern),
    /// A transition with this output pattern fires.
    Output(Pattern),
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
    is_required: bool,
}

pub struct Blocking {
    overlap: Overlap,
    transitions: u32,
    patterns: u32,
    seen: Marks,
    /// For each goal that has been seen, its node.
    node_of: Vec<u32>,
    nodes: Vec<Node>,
    /// A node, and the rest of the list.
    dependents: Vec<(u32, u32)>,
    unexamined: VecDeque<u32>,
    fallen: Vec<u32>,
}

impl Blocking {
    pub fn new(program: &Program) -> Self {
        let goals = 2 * (program.transition_count() + program.pattern_count());
        Blocking {
            overlap: Overlap::default(),
            transitions: program.transition_count() as u32,
            patterns: program.pattern_count() as u32,
            seen: Marks::new(goals),
            node_of: vec![0; goals],
            nodes: Vec::new(),
            dependents: Vec::new(),
            unexamined: VecDeque::new(),
            fallen: Vec::new(),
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
        self.fallen.clear();
        for &goal in goals {
            let node = self.node(goal);
            self.nodes[node as usize].is_required = true;
        }
        while let Some(node) = self.unexamined.pop_front() {
            self.examine(program, machine, standing, node);
            while let Some(fallen) = self.fallen.pop() {
                let Node { culprit, first_dependent, is_required, .. } = self.nodes[fallen as usize];
                if is_required {
                    culprits.extend(culprit.filter(|culprit| !culprits.contains(culprit)));
                    if culprits.len() >= wanted {
                        return;
                    }
                }
                let mut link = first_dependent;
                while let Some(&(dependent, rest)) = self.dependents.get(link as usize) {
                    self.lose_support(program, machine, dependent, culprit);
                    link = rest;
                }
            }
        }
    }

    fn node(&mut self, goal: Goal) -> u32 {
        let index = match goal {
            Goal::Transition(transition) => transition.0,
            Goal::Rematch(transition) => self.transitions + transition.0,
            Goal::Supply(pattern) => 2 * self.transitions + pattern,
            Goal::Output(pattern) => 2 * self.transitions + self.patterns + pattern,
        };
        if self.seen.insert(index) {
            self.node_of[index as usize] = self.nodes.len() as u32;
            self.unexamined.push_back(self.nodes.len() as u32);
            self.nodes.push(Node { goal, culprit: None, first_dependent: NOBODY, progress: 0, is_required: false });
        }
        self.node_of[index as usize]
    }

    /// Makes `node` rely on `goal` being blocked, or gives the culprit if it is known not to be.
    fn rely(&mut self, node: u32, goal: Goal) -> Option<TransitionId> {
        let support = self.node(goal);
        let support = &mut self.nodes[support as usize];
        if support.culprit.is_none() {
            self.dependents.push((node, support.first_dependent));
            support.first_dependent = self.dependents.len() as u32 - 1;
        }
        support.culprit
    }

    fn examine(&mut self, program: &Program, machine: &mut Machine, standing: &Standing, node: u32) {
        let culprit = match self.nodes[node as usize].goal {
            Goal::Transition(id) if standing.disabled[id.0 as usize] || standing.members.contains(id.0) => None,
            Goal::Transition(id) if standing.enabled.contains(id.0) => Some(id),
            Goal::Transition(id) => self.next_scapegoat(program, machine, node, id, None),
            Goal::Rematch(id) => {
                let mut open = program.steps(id).iter().filter(|step| !step.is_ground && machine.heeds(step));
                open.find_map(|step| self.rely(node, Goal::Supply(step.pattern)))
            }
            Goal::Supply(pattern) => {
                let mut overlap = std::mem::take(&mut self.overlap);
                let culprit =
                    overlap.sources(program, pattern).iter().find_map(|&it| self.rely(node, Goal::Output(it)));
                self.overlap = overlap;
                culprit
            }
            Goal::Output(pattern) => {
                program.producers(pattern).iter().find_map(|&id| self.rely(node, Goal::Transition(id)))
            }
        };
        self.fall(node, culprit);
    }

    fn lose_support(&mut self, program: &Program, machine: &mut Machine, node: u32, mut culprit: Option<TransitionId>) {
        if let Goal::Transition(id) = self.nodes[node as usize].goal {
            culprit = self.next_scapegoat(program, machine, node, id, culprit);
        }
        self.fall(node, culprit);
    }

    fn fall(&mut self, node: u32, culprit: Option<TransitionId>) {
        if culprit.is_some() && self.nodes[node as usize].culprit.is_none() {
            self.nodes[node as usize].culprit = culprit;
            self.fallen.push(node);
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
        while let Some(step) = program.steps(transition).get(self.nodes[node as usize].progress) {
            self.nodes[node as usize].progress += 1;
            if machine.heeds(step) && machine.lacks(transition, step) {
                culprit = Some(self.rely(node, Goal::Supply(step.pattern))?);
            }
        }
        culprit.or_else(|| self.rely(node, Goal::Rematch(transition)))
    }
}
