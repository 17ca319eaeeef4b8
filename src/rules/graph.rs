//! Reachability and cycles, without recursion: a long sequence is a long path.

pub struct Graph {
    successors: Vec<Vec<usize>>,
    predecessors: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(vertices: usize) -> Self {
        Graph { successors: vec![Vec::new(); vertices], predecessors: vec![Vec::new(); vertices] }
    }

    pub fn add(&mut self, from: usize, to: usize) {
        self.successors[from].push(to);
        self.predecessors[to].push(from);
    }

    /// For each vertex, the first of the origins that leads to it.
    pub fn reached_from(&self, origins: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
        flood(&self.successors, origins)
    }

    /// For each vertex, a vertex that stands for its strongly connected component.
    pub fn components(&self) -> Vec<Option<usize>> {
        let mut finished = Vec::new();
        let mut visited = vec![false; self.successors.len()];
        for root in 0..visited.len() {
            let mut path = if std::mem::replace(&mut visited[root], true) { Vec::new() } else { vec![(root, 0)] };
            while let Some((vertex, next)) = path.pop() {
                let Some(&successor) = self.successors[vertex].get(next) else {
                    finished.push(vertex);
                    continue;
                };
                path.push((vertex, next + 1));
                if !std::mem::replace(&mut visited[successor], true) {
                    path.push((successor, 0));
                }
            }
        }
        flood(&self.predecessors, finished.into_iter().rev())
    }
}

fn flood(edges: &[Vec<usize>], origins: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
    let mut reached = vec![None; edges.len()];
    let mut pending = Vec::new();
    for origin in origins {
        pending.push(origin);
        while let Some(vertex) = pending.pop() {
            if reached[vertex].is_none() {
                reached[vertex] = Some(origin);
                pending.extend(&edges[vertex]);
            }
        }
    }
    reached
}
