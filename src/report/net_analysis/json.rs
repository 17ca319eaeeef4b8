//! An analysis for scripts. What is not decided is `null`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::matrix::{Matrix, matrix};
use super::{Listing, NetReport, cause, invariants, limit_cause, states, tree};
use crate::explore::{Answer, Bound, Evidence, Firing, Limit, StateId};
use crate::net::firing::OMEGA;
use crate::net::{Constant, Query, TransitionId, Variable};
use crate::report::text;

type LinkSet<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    net: Option<&'a str>,
    complete: bool,
    stopped: Option<&'static str>,
    reduced: bool,
    configurations: Option<usize>,
    edges: Option<u64>,
    terminals: Option<usize>,
    bounded: Option<bool>,
    bound: Option<u64>,
    safe: Option<bool>,
    live: Option<bool>,
    dead_transitions: Option<Vec<&'a str>>,
    live_transitions: Option<Vec<&'a str>>,
    connectivity: Option<usize>,
    links: Option<Links<'a>>,
    explored: Explored,
    place_bounds: Option<BTreeMap<&'a str, Count>>,
    connectivity_set: Option<Vec<LinkSet<'a>>>,
    terminal_configurations: Vec<Terminal<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<Graph<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<Tree<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix: Option<Matrix>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    queries: Vec<Answered<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    invariants: Option<invariants::Document<'a>>,
}

#[derive(Serialize)]
struct Answered<'a> {
    query: &'a str,
    holds: Option<bool>,
    run: Option<Vec<Step<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loop_from: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<&'static str>,
}

#[derive(Serialize)]
struct Links<'a> {
    created: LinkSet<'a>,
    broken: LinkSet<'a>,
    kept: LinkSet<'a>,
}

#[derive(Serialize)]
struct Explored {
    configurations: usize,
    edges: u64,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Count {
    Omega,
    #[serde(untagged)]
    Finite(u64),
}

#[derive(Serialize)]
struct Tokens<'a> {
    token: Vec<&'a str>,
    count: Count,
}

#[derive(Serialize)]
struct Configuration<'a> {
    id: u32,
    marking: BTreeMap<&'a str, Vec<Tokens<'a>>>,
    gamma: LinkSet<'a>,
    made: Vec<&'a str>,
    explored: bool,
}

#[derive(Serialize)]
struct Step<'a> {
    transition: &'a str,
    binding: BTreeMap<&'a str, &'a str>,
}

#[derive(Serialize)]
struct Terminal<'a> {
    #[serde(flatten)]
    configuration: Configuration<'a>,
    run: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Edge<'a> {
    from: u32,
    to: u32,
    #[serde(flatten)]
    step: Step<'a>,
}

#[derive(Serialize)]
struct Graph<'a> {
    configurations: Vec<Configuration<'a>>,
    edges: Vec<Edge<'a>>,
}

#[derive(Serialize)]
struct Node<'a> {
    parent: Option<usize>,
    #[serde(flatten)]
    step: Option<Step<'a>>,
    configuration: u32,
    duplicate: bool,
}

#[derive(Serialize)]
struct Tree<'a> {
    configurations: Vec<Configuration<'a>>,
    nodes: Vec<Node<'a>>,
}

