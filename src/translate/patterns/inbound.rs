//! Taking a message, for `receive`, `onMessage` and `onEvent` alike (section 10.4).

use super::correlation::{Incoming, Matching, SetUse};
use super::defects::{Breach, Resumes};
use crate::bpel::{Dialect, Inbound, Initiate, SetId};
use crate::engine::{Defect, Habit};
use crate::finding::{Code, MessageKind};
use crate::translate::builder::{Builder, WaitKind};
use crate::translate::deployment::Starter;
use crate::translate::program::*;

/// A point at which one or more activities wait for messages.
#[derive(Clone)]
pub struct Waiting {
    pub point: Point,
    /// Set while they wait, where anything runs beside them.
    pub flag: Option<Cell>,
    /// Each way for a message to end the wait starts as one of these.
    pub ways_on: Vec<Step>,
    pub kind: WaitKind,
}

/// A message that has reached its activity.
pub struct Arrival {
    pub point: Point,
    pub incoming: Incoming,
    sets: Vec<SetUse>,
    caller: Operand,
}

impl Builder<'_> {
    pub(super) fn receive(&mut self, inbound: &Inbound, entry: Point, exit: Point) {
        let waiting = self.wait_for(&[inbound], entry, WaitKind::Endless);
        let arrival = self.arrive(inbound, &waiting, &[]);
        self.accept(inbound, arrival, exit);
    }

    pub(super) fn wait_for(&mut self, inbounds: &[&Inbound], entry: Point, kind: WaitKind) -> Waiting {
        let entry = if inbounds.iter().all(|inbound| inbound.create_instance) { entry } else { self.quiesce(entry) };
        let flag = self.is_in_parallel().then(|| self.cell("waits", CellKind::Plain));
        let point = flag.map_or(entry, |flag| self.then(self.step(entry, "enable").set(flag, ValueId::YES), "waiting"));
        let mailboxes: Vec<_> = inbounds
            .iter()
            .filter_map(|inbound| self.input.deployment.mailbox_of(self.input.member, &inbound.channel))
            .collect();
        let may_block = !mailboxes.is_empty() || self.input.starter == Starter::Members;
        self.pause(point, if may_block { Pause::Required } else { Pause::Optional }, flag.as_slice());
        let starts = inbounds.iter().any(|inbound| inbound.create_instance);
        self.program[point].wait = Some(Wait::Message { mailboxes, starts });
        Waiting { point, flag, ways_on: vec![self.step(point, "offer").set_all(flag, ValueId::NONE)], kind }
    }

    /// `fresh` are the sets that an event handler's own scope declares.
    fn set_uses(&self, inbound: &Inbound, fresh: &[SetId]) -> Vec<SetUse> {
        // 1.1 has no `join`: several start activities all say `yes`, and whichever comes first initiates.
        let joins = inbound.create_instance
            && self.input.survey.start_activities > 1
            && self.input.process.dialect != Dialect::V20;
        let initiate = |set, initiate| match initiate {
            Initiate::Join if fresh.contains(&set) => Initiate::Yes,
            Initiate::Yes if joins => Initiate::Join,
            other => other,
        };
        inbound.correlations.iter().map(|used| (used.set, initiate(used.set, used.initiate))).collect()
    }

    /// Everything up to the moment at which the activity has its message.
    pub(super) fn arrive(&mut self, inbound: &Inbound, waiting: &Waiting, fresh: &[SetId]) -> Arrival {
        let (channel, sets) = (&inbound.channel, self.set_uses(inbound, fresh));
        let declared = channel.definition.as_ref().and_then(|operation| operation.input.as_ref());
        let incoming = self.incoming(channel, &inbound.payload, declared);
        let mut arrival = Arrival { point: self.point("arrived"), incoming, sets, caller: ValueId::NONE.into() };
        let routing: Vec<SetUse> =
            arrival.sets.iter().copied().filter(|(_, initiate)| *initiate != Initiate::Yes).collect();
        let mut ways: Vec<Step> =
            waiting.ways_on.iter().map(|step| Step { site: self.site(), ..step.clone() }).collect();
        let mut resumes = false;
        for &(set, _) in routing.iter().filter(|(_, initiate)| *initiate == Initiate::No) {
            let (status, place) = (self.status(set), self.set_cells(set).place);
            if !self.gathered.certain.contains(status) {
                for way in &ways {
                    let early = (waiting.kind == WaitKind::Event).then_some(Doubt::EarlyEvent);
                    let breach = Breach::new(
                        Defect::UninitiatedRouting,
                        Problem::NotInitiated { set: place, on_enabling: false },
                    );
                    let unrouted = way.clone().when(Test::unset(status)).doubt(early);
                    resumes |= self.defect(unrouted, breach, self.going_on(arrival.point)) == Resumes::Maybe;
                }
            }
            ways = ways.into_iter().map(|way| way.when(Test::yes(status))).collect();
        }
        let first_way = self.program.steps.len();
        let mut takes = Vec::new();
        let mailbox = self.input.deployment.mailbox_of(self.input.member, channel);
        if let Some(mailbox) = mailbox {
            let caller;
            (caller, takes) = self.take_request(&ways, inbound, mailbox, &mut arrival, &routing);
            arrival.caller = caller.into();
        }
        if mailbox.is_none() || (inbound.create_instance && self.input.starter == Starter::EnvironmentAlone) {
            let called = inbound.create_instance && self.input.starter == Starter::Members;
            let ways: Vec<_> =
                ways.into_iter().map(|way| if called { way.when(Test::yes(self.created())) } else { way }).collect();
            takes.extend(self.partner_offers(inbound, &ways, &arrival, &routing));
            self.wrong_keys(inbound, waiting, &ways, &routing);
        }
        for take in takes {
            self.observe_routing(inbound, &take, &routing);
            self.add(take.mark(Mark::Wakes));
        }
        self.listen(inbound, waiting, &arrival.sets, first_way..self.program.steps.len());
        for (set, _) in routing.into_iter().filter(|(_, initiate)| *initiate == Initiate::No && !resumes) {
            let status = self.status(set);
            self.gathered.certain.insert(status);
        }
        arrival
    }

    /// A well-behaved partner offers a message with the conversation's key. Gives the offers, to be added.
    fn partner_offers(&mut self, inbound: &Inbound, ways: &[Step], arrival: &Arrival, routing: &[SetUse]) -> Vec<Step> {
        let (port, mut token, offered) =
            (self.own_port(&inbound.channel), self.token(&inbound.channel), self.point("offered"));
        let mut take = self.step(offered, "take").to(arrival.point);
        if let Some(&(set, _)) = routing.iter().find(|(_, initiate)| *initiate == Initiate::No) {
            token.key = self.keys(set).first().map_or(token.key, |&key| key.into());
            take = self.matching(take, set);
        }
        if let Operand::Cell(caller) = arrival.caller {
            take = take.set(caller, ValueId::NONE).writing(self.unknown_fields(&arrival.incoming));
        }
        self.add(take.through(port, PortAction::Take(token)));
        ways.iter().map(|way| way.clone().to(offered).through(port, PortAction::Put(token))).collect()
    }

    /// A partner offers a message with another key, which this instance never gets.
    fn wrong_keys(&mut self, inbound: &Inbound, waiting: &Waiting, ways: &[Step], routing: &[SetUse]) {
        let endless = waiting.kind == WaitKind::Endless && !self.input.survey.interruptible.contains(&inbound.span);
        let is_request = self.input.survey.needs_reply(&inbound.channel);
        let (port, token) = (self.own_port(&inbound.channel), self.token(&inbound.channel));
        let other = Token { key: self.program.values.word("otherKey").into(), ..token };
        for &(set, _) in routing {
            let Some(&key) = self.keys(set).first() else { continue };
            let (status, place, offered) = (self.status(set), self.set_cells(set).place, self.point("offeredOther"));
            for way in ways {
                let offer = Step { verb: "offerOther", writes: Vec::new(), marks: Vec::new(), ..way.clone() };
                self.add(
                    offer
                        .to(offered)
                        .when(Test::yes(status))
                        .doubt(Doubt::WrongKey)
                        .through(port, PortAction::Put(other)),
                );
            }
            let passage = self.passage(&inbound.channel, false, MessageKind::Undelivered, &[(set, Initiate::No)]);
            let text = format!(
                "is sent `{}` with another key than `{}` holds",
                inbound.channel.operation, self.input.process[set].name
            );
            let event = self.tell_message(&text, Some(passage));
            let seen = self.hazard(offered, Problem::Mismatch { set: place, endless, is_request });
            let refuse =
                self.step(offered, "mismatch").through(port, PortAction::Refuse(Token { key: key.into(), ..token }));
            let refuse = self.matching(refuse, set).told(event).mark(seen);
            if endless {
                self.halt(refuse, Ending::Fault { code: Code::CorrelationMismatch, fault: None });
            } else {
                self.add(refuse.to(waiting.point));
            }
        }
    }

    /// Adds copies of `take` that show when the message has no key to be routed by, or only a constant one.
    fn observe_routing(&mut self, inbound: &Inbound, take: &Step, routing: &[SetUse]) {
        let starts = self.input.survey.start_activities;
        if starts == 0 || (inbound.create_instance && starts == 1) || self.input.process.is_abstract {
            return;
        }
        let take = take.clone().mark(Mark::Wakes);
        let take = if inbound.create_instance { take.when(Test::yes(self.created())) } else { take };
        let at = take.from[0];
        let statuses: Vec<Cell> = routing.iter().map(|&(set, _)| self.status(set)).collect();
        if !routing.is_empty() {
            let keys: Vec<Cell> = routing.iter().flat_map(|&(set, _)| self.keys(set)).collect();
            let constant =
                Test::all(statuses.iter().copied().map(Test::yes).chain(keys.into_iter().map(Test::IsLiteral)));
            let sets = routing.iter().map(|&(set, _)| self.set_cells(set).place).collect();
            let seen = self.hazard(at, Problem::KeyCollision { sets, is_constant: true });
            self.add(take.clone().when(constant).mark(seen));
        }
        if routing.iter().any(|(_, initiate)| *initiate == Initiate::No) {
            return;
        }
        let take = take.when(Test::all(statuses.into_iter().map(Test::unset)));
        let invoked = match inbound.channel.partner_link.map(|link| self.partner_link(link).invoked) {
            Some(invoked) if self.gathered.certain.contains(invoked) => Test::TRUE,
            invoked => invoked.map_or(Test::FALSE, Test::yes),
        };
        let callbacks_are_normal = self.input.process.profile().has(Habit::RoutesCallbacks);
        for (callback, test) in [(false, !invoked.clone()), (true, invoked)] {
            if !(callback && callbacks_are_normal) {
                let seen = self.hazard(at, Problem::Uncorrelated { callback });
                self.add(take.clone().when(test).mark(seen));
            }
        }
    }

    /// Initiates sets, opens the request and stores the message.
    pub(super) fn accept(&mut self, inbound: &Inbound, arrival: Arrival, exit: Point) {
        let Arrival { point, mut incoming, sets, caller } = arrival;
        let kind =
            if self.input.survey.needs_reply(&inbound.channel) { MessageKind::Request } else { MessageKind::OneWay };
        let passage = self.passage(&inbound.channel, false, kind, &sets);
        let event = self
            .tell_message(&format!("takes `{}` from `{}`", inbound.channel.operation, passage.partner), Some(passage));
        let initiates = sets.iter().any(|(_, initiate)| *initiate != Initiate::No);
        let at = if initiates { self.then(self.step(point, "receive").told(event), "received") } else { point };
        let has_route = inbound.create_instance || sets.iter().any(|(_, initiate)| *initiate != Initiate::Yes);
        let at = self.correlate_incoming(
            at,
            &mut incoming,
            &sets,
            if has_route { Matching::Routed } else { Matching::Unrouted },
        );
        let site = self.site();
        self.gathered.start_sites.extend(inbound.create_instance.then_some(site));
        let step = Step { event: (!initiates).then_some(event), ..self.step(at, "store") };
        let step = self.open_request(step, inbound, caller);
        let writes = [self.store(&incoming), self.fill_unknown(&inbound.also_writes)].concat();
        self.add(step.to(exit).writing(writes).set_all(inbound.create_instance.then(|| self.created()), ValueId::YES));
    }
}
