//! Defects that a transition shows by firing: one finding for each cause, with the severity that the evidence earns.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Found;
use super::exploration::{Exploration, transition};
use super::witness::Trace;
use super::wording::{self, Evidence};
use crate::explore::{Firing, StateSpace};
use crate::finding::{Code, Severity};
use crate::translate::program::*;

/// What makes two checks one finding: the member, the code, an offset and whatever else tells them apart.
type Cause = (usize, Code, usize, usize, Option<String>);

fn cause(program: &Program, check: &Check) -> Cause {
    let here = check.span.start;
    let (place, detail, name) = match &check.problem {
        Problem::Mismatch { set, .. } | Problem::UnsureKey { set } => (program[*set].span.start, 0, None),
        Problem::KeyCollision { sets } => (sets.first().map_or(here, |&set| program[set].span.start), 0, None),
        Problem::Reinitiated { set }
        | Problem::NotInitiated { set }
        | Problem::WrongValue { set, .. }
        | Problem::WrongResponse { set } => (here, program[*set].span.start, None),
        Problem::ConflictingReceive { rival } | Problem::AmbiguousReceive { rival } => {
            let there = program[*rival].span.start;
            (here.max(there), here.min(there), None)
        }
        Problem::Uninitialized { declaration, .. } => (here, declaration.start, None),
        Problem::UninitializedRole { declaration, .. } => (declaration.start, 0, None),
        Problem::UnhandledFault { name, thrown, .. } if *thrown == Some(check.site) => (here, 0, name.clone()),
        _ => (here, 0, None),
    };
    (program.instance_at(check.site).member, check.problem.code(), place, detail, name)
}

/// The most that a check can come to, whatever runs reach it.
fn ceiling(exploration: &Exploration, check: &Check) -> Severity {
    let process = exploration.deployment.processes[exploration.program.instance_at(check.site).member];
    let by_problem = match check.problem {
        Problem::Mismatch { endless: false, .. } | Problem::Uncorrelated { callback: true } => Severity::Note,
        Problem::Mismatch { .. }
        | Problem::UnsureKey { .. }
        | Problem::Uncorrelated { .. }
        | Problem::KeyCollision { .. }
        | Problem::WrongResponse { .. }
        | Problem::UninitializedRole { .. }
        | Problem::UnhandledFault { .. } => Severity::Warning,
        _ if process.is_abstract || check.excuse.is_some() => Severity::Warning,
        _ => Severity::Error,
    };
    by_problem.min(match check.handling {
        Handling::Named => Severity::Note,
        Handling::Swallowed => Severity::Warning,
        Handling::Unhandled => Severity::Error,
    })
}

/// What the steps that fire say of the checks that they pass.
#[derive(Default)]
struct Passes {
    points: FxHashSet<(Point, SiteId)>,
    answered: FxHashSet<Cell>,
}

impl Passes {
    fn of(exploration: &Exploration) -> Passes {
        let mut passes = Passes::default();
        for (_, step) in exploration.fired() {
            let fails = step
                .marks
                .iter()
                .any(|mark| matches!(mark, Mark::Shows(check) if exploration.program[*check].problem.is_fault()));
            if !fails && !matches!(step.role, Role::Stop(..)) {
                passes.points.insert((step.from[0], step.site));
            }
            passes.answered.extend(
                step.marks.iter().filter_map(|mark| if let Mark::Answers(cell) = mark { Some(*cell) } else { None }),
            );
        }
        passes
    }

    fn never(&self, program: &Program, check: &Check) -> bool {
        match &check.problem {
            Problem::MissingReply { request, .. } => !self.answered.contains(request),
            problem => {
                problem.is_fault()
                    && !self.points.contains(&(check.point, check.site))
                    && !self.may_pass_unseen(program, check)
            }
        }
    }

    /// A `catchAll` also runs after faults that the model does not raise, when the data may be different.
    fn may_pass_unseen(&self, program: &Program, check: &Check) -> bool {
        let in_catch_all = program.sites_around(check.site).any(|site| program[site].kind == SiteKind::CatchAll);
        in_catch_all
            && match &check.problem {
                Problem::Uninitialized { parts, .. } => parts.iter().all(|(_, flag)| program[*flag].is_written),
                Problem::MissingRequest { request, .. } => program[*request].is_written,
                Problem::NotInitiated { set } => program[program[*set].status].is_written,
                Problem::Reinitiated { .. } | Problem::WrongValue { .. } | Problem::ConflictingRequest { .. } => true,
                _ => false,
            }
    }
}

/// The best evidence for one cause.
struct Verdict<'s> {
    check: CheckId,
    step: StepId,
    space: &'s StateSpace,
    severity: Severity,
    unavoidable: bool,
    /// The other checks of the cause that some run shows.
    others: Vec<CheckId>,
}

