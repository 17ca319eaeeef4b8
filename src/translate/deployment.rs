//! The processes of one net: their mailboxes, and how many instances each gets.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mediation::Relay;
use super::member::{Member, Provider};
use super::precision::Bounds;
use super::survey::{Survey, all_inbounds, each_activity};
use super::wiring::{Route, routes};
use crate::bpel::{Activity, ActivityKind, Channel, Delivery, Inbound, PartnerLinkId, Process};
use crate::bpel::{Demand, Rule, Watched};
use crate::engine::Habit;
use crate::source::{QName, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MailboxId(pub usize);

/// Where the messages for one operation of one process wait.
pub struct Mailbox {
    pub provider: Provider,
    pub operation: String,
    /// The member of each `invoke` that sends here.
    pub senders: Vec<usize>,
    /// The member that was called, and so ought to send here, whether or not it ever does.
    pub expected_from: Option<usize>,
    /// The faults that its process replies with.
    pub faults: Vec<QName>,
    /// The faults that its process throws, if its engine passes them on to a caller.
    pub returned_faults: Option<Vec<QName>>,
    /// Its process answers what it takes from it.
    pub is_answered: bool,
    /// A start activity takes from it.
    pub starts: bool,
    /// Only an endpoint that is assigned while the processes run can lead here.
    is_dynamic: bool,
    /// Any activity takes from it.
    pub is_taken: bool,
    /// A `pick` or an event handler does, so that a message may well come when nothing waits for it.
    pub is_optional: bool,
    repeated: bool,
}

/// Who starts an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Starter {
    /// Once, on the operations that no member calls.
    Environment,
    /// Once, on any operation: only members that nobody starts call it.
    EnvironmentAlone,
    /// Any number of times, one after another.
    Members,
}

#[derive(Clone)]
pub struct Watch {
    pub name: String,
    pub demand: Demand<Watched>,
}

pub struct Deployment<'p> {
    pub processes: Vec<&'p Process>,
    pub surveys: Vec<Survey>,
    pub mailboxes: Vec<Mailbox>,
    /// The member of each instance.
    pub instances: Vec<(usize, Starter)>,
    pub bounds: Bounds,
    /// The rules that the net watches over.
    pub rules: Vec<Watch>,
    routes: FxHashMap<(usize, PartnerLinkId), Route>,
    mailbox_ids: FxHashMap<(usize, PartnerLinkId, String), MailboxId>,
}

impl<'p> Deployment<'p> {
    pub fn alone(process: &'p Process, bounds: Bounds) -> Self {
        Deployment { instances: vec![(0, Starter::Environment)], ..Deployment::unwired(vec![process], bounds) }
    }

