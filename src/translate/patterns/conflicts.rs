//! Activities that wait for the same operation at the same time: `conflictingReceive` and `ambiguousReceive`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::correlation::SetUse;
use super::inbound::Waiting;
use crate::bpel::{Inbound, Initiate};
use crate::engine::{Defect, Habit};
use crate::finding::Code;
use crate::translate::builder::{Builder, Listener};
use crate::translate::program::*;

impl Builder<'_> {
    pub(super) fn listen(&mut self, inbound: &Inbound, waiting: &Waiting, uses: &[SetUse], steps: Range<usize>) {
        let Some(flag) = waiting.flag.filter(|_| !waiting.ways_on.is_empty()) else { return };
        let mut sets: Vec<_> = uses.iter().map(|&(set, _)| self.set_cells(set).place).collect();
        sets.sort();
        let mut keys = Vec::new();
        for &(set, _) in uses.iter().filter(|(_, initiate)| *initiate != Initiate::Yes) {
            let status = self.status(set);
            keys.extend(
                self.input.process[set]
                    .properties
                    .iter()
                    .zip(self.keys(set))
                    .map(|(name, key)| (name.clone(), key, status)),
            );
        }
        let joined =
            uses.iter().filter(|(_, initiate)| *initiate == Initiate::Join).map(|&(set, _)| self.status(set)).collect();
        let (channel, wait_on) = (&inbound.channel, self.going_on(waiting.point).set(flag, ValueId::YES));
        let listener = Listener {
            site: self.site(),
            operation: channel
                .partner_link
                .map(|link| (link, self.partner_link(link).owner, channel.operation.clone())),
            flag,
            kind: waiting.kind,
            starts: inbound.create_instance,
            has_conversation_id: inbound.has_conversation_id,
            sets,
            joined,
            keys,
            ways_on: waiting.ways_on.iter().map(|way| Step { site: self.site(), ..way.clone() }).collect(),
            steps,
            conflicting: self.aftermath(Defect::ConflictingReceive, Code::ConflictingReceive, None, wait_on.clone()),
            ambiguous: self.aftermath(Defect::AmbiguousReceive, Code::AmbiguousReceive, None, wait_on),
        };
        self.gathered.listeners.push(listener);
    }

    /// Called once the whole instance is built, when all listeners are known.
    pub(super) fn add_conflicts(&mut self) {
        let listeners = std::mem::take(&mut self.gathered.listeners);
        let mut by_operation: BTreeMap<_, Vec<&Listener>> = BTreeMap::new();
        for listener in listeners.iter().filter(|listener| listener.operation.is_some()) {
            by_operation.entry(&listener.operation).or_default().push(listener);
        }
        for group in by_operation.values() {
            for (one, other) in group.iter().flat_map(|one| group.iter().map(move |other| (one, other))) {
                // Before the instance exists only start activities wait, and an event handler does not conflict with itself.
                let overlap = one.starts == other.starts && one.flag != other.flag;
                if overlap
                    && self.program.are_concurrent(one.ways_on[0].region, other.ways_on[0].region)
                    && !self.is_too_large()
                {
                    self.add_conflict(one, other);
                }
            }
        }
    }

    fn add_conflict(&mut self, listener: &Listener, other: &Listener) {
        let by_habit = listener.sets != other.sets && self.input.process.profile().has(Habit::ComparesOperationsOnly);
        let conflicts = listener.sets == other.sets || by_habit;
        let (problem, mut aftermath) = if conflicts {
            (Problem::ConflictingReceive { other: other.site, by_habit }, listener.conflicting)
        } else {
            (Problem::AmbiguousReceive { other: other.site }, listener.ambiguous)
        };
        let may_be_told_apart = listener.has_conversation_id || other.has_conversation_id;
        aftermath.response.uncertainty = may_be_told_apart.then_some(Uncertainty::ConversationId);
        let from = listener.ways_on[0].from[0];
        let showing = self.at_site(listener.site, |this| this.showing(from, this.span(), problem, aftermath));
        let steps = listener.ways_on.iter().map(|way| showing.by(way.clone().when(Test::yes(other.flag))));
        if conflicts {
            for step in steps {
                self.add(step);
            }
            for way in &mut self.program.steps[listener.steps.clone()] {
                if way.from == [from] && !may_be_told_apart && !aftermath.response.resumes {
                    way.tests.push(Test::unset(other.flag));
                }
            }
            return;
        }
        let shared = listener.keys.iter().flat_map(|(name, key, _)| {
            other.keys.iter().filter(move |(theirs, ..)| theirs == name).map(move |(_, second, _)| [*key, *second])
        });
        let shared: Vec<[Cell; 2]> = shared.collect();
        let meet = |surely| Test::all(shared.iter().map(|&keys| Test::KeysMeet { keys, surely }));
        for step in steps {
            // A set that is yet to be joined takes any key.
            let is_open = Test::any(listener.joined.iter().chain(&other.joined).copied().map(Test::unset));
            if is_open != Test::FALSE {
                self.add(step.clone().when(is_open).doubt(Doubt::Comparison));
            }
            let step =
                step.when(Test::all(listener.keys.iter().chain(&other.keys).map(|(.., status)| Test::yes(*status))));
            self.add(step.clone().when(meet(false)).doubt(Doubt::Comparison));
            // Where one's keys include the other's, every message for the first matches both.
            if !shared.is_empty() && shared.len() == listener.keys.len().min(other.keys.len()) {
                self.add(step.when(meet(true)));
            }
        }
    }
}
