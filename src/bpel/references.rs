//! What a process needs from WSDL and schema files.

use super::*;
use crate::source::{Element, QName, Span};
use crate::wsdl::{self, DataType, Definitions, Import, ImportKind, Kind, PropertyAlias};
use crate::xpath::Expr;

/// The elements of the process's own namespace in the order of the text, without literal XML and documentation.
pub fn standard_elements(root: Element<'_>) -> Vec<Element<'_>> {
    let mut found = Vec::new();
    let mut pending = vec![root];
    while let Some(element) = pending.pop() {
        let is_standard = element.namespace() == root.namespace();
        if is_standard {
            found.push(element);
        }
        let first = pending.len();
        match element.name() {
            "literal" | "documentation" | "annotation" | "trace" => {}
            "from" => pending.extend(element.children().filter(|child| matches!(child.name(), "literal" | "query"))),
            name if is_standard || name == "inlineSubProcess" => pending.extend(element.children()),
            // What else a vendor's element holds is the vendor's business, whatever namespace it has inherited.
            _ => pending.extend(
                element
                    .children()
                    .filter(|child| child.namespace() != root.namespace() || ACTIVITIES.contains(&child.name())),
            ),
        }
        pending[first..].reverse();
    }
    found
}

/// The imports of WSDL and schema files. Oracle also imports Java classes this way.
pub fn imports(root: Element) -> Vec<Import> {
    let import = |element: Element| {
        let location = element.value("location").unwrap_or_default().to_ascii_lowercase();
        let import_type = element.value("importType").unwrap_or_default();
        let kind = if location.ends_with(".xsd") {
            ImportKind::Schema
        } else if location.ends_with("wsdl") || import_type.contains("/wsdl") {
            ImportKind::Wsdl
        } else if wsdl::is_schema_namespace(import_type) {
            ImportKind::Schema
        } else {
            return None;
        };
        Some(Import::new(element, kind))
    };
    root.named("import").filter(|element| element.namespace() == root.namespace()).filter_map(import).collect()
}

/// An attribute's use of a definition.
#[derive(Debug)]
pub struct Reference {
    pub kind: Kind,
    pub name: QName,
    pub span: Span,
}

pub fn references(elements: &[Element]) -> Vec<Reference> {
    let mut found = Vec::new();
    for &element in elements {
        for attribute in element.attributes().filter(|attribute| attribute.namespace.is_empty()) {
            let kind = match (element.name(), attribute.name) {
                ("partnerLink", "partnerLinkType") => Kind::LinkType,
                (_, "portType") if element.value("partnerLink") != Some("null") => Kind::PortType,
                ("variable" | "onEvent", "messageType") | ("catch", "faultMessageType") => Kind::Message,
                ("variable" | "onEvent", "element") | ("catch", "faultElement") => Kind::Element,
                ("variable", "type") => Kind::Type,
                ("correlationSet", "properties") | ("from" | "to", "property") => Kind::Property,
                _ => continue,
            };
            let names = attribute.value.split_whitespace().filter(|name| *name != OPAQUE);
            let names = names.filter_map(|name| element.resolve(name));
            found.extend(names.map(|name| Reference { kind, name, span: attribute.span }));
        }
    }
    found
}

/// A place that needs an alias of `property` for `subject`.
#[derive(Debug)]
pub struct PropertyUse {
    pub property: QName,
    pub subject: DataType,
    /// The type of the variable that carries the message. An alias for it serves too.
    pub carrier: Option<DataType>,
    pub span: Span,
    pub set: Option<SetId>,
}

impl PropertyUse {
    pub fn alias<'a>(&self, definitions: &'a Definitions) -> Option<&'a PropertyAlias> {
        std::iter::once(&self.subject)
            .chain(&self.carrier)
            .find_map(|subject| definitions.alias(&self.property, subject))
    }
}

impl Process {
    /// Every use of a property on something whose type is known.
    pub fn property_uses(&self) -> Vec<PropertyUse> {
        let mut uses = Vec::new();
        for exchange in self.exchanges() {
            self.correlation_uses(&exchange, &mut uses);
        }
        let mut of_variable = |variable: VariableId, property: QName, span| {
            let subject = self[variable].data_type.clone();
            uses.push(PropertyUse { property, subject, carrier: None, span, set: None });
        };
        for (span, selection) in self.selections() {
            if let Selection::Property { variable, property } = selection {
                of_variable(*variable, property.clone(), span);
            }
        }
        for expression in self.expressions() {
            for part in expression.syntax.iter().flat_map(Expr::subexpressions) {
                if let Expr::Call(function, arguments) = part
                    && function.local == "getVariableProperty"
                    && let [Expr::Variable(name), Expr::Text(namespace), Expr::Text(local)] = &arguments[..]
                    && let Some(Referent::Variable { variable, .. }) = expression.referent(name)
                {
                    of_variable(*variable, QName::new(namespace, local), expression.span);
                }
            }
        }
        uses.retain(|used| used.subject != DataType::Unknown);
        uses
    }

    fn correlation_uses(&self, exchange: &Exchange, uses: &mut Vec<PropertyUse>) {
        let carrier = match exchange.payload {
            Payload::Variable(variable) => Some(self[*variable].data_type.clone()),
            Payload::None | Payload::Parts(_) => None,
        };
        let of_message = exchange.message().cloned().map(DataType::Message);
        let Some(subject) = of_message.or_else(|| carrier.clone()) else { return };
        // Without a pattern it is open which message of a request-response invoke is meant.
        let needs_pattern = exchange.is_invoke
            && exchange.channel.definition.as_ref().is_some_and(|operation| operation.output.is_some());
        let applies = |correlation: &&Correlation| {
            exchange.is_covered_by(correlation) && (correlation.pattern.is_some() || !needs_pattern)
        };
        for correlation in exchange.correlations.iter().filter(applies) {
            uses.extend(self[correlation.set].properties.iter().map(|property| PropertyUse {
                property: property.clone(),
                subject: subject.clone(),
                carrier: carrier.clone(),
                span: correlation.span,
                set: Some(correlation.set),
            }));
        }
    }
}
