//! A parsed XML file whose elements and attributes know their spans.

use std::cell::OnceCell;
use std::ops::Range;

use roxmltree::{Node, NodeId, ParsingOptions};
use rustc_hash::FxHashMap;

use super::guard;
use super::ill_formed::explain;
use super::limits::{XML_DEPTH, XML_NODES};
use super::{Flaw, QName, SourceFile, Span};

/// Pairs of a name as written and the name to read in its place.
pub type Synonyms = &'static [(&'static str, &'static str)];

pub struct Xml<'a> {
    file: &'a SourceFile,
    document: roxmltree::Document<'a>,
    synonyms: Synonyms,
    by_start: OnceCell<FxHashMap<usize, NodeId>>,
}

impl<'a> Xml<'a> {
    pub fn parse(file: &'a SourceFile) -> Result<Self, Flaw> {
        let outline = guard::check(&file.text)?;
        let options = ParsingOptions { allow_dtd: true, nodes_limit: XML_NODES, entity_resolver: None };
        let document = roxmltree::Document::parse_with_options(&file.text, options)
            .map_err(|error| explain(&error, file, &outline))?;
        // The streaming pass does not see the elements that entities bring.
        if outline.has_entities
            && let Some(node) = document.descendants().find(|node| node.ancestors().nth(XML_DEPTH + 2).is_some())
        {
            return Err(guard::too_deep(node.range().start));
        }
        Ok(Xml { file, document, synonyms: &[], by_start: OnceCell::new() })
    }

    /// From now on, elements and attributes answer to their synonyms.
    pub fn rename(&mut self, synonyms: Synonyms) {
        self.synonyms = synonyms;
    }

    pub fn root(&self) -> Element<'_> {
        Element { node: self.document.root_element(), xml: self }
    }

    /// The element that starts where the span does, or else the root.
    pub fn element_at(&self, span: Span) -> Element<'_> {
        let by_start = self.by_start.get_or_init(|| {
            self.document.descendants().filter(Node::is_element).map(|node| (node.range().start, node.id())).collect()
        });
        let node = by_start.get(&span.start).and_then(|&id| self.document.get_node(id));
        node.map_or(self.root(), |node| Element { node, xml: self })
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.file.id, start: range.start, end: range.end.max(range.start) }
    }

    fn synonym<'n>(&self, name: &'n str) -> &'n str {
        self.synonyms.iter().find(|(written, _)| *written == name).map_or(name, |(_, read)| read)
    }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    xml: &'a Xml<'a>,
}

#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub namespace: &'a str,
    pub name: &'a str,
    /// Without the white space round it.
    pub value: &'a str,
    pub span: Span,
}

