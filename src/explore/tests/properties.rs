use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{full, search};
use crate::explore::meter::Meter;
use crate::explore::space::LinkTuple;
use crate::explore::walk::Manner;
use crate::explore::*;
use crate::net::firing::OMEGA;
use crate::net::tests::generate::{any_net, racing, threaded};
use crate::net::tests::reference::{self, Graph, State};
use crate::net::tests::{net, seeded};
use crate::net::{Net, TransitionId};

/// The plain firing rule is slow, so larger graphs are only compared between the real searches.
const SMALL: usize = 80;

fn state(net: &Net, space: &StateSpace, id: StateId) -> State {
    let Configuration { marking, gamma, made } = space.configuration(id);
    State {
        marking: marking.into_iter().map(|(place, token, count)| ((place, token), count)).collect(),
        gamma: gamma.into_iter().collect(),
        places: net.places.iter().map(|place| place.name).chain(made).collect(),
    }
}

fn ids(space: &StateSpace) -> impl Iterator<Item = StateId> {
    (0..space.configurations() as u32).map(StateId)
}

fn fired(net: &Net, space: &StateSpace) -> BTreeSet<TransitionId> {
    (0..net.transitions.len() as u32).map(TransitionId).filter(|&id| space.fired(id)).collect()
}

fn terminals(net: &Net, space: &StateSpace) -> BTreeSet<State> {
    space.terminals().iter().map(|&id| state(net, space, id)).collect()
}

fn component_transitions(space: &StateSpace) -> BTreeSet<Vec<TransitionId>> {
    space.terminal_components().into_iter().map(|component| component.transitions).collect()
}

fn played(net: &Net, run: &[Firing]) -> Option<State> {
    run.iter().try_fold(reference::initial(net), |state, Firing { transition, binding }| {
        reference::fire(net, &state, &net.transitions[transition.0 as usize], &binding.iter().copied().collect())
    })
}

/// What every search must keep, reduced or not.
fn assert_agrees(net: &Net, space: &StateSpace, graph: &Graph) {
    assert_eq!(space.stopped(), None);
    assert_eq!(fired(net, space), graph.fired());
    assert_eq!(terminals(net, space), graph.terminals());
    let (created, broken) = graph.switched();
    assert_eq!(space.links(), LinkTuple { kept: &(&net.gamma | &created) - &broken, created, broken });

    let expected: Vec<_> =
        graph.terminal_components().into_iter().filter(|(_, transitions)| !transitions.is_empty()).collect();
    let index_of = |component: TerminalComponent| {
        let state = state(net, space, component.state);
        let found =
            expected.iter().position(|(members, _)| members.iter().any(|&member| graph.states[member] == state));
        assert_eq!(found.map(|index| &expected[index].1), Some(&component.transitions));
        found
    };
    assert_eq!(space.terminal_components().into_iter().map(index_of).collect::<BTreeSet<_>>().len(), expected.len());
}

fn assert_is_the_graph(net: &Net, space: &StateSpace, graph: &Graph) {
    assert_agrees(net, space, graph);
    assert_eq!((space.configurations(), space.edge_count()), (graph.states.len(), graph.edge_count() as u64));
    for id in ids(space) {
        let source = graph.states.iter().position(|it| *it == state(net, space, id)).unwrap();
        let expected =
            graph.edges[source].iter().map(|(id, binding, to)| (*id, binding.clone(), graph.states[*to].clone()));
        let edge =
            |(it, to, _): (Firing, _, _)| (it.transition, it.binding.into_iter().collect(), state(net, space, to));
        assert_eq!(space.edges_from(id).map(edge).collect::<BTreeSet<_>>(), expected.collect());
    }
}

