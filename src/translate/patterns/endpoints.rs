//! Partner links: the port that `PortType` names for each, and how an assigned endpoint relinks it.

use super::defects::Breach;
use crate::bpel::{Channel, CopyOperation, PartnerLinkId, Source};
use crate::data::Formula;
use crate::engine::Defect;
use crate::net::LinkChange;
use crate::source::Span;
use crate::translate::builder::{Builder, Owner, PartnerLinkCells};
use crate::translate::member::Provider;
use crate::translate::program::*;

/// One of the places that calls on a partner link can go to.
pub struct Destination {
    /// What the link's `endpoint` cell then holds.
    pub endpoint: ValueId,
    pub port: PortId,
    pub provider: Option<Provider>,
}

impl Builder<'_> {
    pub(super) fn declare_partner_link(&mut self, link: PartnerLinkId, owner: Owner) -> PartnerLinkCells {
        let name = &self.input.process[link].name;
        let endpoint = self.program.cell(format!("{name}.endpoint"), CellKind::Plain);
        let invoked = self.program.cell(format!("{name}.invoked"), CellKind::Incidental);
        let cells = PartnerLinkCells { owner, endpoint, invoked };
        self.gathered.declared.partner_links.insert(link, cells);
        cells
    }

    pub(super) fn partner_link(&mut self, link: PartnerLinkId) -> PartnerLinkCells {
        self.gathered
            .declared
            .partner_links
            .get(&link)
            .copied()
            .unwrap_or_else(|| self.declare_partner_link(link, Owner::default()))
    }

    /// The name of the one process that sends on the channel, or else of its partner link.
    pub(super) fn partner_name(&self, channel: &Channel) -> String {
        let mailbox = self.input.deployment.mailbox_of(self.input.member, channel);
        match mailbox.map_or(&[][..], |mailbox| &self.input.deployment.mailboxes[mailbox.0].senders) {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => {
                self.input.deployment.processes[*first].name.clone()
            }
            _ => self.name_of(None, channel),
        }
    }

    /// The name of whoever a call goes to.
    pub(super) fn name_of(&self, provider: Option<Provider>, channel: &Channel) -> String {
        let process = provider.map(|provider| &self.input.deployment.processes[provider.member].name);
        let link = channel.partner_link.map(|link| &self.input.process[link].name);
        process.or(link).cloned().unwrap_or_else(|| "events".into())
    }

    /// The name of a channel's port type, or the nearest thing that the files give.
    fn port_name(&self, channel: &Channel) -> String {
        let link = channel.partner_link.map(|link| &self.input.process[link].name);
        channel.port_type.as_ref().map(|name| &name.local).or(link).cloned().unwrap_or_else(|| "events".into())
    }

    /// The port on which this process takes a channel's messages.
    pub(super) fn own_port(&mut self, channel: &Channel) -> PortId {
        match self.input.deployment.mailbox_of(self.input.member, channel) {
            Some(mailbox) => self.post.port_of(mailbox),
            None => self.post.port(self.program, self.port_name(channel), None),
        }
    }

    fn copies_to(&self, link: PartnerLinkId) -> &[Span] {
        self.input.survey.endpoint_copies.get(&link).map_or(&[], Vec::as_slice)
    }

    /// The deployed destination, then one for each copy to the link, then each member that an endpoint may name.
    fn link_destinations(&mut self, link: PartnerLinkId, deployed_name: String) -> Vec<Destination> {
        let (wired, copies) = (self.input.deployment.provider(self.input.member, link), self.copies_to(link).len());
        let assigned_name = format!("{deployed_name}@{}", self.input.process[link].name);
        let mut named = vec![(ValueId::YES, deployed_name, wired)];
        for index in 1..=copies {
            let name = if copies == 1 { assigned_name.clone() } else { format!("{assigned_name}.{index}") };
            named.push((self.program.values.word(&name), name, wired));
        }
        for provider in self.input.deployment.assignable_providers(self.input.member, link) {
            named.push((self.program.values.intern(Value::Endpoint(provider.member)), String::new(), Some(provider)));
        }
        let destination = |(endpoint, name, provider): (ValueId, String, Option<Provider>)| {
            let port = match provider {
                Some(provider) => self.post.provider_port(self.program, self.input.deployment, provider),
                None => self.post.port(self.program, name, None),
            };
            Destination { endpoint, port, provider }
        };
        named.into_iter().map(destination).collect()
    }

    fn role_name(&self, link: PartnerLinkId) -> Option<String> {
        Some(self.input.process[link].partner_role.as_ref()?.port_type.as_ref()?.local.clone())
    }

    /// The steps that start a call from `at`, one for each place that it can go to.
    pub(super) fn calls(&mut self, at: Point, channel: &Channel) -> Vec<(Step, Destination)> {
        let step = self.step(at, "send");
        let Some(link) = channel.partner_link else {
            let port = self.post.port(self.program, self.port_name(channel), None);
            return vec![(step, Destination { endpoint: ValueId::YES, port, provider: None })];
        };
        let PartnerLinkCells { endpoint, invoked, .. } = self.partner_link(link);
        self.gathered.certain.insert(invoked);
        let (step, fixed) = (
            step.set(invoked, ValueId::YES),
            self.copies_to(link).is_empty() && !self.input.deployment.answers_callers(self.input.member, link),
        );
        let name = if fixed {
            self.port_name(channel)
        } else {
            self.role_name(link).unwrap_or(self.input.process[link].name.clone())
        };
        let destinations = self.link_destinations(link, name);
        let unassigned = !Test::any(destinations[1..].iter().map(|other| Test::Is(endpoint, other.endpoint)));
        let call = |destination: Destination| match destination.endpoint {
            _ if fixed => (step.clone(), destination),
            ValueId::YES => (step.clone().when(unassigned.clone()).set(endpoint, ValueId::YES), destination),
            assigned => (step.clone().when(Test::Is(endpoint, assigned)), destination),
        };
        destinations.into_iter().map(call).collect()
    }

    /// A deployment may bind a role that the process does not want bound, so the run goes on as well as faults.
    pub(super) fn require_partner_role(&mut self, at: Point, link: PartnerLinkId) -> Point {
        let declared = &self.input.process[link];
        if declared.initialize_partner_role != Some(false) {
            return at;
        }
        let unassigned = Test::unset(self.partner_link(link).endpoint);
        let problem = Problem::UninitializedRole { partner_link: declared.name.clone(), declaration: declared.span };
        let unbound = self.step(at, "bind").when(unassigned).doubt(Doubt::Deployment);
        let bound = self.then(self.step(at, "bind"), "bound");
        self.defect(unbound, Breach::new(Defect::UnboundRole, problem), self.going_on(bound));
        bound
    }

    /// The address that a copy from a partner link gives, if it is a member's.
    pub(super) fn endpoint_value(&self, source: &Source) -> Option<Value> {
        match *source {
            Source::Endpoint { of_partner: false, .. } if self.input.deployment.is_composed() => {
                Some(Value::Endpoint(self.input.member))
            }
            Source::Endpoint { partner_link, .. } => {
                Some(Value::Endpoint(self.input.deployment.provider(self.input.member, partner_link)?.member))
            }
            _ => None,
        }
    }

    pub(super) fn assign_endpoint(&mut self, link: PartnerLinkId, copy: &CopyOperation, entry: Point, exit: Point) {
        let endpoint = self.partner_link(link).endpoint;
        let destinations =
            self.link_destinations(link, self.role_name(link).unwrap_or(self.input.process[link].name.clone()));
        let unlinked = self.then(self.step(entry, "unused").when(Test::unset(endpoint)), "unlinked");
        for old in &destinations {
            let step = self.step(entry, "unlink").to(unlinked).when(Test::Is(endpoint, old.endpoint));
            self.add(step.through(old.port, PortAction::Relink(LinkChange::Remove)));
        }
        let given = match &copy.from {
            Source::Selection(from) => Formula::of_selection(self.input.process, from)
                .as_location()
                .and_then(|from| self.slot(from.variable, &from.path))
                .map(Operand::Cell),
            other => self.endpoint_value(other).map(|value| self.program.values.intern(value).into()),
        };
        let names = |destination: &Destination| match given {
            Some(Operand::Cell(cell)) => Test::Is(cell, destination.endpoint),
            given if given == Some(destination.endpoint.into()) => Test::TRUE,
            _ => Test::FALSE,
        };
        let copies = self.copies_to(link);
        let own = &destinations[1 + copies.iter().position(|span| *span == copy.span).unwrap_or(0)];
        let members = &destinations[1 + copies.len()..];
        let event = self.tell(&format!("points `{}` at a new endpoint", self.input.process[link].name));
        for (new, test) in
            members.iter().map(|new| (new, names(new))).chain([(own, !Test::any(members.iter().map(names)))])
        {
            let step = self.step(unlinked, "relink").to(exit).when(test).set(endpoint, new.endpoint).told(event);
            self.add(step.through(new.port, PortAction::Relink(LinkChange::Add)));
        }
    }

    /// A message of the current activity, with no key to show.
    pub(super) fn token(&mut self, channel: &Channel) -> Token {
        let addressee = self.program.values.intern(Value::Site(self.site()));
        let values = &mut self.program.values;
        Token { operation: values.word(&channel.operation), addressee, key: values.word("anyKey").into() }
    }

    /// Completes `step` so that it sends a message, and gives the step with which the partner takes it.
    pub(super) fn hand_over(&mut self, step: Step, port: PortId, channel: &Channel) -> Step {
        let token = self.token(channel);
        let sent = self.then(step.through(port, PortAction::Put(token)), "sent");
        self.step(sent, "partnerTakes").through(port, PortAction::Collect(token))
    }
}
