//! `invalid-structure`: each element against the schema of its dialect.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{self, ACTIVITY, Grammar, Item, Need, Shape};
use super::{Subject, Verdict, describe, is_set, listed};
use crate::bpel::{self, ACTIVITIES, Dialect, OPAQUE};
use crate::engine::Habit;
use crate::finding::{Code, Finding, Label, Severity};
use crate::source::{Attribute, Element, Span, closest, is_name};

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let (new, old, drafts) = (&*grammar::OF_2_0, &*grammar::OF_1_1, &*grammar::OF_DRAFTS);
    let grammars = if subject.process.dialect == Dialect::V11 { [old, new, drafts] } else { [new, old, drafts] };
    let mut checker =
        Checker { subject, grammars, verdict, strangers: FxHashSet::default(), firsts: FxHashMap::default() };
    for &element in subject.elements {
        let shapes: Vec<&Shape> = grammars.iter().filter_map(|grammar| grammar.get(element.name())).collect();
        // 1.1's `partners` repeats the names of partner links.
        let is_partner =
            element.name() == "partnerLink" && element.parent().is_some_and(|list| list.name() == "partner");
        if !shapes.is_empty() && !is_partner {
            checker.attributes(element, &shapes);
            checker.children(element, &shapes);
            checker.completeness(element, shapes[0]);
        }
    }
    let Checker { verdict, strangers, .. } = checker;
    verdict.findings.retain(|note| note.code != Code::UnknownExtension || !strangers.contains(&note.place.span));
}

fn error(span: Span, message: String) -> Finding {
    Finding::new(Code::InvalidStructure, Severity::Error, span, message)
}

fn warning(span: Span, message: String) -> Finding {
    Finding::new(Code::InvalidStructure, Severity::Warning, span, message)
}

struct Checker<'a> {
    subject: &'a Subject<'a>,
    /// The process's own comes first.
    grammars: [&'static Grammar; 3],
    verdict: &'a mut Verdict,
    /// What the reader took for extensions.
    strangers: FxHashSet<Span>,
    /// The index of the one finding about each such cause.
    firsts: FxHashMap<Repeated, usize>,
}

/// A slip that a tool or a habit makes all over a file.
#[derive(PartialEq, Eq, Hash)]
enum Repeated {
    ForeignForm,
    /// A tag, and what it lacks.
    Lack(String, &'static str),
}

impl<'a> Checker<'a> {
    fn is_standard(&self, element: Element) -> bool {
        element.namespace() == self.subject.process.namespace
    }

    /// Adds the place to the finding about that cause. If there is none, it must be the next that is added.
    fn joins_first(&mut self, cause: Repeated, span: Span, what: &str) -> bool {
        let first = *self.firsts.entry(cause).or_insert(self.verdict.findings.len());
        let label = Label { span, text: format!("and so does {what}") };
        self.verdict.findings.get_mut(first).map(|finding| finding.related.push(label)).is_some()
    }

    /// A form of another version, which the reader understands. The draft has no one schema.
    fn foreign_form(&mut self, span: Span, what: String) {
        let version = match self.subject.process.dialect {
            Dialect::Draft => return,
            Dialect::V11 if self.subject.has(Habit::MixesVersions) => return,
            Dialect::V11 => "BPEL4WS 1.1",
            Dialect::V20 => "WS-BPEL 2.0",
        };
        if self.joins_first(Repeated::ForeignForm, span, &what) {
            return;
        }
        let finding = warning(span, format!("{what} belongs to another version of BPEL than {version}"));
        let help = format!("Use {version}'s form, or a strict engine will reject the process.");
        self.verdict.add(finding.label("read as that version means it").help(help));
    }

    /// A breach that leaves the rest readable. Engines that do not validate pass over it.
    fn slip(&mut self, mut finding: Finding) {
        if self.subject.is_lenient {
            finding.severity = Severity::Warning;
        }
        self.verdict.add(finding);
    }

