//! Properties of every process. `BPEL2VPN_SEEDS=0..5000` tries more of them.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::generator::Generator;
use super::load;
use crate::check::examine::examine_net;
use crate::check::{Ending, Options, Outcome, process};
use crate::explore::{Explorer, Limits, Search};
use crate::finding::Severity;
use crate::net::{read_vpn, validate, write_vpn};
use crate::translate::program::Mark;
use crate::translate::{Bounds, Deployment, Manner, Translation, translate};

/// A process with more states than this is passed over, to keep the tests quick.
const MOST_STATES: usize = 3000;

fn options(reduce: bool) -> Options {
    Options { limits: Limits { max_states: MOST_STATES, ..Limits::default() }, reduce, may_tighten: false }
}

/// Runs a property on each seed's process. It gives false where it was too large to judge, which must be rare.
fn for_each_process(property: impl Fn(&Deployment, &Generator, &str) -> bool) {
    let range = std::env::var("BPEL2VPN_SEEDS").unwrap_or_else(|_| "0..60".into());
    let [first, end] = <[&str; 2]>::from(range.split_once("..").unwrap()).map(|bound| bound.parse::<u64>().unwrap());
    let (mut judged, mut failed) = (0, Vec::new());
    for seed in first..end {
        let mut generator = Generator::new(seed);
        let text = generator.process();
        let (tree, _) = load(&text);
        let holds =
            || property(&Deployment::alone(&tree, Bounds::default()), &generator, &format!("seed {seed}:\n{text}"));
        match catch_unwind(AssertUnwindSafe(holds)) {
            Ok(is_judged) => judged += u64::from(is_judged),
            Err(_) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    assert!(judged * 4 >= (end - first) * 3);
}

fn net_of(deployment: &Deployment) -> Translation {
    translate(deployment, Manner::default()).ok().unwrap()
}

fn findings(outcome: &Outcome, with_severity: bool) -> BTreeSet<(usize, String, Option<Severity>)> {
    outcome
        .findings
        .iter()
        .map(|found| (found.place.span.start, found.code.to_string(), with_severity.then_some(found.severity)))
        .collect()
}

fn errors(outcome: &Outcome) -> usize {
    outcome.findings.iter().filter(|found| found.severity == Severity::Error).count()
}

#[test]
fn the_net_is_valid_and_survives_printing_and_reading_back() {
    for_each_process(|deployment, _, context| {
        let net = net_of(deployment).net;
        assert!(validate(&net).is_ok(), "{context}");
        let statements =
            |text: &str| text.lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect::<Vec<_>>();
        let text = write_vpn(&net);
        assert_eq!(statements(&write_vpn(&read_vpn(&text).unwrap())), statements(&text), "{context}");
        true
    });
}

#[test]
fn the_net_is_bounded_and_every_run_has_exactly_one_ending() {
    for_each_process(|deployment, _, context| {
        let Translation { net, program, legend, .. } = net_of(deployment);
        let space = Explorer::new(&net).search(&Search {
            limits: &options(false).limits,
            reduce: false,
            forget_links: false,
            disabled: &[],
        });
        let mut sticks = false;
        for &terminal in space.terminals() {
            let steps: Vec<_> =
                space.run_to(terminal).iter().map(|firing| &program.steps[firing.transition.0 as usize]).collect();
            let endings =
                steps.iter().flat_map(|step| &step.marks).filter(|mark| matches!(mark, Mark::Ends(_))).count();
            let marking = space.marking(terminal);
            let control: Vec<_> = marking.iter().filter_map(|(place, ..)| legend.points.get(place)).collect();
            let is_stuck = control.iter().any(|&&point| program[point].wait.is_some());
            assert!(marking.iter().all(|(.., count)| *count == 1), "{context}");
            assert!(if is_stuck { endings == 0 } else { endings == 1 && control.len() == 1 }, "{context}");
            sticks |= is_stuck;
        }
        // A thread can also be stuck while an event handler goes on for ever.
        if space.stopped().is_none() && (sticks || space.terminal_components().is_empty()) {
            let endings = process(deployment.processes[0], &options(true)).analysis.endings;
            assert_eq!(endings.contains(&Ending::Stuck), sticks, "{context}");
        }
        space.stopped().is_none()
    });
}

#[test]
fn reduction_keeps_findings_severities_endings_and_links() {
    for_each_process(|deployment, _, context| {
        let [full, reduced] = [false, true].map(|reduce| process(deployment.processes[0], &options(reduce)));
        if full.analysis.complete {
            assert_eq!(findings(&reduced, true), findings(&full, true), "{context}");
            assert_eq!(reduced.analysis.endings, full.analysis.endings, "{context}");
            assert_eq!(reduced.analysis.links, full.analysis.links, "{context}");
            assert!(reduced.findings.iter().all(|finding| !finding.witness.is_empty()), "{context}");
        }
        full.analysis.complete
    });
}

#[test]
fn shrinking_the_net_keeps_findings_endings_and_links() {
    for_each_process(|deployment, generator, context| {
        let nets = [translate(deployment, Manner { passes: 0, ..Manner::default() }).ok().unwrap(), net_of(deployment)];
        let [plain, shrunk] = nets.map(|net| examine_net(deployment, net, &options(true)).swap_remove(0).outcome);
        if plain.analysis.complete && shrunk.analysis.complete {
            // Which timers are guesses is decided while shrinking.
            let severities_may_differ = generator.has_timers;
            let [mut expected, mut found] = [&plain, &shrunk].map(|outcome| findings(outcome, !severities_may_differ));
            if severities_may_differ && errors(&plain) != errors(&shrunk) {
                // An error accounts for the dead activities after it, and a warning does not.
                for set in [&mut expected, &mut found] {
                    set.retain(|(_, code, _)| code != "dead-activity");
                }
            }
            assert_eq!(found, expected, "{context}");
            assert_eq!(shrunk.analysis.endings, plain.analysis.endings, "{context}");
            assert_eq!(shrunk.analysis.links, plain.analysis.links, "{context}");
        }
        plain.analysis.complete && shrunk.analysis.complete
    });
}
