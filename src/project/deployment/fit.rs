//! A descriptor's partner links against the process's.

use rustc_hash::FxHashSet;

use super::entry::{Entry, warning};
use crate::bpel::{Assignment, Process, Target};
use crate::finding::Finding;
use crate::source::{Span, closest};

/// A partner link in use that the descriptor does not bind.
struct Unbound<'a> {
    name: &'a str,
    used_at: Span,
    is_invoked: bool,
    /// What the descriptor would need.
    binding: &'static str,
}

pub fn check(entry: &Entry, process: &Process) -> Vec<Finding> {
    let mut unbound = unbound(entry, process);
    let mut known: FxHashSet<&str> = process.partner_links.iter().map(|link| link.name.as_str()).collect();
    let mut findings = Vec::new();
    for mention in entry.mentions.iter().filter(|mention| known.insert(&mention.partner_link)) {
        let name = &mention.partner_link;
        let message =
            format!("`{}` names the partner link `{name}`, which process `{}` lacks", entry.file, process.name);
        let finding = warning(mention.span, message).label("no such partner link");
        // A renamed link is one cause, though it shows on both sides.
        let only = unbound.first().filter(|_| unbound.len() == 1).map(|link| link.name);
        let meant = closest(name, unbound.iter().map(|link| link.name)).or(only);
        findings.push(match unbound.iter().position(|link| Some(link.name) == meant).map(|at| unbound.remove(at)) {
            Some(link) => finding
                .related(link.used_at, format!("while `{}` has no {}", link.name, link.binding))
                .help(format!("Did you mean `{}`?", link.name)),
            None => finding.help("Remove it from the descriptor, or correct the name."),
        });
    }
    for Unbound { name, used_at, is_invoked, binding } in unbound {
        let (verb, label) =
            if is_invoked { ("invoked", "has nobody to call") } else { ("awaited", "cannot be reached") };
        let finding =
            warning(used_at, format!("partner link `{name}` is {verb}, but has no {binding} in `{}`", entry.file));
        let help = format!("Add its {binding} to `{}`.", entry.file);
        findings.push(finding.label(label).related(entry.span, "the process is deployed here").help(help));
    }
    findings
}

fn unbound<'a>(entry: &Entry, process: &'a Process) -> Vec<Unbound<'a>> {
    let target = |assignment: &Assignment| match assignment {
        Assignment::Copy(copy) if let Target::PartnerLink(link) = copy.to => Some(link),
        _ => None,
    };
    let assigned: FxHashSet<_> = process.assignments().filter_map(target).collect();
    let mut exchanges = process.exchanges();
    exchanges.sort_by_key(|exchange| exchange.span.start);
    let mut found = Vec::new();
    let mut reported = FxHashSet::default();
    for exchange in exchanges.iter().filter(|exchange| !exchange.is_response) {
        let Some(id) = exchange.channel.partner_link else { continue };
        let (link, demands) = (&process[id], entry.demands);
        let is_dynamic = demands.spares_dynamic_links
            && (assigned.contains(&id) || link.my_role.is_some())
            && link.initialize_partner_role != Some(true);
        let binding = match exchange.is_invoke {
            true => demands.for_calls.filter(|_| !entry.invoked.contains(&link.name) && !is_dynamic),
            false => demands.for_receives.filter(|_| !entry.provided.contains(&link.name)),
        };
        if let Some(binding) = binding.filter(|_| reported.insert(id)) {
            found.push(Unbound { name: &link.name, used_at: exchange.span, is_invoked: exchange.is_invoke, binding });
        }
    }
    found
}
