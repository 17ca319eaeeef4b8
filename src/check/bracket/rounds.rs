//! Proves that no loop goes round for ever while it waits for nothing.
//!
//! A loop is followed together with the cells of its condition. Where a step that leaves it or takes a message is sure
//! to be within reach, no run is caught. If every way round passes such a place, the loop is not endless.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Flow;
use super::pairs::Pairs;
use crate::translate::program::*;

const MOST_NODES: usize = 20_000;

/// A point, and the values of the cells that are followed.
type Node = (Point, Vec<ValueId>);

struct Loop<'a> {
    flow: &'a Flow<'a>,
    pairs: &'a Pairs<'a>,
    site: SiteId,
    cells: Vec<Cell>,
}

/// `steps` are those of the flow.
pub fn none_spins(flow: &Flow, pairs: &Pairs, steps: &[StepId]) -> bool {
    let program = flow.program;
    let steps = || steps.iter().map(|&id| &program[id]);
    steps().filter(|step| step.marks.contains(&Mark::Repeats)).all(|repeat| {
        let mut cells = Vec::new();
        let own = steps().filter(|step| step.site == repeat.site && !matches!(step.role, Role::Stop(..)));
        own.for_each(|step| step.each_tested(&mut |cell| cells.push(cell)));
        cells.sort_unstable();
        cells.dedup();
        // Only the loop's own thread is followed, so no other may change them.
        let disturbs = |step: &Step| {
            step.region != repeat.region
                && (program.are_concurrent(step.region, repeat.region)
                    || program.sites_around(step.site).any(|site| site == repeat.site))
        };
        let is_changed = |cell: &Cell| {
            steps().any(|step| (step.write_to(*cell).is_some() || step.clears.contains(cell)) && disturbs(step))
        };
        cells.retain(|cell| !is_changed(cell));
        Loop { flow, pairs, site: repeat.site, cells }.cannot_spin(repeat).unwrap_or(false)
    })
}

impl Loop<'_> {
    /// `None` if there is too much to follow.
    fn cannot_spin(&self, repeat: &Step) -> Option<bool> {
        let mut heads = vec![Vec::new()];
        for &cell in &self.cells {
            heads = extended(heads, &self.pairs.values(repeat.from[0], cell))?;
        }
        let mut nodes: Vec<Node> = heads.into_iter().map(|values| (repeat.from[0], values)).collect();
        let mut numbers: FxHashMap<Node, usize> = nodes.iter().cloned().zip(0..).collect();
        let (mut edges, mut repeats, mut sure, mut free) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        while let Some(node) = nodes.get(edges.len()).cloned() {
            let (here, known) = (edges.len(), Test::holds(&self.cells, &node.1));
            let mut onward = Vec::new();
            for step in self.flow.steps_from(node.0) {
                let test = Test::All(step.tests.clone());
                if !self.pairs.may_hold(node.0, &[known.clone(), test.clone()]) {
                    continue;
                }
                let is_sure = step.from.len() == 1 && !self.pairs.may_hold(node.0, &[known.clone(), !test]);
                if self.escapes(step) {
                    free.extend(is_sure.then_some(here));
                    continue;
                }
                let successors = self.after(step, &node)?;
                for successor in &successors {
                    for &point in &step.to {
                        let next = *numbers.entry((point, successor.clone())).or_insert_with_key(|node| {
                            nodes.push(node.clone());
                            nodes.len() - 1
                        });
                        onward.push(next);
                        sure.extend((is_sure && successors.len() == 1).then_some((here, next)));
                        repeats.extend(std::ptr::eq(step, repeat).then_some((here, next)));
                    }
                }
            }
            edges.push(onward);
            (nodes.len() <= MOST_NODES).then_some(())?;
        }
        let mut earlier = vec![Vec::new(); nodes.len()];
        sure.into_iter().for_each(|(from, to)| earlier[to].push(from));
        let free = reach(free, &earlier, &FxHashSet::default());
        Some(repeats.into_iter().all(|(from, to)| !reach(vec![to], &edges, &free).contains(&from)))
    }

    fn escapes(&self, step: &Step) -> bool {
        self.flow.program.ends_wait(step)
            || (step.site == self.site && step.marks.contains(&Mark::Leaves))
            || self.flow.program.sites_around(step.site).all(|site| site != self.site)
    }

    fn after(&self, step: &Step, (point, values): &Node) -> Option<Vec<Vec<ValueId>>> {
        self.cells.iter().zip(values).try_fold(vec![Vec::new()], |rows, (&cell, &held)| {
            let now = match step.write_to(cell).map(|write| write.value) {
                Some(Operand::Value(value)) => vec![value],
                Some(Operand::Cell(source)) => self.pairs.values(*point, source),
                None if step.clears.contains(&cell) => vec![ValueId::NONE],
                None => vec![held],
            };
            extended(rows, &now)
        })
    }
}

fn extended(rows: Vec<Vec<ValueId>>, values: &[ValueId]) -> Option<Vec<Vec<ValueId>>> {
    let longer = rows.iter().flat_map(|row| values.iter().map(|&value| [&row[..], &[value]].concat()));
    (rows.len() * values.len() <= MOST_NODES).then(|| longer.collect())
}

fn reach(mut pending: Vec<usize>, edges: &[Vec<usize>], barred: &FxHashSet<usize>) -> FxHashSet<usize> {
    let mut reached = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if !barred.contains(&node) && reached.insert(node) {
            pending.extend(&edges[node]);
        }
    }
    reached
}
