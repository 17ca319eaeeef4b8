//! The activities that pass messages.

use std::sync::Arc;

use super::names::Sort;
use super::scopes::fault_name;
use super::*;
use crate::finding::{Code, Severity};
use crate::source::{QName, closest};
use crate::wsdl::{Content, DataType, Kind, Operation};

/// How one direction of data is written: the standard's list of parts, and IBM's.
struct PartList {
    list: &'static str,
    item: &'static str,
    variable: &'static str,
    parameters: &'static str,
}

const INCOMING: PartList =
    PartList { list: "fromParts", item: "fromPart", variable: "toVariable", parameters: "output" };
const OUTGOING: PartList = PartList { list: "toParts", item: "toPart", variable: "fromVariable", parameters: "input" };

impl<'a> Reader<'a> {
    pub(super) fn receive(&mut self, element: Element<'a>) -> ActivityKind {
        let inbound = self.inbound(element, is_yes(element, "createInstance"));
        let Some(alarm) = self.receive_timeout(element) else { return ActivityKind::Receive(inbound) };
        let nothing = self.standing_for(element, ActivityKind::Empty);
        ActivityKind::Pick { messages: vec![(inbound, nothing)], alarms: vec![alarm] }
    }

    pub(super) fn inbound(&mut self, element: Element<'a>, create_instance: bool) -> Inbound {
        let channel = self.channel(element);
        let payload = self.payload(element, "variable", &INCOMING);
        self.inbound_with(element, channel, payload, create_instance)
    }

    /// An `onEvent` declares its variables in the scope that is open.
    pub(super) fn declaring_inbound(&mut self, element: Element<'a>) -> Inbound {
        let channel = self.channel(element);
        let input = channel.definition.as_ref().and_then(|operation| operation.input.clone());
        let payload = if let Some(name) = given(element, "variable") {
            let data_type = match DataType::declared_by(element, ["messageType", "element", "type"]) {
                DataType::Unknown => input.map_or(DataType::Unknown, DataType::Message),
                declared => declared,
            };
            self.names.unbind(Sort::Variable, name);
            Payload::Variable(self.declare_variable(name, element.span(), data_type))
        } else {
            let mut parts = Vec::new();
            for item in self.part_elements(element, &INCOMING) {
                let (Some(part), Some(name)) = (item.value("part"), given(item, INCOMING.variable)) else { continue };
                let message = input.as_ref().and_then(|input| self.definitions.message(input));
                let found = message.and_then(|message| message.parts.iter().find(|found| found.name == part));
                let data_type = found.map_or(DataType::Unknown, |found| found.data_type.clone());
                self.names.unbind(Sort::Variable, name);
                parts.push((part.to_owned(), self.declare_variable(name, item.span(), data_type)));
            }
            if parts.is_empty() { Payload::None } else { Payload::Parts(parts) }
        };
        self.inbound_with(element, channel, payload, false)
    }

    fn inbound_with(
        &mut self,
        element: Element<'a>,
        channel: Channel,
        payload: Payload,
        create_instance: bool,
    ) -> Inbound {
        Inbound {
            span: element.span(),
            channel,
            payload,
            also_writes: self.side_writes(element),
            correlations: self.correlations(element),
            exchange: self.exchange(element),
            create_instance,
            has_conversation_id: element.foreign_attribute("conversationId").is_some()
                || element.named("conversationId").next().is_some(),
        }
    }

    pub(super) fn reply(&mut self, element: Element<'a>) -> Reply {
        Reply {
            channel: self.channel(element),
            payload: self.payload(element, "variable", &OUTGOING),
            correlations: self.correlations(element),
            exchange: self.exchange(element),
            fault: fault_name(element),
        }
    }

    pub(super) fn invoke(&mut self, element: Element<'a>) -> Invoke {
        Invoke {
            channel: self.channel(element),
            input: self.payload(element, "inputVariable", &OUTGOING),
            output: self.payload(element, "outputVariable", &INCOMING),
            also_writes: self.side_writes(element),
            correlations: self.correlations(element),
        }
    }

    /// The variables that an invoke's response goes to.
    pub(super) fn outputs(&mut self, element: Element<'a>) -> Vec<VariableId> {
        match self.payload(element, "outputVariable", &INCOMING) {
            Payload::None => Vec::new(),
            Payload::Variable(variable) => vec![variable],
            Payload::Parts(parts) => parts.into_iter().map(|(_, variable)| variable).collect(),
        }
    }

    fn channel(&mut self, element: Element<'a>) -> Channel {
        if let Some(event) = element.foreign_attribute("eventName") {
            self.assume("A business event has no partner link: it may come at any time, and nobody answers it.");
            return Channel {
                partner_link: None,
                port_type: None,
                operation: event.value.to_owned(),
                definition: None,
            };
        }
        let partner_link = self.partner_link(element);
        let role = partner_link.and_then(|id| {
            let link = &self.declared.partner_links[id.0];
            if element.name() == "invoke" { link.partner_role.as_ref() } else { link.my_role.as_ref() }
        });
        let written = || given(element, "portType").and_then(|name| element.resolve(name));
        let port_type = role.and_then(|role| role.port_type.clone()).or_else(written);
        let method = || Some(element.foreign_attribute("method")?.value);
        let Some(operation) = given(element, "operation").or_else(method) else {
            // Two activities that leave their operations out must not seem to share one.
            self.unnamed_operations += 1;
            let numbered = || format!("opaque operation {}", self.unnamed_operations);
            let operation = given(element, "name").map_or_else(numbered, str::to_owned);
            return Channel { partner_link, port_type, operation, definition: None };
        };
        let definition = port_type.as_ref().and_then(|port_type| self.operation(element, port_type, operation));
        let operation = definition.as_ref().map_or(operation, |definition| &definition.name).to_owned();
        Channel { partner_link, port_type, operation, definition }
    }