    fn attributes(&mut self, element: Element<'a>, shapes: &[&Shape]) {
        for attribute in element.attributes().filter(|attribute| attribute.namespace.is_empty()) {
            let Attribute { name, span, .. } = attribute;
            if name == "nmProperty" && self.subject.has(Habit::HasTransportProperties) {
                continue;
            }
            if shapes[0].attribute(name).is_some() || grammar::OF_ODE.contains(&(element.name(), name)) {
                self.value(element, attribute);
            } else if shapes.iter().any(|shape| shape.attribute(name).is_some()) {
                self.foreign_form(span, format!("the attribute `{name}` on `{}`", element.name()));
            } else {
                let meant = closest(name, shapes[0].attributes.iter().map(|item| item.name));
                // Designers' tools put labels on everything.
                let is_label = name == "name" && (self.subject.is_lenient || self.subject.process.is_abstract);
                if is_label
                    || meant
                        .and_then(|meant| shapes[0].attribute(meant))
                        .is_some_and(|item| item.need == Need::Required && !element.has(item.name))
                {
                    continue;
                }
                let help = meant.map_or("Remove it, or move it to a namespace of your own.".to_owned(), |meant| {
                    format!("Did you mean `{meant}`?")
                });
                let finding = warning(span, format!("`{}` has no attribute `{name}`", element.name()));
                self.verdict.add(finding.label("engines ignore or reject it").help(help));
            }
        }
    }

    fn value(&mut self, element: Element, Attribute { name, value, span, .. }: Attribute) {
        if value.is_empty() || (value == OPAQUE && self.subject.process.is_abstract) {
            return;
        }
        let is_old = self.subject.process.dialect == Dialect::V11;
        let (allowed, of_other_versions): (&[&str], &[&str]) = match name {
            "createInstance"
            | "suppressJoinFailure"
            | "exitOnStandardFault"
            | "isolated"
            | "parallel"
            | "validate"
            | "mustUnderstand"
            | "initializePartnerRole"
            | "keepSrcElementName"
            | "ignoreMissingFromData"
            | "successfulBranchesOnly"
            | "variableAccessSerializable"
            | "abstractProcess" => (&["yes", "no"], &[]),
            "initiate" if is_old => (&["yes", "no"], &["join", "rendezvous"]),
            "initiate" => (&["yes", "join", "no"], &["rendezvous"]),
            "pattern" if is_old => (&["out", "in", "out-in"], &["request", "response", "request-response"]),
            "pattern" => (&["request", "response", "request-response"], &["out", "in", "out-in"]),
            "endpointReference" => (&["myRole", "partnerRole"], &[]),
            "partnerLinkType" | "portType" | "messageType" | "element" | "type" | "faultName" | "faultMessageType"
            | "faultElement" | "property" | "properties" => return self.prefixes(element, name, value, span),
            "name" | "counterName" if !is_name(value) => {
                let mut finding =
                    warning(span, format!("`{value}` is not an XML name")).label("a strict engine rejects it");
                // To such an engine, an activity's name is only a label.
                if self.subject.is_lenient && name == "name" && ACTIVITIES.contains(&element.name()) {
                    finding.severity = Severity::Note;
                }
                return self.verdict.add(
                    finding.help("Start with a letter or `_`, and use no spaces or punctuation but `-` and `_`."),
                );
            }
            _ => return,
        };
        if of_other_versions.contains(&value) {
            self.foreign_form(span, format!("`{name}=\"{value}\"`"));
        } else if !allowed.contains(&value) {
            let finding = error(span, format!("`{name}` cannot be `{value}`")).label("not an allowed value");
            let finding = finding.help(format!("Write {}.", listed(allowed.iter().copied(), "or")));
            // What was meant by anything else is anybody's guess.
            let is_plain = ["yes", "no", "true", "false"].contains(&value.to_lowercase().as_str());
            if is_plain { self.slip(finding) } else { self.verdict.refuse(finding) }
        }
    }

    fn prefixes(&mut self, element: Element, attribute: &str, value: &str, span: Span) {
        let mut prefixes = value.split_whitespace().filter_map(|name| Some(name.split_once(':')?.0));
        if let Some(prefix) = prefixes.find(|prefix| element.namespace_of(prefix).is_none()) {
            let is_hint = attribute == "portType" || self.subject.process.is_abstract;
            let severity = if is_hint { Severity::Warning } else { Severity::Error };
            let finding =
                Finding::new(Code::UnresolvedName, severity, span, format!("the prefix `{prefix}` is not declared"));
            self.verdict
                .add(finding.label("undeclared prefix").help(format!("Add xmlns:{prefix}=\"…\" to the process.")));
        }
    }

