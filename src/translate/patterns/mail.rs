//! Requests between composed processes. Each waits in a buffer, with the fields that its receiver cares about.

use super::correlation::{Comparison, Incoming, Message, SetUse};
use super::inbound::Arrival;
use crate::bpel::Channel;
use crate::bpel::Inbound;
use crate::finding::MessageKind;
use crate::translate::builder::{Builder, Envelope};
use crate::translate::deployment::MailboxId;
use crate::translate::precision::Bound;
use crate::translate::program::*;
use crate::value::Path;

impl Builder<'_> {
    pub(super) fn post_request(&mut self, step: Step, mailbox: MailboxId, message: &Message) {
        self.bound(Bound::Buffers(self.input.deployment.bounds.buffer_size));
        self.bound(Bound::ProcessInstances(self.input.deployment.bounds.process_instances));
        let sender = self.program.values.intern(Value::Site(self.site()));
        self.post_in(step, mailbox, &self.post.requests(mailbox), sender.into(), ValueId::NONE.into(), message);
    }

    /// A Mediator passes the message on to each process that it routes to. It then answers as a partner of its own.
    pub(super) fn relay(&mut self, mut at: Point, channel: &Channel, message: &Message) -> Point {
        let deployment = self.input.deployment;
        for relay in deployment.relays(self.input.member, channel) {
            let Some(mailbox) = deployment.mailbox_at(relay.provider, &relay.operation) else { continue };
            let (partner, operation) = (self.name_of(Some(relay.provider), channel), relay.operation.clone());
            let text = format!("sends `{operation}` to `{partner}` through the Mediator `{}`", relay.mediator);
            let event = self.tell_message(
                &text,
                Some(Passage { partner, outgoing: true, kind: MessageKind::OneWay, operation, sets: Vec::new() }),
            );
            let (doubt, next) = (relay.is_conditional.then_some(Doubt::Condition), self.point("relayed"));
            if relay.is_conditional {
                self.add(self.step(at, "filter").to(next).doubt(doubt));
            }
            let is_answered = deployment.mailboxes[mailbox.0].is_answered;
            let sent = if is_answered { self.point("waiting") } else { next };
            let unknown = Message::unknown();
            self.post_request(
                self.step(at, "relay").to(sent).doubt(doubt).told(event),
                mailbox,
                if relay.transforms { &unknown } else { message },
            );
            if is_answered {
                self.drop_response(sent, mailbox, next);
            }
            at = next;
        }
        at
    }

    /// Puts the message into the first envelope that is free.
    pub(super) fn post_in(
        &mut self,
        step: Step,
        mailbox: MailboxId,
        envelopes: &[Envelope],
        party: Operand,
        fault: Operand,
        message: &Message,
    ) {
        self.pause(step.from[0], Pause::Required, &[]);
        self.program[step.from[0]].wait = Some(Wait::Room);
        let span = self.span();
        let origin = self.program.values.origin(OriginKind::Computed, span, "the message".into());
        for (index, envelope) in envelopes.iter().enumerate() {
            let earlier_are_full = Test::all(envelopes[..index].iter().map(|earlier| Test::set(earlier.party)));
            let mut step = step.clone().when(earlier_are_full).when(Test::unset(envelope.party));
            for (path, cell) in &envelope.fields {
                let value = self.sent_field(message, path);
                step = step.set(*cell, value.unwrap_or_else(|| self.program.values.symbol(origin, path).into()));
            }
            let address = self.program.values.intern(Value::Endpoint(self.input.member));
            let step = step.set(envelope.party, party).set(envelope.address, address).set(envelope.fault, fault);
            self.add(step.through(self.post.port_of(mailbox), PortAction::Put(envelope.token)));
        }
    }

    /// Gives each field of the envelopes a cell of the current activity, in which it outlives its envelope.
    pub(super) fn unpack_into(&mut self, envelopes: &[Envelope], incoming: &mut Incoming) -> Vec<Cell> {
        let fields = envelopes[0]
            .fields
            .iter()
            .map(|(path, _)| (path.clone(), self.cell(&format!("message{path}"), CellKind::Plain)));
        let fields: Vec<_> = fields.collect();
        incoming.known.extend(fields.iter().map(|(path, cell)| (path.clone(), Operand::Cell(*cell))));
        fields.into_iter().map(|(_, cell)| cell).collect()
    }

    /// Makes `step` empty the envelope, with its fields going to `cells`.
    pub(super) fn open_envelope(&self, step: Step, mailbox: MailboxId, envelope: &Envelope, cells: &[Cell]) -> Step {
        let step = cells.iter().zip(&envelope.fields).fold(step, |step, (cell, (_, field))| step.set(*cell, *field));
        step.set_all(envelope.cells(), ValueId::NONE)
            .through(self.post.port_of(mailbox), PortAction::Take(envelope.token))
    }

    /// Gives the cell that will name a message's sender, and the steps that take one whose keys fit, to be added.
    pub(super) fn take_request(
        &mut self,
        ways: &[Step],
        inbound: &Inbound,
        mailbox: MailboxId,
        arrival: &mut Arrival,
        routing: &[SetUse],
    ) -> (Cell, Vec<Step>) {
        let (arrived, incoming, mut takes) = (arrival.point, &mut arrival.incoming, Vec::new());
        let answered_link =
            inbound.channel.partner_link.filter(|&link| self.input.deployment.answers_callers(self.input.member, link));
        let endpoint = answered_link.map(|link| self.partner_link(link).endpoint);
        let envelopes = self.post.requests(mailbox);
        let (cells, caller) = (self.unpack_into(&envelopes, incoming), self.cell("caller", CellKind::Plain));
        let instances =
            self.input.deployment.instances.iter().filter(|(member, _)| *member == self.input.member).count();
        let may_be_anothers = routing.is_empty() && instances > 1 && !self.input.deployment.mailboxes[mailbox.0].starts;
        for (index, envelope) in envelopes.iter().enumerate() {
            let (mut fits, mut clashes, mut guesses) = (Vec::new(), Vec::new(), Vec::new());
            for &(set, _) in routing {
                let (fields, status) = (self.key_fields(&incoming.message, set), self.status(set));
                let carried = |field: Option<Path>| {
                    Some(envelope.fields.iter().find(|(path, _)| Some(path) == field.as_ref())?.1.into())
                };
                let pairs: Vec<_> = fields
                    .into_iter()
                    .zip(self.keys(set))
                    .filter_map(|(field, key)| Some((carried(field)?, key)))
                    .collect();
                let Comparison { equal, different, unknown } = Comparison::of(&pairs);
                fits.push(Test::any([Test::unset(status), equal]));
                clashes.push(Test::all([Test::yes(status), different]));
                let taker = Taker { site: self.site(), set: self.set_cells(set).place, keys: pairs };
                self.program.buffers[mailbox.0 * envelopes.len() + index].takers.push(taker);
                guesses.push((self.set_cells(set).place, Test::all([Test::yes(status), unknown])));
            }
            for way in &self.creating(ways, inbound, mailbox.0 * envelopes.len() + index) {
                let take = Step { verb: "take", ..way.clone() }
                    .to(arrived)
                    .when(Test::set(envelope.party))
                    .set(caller, envelope.party);
                let take = self
                    .open_envelope(take, mailbox, envelope, &cells)
                    .mark(Mark::Delivers(mailbox.0 * envelopes.len() + index));
                let take = endpoint.into_iter().fold(take, |take, endpoint| take.set(endpoint, envelope.address));
                takes.push(take.clone().when(Test::All(fits.clone())).doubt(may_be_anothers.then_some(Doubt::Routing)));
                for (set, unknown) in &guesses {
                    let seen = self.hazard(take.from[0], Problem::UnsureKey { set: *set });
                    takes.push(
                        take.clone()
                            .when(unknown.clone())
                            .when(!Test::Any(clashes.clone()))
                            .doubt(Doubt::Comparison)
                            .mark(seen),
                    );
                }
            }
        }
        (caller, takes)
    }

    /// For a start activity, splits each way into one that creates the instance and one that finds it there.
    fn creating(&self, ways: &[Step], inbound: &Inbound, buffer: usize) -> Vec<Step> {
        let created = self.created();
        let split = |way: &Step| {
            let creates =
                way.clone().when(Test::unset(created)).set(created, ValueId::BEING_CREATED).mark(Mark::Creates(buffer));
            [creates]
                .into_iter()
                .chain((self.input.survey.start_activities > 1).then(|| way.clone().when(Test::yes(created))))
        };
        if inbound.create_instance { ways.iter().flat_map(split).collect() } else { ways.to_vec() }
    }
}
