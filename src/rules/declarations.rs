//! What scopes declare: rules 16 to 18, 23, 24, 44, 76 and 86.

use super::{Subject, Verdict, broken, repeats};
use crate::bpel::Scope;
use crate::source::Span;

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    for link in &process.partner_links {
        if link.my_role.is_none() && link.partner_role.is_none() {
            let finding = broken(16, link.span, format!("partner link `{}` has no role", link.name));
            verdict.add(finding.label("no message can pass over it").help("Add `myRole`, `partnerRole` or both."));
        } else if link.partner_role.is_none() && link.initialize_partner_role.is_some() {
            let message = format!("partner link `{}` has `initializePartnerRole` but no `partnerRole`", link.name);
            let finding = broken(17, subject.attribute(link.span, "initializePartnerRole"), message);
            verdict.add(
                finding.label("there is no partner to initialise").help("Remove the attribute, or add `partnerRole`."),
            );
        }
    }
    for variable in process.variables.iter().filter(|variable| variable.name.contains('.')) {
        let finding = broken(
            24,
            name_span(subject, variable.span),
            format!("the name of variable `{}` holds a dot", variable.name),
        );
        let help = format!("Rename it, for example to `{}`.", variable.name.replace('.', "_"));
        verdict.add(finding.label("in an expression, a dot starts a part's name").help(help));
    }
    for scope in process.all_scopes() {
        duplicates(subject, scope, verdict);
    }
}

fn name_span(subject: &Subject, declaration: Span) -> Span {
    let element = subject.element(declaration);
    element.span_of(match element.name() {
        "forEach" => "counterName",
        "onEvent" => "variable",
        "catch" => "faultVariable",
        "fromPart" => "toVariable",
        _ => "name",
    })
}

fn duplicates(subject: &Subject, scope: &Scope, verdict: &mut Verdict) {
    let process = subject.process;
    let mut unique = |rule: u8, noun: &str, declarations: Vec<(&str, Span)>| {
        let named = declarations.into_iter().filter(|(name, _)| !name.is_empty() && *name != crate::bpel::OPAQUE);
        for ((name, again), (_, first)) in repeats(named, |(name, _)| name) {
            // An onEvent's variables are listed last, though they stand first.
            let (first, again) = if first.start < again.start { (first, again) } else { (again, first) };
            let (rule, by) = match subject.element(first).name() {
                "forEach" => (76, "the forEach, as its counter"),
                "onEvent" | "fromPart" => (86, "the onEvent"),
                // Oracle has the index declared as well.
                "flowN" => continue,
                _ => (rule, "this scope"),
            };
            let finding =
                broken(rule, name_span(subject, again), format!("{noun} `{name}` is already declared by {by}"));
            let finding = finding.label("declared again").related(name_span(subject, first), "first declared here");
            verdict.add(finding.help("Rename or remove one of the two."));
        }
    };
    unique(
        18,
        "partner link",
        scope.partner_links.iter().map(|&id| (process[id].name.as_str(), process[id].span)).collect(),
    );
    unique(23, "variable", scope.variables.iter().map(|&id| (process[id].name.as_str(), process[id].span)).collect());
    unique(
        44,
        "correlation set",
        scope.correlation_sets.iter().map(|&id| (process[id].name.as_str(), process[id].span)).collect(),
    );
}