    fn children(&mut self, parent: Element<'a>, shapes: &[&Shape]) {
        let mut seen: Vec<(Item, Element)> = Vec::new();
        let mut is_ordered = self.subject.process.dialect != Dialect::Draft;
        for child in parent.children() {
            let name = child.name();
            if !self.is_standard(child) {
                self.stranger(parent, child);
                continue;
            }
            let own = shapes[0].child(name);
            let Some(item) = own.or_else(|| shapes.iter().find_map(|shape| shape.child(name))) else {
                if name != "documentation" && parent.name() != "from" {
                    self.misplaced(parent, child, shapes[0]);
                }
                continue;
            };
            let is_own_activity =
                item.name != ACTIVITY || name == "extensionActivity" || self.grammars[0].contains_key(name);
            if own.is_none() || !is_own_activity {
                self.foreign_form(child.span(), format!("`{name}` in `{}`", parent.name()));
            }
            if let Some(&(_, first)) = seen.iter().find(|(earlier, _)| earlier.name == item.name) {
                if !item.repeats {
                    self.repeated(parent, child, first, item);
                    continue;
                }
            } else {
                seen.push((Item { rank: own.map_or(0, |own| own.rank), ..item }, child));
            }
            if let Some(&(_, later)) =
                seen.iter().find(|(earlier, _)| is_ordered && own.is_some() && earlier.rank > item.rank)
            {
                is_ordered = false;
                let finding = warning(child.span(), format!("`{name}` must come before `{}`", later.name()));
                let mut finding = finding.label("out of order").related(later.span(), "belongs after it");
                if self.subject.has(Habit::TakesAnyOrder) {
                    finding.severity = Severity::Note;
                }
                self.verdict
                    .add(finding.help("Move it up: an engine that validates against the schema rejects this order."));
            }
        }
    }

    /// An element of another BPEL version's namespace, or of none, is a slip rather than an extension.
    fn stranger(&mut self, parent: Element, child: Element) {
        let is_slip = child.namespace().is_empty() || bpel::is_process_namespace(child.namespace());
        if is_slip && parent.name() != "from" && self.grammars.iter().any(|grammar| grammar.contains_key(child.name()))
        {
            let span = child.span();
            self.strangers.insert(span);
            let finding = error(span, format!("`{}` is not in the namespace of the process", child.written_name()));
            let help = format!("Give it the prefix of `{}`.", parent.written_name());
            self.unreadable_child(
                finding.label("no engine reads this as BPEL").help(help),
                ACTIVITIES.contains(&child.name()),
            );
        }
    }

    fn misplaced(&mut self, parent: Element, child: Element, shape: &Shape) {
        let name = child.name();
        let takes_activity = shape.children.iter().any(|item| item.name == ACTIVITY);
        let own = shape.children.iter().map(|item| item.name).filter(|name| *name != ACTIVITY);
        let activities = ACTIVITIES.iter().copied().filter(|_| takes_activity);
        let help = match closest(name, own.clone().chain(activities)) {
            Some(meant) => format!("Did you mean `{meant}`?"),
            None if shape.children.is_empty() => "Remove it.".to_owned(),
            None if takes_activity => format!("Here may stand an activity, or {}.", listed(own, "or")),
            None => format!("Here may stand {}.", listed(own, "or")),
        };
        let message = match self.grammars.iter().any(|grammar| grammar.contains_key(name)) {
            true => format!("`{name}` cannot stand in `{}`", parent.name()),
            false => format!("BPEL has no element `{name}`"),
        };
        self.unreadable_child(error(child.span(), message).label("not allowed here").help(help), takes_activity);
    }

    /// Nothing of that child is in the tree. Without an activity, the process is another one.
    fn unreadable_child(&mut self, finding: Finding, may_be_activity: bool) {
        if self.subject.is_lenient && !may_be_activity {
            return self.slip(finding.label("ignored"));
        }
        self.verdict.has_unknown_element = true;
        self.verdict.refuse(finding);
    }

