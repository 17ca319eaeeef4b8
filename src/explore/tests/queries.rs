use proptest::prelude::*;

use super::naive_ctl::{Ctl, random};
use super::shapes::independent;
use crate::explore::*;
use crate::net::tests::generate::{any_net, dice, tangled};
use crate::net::tests::reference::{self, Graph, State};
use crate::net::tests::{net, seeded};
use crate::net::{Net, Vocabulary};

fn ask(net: &Net, texts: &[impl AsRef<str>], max_states: usize) -> Vec<Answer> {
    let (limits, vocabulary) = (Limits { max_states, ..Limits::default() }, Vocabulary::new(net));
    let read = |text: &str| vocabulary.read_query(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    let queries: Vec<_> = texts.iter().map(|text| read(text.as_ref())).collect();
    let analysis = analyze(net, &limits, Depth { reduce: false, keep_edges: true });
    answer(net, &analysis, &Vec::from_iter(queries.iter().map(|query| &query.formula)), &limits, usize::MAX)
}

#[track_caller]
fn assert_answers(text: &str, max_states: usize, expected: &[(&str, Option<bool>)]) {
    let queries: Vec<_> = expected.iter().map(|&(query, _)| query).collect();
    let found = ask(&net(text), &queries, max_states).into_iter().map(|answer| answer.holds);
    assert_eq!(Vec::from_iter(queries.into_iter().zip(found)), expected);
}

/// The configurations of a run under the plain firing rule, the initial one included. A lasso must close.
fn visited(net: &Net, firings: &[Firing], loop_from: Option<usize>) -> Vec<State> {
    let mut states = vec![reference::initial(net)];
    for Firing { transition, binding } in firings {
        let (transition, binding) = (&net.transitions[transition.0 as usize], binding.iter().copied().collect());
        states.push(reference::fire(net, &states[states.len() - 1], transition, &binding).expect("it is enabled"));
    }
    assert!(loop_from.is_none_or(|start| start < firings.len() && states[start] == states[firings.len()]));
    states
}

/// A run must be there if the outermost operator is one that a run can show, and it must show it.
fn assert_shows(net: &Net, graph: &Graph, query: &Ctl, answer: &Answer) {
    let mut path = Vec::new();
    let mut is_lasso = false;
    if let Evidence::Run { firings, loop_from } = &answer.evidence {
        let number = |state: &State| graph.states.iter().position(|it| it == state).unwrap();
        path.extend(visited(net, firings, *loop_from).iter().map(number));
        is_lasso = loop_from.is_some();
    }
    let (Ctl::Path { is_universal, operator, before, goal }, Some(holds)) = (query, answer.holds) else { return };
    if *is_universal == holds {
        return assert_eq!(answer.evidence, Evidence::None);
    }
    let (before, goal) = (before.states(graph), goal.states(graph));
    let is_whole = is_lasso || path.last().is_some_and(|&last| graph.edges[last].is_empty());
    let decisive = path.iter().find(|&&state| goal[state] || !before[state]);
    let on_this_path = match operator {
        'X' => path.get(1).map(|&state| goal[state]),
        'G' if path.iter().any(|&state| !goal[state]) => Some(false),
        'G' => is_whole.then_some(true),
        _ => decisive.map(|&state| goal[state]).or(is_whole.then_some(false)),
    };
    assert_eq!(on_this_path, Some(holds), "{} by {path:?}", query.text(net));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn answers_agree_with_a_naive_evaluator_however_the_search_is_cut(text in any_net(), mut dice in dice()) {
        let net = net(&text);
        let graph = Graph::new(&net, &[], 60);
        if graph.is_complete() {
            let queries: Vec<_> = (0..12).map(|_| random(&net, &graph, &mut dice, 3)).collect();
            let texts: Vec<_> = queries.iter().map(|query| query.text(&net)).collect();
            for max_states in [graph.states.len(), 1 + dice.below(graph.states.len())] {
                for (query, answer) in queries.iter().zip(ask(&net, &texts, max_states)) {
                    if answer.holds.is_some() || max_states == graph.states.len() {
                        prop_assert_eq!(answer.holds, Some(query.states(&graph)[0]), "{}", query.text(&net));
                    }
                    assert_shows(&net, &graph, query, &answer);
                }
            }
        }
    }

    #[test]
    fn omega_never_contradicts_the_real_configurations(text in tangled(), mut dice in dice()) {
        let (net, limits) = (net(&text), Limits { max_states: 400, ..Limits::default() });
        let mut analysis = analyze(&net, &limits, Depth { reduce: false, keep_edges: true });
        if analysis.is_unbounded {
            let graph = Graph::new(&net, &[], 20);
            let texts: Vec<_> = (0..20).map(|_| random(&net, &graph, &mut dice, 3).text(&net)).collect();
            let queries = Vocabulary::new(&net).read_queries(&texts.join("\n")).unwrap();
            let formulas: Vec<_> = queries.iter().map(|query| &query.formula).collect();
            let real = answer(&net, &analysis, &formulas, &limits, usize::MAX);
            // So that only the coverability graph is consulted.
            analysis.is_unbounded = false;
            let covered = answer(&net, &analysis, &formulas, &limits, usize::MAX);
            for ((text, real), covered) in texts.iter().zip(real).zip(covered) {
                prop_assert!(covered.holds.is_none() || covered.holds == real.holds, "{}", text);
            }
        }
    }
}

#[test]
fn a_path_may_end_in_a_deadlock() {
    let (yes, no) = (Some(true), Some(false));
    let expected = [("EX true", no), ("AX false", yes), ("EG deadlock", yes), ("AF false", no), ("AF deadlock", yes)];
    assert_answers("place p/1", 10, &expected);
}

#[test]
fn prefix_operators_bind_tightest_and_implication_loosest() {
    let (yes, no) = (Some(true), Some(false));
    let expected = [
        ("EF deadlock & tokens(p) = 1", yes),
        ("!deadlock & false", no),
        ("true | true & false", yes),
        ("true | true -> false", no),
        ("false -> false -> false", yes),
        ("!tokens(p, p) = 2", no),
    ];
    assert_answers("place p/1 = eps;transition t {;in p: eps;}", 10, &expected);
}

#[test]
fn omega_decides_what_no_number_of_configurations_could() {
    let text = "place on/1 = eps;place heap/1;place off/1;place never/1;\
        transition put {;in on: eps;out on: eps;out heap: eps;};transition stop {;in on: eps;out off: eps;};\
        transition take {;in heap: eps;};transition gulp {;in heap: 5000*eps;}";
    let (yes, no) = (Some(true), Some(false));
    let expected = [
        ("AG tokens(on, off) = 1", yes),
        ("EF tokens(never) > 0", no),
        ("AG tokens(heap) < 4000000000", no),
        ("EF (fireable(gulp) & has(off, eps))", yes),
        ("AG (has(on, eps) -> EX has(off, eps))", yes),
        ("AF has(off, eps)", no),
        ("EF deadlock", yes),
        ("EF tokens(heap) = 1000", None),
        ("AG EF deadlock", None),
    ];
    assert_answers(text, 200, &expected);
}

#[test]
fn a_cut_search_answers_only_what_it_has_seen_proof_of() {
    let expected = [
        ("EF tokens(t0x2) = 1", Some(true)),
        ("AG tokens(t1x0) = 1", Some(false)),
        ("AX AX !deadlock", Some(true)),
        ("AG tokens(t0x0) >= 0", Some(true)),
        ("EF deadlock", None),
        ("AG tokens(t0x0) <= 1", None),
    ];
    assert_answers(&independent(2, 30), 20, &expected);
}

#[test]
fn a_graph_that_is_taken_in_parts_gives_shortest_runs() {
    let net = net(&independent(3, 17));
    let length = |answer: Answer| match answer.evidence {
        Evidence::Run { firings, loop_from } => Some(visited(&net, &firings, loop_from).len() - 1),
        _ => None,
    };
    let answers = ask(&net, &["EF tokens(t0x2) = 1", "AG !deadlock", "AF deadlock"], usize::MAX);
    assert_eq!(Vec::from_iter(answers.iter().map(|it| it.holds)), [Some(true), Some(false), Some(true)]);
    assert_eq!(Vec::from_iter(answers.into_iter().map(length)), [Some(2), Some(51), None]);
}

#[test]
fn a_wrong_query_is_refused_at_its_fault() {
    let net = net("vars Port;place ready/2 = (a, b);transition start {}");
    for (text, culprit, message) in [
        ("EF tokens(raedy) > 0", "raedy", "the net has no place `raedy`; did you mean `ready`?"),
        ("tokens(a) > 0", "a", "no place `a`"),
        ("fireable(start, stop)", "stop", "no transition `stop`"),
        ("linked(port, ready)", "port", "did you mean `Port`?"),
        ("has(ready, (a, c))", "c", "no constant `c`"),
        ("has(ready, (a))", "(a)", "has arity 1, but `ready` has arity 2"),
        ("E[true W false]", "W", "expected `U`"),
        ("AG (true", "", "expected `)`"),
        ("tokens(ready) & true", "&", "expected one of `<`"),
        ("true # so far\nfalse", "false", "or the end of the query"),
        ("0 < 9223372036854775807", "9223372036854775807", "too large"),
        ("true + 1", "+", "unexpected '+'"),
        ("", "", "expected a formula"),
        (&"!".repeat(100_000), "!", "200 levels"),
    ] {
        let error = Vocabulary::new(&net).read_query(text).err().unwrap();
        assert!(error.message.contains(message), "{text}: {error}");
        assert_eq!(&text[error.span], culprit);
    }
}
