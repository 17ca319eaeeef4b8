//! The activities as a flat list with parents, and the order in which they can run.

use super::graph::Graph;
use crate::bpel::{Activity, ActivityKind, HandlerKind, Process, Scope};
use crate::source::Span;

/// How an activity stands in its parent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    Plain,
    Loop,
    /// With the handler's start tag.
    Handler(HandlerKind, Span),
}

impl Entry {
    /// A fault, compensation or termination handler: those from which compensation may start.
    pub fn is_recovery(self) -> bool {
        matches!(self, Entry::Handler(kind, _) if kind != HandlerKind::Event)
    }
}

pub struct Node<'a> {
    pub activity: &'a Activity,
    /// `None` is the process.
    pub parent: Option<usize>,
    pub entry: Entry,
    /// The nearest scope round it. `None` is the process.
    pub scope: Option<usize>,
    /// The nodes in it are those after it and before this one.
    end: usize,
}

pub struct Outline<'a> {
    process: &'a Process,
    /// Parents first.
    pub nodes: Vec<Node<'a>>,
    /// By link: the flow that declares it.
    pub flows: Vec<usize>,
    /// By link: the activities that it leaves.
    pub sources: Vec<Vec<usize>>,
    pub targets: Vec<Vec<usize>>,
}

/// An activity's two vertices in a graph of the order.
pub fn begin(node: usize) -> usize {
    2 * node
}

pub fn finish(node: usize) -> usize {
    2 * node + 1
}

impl<'a> Outline<'a> {
    pub fn new(process: &'a Process) -> Self {
        let links = process.links.len();
        let (sources, targets) = (vec![Vec::new(); links], vec![Vec::new(); links]);
        let mut outline = Outline { process, nodes: Vec::new(), flows: vec![0; links], sources, targets };
        outline.add_scope(&process.root, None);
        outline
    }

    fn add_scope(&mut self, scope: &'a Scope, at: Option<usize>) {
        self.add(&scope.body, at, Entry::Plain, at);
        for (kind, span, body) in scope.handler_bodies() {
            self.add(body, at, Entry::Handler(kind, span), at);
        }
    }

    fn add(&mut self, activity: &'a Activity, parent: Option<usize>, entry: Entry, scope: Option<usize>) {
        let at = self.nodes.len();
        self.nodes.push(Node { activity, parent, entry, scope, end: at });
        activity.sources.iter().for_each(|source| self.sources[source.link.0].push(at));
        activity.targets.iter().for_each(|link| self.targets[link.0].push(at));
        if let ActivityKind::Flow { links, .. } = &activity.kind {
            links.iter().for_each(|link| self.flows[link.0] = at);
        }
        if let Some(inner) = activity.as_scope() {
            self.add_scope(inner, Some(at));
        } else {
            let repeats = matches!(
                activity.kind,
                ActivityKind::While { .. } | ActivityKind::RepeatUntil { .. } | ActivityKind::ForEach(_)
            );
            for child in activity.nested() {
                self.add(child, Some(at), if repeats { Entry::Loop } else { Entry::Plain }, scope);
            }
        }
        self.nodes[at].end = self.nodes.len();
    }

    /// The node itself comes first.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&at| self.nodes[at].parent)
    }

    /// The node and all in it.
    pub fn extent(&self, node: usize) -> std::ops::Range<usize> {
        node..self.nodes[node].end
    }

    pub fn span(&self, node: usize) -> Span {
        self.nodes[node].activity.span
    }

    /// The scope that a node is. `None` stands for the process.
    pub fn scope(&self, node: Option<usize>) -> Option<&'a Scope> {
        node.map_or(Some(&self.process.root), |at| self.nodes[at].activity.as_scope())
    }

    pub fn is_start(&self, node: usize) -> bool {
        self.nodes[node].activity.awaited().iter().any(|inbound| inbound.create_instance)
    }

    pub fn starts(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| self.is_start(node))
    }

    /// Each link that has both ends, with its first source and target.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.flows.len())
            .filter_map(|link| Some((link, *self.sources[link].first()?, *self.targets[link].first()?)))
    }

    /// What must begin or finish before what, by nesting, sequences and the given pairs of source and target.
    pub fn order(&self, links: impl Iterator<Item = (usize, usize)>) -> Graph {
        let mut graph = Graph::new(2 * self.nodes.len());
        for (at, node) in self.nodes.iter().enumerate() {
            graph.add(begin(at), finish(at));
            let Some(parent) = node.parent else { continue };
            graph.add(begin(parent), begin(at));
            graph.add(finish(at), finish(parent));
            if matches!(self.nodes[parent].activity.kind, ActivityKind::Sequence(_))
                && node.end < self.nodes[parent].end
            {
                graph.add(finish(at), begin(node.end));
            }
        }
        links.for_each(|(source, target)| graph.add(finish(source), begin(target)));
        graph
    }

    pub fn order_with_links(&self) -> Graph {
        self.order(self.links().map(|(_, source, target)| (source, target)))
    }
}
