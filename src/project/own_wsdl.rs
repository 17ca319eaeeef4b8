//! Each partner link's own WSDL, which counts for it where several files define one name.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::imports::Gathering;
use super::search::Find;
use crate::source::{Element, QName, Span};
use crate::wsdl::{Content, Definitions, Document, Import, ImportKind, Kind, Member, Reach};

/// The WSDL file that a descriptor gives for a partner link.
pub struct NamedWsdl {
    pub partner_link: String,
    pub location: String,
    pub span: Span,
    /// The file from which the location starts.
    pub descriptor: PathBuf,
}

pub struct OwnWsdl<'a> {
    /// The process's standard elements.
    elements: &'a [Element<'a>],
    named: FxHashMap<&'a str, Arc<Document>>,
    unlocated: Vec<(&'a NamedWsdl, QName)>,
}

fn import(named: &NamedWsdl, link_type: &QName) -> Import {
    let (namespace, location) = (Some(link_type.namespace.clone()), Some(named.location.clone()));
    Import { span: named.span, kind: ImportKind::Wsdl, namespace, location }
}

/// The name and the type of each partner link.
fn links<'a>(elements: &'a [Element<'a>]) -> impl Iterator<Item = (&'a str, QName)> {
    let declarations = elements.iter().filter(|element| element.name() == "partnerLink");
    declarations.filter_map(|link| Some((link.value("name")?, link.qname("partnerLinkType")?)))
}

impl<'a> OwnWsdl<'a> {
    /// Adds the files that the descriptors name.
    pub fn gather(elements: &'a [Element<'a>], files: &'a [NamedWsdl], gathering: &mut Gathering) -> Self {
        let mut own = OwnWsdl { elements, named: FxHashMap::default(), unlocated: Vec::new() };
        let files: FxHashMap<&str, _> = files.iter().rev().map(|named| (named.partner_link.as_str(), named)).collect();
        for (name, link_type) in links(elements) {
            let Some(&named) = files.get(name) else { continue };
            let Some(located) = gathering.locator.locate(&named.location, &named.descriptor) else {
                gathering.note_absent(&named.location);
                own.unlocated.push((named, link_type));
                continue;
            };
            let Some(document) = gathering.open(&import(named, &link_type), &located) else { continue };
            own.named.insert(name, Arc::clone(&document));
            gathering.take(&located.path, Member { document, reach: Reach::Nested, is_doubtful: located.is_doubtful });
        }
        own
    }

    /// Once the search is over, tells the definitions which files are each link's.
    pub fn settle(self, gathering: &mut Gathering) {
        for (named, link_type) in &self.unlocated {
            let import = import(named, link_type);
            if gathering.definitions.get(Kind::LinkType, link_type).is_some() {
                continue;
            }
            match gathering.locator.namesake(&import, None) {
                Some(Find { path, document, .. }) => {
                    gathering.assume_deployed(&path);
                    gathering.take(&path, Member { document, reach: Reach::Nearby, is_doubtful: true });
                }
                None => {
                    gathering.definitions.add_gap(&import);
                    gathering.report_missing(&import, &named.descriptor);
                }
            }
        }
        for (name, link_type) in links(self.elements) {
            let definitions = &gathering.definitions;
            let home =
                definitions.get(Kind::LinkType, &link_type).and_then(|found| definitions.member(found.span.file));
            let starts = self.named.get(name).into_iter().chain(home.map(|member| &member.document));
            let files: Vec<_> = starts
                .flat_map(|document| gathering.with_its_imports(document))
                .filter(|file| !gathering.strangers.contains(file))
                .collect();
            gathering.definitions.set_own_files(name, files);
        }
        for (name, versions) in self.messages_in_use(&gathering.definitions) {
            match Vec::from_iter(versions.into_values())[..] {
                [only] => gathering.definitions.prefer(Kind::Message, &name, only.file),
                _ => {
                    gathering.definitions.withdraw(Kind::Message, &name);
                    gathering.assumptions.push(format!(
                        "The WSDL files of two partner links differ on the message `{}`, so its parts are unknown.",
                        name.local
                    ));
                }
            }
        }
    }

    /// A variable names its message type without a link, so the links that pass that message decide what it is.
    /// Gives each version by its fingerprint.
    fn messages_in_use(&self, definitions: &Definitions) -> BTreeMap<QName, BTreeMap<u64, Span>> {
        let uses = self.elements.iter().filter_map(|user| Some((user.value("partnerLink")?, user.value("operation")?)));
        let link_types: FxHashMap<_, _> = links(self.elements).collect();
        let mut messages: BTreeMap<QName, BTreeMap<u64, Span>> = BTreeMap::new();
        let mut seen = FxHashSet::default();
        for (link, operation) in uses.filter(|&used| seen.insert(used)) {
            let content = |kind, name| definitions.get_for_link(link, kind, name).map(|found| &found.content);
            let link_type = link_types.get(link).and_then(|name| content(Kind::LinkType, name));
            let Some(Content::LinkType(roles)) = link_type else { continue };
            for port_type in roles.iter().filter_map(|(_, name)| content(Kind::PortType, name.as_ref()?)) {
                let Content::PortType(port_type) = port_type else { continue };
                for name in port_type.operation(operation).into_iter().flat_map(|found| found.messages()) {
                    let Some(message) = definitions.get_for_link(link, Kind::Message, name) else { continue };
                    messages.entry(name.clone()).or_default().entry(message.fingerprint).or_insert(message.span);
                }
            }
        }
        messages
    }
}
