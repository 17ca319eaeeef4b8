//! Which of two candidate WSDL files suits a process better.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Element, QName};
use crate::wsdl::{Content, Document, Kind};

/// The names of the operations and the parts that a process uses.
pub struct Usage {
    operations: FxHashSet<String>,
    parts: FxHashSet<String>,
}

impl Usage {
    pub fn of(elements: &[Element]) -> Usage {
        let values =
            |attribute| elements.iter().filter_map(|element| element.value(attribute)).map(str::to_owned).collect();
        Usage { operations: values("operation"), parts: values("part") }
    }

    /// Whether `candidate` has more of them, in the port types and messages that both files define.
    pub fn prefers(&self, candidate: &Document, chosen: &Document) -> bool {
        let (candidate, chosen) = (self.counts(candidate), self.counts(chosen));
        let shared = || candidate.iter().filter_map(|(name, theirs)| Some((theirs, chosen.get(name)?)));
        shared().map(|(theirs, _)| theirs).sum::<usize>() > shared().map(|(_, ours)| ours).sum()
    }

    fn counts<'a>(&self, document: &'a Document) -> FxHashMap<(Kind, &'a QName), usize> {
        let count = |content: &Content| match content {
            Content::PortType(port_type) => {
                Some(port_type.operations.iter().filter(|operation| self.operations.contains(&operation.name)).count())
            }
            Content::Message(message) => {
                Some(message.parts.iter().filter(|part| self.parts.contains(&part.name)).count())
            }
            _ => None,
        };
        document
            .definitions
            .iter()
            .filter_map(|found| Some(((found.kind, &found.name), count(&found.content)?)))
            .collect()
    }
}
