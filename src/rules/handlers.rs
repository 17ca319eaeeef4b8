//! Scopes, their handlers and compensation: rules 3, 6 to 8, 77 to 79 and 91 to 93.

use rustc_hash::FxHashMap;

use super::outline::{Entry, Outline};
use super::{Subject, Verdict, broken, describe, listed, repeats};
use crate::bpel::{self, ActivityKind, HandlerKind, Scope};
use crate::finding::Finding;
use crate::source::closest;

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    for scope in subject.process.all_scopes() {
        catches(subject, scope, verdict);
    }
    let mut targets = None;
    for (at, node) in outline.nodes.iter().enumerate() {
        match &node.activity.kind {
            ActivityKind::Rethrow => verdict.findings.extend(rethrow(subject, outline, at)),
            ActivityKind::Compensate { target } => {
                match (outline.ancestors(at).find(|&up| outline.nodes[up].entry.is_recovery()), target) {
                    (None, _) => verdict.add(stray_compensation(subject, outline, at, target.is_some())),
                    (Some(handler), Some(name)) => {
                        let targets = targets.get_or_insert_with(|| Targets::new(outline));
                        verdict.findings.extend(targets.check(subject, at, outline.nodes[handler].parent, name));
                    }
                    (Some(_), None) => {}
                }
            }
            ActivityKind::Scope(scope) => {
                verdict.findings.extend(unreachable_compensation(subject, outline, at, scope));
                verdict.findings.extend(nested_isolation(subject, outline, at, scope));
            }
            _ => {}
        }
    }
    scope_names(subject, outline, verdict);
}

fn catches(subject: &Subject, scope: &Scope, verdict: &mut Verdict) {
    let process = subject.process;
    for catch in scope.catches.iter().filter(|_| scope.exit_on_standard_fault) {
        if let Some(fault) = catch
            .fault_name
            .as_ref()
            .filter(|fault| bpel::is_process_namespace(&fault.namespace) && fault.local != "joinFailure")
        {
            let message = format!("`{}` is caught in a scope that exits on standard faults", fault.local);
            let finding = broken(3, subject.attribute(catch.handler.span, "faultName"), message)
                .label("this handler can never run");
            let mut outwards = std::iter::successors(Some(subject.element(scope.span)), |element| element.parent());
            let setting = outwards
                .find_map(|element| element.attribute("exitOnStandardFault"))
                .map_or(scope.span, |found| found.span);
            verdict.add(
                finding
                    .related(setting, "set here")
                    .help("Remove the catch, or write exitOnStandardFault=\"no\" on its scope."),
            );
        }
    }
    let is_comparable = |catch: &&bpel::Catch| match catch.variable {
        Some(id) => process[id].data_type.reference().is_some(),
        None => {
            catch.fault_name.is_some()
                && ["faultMessageType", "faultElement"]
                    .iter()
                    .all(|name| !subject.element(catch.handler.span).has(name))
        }
    };
    let comparable = scope.catches.iter().filter(is_comparable);
    for (again, first) in
        repeats(comparable, |catch| (&catch.fault_name, catch.variable.map(|id| &process[id].data_type)))
    {
        let what =
            again.fault_name.as_ref().map_or("the same data type".to_owned(), |fault| format!("`{}`", fault.local));
        let finding =
            broken(93, again.handler.span, format!("two catches of one scope are for {what}")).label("never chosen");
        verdict.add(
            finding
                .related(first.handler.span, "takes the same faults")
                .help("Merge them, or correct the name or the type of one."),
        );
    }
}

fn rethrow(subject: &Subject, outline: &Outline, at: usize) -> Option<Finding> {
    let has_fault = |up: usize| match outline.nodes[up].entry {
        Entry::Handler(kind, _) => {
            kind == HandlerKind::Fault || (kind == HandlerKind::Termination && !subject.is_v20())
        }
        _ => false,
    };
    (!outline.ancestors(at).any(has_fault)).then(|| {
        broken(
            6,
            outline.span(at),
            format!("{} stands outside any fault handler", describe(subject.element(outline.span(at)))),
        )
        .label("there is no fault to throw again")
        .help("Move it into a `catch` or `catchAll`, or use `throw`.")
    })
}

fn stray_compensation(subject: &Subject, outline: &Outline, at: usize, has_target: bool) -> Finding {
    let message = format!(
        "{} stands outside any fault, compensation or termination handler",
        describe(subject.element(outline.span(at)))
    );
    broken(if has_target { 7 } else { 8 }, outline.span(at), message)
        .label("compensation cannot start here")
        .help("Move it into a fault handler, and throw a fault here.")
}

/// The nearest scope that the text shows, and whether a fault, compensation or termination handler lies between.
fn enclosure(outline: &Outline, at: usize) -> (Option<usize>, Option<usize>) {
    let mut handler = None;
    for up in outline.ancestors(at) {
        let node = &outline.nodes[up];
        handler = handler.or(node.entry.is_recovery().then_some(up));
        if outline.scope(node.parent).is_some_and(|scope| !scope.implicit || handler.is_some()) {
            return (node.parent, handler);
        }
    }
    (None, handler)
}

