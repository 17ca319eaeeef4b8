//! Branches that run side by side, and `flow`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bpel::{Activity, LinkId};
use crate::engine::Habit;
use crate::translate::builder::{Arrived, Builder, Catcher, Landing, Undo};
use crate::translate::program::*;
use crate::translate::survey::descend;

/// A block whose branches are being added.
pub struct OpenBlock {
    pub id: BlockId,
    signal: Cell,
    arrived: BTreeSet<ValueId>,
}

impl<'a> Builder<'a> {
    pub(super) fn open_block(&mut self, kind: BlockKind) -> OpenBlock {
        let region =
            self.program.add(RegionInfo { parent: Some(self.context().region), end: usize::MAX, branch_of: None });
        let [stop, signal] = ["stop", "signal"].map(|word| self.cell(word, CellKind::Incidental));
        let aborted = self.point("aborted");
        let id = self.program.add(Block {
            kind,
            site: self.site(),
            region,
            branches: Vec::new(),
            order: BranchOrder::default(),
            starts_in_order: false,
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
        let (handlers, aborts) = (self.gathered.handlers_on_termination, self.gathered.aborts);
        let landing = Landing::Branch { block: block.id, cell: block.signal, end };
        let certain = self.in_region(region, |this| {
            this.perhaps(|this| block.arrived.extend(this.in_frame(landing, Catcher::Nothing, build)))
        });
        self.program[region].end = self.program.regions.len();
        let has_handlers = self.gathered.handlers_on_termination > handlers;
        let aborts = self.gathered.aborts > aborts;
        self.program[block.id].branches.push(Branch {
            region,
            start,
            end,
            has_handlers,
            aborts,
            is_second_instance: false,
            awaits_stray_link: false,
            counts: false,
        });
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
        // A step of its own for a halt lets an invariant tell what only a halt leaves behind.
        let (abort, halts) = (Step { verb: "abort", ..join }.to(aborted), Test::Is(stop, ValueId::HALT));
        self.add(abort.clone().when(Test::set(stop)).when(!halts.clone()));
        self.add(abort.when(halts));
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
        self.gathered.certain.extend(certain);
    }

    pub(super) fn flow(&mut self, links: &[LinkId], branches: &'a [Activity], entry: Point, exit: Point) {
        let status = |&link: &LinkId| (link, self.program.cell(self.input.process[link].name.clone(), CellKind::Link));
        let statuses: Vec<(LinkId, Cell)> = links.iter().map(status).collect();
        let fresh: Vec<Cell> = statuses.iter().map(|(_, cell)| *cell).collect();
        let group = if links.is_empty() && self.context().links.is_empty() { Undo::Parallel } else { Undo::linked };
        let block = self.program.blocks.len();
        self.with_links(&statuses, |this| {
            this.grouping(group, |this| {
                this.side_by_side(branches.len(), entry, exit, &fresh, |this, index, start, end| {
                    this.grouping(Undo::Sequence, |this| this.activity(&branches[index], start, end));
                });
            });
        });
        let direct_links: FxHashSet<LinkId> =
            branches.iter().flat_map(|branch| &branch.sources).map(|source| source.link).collect();
        if let Some(block) = self.program.blocks.get_mut(block) {
            block.order = link_order(branches);
            for (built, branch) in block.branches.iter_mut().zip(branches) {
                built.awaits_stray_link = awaits_stray_link(branch, &direct_links);
            }
            block.starts_in_order = self.input.process.profile().has(Habit::StartsBranchesInOrder);
        }
    }
}

/// Whether a link comes into the branch other than from the end of a sibling to its own start.
fn awaits_stray_link(branch: &Activity, direct_links: &FxHashSet<LinkId>) -> bool {
    let (mut awaited, mut own) = (Vec::new(), FxHashSet::default());
    descend(branch, &mut |inner| {
        awaited.extend(&inner.targets);
        own.extend(inner.sources.iter().map(|source| source.link));
    });
    let is_ordered = |link: &LinkId| direct_links.contains(link) && branch.targets.contains(link);
    awaited.iter().any(|link| !own.contains(link) && !is_ordered(link))
}

fn link_order(branches: &[Activity]) -> BranchOrder {
    let mut sources: FxHashMap<LinkId, usize> = FxHashMap::default();
    for (index, branch) in branches.iter().enumerate() {
        sources.extend(branch.sources.iter().map(|source| (source.link, index)));
    }
    let mut pairs = Vec::new();
    for (later, branch) in branches.iter().enumerate() {
        pairs.extend(branch.targets.iter().filter_map(|link| Some((*sources.get(link)?, later))));
    }
    BranchOrder::new(branches.len(), &pairs)
}
