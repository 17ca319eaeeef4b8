//! Control dependencies between activities, by which scopes are compensated (section 12.5.2).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bpel::{Activity, ActivityKind, LinkId, Process};
use crate::source::Span;

/// Activities go by their start tags.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Start(Span),
    End(Span),
    Link(LinkId),
}

#[derive(Default)]
pub struct ControlOrder {
    successors: FxHashMap<Moment, Vec<Moment>>,
}

impl ControlOrder {
    pub fn of(process: &Process) -> ControlOrder {
        let mut order = ControlOrder::default();
        process.root.all_activities().into_iter().for_each(|activity| order.add(activity));
        order
    }

    fn add(&mut self, activity: &Activity) {
        let mut order = |earlier, later| self.successors.entry(earlier).or_default().push(later);
        let (start, end, children) = (Moment::Start(activity.span), Moment::End(activity.span), activity.nested());
        order(start, end);
        activity.targets.iter().for_each(|&link| order(Moment::Link(link), start));
        activity.sources.iter().for_each(|source| order(end, Moment::Link(source.link)));
        for child in &children {
            order(start, Moment::Start(child.span));
            order(Moment::End(child.span), end);
        }
        if matches!(activity.kind, ActivityKind::Sequence(_)) {
            children.windows(2).for_each(|pair| order(Moment::End(pair[0].span), Moment::Start(pair[1].span)));
        }
    }

    /// Pairs of an earlier and a later unit, where something in the later depends on something in the earlier.
    pub fn among(&self, units: &[Vec<Span>]) -> Vec<(usize, usize)> {
        let dependants = |unit: &Vec<Span>| {
            let (mut pending, mut reached): (Vec<_>, _) =
                (unit.iter().copied().map(Moment::Start).collect(), FxHashSet::default());
            while let Some(moment) = pending.pop() {
                if reached.insert(moment) {
                    pending.extend(self.successors.get(&moment).into_iter().flatten());
                }
            }
            units.iter().map(|other| other.iter().any(|&span| reached.contains(&Moment::End(span)))).collect()
        };
        let mut precedes: Vec<Vec<bool>> = units.iter().map(dependants).collect();
        let all = || 0..units.len();
        for (middle, earlier) in all().flat_map(|middle| all().map(move |earlier| (middle, earlier))) {
            if precedes[earlier][middle] {
                all().for_each(|later| precedes[earlier][later] |= precedes[middle][later]);
            }
        }
        // Scopes in a cycle break rule SA00082, and have no order.
        let pairs = all().flat_map(|earlier| all().map(move |later| (earlier, later)));
        pairs.filter(|&(earlier, later)| precedes[earlier][later] && !precedes[later][earlier]).collect()
    }
}
