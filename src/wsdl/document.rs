//! One WSDL or schema file, read once and shared by every process that uses it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::schemas::Components;
use super::*;
use crate::source::{Element, Flaw, QName, SourceFile, Span, Xml};
use crate::xpath;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DocumentKind {
    Wsdl,
    Schema,
}

#[derive(Debug)]
pub struct Document {
    pub file: Arc<SourceFile>,
    /// The start tag of its root.
    pub span: Span,
    pub kind: DocumentKind,
    pub namespace: String,
    /// Equal for copies of one file.
    pub fingerprint: u64,
    pub imports: Vec<Import>,
    pub definitions: Vec<Definition>,
    pub aliases: Vec<PropertyAlias>,
    pub(super) components: Components,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImportKind {
    Wsdl,
    Schema,
    /// A schema's `include` or `redefine`, whose file takes the includer's namespace if it has none.
    Include,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// The start tag.
    pub span: Span,
    pub kind: ImportKind,
    pub namespace: Option<String>,
    pub location: Option<String>,
}

impl Import {
    pub fn new(element: Element, kind: ImportKind) -> Self {
        let value = |name| element.value(name).filter(|value| !value.is_empty()).map(str::to_owned);
        let location = value("location").or_else(|| value("schemaLocation")).map(|given| element.against_base(&given));
        Import { span: element.span(), kind, namespace: value("namespace"), location }
    }
}

impl Document {
    pub fn read(file: &Arc<SourceFile>) -> Result<Document, Flaw> {
        let xml = Xml::parse(file)?;
        let root = xml.root();
        let kind = match root.name() {
            "definitions" if root.namespace() == WSDL_NAMESPACE => DocumentKind::Wsdl,
            "schema" if is_schema_namespace(root.namespace()) => DocumentKind::Schema,
            _ => {
                let cause = format!("its root `<{}>` is neither WSDL 1.1 nor XML Schema", root.written_name());
                return Err(Flaw::new(root.span().start, cause, "Import a WSDL 1.1 file or an XML schema."));
            }
        };
        let mut hasher = DefaultHasher::new();
        file.text.hash(&mut hasher);
        let mut document = Document {
            file: Arc::clone(file),
            span: root.span(),
            kind,
            namespace: root.value("targetNamespace").unwrap_or_default().to_owned(),
            fingerprint: hasher.finish(),
            imports: Vec::new(),
            definitions: Vec::new(),
            aliases: Vec::new(),
            components: Components::default(),
        };
        match kind {
            DocumentKind::Wsdl => document.read_wsdl(root),
            DocumentKind::Schema => document.read_schema(root),
        }
        Ok(document)
    }

    /// BPEL's elements are known by local name: real files mix the namespaces of all versions.
    fn read_wsdl(&mut self, root: Element) {
        let namespace = self.namespace.clone();
        for element in root.children() {
            let (kind, content) = match element.name() {
                "import" => {
                    let is_schema = element.value("location").is_some_and(|location| location.ends_with(".xsd"));
                    self.imports
                        .push(Import::new(element, if is_schema { ImportKind::Schema } else { ImportKind::Wsdl }));
                    continue;
                }
                "types" => {
                    element.named("schema").for_each(|schema| self.read_schema(schema));
                    self.imports.extend(element.named("import").map(|import| Import::new(import, ImportKind::Schema)));
                    continue;
                }
                "propertyAlias" => {
                    self.aliases.extend(alias(element));
                    continue;
                }
                "message" => (Kind::Message, Content::Message(message(element, &namespace))),
                "portType" => {
                    let operations = element.named("operation").map(|found| Arc::new(operation(found, &namespace)));
                    (Kind::PortType, Content::PortType(PortType::new(operations.collect())))
                }
                "partnerLinkType" | "serviceLinkType" => {
                    (Kind::LinkType, Content::LinkType(element.named("role").map(role).collect()))
                }
                "property" => (
                    Kind::Property,
                    Content::Property {
                        schema_type: element.qname("type"),
                        element: element.qname("element"),
                        attributes: usize::from(element.has("type")) + usize::from(element.has("element")),
                    },
                ),
                _ => continue,
            };
            self.define(element, &namespace, kind, content);
        }
    }

    fn read_schema(&mut self, schema: Element) {
        let namespace = schema.value("targetNamespace").unwrap_or_default();
        for element in schema.children() {
            match element.name() {
                "import" => self.imports.push(Import::new(element, ImportKind::Schema)),
                "include" | "redefine" => {
                    let own = Some(namespace.to_owned()).filter(|own| !own.is_empty());
                    self.imports.push(Import { namespace: own, ..Import::new(element, ImportKind::Include) });
                    element.children().for_each(|component| self.read_component(component, namespace));
                }
                _ => self.read_component(element, namespace),
            }
        }
    }

