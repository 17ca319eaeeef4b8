//! Terminal strongly connected components, found without keeping the edges.
//!
//! A configuration is *settled* once it is known to reach a terminal, a component that has been reported, or the rim
//! of an unfinished search. No new terminal component holds one that reaches a settled one, so a path-based search
//! for components gives up at the first that it meets, and settles all that it holds. Most configurations are settled
//! through their lowest successor, which the walk has recorded, and are never expanded again.

use super::graph::{StateId, Stop};
use super::record::TerminalComponent;
use super::walk::{CHECK_EVERY, Walk};
use crate::net::TransitionId;

const UNSEEN: u32 = 0;
const SETTLED: u32 = u32::MAX;

/// Adds the terminal components to the walk's record. In a reduced graph, one that ignores a transition gets more edges.
pub fn find_terminal_components(walk: &mut Walk) -> Result<(), Stop> {
    let is_whole = walk.record.lowest.len() == walk.len();
    let mut search = PathSearch { latest: vec![0; walk.record.first_firings.len()], ..PathSearch::default() };
    search.catch_up(walk);
    // The initial configuration is in a terminal component only if the whole graph is one: if there is no other.
    let skips_initial = !walk.manner.is_reduced;
    if skips_initial {
        search.marks[0] = SETTLED;
    }
    let mut start = 0;
    while start < walk.record.lowest.len() {
        if search.marks[start] == UNSEEN {
            search.descend(walk, StateId(start as u32))?;
        }
        start += 1;
    }
    let record = &mut walk.record;
    if skips_initial && is_whole && record.terminals.is_empty() && record.components.is_empty() {
        let fired = (0..).zip(&record.first_firings).filter(|(_, firing)| firing.is_some());
        record.components.push(TerminalComponent {
            state: StateId::INITIAL,
            transitions: fired.map(|(id, _)| TransitionId(id)).collect(),
        });
    }
    record.components.sort_by_key(|component| component.state);
    Ok(())
}

struct Frame {
    state: StateId,
    /// Its successors that are still to be visited begin here in `pending`.
    first_pending: usize,
    is_expanded: bool,
}

#[derive(Default)]
struct PathSearch {
    /// `UNSEEN`, `SETTLED`, or the position in `stack`, counted from 1.
    marks: Vec<u32>,
    settled_terminals: usize,
    stack: Vec<StateId>,
    /// The positions at which the components on the stack begin.
    roots: Vec<u32>,
    path: Vec<Frame>,
    pending: Vec<StateId>,
    /// For each transition, the last position on the stack from which it fires; 0 if none.
    latest: Vec<u32>,
    fired: Vec<TransitionId>,
    visits: usize,
}

impl PathSearch {
    fn catch_up(&mut self, walk: &Walk) {
        self.marks.resize(walk.record.lowest.len(), UNSEEN);
        self.marks.resize(walk.len(), SETTLED);
        for terminal in &walk.record.terminals[self.settled_terminals..] {
            self.marks[terminal.index()] = SETTLED;
        }
        self.settled_terminals = walk.record.terminals.len();
    }

    /// Settles `start`, and reports the terminal component that it leads to if that is a new one.
    fn descend(&mut self, walk: &mut Walk, start: StateId) -> Result<(), Stop> {
        self.enter(walk, start)?;
        while let Some(frame) = self.path.last_mut() {
            if self.pending.len() > frame.first_pending
                && let Some(next) = self.pending.pop()
            {
                match self.marks[next.index()] {
                    SETTLED => break,
                    UNSEEN => self.enter(walk, next)?,
                    position => while self.roots.pop_if(|root| *root > position).is_some() {},
                }
                continue;
            }
            let (state, position) = (frame.state, self.marks[frame.state.index()]);
            if !std::mem::replace(&mut frame.is_expanded, true) {
                if self.expand(walk, state, position)? {
                    break;
                }
            } else if self.roots.last() != Some(&position) {
                self.path.pop();
            } else if self.close(walk, state, position)? {
                break;
            }
        }
        self.stack.drain(..).for_each(|state| self.marks[state.index()] = SETTLED);
        self.fired.drain(..).for_each(|transition| self.latest[transition.0 as usize] = 0);
        self.roots.clear();
        self.path.clear();
        self.pending.clear();
        Ok(())
    }

    fn enter(&mut self, walk: &mut Walk, state: StateId) -> Result<(), Stop> {
        self.visits += 1;
        if self.visits.is_multiple_of(8 * CHECK_EVERY) {
            let words = self.marks.len() + self.stack.len() + self.roots.len() + self.pending.len();
            walk.check(4 * words + size_of_val(&self.path[..]))?;
        }
        self.stack.push(state);
        self.marks[state.index()] = self.stack.len() as u32;
        self.roots.push(self.stack.len() as u32);
        self.path.push(Frame { state, first_pending: self.pending.len(), is_expanded: false });
        self.pending.push(walk.record.lowest[state.index()]);
        Ok(())
    }

    /// Queues the successors of a configuration. True if one of them is settled.
    fn expand(&mut self, walk: &mut Walk, state: StateId, position: u32) -> Result<bool, Stop> {
        let edges = walk.edges_from(state)?;
        if edges.iter().any(|edge| self.marks[edge.target.index()] == SETTLED) {
            return Ok(true);
        }
        for edge in edges {
            let latest = &mut self.latest[edge.transition.0 as usize];
            if *latest == 0 {
                self.fired.push(edge.transition);
            }
            *latest = position.max(*latest);
            self.pending.push(edge.target);
        }
        Ok(false)
    }

    /// Nothing leads out of the component that begins at `root`. False if it had to be given new edges.
    fn close(&mut self, walk: &mut Walk, root: StateId, position: u32) -> Result<bool, Stop> {
        let mut transitions = self.fired.clone();
        transitions.retain(|transition| self.latest[transition.0 as usize] >= position);
        transitions.sort_unstable();
        // A transition that a component puts off for ever is enabled all over it, so one configuration tells.
        if walk.manner.is_reduced && walk.attend(root, &transitions)? {
            self.catch_up(walk);
            return self.expand(walk, root, position);
        }
        let state = self.stack[position as usize - 1..].iter().copied().min().unwrap_or(root);
        walk.record.components.push(TerminalComponent { state, transitions });
        Ok(true)
    }
}
