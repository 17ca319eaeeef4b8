//! Which of the given processes serves each partner link.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::mediation::{Relay, relays};
use super::member::{Member, Provider};
use super::survey::{all_inbounds, each_activity};
use crate::bpel::{ActivityKind, PartnerLink, PartnerLinkId, Process};

/// Where the calls on one partner link go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wire {
    pub from: String,
    pub partner_link: String,
    /// `None` is a well-behaved environment. Where callbacks go to whoever called, the names are joined by " or ".
    pub to: Option<String>,
    pub reason: String,
}

pub struct Route {
    pub member: usize,
    pub link: PartnerLinkId,
    pub chosen: Option<Provider>,
    /// All that an assigned endpoint could name.
    pub candidates: Vec<Provider>,
    /// Several candidates call on this link, and each is answered at its own endpoint.
    pub answers_callers: bool,
    /// Where a Mediator stands between, which is then taken for the partner.
    pub relays: Vec<Relay>,
    pub reason: String,
}

impl Route {
    pub fn describe(&self, members: &[Member]) -> Wire {
        let process = members[self.member].process;
        let providers = if self.answers_callers { &self.candidates[..] } else { self.chosen.as_slice() };
        let mut names: Vec<&str> = providers
            .iter()
            .chain(self.relays.iter().map(|relay| &relay.provider))
            .map(|provider| members[provider.member].process.name.as_str())
            .collect();
        names.dedup();
        Wire {
            from: process.name.clone(),
            partner_link: process[self.link].name.clone(),
            to: (!names.is_empty()).then(|| names.join(" or ")),
            reason: self.reason.clone(),
        }
    }
}

type Operations<'p> = FxHashMap<PartnerLinkId, BTreeSet<&'p str>>;

/// The operations that a process calls and offers on each partner link.
struct Usage<'p> {
    calls: Operations<'p>,
    offers: Operations<'p>,
    starts: BTreeSet<PartnerLinkId>,
}

impl<'p> Usage<'p> {
    fn of(process: &'p Process) -> Self {
        let mut usage = Usage { calls: Operations::default(), offers: Operations::default(), starts: BTreeSet::new() };
        each_activity(&process.root, &mut |activity| {
            if let ActivityKind::Invoke(invoke) = &activity.kind
                && let Some(link) = invoke.channel.partner_link
            {
                usage.calls.entry(link).or_default().insert(&invoke.channel.operation);
            }
        });
        for inbound in all_inbounds(process) {
            if let Some(link) = inbound.channel.partner_link {
                usage.offers.entry(link).or_default().insert(&inbound.channel.operation);
                usage.starts.extend(inbound.create_instance.then_some(link));
            }
        }
        usage
    }
}

/// A route for each partner link that has a partner role or is called.
pub fn routes(members: &[Member]) -> Vec<Route> {
    let usage: Vec<_> = members.iter().map(|member| Usage::of(member.process)).collect();
    let mut routes = Vec::new();
    for (member, Member { process, .. }) in members.iter().enumerate() {
        for (link, declared) in process.partner_links.iter().enumerate().map(|(id, link)| (PartnerLinkId(id), link)) {
            if declared.partner_role.is_some() || usage[member].calls.contains_key(&link) {
                let candidates = candidates(members, &usage, member, link);
                let (chosen, reason) = choose(members, member, declared, &candidates);
                routes.push(Route {
                    member,
                    link,
                    chosen,
                    candidates,
                    answers_callers: false,
                    relays: Vec::new(),
                    reason,
                });
            }
        }
    }
    pair_callbacks(members, &usage, &mut routes);
    let relays = relays(members);
    for route in &mut routes {
        let caller = Provider { member: route.member, link: route.link };
        route.relays.extend(relays.iter().filter(|relay| relay.caller == caller).cloned());
        let facts = members[route.member].process.deployment.links.get(&route.link);
        let own = facts.and_then(|facts| Some(&facts.mediation.as_ref()?.mediator));
        if let Some(mediator) = own.or(route.relays.first().map(|relay| &relay.mediator)) {
            route.reason = format!("through the Mediator `{mediator}`");
            (route.chosen, route.candidates, route.answers_callers) = (None, Vec::new(), false);
        }
    }
    routes
}

