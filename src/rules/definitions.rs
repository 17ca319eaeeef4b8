//! Port types that BPEL cannot use, and definitions that conflict: rules 1, 2 and 14.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Subject, Verdict, broken, repeats};
use crate::engine::Habit;
use crate::finding::Severity;
use crate::wsdl::{Content, Member, Reach};

pub fn check(subject: &Subject, verdict: &mut Verdict) {
    port_types(subject, verdict);
    conflicts(subject, verdict);
}

fn port_types(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    let roles = process.partner_links.iter().flat_map(|link| link.my_role.iter().chain(&link.partner_role));
    let used: FxHashSet<_> = roles.filter_map(|role| role.port_type.as_ref()).collect();
    for member in process.definitions.members() {
        for definition in &member.document.definitions {
            let Content::PortType(port_type) = &definition.content else { continue };
            if !used.contains(&definition.name) && member.reach != Reach::Imported {
                continue;
            }
            let name = &definition.name.local;
            for operation in port_type.operations.iter().filter(|operation| operation.starts_with_output) {
                let kind = if operation.input.is_some() { "solicit-response" } else { "notification" };
                let finding = broken(
                    1,
                    operation.span,
                    format!("operation `{}` of port type `{name}` is a {kind}", operation.name),
                );
                let help =
                    "Give it an `input` first, or move its port type to a file that the process does not import.";
                verdict.add(finding.label("starts with an output, which BPEL cannot use").help(help));
            }
            for (again, first) in repeats(&port_type.operations, |operation| &operation.name) {
                let finding =
                    broken(2, again.span, format!("port type `{name}` has two operations named `{}`", again.name));
                verdict.add(finding.label("overloaded").related(first.span, "the first").help("Rename one of them."));
            }
        }
    }
}

/// One finding for each pair of files: two versions of a file conflict in many names.
fn conflicts(subject: &Subject, verdict: &mut Verdict) {
    // Where descriptors give each partner link its own WSDL, only the process's own imports meet.
    let may_meet = |member: &&Member| match member.reach {
        Reach::Imported => true,
        Reach::Nested => !subject.has(Habit::ImportsByDescriptor),
        Reach::Nearby => false,
    };
    let members = subject.process.definitions.members().iter().filter(may_meet);
    let all = members.flat_map(|member| member.document.definitions.iter().map(move |definition| (member, definition)));
    let named = all.filter(|(_, definition)| !definition.name.namespace.is_empty());
    let mut conflicts = repeats(named, |(_, definition)| (definition.kind, &definition.name));
    let mut shared: FxHashMap<_, usize> = FxHashMap::default();
    conflicts
        .iter()
        .for_each(|((_, again), (_, first))| *shared.entry((again.span.file, first.span.file)).or_default() += 1);
    // Tools copy a schema into each WSDL file that needs it, and engines keep one copy. A single name that two
    // otherwise different imports both declare is no such copy, and XML Schema forbids it.
    conflicts.retain(|&((member, again), (first_member, first))| {
        let is_own_import = |member: &Member| {
            member.reach == Reach::Imported
                && member
                    .document
                    .definitions
                    .iter()
                    .filter(|other| {
                        other.kind.is_of_schema() == again.kind.is_of_schema()
                            && other.name.namespace == again.name.namespace
                    })
                    .nth(1)
                    .is_some()
        };
        let is_stray =
            shared[&(again.span.file, first.span.file)] == 1 && is_own_import(member) && is_own_import(first_member);
        again.fingerprint != first.fingerprint || again.redefines != first.redefines || is_stray
    });
    let mut reported = FxHashSet::default();
    for ((member, again), (first_member, first)) in conflicts {
        if !reported.insert((again.span.file, first.span.file)) {
            continue;
        }
        let how = if again.redefines || first.redefines { "is redefined" } else { "is defined twice" };
        let mut finding = broken(
            14,
            again.span,
            format!("{} `{}` {how} among the imported files", again.kind.noun(), again.name.local),
        );
        // What only other files import may never meet in the engine.
        if member.reach != Reach::Imported || first_member.reach != Reach::Imported {
            finding.severity = Severity::Warning;
        }
        // Each partner link has the definitions of its own WSDL there.
        if subject.has(Habit::ImportsByDescriptor) && !again.kind.is_of_schema() && again.span.file != first.span.file {
            finding.severity = Severity::Note;
        }
        let help = "Keep one definition, and import its file wherever it is needed.";
        verdict.add(finding.label("one definition").related(first.span, "and another").help(help));
    }
}