pub fn find(exploration: &Exploration) -> Vec<Found> {
    let program = exploration.program;
    let mut shown: BTreeMap<Cause, Vec<(CheckId, StepId)>> = BTreeMap::new();
    for (id, step) in exploration.fired() {
        for mark in &step.marks {
            if let Mark::Shows(check) = *mark
                && exploration.direct().fired(transition(id))
            {
                shown.entry(cause(program, &program[check])).or_default().push((check, id));
            }
        }
    }
    if shown.is_empty() {
        return Vec::new();
    }
    let (passes, mut avoidable) = (Passes::of(exploration), FxHashSet::default());
    avoidable
        .extend(program.checks.iter().filter(|check| !passes.never(program, check)).map(|check| cause(program, check)));
    let judge = |(cause, candidates): (&Cause, &Vec<(CheckId, StepId)>)| {
        judge(exploration, candidates, exploration.all.stopped().is_none() && !avoidable.contains(cause))
    };
    let mut verdicts: Vec<Verdict> = shown.iter().filter_map(judge).collect();
    drop_consequences(program, &mut verdicts);
    verdicts.sort_by_key(|verdict| (std::cmp::Reverse(verdict.severity), program[verdict.check].span.start));
    verdicts.iter().map(|verdict| report(exploration, verdict)).collect()
}

fn judge<'s>(exploration: &'s Exploration, candidates: &[(CheckId, StepId)], unavoidable: bool) -> Option<Verdict<'s>> {
    let program = exploration.program;
    let rated = candidates.iter().map(|&(check, step)| {
        let most = ceiling(exploration, &program[check]);
        let is_sure =
            most == Severity::Error && program[step].doubt.is_none() && exploration.sure().fired(transition(step));
        let severity = if is_sure || unavoidable { most } else { most.min(Severity::Warning) };
        // Of two receives in conflict, the later is shown. Otherwise the first place is.
        let start = program[check].span.start as isize;
        let is_pair =
            matches!(program[check].problem, Problem::ConflictingReceive { .. } | Problem::AmbiguousReceive { .. });
        (
            (
                severity,
                is_sure,
                program[step].doubt.is_none(),
                if is_pair { start } else { -start },
                std::cmp::Reverse(step),
            ),
            check,
            step,
        )
    });
    let ((severity, is_sure, ..), check, step) = rated.max()?;
    let space = if is_sure { exploration.sure() } else { exploration.direct() };
    let mut others: Vec<CheckId> = candidates
        .iter()
        .map(|(other, _)| *other)
        .filter(|&other| program[other].span != program[check].span)
        .collect();
    others.sort_by_key(|&other| program[other].span.start);
    others.dedup_by_key(|other| program[*other].span);
    Some(Verdict { check, step, space, severity, unavoidable, others })
}

/// Two receives in conflict also take two requests, and a receive that violates its set also lacks a key.
fn drop_consequences(program: &Program, verdicts: &mut Vec<Verdict>) {
    let mut explained: FxHashMap<_, Vec<Code>> = FxHashMap::default();
    for check in verdicts.iter().map(|verdict| &program[verdict.check]) {
        let mut explain = |span, code| explained.entry(span).or_default().push(code);
        match check.problem {
            Problem::ConflictingReceive { rival } | Problem::AmbiguousReceive { rival } => {
                [check.span, program[rival].span].into_iter().for_each(|span| explain(span, Code::ConflictingRequest));
            }
            Problem::Reinitiated { .. } => explain(check.span, Code::UncorrelatedReceive),
            _ => {}
        }
    }
    verdicts.retain(|verdict| {
        let check = &program[verdict.check];
        explained.get(&check.span).is_none_or(|codes| !codes.contains(&check.problem.code()))
    });
}

/// The shortest run, unless that makes a guess which a longer one does without.
fn best_run(exploration: &Exploration, verdict: &Verdict) -> Option<Vec<Firing>> {
    let run_in = |space: &StateSpace, step| Some(exploration.explorer.shorten(&space.run_through(transition(step))?));
    let is_guess = |step: StepId| exploration.program[step].doubt.is_some_and(Doubt::is_guess);
    let shortest = run_in(verdict.space, verdict.step)?;
    if is_guess(verdict.step) || !shortest.iter().any(|firing| is_guess(StepId(firing.transition.0 as usize))) {
        return Some(shortest);
    }
    run_in(exploration.unguessed(), verdict.step).or(Some(shortest))
}

fn report(exploration: &Exploration, verdict: &Verdict) -> Found {
    let (program, check) = (exploration.program, &exploration.program[verdict.check]);
    let run = (exploration.witness_budget.get() > 0).then(|| best_run(exploration, verdict)).flatten();
    let mut trace = match run {
        Some(run) => Trace::of(exploration, &run, true),
        None => Trace::omitted(exploration, &program[verdict.step]),
    };
    let evidence = Evidence { severity: verdict.severity, unavoidable: verdict.unavoidable, others: &verdict.others };
    let (mut finding, last_line) = wording::describe(program, check, &trace, &evidence);
    if let Some(text) = last_line {
        let site = if let Problem::MissingReply { end, .. } = check.problem { end } else { check.site };
        trace.line(exploration, site, if site == check.site { check.span } else { program[site].span }, text);
    }
    let assumes = std::mem::take(&mut trace.assumes);
    finding.witness = trace.into_witness();
    let blocks = verdict.unavoidable && check.handling != Handling::Named;
    Found { site: check.site, finding, blocks, assumes }
}
