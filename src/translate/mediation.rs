//! Calls that a Mediator passes on to other processes.

use super::member::{Member, Provider};
use crate::bpel::{Destination, MediatedRoute, PartnerLinkId};

/// One way on for the calls of one operation.
#[derive(Clone)]
pub struct Relay {
    /// The member and the partner link that call.
    pub caller: Provider,
    pub called: String,
    pub provider: Provider,
    pub operation: String,
    pub is_conditional: bool,
    pub transforms: bool,
    pub mediator: String,
}

pub fn relays(members: &[Member]) -> Vec<Relay> {
    let (mut relays, mut callbacks) = (Vec::new(), Vec::new());
    for (member, Member { process, .. }) in members.iter().enumerate() {
        for link in (0..process.partner_links.len()).map(PartnerLinkId) {
            let Some(mediation) = process.deployment.links.get(&link).and_then(|facts| facts.mediation.as_ref()) else {
                continue;
            };
            for route in &mediation.routes {
                let Some((provider, operation)) = destination(members, route) else { continue };
                let relay = Relay {
                    caller: Provider { member, link },
                    called: route.operation.clone(),
                    provider,
                    operation: operation.to_owned(),
                    is_conditional: route.is_conditional,
                    transforms: route.transforms,
                    mediator: mediation.mediator.clone(),
                };
                callbacks.extend(route.callbacks.iter().map(|callback| Relay {
                    caller: provider,
                    called: callback.sent.clone(),
                    provider: relay.caller,
                    operation: callback.delivered.clone(),
                    is_conditional: false,
                    ..relay.clone()
                }));
                relays.push(relay);
            }
        }
    }
    // A callback goes to whoever called, which is known only if one process does.
    for (index, back) in callbacks.iter().enumerate() {
        let is_same = |other: &&Relay| other.caller == back.caller && other.called == back.called;
        let is_first = !callbacks[..index].iter().any(|other| is_same(&other));
        if is_first && callbacks.iter().filter(is_same).all(|other| other.provider == back.provider) {
            relays.push(back.clone());
        }
    }
    relays
}

fn destination<'r>(members: &[Member], route: &'r MediatedRoute) -> Option<(Provider, &'r str)> {
    let Destination::Process { address, partner_link, operation } = &route.destination else { return None };
    let provides =
        |member: &Member| member.process.deployment.endpoints.iter().any(|end| end.provides && end.address == *address);
    let member = members.iter().position(provides)?;
    let link = members[member].process.partner_links.iter().position(|link| link.name == *partner_link)?;
    Some((Provider { member, link: PartnerLinkId(link) }, operation))
}
