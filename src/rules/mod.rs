//! The static rules.

use std::sync::Arc;

use crate::bpel::{Process, Reference};
use crate::finding::Finding;
use crate::source::{Element, Span, Xml};
use crate::wsdl::Document;

pub struct Subject<'a> {
    pub xml: &'a Xml<'a>,
    pub elements: &'a [Element<'a>],
    pub references: &'a [Reference],
    pub imports: &'a [(Span, Arc<Document>)],
    pub process: &'a Process,
}

pub struct Verdict {
    pub findings: Vec<Finding>,
    pub assumptions: Vec<String>,
    pub is_translatable: bool,
}

pub fn check(_: &Subject, findings: Vec<Finding>, has_lost_links: bool) -> Verdict {
    Verdict { findings, assumptions: Vec::new(), is_translatable: !has_lost_links }
}