    pub fn of(members: &[Member<'p>], bounds: Bounds) -> Self {
        Deployment::of_group(members, &(0..members.len()).collect::<Vec<_>>(), bounds)
    }

    /// The members with these indices, wired as they are among all the members.
    pub fn of_group(members: &[Member<'p>], group: &[usize], bounds: Bounds) -> Self {
        let processes: Vec<&Process> = group.iter().map(|&index| members[index].process).collect();
        let mut deployment = Deployment::unwired(processes.clone(), bounds);
        let renumber = |member: usize| group.iter().position(|&index| index == member);
        let within = |provider: Provider| Some(Provider { member: renumber(provider.member)?, ..provider });
        for route in routes(members) {
            let Some(member) = renumber(route.member) else { continue };
            let (chosen, candidates) =
                (route.chosen.and_then(within), route.candidates.into_iter().filter_map(within).collect());
            let relays = route
                .relays
                .into_iter()
                .filter_map(|relay| Some(Relay { provider: within(relay.provider)?, ..relay }))
                .collect();
            deployment.routes.insert((member, route.link), Route { member, chosen, candidates, relays, ..route });
        }
        for (member, process) in processes.iter().enumerate() {
            deployment.open_mailboxes(member, &process.root.body, false);
            let handlers = process.root.nested().into_iter().skip(1);
            handlers.for_each(|handler| deployment.open_mailboxes(member, handler, true));
        }
        (0..group.len()).for_each(|member| deployment.describe_mailboxes(member));
        deployment.choose_instances();
        deployment
    }

    fn unwired(processes: Vec<&'p Process>, bounds: Bounds) -> Self {
        Deployment {
            surveys: processes.iter().map(|process| Survey::of(process)).collect(),
            processes,
            mailboxes: Vec::new(),
            instances: Vec::new(),
            bounds,
            rules: Vec::new(),
            routes: FxHashMap::default(),
            mailbox_ids: FxHashMap::default(),
        }
    }

    /// Adds a rule, if all its activities are here.
    pub fn watch(&mut self, rule: &Rule) -> bool {
        let watch = rule.resolve(&self.processes).map(|demand| Watch { name: rule.name.clone(), demand });
        watch.map(|watch| self.rules.push(watch)).is_some()
    }

    pub fn is_composed(&self) -> bool {
        !self.mailboxes.is_empty()
    }

    /// Who serves the partner link until an endpoint is assigned to it.
    pub fn provider(&self, member: usize, link: PartnerLinkId) -> Option<Provider> {
        self.routes.get(&(member, link))?.chosen
    }

    /// All that an endpoint assigned to the partner link could name.
    pub fn assignable_providers(&self, member: usize, link: PartnerLinkId) -> Vec<Provider> {
        let answers = self.answers_callers(member, link);
        let assigned = answers || self.surveys[member].endpoint_copies.contains_key(&link);
        let route = self.routes.get(&(member, link)).filter(|_| assigned);
        let mut providers = route.map(|route| route.candidates.clone()).unwrap_or_default();
        providers.dedup_by_key(|provider| provider.member);
        providers.retain(|provider| answers || self.is_endpoint_passed(provider.member));
        providers
    }

    /// Whether a message on the partner link points it at the process that sent it.
    pub fn answers_callers(&self, member: usize, link: PartnerLinkId) -> bool {
        self.routes.get(&(member, link)).is_some_and(|route| route.answers_callers)
    }

    fn is_endpoint_passed(&self, member: usize) -> bool {
        self.surveys.iter().enumerate().any(|(reader, survey)| {
            let owner =
                |&(link, of_partner)| if of_partner { Some(self.provider(reader, link)?.member) } else { Some(reader) };
            survey.endpoints_read.iter().any(|read| owner(read) == Some(member))
        })
    }

    fn providers(&self, member: usize, channel: &Channel) -> Vec<Provider> {
        let Some(link) = channel.partner_link else { return Vec::new() };
        self.provider(member, link).into_iter().chain(self.assignable_providers(member, link)).collect()
    }

    /// The mailboxes that an `invoke` may send its own message to.
    pub fn destinations(&self, member: usize, channel: &Channel) -> Vec<MailboxId> {
        let providers = self.providers(member, channel).into_iter();
        let unchanged = self.relays(member, channel).filter(|relay| !relay.transforms);
        let relayed = unchanged.filter_map(|relay| self.mailbox_at(relay.provider, &relay.operation));
        providers.filter_map(|provider| self.mailbox_at(provider, &channel.operation)).chain(relayed).collect()
    }

    /// Where a Mediator passes the channel's calls on to.
    pub fn relays<'d>(&'d self, member: usize, channel: &'d Channel) -> impl Iterator<Item = &'d Relay> {
        let route = channel.partner_link.and_then(|link| self.routes.get(&(member, link)));
        route.into_iter().flat_map(|route| &route.relays).filter(|relay| relay.called == channel.operation)
    }

    /// Whether a one-way call goes only to members, whose faults do not come back to the sender.
    pub fn keeps_faults_from_sender(&self, member: usize, channel: &Channel) -> bool {
        let is_decoupled = |mailbox: &MailboxId| {
            let delivery = self.processes[self.mailboxes[mailbox.0].provider.member].deployment.one_way_delivery;
            delivery.is_none_or(|delivery| delivery.value != Delivery::Synchronous)
        };
        let destinations = self.destinations(member, channel);
        !destinations.is_empty() && destinations.iter().all(is_decoupled)
    }

    pub fn mailbox_at(&self, provider: Provider, operation: &str) -> Option<MailboxId> {
        if !self.is_composed() {
            return None;
        }
        self.mailbox_ids.get(&self.mailbox_key(provider, operation)).copied()
    }

    /// The mailbox that a member's own activity takes from or answers to.
    pub fn mailbox_of(&self, member: usize, channel: &Channel) -> Option<MailboxId> {
        self.mailbox_at(Provider { member, link: channel.partner_link? }, &channel.operation)
    }

    /// The start tags of a member's activities whose partner is another member.
    pub fn wired_activities(&self, member: usize) -> Vec<Span> {
        let process = self.processes[member];
        let is_served = |mailbox: MailboxId| !self.is_unaddressed(mailbox);
        let inbounds = all_inbounds(process)
            .into_iter()
            .filter(|inbound| self.mailbox_of(member, &inbound.channel).is_some_and(is_served));
        let mut spans: Vec<Span> = inbounds.map(|inbound| inbound.span).collect();
        each_activity(&process.root, &mut |activity| {
            if matches!(&activity.kind, ActivityKind::Invoke(invoke) if !self.destinations(member, &invoke.channel).is_empty())
            {
                spans.push(activity.span);
            }
        });
        spans
    }

    /// Whether no member is wired to the mailbox, and none in its process's conversation could be given its endpoint.
    pub fn is_unaddressed(&self, mailbox: MailboxId) -> bool {
        let Mailbox { provider, senders, is_dynamic, expected_from, .. } = &self.mailboxes[mailbox.0];
        *is_dynamic
            && expected_from.is_none()
            && senders.iter().all(|&sender| !self.are_related(sender, provider.member))
    }

    /// Partner links that offer one port type share their mailboxes, since a caller cannot tell them apart.
    fn mailbox_key(&self, provider: Provider, operation: &str) -> (usize, PartnerLinkId, String) {
        let links = &self.processes[provider.member].partner_links;
        let port_type = |link: usize| links[link].my_role.as_ref()?.port_type.as_ref();
        let own = provider.link.0;
        let first = (0..own).find(|&other| port_type(own).is_some() && port_type(other) == port_type(own));
        (provider.member, PartnerLinkId(first.unwrap_or(own)), operation.to_owned())
    }

    fn open_mailbox(&mut self, provider: Provider, operation: &str) -> &mut Mailbox {
        let key = self.mailbox_key(provider, operation);
        let id = *self.mailbox_ids.entry(key).or_insert(MailboxId(self.mailboxes.len()));
        if id.0 == self.mailboxes.len() {
            let (operation, senders, faults) = (operation.to_owned(), Vec::new(), Vec::new());
            self.mailboxes.push(Mailbox {
                provider,
                operation,
                senders,
                expected_from: None,
                faults,
                returned_faults: None,
                is_answered: false,
                starts: false,
                is_dynamic: true,
                is_taken: false,
                is_optional: false,
                repeated: false,
            });
        }
        &mut self.mailboxes[id.0]
    }

    fn open_mailboxes(&mut self, member: usize, activity: &Activity, repeated: bool) {
        if let ActivityKind::Invoke(invoke) = &activity.kind {
            for provider in self.providers(member, &invoke.channel) {
                let is_wired =
                    invoke.channel.partner_link.is_some_and(|link| self.provider(member, link) == Some(provider));
                let mailbox = self.open_mailbox(provider, &invoke.channel.operation);
                mailbox.is_dynamic &= !is_wired;
                mailbox.senders.push(member);
                mailbox.repeated |= repeated;
            }
            for relay in self.relays(member, &invoke.channel).cloned().collect::<Vec<_>>() {
                let mailbox = self.open_mailbox(relay.provider, &relay.operation);
                mailbox.is_dynamic = false;
                mailbox.senders.push(member);
                mailbox.repeated |= repeated;
            }
        }
        let repeats = match &activity.kind {
            ActivityKind::While { .. } | ActivityKind::RepeatUntil { .. } | ActivityKind::ForEach(_) => true,
            ActivityKind::Scope(scope) => !scope.events.is_empty() || !scope.alarms.is_empty(),
            _ => false,
        };
        activity.nested().into_iter().for_each(|child| self.open_mailboxes(member, child, repeated || repeats));
    }

    /// A callback is expected of the process that was called, even if that process never sends it.
    fn awaits_callback(&self, member: usize, inbound: &Inbound) -> Option<(Provider, usize)> {
        let link = inbound.channel.partner_link.filter(|_| !inbound.create_instance)?;
        let callee = self.provider(member, link)?;
        let was_called = self
            .mailboxes
            .iter()
            .any(|mailbox| mailbox.provider.member == callee.member && mailbox.senders.contains(&member));
        let calls_back = self.provider(callee.member, callee.link).is_some_and(|back| back.member == member);
        (was_called && calls_back).then_some((Provider { member, link }, callee.member))
    }

    fn describe_mailboxes(&mut self, member: usize) {
        let process = self.processes[member];
        let receives = process
            .root
            .all_activities()
            .into_iter()
            .filter(|activity| matches!(activity.kind, ActivityKind::Receive(_)));
        let receives: FxHashSet<Span> = receives.flat_map(Activity::awaited).map(|inbound| inbound.span).collect();
        for inbound in all_inbounds(process) {
            if let Some((provider, callee)) = self.awaits_callback(member, inbound) {
                self.open_mailbox(provider, &inbound.channel.operation).expected_from = Some(callee);
            }
            if let Some(mailbox) = self.mailbox_of(member, &inbound.channel) {
                self.mailboxes[mailbox.0].starts |= inbound.create_instance;
                self.mailboxes[mailbox.0].is_taken = true;
                self.mailboxes[mailbox.0].is_answered |= self.surveys[member].needs_reply(&inbound.channel);
                self.mailboxes[mailbox.0].returned_faults =
                    process.profile().has(Habit::ReturnsFaults).then(|| self.surveys[member].thrown.clone());
                self.mailboxes[mailbox.0].is_optional |= !receives.contains(&inbound.span);
            }
        }
        each_activity(&process.root, &mut |activity| {
            if let ActivityKind::Reply(reply) = &activity.kind
                && let (Some(mailbox), Some(fault)) = (self.mailbox_of(member, &reply.channel), &reply.fault)
                && !self.mailboxes[mailbox.0].faults.contains(fault)
            {
                self.mailboxes[mailbox.0].faults.push(fault.clone());
            }
        });
    }

    /// The member and all that it starts, directly or not.
    pub fn offspring(&self, member: usize) -> Vec<usize> {
        let mut found = vec![member];
        while let Some(mailbox) = self.mailboxes.iter().find(|mailbox| {
            mailbox.starts
                && !found.contains(&mailbox.provider.member)
                && mailbox.senders.iter().any(|sender| found.contains(sender))
        }) {
            found.push(mailbox.provider.member);
        }
        found
    }

    /// Whether one conversation that the environment starts can hold both members.
    pub fn are_related(&self, one: usize, other: usize) -> bool {
        let mut roots = self.instances.iter().filter(|(_, starter)| *starter != Starter::Members);
        roots.any(|&(root, _)| [one, other].iter().all(|member| self.offspring(root).contains(member)))
    }

    fn choose_instances(&mut self) {
        let members = 0..self.processes.len();
        for member in members.clone() {
            let starts: Vec<_> =
                all_inbounds(self.processes[member]).into_iter().filter(|i| i.create_instance).collect();
            if starts.is_empty() || starts.iter().any(|start| self.mailbox_of(member, &start.channel).is_none()) {
                self.instances.push((member, Starter::Environment));
            }
        }
        for member in members.clone() {
            if !self.instances.iter().any(|&(root, _)| self.offspring(root).contains(&member)) {
                self.instances.push((member, Starter::EnvironmentAlone));
            }
        }
        for member in members {
            let starting = self.mailboxes.iter().filter(|mailbox| mailbox.starts && mailbox.provider.member == member);
            let calls: usize = starting.map(|mailbox| mailbox.senders.len() + usize::from(mailbox.repeated)).sum();
            self.instances
                .extend(std::iter::repeat_n((member, Starter::Members), calls.min(self.bounds.process_instances)));
        }
    }
}