/// On the link that starts a process, its calls go back to whoever started it, and not to a client of somebody else.
fn pair_callbacks(members: &[Member], usage: &[Usage], routes: &mut [Route]) {
    let called = routes.iter().filter(|route| usage[route.member].calls.contains_key(&route.link));
    let partners: FxHashMap<(usize, PartnerLinkId), Option<usize>> =
        called.map(|route| ((route.member, route.link), route.chosen.map(|chosen| chosen.member))).collect();
    let partner_of = |provider: &Provider| partners.get(&(provider.member, provider.link)).copied();
    for route in routes.iter_mut().filter(|route| usage[route.member].starts.contains(&route.link)) {
        let Member { process, choices, .. } = &members[route.member];
        if choices.iter().any(|(link, _)| *link == process[route.link].name) {
            continue;
        }
        let is_caller =
            |other: &Provider| other.member != route.member && partner_of(other) == Some(Some(route.member));
        let callers: Vec<Provider> = route.candidates.iter().copied().filter(is_caller).collect();
        match route.chosen {
            Some(chosen)
                if partner_of(&chosen).is_some() && callers.iter().all(|caller| caller.member != chosen.member) =>
            {
                (route.chosen, route.reason) = (None, "the process that fits calls somebody else on that link".into());
            }
            None if !callers.is_empty() => {
                route.answers_callers = callers.iter().any(|caller| caller.member != callers[0].member);
                route.chosen = (!route.answers_callers).then_some(callers[0]);
                (route.candidates, route.reason) = (callers, "back to the process that calls on it".into());
            }
            _ => {}
        }
    }
}

fn candidates(members: &[Member], usage: &[Usage], caller: usize, link: PartnerLinkId) -> Vec<Provider> {
    let wanted = &members[caller].process[link];
    let calls = usage[caller].calls.get(&link);
    let mut found = Vec::new();
    for (member, Member { process, .. }) in members.iter().enumerate() {
        for (id, offered) in process.partner_links.iter().enumerate().map(|(id, link)| (PartnerLinkId(id), link)) {
            let offers = usage[member].offers.get(&id);
            let takes_a_call = calls.zip(offers).is_some_and(|(calls, offers)| !calls.is_disjoint(offers));
            if (member, id) != (caller, link) && roles_fit(wanted, offered).unwrap_or(takes_a_call) {
                found.push((Provider { member, link: id }, takes_a_call));
            }
        }
    }
    // Several processes may share a port type and each take some of its operations.
    if found.iter().any(|(provider, takes_a_call)| *takes_a_call && provider.member != caller) {
        found.retain(|(_, takes_a_call)| *takes_a_call);
    }
    found.into_iter().map(|(provider, _)| provider).collect()
}

/// `None` where the files do not say, and only the names of operations are left to go by.
fn roles_fit(wanted: &PartnerLink, offered: &PartnerLink) -> Option<bool> {
    let (Some(needed), Some(given)) = (&wanted.partner_role, &offered.my_role) else {
        return (wanted.partner_role.is_some() || offered.partner_role.is_some()).then_some(false);
    };
    match (&needed.port_type, &given.port_type) {
        (Some(needed), Some(given)) => Some(needed == given),
        _ => Some(wanted.link_type.as_ref()? == offered.link_type.as_ref()? && needed.name == given.name),
    }
}

fn choose(members: &[Member], caller: usize, link: &PartnerLink, all: &[Provider]) -> (Option<Provider>, String) {
    let name_of = |provider: &Provider| members[provider.member].process.name.as_str();
    if let Some((_, wish)) = members[caller].choices.iter().find(|(name, _)| *name == link.name) {
        return match all.iter().find(|provider| name_of(provider) == wish) {
            Some(provider) => (Some(*provider), "chosen in bpel2vpn.toml".into()),
            None => (None, format!("bpel2vpn.toml chooses `{wish}`, but no given process of that name fits the role")),
        };
    }
    let addresses = |member: usize, link: &str, provides: bool| -> Vec<&str> {
        let ends = members[member]
            .process
            .deployment
            .endpoints
            .iter()
            .filter(|end| end.provides == provides && end.partner_link == link);
        ends.map(|end| end.address.as_str()).collect()
    };
    let provided = |at: &Provider| addresses(at.member, &members[at.member].process[at.link].name, true);
    let called = addresses(caller, &link.name, false);
    let deployed: Vec<_> =
        all.iter().filter(|at| provided(at).iter().any(|address| called.contains(address))).collect();
    let fitting: Vec<_> = all.iter().filter(|provider| provider.member != caller).collect();
    let (mut options, reason) = if deployed.is_empty() {
        (fitting, "by port type and role")
    } else {
        (deployed, "by the deployment descriptor")
    };
    options.dedup_by_key(|provider| provider.member);
    match options[..] {
        [] => (None, "no given process serves it".into()),
        [only] => (Some(*only), reason.into()),
        [first, ref others @ ..] if others.iter().all(|other| name_of(other) == name_of(first)) => (
            None,
            format!("{} processes named `{}` could serve it: give only one of them", options.len(), name_of(first)),
        ),
        _ => {
            let names: Vec<_> = options.iter().map(|provider| format!("`{}`", name_of(provider))).collect();
            (None, format!("{} could each serve it: choose one in bpel2vpn.toml", names.join(" and ")))
        }
    }
}
