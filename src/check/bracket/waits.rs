//! Proves that no thread of a process waits for ever.
//!
//! A wait for a link ends if a branch beside it cannot come to its own end without deciding the link or stopping the
//! block, and gets there through nothing but waits that are known to end.

use rustc_hash::FxHashSet;

use super::flow::Flow;
use super::pairs::Pairs;
use crate::translate::program::*;

struct Proof<'a> {
    program: &'a Program,
    flow: &'a Flow<'a>,
    pairs: &'a Pairs<'a>,
    /// The waits that are not yet known to end.
    open: Vec<Point>,
}

pub fn all_end(flow: &Flow, pairs: &Pairs) -> bool {
    let program = flow.program;
    let blocks =
        |point: &Point| program[*point].wait.as_ref().is_some_and(Wait::can_block) && !flow.to(*point).is_empty();
    let open: Vec<Point> = (0..program.points.len()).map(Point).filter(blocks).collect();
    let mut proof = Proof { program, flow, pairs, open };
    while !proof.open.is_empty() {
        let before = proof.open.len();
        for point in proof.open.clone() {
            if proof.ends(point) {
                proof.open.retain(|&other| other != point);
            }
        }
        if proof.open.len() == before {
            return proof.only_locks_are_left();
        }
    }
    true
}

impl Proof<'_> {
    fn ends(&self, wait: Point) -> bool {
        let ways = || self.flow.steps_from(wait).filter(|step| !matches!(step.role, Role::Stop(..)));
        let mut links = Vec::new();
        ways().for_each(|step| step.each_tested(&mut |cell| links.push(cell)));
        links.retain(|&cell| self.program[cell].kind == CellKind::Link);
        links.sort_unstable();
        links.dedup();
        let is_stuck: Vec<Test> = ways().map(|step| !Test::All(step.tests.clone())).collect();
        if !self.pairs.may_hold(wait, &is_stuck) {
            return true;
        }
        // The steps of a join leave no case out, but they need not all be there if the links are never decided.
        let Some(region) = ways().next().map(|step| step.region) else { return false };
        let is_decided = |link: Cell| {
            !self.pairs.may_hold(wait, &[Test::unset(link)])
                || self.program.branches_around(region).any(|(block, own)| self.is_owed(link, wait, block, own))
        };
        matches!(self.program[wait].wait, Some(Wait::Links)) && links.into_iter().all(is_decided)
    }

    /// Whoever holds the lock of isolated scopes gives it back, unless it waits for a link or for the lock itself.
    fn only_locks_are_left(&self) -> bool {
        let is_nested = |point: Point| {
            self.program.sites_around(self.program[point].site).skip(1).any(|site| self.is_isolated(site))
        };
        self.open.iter().all(|&point| matches!(self.program[point].wait, Some(Wait::Isolation)) && !is_nested(point))
    }

    fn is_isolated(&self, site: SiteId) -> bool {
        self.program.points.iter().any(|point| point.site == site && matches!(point.wait, Some(Wait::Isolation)))
    }

    fn is_owed(&self, link: Cell, wait: Point, id: BlockId, own: Region) -> bool {
        let block = &self.program[id];
        let gives_up = |order: ValueId| self.flow.steps_from(wait).any(|step| step.role == Role::Stop(id, order));
        let mut others = block.branches.iter().filter(|branch| branch.region != own && self.decides(link, branch));
        self.pairs.values(wait, block.stop).into_iter().all(|order| order == ValueId::NONE || gives_up(order))
            && others.any(|branch| self.always_decides(link, block, branch))
    }

    fn decides(&self, link: Cell, branch: &Branch) -> bool {
        self.flow
            .writing(link)
            .iter()
            .any(|&step| self.program.extent(branch.region).contains(&self.program[step].region))
    }

    fn has_open_wait(&self, block: &Block) -> bool {
        let inside = self.program.extent(block.region);
        self.open
            .iter()
            .flat_map(|&point| {
                self.flow.to(point).iter().map(|&id| &self.program[id]).chain(self.flow.steps_from(point))
            })
            .any(|step| inside.contains(&step.region))
    }

    /// Follows one token through the branch: into the inner branch that decides the link, or else into the first.
    fn always_decides(&self, link: Cell, block: &Block, branch: &Branch) -> bool {
        let is_decision = |write: &Write| write.value != ValueId::NONE.into();
        let (mut pending, mut seen) = (vec![branch.start], FxHashSet::default());
        if self.flow.from(branch.start).is_empty() {
            return false;
        }
        while let Some(point) = pending.pop() {
            if point == branch.end || self.open.contains(&point) || self.flow.from(point).is_empty() {
                return false;
            }
            for step in self.flow.steps_from(point) {
                let next = match step.role {
                    Role::Join(inner) if self.has_open_wait(&self.program[inner]) => return false,
                    Role::Fork(inner) => {
                        let deciding = self.program[inner].branches.iter().find(|branch| self.decides(link, branch));
                        deciding
                            .map(|branch| branch.start)
                            .filter(|start| step.to.contains(start))
                            .unwrap_or(step.to[0])
                    }
                    _ => step.to[0],
                };
                let is_over = step.write_to(link).is_some_and(is_decision)
                    || (next == branch.end && self.pairs.leaves_stopping(step, block.stop));
                if !is_over && seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        true
    }
}
