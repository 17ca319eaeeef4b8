//! Open requests and `reply` (section 10.4).

use rustc_hash::FxHashMap;

use super::Builder;
use super::correlation::Matching;
use super::defects::Breach;
use crate::bpel::{Channel, ExchangeId, Inbound, PartnerLinkId, Reply};
use crate::engine::Defect;
use crate::finding::MessageKind;
use crate::translate::program::*;
use crate::translate::survey::reply_message;

/// One copy of a scope. Those further in have higher numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Owner(usize);

#[derive(Clone, Copy)]
pub struct RequestId(usize);

/// One partner link, operation and message exchange.
pub struct Request {
    /// Names the activity that took the open request.
    pub open: Cell,
    /// Names the `invoke` that waits for the answer, if a composed process asked.
    pub caller: Cell,
    operation: String,
    takers: Vec<SiteId>,
    /// Its scope has ended, so it is open only if that scope's own fault left it so.
    is_orphan: bool,
    /// Why it may be opened or answered otherwise than the process shows.
    uncertainty: Option<Uncertainty>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    link: (PartnerLinkId, Owner),
    exchange: (Option<ExchangeId>, Owner),
    operation: String,
}

#[derive(Default)]
pub struct Requests {
    all: Vec<Request>,
    ids: FxHashMap<Key, RequestId>,
    /// For each owner, the requests that must be answered when it ends.
    owned: Vec<Vec<RequestId>>,
    around: Vec<Owner>,
}

impl std::ops::Index<RequestId> for Requests {
    type Output = Request;

    fn index(&self, id: RequestId) -> &Request {
        &self.all[id.0]
    }
}

impl Requests {
    pub fn open(&mut self) -> Owner {
        self.around.push(Owner(self.owned.len()));
        self.owned.push(Vec::new());
        Owner(self.owned.len() - 1)
    }

    /// A request that a fault leaves open falls to the scope around (section 12.2).
    pub fn close(&mut self, owner: Owner) {
        self.around.pop();
        if let Some(parent) = self.around.last() {
            let orphans = self.owned[owner.0].clone();
            orphans.iter().for_each(|id| self.all[id.0].is_orphan = true);
            self.owned[parent.0].extend(orphans);
        }
    }

    pub fn owned_by(&self, owner: Owner) -> &[RequestId] {
        &self.owned[owner.0]
    }
}

