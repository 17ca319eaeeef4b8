//! What a reduction must preserve, beyond which marked steps can fire.

use rustc_hash::FxHashSet;

use super::{Cell, Point, Program};
use crate::bpel::Demand;

#[derive(Default)]
pub struct Observed {
    /// The checker asks whether some run gets to each, as it does of the checks that can fail.
    pub points: FxHashSet<Point>,
    /// The checker reads them where runs come to rest, so they are never cleared.
    pub cells: FxHashSet<Cell>,
    /// Every order of concurrent steps counts.
    pub order: bool,

    /// How far branches have got counts after an `exit` too, as it does after a fault.
    pub halts: bool,
}

impl Observed {
    /// What the checks of processes look at.
    pub fn by_checks(program: &Program) -> Observed {
        let of_sites = program.sites.iter().flat_map(|site| site.start.into_iter().chain(site.entry));
        let points = of_sites.collect();
        let mut cells: FxHashSet<Cell> =
            program.buffers.iter().flat_map(|buffer| buffer.cells.iter().copied()).collect();
        if !program.buffers.is_empty() {
            cells.extend(program.instances.iter().map(|instance| instance.created));
        }
        let halts = program.rules.iter().any(|rule| matches!(rule.demand, Demand::Response { .. }));
        Observed { points, cells, order: false, halts }
    }
}