/// The named activities that each scope's handlers may compensate.
struct Targets<'a> {
    outline: &'a Outline<'a>,
    by_scope: FxHashMap<Option<usize>, FxHashMap<&'a str, usize>>,
    anywhere: FxHashMap<&'a str, usize>,
}

impl<'a> Targets<'a> {
    fn new(outline: &'a Outline<'a>) -> Self {
        let mut targets = Targets { outline, by_scope: FxHashMap::default(), anywhere: FxHashMap::default() };
        // A scope wins over another activity of its name.
        let (scopes, others): (Vec<usize>, Vec<usize>) =
            (0..outline.nodes.len()).partition(|&at| outline.scope(Some(at)).is_some());
        for at in scopes.into_iter().chain(others) {
            let Some(name) = outline.nodes[at].activity.name.as_deref() else { continue };
            if matches!(outline.nodes[at].activity.kind, ActivityKind::Compensate { .. }) {
                continue;
            }
            targets.anywhere.entry(name).or_insert(at);
            if let (scope, None) = enclosure(outline, at) {
                targets.by_scope.entry(scope).or_default().entry(name).or_insert(at);
            }
        }
        targets
    }

    fn check(&self, subject: &Subject, at: usize, scope: Option<usize>, name: &str) -> Option<Finding> {
        let outline = self.outline;
        let element = subject.element(outline.span(at));
        let place = element.span_of(if element.has("target") { "target" } else { "scope" });
        let own = self.by_scope.get(&scope);
        let Some(&target) = own.and_then(|own| own.get(name)) else {
            let finding =
                broken(77, place, format!("no scope named `{name}` lies directly within the scope of this handler"))
                    .label("cannot be compensated from here");
            if let Some(&elsewhere) = self.anywhere.get(name) {
                let help =
                    "Name the directly enclosed scope that holds it, or compensate it from its own parent's handler.";
                return Some(finding.related(outline.span(elsewhere), "this one is out of reach").help(help));
            }
            let mut names: Vec<&str> = own
                .into_iter()
                .flatten()
                .filter(|(_, at)| outline.scope(Some(**at)).is_some())
                .map(|(name, _)| *name)
                .collect();
            names.sort_unstable();
            return Some(finding.help(match closest(name, names.iter().copied()) {
                Some(meant) => format!("Did you mean `{meant}`?"),
                None => format!("Name a directly enclosed scope; there is {}.", listed(names, "and")),
            }));
        };
        // Without a handler of its own, a scope still passes compensation on to those in it.
        let has_handler = outline.scope(Some(target)).is_some_and(|scope| {
            let mut scopes = outline.extent(target).filter_map(|inner| outline.scope(Some(inner)));
            !scope.catches.is_empty() || scope.catch_all.is_some() || scopes.any(|inner| inner.compensation.is_some())
        });
        (!has_handler).then(|| {
            let what = describe(subject.element(outline.span(target)));
            broken(78, place, format!("{what} has no compensation handler or fault handler"))
                .label("there is nothing to compensate")
                .related(outline.span(target), "the target")
                .help("Name a scope or an invoke, and give it a `compensationHandler`.")
        })
    }
}

fn unreachable_compensation(subject: &Subject, outline: &Outline, at: usize, scope: &Scope) -> Option<Finding> {
    let compensation = scope.compensation.as_ref()?;
    let Entry::Handler(_, handler) = outline.nodes[enclosure(outline, at).1?].entry else { return None };
    let message = format!(
        "{} is the outermost scope of a `{}`, so nothing can compensate it",
        describe(subject.element(scope.span)),
        subject.element(handler).name()
    );
    let finding = broken(79, compensation.span, message).label("can never run").related(handler, "within this handler");
    Some(finding.help("Remove it, or wrap the scope in another whose fault handler compensates."))
}

fn nested_isolation(subject: &Subject, outline: &Outline, at: usize, scope: &Scope) -> Option<Finding> {
    let outer = outline
        .ancestors(at)
        .skip(1)
        .filter(|_| scope.isolated)
        .filter_map(|up| outline.scope(Some(up)))
        .find(|outer| outer.isolated)?;
    let attribute = if subject.element(scope.span).has("isolated") { "isolated" } else { "variableAccessSerializable" };
    let message = format!("{} is isolated within another isolated scope", describe(subject.element(scope.span)));
    let finding = broken(91, subject.attribute(scope.span, attribute), message).label("isolated again");
    Some(finding.related(outer.span, "already isolated").help(format!("Remove `{attribute}` from one of the two.")))
}

fn scope_names(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    let written = (0..outline.nodes.len()).filter(|&at| outline.scope(Some(at)).is_some_and(|scope| !scope.implicit));
    let named = written.filter_map(|at| Some((at, outline.nodes[at].activity.name.as_deref()?)));
    for ((again, name), (first, _)) in
        repeats(named, |(at, name)| (outline.nodes[at].scope, enclosure(outline, at).1, name))
    {
        let finding = broken(
            92,
            subject.attribute(outline.span(again), "name"),
            format!("two scopes directly within one scope are named `{name}`"),
        );
        verdict.add(finding.label("named again").related(outline.span(first), "the first").help("Rename one."));
    }
}
