//! Activities that wait for the same operation at the same time: `conflictingReceive` and `ambiguousReceive`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Builder;
use super::correlation::SetUse;
use super::faults::Failure;
use super::inbound::{WaitKind, Waiting};
use super::requests::Owner;
use crate::bpel::{Inbound, Initiate, PartnerLinkId};
use crate::finding::Code;
use crate::source::QName;
use crate::translate::program::*;

/// An activity that waits for a message while something runs beside it.
pub struct Listener {
    site: SiteId,
    operation: Option<(PartnerLinkId, Owner, String)>,
    pub flag: Cell,
    pub kind: WaitKind,
    pub starts: bool,
    has_conversation_id: bool,
    sets: Vec<KeyPlaceId>,
    /// The property of each key that its messages are routed by, with the status of that key's set.
    keys: Vec<(QName, Cell, Cell)>,
    way_on: Step,
    /// The steps by which a message can come.
    steps: Range<usize>,
    /// Where each of the two faults is raised from, and what becomes of it.
    faults: [(Point, Handling); 2],
}

impl Builder<'_> {
    pub(super) fn listen(&mut self, inbound: &Inbound, waiting: &Waiting, uses: &[SetUse], steps: Range<usize>) {
        let (Some(flag), Some(way_on)) = (waiting.flag, waiting.ways_on.first()) else { return };
        let mut sets: Vec<_> = uses.iter().map(|&(set, _)| self.set_cells(set).place).collect();
        sets.sort();
        let mut keys = Vec::new();
        for &(set, _) in uses.iter().filter(|(_, initiate)| *initiate != Initiate::Yes) {
            let status = self.status(set);
            keys.extend(
                self.process[set].properties.iter().zip(self.keys(set)).map(|(name, key)| (name.clone(), key, status)),
            );
        }
        let channel = &inbound.channel;
        let listener = Listener {
            site: self.site,
            operation: channel
                .partner_link
                .map(|link| (link, self.partner_link(link).owner, channel.operation.clone())),
            flag,
            kind: waiting.kind,
            starts: inbound.create_instance,
            has_conversation_id: inbound.has_conversation_id,
            sets,
            keys,
            way_on: Step { site: self.site, ..way_on.clone() },
            steps,
            faults: [Code::ConflictingReceive, Code::AmbiguousReceive]
                .map(|code| (self.fault_point(code), self.handling(code))),
        };
        self.listeners.push(listener);
    }

    /// Called once the whole instance is built, when each listener's rivals are known.
    pub(super) fn add_conflicts(&mut self) {
        let listeners = std::mem::take(&mut self.listeners);
        let mut by_operation: BTreeMap<_, Vec<&Listener>> = BTreeMap::new();
        for listener in listeners.iter().filter(|listener| listener.operation.is_some()) {
            by_operation.entry(&listener.operation).or_default().push(listener);
        }
        for group in by_operation.values() {
            for (one, other) in group.iter().flat_map(|one| group.iter().map(move |other| (one, other))) {
                // Before the instance exists only start activities wait, and an event handler is no rival to itself.
                let rivals = one.starts == other.starts && one.flag != other.flag;
                if rivals && self.program.are_concurrent(one.way_on.region, other.way_on.region) && !self.is_too_large()
                {
                    self.add_conflict(one, other);
                }
            }
        }
    }

    fn add_conflict(&mut self, listener: &Listener, rival: &Listener) {
        let conflicts = listener.sets == rival.sets;
        let (point, handling) = listener.faults[usize::from(!conflicts)];
        let problem = if conflicts {
            Problem::ConflictingReceive { rival: rival.site }
        } else {
            Problem::AmbiguousReceive { rival: rival.site }
        };
        let (site, from) = (listener.site, listener.way_on.from[0]);
        let excuse = (listener.has_conversation_id || rival.has_conversation_id)
            .then(|| "the engine may tell them apart by `conversationId`".to_owned());
        let is_excused = excuse.is_some();
        let check =
            self.program.add(Check { site, span: self.program[site].span, problem, handling, excuse, point: from });
        let step = Failure { point, check }.by(listener.way_on.clone().when(Test::yes(rival.flag)));
        if conflicts {
            self.add(step);
            for other in &mut self.program.steps[listener.steps.clone()] {
                if other.from == [from] && !is_excused {
                    other.tests.push(Test::unset(rival.flag));
                }
            }
            return;
        }
        let shared = listener.keys.iter().flat_map(|(name, key, _)| {
            rival.keys.iter().filter(move |(theirs, ..)| theirs == name).map(move |(_, other, _)| [*key, *other])
        });
        let shared: Vec<[Cell; 2]> = shared.collect();
        let meet = |surely| Test::all(shared.iter().map(|&keys| Test::KeysMeet { keys, surely }));
        let step = step.when(Test::all(listener.keys.iter().chain(&rival.keys).map(|(.., status)| Test::yes(*status))));
        self.add(step.clone().when(meet(false)).doubt(Doubt::Comparison));
        // Where one's keys include the other's, every message for the first matches both.
        if !shared.is_empty() && shared.len() == listener.keys.len().min(rival.keys.len()) {
            self.add(step.when(meet(true)));
        }
    }
}