/// Some of a net's transitions, often none.
fn some_of(net: &Net, choice: u64) -> Vec<TransitionId> {
    let is_chosen = |id: &u32| choice.is_multiple_of(2) && choice.rotate_right(3 * id + 1).is_multiple_of(8);
    (0..net.transitions.len() as u32).filter(is_chosen).map(TransitionId).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_search_agrees_with_the_plain_firing_rule(text in any_net(), choice: u64) {
        let (net, limits) = (net(&text), Limits::default());
        let disabled = some_of(&net, choice);
        let graph = Graph::new(&net, &disabled, SMALL);
        if graph.is_complete() {
            let (explorer, search) = (Explorer::new(&net), Search { disabled: &disabled, ..full(&limits) });
            let (meter, manner) = (&mut Meter::new(&limits), Manner { keeps_edges: true, ..Manner::default() });
            assert_is_the_graph(&net, &explorer.walk(&search, meter, manner), &graph);
            assert_is_the_graph(&net, &explorer.walk_packed(&search, meter, manner).unwrap(), &graph);
            assert_is_the_graph(&net, &explorer.cover(&search, meter), &graph);
            assert_agrees(&net, &explorer.search(&search), &graph);
            assert_agrees(&net, &explorer.search(&Search { reduce: true, ..search }), &graph);
        }
    }

    #[test]
    fn reduction_keeps_the_outcome_of_every_race(texts in prop::collection::vec(racing(), 4)) {
        for net in texts.iter().map(|text| net(text)) {
            assert_agrees(&net, &search(&net, true), &Graph::new(&net, &[], usize::MAX));
        }
    }

    #[test]
    fn reduction_keeps_what_it_promises_on_larger_graphs(text in any_net(), choice: u64) {
        let (net, limits) = (net(&text), Limits { max_states: 1500, ..Limits::default() });
        let (explorer, disabled) = (Explorer::new(&net), some_of(&net, choice));
        let search = Search { disabled: &disabled, ..full(&limits) };
        let whole = explorer.search(&search);
        if whole.stopped().is_none() {
            let reduced = explorer.search(&Search { reduce: true, ..search });
            prop_assert_eq!(fired(&net, &reduced), fired(&net, &whole));
            prop_assert_eq!(terminals(&net, &reduced), terminals(&net, &whole));
            prop_assert_eq!(component_transitions(&reduced), component_transitions(&whole));
            prop_assert_eq!(reduced.links(), whole.links());
        }
    }

    #[test]
    fn links_can_be_forgotten_where_they_are_promised(text in threaded(), reduce: bool) {
        let (net, limits) = (net(&text), Limits { max_states: 500, ..Limits::default() });
        let explorer = Explorer::new(&net);
        let whole = explorer.search(&full(&limits));
        if whole.stopped().is_none() {
            let forgetful = explorer.search(&Search { reduce, forget_links: true, ..full(&limits) });
            let ends = |space: &StateSpace| space.terminals().iter().map(|&id| space.marking(id)).collect::<BTreeSet<_>>();
            prop_assert_eq!(fired(&net, &forgetful), fired(&net, &whole));
            prop_assert_eq!(ends(&forgetful), ends(&whole));
            prop_assert_eq!(component_transitions(&forgetful), component_transitions(&whole));
            prop_assert_eq!(forgetful.links(), whole.links());
        }
    }

    #[test]
    fn runs_are_valid_before_and_after_shortening(text in any_net(), reduce: bool) {
        let (net, limits) = (net(&text), Limits { max_states: 200, ..Limits::default() });
        let explorer = Explorer::new(&net);
        let space = explorer.search(&Search { reduce, ..full(&limits) });
        let last = StateId(space.configurations() as u32 - 1);
        prop_assert_eq!(played(&net, &space.run_to(last)), Some(state(&net, &space, last)));
        for run in fired(&net, &space).into_iter().filter_map(|id| space.run_through(id)).chain([space.run_to(last)]) {
            let short = explorer.shorten(&run);
            prop_assert_eq!(short.last(), run.last());
            prop_assert!(played(&net, &short).is_some());
            let mut seen = Vec::new();
            let tokens = |view: &View| Vec::from_iter(net.places.iter().map(|place| view.tokens(place.name)));
            prop_assert!(explorer.replay(&run, &mut |_, view| seen = tokens(view)));
            let marking = played(&net, &run).unwrap().marking;
            for (place, tokens) in net.places.iter().zip(seen) {
                let expected = marking.iter().filter(|((at, _), _)| *at == place.name);
                prop_assert_eq!(tokens, Vec::from_iter(expected.map(|((_, token), &count)| (token.clone(), count))));
            }
            let reversed: Vec<_> = run.into_iter().rev().collect();
            prop_assert_eq!(explorer.replay(&reversed, &mut |_, _| {}), played(&net, &reversed).is_some());
        }
    }

    #[test]
    fn the_analysis_agrees_with_the_definitions(text in any_net()) {
        let net = net(&text);
        let graph = Graph::new(&net, &[], SMALL);
        let analysis = analyze(&net, &Limits { max_states: 600, ..Limits::default() }, Depth::default());
        if graph.is_complete() {
            for &(place, peak) in &analysis.peaks {
                let on_place = |state: &State| state.marking.iter().filter(|(it, _)| it.0 == place).map(|(_, &n)| u64::from(n)).sum();
                prop_assert_eq!(Some(peak), graph.states.iter().map(on_place).max().map(Bound::Finite));
            }
            let places: BTreeSet<_> = graph.states.iter().flat_map(|state| state.places.clone()).collect();
            prop_assert_eq!(analysis.peaks.iter().map(|&(place, _)| place).collect::<BTreeSet<_>>(), places);
            let gammas: BTreeSet<_> = graph.states.iter().map(|state| state.gamma.clone()).collect();
            prop_assert_eq!(analysis.connectivity().unwrap().len(), gammas.len());
            prop_assert_eq!(analysis.connectivity().unwrap().collect::<BTreeSet<_>>(), gammas);
            let is_live = graph.terminal_components().iter().all(|(_, fired)| fired.len() == net.transitions.len());
            prop_assert_eq!((analysis.bounded(), analysis.live()), (Some(true), Some(is_live)));
        } else if analysis.is_unbounded && analysis.is_complete() {
            prop_assert_eq!(analysis.peak(), Bound::Omega);
            prop_assert!(graph.fired().is_subset(&fired(&net, &analysis.space)));
            let nodes: Vec<_> = ids(&analysis.space).map(|id| state(&net, &analysis.space, id)).collect();
            for reached in &graph.states {
                let stands_for = |node: &State| {
                    let fits = |token| [Some(&OMEGA), reached.marking.get(token)].contains(&node.marking.get(token));
                    (&node.gamma, &node.places) == (&reached.gamma, &reached.places)
                        && reached.marking.keys().chain(node.marking.keys()).all(fits)
                };
                prop_assert!(nodes.iter().any(stands_for), "nothing covers {:?}", reached);
            }
        }
    }
}