    fn repeated(&mut self, parent: Element, child: Element, first: Element, item: Item) {
        let message = format!(
            "`{}` holds more than one {}",
            parent.name(),
            if item.name == ACTIVITY { ACTIVITY.to_owned() } else { format!("`{}`", item.name) }
        );
        let is_list = item.name.ends_with('s') && item.name != "branches";
        let (finding, help) = match item.name {
            ACTIVITY => (error(child.span(), message), "Wrap them in a `sequence` or a `flow`."),
            _ if is_list => (warning(child.span(), message), "Merge the two."),
            _ => (error(child.span(), message), "Keep one."),
        };
        self.slip(finding.label("one too many").related(first.span(), "the first").help(help));
    }

    /// What is required and not there. An abstract process may leave anything out.
    fn completeness(&mut self, element: Element<'a>, shape: &Shape) {
        if self.subject.process.is_abstract {
            return;
        }
        let has_child = |name| self.subject.child(element, name).is_some();
        let is_event = element.foreign_attribute("eventName").is_some();
        let is_waived = |name| match name {
            "partnerLink" => is_event,
            "operation" => is_event || element.foreign_attribute("method").is_some(),
            "partnerLinkType" => bpel::is_rest(element),
            _ => has_child(name),
        };
        let needed = shape.attributes.iter().filter(|item| item.need != Need::Optional);
        let lacking: Vec<_> = needed.filter(|item| !is_set(element, item.name) && !is_waived(item.name)).collect();
        if let Some(&&first) = lacking.first() {
            self.lacks(element, first, listed(lacking.iter().map(|item| item.name), "and"));
        }
        for item in shape.children.iter().filter(|item| item.need != Need::Optional) {
            // An unknown child has its own finding, and may be the one that is missing.
            let may_be_it = |child: Element| match child.name() {
                "documentation" | "annotation" => false,
                name if self.is_standard(child) => {
                    shape.child(name).is_none_or(|found| found.name == item.name) && name != "condition"
                        || name == item.name
                }
                _ => item.name == ACTIVITY,
            };
            if !element.children().any(may_be_it) && !element.has(item.name) {
                let what =
                    if item.name == ACTIVITY { "an activity".to_owned() } else { format!("its `{}`", item.name) };
                self.lacks(element, *item, what);
            }
        }
        let lacking = match element.name() {
            "wait" | "onAlarm"
                if !["for", "until", "repeatEvery"].iter().any(|name| has_child(name) || element.has(name))
                    && crate::bpel::vendors_timer(element).is_none() =>
            {
                "`for` or `until`"
            }
            "assign" if element.children().next().is_none() => "a `copy`",
            name if grammar::EXPRESSIONS.contains(&name)
                && !element.has_text()
                && element.children().next().is_none() =>
            {
                "an expression"
            }
            _ => return,
        };
        let need = if matches!(element.name(), "wait" | "onAlarm") { Need::Required } else { Need::Expected };
        self.lacks(element, Item { name: "", need, repeats: false, rank: 0 }, lacking.to_owned());
    }

    fn lacks(&mut self, element: Element, item: Item, what: String) {
        if item.need == Need::Expected && self.subject.has(Habit::TakesEmptyBranches) {
            return;
        }
        let cause = Repeated::Lack(element.name().to_owned(), item.name);
        if item.need == Need::Expected && self.joins_first(cause, element.span(), "this") {
            return;
        }
        let message = format!("{} lacks {what}", describe(element));
        let misspelt = element.attributes().find(|found| closest(found.name, [item.name]).is_some());
        let help = match misspelt {
            Some(found) => format!("Did you mean `{}` by `{}`?", item.name, found.name),
            None if item.name == ACTIVITY => "Add one; `<empty/>` does nothing.".to_owned(),
            None => format!("Add {what}."),
        };
        let severity = if item.need == Need::Required { Severity::Error } else { Severity::Warning };
        let finding =
            Finding::new(Code::InvalidStructure, severity, element.span(), message).label("incomplete").help(help);
        let is_mere_label = element.name() == "process" && item.name != ACTIVITY;
        if severity == Severity::Error && !is_mere_label { self.verdict.refuse(finding) } else { self.slip(finding) }
    }
}
