//! Reads from a finished [`Blocking`] the premises that its result rests on, and no others.

use super::blocking::Blocking;
use super::marks::Marks;
use super::precedents::{Precedent, Premise};
use super::standing::{Goal, Standing};
use crate::net::TransitionId;
use crate::net::firing::{Machine, Need, Program, Usage};

pub struct Reasons {
    /// The goals that have been accounted for, and the patterns that a premise speaks of.
    explained: Marks,
    stated: Marks,
    open: Vec<Goal>,
    premises: Vec<Premise>,
}

impl Reasons {
    pub fn new(program: &Program, blocking: &Blocking) -> Self {
        let (explained, stated) = (Marks::new(blocking.goal_count()), Marks::new(program.pattern_count()));
        Reasons { explained, stated, open: Vec::new(), premises: Vec::new() }
    }

    /// The firings by which a culprit that has just been found brings about a threat.
    pub fn against(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        blocking: &Blocking,
        culprit: TransitionId,
    ) -> Option<Precedent> {
        let threat = blocking.felled_by(culprit)?;
        self.begin(&[threat]);
        while let Some(goal) = self.next(blocking) {
            match goal {
                Goal::Transition(id) if blocking.culprit(goal) == Some(id) => self.premises.push(Premise::Outsider(id)),
                Goal::Transition(id) if !self.state_rematch(program, machine, id) => {
                    for &need in program.needs(id) {
                        self.state(id, need, machine.lacks(id, need));
                    }
                }
                Goal::Transition(_) => {}
                Goal::Rematch(_) | Goal::Supply(_) | Goal::Output(_) => self.open.push(blocking.feeder(goal)?),
            }
        }
        Some(Precedent { threat: Some(threat), premises: self.premises.clone() })
    }

    /// The scapegoats that keep all the goals blocked, when no culprit has been found.
    pub fn in_favour(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        standing: &Standing,
        blocking: &mut Blocking,
        goals: &[Goal],
    ) -> Option<Precedent> {
        self.begin(goals);
        while let Some(goal) = self.next(blocking) {
            match goal {
                Goal::Transition(id) if standing.is_held(id) => {}
                Goal::Transition(id) => match blocking.scapegoat(program, machine, id) {
                    Some(need) => self.state(id, need, true),
                    None => self.state_rematch(program, machine, id).then_some(())?,
                },
                Goal::Rematch(id) => {
                    let open = program.steps(id).iter().filter(|step| !step.is_ground && machine.heeds(step));
                    self.open.extend(open.map(|step| Goal::Supply(step.pattern)));
                }
                Goal::Supply(pattern) => {
                    self.open.extend(blocking.sources(program, pattern).iter().copied().map(Goal::Output));
                }
                Goal::Output(pattern) => {
                    self.open.extend(program.users(pattern, Usage::Produces).iter().copied().map(Goal::Transition));
                }
            }
        }
        Some(Precedent { threat: None, premises: self.premises.clone() })
    }

    fn begin(&mut self, goals: &[Goal]) {
        self.explained.clear();
        self.stated.clear();
        self.premises.clear();
        goals.clone_into(&mut self.open);
    }

    fn next(&mut self, blocking: &Blocking) -> Option<Goal> {
        std::iter::from_fn(|| self.open.pop()).find(|&goal| self.explained.insert(blocking.index(goal)))
    }

    fn state(&mut self, transition: TransitionId, need: Need, lacks: bool) {
        self.open.extend(lacks.then_some(Goal::Supply(need.pattern)));
        if need.is_particular || self.stated.insert(need.pattern) {
            self.premises.push(if lacks { Premise::Lacks(transition, need) } else { Premise::Has(transition, need) });
        }
    }

    /// States that a disabled transition lacks nothing but a binding that fits all its inputs. False if it is not so.
    fn state_rematch(&mut self, program: &Program, machine: &mut Machine, transition: TransitionId) -> bool {
        let needs = program.needs(transition);
        if needs.iter().any(|&need| machine.lacks(transition, need)) {
            return false;
        }
        needs.iter().for_each(|&need| self.state(transition, need, false));
        self.premises.push(Premise::Disabled(transition));
        self.open.push(Goal::Rematch(transition));
        true
    }
}
