//! The facts that an invariant speaks of: control is at a point, or a cell holds a value.
//!
//! Two kinds are split by how they came about. Without that, a join could not tell that all its branches ran to their
//! ends, nor that each has undone what it did to a shared cell. On demand, all points are split by what their thread last
//! put into one cell, the *pivot*, which lets the invariant relate that cell, a point and a third fact.

use rustc_hash::FxHashMap;

use crate::translate::program::*;

pub type Fact = usize;

/// A value, and the region whose step put it there if several branches write the cell.
type Content = (ValueId, Option<Region>);

pub struct Facts {
    pub count: usize,
    /// With all that steps put there, unset first.
    pivot: Option<(Cell, Vec<Operand>)>,
    /// For each point that a step touches, the first of its consecutive facts.
    at: Vec<Option<Fact>>,
    /// The end of a branch has as many again, for control that came there once this stop was set.
    late: FxHashMap<Point, (Fact, Cell)>,
    /// It and the point after an aborted block have more for control that came there by a halt.
    halted: FxHashMap<Point, (Fact, Cell)>,
    /// The contents of each cell that is read, with the first of their consecutive facts. That one is the initial.
    holds: Vec<(Fact, Vec<Content>)>,
}

/// What the step puts into cells, clearing included.
pub fn effects(step: &Step) -> impl Iterator<Item = (Cell, Operand)> {
    let cleared = step.clears.iter().filter(|&&cell| step.write_to(cell).is_none());
    step.writes.iter().map(|write| (write.cell, write.value)).chain(cleared.map(|&cell| (cell, ValueId::NONE.into())))
}

fn contents(program: &Program) -> Vec<Vec<Content>> {
    let mut contents = vec![Vec::new(); program.cells.len()];
    let mut writers: Vec<Vec<Region>> = vec![Vec::new(); program.cells.len()];
    for step in &program.steps {
        step.each_read(&mut |cell| contents[cell.0] = vec![(ValueId::NONE, None)]);
        if program.branches_around(step.region).next().is_some() {
            step.writes.iter().for_each(|write| writers[write.cell.0].push(step.region));
        }
    }
    let is_shared = |(cell, regions): (&CellInfo, Vec<Region>)| {
        cell.kind != CellKind::Incidental && regions.iter().any(|region| *region != regions[0])
    };
    let is_shared: Vec<bool> = program.cells.iter().zip(writers).map(is_shared).collect();
    let (mut written, mut copied_to) = (Vec::new(), vec![Vec::new(); program.cells.len()]);
    for step in &program.steps {
        for (cell, value) in effects(step) {
            let target = (cell, is_shared[cell.0].then_some(step.region));
            match value {
                Operand::Value(value) => written.push((target, value)),
                Operand::Cell(source) if !copied_to[source.0].contains(&target) => {
                    copied_to[source.0].push(target);
                    written.push((target, ValueId::NONE));
                }
                Operand::Cell(_) => {}
            }
        }
    }
    while let Some(((cell, region), value)) = written.pop() {
        let known = &mut contents[cell.0];
        if !known.is_empty() && !known.contains(&(value, region)) {
            known.push((value, region));
            written.extend(copied_to[cell.0].iter().map(|&target| (target, value)));
        }
    }
    contents
}

impl Facts {
    pub fn of(program: &Program, pivot: Option<Cell>) -> Facts {
        let pivot = pivot.map(|pivot| {
            let mut written = vec![Operand::Value(ValueId::NONE)];
            for (_, value) in program.steps.iter().flat_map(effects).filter(|&(cell, _)| cell == pivot) {
                written.extend((!written.contains(&value)).then_some(value));
            }
            (pivot, written)
        });
        let splits = pivot.as_ref().map_or(1, |(_, written)| written.len());
        let mut count = 0;
        let mut take = |facts: usize| {
            count += facts;
            count - facts
        };
        let mut at = vec![None; program.points.len()];
        for point in program.steps.iter().flat_map(|step| step.from.iter().chain(&step.to)) {
            at[point.0].get_or_insert_with(|| take(splits));
        }
        let holds: Vec<_> = contents(program).into_iter().map(|contents| (take(contents.len()), contents)).collect();
        let stoppable = program.blocks.iter().filter(|block| holds[block.stop.0].1.len() > 1);
        let ends = stoppable.flat_map(|block| block.branches.iter().map(|branch| (branch.end, block.stop)));
        let late = ends.map(|(end, stop)| (end, (take(splits), stop))).collect();
        let halts = |block: &&Block| holds[block.stop.0].1.iter().any(|&(value, _)| value == ValueId::HALT);
        let after_halts = program.blocks.iter().filter(halts).flat_map(|block| {
            block.branches.iter().map(|branch| branch.end).chain([block.aborted]).map(|point| (point, block.stop))
        });
        let halted = after_halts.map(|(point, stop)| (point, (take(splits), stop))).collect();
        Facts { count, pivot, at, late, halted, holds }
    }

    pub fn initial(&self, program: &Program) -> Vec<Fact> {
        let unset = self.holds.iter().filter(|(_, contents)| !contents.is_empty()).map(|&(first, _)| first);
        unset.chain(program.instances.iter().flat_map(|instance| self.at[instance.start.0])).collect()
    }

    pub fn at(&self, point: Point) -> impl Iterator<Item = Fact> + use<> {
        let splits = self.pivot.as_ref().map_or(1, |(_, written)| written.len());
        let facts = |first: Option<Fact>| first.map_or(0..0, |first| first..first + splits);
        let [late, halted] =
            [&self.late, &self.halted].map(|firsts| facts(firsts.get(&point).map(|&(first, _)| first)));
        facts(self.at[point.0]).chain(late).chain(halted)
    }

    /// What the step makes true of a point that it leads to, where `from` held of its first point. `is_set` says which
    /// stops are sure to be set.
    pub fn arrival(&self, step: &Step, from: Fact, point: Point, is_set: impl Fn(Cell) -> bool) -> Option<Fact> {
        let split =
            self.pivot.as_ref().and_then(|(pivot, written)| match effects(step).find(|(cell, _)| cell == pivot) {
                Some((_, value)) => written.iter().position(|known| *known == value),
                None => self.at(step.from[0]).position(|fact| fact == from).map(|index| index % written.len()),
            });
        let late = self.late.get(&point).filter(|&&(_, stop)| is_set(stop));
        let halts = |stop: Cell| {
            step.write_to(stop).map_or(step.tests.contains(&Test::Is(stop, ValueId::HALT)), |write| {
                write.value == ValueId::HALT.into()
            })
        };
        let halted = self.halted.get(&point).filter(|&&(_, stop)| halts(stop));
        halted.or(late).map(|&(first, _)| first).or(self.at[point.0]).map(|first| first + split.unwrap_or(0))
    }

    /// None if nothing reads the cell.
    pub fn of_cell(&self, cell: Cell) -> impl Iterator<Item = (Fact, ValueId)> {
        let (first, contents) = &self.holds[cell.0];
        (*first..).zip(contents.iter().map(|&(value, _)| value))
    }

    /// What the step makes true by writing the value.
    pub fn written(&self, step: &Step, cell: Cell, value: ValueId) -> Option<Fact> {
        let (first, contents) = &self.holds[cell.0];
        let find = |region| contents.iter().position(|&content| content == (value, region));
        find(Some(step.region)).or_else(|| find(None)).map(|index| first + index)
    }
}
