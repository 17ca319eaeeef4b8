//! Watches a designer's rule about the first process. An activity has happened once it has completed.

use super::moves::Run;
use super::world::Address;
use crate::bpel::Demand;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Monitor {
    /// For each of the rule's activities, in its order.
    has_happened: [bool; 3],
    /// What must be followed has not been yet.
    is_pending: bool,
}

impl Run<'_, '_> {
    pub fn note_completion(&mut self, at: &Address) {
        let (Some(demand), task) = (self.setting.demand, &self.world[at]) else { return };
        let name = task.activity().name.as_ref().filter(|_| task.site.member == 0);
        let activities = demand.activities();
        let Some(which) = activities.iter().position(|watched| Some(*watched) == name) else { return };
        let monitor = &mut self.world.monitor;
        let mut others = (0..activities.len()).filter(|other| *other != which).map(|other| monitor.has_happened[other]);
        self.log.breaks_rule |= match demand {
            Demand::Response { .. } => {
                monitor.is_pending = which == 0;
                return;
            }
            Demand::Precedence { .. } => which == 0 && !others.all(|has_happened| has_happened),
            Demand::Once(_) => monitor.has_happened[which],
            Demand::Exclusive(_) => others.any(|has_happened| has_happened),
        };
        monitor.has_happened[which] = true;
    }

    /// Called after each move.
    pub fn note_ending(&mut self) {
        if self.world.root.children.0.iter().all(|(_, instance)| instance.site.member != 0) {
            self.log.breaks_rule |= std::mem::take(&mut self.world.monitor).is_pending;
        }
    }
}
