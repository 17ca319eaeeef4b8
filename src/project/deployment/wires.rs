//! The parts of Oracle's `composite.xml`, and the wires between them.

use rustc_hash::FxHashMap;

use crate::bpel::Binding;
use crate::source::{Element, Span};

pub struct Composite<'a> {
    pub root: Element<'a>,
    pub wires: Vec<Wire>,
    /// For a component's port, the first wire that leaves it.
    leaving: FxHashMap<(String, String), usize>,
    components: FxHashMap<&'a str, Element<'a>>,
    /// Its services and references.
    outer: FxHashMap<&'a str, Element<'a>>,
}

pub struct Wire {
    pub source: Uri,
    pub target: Uri,
}

/// `component/port`, or the bare name of a service or a reference.
pub struct Uri {
    pub name: String,
    pub port: Option<String>,
    pub span: Span,
}

impl Uri {
    fn read(wire: Element, end: &str) -> Option<Uri> {
        let element = wire.children().find(|child| child.name() == end)?;
        let text = element.text();
        let mut parts = text.trim().splitn(2, '/').map(str::to_owned);
        Some(Uri { name: parts.next()?, port: parts.next(), span: element.content_span() })
    }

    /// The port, if it is one of that component.
    pub fn port_of(&self, component: &str) -> Option<&str> {
        self.port.as_deref().filter(|_| self.name == component)
    }
}

impl<'a> Composite<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let by_name = |kinds: &[&str]| {
            let parts = root.children().filter(|child| kinds.contains(&child.name()));
            parts.filter_map(|part| Some((part.value("name")?, part))).collect()
        };
        let wire = |wire| Some(Wire { source: Uri::read(wire, "source.uri")?, target: Uri::read(wire, "target.uri")? });
        let wires: Vec<Wire> = root.named("wire").filter_map(wire).collect();
        let leaves = |(at, wire): (usize, &Wire)| Some(((wire.source.name.clone(), wire.source.port.clone()?), at));
        let leaving = wires.iter().enumerate().rev().filter_map(leaves).collect();
        Composite {
            root,
            wires,
            leaving,
            components: by_name(&["component"]),
            outer: by_name(&["service", "reference"]),
        }
    }

    /// The component, the service or the reference at the end of a wire.
    pub fn part(&self, uri: &Uri) -> Option<Element<'a>> {
        let outer = self.outer.get(uri.name.as_str()).filter(|_| uri.port.is_none());
        outer.or_else(|| self.components.get(uri.name.as_str())).copied()
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.components.contains_key(name) || self.outer.contains_key(name)
    }

    /// Such as its `implementation.bpel`.
    pub fn implementation(&self, uri: &Uri, kind: &'a str) -> Option<Element<'a>> {
        self.part(uri)?.named(kind).next()
    }

    pub fn target_of(&self, component: &str, port: &str) -> Option<&Uri> {
        self.leaving.get(&(component.to_owned(), port.to_owned())).map(|&at| &self.wires[at].target)
    }

    /// A web service's port is the same in the composites on both sides.
    pub fn address(&self, uri: &Uri) -> String {
        let inner = || {
            let port = uri.port.as_ref().map(|port| format!("/{port}")).unwrap_or_default();
            format!("{}/{}{port}", self.root.value("name").unwrap_or_default(), uri.name)
        };
        let port = self.part(uri).and_then(|outer| outer.named("binding.ws").next()?.value("port"));
        port.map_or_else(inner, str::to_owned)
    }

    pub fn binding(&self, target: &Uri) -> Binding {
        let Some(part) = self.part(target) else { return Binding::Unknown };
        if part.name() == "component" {
            return Binding::Component;
        }
        match part.children().find_map(|child| child.name().strip_prefix("binding.")) {
            Some("jca") => Binding::Adapter,
            Some("ws" | "http") => Binding::WebService,
            Some("rest") => Binding::Rest,
            Some("direct" | "ejb" | "adf" | "wsif") => Binding::Direct,
            _ => Binding::Unknown,
        }
    }
}
