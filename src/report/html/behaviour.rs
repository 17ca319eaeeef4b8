//! What the analysis says of a process beyond its findings, in a designer's words.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::check::{Analysis, Ending};
use crate::finding::Code;
use crate::report::words;

#[derive(Serialize)]
pub struct Behaviour<'a> {
    complete: bool,
    state_space: String,
    endings: Vec<EndingRow>,
    connections: Vec<Connection<'a>>,
    /// The link tuple in the paper's terms: created, broken and kept.
    link_tuple: [String; 3],
    bounds: &'a [String],
    assumptions: &'a [String],
    not_checked: &'a [String],
    rules: Vec<String>,
}

#[derive(Serialize)]
struct EndingRow {
    good: bool,
    text: String,
}

#[derive(Serialize)]
struct Connection<'a> {
    kind: &'static str,
    name: &'a str,
    fate: &'static str,
}

impl<'a> Behaviour<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let links = &analysis.links;
        let names = |links: &'a BTreeMap<String, BTreeSet<String>>, variable| links.get(variable).into_iter().flatten();
        let kinds = [
            ("PortType", "Interface", "is connected when first used, and stays so", "is disconnected in some run"),
            (
                "CName",
                "Correlation set",
                "is initiated, and holds its key to the end",
                "loses its key when its scope ends",
            ),
        ];
        let mut connections = Vec::new();
        for (variable, kind, kept, broken) in kinds {
            connections.extend(names(&links.kept, variable).map(|name| Connection { kind, name, fate: kept }));
            connections.extend(names(&links.broken, variable).map(|name| Connection { kind, name, fate: broken }));
        }
        Behaviour {
            complete: analysis.complete,
            state_space: words::state_space(analysis),
            endings: analysis.endings.iter().map(ending).collect(),
            connections,
            link_tuple: [&links.created, &links.broken, &links.kept].map(words::links),
            bounds: &analysis.bounds,
            assumptions: &analysis.assumptions,
            not_checked: &analysis.not_checked,
            rules: analysis.rules.iter().map(words::rule).collect(),
        }
    }
}

fn ending(ending: &Ending) -> EndingRow {
    let text = match ending {
        Ending::Completed => "The process completes.".to_owned(),
        Ending::Exited => "The process ends itself early, as by exit.".to_owned(),
        Ending::Stuck => "The instance waits for ever.".to_owned(),
        Ending::Fault { fault: Some(fault), .. } => format!("The fault {fault} ends the process."),
        Ending::Fault { code: Code::CorrelationMismatch, .. } => {
            "A message with another key never reaches the instance (correlation-mismatch).".to_owned()
        }
        Ending::Fault { code, .. } => format!("A fault ends the process ({code})."),
    };
    EndingRow { good: matches!(ending, Ending::Completed | Ending::Exited), text }
}