pub enum Content<'a> {
    Element(Element<'a>),
    Text(&'a str),
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.xml.synonym(self.node.tag_name().name())
    }

    pub fn namespace(self) -> &'a str {
        self.node.tag_name().namespace().unwrap_or_default()
    }

    /// The name with its prefix, as the file spells it.
    pub fn written_name(self) -> &'a str {
        let tag = self.source().trim_start_matches('<');
        tag.split(|c: char| c.is_whitespace() || c == '/' || c == '>').next().unwrap_or(tag)
    }

    fn source(self) -> &'a str {
        self.xml.file.text.get(self.node.range()).unwrap_or_default()
    }

    /// The start tag.
    pub fn span(self) -> Span {
        let mut quote = None;
        let end = self.source().bytes().position(|byte| {
            match quote {
                None if byte == b'"' || byte == b'\'' => quote = Some(byte),
                Some(open) if open == byte => quote = None,
                _ => {}
            }
            quote.is_none() && byte == b'>'
        });
        let start = self.node.range().start;
        self.xml.span(start..start + end.map_or(0, |end| end + 1))
    }

    /// From the start tag to the end tag.
    pub fn extent(self) -> Span {
        self.xml.span(self.node.range())
    }

    /// What stands between the tags, trimmed; the start tag if that is nothing.
    pub fn content_span(self) -> Span {
        let tag = self.span();
        let rest = &self.source()[tag.end - tag.start..];
        let content = &rest[..rest.rfind("</").unwrap_or(0)];
        let start = tag.end + content.len() - content.trim_start().len();
        if content.trim().is_empty() { tag } else { self.xml.span(start..start + content.trim().len()) }
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        self.node.attributes().map(move |attribute| self.wrap(attribute))
    }

    fn wrap(self, attribute: roxmltree::Attribute<'a, 'a>) -> Attribute<'a> {
        Attribute {
            namespace: attribute.namespace().unwrap_or_default(),
            name: self.xml.synonym(attribute.name()),
            value: attribute.value().trim(),
            span: self.xml.span(attribute.range()),
        }
    }

    /// The attribute of that name and no namespace.
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        let mut attributes = self.node.attributes();
        let found = attributes.find(|found| self.xml.synonym(found.name()) == name && found.namespace().is_none());
        found.map(|attribute| self.wrap(attribute))
    }

    /// The attribute of that name in some namespace, as vendors add them.
    pub fn foreign_attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.name == name && !attribute.namespace.is_empty())
    }

    pub fn value(self, name: &str) -> Option<&'a str> {
        self.attribute(name).map(|attribute| attribute.value)
    }

    pub fn has(self, name: &str) -> bool {
        self.attribute(name).is_some()
    }

    /// The span of that attribute, or of the start tag without it.
    pub fn span_of(self, name: &str) -> Span {
        self.attribute(name).map_or_else(|| self.span(), |attribute| attribute.span)
    }

    pub fn namespace_of(self, prefix: &str) -> Option<&'a str> {
        match prefix {
            "xml" => Some(roxmltree::NS_XML_URI),
            _ => self.node.lookup_namespace_uri(Some(prefix)),
        }
    }

    /// A prefix that stands for that namespace here.
    pub fn prefix_of(self, namespace: &str) -> Option<&'a str> {
        self.node.namespaces().find_map(|declared| declared.name().filter(|_| declared.uri() == namespace))
    }

    /// The text of a span of its file, as it is written.
    pub fn text_at(self, span: Span) -> &'a str {
        self.xml.file.text.get(span.start..span.end).unwrap_or_default()
    }

    pub fn namespaces(self) -> impl Iterator<Item = &'a str> {
        self.node.namespaces().map(|namespace| namespace.uri())
    }

    /// A name written in a value. `None` if its prefix is not declared.
    pub fn resolve(self, name: &str) -> Option<QName> {
        match name.split_once(':') {
            Some((prefix, local)) => Some(QName::new(self.namespace_of(prefix)?, local)),
            None => Some(QName::new(self.node.default_namespace().unwrap_or_default(), name)),
        }
    }

    /// The value of that attribute, as a name.
    pub fn qname(self, attribute: &str) -> Option<QName> {
        self.resolve(self.value(attribute).filter(|value| !value.is_empty())?)
    }

    /// A location that it gives, with the `xml:base` of itself and of the elements round it applied.
    pub fn against_base(self, location: &str) -> String {
        let bases = self.node.ancestors().filter_map(|node| node.attribute((roxmltree::NS_XML_URI, "base")));
        bases.fold(location.to_owned(), |location, base| {
            let has_scheme = location.split(['/', '?']).next().is_some_and(|first| first.contains(':'));
            let folder = &base[..base.rfind('/').map_or(0, |slash| slash + 1)];
            if has_scheme || location.starts_with('/') { location } else { format!("{}{location}", folder.trim()) }
        })
    }

    pub fn parent(self) -> Option<Element<'a>> {
        self.node.parent_element().map(|node| Element { node, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> + Clone {
        self.node.children().filter(Node::is_element).map(move |node| Element { node, ..self })
    }

    /// Its children and the texts between them.
    pub fn content(self) -> impl Iterator<Item = Content<'a>> {
        self.node.children().filter_map(move |node| match node.is_element() {
            true => Some(Content::Element(Element { node, ..self })),
            false => node.text().filter(|_| node.is_text()).map(Content::Text),
        })
    }

    /// The element itself comes first.
    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        self.node.descendants().filter(Node::is_element).map(move |node| Element { node, ..self })
    }

    /// The children of that local name, in any namespace.
    pub fn named(self, name: &'a str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    /// Its own text, joined across comments, CDATA sections and children.
    pub fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }

    pub fn has_text(self) -> bool {
        self.node.children().any(|node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()))
    }
}
