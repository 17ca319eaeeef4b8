//! Where Oracle's Mediators route a call.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::entry::{Reading, warning};
use super::wires::{Composite, Uri};
use crate::bpel::{Binding, Destination, MediatedCallback, MediatedRoute, Mediation};
use crate::source::{Element, Span};

/// Chains multiply routes. Past this many steps along them, where a call goes is unknown.
const MOST_STEPS: usize = 1_000;
const LONGEST_CHAIN: usize = 16;

/// What one `case` of a `.mplan` file does with a call. A case that forwards an answer gives two.
struct Case {
    operation: String,
    /// `None` where it raises an event or answers by itself.
    call: Option<Call>,
    is_conditional: bool,
    is_parallel: bool,
    transforms: bool,
    replies: bool,
    callbacks: Vec<MediatedCallback>,
    span: Span,
}

struct Call {
    reference: String,
    operation: String,
    span: Span,
}

pub struct Mediators<'a> {
    composite: &'a Composite<'a>,
    descriptor: &'a Path,
    plans: FxHashMap<String, Option<Rc<[Case]>>>,
    steps: usize,
}

impl<'a> Mediators<'a> {
    pub fn new(composite: &'a Composite<'a>, descriptor: &'a Path) -> Self {
        Mediators { composite, descriptor, plans: FxHashMap::default(), steps: 0 }
    }

    pub fn mediation(&mut self, reading: &mut Reading, target: &Uri) -> Option<Mediation> {
        self.composite.implementation(target, "implementation.mediator")?;
        self.steps = 0;
        let routes = self.routes(reading, target, None, 0);
        if routes.is_none() {
            reading.assumptions.push(format!("Where the Mediator `{}` routes a call is unknown.", target.name));
        }
        Some(Mediation { mediator: target.name.clone(), routes: routes? })
    }

    fn plan(&mut self, reading: &mut Reading, mediator: &Uri) -> Option<Rc<[Case]>> {
        let read = || {
            let source = self.composite.implementation(mediator, "implementation.mediator")?.attribute("src")?;
            let Some(located) = reading.locator.locate(source.value, self.descriptor) else {
                reading.absent_file(source.span, source.value);
                return None;
            };
            reading.parse(&located.path, |_, plan| cases(plan))
        };
        self.plans.entry(mediator.name.clone()).or_insert_with(read).clone()
    }

    /// Those of one operation, or of all. `None` unless every one of them is known.
    fn routes(
        &mut self,
        reading: &mut Reading,
        mediator: &Uri,
        operation: Option<&str>,
        depth: usize,
    ) -> Option<Vec<MediatedRoute>> {
        let composite = self.composite;
        let plan = self.plan(reading, mediator).filter(|_| depth < LONGEST_CHAIN)?;
        let mut routes = Vec::new();
        for case in plan.iter().filter(|case| operation.is_none_or(|wanted| case.operation == wanted)) {
            self.steps = Some(self.steps + 1).filter(|&steps| steps <= MOST_STEPS)?;
            let Some(call) = &case.call else {
                routes.push(case.to(Destination::Outside(Binding::Unknown)));
                continue;
            };
            let Some(target) = composite.target_of(&mediator.name, &call.reference) else {
                let message = format!(
                    "Mediator `{}` routes to `{}`, which has no wire in `composite.xml`",
                    mediator.name, call.reference
                );
                let help = "Wire that reference, or remove the routing rule.";
                reading.findings.push(warning(call.span, message).label("has nobody to call").help(help));
                routes.push(case.to(Destination::Outside(Binding::Unknown)));
                continue;
            };
            if composite.implementation(target, "implementation.mediator").is_some() {
                let further = self.routes(reading, target, Some(&call.operation), depth + 1)?;
                routes.extend(further.into_iter().map(|route| case.before(route)));
                continue;
            }
            routes.push(case.to(match (composite.implementation(target, "implementation.bpel"), &target.port) {
                (Some(_), Some(link)) => Destination::Process {
                    address: composite.address(target),
                    partner_link: link.clone(),
                    operation: call.operation.clone(),
                },
                _ => Destination::Outside(composite.binding(target)),
            }));
        }
        Some(routes)
    }
}

