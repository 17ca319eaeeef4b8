//! `deadlock`: who waits for whom.

use super::Scene;
use crate::check::Found;
use crate::check::severity::{Claim, Evidence, Reach, severity};
use crate::check::witness::Trace;
use crate::check::wording::{caveat, quoted_list};
use crate::finding::{Code, Finding, Severity};
use crate::translate::MailboxId;
use crate::translate::program::*;

pub struct Deadlock {
    /// The wait that the finding is placed at.
    pub point: Point,
    never_passed: bool,
    may_end: bool,
    evidence: Evidence,
}

impl Deadlock {
    pub fn severity(&self) -> Severity {
        severity(Claim::Deadlock { may_end: self.may_end }, self.evidence)
    }
}

fn mailboxes<'s>(scene: &'s Scene, point: Point) -> &'s [MailboxId] {
    match &scene.exploration.program[point].wait {
        Some(Wait::Message { mailboxes, .. }) => mailboxes,
        _ => &[],
    }
}

/// The members that do, in some run, send what is awaited at the point.
fn known_senders(scene: &Scene, point: Point) -> Vec<usize> {
    let sent = scene.facts.sent.iter().filter(|(mailbox, _)| mailboxes(scene, point).contains(mailbox));
    sent.map(|(_, sender)| *sender).collect()
}

/// The members that the point waits for.
fn awaited(scene: &Scene, point: Point) -> Vec<usize> {
    let all = &scene.exploration.deployment.mailboxes;
    let mut members: Vec<usize> = match &scene.exploration.program[point].wait {
        Some(Wait::Response(mailbox)) => vec![all[mailbox.0].provider.member],
        _ => mailboxes(scene, point)
            .iter()
            .flat_map(|mailbox| all[mailbox.0].senders.iter().copied().chain(all[mailbox.0].expected_from))
            .collect(),
    };
    members.sort_unstable();
    members.dedup();
    members
}

pub fn at(scene: &Scene) -> Option<Deadlock> {
    let (program, deployment, waiting) =
        (scene.exploration.program, scene.exploration.deployment, &scene.marking.waiting);
    let member = |point: Point| scene.member_at(program[point].site);
    // The environment starts each process once here, but can start it again.
    let needs_another_conversation = waiting
        .iter()
        .any(|&point| known_senders(scene, point).iter().any(|&sender| !deployment.are_related(sender, member(point))));
    if scene.marking.cut(scene.exploration).is_some() || needs_another_conversation {
        return None;
    }
    // An endpoint that went to the environment may come back from it.
    if waiting.iter().flat_map(|&point| mailboxes(scene, point)).any(|&mailbox| deployment.is_unaddressed(mailbox)) {
        return None;
    }
    // A wait for a process that has ended is the cause of the waits behind it, and a wait for a link is only an effect.
    let is_stuck = |other: &usize| waiting.iter().any(|&point| member(point) == *other);
    let rank = |&point: &Point| {
        let awaited = awaited(scene, point);
        (awaited.is_empty(), awaited.iter().any(is_stuck), scene.facts.passed.contains(&point), point)
    };
    let point = waiting.iter().copied().min_by_key(rank)?;
    let never_passed = scene.facts.is_exhaustive && waiting.iter().all(|point| !scene.facts.passed.contains(point));
    // A conversation that sends the message with no taker of its own may be meant for this one.
    let has_spare_message = mailboxes(scene, point).iter().any(|mailbox| scene.facts.ever_left.contains(mailbox));
    let later_call_may_help = has_spare_message
        && known_senders(scene, point).iter().any(|sender| !deployment.offspring(member(point)).contains(sender));
    // One lock for all isolated scopes is only one way to make them serialisable.
    let engine_decides = waiting.iter().any(|&point| matches!(program[point].wait, Some(Wait::Isolation)));
    let is_stranger = |other: &usize| !is_stuck(other) && !deployment.are_related(*other, member(point));
    let others_may_help = later_call_may_help || awaited(scene, point).iter().any(is_stranger);
    let is_abstract = waiting.iter().any(|&point| deployment.processes[member(point)].is_abstract);
    let evidence = Evidence { reach: Reach::of(scene.is_sure(), never_passed), is_abstract };
    Some(Deadlock { point, never_passed, may_end: others_may_help || engine_decides, evidence })
}