    fn read_component(&mut self, element: Element, namespace: &str) {
        let holds_more_than_text = |complex_type: Element| complex_type.named("simpleContent").next().is_none();
        let (kind, content) = match element.name() {
            "element" => (
                Kind::Element,
                Content::Element {
                    schema_type: element.qname("type"),
                    is_complex: element.named("complexType").any(holds_more_than_text),
                },
            ),
            "simpleType" => (Kind::Type, Content::Type { is_complex: false }),
            "complexType" => (Kind::Type, Content::Type { is_complex: holds_more_than_text(element) }),
            "group" => (Kind::Group, Content::Other),
            "attributeGroup" => (Kind::AttributeGroup, Content::Other),
            "attribute" => (Kind::Attribute, Content::Other),
            _ => return,
        };
        self.define(element, namespace, kind, content);
    }

    fn define(&mut self, element: Element, namespace: &str, kind: Kind, content: Content) {
        let Some(name) = element.value("name") else { return };
        self.definitions.push(Definition {
            kind,
            name: QName::new(namespace, name),
            span: element.span(),
            fingerprint: fingerprint(element),
            redefines: element.parent().is_some_and(|parent| parent.name() == "redefine"),
            qualifies_locals: element.parent().and_then(|schema| schema.value("elementFormDefault"))
                == Some("qualified"),
            parent: match kind {
                Kind::Type => xsd::base_of(element).filter(|base| !is_schema_namespace(&base.namespace)),
                _ => element.qname("substitutionGroup"),
            },
            content,
        });
    }
}

fn name_of(element: Element) -> String {
    element.value("name").unwrap_or_default().to_owned()
}

fn message(element: Element, namespace: &str) -> Message {
    let part = |part| Part { name: name_of(part), data_type: DataType::declared_by(part, ["", "element", "type"]) };
    Message {
        name: QName::new(namespace, &name_of(element)),
        span: element.span(),
        parts: element.named("part").map(part).collect(),
    }
}

fn operation(element: Element, namespace: &str) -> Operation {
    // A direction whose message does not resolve is still there.
    let message = |direction| element.named(direction).next().map(|found| found.qname("message").unwrap_or_default());
    let fault =
        |fault| OperationFault { name: QName::new(namespace, &name_of(fault)), message: fault.qname("message") };
    let first = element.children().map(Element::name).find(|name| matches!(*name, "input" | "output"));
    Operation {
        name: name_of(element),
        span: element.span(),
        input: message("input"),
        output: message("output"),
        faults: element.named("fault").map(fault).collect(),
        starts_with_output: first == Some("output"),
    }
}

fn role(element: Element) -> (String, Option<QName>) {
    let port_type = element.qname("portType").or_else(|| element.named("portType").next()?.qname("name"));
    (name_of(element), port_type)
}

fn alias(element: Element) -> Option<PropertyAlias> {
    let is_vendor_form = element.has("header") || element.attributes().any(|found| found.name == "nmProperty");
    let (text, holder) = match element.named("query").next() {
        Some(query) => (query.text().trim().to_owned(), query),
        None => (element.value("query").unwrap_or_default().to_owned(), element),
    };
    let query = match xpath::parse(&text, &|prefix| holder.namespace_of(prefix)) {
        _ if is_vendor_form => AliasQuery::Opaque,
        _ if text.is_empty() => AliasQuery::Whole,
        Ok(parsed) => AliasQuery::XPath { text, syntax: parsed.syntax },
        Err(_) => AliasQuery::Opaque,
    };
    Some(PropertyAlias {
        span: element.span(),
        property: element.qname("propertyName")?,
        subject: DataType::declared_by(element, ["messageType", "element", "type"]),
        part: element.value("part").map(str::to_owned),
        query,
        attributes: ["messageType", "part", "type", "element"].into_iter().filter(|name| element.has(name)).collect(),
        is_vendor_form,
        fingerprint: fingerprint(element),
    })
}

impl DataType {
    /// From the first that it has of the attributes for a message, an element and a schema type.
    pub fn declared_by(element: Element, [message, of_element, schema]: [&str; 3]) -> DataType {
        let named = |attribute| element.qname(attribute).filter(|name| name.local != "##opaque");
        named(message)
            .map(DataType::Message)
            .or_else(|| named(of_element).map(DataType::Element))
            .or_else(|| named(schema).map(DataType::Schema))
            .unwrap_or(DataType::Unknown)
    }
}

fn fingerprint(element: Element) -> u64 {
    let mut hasher = DefaultHasher::new();
    element.name().hash(&mut hasher);
    let mut attributes: Vec<_> = element
        .attributes()
        .filter(|attribute| attribute.namespace.is_empty())
        .filter(|attribute| !matches!((attribute.name, attribute.value), ("minOccurs" | "maxOccurs", "1")))
        .map(|attribute| (attribute.name, attribute.value.rsplit(':').next()))
        .collect();
    attributes.sort_unstable();
    attributes.hash(&mut hasher);
    element.text().split('/').for_each(|step| step.trim().rsplit(':').next().hash(&mut hasher));
    for child in element.children().filter(|child| !matches!(child.name(), "documentation" | "annotation")) {
        fingerprint(child).hash(&mut hasher);
    }
    hasher.finish()
}
