//! The queries of the property aliases that a process uses.

use rustc_hash::FxHashSet;

use super::walk::{Need, Walk};
use super::wording;
use super::written::Written;
use crate::finding::Severity;
use crate::rules::{Subject, Verdict};
use crate::source::Xml;
use crate::wsdl::AliasQuery;

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    let mut checked = FxHashSet::default();
    for used in process.property_uses() {
        let Some(alias) = used.alias(&process.definitions).filter(|alias| checked.insert(alias.span)) else { continue };
        let AliasQuery::XPath { syntax, .. } = &alias.query else { continue };
        let mut walk = Walk::new(process, None);
        let name = alias.subject.reference().map_or("", |(_, name)| &name.local);
        let root = walk.root(&alias.subject, alias.part.as_deref(), name);
        walk.query(root, syntax, Need::Source);
        let Some(member) = process.definitions.member(alias.span.file).filter(|_| !walk.misses.is_empty()) else {
            continue;
        };
        let Ok(xml) = Xml::parse(&member.document.file) else { continue };
        let element = xml.element_at(alias.span);
        let written = match element.named("query").next() {
            Some(query) => Written::new(query, query.content_span(), syntax),
            None => Written::new(element, element.span_of("query"), syntax),
        };
        for miss in &walk.misses {
            let severity = if miss.need == Need::Source { Severity::Error } else { Severity::Warning };
            let harm = format!("the alias of `{}` selects nothing", alias.property.local);
            verdict
                .add(wording::finding(miss, &written, severity, &harm).related(used.span, "the alias is needed here"));
        }
    }
}
