//! `lost-message`: a message between composed processes that nothing takes, and why.

use super::Scene;
use crate::check::Found;
use crate::check::severity::{Claim, Evidence, Reach, severity};
use crate::check::witness::Trace;
use crate::check::wording::{caveat, contrast};
use crate::finding::{Code, Finding, Keys, MessageKind, MessagePassed, Severity};
use crate::translate::program::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// No activity of the receiver takes that operation.
    NoTaker,
    /// The activities that take it hold another key.
    OtherKey,
    /// No run delivers it, or every run leaves one behind.
    NeverTaken,
    /// A run with no guess ends without the `receive` that other runs take it with.
    PassedOver,
    /// Other runs deliver it, but in this one the receiver has moved on.
    Late,
}

#[derive(Clone, Copy)]
pub struct Loss {
    pub sender: SiteId,
    evidence: Evidence,
    buffer: usize,
    reason: Reason,
}

impl Loss {
    pub fn severity(&self) -> Severity {
        severity(Claim::LostMessage { is_late: self.reason == Reason::Late }, self.evidence)
    }

    /// Whether the waits in the same configuration follow from it.
    pub fn holds_up_others(&self) -> bool {
        self.reason != Reason::Late
    }
}

pub fn losses(scene: &Scene) -> Vec<Loss> {
    let (program, deployment) = (scene.exploration.program, scene.exploration.deployment);
    let loss = |&(buffer, sender): &(usize, SiteId)| {
        let id = program.buffers[buffer].mailbox;
        let (mailbox, from) = (&deployment.mailboxes[id.0], scene.member_at(sender));
        let receiver = mailbox.provider.member;
        let waits: Vec<Point> = scene
            .marking
            .waiting
            .iter()
            .copied()
            .filter(|&point| scene.member_at(program[point].site) == receiver)
            .collect();
        let is_awaited = waits.iter().any(
            |&point| matches!(&program[point].wait, Some(Wait::Message { mailboxes, .. }) if mailboxes.contains(&id)),
        );
        let never = scene.facts.is_exhaustive
            && (!scene.facts.delivered.contains(&id) || scene.facts.always_left.contains(&id));
        let reason = match () {
            _ if !mailbox.is_taken => Reason::NoTaker,
            // It waits for a free instance, or for an instance of another conversation.
            _ if mailbox.starts || !deployment.are_related(from, receiver) => return None,
            _ if is_awaited => Reason::OtherKey,
            _ if !waits.is_empty() => return None,
            _ if never => Reason::NeverTaken,
            _ if clash(program, &scene.trace(), buffer).is_some() => Reason::OtherKey,
            _ if scene.is_sure() && !mailbox.is_optional => Reason::PassedOver,
            _ => Reason::Late,
        };
        let is_only_instance = deployment.instances.iter().filter(|(member, _)| *member == receiver).count() == 1;
        let reach = match reason {
            Reason::NoTaker => Reach::Unavoidable,
            Reason::OtherKey => Reach::of(scene.is_sure() && is_only_instance, never),
            Reason::NeverTaken => Reach::of(false, deployment.offspring(receiver).contains(&from)),
            Reason::PassedOver | Reason::Late => Reach::Guessed,
        };
        let evidence = Evidence { reach, is_abstract: deployment.processes[receiver].is_abstract };
        Some(Loss { sender, evidence, buffer, reason })
    };
    scene.marking.messages.iter().filter_map(loss).collect()
}

/// The first activity whose key the message surely lacks, with that key's cell and the message's field.
fn clash<'p>(program: &'p Program, trace: &Trace, buffer: usize) -> Option<(&'p Taker, Operand, Cell)> {
    program.buffers[buffer].takers.iter().find_map(|taker| {
        let differs = |&&(field, key): &&(Operand, Cell)| {
            program.values.relation(trace.value(field), trace.value(key.into())) == Relation::Different
        };
        taker.keys.iter().find(differs).map(|&(field, key)| (taker, field, key))
    })
}

pub fn report(scene: &Scene, loss: &Loss) -> Found {
    let (program, mut trace) = (scene.exploration.program, scene.trace());
    let mailbox = &scene.exploration.deployment.mailboxes[program.buffers[loss.buffer].mailbox.0];
    let (sender, receiver) = (&program[loss.sender], scene.process_name(mailbox.provider.member));
    // No other conversation is needed to explain a receiver that ran to its end in this one.
    let has_run = trace
        .endings
        .iter()
        .any(|(instance, _)| program[*instance].member == mailbox.provider.member && !trace.failed.contains(instance));
    let reach = if loss.reason == Reason::NeverTaken && has_run { Reach::Unavoidable } else { loss.evidence.reach };
    let severity = Loss { evidence: Evidence { reach, ..loss.evidence }, ..*loss }.severity();
    let lost = format!("the message `{}` of {} is lost", mailbox.operation, sender.label);
    let new = |why: String, help: &str| {
        Finding::new(Code::LostMessage, severity, sender.span, format!("{lost}: `{receiver}` {why}"))
            .label("this message is not taken")
            .help(help)
    };
    let clash = clash(program, &trace, loss.buffer);
    let mut finding = match (clash, loss.reason) {
        (Some((taker, field, key)), _) => {
            let (carried, held) = contrast(program, trace.value(field), trace.value(key.into()));
            let (set, property) = (&program[taker.set], &program[key].name);
            let mut finding =
                new(format!("holds another `{property}`"), "Copy the key that the receiver holds into this message.")
                    .related(program[taker.site].span, "waits with the other key");
            finding.grounds.push(format!("It carries {carried}, but `{}` holds {held}.", set.name));
            trace
                .written_at(set.status)
                .into_iter()
                .fold(finding, |finding, span| finding.related(span, format!("`{}` is initiated here", set.name)))
        }
        (None, Reason::NoTaker) => new(
            "has no activity for that operation".into(),
            "Add a receive, onMessage or onEvent for it there, or call another operation.",
        ),
        (None, Reason::Late) => {
            new("may have stopped waiting for it".into(), "Nothing, if a late message may be dropped.")
        }
        (None, Reason::PassedOver) => {
            new("can end without waiting for it".into(), "Let the receiver wait for it on every way to its end.")
        }
        (None, _) => new("is never ready to take it".into(), "Let the receiver wait for it before it ends."),
    };
    if finding.severity != Severity::Error {
        finding.grounds.extend(caveat(program, &trace));
    }
    trace.line(scene.exploration, loss.sender, sender.span, format!("`{}` is left undelivered", mailbox.operation));
    let carried = |(taker, field, key): (&Taker, Operand, Cell)| Keys {
        set: program[taker.set].name.clone(),
        values: vec![(program[key].name.clone(), program.values.describe(trace.value(field)))],
    };
    let (partner, operation, keys) =
        (receiver.to_owned(), mailbox.operation.clone(), clash.map(carried).into_iter().collect());
    if let Some(line) = trace.steps.last_mut() {
        line.message = Some(MessagePassed { partner, outgoing: true, kind: MessageKind::Undelivered, operation, keys });
    }
    let assumes = std::mem::take(&mut trace.assumes);
    Found { site: loss.sender, finding: Finding { witness: trace.into_witness(), ..finding }, blocks: false, assumes }
}
