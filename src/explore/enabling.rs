//! Finds the enabled events by looking only at what has changed.
//!
//! A transition sleeps on one of its patterns that no atom fits, and wakes when one does.

use super::limits::Limit;
use super::meter::Meter;
use crate::net::TransitionId;
use crate::net::firing::{Event, Machine, Program};

pub struct Enabling {
    awake: Vec<TransitionId>,
    /// For each pattern, the head of the list of its sleepers, which `next_sleeper` continues.
    first_sleeper: Vec<Option<TransitionId>>,
    next_sleeper: Vec<Option<TransitionId>>,
}

impl Enabling {
    /// The transitions that are not `disabled` take part.
    pub fn new(program: &Program, disabled: &[bool]) -> Self {
        Enabling {
            awake: (0..).zip(disabled).filter(|(_, disabled)| !**disabled).map(|(id, _)| TransitionId(id)).collect(),
            first_sleeper: vec![None; program.pattern_count()],
            next_sleeper: vec![None; program.transition_count()],
        }
    }

    /// Replaces `events` by those that the machine's configuration enables, in order.
    pub fn find(
        &mut self,
        program: &Program,
        machine: &mut Machine,
        events: &mut Vec<Event>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Enabling { awake, first_sleeper, next_sleeper } = self;
        while let Some(pattern) = machine.filled.pop() {
            if !machine.is_empty(pattern) {
                let first = first_sleeper[pattern as usize].take();
                awake.extend(std::iter::successors(first, |sleeper| next_sleeper[sleeper.0 as usize]));
            }
        }
        awake.retain(|&transition| {
            let Some(need) = program.needs(transition).iter().find(|&&need| machine.misses(need)) else { return true };
            next_sleeper[transition.0 as usize] = first_sleeper[need.pattern as usize].replace(transition);
            false
        });
        awake.sort_unstable();
        events.clear();
        let mut pulse = |bytes| meter.check(bytes);
        awake.iter().try_for_each(|&transition| machine.events(program, transition, events, &mut pulse))
    }
}
