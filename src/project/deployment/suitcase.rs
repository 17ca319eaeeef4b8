//! Oracle 10g's `bpel.xml`.

use std::path::Path;

use super::composite::TRANSACTIONS;
use super::entry::{Demands, Entry, Reading, properties, value_of};
use super::policies::{Policies, PolicyUser};
use crate::bpel::{Binding, Delivery, LinkFacts, Setting, Transaction};
use crate::project::own_wsdl::NamedWsdl;
use crate::source::Element;

const DEMANDS: Demands =
    Demands { for_calls: Some("`partnerLinkBinding`"), for_receives: None, spares_dynamic_links: false };

const DELIVERIES: &[(&str, Delivery)] =
    &[("on", Delivery::Persisted), ("off", Delivery::Cached), ("off.immediate", Delivery::Synchronous)];

pub fn read(reading: &mut Reading, suitcase: Element, path: &Path) -> Option<Entry> {
    let process = reading.among(&Vec::from_iter(suitcase.named("BPELProcess")), "src", path)?;
    let id = process.value("id").unwrap_or_default();
    let mut entry = Entry::new(process, path, DEMANDS);
    for settings in process.named("configurations") {
        for property in properties(settings, &["transaction"]) {
            entry.transaction = match value_of(property).as_str() {
                "participate" => Some(Setting { value: Transaction::Required, span: property.span() }),
                _ => reading.setting(property, TRANSACTIONS),
            };
        }
        for property in properties(settings, &["deliveryPersistPolicy"]) {
            entry.one_way_delivery = reading.setting(property, DELIVERIES);
        }
    }
    for start in reading.process.descendants().filter(|element| element.value("createInstance") == Some("yes")) {
        let inbounds = std::iter::once(start).chain(start.named("onMessage"));
        for link in inbounds.filter_map(|inbound| inbound.value("partnerLink")) {
            entry.add_with_callback(reading, link, true, &format!("orabpel/{id}"));
        }
    }

    // The policies themselves lie on the server, unless the project keeps a copy.
    let mut policies = Policies::default();
    process.named("faultPolicyBindings").for_each(|bindings| policies.bind(bindings));
    let copy = reading.locator.locate("fault-policies.xml", path).map(|located| located.path);
    policies.define(reading, copy.as_slice());

    for binding in process.descendants().filter(|element| element.name() == "partnerLinkBinding") {
        let Some(link) = binding.value("name") else { continue };
        entry.mention(link, binding.span_of("name"));
        entry.invoked.insert(link.to_owned());
        entry.wsdl.extend(properties(binding, &["wsdlLocation"]).map(|property| NamedWsdl {
            partner_link: link.to_owned(),
            location: value_of(property),
            span: property.content_span(),
            descriptor: path.to_owned(),
        }));
        let partner = properties(binding, &["wsdlLocation", "wsdlRuntimeLocation"]).find_map(partner);
        if let Some(partner) = partner.as_ref().filter(|partner| *partner != id) {
            entry.add_with_callback(reading, link, false, &format!("orabpel/{partner}"));
        }
        let facts = LinkFacts {
            binding: if partner.is_some() { Binding::WebService } else { bound_in_wsdl(reading, binding, path) },
            policy: policies.policy(reading, &PolicyUser { component: id, reference: Some(link), port_type: None }),
            mediation: None,
        };
        entry.links.insert(link.to_owned(), facts);
    }
    Some(entry)
}

/// A partner's WSDL lies at `…/orabpel/DOMAIN/PROCESS/…` if the partner is a process.
fn partner(location: Element) -> Option<String> {
    Some(location.text().split_once("/orabpel/")?.1.split(['/', '?']).nth(1)?.trim().to_owned())
}

/// 10g keeps an adapter's settings in its WSDL.
fn bound_in_wsdl(reading: &Reading, binding: Element, descriptor: &Path) -> Binding {
    let of_file = |location: Element| {
        let located = reading.locator.locate(&value_of(location), descriptor)?;
        let file = reading.locator.neighbourhood.store.peek(&located.path);
        let xml = crate::source::Xml::parse(&file).ok()?;
        let mut protocols = xml.root().named("binding").flat_map(|binding| binding.named("binding"));
        protocols.find_map(|protocol| match protocol.namespace().trim_end_matches('/').rsplit('/').next()? {
            "jca" => Some(Binding::Adapter),
            "soap" | "soap12" | "http" => Some(Binding::WebService),
            "java" | "ejb" => Some(Binding::Direct),
            _ => None,
        })
    };
    properties(binding, &["wsdlLocation"]).find_map(of_file).unwrap_or_default()
}
