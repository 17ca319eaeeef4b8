//! Responses and faults between composed processes.

use super::correlation::{Matching, Message};
use super::invoke::Response;
use crate::bpel::Reply;
use crate::finding::Code;
use crate::source::QName;
use crate::translate::builder::{Builder, Cause, Envelope, Fault, VariableCells};
use crate::translate::deployment::MailboxId;
use crate::translate::program::*;
use crate::wsdl::DataType;

impl Builder<'_> {
    pub(super) fn post_response(
        &mut self,
        step: Step,
        mailbox: MailboxId,
        caller: Cell,
        reply: &Reply,
        message: &Message,
    ) {
        let fault = reply.fault.as_ref().map_or(ValueId::NONE, |fault| self.fault_word(fault));
        self.post_in(step, mailbox, &self.post.responses(mailbox), caller.into(), fault.into(), message);
    }

    fn fault_word(&mut self, fault: &QName) -> ValueId {
        self.program.values.word(&format!("fault.{}", fault.local))
    }

    /// Stands for a fault that has ended an instance. A name is kept only if a `throw` gave it.
    pub(super) fn failure_word(&mut self, thrown: Option<&str>) -> ValueId {
        self.program.values.word(&thrown.map_or("failure".into(), |name| format!("failure.{name}")))
    }

    /// Sends the fault in `failure` to each composed caller that still waits.
    pub(super) fn return_fault(&mut self, mut at: Point, failure: Cell) -> Point {
        let callers: Vec<_> =
            self.gathered.requests.all().filter_map(|request| Some((request.mailbox?, request.caller))).collect();
        for (mailbox, caller) in callers {
            let next = self.then(self.step(at, "noCaller").when(Test::unset(caller)), "returned");
            let step = self.step(at, "returnFault").to(next).when(Test::set(caller)).set(caller, ValueId::NONE);
            self.post_in(
                step,
                mailbox,
                &self.post.responses(mailbox),
                caller.into(),
                failure.into(),
                &Message::unknown(),
            );
            at = next;
        }
        at
    }

    /// The start of a step that takes the current activity's response, for each envelope.
    fn await_envelopes(&mut self, at: Point, mailbox: MailboxId) -> Vec<(Step, Envelope)> {
        self.pause(at, Pause::Required, &[]);
        self.program[at].wait = Some(Wait::Response(mailbox));
        let own = self.program.values.intern(Value::Site(self.site()));
        let take = |envelope: Envelope| (self.step(at, "take").when(Test::Is(envelope.party, own)), envelope);
        self.post.responses(mailbox).into_iter().map(take).collect()
    }

    pub(super) fn drop_response(&mut self, at: Point, mailbox: MailboxId, exit: Point) {
        for (take, envelope) in self.await_envelopes(at, mailbox) {
            self.add(self.open_envelope(take.to(exit), mailbox, &envelope, &[]));
        }
    }

    pub(super) fn collect_response(&mut self, at: Point, mailbox: MailboxId, response: &Response) {
        let mut incoming = self.response_message(response.invoke);
        let envelopes = self.post.responses(mailbox);
        let (cells, taken) = (self.unpack_into(&envelopes, &mut incoming), self.point("taken"));
        let data = self.gathered.thrown_data.len();
        let paths = envelopes[0].fields.iter().map(|(path, _)| path.clone());
        self.gathered.thrown_data.push(VariableCells::of_fields(paths.zip(cells.iter().copied())));
        let faults = [self.replied_faults(mailbox, response, data), self.returned_faults(mailbox)].concat();
        for (take, envelope) in self.await_envelopes(at, mailbox) {
            let take = self.open_envelope(take, mailbox, &envelope, &cells);
            self.add(take.clone().to(taken).when(Test::unset(envelope.fault)));
            for Answered { word, fault, doubt } in &faults {
                self.take_fault(
                    take.clone().when(Test::Is(envelope.fault, *word)).doubt(*doubt),
                    response,
                    fault.clone(),
                );
            }
        }
        self.accept_response(taken, incoming, response, Matching::Compared(Carrier::Response, None));
    }

    /// `data` is the index of the cells that take the fault's fields.
    fn replied_faults(&mut self, mailbox: MailboxId, response: &Response, data: usize) -> Vec<Answered> {
        let faults = &self.input.deployment.mailboxes[mailbox.0].faults;
        let answered = |fault: &QName| {
            let mut declared = response.invoke.channel.definition.iter().flat_map(|operation| &operation.faults);
            let declared = declared.find(|declared| declared.name.local == fault.local);
            let message =
                declared.and_then(|declared| declared.message.clone()).map_or(DataType::Unknown, DataType::Message);
            let name = declared.map_or(fault, |declared| &declared.name).clone();
            let word = self.fault_word(fault);
            let fault =
                Fault { thrown_data: Some(data), ..Fault::new(Some(name), Some(message), Cause::Partner(self.site())) };
            Answered { word, fault, doubt: None }
        };
        faults.iter().map(answered).collect()
    }

    /// The callee has a finding for such a fault, so the caller gets no other if it does not catch it.
    fn returned_faults(&mut self, mailbox: MailboxId) -> Vec<Answered> {
        let Some(thrown) = &self.input.deployment.mailboxes[mailbox.0].returned_faults else { return Vec::new() };
        let (cause, unnamed) = (Cause::Engine(Code::UnhandledFault), self.failure_word(None));
        let mut faults = vec![Answered { word: unnamed, fault: Fault::new(None, None, cause), doubt: None }];
        for name in thrown {
            let fault = Fault::new(Some(name.clone()), Some(DataType::Unknown), cause);
            faults.push(Answered { word: self.failure_word(Some(&name.local)), fault, doubt: None });
        }
        for awaited in self.awaited_faults(&[], true).into_iter().filter(|awaited| !awaited.is_any()) {
            let fault = Fault::new(awaited.name, awaited.data, cause);
            faults.push(Answered { word: unnamed, fault, doubt: Some(Doubt::NamedFault) });
        }
        faults
    }
}

/// A fault as it lies in an envelope, and as the caller gets it.
#[derive(Clone)]
struct Answered {
    word: ValueId,
    fault: Fault,
    doubt: Option<Doubt>,
}