impl<'a> NetReport<'a> {
    pub fn json(&self, with_matrix: bool) -> String {
        let (analysis, space) = (self.analysis, &self.analysis.space);
        let names = |ids: Vec<TransitionId>| ids.iter().map(|id| &*self.net.transitions[id.0 as usize].name).collect();
        let bound = |&(place, peak): &(Constant, Bound)| match peak {
            Bound::Finite(bound) => (self.net.constant_name(place), Count::Finite(bound)),
            Bound::Omega => (self.net.constant_name(place), Count::Omega),
        };
        let terminal = |&state: &StateId| Terminal {
            configuration: self.configuration(state),
            run: space.run_to(state).iter().map(|firing| self.step(firing)).collect(),
        };
        text::json(&Document {
            schema: 1,
            net: self.net.name.as_deref(),
            complete: analysis.is_complete(),
            stopped: cause(analysis).map(|cause| cause.name),
            reduced: analysis.is_reduced,
            configurations: analysis.is_counted().then(|| space.configurations()),
            edges: analysis.is_counted().then(|| space.edge_count()),
            terminals: analysis.is_counted().then(|| space.terminals().len()),
            bounded: analysis.bounded(),
            bound: match (analysis.bounded(), analysis.peak()) {
                (Some(true), Bound::Finite(bound)) => Some(bound),
                _ => None,
            },
            safe: analysis.safe(),
            live: analysis.live(),
            dead_transitions: analysis.dead_transitions().map(names),
            live_transitions: analysis.live_transitions().map(names),
            connectivity: analysis.connectivity().map(|set| set.len()),
            links: analysis.links().map(|links| Links {
                created: self.link_set(links.created),
                broken: self.link_set(links.broken),
                kept: self.link_set(links.kept),
            }),
            explored: Explored { configurations: space.configurations(), edges: space.edge_count() },
            place_bounds: analysis.is_exhaustive().then(|| analysis.peaks.iter().map(bound).collect()),
            connectivity_set: analysis
                .connectivity()
                .map(|set| set.take(self.most_listed).map(|it| self.link_set(it)).collect()),
            terminal_configurations: space.terminals().iter().take(self.most_terminals).map(terminal).collect(),
            graph: (self.listing == Some(Listing::Graph)).then(|| self.graph()),
            tree: (self.listing == Some(Listing::Tree)).then(|| self.tree()),
            matrix: with_matrix.then(|| matrix(self.net)),
            queries: self.queries.iter().zip(self.answers).map(|(query, it)| self.answered(query, it)).collect(),
            invariants: self.invariants.map(invariants::Document::new),
        })
    }

    fn answered(&self, query: &'a Query, answer: &Answer) -> Answered<'a> {
        let stopped = answer.stopped.map(|limit| cause(self.analysis).unwrap_or(limit_cause(limit)).name);
        let bare = Answered { query: &query.text, holds: answer.holds, run: None, loop_from: None, stopped };
        match &answer.evidence {
            Evidence::None => bare,
            Evidence::TooLong => Answered { stopped: Some(limit_cause(Limit::Memory).name), ..bare },
            Evidence::Run { firings, loop_from } => {
                let run = firings.iter().map(|firing| self.step(firing)).collect();
                Answered { run: Some(run), loop_from: *loop_from, ..bare }
            }
        }
    }

    fn link_set(&self, links: impl IntoIterator<Item = (Variable, Constant)>) -> LinkSet<'a> {
        let mut set = LinkSet::new();
        for (variable, place) in links {
            set.entry(self.net.variable_name(variable)).or_default().insert(self.net.constant_name(place));
        }
        set
    }

    fn step(&self, firing: &Firing) -> Step<'a> {
        let pair = |&(variable, value): &_| (self.net.variable_name(variable), self.net.constant_name(value));
        let transition = &self.net.transitions[firing.transition.0 as usize].name;
        Step { transition, binding: firing.binding.iter().map(pair).collect() }
    }

    fn configuration(&self, state: StateId) -> Configuration<'a> {
        let configuration = self.analysis.space.configuration(state);
        let names = |constants: Vec<Constant>| constants.into_iter().map(|it| self.net.constant_name(it)).collect();
        let mut marking = BTreeMap::<_, Vec<_>>::new();
        for (place, token, count) in configuration.marking {
            let count = if count == OMEGA { Count::Omega } else { Count::Finite(count.into()) };
            marking.entry(self.net.constant_name(place)).or_default().push(Tokens { token: names(token), count });
        }
        let (gamma, made) = (self.link_set(configuration.gamma), names(configuration.made));
        Configuration { id: state.0, marking, gamma, made, explored: self.analysis.space.is_expanded(state) }
    }

    fn configurations(&self) -> Vec<Configuration<'a>> {
        states(&self.analysis.space).map(|state| self.configuration(state)).collect()
    }

    fn graph(&self) -> Graph<'a> {
        let edges = states(&self.analysis.space).flat_map(|from| {
            let edge =
                move |(firing, to, _): (_, StateId, _)| Edge { from: from.0, to: to.0, step: self.step(&firing) };
            self.analysis.space.edges_from(from).map(edge)
        });
        Graph { configurations: self.configurations(), edges: edges.collect() }
    }

    fn tree(&self) -> Tree<'a> {
        let nodes = tree(&self.analysis.space).into_iter().map(|node| {
            let (parent, step) = node.origin.map(|(parent, firing)| (parent, self.step(&firing))).unzip();
            Node { parent, step, configuration: node.state.0, duplicate: node.is_duplicate }
        });
        Tree { configurations: self.configurations(), nodes: nodes.collect() }
    }
}
