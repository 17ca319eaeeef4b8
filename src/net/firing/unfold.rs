//! All the events that a net could ever have, found without its state space.

use std::collections::VecDeque;
use std::sync::Arc;

use super::ground::{Change, Event, Ground, OMEGA};
use super::machine::Machine;
use super::program::Program;
use super::rule::Usage;
use crate::net::TransitionId;

/// Bindings that fail take no memory, so the attempts are limited too.
const BYTES_PER_PULSE: usize = 1 << 10;

/// The events, in order, that are enabled if tokens are never used up and links never broken: every event that can
/// fire is among them. `None` if they take more than `max_bytes`, or are out of all proportion hard to find, or
/// if `may_go_on`, which is asked now and then with the bytes in use, says no.
pub fn unfold(
    program: &Arc<Program>,
    max_bytes: usize,
    may_go_on: &mut dyn FnMut(usize) -> bool,
) -> Option<(Ground, Vec<Event>)> {
    let mut pulses = 0..max_bytes / BYTES_PER_PULSE;
    let mut pulse = |bytes| pulses.next().filter(|_| bytes < max_bytes && may_go_on(bytes)).map(drop).ok_or(());
    let mut machine = Machine::new(program, true);
    machine.ground.atoms().for_each(|atom| machine.set(atom, OMEGA));
    let mut queue: VecDeque<_> = (0..program.transition_count() as u32).map(TransitionId).collect();
    let mut is_queued = vec![true; queue.len()];
    let (mut events, mut found, mut produced) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(transition) = queue.pop_front() {
        is_queued[transition.0 as usize] = false;
        machine.events(program, transition, &mut found, &mut pulse).ok()?;
        // Events are numbered as they turn up, and here each is enabled when it does.
        for event in found.drain(..).filter(|event| event.0 as usize >= events.len()).collect::<Vec<_>>() {
            events.push(event);
            let raises = |change| matches!(change, Change::By(1..) | Change::Set);
            produced.extend(machine.effects(event).filter(|effect| raises(effect.change)).map(|effect| effect.atom));
        }
        for atom in produced.drain(..) {
            if machine.count(atom) > 0 {
                continue;
            }
            machine.set(atom, OMEGA);
            let patterns = machine.ground.patterns(atom).iter();
            let users = patterns
                .flat_map(|&pattern| [Usage::Takes, Usage::Reads].map(|usage| program.users(pattern, usage)))
                .flatten();
            queue.extend(users.filter(|user| !std::mem::replace(&mut is_queued[user.0 as usize], true)));
        }
    }
    events.sort_unstable_by(|&left, &right| machine.ground.compare(left, right));
    Some((machine.ground, events))
}
