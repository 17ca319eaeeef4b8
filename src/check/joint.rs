//! Checks a deployment: each process alone, then each group of processes that call each other as one net.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::examine::{Examined, examine, examine_alone, examine_within_reach, is_same, trial};
use super::method::translate_for;
use super::witness::Assumes;
use super::{Ending, Member, Options, Outcome, Wire, rules, wiring};
use crate::finding::{Code, Finding, Severity};
use crate::translate::{Bounds, Deployment};

/// The size of buffers once a run has stopped at a full one.
const ROOMY_BUFFER: usize = 5;

pub struct Joint {
    /// In the order of the members.
    pub outcomes: Vec<Outcome>,
    pub wiring: Vec<Wire>,
}

pub fn composition(members: &[Member], options: &Options) -> Joint {
    let alone = members.iter().map(|member| examine_alone(member.process, options));
    let (mut outcomes, assumptions): (Vec<Outcome>, Vec<_>) = alone.map(|own| (own.outcome, own.assumptions)).unzip();
    let groups = groups(&Deployment::of(members, Bounds::default()));
    for group in &groups {
        let (deployment, together) = examine_together(members, group, options);
        for (member, (&index, joint)) in group.iter().zip(together).enumerate() {
            merge(&mut outcomes[index], &assumptions[index], joint, &deployment, member);
        }
    }
    for (index, Member { process, .. }) in members.iter().enumerate() {
        let deployment = || match groups.iter().find(|group| group.contains(&index)) {
            Some(group) => Deployment::of_group(members, group, Bounds::default()),
            None => Deployment::alone(process, Bounds::default()),
        };
        for rule in options.rules.iter().filter(|rule| rule.belongs_to(process)) {
            rules::check(rule, deployment(), options, &mut outcomes[index]);
        }
    }
    Joint { outcomes, wiring: wiring(members) }
}

/// The sets of members that messages connect.
fn groups(deployment: &Deployment) -> Vec<Vec<usize>> {
    let mut groups: Vec<BTreeSet<usize>> = Vec::new();
    for mailbox in &deployment.mailboxes {
        let mut joined: BTreeSet<usize> = mailbox.senders.iter().copied().chain([mailbox.provider.member]).collect();
        let touching: Vec<_> = groups.extract_if(.., |group| !group.is_disjoint(&joined)).collect();
        joined.extend(touching.into_iter().flatten());
        groups.push(joined);
    }
    groups.into_iter().map(|group| group.into_iter().collect()).collect()
}

fn examine_together<'p>(members: &[Member<'p>], group: &[usize], options: &Options) -> (Deployment<'p>, Vec<Examined>) {
    let (deployment, examined) = examine_within_reach(|bounds| Deployment::of_group(members, group, bounds), options);
    if examined[0].outcome.analysis.limit.is_none()
        && examined[0].stops_at_full_buffer
        && deployment.bounds != Bounds::TIGHT
    {
        let roomy = Deployment::of_group(members, group, Bounds { buffer_size: ROOMY_BUFFER, ..deployment.bounds });
        let further = examine(&roomy, translate_for(&roomy, options), &trial(options));
        if further[0].outcome.analysis.limit.is_none() && further[0].outcome.analysis.configurations > 0 {
            return (roomy, further);
        }
    }
    (deployment, examined)
}

/// Keeps a process's own findings, except those that its real partners decide or rule out, and adds the joint ones.
fn merge(own: &mut Outcome, assumptions: &[Assumes], joint: Examined, deployment: &Deployment, member: usize) {
    let Examined { outcome: joint, passed, .. } = joint;
    let wired: FxHashSet<_> = deployment.wired_activities(member).into_iter().collect();
    let needs_partner =
        |assumes: &Assumes| assumes.messages.iter().any(|span| wired.contains(span)) && !assumes.wrong_key;
    let is_decided = |finding: &Finding, assumes: Option<&Assumes>| {
        let is_decided = |assumes: &Assumes| {
            let rests_on_partner =
                assumes.partners.iter().any(|span| wired.contains(span)) || (assumes.keys && !wired.is_empty());
            // One such finding stands for every receive of its set, and the environment may serve some of them.
            rests_on_partner && assumes.further_places.iter().all(|span| wired.contains(span))
        };
        // The joint runs get to the same check, and so know better whether it fails, and how surely.
        let is_ruled_out = |assumes: &Assumes| {
            let is_shown = joint.findings.iter().any(|other| is_same(other, finding));
            let is_judged = if is_shown {
                !assumes.is_unavoidable
            } else {
                assumes.site.is_some_and(|site| passed.contains(&site))
            };
            is_judged && needs_partner(assumes)
        };
        let is_guessed = finding.severity != Severity::Error;
        let (is_searched, is_whole) = (joint.analysis.limit.is_none() && !passed.is_empty(), joint.analysis.complete);
        assumes.is_some_and(|assumes| {
            (is_searched && is_guessed && is_decided(assumes)) || (is_whole && is_ruled_out(assumes))
        })
    };
    for (finding, assumes) in own.findings.iter_mut().zip(assumptions).filter(|_| !joint.analysis.complete) {
        if finding.severity == Severity::Error && needs_partner(assumes) && !assumes.is_unavoidable {
            finding.severity = Severity::Warning;
            finding.grounds.push("Its real partners may rule it out: their joint runs were not all explored.".into());
        }
    }
    let alone = std::mem::take(&mut own.findings).into_iter().enumerate();
    own.findings = alone
        .filter(|(index, finding)| !is_decided(finding, assumptions.get(*index)))
        .map(|(_, finding)| finding)
        .collect();
    let waits_for_ever = own
        .findings
        .iter()
        .any(|finding| finding.code == Code::CorrelationMismatch && finding.severity == Severity::Warning);
    for finding in joint.findings {
        match own.findings.iter_mut().find(|known| is_same(known, &finding)) {
            Some(known) if known.severity < finding.severity => *known = finding,
            Some(_) => {}
            None => own.findings.push(finding),
        }
    }
    let alone = std::mem::replace(&mut own.analysis, joint.analysis);
    own.analysis.complete &= alone.complete;
    // What its own check reaches has been checked, whatever the partners bring about.
    own.analysis.coverage.reached = own.analysis.coverage.reached.max(alone.coverage.reached);
    own.analysis.coverage.completes |= own.analysis.endings.is_empty() && alone.coverage.completes;
    own.analysis.limit = own.analysis.limit.or(alone.limit);
    if own.analysis.endings.is_empty() && !alone.endings.is_empty() {
        own.analysis.endings = alone.endings;
        own.analysis
            .not_checked
            .push("No run of the composition takes this process to an end; the endings are its own.".into());
    }
    own.analysis.not_checked.extend(alone.not_checked);
    own.analysis.not_checked.dedup();
    own.analysis
        .endings
        .extend(waits_for_ever.then_some(Ending::Fault { code: Code::CorrelationMismatch, fault: None }));
    own.analysis.endings.sort();
    own.analysis.endings.dedup();
    own.net = joint.net;
}
