//! Message activities, correlation and open requests (9, 10.3, 10.4).

use std::collections::BTreeSet;
use std::rc::Rc;

use super::clock::Due;
use super::data::only_node;
use super::moves::{MOST_INSTANCES, Run, Symptom};
use super::world::*;
use super::xml::{Element, Text};
use super::xpath::{Context, Node};
use crate::bpel::*;
use crate::finding::Code;
use crate::wsdl::{AliasQuery, DataType, Kind};

/// More letters than this in the post are not followed.
const MOST_LETTERS: usize = 5;

/// An enabled `receive`, `onMessage` or `onEvent`: a task, and which of the messages that it waits for.
#[derive(Clone, Debug, PartialEq)]
pub struct Listener {
    pub at: Vec<usize>,
    pub index: usize,
}

impl<'p> Task<'p> {
    pub fn awaited(&self) -> Vec<&'p Inbound> {
        match &self.state {
            State::Waiting(_) => self.activity().awaited(),
            State::Scope(frame) if matches!(frame.stage, Stage::Running(_)) => {
                frame.scope.0.events.iter().map(|event| &event.message).collect()
            }
            _ => Vec::new(),
        }
    }
}

pub fn variable_of(payload: &Payload) -> VariableId {
    let Payload::Variable(variable) = payload else { unimplemented!("{payload:?}") };
    *variable
}

pub fn is_two_way(channel: &Channel) -> bool {
    channel.definition.as_ref().unwrap().output.is_some()
}

fn conversation(channel: &Channel, exchange: Option<ExchangeId>) -> Conversation {
    Conversation { link: channel.partner_link.unwrap(), operation: channel.operation[..].into(), exchange }
}

