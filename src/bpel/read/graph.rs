//! The loops of a directed graph, nested as a structured program would have them.

/// Its ends are indices of nodes.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
}

/// The edges between the units of one list form no cycle.
pub enum Unit {
    Node(usize),
    /// Without the edges back to its header, it is a list of units again.
    Loop {
        header: usize,
        members: Vec<usize>,
        units: Vec<Unit>,
    },
}

impl Unit {
    /// The node at which every edge from outside enters it.
    pub fn entry(&self) -> usize {
        match self {
            Unit::Node(node) | Unit::Loop { header: node, .. } => *node,
        }
    }

    pub fn members(&self) -> &[usize] {
        match self {
            Unit::Node(node) => std::slice::from_ref(node),
            Unit::Loop { members, .. } => members,
        }
    }
}

/// `None` if a loop can be entered at two nodes.
pub fn units(nodes: &[usize], edges: &[Edge]) -> Option<Vec<Unit>> {
    let reversed: Vec<Edge> = edges.iter().map(|edge| Edge { from: edge.to, to: edge.from }).collect();
    let mut found: Vec<Unit> = Vec::new();
    for &node in nodes {
        if found.iter().any(|unit| unit.members().contains(&node)) {
            continue;
        }
        let (after, before) = (reached(node, edges), reached(node, &reversed));
        let members: Vec<usize> =
            nodes.iter().copied().filter(|other| after.contains(other) && before.contains(other)).collect();
        if members.is_empty() {
            found.push(Unit::Node(node));
            continue;
        }
        let mut entering = edges.iter().filter(|edge| !members.contains(&edge.from) && members.contains(&edge.to));
        let header = entering.next().map_or(node, |edge| edge.to);
        if entering.any(|edge| edge.to != header) {
            return None;
        }
        let is_inner = |edge: &Edge| members.contains(&edge.from) && members.contains(&edge.to) && edge.to != header;
        let inner: Vec<Edge> = edges.iter().copied().filter(is_inner).collect();
        found.push(Unit::Loop { header, units: units(&members, &inner)?, members });
    }
    Some(found)
}

/// By one edge or more.
fn reached(start: usize, edges: &[Edge]) -> rustc_hash::FxHashSet<usize> {
    let (mut reached, mut pending) = (rustc_hash::FxHashSet::default(), vec![start]);
    while let Some(node) = pending.pop() {
        pending.extend(edges.iter().filter(|edge| edge.from == node && reached.insert(edge.to)).map(|edge| edge.to));
    }
    reached
}
