//! Which processes of a batch call which, from so little of each that its tree can be dropped.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bpel::{Destination, Exchange, Process};
use crate::source::QName;

/// What a process offers and asks for. A call back to its own client is neither.
#[derive(Debug, Default)]
pub struct Interface {
    name: String,
    offers: FxHashSet<Service>,
    needs: Vec<Need>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Service {
    /// As the deployment descriptors wire it.
    Address(String),
    Operation {
        port_type: QName,
        name: String,
    },
}

#[derive(Debug)]
struct Need {
    operation: String,
    addresses: Vec<Service>,
    by_type: Option<Service>,
    /// The process that `bpel2vpn.toml` names.
    chosen: Option<String>,
}

/// Between two processes, by their places in the batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub from: usize,
    pub to: usize,
    pub operations: BTreeSet<String>,
    /// Several processes fit, and `to` is only the nearest.
    pub is_guess: bool,
}

impl Interface {
    pub fn of(process: &Process, choices: &[(String, String)]) -> Interface {
        let activities = process.root.all_activities();
        let starts =
            activities.iter().flat_map(|activity| activity.awaited()).filter(|inbound| inbound.create_instance);
        let clients: FxHashSet<_> = starts.filter_map(|inbound| inbound.channel.partner_link).collect();
        let mut interface = Interface { name: process.name.clone(), ..Interface::default() };
        for Exchange { channel, is_invoke, .. } in process.exchanges().into_iter().filter(|found| !found.is_response) {
            let Some(link) = channel.partner_link else { continue };
            let (link_name, operation) = (&process[link].name, channel.operation.clone());
            let ends = process.deployment.endpoints.iter();
            let ends = ends.filter(|end| end.partner_link == *link_name && end.provides != is_invoke);
            let mut addresses: Vec<_> = ends.map(|end| Service::Address(end.address.clone())).collect();
            let by_type =
                channel.port_type.clone().map(|port_type| Service::Operation { port_type, name: operation.clone() });
            if !is_invoke {
                interface.offers.extend(addresses.into_iter().chain(by_type));
            } else if !clients.contains(&link) {
                let mediation = process.deployment.links.get(&link).and_then(|facts| facts.mediation.as_ref());
                let routes = mediation.iter().flat_map(|mediation| &mediation.routes);
                addresses.extend(routes.filter(|route| route.operation == operation).filter_map(|route| {
                    let Destination::Process { address, .. } = &route.destination else { return None };
                    Some(Service::Address(address.clone()))
                }));
                let chosen = choices.iter().find(|(name, _)| name == link_name).map(|(_, partner)| partner.clone());
                interface.needs.push(Need { operation, addresses, by_type, chosen });
            }
        }
        interface
    }
}

pub fn between(processes: &[(&str, &Interface)]) -> Vec<Call> {
    let path = |index: usize| Path::new(processes[index].0);
    let mut by_path: Vec<usize> = (0..processes.len()).collect();
    by_path.sort_by_key(|&index| path(index));
    let mut providers: FxHashMap<&Service, Vec<usize>> = FxHashMap::default();
    for index in by_path {
        processes[index].1.offers.iter().for_each(|offer| providers.entry(offer).or_default().push(index));
    }
    let serving = |service| providers.get(service).map_or(&[][..], Vec::as_slice);
    let mut calls: BTreeMap<(usize, usize), Call> = BTreeMap::new();
    for (from, need) in
        processes.iter().enumerate().flat_map(|(at, own)| own.1.needs.iter().map(move |need| (at, need)))
    {
        let typed = need.by_type.as_ref().map_or(&[][..], serving);
        let is_chosen = |chosen: &String, index: &usize| processes[*index].1.name == *chosen;
        let chosen: Vec<usize> =
            need.chosen.iter().flat_map(|name| typed.iter().copied().filter(move |at| is_chosen(name, at))).collect();
        let mut lists: Vec<&[usize]> = need.addresses.iter().map(serving).filter(|list| !list.is_empty()).collect();
        if need.chosen.is_some() {
            lists = vec![&chosen];
        } else if lists.is_empty() {
            lists.push(typed);
        }
        for fitting in lists {
            // Sorted by path, the nearest is next to where the caller would stand.
            let place = fitting.partition_point(|&other| path(other) < path(from));
            let around = fitting[place.saturating_sub(1)..].iter().take(3).copied().filter(|&other| other != from);
            let shared = |&other: &usize| path(other).iter().zip(path(from)).take_while(|(a, b)| a == b).count();
            let Some(to) = around.max_by_key(shared) else { continue };
            let others = fitting.len() - usize::from(fitting.get(place) == Some(&from));
            let call =
                calls.entry((from, to)).or_insert(Call { from, to, operations: BTreeSet::new(), is_guess: true });
            call.operations.insert(need.operation.clone());
            call.is_guess &= others > 1;
        }
    }
    calls.into_values().collect()
}
