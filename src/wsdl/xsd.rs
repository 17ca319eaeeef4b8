//! The components of XML Schema as one file writes them, with names resolved and references left as references.

use super::{Definition, Kind};
use crate::source::{Element, QName, SourceFile, Span, Xml};

/// How often something stands in its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occurs {
    pub min: u32,
    /// [`Occurs::UNBOUNDED`] for no limit.
    pub max: u32,
}

impl Occurs {
    pub const UNBOUNDED: u32 = u32::MAX;
    pub const NEVER: Occurs = Occurs { min: 0, max: 0 };
    pub const ONCE: Occurs = Occurs { min: 1, max: 1 };
    pub const OPTIONAL: Occurs = Occurs { min: 0, max: 1 };
    pub const ANY: Occurs = Occurs { min: 0, max: Occurs::UNBOUNDED };

    /// Both, one after the other.
    pub fn plus(self, other: Occurs) -> Occurs {
        Occurs { min: self.min.saturating_add(other.min), max: self.max.saturating_add(other.max) }
    }

    /// The one within each of the other.
    pub fn times(self, other: Occurs) -> Occurs {
        Occurs { min: self.min.saturating_mul(other.min), max: self.max.saturating_mul(other.max) }
    }

    /// The one or the other.
    pub fn or(self, other: Occurs) -> Occurs {
        Occurs { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// What `[position]` leaves of them.
    pub fn at(self, position: u32) -> Occurs {
        let reaches = |count| u32::from(position > 0 && count >= position);
        Occurs { min: reaches(self.min), max: reaches(self.max) }
    }
}

#[derive(Debug)]
pub enum Component {
    Element(ElementDeclaration),
    Attribute(TypeUse),
    Type(Type),
    Group(Particle),
    AttributeGroup(Vec<AttributeUse>),
    /// A definition of WSDL's.
    Other,
}

#[derive(Debug)]
pub struct ElementDeclaration {
    pub name: QName,
    pub span: Span,
    pub of_type: TypeUse,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub substitution_group: Option<QName>,
}

#[derive(Debug)]
pub enum TypeUse {
    Named(QName),
    Anonymous(Box<Type>),
    /// That of its substitution group's head, or else any.
    Unstated,
}

#[derive(Debug)]
pub struct Type {
    pub name: Option<QName>,
    pub span: Span,
    pub is_abstract: bool,
    /// It stands in a `redefine`, so its own name as its base means the type that it replaces.
    pub redefines: bool,
    pub derivation: Derivation,
    pub base: TypeUse,
    /// A simple type, or a complex type with simple content.
    pub holds_text_only: bool,
    pub particle: Option<Particle>,
    pub attributes: Vec<AttributeUse>,
    pub enumeration: Vec<String>,
    /// `fractionDigits` is 0.
    pub is_whole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    None,
    Extension,
    Restriction,
}

#[derive(Debug)]
pub struct Particle {
    pub occurs: Occurs,
    pub term: Term,
}

#[derive(Debug)]
pub enum Term {
    Local(ElementDeclaration),
    Global(QName),
    /// Also `all`: order tells nothing about a path.
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
    Group(QName),
    Wildcard(Namespaces),
}

/// What a wildcard admits.
#[derive(Debug)]
pub enum Namespaces {
    All,
    OtherThan(String),
    Among(Vec<String>),
}

impl Namespaces {
    pub fn admit(&self, namespace: &str) -> bool {
        match self {
            Namespaces::All => true,
            Namespaces::OtherThan(own) => namespace != own,
            Namespaces::Among(listed) => listed.iter().any(|listed| listed == namespace),
        }
    }
}

#[derive(Debug)]
pub enum AttributeUse {
    /// A reference has no type of its own.
    One {
        name: QName,
        occurs: Occurs,
        of_type: Option<TypeUse>,
    },
    Group(QName),
    Wildcard,
}

/// A component for each of a file's definitions. A schema with no namespace of its own takes `adopted`.
pub fn components(file: &SourceFile, definitions: &[Definition], adopted: &str) -> Vec<Component> {
    let Ok(xml) = Xml::parse(file) else { return Vec::new() };
    let component = |definition: &Definition| {
        let element = xml.element_at(definition.span);
        let schema = std::iter::successors(element.parent(), |outer| outer.parent()).find(|e| e.name() == "schema");
        let Some(schema) = schema else { return Component::Other };
        let reader = Reader::of(schema, adopted);
        match definition.kind {
            Kind::Element => Component::Element(reader.element(element, true)),
            Kind::Attribute => Component::Attribute(reader.type_use(element, "type")),
            Kind::Type => Component::Type(Type { redefines: definition.redefines, ..reader.type_definition(element) }),
            Kind::Group => {
                Component::Group(Particle { occurs: Occurs::ONCE, term: Term::Sequence(reader.parts(element)) })
            }
            Kind::AttributeGroup => Component::AttributeGroup(reader.attributes(element)),
            Kind::LinkType | Kind::PortType | Kind::Message | Kind::Property => Component::Other,
        }
    };
    definitions.iter().map(component).collect()
}

/// What a type definition derives from.
pub fn base_of(definition: Element) -> Option<QName> {
    derivation_in(definition)?.qname("base")
}

fn derivation_in(definition: Element<'_>) -> Option<Element<'_>> {
    let content = definition.children().find(|child| matches!(child.name(), "simpleContent" | "complexContent"));
    content.unwrap_or(definition).children().find(|child| matches!(child.name(), "extension" | "restriction"))
}

fn is_true(element: Element, attribute: &str) -> bool {
    matches!(element.value(attribute), Some("true" | "1"))
}

struct Reader<'a> {
    schema: Element<'a>,
    namespace: &'a str,
    is_chameleon: bool,
}

impl<'a> Reader<'a> {
    fn of(schema: Element<'a>, adopted: &'a str) -> Self {
        let own = schema.value("targetNamespace").filter(|own| !own.is_empty());
        Reader { schema, namespace: own.unwrap_or(adopted), is_chameleon: own.is_none() }
    }

    /// A name whose prefix is not declared resolves to nothing that is defined.
    fn reference(&self, element: Element, attribute: &str) -> Option<QName> {
        let name = element.has(attribute).then(|| element.qname(attribute))?;
        Some(match name {
            Some(name) if self.is_chameleon && name.namespace.is_empty() => QName::new(self.namespace, &name.local),
            other => other.unwrap_or_default(),
        })
    }

    fn declared_name(&self, element: Element, is_global: bool, default_form: &str) -> QName {
        let is_qualified = is_global || element.value("form").or(self.schema.value(default_form)) == Some("qualified");
        let namespace = element.value("targetNamespace").unwrap_or(if is_qualified { self.namespace } else { "" });
        QName::new(namespace, element.value("name").unwrap_or_default())
    }

    fn element(&self, element: Element, is_global: bool) -> ElementDeclaration {
        ElementDeclaration {
            name: self.declared_name(element, is_global, "elementFormDefault"),
            span: element.span(),
            of_type: self.type_use(element, "type"),
            is_nillable: is_true(element, "nillable"),
            is_abstract: is_true(element, "abstract"),
            substitution_group: self.reference(element, "substitutionGroup"),
        }
    }

    fn type_use(&self, element: Element, attribute: &str) -> TypeUse {
        let inner = element.children().find(|child| matches!(child.name(), "complexType" | "simpleType"));
        match (self.reference(element, attribute), inner) {
            (_, Some(inner)) => TypeUse::Anonymous(Box::new(self.type_definition(inner))),
            (Some(name), None) => TypeUse::Named(name),
            (None, None) => TypeUse::Unstated,
        }
    }

    fn type_definition(&self, definition: Element) -> Type {
        let derivation = derivation_in(definition);
        let body = derivation.unwrap_or(definition);
        let facets = |name| body.named(name).filter_map(|facet| facet.value("value"));
        let parts = self.parts(body);
        Type {
            name: definition.value("name").map(|name| QName::new(self.namespace, name)),
            span: definition.span(),
            is_abstract: is_true(definition, "abstract"),
            redefines: false,
            derivation: match derivation.map(Element::name) {
                None => Derivation::None,
                Some("extension") => Derivation::Extension,
                Some(_) => Derivation::Restriction,
            },
            base: derivation.map_or(TypeUse::Unstated, |derivation| self.type_use(derivation, "base")),
            holds_text_only: definition.name() == "simpleType" || definition.named("simpleContent").next().is_some(),
            particle: (!parts.is_empty()).then_some(Particle { occurs: Occurs::ONCE, term: Term::Sequence(parts) }),
            attributes: self.attributes(body),
            enumeration: facets("enumeration").map(str::to_owned).collect(),
            is_whole: facets("fractionDigits").any(|digits| digits == "0"),
        }
    }

    fn parts(&self, parent: Element) -> Vec<Particle> {
        parent.children().filter_map(|child| self.particle(child)).collect()
    }

    fn particle(&self, element: Element) -> Option<Particle> {
        let term = match element.name() {
            "element" => match self.reference(element, "ref") {
                Some(name) => Term::Global(name),
                None => Term::Local(self.element(element, false)),
            },
            "sequence" | "all" => Term::Sequence(self.parts(element)),
            "choice" => Term::Choice(self.parts(element)),
            "group" => Term::Group(self.reference(element, "ref").unwrap_or_default()),
            "any" => Term::Wildcard(self.namespaces(element)),
            "openContent" => return Some(Particle { occurs: Occurs::ANY, term: Term::Wildcard(Namespaces::All) }),
            _ => return None,
        };
        let bound = |name, otherwise| element.value(name).map_or(1, |value| value.parse().unwrap_or(otherwise));
        Some(Particle {
            occurs: Occurs { min: bound("minOccurs", 0), max: bound("maxOccurs", Occurs::UNBOUNDED) },
            term,
        })
    }

    fn namespaces(&self, wildcard: Element) -> Namespaces {
        let listed = |word| match word {
            "##targetNamespace" => self.namespace.to_owned(),
            "##local" => String::new(),
            uri => uri.to_owned(),
        };
        match wildcard.value("namespace") {
            None | Some("##any" | "") => Namespaces::All,
            Some("##other") => Namespaces::OtherThan(self.namespace.to_owned()),
            Some(list) => Namespaces::Among(list.split_whitespace().map(listed).collect()),
        }
    }

    fn attributes(&self, parent: Element) -> Vec<AttributeUse> {
        let read = |element: Element| match element.name() {
            "attribute" => {
                let occurs = match element.value("use") {
                    Some("required") => Occurs::ONCE,
                    Some("prohibited") => Occurs::NEVER,
                    _ => Occurs::OPTIONAL,
                };
                let reference = self.reference(element, "ref");
                let of_type = reference.is_none().then(|| self.type_use(element, "type"));
                let name = reference.unwrap_or_else(|| self.declared_name(element, false, "attributeFormDefault"));
                Some(AttributeUse::One { name, occurs, of_type })
            }
            "attributeGroup" => Some(AttributeUse::Group(self.reference(element, "ref").unwrap_or_default())),
            "anyAttribute" => Some(AttributeUse::Wildcard),
            _ => None,
        };
        parent.children().filter_map(read).collect()
    }
}
