//! `engine-restriction`: what the standard allows, and the text shows that this engine does not.

use rustc_hash::FxHashSet;

use super::outline::Outline;
use super::{Subject, Verdict, describe, repeats};
use crate::bpel::{ActivityKind, Initiate, Payload, SetId};
use crate::engine::{Ground, Habit};
use crate::finding::{Code, Finding, Severity};
use crate::source::Span;
use crate::wsdl::DataType;

pub fn check(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    if subject.process.is_abstract {
        return;
    }
    part_lists(subject, verdict);
    element_replies(subject, outline, verdict);
    one_role_twice(subject, verdict);
    verdict.findings.extend(joined_starts(subject, outline));
}

/// `None` unless the engine has the habit. It is an error only where we have seen the engine refuse.
fn restriction(subject: &Subject, habit: Habit, span: Span, what: &str) -> Option<Finding> {
    let profile = subject.process.profile();
    let quirk = profile.habit(habit)?;
    let severity = if quirk.ground == Ground::Run { Severity::Error } else { Severity::Warning };
    Some(Finding::new(Code::EngineRestriction, severity, span, format!("{what}: {} {}", profile.name, quirk.does)))
}

fn part_lists(subject: &Subject, verdict: &mut Verdict) {
    for list in subject.elements.iter().filter(|element| matches!(element.name(), "fromParts" | "toParts")) {
        let what = format!("{} lists its parts", describe(list.parent().unwrap_or(*list)));
        let Some(finding) = restriction(subject, Habit::RefusesPartLists, list.span(), &what) else { return };
        let help = "Use a variable of the message type, and copy its parts in an `assign`.";
        verdict.add(finding.label("not supported").help(help));
    }
}

fn element_replies(subject: &Subject, outline: &Outline, verdict: &mut Verdict) {
    for activity in outline.nodes.iter().map(|node| node.activity) {
        let ActivityKind::Reply(reply) = &activity.kind else { continue };
        let Payload::Variable(id) = reply.payload else { continue };
        let variable = &subject.process[id];
        if !matches!(variable.data_type, DataType::Element(_)) {
            continue;
        }
        let what = format!("`{}` is no message variable", variable.name);
        let span = subject.attribute(activity.span, "variable");
        let Some(finding) = restriction(subject, Habit::RefusesElementReply, span, &what) else { return };
        let help = "Declare it with the `messageType` of the operation's response, and name the part in each copy.";
        verdict.add(finding.label("sent here").related(variable.span, "declared by element").help(help));
    }
}

fn one_role_twice(subject: &Subject, verdict: &mut Verdict) {
    let process = subject.process;
    let exchanges = process.exchanges();
    let uses: FxHashSet<_> =
        exchanges.iter().filter_map(|exchange| Some((exchange.channel.partner_link?.0, exchange.is_invoke))).collect();
    for (at, link) in process.partner_links.iter().enumerate() {
        let Some((own, _)) =
            link.my_role.as_ref().zip(link.partner_role.as_ref()).filter(|(own, other)| own.name == other.name)
        else {
            continue;
        };
        let [is_invoked, is_awaited] = [true, false].map(|is_invoke| uses.contains(&(at, is_invoke)));
        let (surplus, help) = match (is_invoked, is_awaited) {
            (true, true) => ("myRole", "Use one partner link for the calls, and another for what comes in."),
            (false, true) => ("partnerRole", "Remove `partnerRole`: nothing is invoked on this link."),
            (_, false) => (
                "myRole",
                "Remove `myRole`, and the callback interface of its reference: nothing is received on this link.",
            ),
        };
        let what = format!("partner link `{}` has the role `{}` on both sides", link.name, own.name);
        let span = subject.attribute(link.span, surplus);
        let Some(finding) = restriction(subject, Habit::RefusesOneRoleTwice, span, &what) else { return };
        verdict.add(finding.label("the same role again").help(help));
    }
}

/// Whether they are activities of a flow or the branches of one pick.
fn joined_starts(subject: &Subject, outline: &Outline) -> Option<Finding> {
    let messages = outline.starts().flat_map(|at| outline.nodes[at].activity.awaited());
    let joins = messages.flat_map(|message| &message.correlations).filter(|found| found.initiate == Initiate::Join);
    let (again, first) = *repeats(joins, |correlation| -> SetId { correlation.set }).first()?;
    let what = format!("several start messages join `{}`", subject.process[again.set].name);
    let span = subject.attribute(again.span, "initiate");
    let finding = restriction(subject, Habit::CannotJoinStarts, span, &what).filter(|_| subject.is_v20())?;
    let help = "Let one message start the process with initiate=\"yes\", and receive the others after it with initiate=\"no\".";
    Some(finding.label("may start an instance of its own").related(first.span, "as may this").help(help))
}