    /// Reports a link that is not declared, and then goes on with one that has the operation, if that is plain.
    fn partner_link(&mut self, element: Element<'a>) -> Option<PartnerLinkId> {
        let name = given(element, "partnerLink")?;
        let resolved = self.resolve(Sort::PartnerLink, element, "partnerLink").map(PartnerLinkId);
        let is_declared = self.names.find(Sort::PartnerLink, name).is_some();
        if is_declared || self.header.is_abstract || self.inherited.may_lack_declarations {
            return resolved;
        }
        let is_invoke = element.name() == "invoke";
        let has_operation = |&id: &PartnerLinkId| {
            let link = &self.declared.partner_links[id.0];
            let role = if is_invoke { &link.partner_role } else { &link.my_role };
            let Some(role) = role else { return Some(false) };
            let definition = self.definitions.get_for_link(&link.name, Kind::PortType, role.port_type.as_ref()?)?;
            let Content::PortType(port_type) = &definition.content else { return None };
            Some(port_type.operation(element.value("operation")?).is_some())
        };
        let mut fitting = self.names.visible_partner_links().filter(|link| has_operation(link) == Some(true));
        let only = fitting.next().filter(|_| fitting.next().is_none());
        let only = resolved.filter(|alike| has_operation(alike) != Some(false)).or(only);
        self.has_lost_messages |= only.is_none() && !is_invoke;
        only
    }

    /// Reports an unknown operation, and then goes on with the one that was most likely meant.
    fn operation(&mut self, element: Element, port_type: &QName, name: &str) -> Option<Arc<Operation>> {
        let link = element.value("partnerLink").unwrap_or_default();
        let definition = self.definitions.get_for_link(link, Kind::PortType, port_type)?;
        let Content::PortType(operations) = &definition.content else { return None };
        if let Some(operation) = operations.operation(name) {
            return Some(Arc::clone(operation));
        }
        let names = || operations.operations.iter().map(|operation| operation.name.as_str());
        let meant = closest(name, names());
        let help = match meant {
            Some(meant) => format!("Did you mean `{meant}`?"),
            None if operations.operations.is_empty() => "Add the operation to the port type.".to_owned(),
            None => format!("Add it there, or use one such as: {}.", names().take(6).collect::<Vec<_>>().join(", ")),
        };
        let message = format!("port type `{}` has no operation `{name}`", port_type.local);
        let code = if self.header.dialect == Dialect::V20 { Code::Rule(10) } else { Code::UnresolvedName };
        let finding = Finding::new(code, Severity::Error, element.span_of("operation"), message);
        let defined = definition.span;
        self.findings.push(finding.label("unknown operation").related(defined, "the port type").help(help));
        // In a file that may be another process's, a similar name is no sign of a slip.
        operations.operation(meant.filter(|_| !self.definitions.is_merely_found(defined))?).cloned()
    }

    /// The draft has the items without their list.
    fn part_elements(&self, element: Element<'a>, form: &PartList) -> Vec<Element<'a>> {
        self.items(element, form.list, form.item).into_iter().chain(self.children(element, form.item)).collect()
    }

    fn payload(&mut self, element: Element<'a>, attribute: &str, form: &PartList) -> Payload {
        let mut parts = Vec::new();
        for item in self.part_elements(element, form) {
            let name = item.value("part").unwrap_or_default().to_owned();
            parts.extend(self.variable(item, form.variable).map(|variable| (name, variable)));
        }
        for list in element.named(form.parameters).filter(|list| vendor_of(list.namespace()) == Some(Vendor::Ibm)) {
            for parameter in list.named("parameter") {
                let name = parameter.value("name").unwrap_or_default().to_owned();
                parts.extend(self.variable(parameter, "variable").map(|variable| (name, variable)));
            }
        }
        match self.variable(element, attribute) {
            Some(variable) => {
                // Both forms at once get their finding, and no other for a part that was never received.
                parts.iter().for_each(|(_, other)| self.declared.variables[other.0].external = true);
                Payload::Variable(variable)
            }
            None if parts.is_empty() => Payload::None,
            None => Payload::Parts(parts),
        }
    }

    fn correlations(&mut self, element: Element<'a>) -> Vec<Correlation> {
        let items = self.items(element, "correlations", "correlation");
        items.into_iter().filter_map(|item| self.correlation(item)).collect()
    }

    fn correlation(&mut self, element: Element<'a>) -> Option<Correlation> {
        let initiate = match element.value("initiate") {
            Some("join" | "rendezvous" | OPAQUE) => Initiate::Join,
            _ if is_yes(element, "initiate") => Initiate::Yes,
            _ => Initiate::No,
        };
        let pattern = match element.value("pattern") {
            Some("request" | "out") => Some(Pattern::Request),
            Some("response" | "in") => Some(Pattern::Response),
            Some("request-response" | "out-in") => Some(Pattern::RequestResponse),
            _ => None,
        };
        let set = SetId(self.resolve(Sort::Set, element, "set")?);
        Some(Correlation { span: element.span(), set, initiate, pattern })
    }
}