impl<'p> Run<'_, 'p> {
    pub fn listeners(&self) -> Vec<Listener> {
        let of_task = |(at, task): (Vec<usize>, &Task)| {
            (0..task.awaited().len()).map(move |index| Listener { at: at.clone(), index })
        };
        self.world.tasks().into_iter().flat_map(of_task).collect()
    }

    pub fn inbound(&self, listener: &Listener) -> &'p Inbound {
        self.world[&listener.at].awaited()[listener.index]
    }

    /// Whether both wait in one instance for one operation.
    pub fn are_rivals(&self, one: &Listener, other: &Listener) -> bool {
        let [mine, theirs] = [one, other].map(|listener| &self.inbound(listener).channel);
        one.at[0] == other.at[0] && mine.partner_link == theirs.partner_link && mine.operation == theirs.operation
    }

    fn set_home<'a>(&self, at: &'a Address, set: SetId) -> &'a Address {
        self.world.scope_around(at, |frame| frame.scope.correlation_sets.contains(&set)).unwrap()
    }

    pub fn key(&self, at: &Address, set: SetId) -> Option<&Text> {
        self.world.frame(self.set_home(at, set)).sets.get(&set)
    }

    /// Every set has one property, and every message is of one type.
    fn key_in(&self, at: &Address, set: SetId, message: &Rc<Element>) -> Result<Text, Code> {
        let process = self.process(at);
        let subject = DataType::Message(process.definitions.names(Kind::Message).next().unwrap().clone());
        let alias = process.definitions.alias(&process[set].properties[0], &subject).unwrap();
        let AliasQuery::XPath { syntax, .. } = &alias.query else { unimplemented!("{alias:?}") };
        let root = Node { element: message.clone(), route: Vec::new() };
        let context = Context { variable: &|_| unreachable!("an alias has no variables"), node: Some(&root) };
        Ok(only_node(context.evaluate(syntax)?)?.element.string_value().into())
    }

    /// Whether it routes by a set that is not initiated. The standard leaves open at which moment that is noticed.
    pub fn lacks_key(&self, listener: &Listener) -> bool {
        let mut used = self.inbound(listener).correlations.iter();
        used.any(|used| used.initiate == Initiate::No && self.key(&listener.at, used.set).is_none())
    }

    pub fn matches(&self, listener: &Listener, message: &Rc<Element>) -> bool {
        let mut used = self.inbound(listener).correlations.iter().filter(|used| used.initiate != Initiate::Yes);
        used.all(|used| {
            let key = self.key(&listener.at, used.set);
            key.is_none() || key == self.key_in(&listener.at, used.set, message).ok().as_ref()
        })
    }

    /// Initiates and checks sets by a message, or by none where its variable is unset (9.2).
    fn correlate(&mut self, at: &Address, uses: &[&Correlation], message: Option<&Rc<Element>>) -> Vec<Code> {
        let mut flaws = Vec::new();
        for used in uses {
            let (held, carried) = (self.key(at, used.set), message.map(|message| self.key_in(at, used.set, message)));
            flaws.extend(carried.clone().and_then(Result::err));
            match (used.initiate, held, carried) {
                (Initiate::Yes, Some(_), _) | (Initiate::No, None, _) => flaws.push(Code::CorrelationViolation),
                (_, Some(held), Some(Ok(carried))) if *held != carried => flaws.push(Code::CorrelationViolation),
                (_, None, Some(Ok(carried))) => {
                    let home = self.set_home(at, used.set);
                    self.world.frame_mut(home).sets.insert(used.set, carried);
                }
                _ => {}
            }
        }
        flaws
    }

    /// The scope that keeps the open requests of a message exchange.
    fn exchange_home<'a>(&self, at: &'a Address, exchange: Option<ExchangeId>) -> &'a Address {
        let declares = |frame: &Frame| match exchange {
            Some(exchange) => frame.scope.message_exchanges.contains(&exchange),
            None => frame.has_default_exchange,
        };
        self.world.scope_around(at, declares).unwrap()
    }

    pub fn wait(&mut self, at: &Address, timers: Vec<Due>) {
        self.world[at].state = State::Waiting(timers);
        self.listen(at);
    }

    /// Whether two rivals use the same instances of the same sets.
    fn conflict(&self, one: &Listener, other: &Listener) -> bool {
        let sets = |listener: &Listener| -> BTreeSet<_> {
            let used = self.inbound(listener).correlations.iter();
            used.map(|used| (used.set, self.set_home(&listener.at, used.set).to_vec())).collect()
        };
        one != other && self.are_rivals(one, other) && sets(one) == sets(other)
    }

    /// Records a conflict with what the task has just enabled. Its fault is raised when a message comes.
    pub fn listen(&mut self, at: &Address) {
        if self.world[at].awaited().is_empty() {
            return;
        }
        let listeners = self.listeners();
        let conflicts = |other: &&Listener| listeners.iter().any(|own| own.at == at && self.conflict(own, other));
        let sites =
            listeners.iter().filter(conflicts).flat_map(|other| [self.world[at].site, self.world[&other.at].site]);
        let symptoms: Vec<_> = sites.map(|site| Symptom { site, code: Code::ConflictingReceive }).collect();
        self.log.defects.extend((!symptoms.is_empty()).then_some(symptoms));
    }

    pub fn start(&mut self, member: usize, message: &Rc<Element>, ticket: Option<Ticket>) {
        let (process, at) = (&self.setting.processes[member], [self.world.root.free_slot(0)]);
        self.world.has_started = true;
        let instances = self.world.root.children.0.iter().filter(|(_, instance)| instance.site.member == member);
        self.log.is_cut |= instances.count() >= MOST_INSTANCES;
        let site = Site { member, offset: process.root.span.start };
        self.log.reached.push(site);
        self.world.put(&at, Task::new(site, None, State::Ready));
        self.enter(&at, Frame { has_default_exchange: true, ..Frame::new(&process.root) });
        let start = self.world.tasks().into_iter().map(|(at, _)| at).rfind(|task| task[0] == at[0]).unwrap();
        self.work(&start);
        assert!(self.world[&start].awaited()[0].create_instance, "the start activity must be in no inner scope");
        self.arrive(&[Listener { at: start, index: 0 }], message, ticket);
        if self.world.get(&at).is_some() && self.world.frame(&at).stage == Stage::Starting {
            self.enable_events(&at);
        }
    }

    pub fn arrive(&mut self, takers: &[Listener], message: &Rc<Element>, ticket: Option<Ticket>) {
        let (inbound, Listener { at, index }) = (self.inbound(&takers[0]), &takers[0]);
        let taken_at = self.world[at].site;
        if takers.iter().any(|other| self.conflict(&takers[0], other)) {
            return self.raise(at, Fault::standard(Code::ConflictingReceive));
        }
        if takers.len() > 1 {
            let sites = takers.iter().map(|taker| self.world[&taker.at].site);
            self.log.defects.push(sites.map(|site| Symptom { site, code: Code::AmbiguousReceive }).collect());
            return self.raise(at, Fault::standard(Code::AmbiguousReceive));
        }
        let mut flaws = self.correlate(at, &inbound.correlations.iter().collect::<Vec<_>>(), Some(message));
        let event = self.world[at].frame().map(|frame| &frame.scope.0.events[*index]);
        let at = &event.map_or(at.clone(), |event| self.begin_event(at, event));
        if is_two_way(&inbound.channel) {
            let conversation = Some(conversation(&inbound.channel, inbound.exchange));
            let home = self.exchange_home(at, inbound.exchange);
            let requests = &mut self.world.frame_mut(home).requests;
            if requests.iter().any(|open| open.conversation == conversation) {
                flaws.push(Code::ConflictingRequest);
            } else if flaws.is_empty() {
                requests.push(Request { taken_at, conversation, ticket });
                requests.sort();
            }
        }
        if !flaws.is_empty() {
            self.log.defects.push(flaws.iter().map(|&code| Symptom { site: taken_at, code }).collect());
            return self.raise(at, Fault::standard(flaws[0]));
        }
        self.write(at, variable_of(&inbound.payload), message.clone());
        match &self.world[at].activity().kind {
            ActivityKind::Pick { messages, .. } => self.choose(at, Some(&messages[*index].1)),
            ActivityKind::Scope(_) => self.enter(at, self.world.frame(at).clone()),
            _ => self.finish(at),
        }
    }

    /// Makes the scope of an `onEvent`, to which its message and its request belong (12.7.1).
    fn begin_event(&mut self, at: &Address, event: &'p OnEvent) -> Vec<usize> {
        let scope = event.body.as_scope().unwrap();
        assert!(!scope.isolated);
        self.log.is_cut |= self.world[at].running_events() >= MOST_INSTANCES;
        let site = Site { offset: event.body.span.start, ..self.world[at].site };
        self.log.reached.push(site);
        self.log.executed.push(site);
        let (at, frame) = (child(at, self.world[at].free_slot(FIRST_EVENT)), Frame::new(scope));
        let state = State::Scope(Rc::new(Frame { has_default_exchange: true, ..frame }));
        self.world.put(&at, Task::new(site, Some(&event.body), state));
        at
    }

    /// The message in a variable, checked against its sets. Nothing changes where it has flaws.
    fn compose(&mut self, at: &Address, payload: &Payload, uses: &[&Correlation]) -> Result<Rc<Element>, Vec<Code>> {
        let (before, message) = (self.world.clone(), self.read(at, variable_of(payload)));
        let mut flaws = Vec::from_iter(message.clone().err());
        flaws.extend(self.correlate(at, uses, message.as_ref().ok()));
        message.ok().filter(|_| flaws.is_empty()).ok_or(flaws).inspect_err(|_| self.world = before)
    }

    pub fn reply(&mut self, at: &Address, reply: &Reply) {
        let (home, wanted) =
            (self.exchange_home(at, reply.exchange), Some(conversation(&reply.channel, reply.exchange)));
        let open = self.world.frame(home).requests.iter().position(|request| request.conversation == wanted);
        let (message, open) =
            match (self.compose(at, &reply.payload, &reply.correlations.iter().collect::<Vec<_>>()), open) {
                (Ok(message), Some(open)) => (message, open),
                (message, open) => {
                    let mut flaws = message.err().unwrap_or_default();
                    flaws.extend(open.is_none().then_some(Code::MissingRequest));
                    return self.fail(at, &flaws);
                }
            };
        let Request { ticket, taken_at, .. } = self.world.frame_mut(home).requests.remove(open);
        self.log.answered.push(taken_at);
        let is_caller = |task: &Task| matches!(task.state, State::Calling(Call::ToProcess(own)) if Some(own) == ticket);
        if let Some((caller, _)) = self.world.tasks().into_iter().find(|(_, task)| is_caller(task)) {
            self.world[&caller].state = State::Calling(Call::Answered(match &reply.fault {
                Some(fault) => Response::Fault { name: fault.local[..].into(), data: Some(message) },
                None => Response::Message(message),
            }));
        }
        self.finish(at);
    }

    fn compose_request(&mut self, at: &Address, invoke: &Invoke) -> Result<Rc<Element>, Vec<Code>> {
        let uses: Vec<_> = invoke.correlations.iter().filter(|used| used.pattern != Some(Pattern::Response)).collect();
        self.compose(at, &invoke.input, &uses)
    }

    pub fn invoke(&mut self, at: &Address, invoke: &Invoke) {
        let body = match self.compose_request(at, invoke) {
            Ok(body) => body,
            Err(flaws) => return self.fail(at, &flaws),
        };
        let (sender, mut call) = (self.world[at].site, Call::ToEnvironment);
        if let Some(to) = self.setting.partners.provider(&invoke.channel) {
            let ticket = is_two_way(&invoke.channel).then(|| self.free_ticket());
            call = ticket.map_or(call, Call::ToProcess);
            self.world.post.push(Letter { sender, to, operation: invoke.channel.operation[..].into(), body, ticket });
            self.world.post.sort();
            if self.world.post.len() > MOST_LETTERS {
                self.run_away();
            }
        }
        if is_two_way(&invoke.channel) { self.world[at].state = State::Calling(call) } else { self.finish(at) }
    }

    fn free_ticket(&self) -> Ticket {
        let mut taken: Vec<Ticket> = self.world.post.iter().filter_map(|letter| letter.ticket).collect();
        for (_, task) in self.world.tasks() {
            match &task.state {
                State::Calling(Call::ToProcess(ticket)) => taken.push(*ticket),
                State::Scope(frame) => taken.extend(frame.requests.iter().filter_map(|request| request.ticket)),
                _ => {}
            }
        }
        (0..).find(|ticket| !taken.contains(ticket)).unwrap()
    }

    pub fn respond(&mut self, at: &Address, response: &Response) {
        let ActivityKind::Invoke(invoke) = &self.world[at].activity().kind else { unreachable!("no invoke") };
        let message = match response {
            Response::Message(message) => message,
            Response::Fault { name, data } => {
                if self.world[at].state == State::Ready {
                    self.log.executed.push(self.world[at].site);
                    self.compose_request(at, invoke).unwrap();
                    // Between the processes of a composition, every message is taken to be delivered.
                    if self.setting.partners.provider(&invoke.channel).is_some() {
                        self.world.past = Past::Spoilt;
                    }
                }
                self.world.has_partner_failed |= !matches!(self.world[at].state, State::Calling(Call::Answered(_)));
                let kind = if data.is_some() { FaultKind::Declared } else { FaultKind::Undeclared };
                return self.raise(
                    at,
                    Fault { name: name.clone(), data: data.clone(), kind, sites: vec![self.world[at].site] },
                );
            }
        };
        // With `request-response` the request has initiated the set.
        let on_response = |used: &Correlation| match used.pattern {
            Some(Pattern::Response) => Some(Correlation { ..*used }),
            Some(Pattern::RequestResponse) => Some(Correlation { initiate: Initiate::No, ..*used }),
            Some(Pattern::Request) | None => None,
        };
        let uses: Vec<Correlation> = invoke.correlations.iter().filter_map(on_response).collect();
        match &self.correlate(at, &uses.iter().collect::<Vec<_>>(), Some(message))[..] {
            [] => {
                self.write(at, variable_of(&invoke.output), message.clone());
                self.finish(at);
            }
            flaws => self.fail(at, flaws),
        }
    }
}
