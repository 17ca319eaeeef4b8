//! Oracle's fault policies, and which of them are bound to a partner link.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::entry::{Reading, warning};
use crate::bpel::{FaultPolicy, PolicyOutcome, PolicyRule};
use crate::finding::Finding;
use crate::source::{Element, QName, Span, closest};

/// What may follow an action that we cannot follow.
const UNKNOWN_OUTCOMES: [PolicyOutcome; 2] = [PolicyOutcome::Rethrown, PolicyOutcome::Suspended];

#[derive(Default)]
pub struct Policies {
    bindings: Vec<PolicyBinding>,
    by_id: FxHashMap<String, Policy>,
    /// There are files with policies, and all of them could be read.
    are_all_known: bool,
}

struct Policy {
    rules: Vec<PolicyRule>,
    /// They matter only if it is bound.
    findings: Vec<Finding>,
}

struct PolicyBinding {
    level: Level,
    /// Of references, port types or components.
    names: Vec<String>,
    policy: String,
    span: Span,
}

/// In the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Reference,
    PortType,
    Component,
    Composite,
}

/// The calls on one partner link.
pub struct PolicyUser<'a> {
    pub component: &'a str,
    pub reference: Option<&'a str>,
    /// Its local name.
    pub port_type: Option<&'a str>,
}

impl Policies {
    /// Reads a `faultPolicyBindings` element. 10g has `process` and `partnerLink` in it.
    pub fn bind(&mut self, bindings: Element) {
        for binding in bindings.children() {
            let Some(policy) = binding.attribute("faultPolicy") else { continue };
            let levels: &[(Level, &str)] = match binding.name() {
                "reference" | "partnerLink" => &[(Level::Reference, "name"), (Level::PortType, "portType")],
                "component" => &[(Level::Component, "name")],
                "composite" | "process" => &[(Level::Composite, "")],
                _ => &[],
            };
            for &(level, child) in levels {
                let local = |name: Element| name.text().trim().rsplit(':').next().unwrap_or_default().to_owned();
                let names = binding.named(child).map(local).collect();
                self.bindings.push(PolicyBinding { level, names, policy: policy.value.to_owned(), span: policy.span });
            }
        }
        self.bindings.sort_by_key(|binding| binding.level);
    }

    /// Without a binding no policy counts, so none is read.
    pub fn define(&mut self, reading: &mut Reading, files: &[PathBuf]) {
        self.are_all_known = !files.is_empty();
        for file in files.iter().filter(|_| !self.bindings.is_empty()) {
            let read = reading.parse(file, |_, root| {
                for policy in root.descendants().filter(|element| element.name() == "faultPolicy") {
                    let id = policy.value("id").unwrap_or_default().to_owned();
                    self.by_id.entry(id).or_insert_with(|| Policy::read(policy));
                }
                Some(())
            });
            self.are_all_known &= read.is_some();
        }
    }

    pub fn policy(&self, reading: &mut Reading, user: &PolicyUser) -> FaultPolicy {
        let applies = |binding: &&PolicyBinding| {
            let has = |name: Option<&str>| binding.names.iter().any(|bound| Some(bound.as_str()) == name);
            match binding.level {
                Level::Reference => has(user.reference),
                Level::PortType => has(user.port_type),
                Level::Component => has(Some(user.component)),
                Level::Composite => true,
            }
        };
        let mut rules = Vec::new();
        let mut seen = FxHashSet::default();
        for PolicyBinding { policy: id, span, .. } in self.bindings.iter().filter(applies) {
            match self.by_id.get(id) {
                _ if !seen.insert(id) => {}
                Some(policy) => {
                    rules.extend_from_slice(&policy.rules);
                    reading.findings.extend_from_slice(&policy.findings);
                }
                None if self.are_all_known => {
                    reading.findings.push(undefined("fault policy", id, *span, self.by_id.keys().map(String::as_str)));
                }
                None => {
                    let assumption = format!("The fault policy `{id}` is not at hand, so faults go to the catches.");
                    reading.assumptions.push(assumption);
                }
            }
        }
        FaultPolicy { rules }
    }
}

fn undefined<'a>(noun: &str, name: &str, span: Span, known: impl Iterator<Item = &'a str>) -> Finding {
    let help = match closest(name, known) {
        Some(meant) => format!("Did you mean `{meant}`?"),
        None => format!("Define the {noun}, or name one that is defined."),
    };
    warning(span, format!("the {noun} `{name}` is not defined")).label(format!("no such {noun}")).help(help)
}

impl Policy {
    fn read(policy: Element) -> Policy {
        let defined = policy.named("Actions").flat_map(Element::children);
        let by_id = defined.filter_map(|action| Some((action.value("id")?, action))).collect();
        let mut actions = Actions { by_id, undefined: FxHashSet::default(), findings: Vec::new() };
        let mut rules = Vec::new();
        for fault in policy.named("Conditions").flat_map(|conditions| conditions.named("faultName")) {
            let written = fault.value("name").filter(|name| !name.is_empty());
            let name = written.map(|name| fault.resolve(name).unwrap_or_else(|| QName::new("", name)));
            for condition in fault.named("condition") {
                let Some(action) = condition.named("action").next() else { continue };
                rules.push(PolicyRule {
                    fault: name.clone(),
                    is_conditional: condition.named("test").any(Element::has_text),
                    outcomes: actions.outcomes(action),
                    span: condition.span(),
                });
            }
        }
        // A rule for any fault takes only those that no rule names.
        rules.sort_by_key(|rule| rule.fault.is_none());
        Policy { rules, findings: actions.findings }
    }
}

struct Actions<'a> {
    by_id: FxHashMap<&'a str, Element<'a>>,
    undefined: FxHashSet<&'a str>,
    findings: Vec<Finding>,
}

impl<'a> Actions<'a> {
    /// Follows the action that an element's `ref` names, and all that it leads to.
    fn outcomes(&mut self, first: Element<'a>) -> BTreeSet<PolicyOutcome> {
        let mut outcomes = BTreeSet::new();
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(first.attribute("ref"));
        while let Some(reference) = pending.pop() {
            if !seen.insert(reference.value) {
                continue;
            }
            let Some(action) = self.by_id.get(reference.value).and_then(|action| action.children().next()) else {
                if self.undefined.insert(reference.value) {
                    self.findings.push(undefined(
                        "action",
                        reference.value,
                        reference.span,
                        self.by_id.keys().copied(),
                    ));
                }
                outcomes.extend(UNKNOWN_OUTCOMES);
                continue;
            };
            let refs = |child| action.named(child).filter_map(|next| next.attribute("ref"));
            let before = pending.len();
            match action.name() {
                "rethrowFault" => outcomes.extend([PolicyOutcome::Rethrown]),
                "abort" => outcomes.extend([PolicyOutcome::InstanceEnds]),
                "humanIntervention" => outcomes.extend([PolicyOutcome::Suspended]),
                "replayScope" => outcomes.extend([PolicyOutcome::ScopeReplayed]),
                "retry" => {
                    pending.extend(refs("retryFailureAction").filter(|next| !next.value.is_empty()));
                    outcomes.insert(PolicyOutcome::Recovered);
                    outcomes.extend((pending.len() == before).then_some(PolicyOutcome::Suspended));
                }
                _ => {
                    pending.extend(refs("returnValue").chain(action.attribute("defaultAction")));
                    outcomes.extend(UNKNOWN_OUTCOMES.into_iter().filter(|_| pending.len() == before));
                }
            }
        }
        // Actions that only lead to each other.
        if outcomes.is_empty() { UNKNOWN_OUTCOMES.into() } else { outcomes }
    }
}
