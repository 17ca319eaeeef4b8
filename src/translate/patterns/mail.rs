//! Messages between composed processes. Each waits in a buffer, with the fields that its receiver cares about.

use super::correlation::{Comparison, Incoming, Matching, Message, SetUse};
use super::inbound::Arrival;
use super::invoke::Response;
use crate::bpel::{Inbound, Reply};
use crate::source::QName;
use crate::translate::builder::{Builder, Envelope};
use crate::translate::builder::{Cause, Fault};
use crate::translate::deployment::{Deployment, MailboxId, Starter};
use crate::translate::precision::Bound;
use crate::translate::program::*;
use crate::value::Path;
use crate::wsdl::DataType;

/// An instance's `created` cell between taking its first message and initiating its sets.
const BEING_CREATED: ValueId = ValueId::NO;

/// Once all instances are built: a message starts an instance only if no running one holds its key (section 10.4).
pub fn prefer_running_instances(program: &mut Program, deployment: &Deployment) {
    for id in (0..program.steps.len()).map(StepId) {
        let Some(buffer) = program[id]
            .marks
            .iter()
            .find_map(|mark| if let Mark::Creates(buffer) = mark { Some(*buffer) } else { None })
        else {
            continue;
        };
        let own = program[program[id].site].instance;
        let mut tests = Vec::new();
        for other in (0..program.instances.len())
            .map(InstanceId)
            .filter(|&other| other != own && program[other].member == program[own].member)
        {
            // Instances are alike, so the first that is free will do.
            let comes_first = other < own && deployment.instances[other.0].1 == Starter::Members;
            tests.push(if comes_first {
                Test::yes(program[other].created)
            } else {
                !Test::Is(program[other].created, BEING_CREATED)
            });
            let takers = program.buffers[buffer].takers.iter().filter(|taker| program[taker.site].instance == other);
            tests.extend(takers.map(|taker| {
                !Test::all([
                    Test::yes(program[other].created),
                    Test::yes(program[taker.set].status),
                    Comparison::of(&taker.keys).equal,
                ])
            }));
        }
        program[id].tests.extend(tests);
    }
}

impl Builder<'_> {
    pub(super) fn post_request(&mut self, step: Step, mailbox: MailboxId, message: &Message) {
        self.bound(Bound::Buffers(self.input.deployment.bounds.buffer_size));
        self.bound(Bound::ProcessInstances(self.input.deployment.bounds.process_instances));
        let sender = self.program.values.intern(Value::Site(self.site()));
        self.post_in(step, mailbox, &self.post.requests(mailbox), sender.into(), ValueId::NONE, message);
    }

    pub(super) fn post_response(
        &mut self,
        step: Step,
        mailbox: MailboxId,
        caller: Cell,
        reply: &Reply,
        message: &Message,
    ) {
        let fault = reply.fault.as_ref().map_or(ValueId::NONE, |fault| self.fault_word(fault));
        self.post_in(step, mailbox, &self.post.responses(mailbox), caller.into(), fault, message);
    }

    fn fault_word(&mut self, fault: &QName) -> ValueId {
        self.program.values.word(&format!("fault.{}", fault.local))
    }

    /// Puts the message into the first envelope that is free.
    fn post_in(
        &mut self,
        step: Step,
        mailbox: MailboxId,
        envelopes: &[Envelope],
        party: Operand,
        fault: ValueId,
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
    fn unpack_into(&mut self, envelopes: &[Envelope], incoming: &mut Incoming) -> Vec<Cell> {
        let fields = envelopes[0]
            .fields
            .iter()
            .map(|(path, _)| (path.clone(), self.cell(&format!("message{path}"), CellKind::Plain)));
        let fields: Vec<_> = fields.collect();
        incoming.known.extend(fields.iter().map(|(path, cell)| (path.clone(), Operand::Cell(*cell))));
        fields.into_iter().map(|(_, cell)| cell).collect()
    }

    /// Makes `step` empty the envelope, with its fields going to `cells`.
    fn open_envelope(&self, step: Step, mailbox: MailboxId, envelope: &Envelope, cells: &[Cell]) -> Step {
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
                let take = self.open_envelope(take, mailbox, envelope, &cells).mark(Mark::Delivers(mailbox));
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
                way.clone().when(Test::unset(created)).set(created, BEING_CREATED).mark(Mark::Creates(buffer));
            [creates]
                .into_iter()
                .chain((self.input.survey.start_activities > 1).then(|| way.clone().when(Test::yes(created))))
        };
        if inbound.create_instance { ways.iter().flat_map(split).collect() } else { ways.to_vec() }
    }

    pub(super) fn collect_response(&mut self, at: Point, mailbox: MailboxId, response: &Response) {
        self.pause(at, Pause::Required, &[]);
        self.program[at].wait = Some(Wait::Response(mailbox));
        let (envelopes, me) = (self.post.responses(mailbox), self.program.values.intern(Value::Site(self.site())));
        let mut incoming = self.response_message(response.invoke);
        let (cells, taken) = (self.unpack_into(&envelopes, &mut incoming), self.point("taken"));
        for envelope in &envelopes {
            let take = self.step(at, "take").when(Test::Is(envelope.party, me));
            self.add(self.open_envelope(
                take.clone().to(taken).when(Test::unset(envelope.fault)),
                mailbox,
                envelope,
                &cells,
            ));
            for fault in &self.input.deployment.mailboxes[mailbox.0].faults {
                let is_this = Test::Is(envelope.fault, self.fault_word(fault));
                let mut declared = response.invoke.channel.definition.iter().flat_map(|operation| &operation.faults);
                let declared = declared.find(|declared| declared.name.local == fault.local);
                let data =
                    declared.and_then(|declared| declared.message.clone()).map_or(DataType::Unknown, DataType::Message);
                let name = declared.map_or(fault, |declared| &declared.name).clone();
                let step = self.open_envelope(take.clone().when(is_this), mailbox, envelope, &[]);
                self.take_fault(step, response, Fault::new(Some(name), Some(data), Cause::Partner(self.site())));
            }
        }
        self.accept_response(taken, incoming, response, Matching::Compared(Carrier::Response, None));
    }
}
