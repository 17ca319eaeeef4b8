//! Which partner links the deployment descriptors connect.

use std::path::Path;

use super::neighbourhood::Neighbourhood;
use super::paths;
use crate::source::{Element, Xml};

/// An invoking and a providing end with one address are wired together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    pub partner_link: String,
    pub provides: bool,
    pub address: String,
}

/// From the nearest descriptor that knows the process.
pub fn endpoints(neighbourhood: &Neighbourhood, process: Element) -> Vec<Endpoint> {
    let of_descriptor = |path: &Path| {
        let read = match paths::name(path).as_str() {
            "deploy.xml" | "bpel-deploy.xml" => of_ode,
            "composite.xml" => of_composite,
            "bpel.xml" => of_suitcase,
            _ => return None,
        };
        let file = neighbourhood.store.peek(path);
        let xml = Xml::parse(&file).ok()?;
        let mut ends = Ends { process, file: &neighbourhood.input.location, found: Vec::new() };
        read(xml.root(), &mut ends)?;
        Some(ends.found)
    };
    neighbourhood.descriptors().iter().find_map(|path| of_descriptor(path)).unwrap_or_default()
}

struct Ends<'a> {
    process: Element<'a>,
    file: &'a Path,
    found: Vec<Endpoint>,
}

impl Ends<'_> {
    fn add(&mut self, partner_link: &str, provides: bool, address: String) {
        let end = Endpoint { partner_link: partner_link.to_owned(), provides, address };
        if !self.found.contains(&end) {
            self.found.push(end);
        }
    }

    /// Oracle's wires carry callbacks the other way.
    fn add_with_callback(&mut self, partner_link: &str, provides: bool, address: &str) {
        self.add(partner_link, provides, address.to_owned());
        let mut declarations = self.process.descendants().filter(|element| element.name() == "partnerLink");
        if declarations
            .any(|link| link.value("name") == Some(partner_link) && link.has("myRole") && link.has("partnerRole"))
        {
            self.add(partner_link, !provides, format!("{address} (callback)"));
        }
    }

    fn is_source(&self, source: Option<&str>) -> bool {
        source.is_some_and(|source| paths::name(Path::new(&paths::unescape(source))) == paths::name(self.file))
    }
}

/// ODE's `deploy.xml` binds each end to a port of a service.
fn of_ode(deploy: Element, ends: &mut Ends) -> Option<()> {
    let (name, namespace) = (ends.process.value("name")?, ends.process.value("targetNamespace"));
    let namesakes =
        deploy.named("process").filter(|entry| entry.qname("name").is_some_and(|found| found.local == name));
    let entry = namesakes
        .min_by_key(|entry| entry.qname("name").is_none_or(|found| Some(found.namespace.as_str()) != namespace))?;
    for end in entry.children().filter(|end| matches!(end.name(), "provide" | "invoke")) {
        let (Some(link), Some(service)) = (end.value("partnerLink"), end.named("service").next()) else { continue };
        let Some(name) = service.qname("name") else { continue };
        let port = service.value("port").unwrap_or_default();
        ends.add(link, end.name() == "provide", format!("{{{}}}{}/{port}", name.namespace, name.local));
    }
    Some(())
}

/// In `composite.xml` a wire leads from `component/link` or a service to `component/link` or a reference.
fn of_composite(composite: Element, ends: &mut Ends) -> Option<()> {
    let implements =
        |component: &Element| component.named("implementation.bpel").any(|found| ends.is_source(found.value("src")));
    let component = composite.named("component").find(implements)?.value("name")?;
    let address = |uri: &str| {
        let outer = composite
            .children()
            .find(|child| matches!(child.name(), "service" | "reference") && child.value("name") == Some(uri));
        let port = outer.and_then(|outer| outer.named("binding.ws").next()?.value("port"));
        port.map_or_else(|| format!("{}/{uri}", composite.value("name").unwrap_or_default()), str::to_owned)
    };
    for wire in composite.named("wire") {
        let uri = |name| wire.named(name).next().map(|uri| uri.text().trim().to_owned()).unwrap_or_default();
        let (source, target) = (uri("source.uri"), uri("target.uri"));
        if let Some((_, link)) = source.split_once('/').filter(|(from, _)| *from == component) {
            ends.add_with_callback(link, false, &address(&target));
        }
        if let Some((_, link)) = target.split_once('/').filter(|(to, _)| *to == component) {
            ends.add_with_callback(link, true, &address(if source.contains('/') { &target } else { &source }));
        }
    }
    Some(())
}

/// In `bpel.xml` a partner's WSDL lies at `…/orabpel/DOMAIN/PROCESS/…` if the partner is a process.
fn of_suitcase(suitcase: Element, ends: &mut Ends) -> Option<()> {
    let entry = suitcase.named("BPELProcess").find(|entry| ends.is_source(entry.value("src")))?;
    let id = entry.value("id")?;
    for start in ends.process.descendants().filter(|element| element.value("createInstance") == Some("yes")) {
        for link in
            std::iter::once(start).chain(start.named("onMessage")).filter_map(|inbound| inbound.value("partnerLink"))
        {
            ends.add_with_callback(link, true, &format!("orabpel/{id}"));
        }
    }
    for binding in entry.descendants().filter(|element| element.name() == "partnerLinkBinding") {
        let partner = |property: Element| {
            Some(property.text().split_once("/orabpel/")?.1.split(['/', '?']).nth(1)?.trim().to_owned())
        };
        let mut locations =
            binding.children().filter(|property| property.value("name").is_some_and(|name| name.starts_with("wsdl")));
        if let (Some(link), Some(partner)) =
            (binding.value("name"), locations.find_map(partner).filter(|partner| partner != id))
        {
            ends.add_with_callback(link, false, &format!("orabpel/{partner}"));
        }
    }
    Some(())
}