impl Builder<'_> {
    fn request(&mut self, channel: &Channel, exchange: Option<ExchangeId>) -> Option<RequestId> {
        let link = channel.partner_link?;
        let declared = exchange.and_then(|exchange| self.declared.exchanges.get(&exchange));
        let key = Key {
            exchange: (exchange, declared.copied().unwrap_or(self.declared.default_exchange)),
            link: (link, self.partner_link(link).owner),
            operation: channel.operation.clone(),
        };
        if let Some(&known) = self.requests.ids.get(&key) {
            return Some(known);
        }
        let name = format!("{}.{}", self.process[link].name, channel.operation);
        let [open, caller] =
            ["open", "caller"].map(|word| self.program.cell(format!("{name}.{word}"), CellKind::Plain));
        let id = RequestId(self.requests.all.len());
        let is_answered = self.survey.answered.contains(&(link, channel.operation.clone()));
        let is_at_odds = channel.definition.as_ref().is_some_and(|operation| {
            operation.output.is_some() != is_answered && self.process.definitions.is_doubtful(operation.span)
        });
        let uncertainty = if self.process[link].has_unseen_uses {
            Some(Uncertainty::UnseenUses)
        } else {
            is_at_odds.then_some(Uncertainty::DoubtfulOperation)
        };
        self.requests.all.push(Request {
            open,
            caller,
            operation: channel.operation.clone(),
            takers: Vec::new(),
            is_orphan: false,
            uncertainty,
        });
        self.requests.owned[key.link.1.max(key.exchange.1).0].push(id);
        self.requests.ids.insert(key, id);
        Some(id)
    }

    pub(super) fn needs_reply(&self, channel: &Channel) -> bool {
        match (&channel.definition, channel.partner_link) {
            (Some(operation), _) => operation.output.is_some(),
            (None, link) => link.is_some_and(|link| self.survey.answered.contains(&(link, channel.operation.clone()))),
        }
    }

    /// Makes `step` open the request, and adds the fault for when one is open already.
    pub(super) fn open_request(&mut self, step: Step, inbound: &Inbound, caller: Operand) -> Step {
        let request = self.needs_reply(&inbound.channel).then(|| self.request(&inbound.channel, inbound.exchange));
        let Some(Some(id)) = request else { return step };
        let Request { open, caller: caller_cell, uncertainty, .. } = self.requests[id];
        self.requests.all[id.0].takers.push(self.site);
        let taker = self.program.values.intern(Value::Site(self.site));
        if !(inbound.create_instance && self.survey.start_activities == 1) {
            let second = self.step(step.from[0], "take").when(Test::set(open)).doubt(Doubt::SecondRequest);
            let breach = Breach::new(Defect::ConflictingRequest, Problem::ConflictingRequest { request: open });
            self.defect(Step { event: step.event, ..second }, breach.unless(uncertainty), None);
        }
        step.when(Test::unset(open)).set(open, taker).set(caller_cell, caller).mark(Mark::Opens(open))
    }

    /// Checks, at the end of a scope, that each request has had its reply.
    pub(super) fn require_answers(&mut self, mut at: Point, requests: Vec<RequestId>) -> Point {
        for id in requests {
            let (open, end) = (self.requests[id].open, self.site);
            let role = if self.requests[id].is_orphan { Role::Incidental } else { Role::Plain };
            for taker in self.requests[id].takers.clone() {
                let still_open = Test::Is(open, self.program.values.intern(Value::Site(taker)));
                let step = self.step(at, "end").role(role).when(still_open).set(open, ValueId::NONE);
                let problem =
                    Problem::MissingReply { request: open, operation: self.requests[id].operation.clone(), end };
                let breach = Breach::new(Defect::MissingReply, problem).unless(self.requests[id].uncertainty);
                self.at_site(taker, |this| this.defect(step, breach, None));
            }
            at = self.then(self.step(at, "noneOpen").role(role).when(Test::unset(open)), "answered");
        }
        at
    }

    pub(super) fn reply(&mut self, reply: &Reply, entry: Point, exit: Point) {
        let message = self.message(&reply.payload, reply_message(reply));
        let at = self.prepare_to_send(entry, &message, Defect::UnsetReply);
        let correlations: Vec<_> = reply.correlations.iter().map(|used| (used.set, used.initiate)).collect();
        let at = self.correlate_sent(at, &message, &correlations, Matching::Compared(Carrier::Reply, None));
        let (kind, what) = match &reply.fault {
            Some(fault) => (MessageKind::Fault, format!("with the fault `{}`", fault.local)),
            None => (MessageKind::Response, String::new()),
        };
        let passage = self.passage(&reply.channel, true, kind, &correlations);
        let text = format!("answers `{}` {what}", reply.channel.operation);
        let event = self.tell_message(&text, Some(passage));
        let mut step = self.step(at, "send").told(event);
        if let Some(id) = self.request(&reply.channel, reply.exchange) {
            let Request { open, caller, uncertainty, .. } = self.requests[id];
            let problem = Problem::MissingRequest { request: open, operation: reply.channel.operation.clone() };
            let breach = Breach::new(Defect::MissingRequest, problem).unless(uncertainty);
            self.defect(self.step(at, "send").when(Test::unset(open)), breach, None);
            step = step.when(Test::set(open)).set(open, ValueId::NONE).mark(Mark::Answers(open));
            if let Some(mailbox) = self.deployment.mailbox_of(self.member, &reply.channel) {
                self.post_response(step.clone().to(exit).when(Test::set(caller)), mailbox, caller, reply, &message);
                step = step.when(Test::unset(caller));
            }
        }
        let port = self.own_port(&reply.channel);
        let collect = self.hand_over(step, port, &reply.channel);
        self.add(collect.to(exit));
    }
}
