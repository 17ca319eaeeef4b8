//! Which choices bear on a defect. The others only lead a run to its activity, or lie on the way.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::translate::program::{Cell, Program, SiteId, SiteKind, Step};

/// The activities that decide whether, or with what, something writes a cell on which the step depends.
pub fn bearing_on(program: &Program, step: &Step) -> FxHashSet<SiteId> {
    let mut tested: FxHashMap<SiteId, Vec<Cell>> = FxHashMap::default();
    let mut writers: FxHashMap<Cell, Vec<(SiteId, Option<Cell>)>> = FxHashMap::default();
    for other in &program.steps {
        let site = &program[other.site];
        if (matches!(site.kind, SiteKind::Choice | SiteKind::Loop) || site.has_skip_condition) && !other.shows_defect()
        {
            other.each_tested(&mut |cell| tested.entry(other.site).or_default().push(cell));
        }
        for write in &other.writes {
            writers.entry(write.cell).or_default().push((other.site, write.value.cell()));
        }
    }
    let mut pending = Vec::new();
    step.each_read(&mut |cell| pending.push(cell));
    let (mut bearing, mut seen) = (FxHashSet::from_iter([step.site]), FxHashSet::default());
    let around: Vec<SiteId> = program.sites_around(step.site).skip(1).collect();
    while let Some(cell) = pending.pop() {
        for &(writer, source) in writers.get(&cell).filter(|_| seen.insert(cell)).into_iter().flatten() {
            pending.extend(source);
            // What holds both the writer and the step decides nothing between them.
            for site in program.sites_around(writer).take_while(|site| !around.contains(site)) {
                if bearing.insert(site) {
                    pending.extend(tested.get(&site).into_iter().flatten());
                }
            }
        }
    }
    bearing
}
