//! `invoke` (section 10.3).

use super::correlation::{Incoming, Matching, SetUse};
use crate::bpel::{Initiate, Invoke, Pattern, Payload};
use crate::engine::Defect;
use crate::finding::MessageKind;
use crate::source::QName;
use crate::translate::builder::{Builder, Cause, Fault};
use crate::translate::program::*;
use crate::wsdl::DataType;

/// The sets of the request, and those of the response.
fn split_correlations(invoke: &Invoke, two_way: bool) -> (Vec<SetUse>, Vec<SetUse>) {
    let (mut request, mut response) = (Vec::new(), Vec::new());
    for used in &invoke.correlations {
        match used.pattern.filter(|_| two_way).unwrap_or(Pattern::Request) {
            Pattern::Request => request.push((used.set, used.initiate)),
            Pattern::Response => response.push((used.set, used.initiate)),
            Pattern::RequestResponse => {
                request.push((used.set, used.initiate));
                response.push((used.set, Initiate::No));
            }
        }
    }
    (request, response)
}

impl Builder<'_> {
    pub(super) fn invoke(&mut self, invoke: &Invoke, entry: Point, exit: Point) {
        let (channel, operation) = (&invoke.channel, invoke.channel.definition.as_deref());
        let expects_response = !matches!(invoke.output, Payload::None)
            || (operation.is_none() && invoke.correlations.iter().any(|used| used.pattern == Some(Pattern::Response)));
        let two_way = expects_response || operation.is_some_and(|operation| operation.output.is_some());
        let (request_sets, response_sets) = split_correlations(invoke, two_way);
        let at = channel.partner_link.map_or(entry, |link| self.require_partner_role(entry, link));
        let request = self.message(&invoke.input, operation.and_then(|operation| operation.input.as_ref()));
        let at = self.prepare_to_send(at, &request, Defect::UnsetRequest);
        let lacks_pattern = two_way && invoke.correlations.iter().any(|used| used.pattern.is_none());
        let matching = Matching::Compared(Carrier::Request, lacks_pattern.then_some(Uncertainty::NoPattern));
        let at = self.correlate_sent(at, &request, &request_sets, matching);

        let mut outcomes = Vec::new();
        for (step, destination) in self.calls(at, channel) {
            let kind = if two_way { MessageKind::Request } else { MessageKind::OneWay };
            let mut passage = self.passage(channel, true, kind, &request_sets);
            passage.partner = self.name_of(destination.provider, channel);
            let event =
                self.tell_message(&format!("sends `{}` to `{}`", channel.operation, passage.partner), Some(passage));
            let sent = if two_way { self.point("waiting") } else { exit };
            let mailbox = destination
                .provider
                .and_then(|provider| self.input.deployment.mailbox_at(provider, &channel.operation));
            match mailbox {
                Some(mailbox) => self.post_request(step.told(event).to(sent), mailbox, &request),
                None => {
                    let collect = self.hand_over(step.told(event), destination.port, channel);
                    self.add(collect.to(sent));
                }
            }
            let sent = if two_way { self.quiesce(sent) } else { sent };
            let response =
                Response { invoke, sets: &response_sets, partner: self.name_of(destination.provider, channel), exit };
            outcomes.push(self.perhaps(|this| match mailbox {
                _ if !two_way => {}
                Some(mailbox) => this.collect_response(sent, mailbox, &response),
                None => this.await_response(sent, destination.port, &response),
            }));
        }
        self.gathered.certain.keep_common(outcomes);
    }

    fn await_response(&mut self, at: Point, port: PortId, response: &Response) {
        self.pause(at, Pause::Optional, &[]);
        for (name, data) in self.partner_faults(response.invoke) {
            self.take_fault(self.step(at, "partnerFaults").doubt(Doubt::PartnerFault), response, name, data);
        }
        let token = self.token(&response.invoke.channel);
        let answered = self.then(self.step(at, "partnerAnswers").through(port, PortAction::Put(token)), "answered");
        let incoming = self.response_message(response.invoke);
        let taken = self.then(self.step(answered, "take").through(port, PortAction::Take(token)), "taken");
        self.accept_response(taken, incoming, response, Matching::Echoed);
    }

    pub(super) fn response_message(&mut self, invoke: &Invoke) -> Incoming {
        let declared = invoke.channel.definition.as_ref().and_then(|operation| operation.output.as_ref());
        self.incoming(&invoke.channel, &invoke.output, declared)
    }

    fn tell_response(&mut self, response: &Response, kind: MessageKind, what: &str) -> EventId {
        let sets = if kind == MessageKind::Fault { &[] } else { response.sets };
        let passage =
            Passage { partner: response.partner.clone(), ..self.passage(&response.invoke.channel, false, kind, sets) };
        self.tell_message(&format!("gets {what} from `{}`", response.partner), Some(passage))
    }

    pub(super) fn take_fault(&mut self, step: Step, response: &Response, name: Option<QName>, data: Option<DataType>) {
        let what = name.as_ref().map_or("a fault".into(), |name| format!("the fault `{}`", name.local));
        let event = self.tell_response(response, MessageKind::Fault, &what);
        self.raise_fault(step.told(event), Fault::new(name, data, Cause::Partner(self.site())));
    }

    pub(super) fn accept_response(
        &mut self,
        at: Point,
        mut incoming: Incoming,
        response: &Response,
        matching: Matching,
    ) {
        let event = self.tell_response(response, MessageKind::Response, "the response");
        let at =
            if response.sets.is_empty() { at } else { self.then(self.step(at, "respond").told(event), "responded") };
        let at = self.correlate_incoming(at, &mut incoming, response.sets, matching);
        let writes = [self.store(&incoming), self.fill_unknown(&response.invoke.also_writes)].concat();
        let step = self.step(at, "store").to(response.exit).writing(writes);
        self.add(if response.sets.is_empty() { step.told(event) } else { step });
    }
}

/// The second half of a call.
pub struct Response<'r> {
    pub invoke: &'r Invoke,
    pub sets: &'r [SetUse],
    partner: String,
    exit: Point,
}
