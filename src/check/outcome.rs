//! What the behavioural check says of one process.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::bpel::Rule;
use crate::explore::Limits;
use crate::finding::Finding;
use crate::net::Net;
pub use crate::translate::program::Ending;

#[derive(Clone, Debug)]
pub struct Options {
    pub limits: Limits,
    pub reduce: bool,
    /// A search that grows large may start again with tighter bounds.
    pub may_tighten: bool,
    /// Those of the configuration, whichever processes they are about.
    pub rules: Arc<[Rule]>,
}

#[derive(Debug)]
pub struct Outcome {
    /// Includes `analysis-incomplete` where a limit was reached.
    pub findings: Vec<Finding>,
    pub analysis: Analysis,
    /// In a composition, the joint net.
    pub net: Arc<Net>,
}

#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// Every run within the standing bounds was explored, and no bound kept one from going on.
    pub complete: bool,
    /// The limit that ended the search.
    pub limit: Option<crate::explore::Limit>,
    pub configurations: usize,
    /// Those are only enough to show all that an invariant of the net allows.
    pub is_bracketed: bool,
    pub coverage: Coverage,
    pub endings: Vec<Ending>,
    pub rules: Vec<RuleOutcome>,
    pub links: Links,
    /// Sentences for the report, such as "At most 2 instances of an event handler run at once."
    pub bounds: Vec<String>,
    pub assumptions: Vec<String>,
    pub not_checked: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleOutcome {
    pub name: String,
    pub standing: Standing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    Holds,
    /// Only because the activity of this name never completes.
    HoldsVacuously(String),
    Broken,
    /// The search did not come to an end.
    Undecided,
    /// It names a process that was not checked together with this one.
    NotChecked,
}

/// How much of a process the explored runs say anything about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// As written, structured ones included.
    pub activities: usize,
    /// Those that some run starts.
    pub reached: usize,
    /// The activities that name an operation which no WSDL at hand defines.
    pub undefined_operations: usize,
    /// An imported file is not at hand.
    pub missing_files: bool,
    /// Some run comes to its normal end.
    pub completes: bool,
}

/// The link tuple for `PortType` and `CName`. A variable with no names has no entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Links {
    pub created: BTreeMap<String, BTreeSet<String>>,
    pub broken: BTreeMap<String, BTreeSet<String>>,
    pub kept: BTreeMap<String, BTreeSet<String>>,
}
