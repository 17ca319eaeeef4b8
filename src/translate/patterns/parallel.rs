//! Branches that run side by side, and `flow`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Builder;
use super::compensation::Undo;
use super::faults::Catcher;
use super::signals::{Arrived, Landing};
use crate::bpel::{Activity, LinkId};
use crate::translate::program::*;

/// A block whose branches are being added.
pub struct OpenBlock {
    pub id: BlockId,
    signal: Cell,
    arrived: BTreeSet<ValueId>,
}

impl<'a> Builder<'a> {
    pub(super) fn open_block(&mut self, kind: BlockKind) -> OpenBlock {
        let region = self.program.add(RegionInfo { parent: Some(self.region), end: usize::MAX, branch_of: None });
        let [stop, signal] = ["stop", "signal"].map(|word| self.cell(word, CellKind::Incidental));
        let aborted = self.point("aborted");
        let id = self.program.add(Block {
            kind,
            site: self.site,
            region,
            branches: Vec::new(),
            order: BranchOrder::default(),
            stop,
            aborted,
        });
        OpenBlock { id, signal, arrived: BTreeSet::new() }
    }

    /// Adds a branch that `build` leads from `start` to `end`, and gives what it makes certain.
    pub(super) fn branch(
        &mut self,
        block: &mut OpenBlock,
        start: Point,
        end: Point,
        build: impl FnOnce(&mut Self),
    ) -> Vec<Cell> {
        let parent = Some(self.program[block.id].region);
        let region = self.program.add(RegionInfo { parent, end: usize::MAX, branch_of: Some(block.id) });
        let (outer, handlers) = (std::mem::replace(&mut self.region, region), self.handlers_on_termination);
        let landing = Landing::Branch { block: block.id, cell: block.signal, end };
        let certain = self.perhaps(|this| block.arrived.extend(this.in_frame(landing, Catcher::Nothing, build)));
        self.region = outer;
        self.program[region].end = self.program.regions.len();
        let has_handlers = self.handlers_on_termination > handlers;
        self.program[block.id].branches.push(Branch { region, start, end, has_handlers, is_twin: false });
        certain
    }

    /// Forks from `entry`, clearing `fresh`, and joins to `exit`. Gives the signals that stop the block.
    pub(super) fn close_block(&mut self, block: OpenBlock, entry: Point, exit: Point, fresh: &[Cell]) -> Arrived {
        let Block { region, stop, aborted, ref branches, .. } = self.program[block.id];
        let (starts, ends): (Vec<_>, Vec<_>) = branches.iter().map(|branch| (branch.start, branch.end)).unzip();
        self.program[region].end = self.program.regions.len();
        let fork = Step { to: starts, ..self.step(entry, "fork") }.role(Role::Fork(block.id));
        self.add(fork.set_all(fresh.iter().copied().chain([stop, block.signal]), ValueId::NONE));
        let join = Step { from: ends, ..self.step(entry, "join") }.role(Role::Join(block.id));
        self.add(join.clone().to(exit).when(Test::unset(stop)));
        self.add(Step { verb: "abort", ..join }.to(aborted).when(Test::set(stop)));
        Arrived { cell: block.signal, point: aborted, values: block.arrived }
    }

    /// Runs so many branches side by side, each built from its index, start and end.
    pub(super) fn side_by_side(
        &mut self,
        count: usize,
        entry: Point,
        exit: Point,
        fresh: &[Cell],
        mut build: impl FnMut(&mut Self, usize, Point, Point),
    ) {
        if count == 0 {
            return self.plain(entry, exit, "");
        }
        let (mut block, mut certain) = (self.open_block(BlockKind::Flow), Vec::new());
        for index in 0..count {
            let (start, end) = (self.ready(), self.point("branchDone"));
            certain.extend(self.branch(&mut block, start, end, |this| build(this, index, start, end)));
        }
        let arrived = self.close_block(block, entry, exit, fresh);
        self.pass_on(&arrived);
        self.certain.extend(certain);
    }

    pub(super) fn flow(&mut self, links: &[LinkId], branches: &'a [Activity], entry: Point, exit: Point) {
        let statuses: Vec<Cell> =
            links.iter().map(|&link| self.program.cell(self.process[link].name.clone(), CellKind::Link)).collect();
        self.links.extend(links.iter().copied().zip(statuses.iter().copied()));
        let (linked, outer) = (!self.links.is_empty(), std::mem::take(&mut self.completed));
        let block = self.program.blocks.len();
        self.side_by_side(branches.len(), entry, exit, &statuses, |this, index, start, end| {
            let beside = std::mem::take(&mut this.completed);
            this.activity(&branches[index], start, end);
            this.group_completed(beside, Undo::Sequence);
        });
        let sources = branches
            .iter()
            .enumerate()
            .flat_map(|(index, branch)| branch.sources.iter().map(move |source| (source.link, index)));
        let sources: FxHashMap<LinkId, usize> = sources.collect();
        let targets = branches
            .iter()
            .enumerate()
            .flat_map(|(index, branch)| branch.targets.iter().map(move |link| (link, index)));
        let pairs: Vec<_> = targets.filter_map(|(link, later)| Some((*sources.get(link)?, later))).collect();
        if let Some(block) = self.program.blocks.get_mut(block) {
            block.order = BranchOrder::new(branches.len(), &pairs);
        }
        self.group_completed(outer, if linked { Undo::by_rank } else { Undo::Parallel });
        for link in links {
            self.links.remove(link);
        }
    }
}
