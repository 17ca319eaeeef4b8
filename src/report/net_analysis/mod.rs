//! What `analyze` prints.

mod answers;
mod human;
mod invariants;
mod json;
mod matrix;
mod picture;

use crate::explore::{
    Analysis, Answer, Configuration, Depth, Firing, Invariants, Limit, Limits, StateId, StateSpace, analyze,
};
use crate::net::firing::OMEGA;
use crate::net::{Net, Notation, Query};
pub use invariants::equations;
pub use matrix::matrix_table;
pub use picture::state_diagram;

/// A view of all the configurations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Tree,
    Graph,
}

pub struct NetReport<'a> {
    pub net: &'a Net,
    pub analysis: &'a Analysis,
    /// The analysis must have kept its edges for this.
    pub listing: Option<Listing>,
    /// How many terminal configurations are spelt out, and how many constraint functions and equations.
    pub most_terminals: usize,
    pub most_listed: usize,
    /// An answer for each query.
    pub queries: &'a [Query],
    pub answers: &'a [Answer],
    pub invariants: Option<&'a Invariants>,
}

/// The configuration graph as SVG, if it has at most `max_configurations`.
pub fn graph_svg(net: &Net, limits: &Limits) -> Option<String> {
    let analysis =
        Some(analyze(net, limits, Depth { reduce: false, keep_edges: true })).filter(Analysis::is_complete)?;
    crate::draw::to_svg(&state_diagram(net, &analysis.space, Listing::Graph), limits).ok()
}

fn states(space: &StateSpace) -> impl Iterator<Item = StateId> + use<> {
    (0..space.configurations() as u32).map(StateId)
}

fn state_name(state: StateId) -> String {
    format!("C{}", state.0)
}

/// What ended some work early.
struct Cause {
    /// In JSON.
    name: &'static str,
    advice: &'static str,
}

fn limit_cause(limit: Limit) -> Cause {
    let name = match limit {
        Limit::States => "states",
        Limit::Memory => "memory",
        Limit::Time => "time",
        Limit::Interrupt => "interrupt",
    };
    Cause { name, advice: limit.advice() }
}

fn cause(analysis: &Analysis) -> Option<Cause> {
    let overflow = Cause { name: "tokens", advice: "a place came to hold more than four billion of one token" };
    if analysis.has_overflowed() { Some(overflow) } else { analysis.space.stopped().map(limit_cause) }
}

fn numbered_run(notation: &Notation, run: &[Firing]) -> impl Iterator<Item = String> {
    (1..).zip(run).map(|(index, firing)| format!("{index:>2}. {}", notation.firing(firing)))
}

/// A configuration as the paper writes it: `St1{f1, f2}` for each place, then γ.
fn spelt(notation: &Notation, configuration: &Configuration) -> Vec<String> {
    let token = |(_, token, count): &(_, Vec<_>, u32)| match *count {
        1 => notation.token(token),
        OMEGA => format!("ω*{}", notation.token(token)),
        count => format!("{count}*{}", notation.token(token)),
    };
    let place = |tokens: &[(_, _, _)]| {
        format!("{}{{{}}}", notation.constant(tokens[0].0), tokens.iter().map(token).collect::<Vec<_>>().join(", "))
    };
    let mut parts: Vec<_> = configuration.marking.chunk_by(|a, b| a.0 == b.0).map(place).collect();
    // A place that a firing made belongs to the configuration even while it is empty.
    let is_empty = |place: &&_| configuration.marking.binary_search_by_key(*place, |holding| holding.0).is_err();
    parts.extend(configuration.made.iter().filter(is_empty).map(|&place| format!("{}{{}}", notation.constant(place))));
    let links = notation.links(configuration.gamma.iter().copied());
    parts.extend(links.into_iter().map(|(variable, places)| format!("γ({variable}) = {{{places}}}")));
    parts
}

/// A node of the configuration tree. A configuration is unfolded where the search first reached it, and is a
/// duplicate leaf everywhere else.
struct TreeNode {
    state: StateId,
    /// The index of its parent, and the firing that leads here.
    origin: Option<(usize, Firing)>,
    is_duplicate: bool,
}

/// Parents come before their children.
fn tree(space: &StateSpace) -> Vec<TreeNode> {
    let mut nodes = vec![TreeNode { state: StateId::INITIAL, origin: None, is_duplicate: false }];
    let mut parent = 0;
    while let Some(node) = nodes.get(parent) {
        if !node.is_duplicate {
            let child = |(firing, state, is_first): (_, _, bool)| TreeNode {
                state,
                origin: Some((parent, firing)),
                is_duplicate: !is_first,
            };
            nodes.extend(space.edges_from(node.state).map(child));
        }
        parent += 1;
    }
    nodes
}