/// What follows "waits", as in "for `shipped` from `Warehouse`".
fn awaited_text(scene: &Scene, point: Point) -> String {
    let (program, all) = (scene.exploration.program, &scene.exploration.deployment.mailboxes);
    let from = quoted_list(awaited(scene, point).into_iter().map(|member| scene.process_name(member)));
    match &program[point].wait {
        Some(Wait::Response(mailbox)) => format!("for {from} to answer `{}`", all[mailbox.0].operation),
        Some(Wait::Message { mailboxes, .. }) => {
            format!(
                "for {} from {from}",
                quoted_list(mailboxes.iter().map(|mailbox| all[mailbox.0].operation.as_str()))
            )
        }
        Some(Wait::Isolation) => "for another isolated scope to end".into(),
        _ => "for its incoming links".into(),
    }
}

/// How the last instance of an awaited process ended, where none of its instances waits too.
fn departure<'t>(scene: &Scene, trace: &'t Trace, point: Point) -> Option<&'t Ending> {
    let (program, awaited) = (scene.exploration.program, awaited(scene, point));
    let waits_too = scene.marking.waiting.iter().any(|&other| awaited.contains(&scene.member_at(program[other].site)));
    let ended = trace.endings.iter().filter(|(instance, _)| awaited.contains(&program[*instance].member) && !waits_too);
    ended.map(|(_, ending)| ending).max()
}

pub fn report(scene: &Scene, deadlock: &Deadlock) -> Found {
    let (program, mut trace) = (scene.exploration.program, scene.trace());
    let site = program[deadlock.point].site;
    let subject = |point: Point| {
        let site = program[point].site;
        let composed = scene.exploration.deployment.is_composed();
        format!(
            "{}{}",
            program[site].label,
            if composed { format!(" in `{}`", scene.process_name(scene.member_at(site))) } else { String::new() }
        )
    };
    let others: Vec<Point> = scene.marking.waiting.iter().copied().filter(|&point| point != deadlock.point).collect();
    let message = format!("{} waits for ever {}", subject(deadlock.point), awaited_text(scene, deadlock.point));
    let (mut may_end, mut grounds) = (deadlock.may_end, Vec::new());
    let mut help = "Change the order of the waits, so that one of them can go first.";
    match departure(scene, &trace, deadlock.point) {
        Some(ending) => {
            help = "Let the other process answer on every way to its end, fault handlers included, or wait in a pick with an onAlarm.";
            grounds.push(match ending {
                Ending::Fault { fault: Some(name), .. } => {
                    format!("That process has ended with the fault `{name}`.")
                }
                Ending::Fault { code, .. } => format!("That process has ended with `{code}`."),
                Ending::Exited => "That process has exited.".into(),
                Ending::Completed | Ending::Stuck => "That process has ended without sending it.".into(),
            });
            // The other process's own defect is the error; this only shows what comes of it.
            if trace.failed.iter().any(|&instance| awaited(scene, deadlock.point).contains(&program[instance].member)) {
                may_end = true;
            }
            if matches!((ending, &program[deadlock.point].wait), (Ending::Fault { .. }, Some(Wait::Response(_)))) {
                may_end = true;
                grounds.push("The standard leaves open whether such a fault goes to the caller.".to_owned());
            }
        }
        None if others.is_empty() => grounds.push("Nothing can bring that about.".to_owned()),
        None => grounds.extend(
            others
                .iter()
                .take(3)
                .map(|&other| format!("Meanwhile {} waits {}.", subject(other), awaited_text(scene, other))),
        ),
    }
    let severity = severity(Claim::Deadlock { may_end }, deadlock.evidence);
    if severity == Severity::Warning {
        grounds.extend(caveat(program, &trace));
    }
    let mut finding =
        Finding::new(Code::Deadlock, severity, program[site].span, message).label("waits for ever").help(help);
    for point in others.iter().copied().chain([deadlock.point]) {
        let (site, text) = (program[point].site, format!("waits {}", awaited_text(scene, point)));
        if program[site].span != finding.place.span {
            finding = finding.related(program[site].span, text.clone());
        }
        trace.line(scene.exploration, site, program[site].span, format!("{} {text}", program[site].label));
    }
    let assumes = std::mem::take(&mut trace.assumes);
    Found {
        site,
        finding: Finding { grounds, witness: trace.into_witness(), ..finding },
        blocks: deadlock.never_passed,
        assumes,
    }
}