impl Case {
    fn to(&self, destination: Destination) -> MediatedRoute {
        MediatedRoute {
            operation: self.operation.clone(),
            destination,
            is_conditional: self.is_conditional,
            is_parallel: self.is_parallel,
            transforms: self.transforms,
            replies: self.replies && !self.is_parallel,
            callbacks: self.callbacks.clone(),
            span: self.span,
        }
    }

    /// This case, and then a route of the Mediator that it calls.
    fn before(&self, next: MediatedRoute) -> MediatedRoute {
        let passed_on = |inner: &MediatedCallback| {
            let outer = self.callbacks.iter().find(|outer| outer.sent == inner.delivered)?;
            Some(MediatedCallback { sent: inner.sent.clone(), delivered: outer.delivered.clone() })
        };
        let own = self.to(next.destination);
        MediatedRoute {
            is_conditional: own.is_conditional || next.is_conditional,
            is_parallel: own.is_parallel || next.is_parallel,
            transforms: own.transforms || next.transforms,
            replies: own.replies && next.replies,
            callbacks: next.callbacks.iter().filter_map(passed_on).collect(),
            ..own
        }
    }
}

/// `None` for a plan that routes by business rules.
fn cases(plan: Element) -> Option<Rc<[Case]>> {
    let mut cases = Vec::new();
    for operation in plan.named("operation") {
        let name = operation.value("name").unwrap_or_default();
        for case in operation.named("switch").flat_map(Element::children) {
            if case.descendants().any(|inner| inner.name().to_lowercase().starts_with("dynamic")) {
                return None;
            }
            if let Some(action) = case.named("action").next() {
                read_case(name, case, action, &mut cases);
            }
        }
    }
    Some(cases.into())
}

fn read_case(operation: &str, case: Element, action: Element, cases: &mut Vec<Case>) {
    let all = |name| action.descendants().filter(move |inner| inner.name() == name);
    let call = |element: Element| {
        let (reference, operation) = (element.value("reference")?.to_owned(), element.value("operation")?.to_owned());
        Some(Call { reference, operation, span: element.span() })
    };
    let callback = |callback: Element| {
        let (sent, delivered) = (callback.parent()?.value("operation")?, callback.value("operation")?);
        Some(MediatedCallback { sent: sent.to_owned(), delivered: delivered.to_owned() })
    };
    let has_condition = case.named("condition").any(|test| test.has("expression") || test.has_text());
    let is_parallel = matches!(case.value("executionType"), Some("parallel" | "queued"));
    let forwards = all("forward").next().is_some();
    cases.push(Case {
        operation: operation.to_owned(),
        call: action.named("invoke").next().and_then(call),
        // A default case is taken only if no other is.
        is_conditional: has_condition || case.name() != "case" || case.value("defaultRule") == Some("true"),
        is_parallel,
        transforms: action.descendants().any(changes_data),
        replies: all("reply").next().is_some() && !forwards,
        callbacks: all("callback").filter_map(callback).collect(),
        span: case.span(),
    });
    // What is forwarded is an answer or a fault, which need not come.
    cases.extend(all("forward").map(|forward| Case {
        operation: operation.to_owned(),
        call: call(forward),
        is_conditional: true,
        is_parallel,
        transforms: true,
        replies: forward.descendants().any(|inner| inner.name() == "reply"),
        callbacks: Vec::new(),
        span: case.span(),
    }));
}

/// An empty `transform`, and a copy of a whole part or to a header, pass the data as it is.
fn changes_data(step: Element) -> bool {
    let part = |path: Option<&str>, message| {
        path?.strip_prefix(message).filter(|part| !part.contains(['/', '[', ' '])).map(str::to_owned)
    };
    match step.name() {
        "transform" | "translateFromNative" | "translateToNative" => step.children().next().is_some(),
        "copy" => {
            let target = step.value("target");
            let is_beside = target.is_some_and(|to| to.starts_with("$out.property.") || to.starts_with("$out.header."));
            !is_beside
                && (part(target, "$out.").is_none() || part(step.value("expression"), "$in.") != part(target, "$out."))
        }
        _ => false,
    }
}
