//! Links, joins and dead paths (11.6).

use super::moves::Run;
use super::world::{Address, LinkStatus, State, outwards};
use crate::bpel::{Activity, LinkId};
use crate::finding::Code;

impl Run<'_, '_> {
    /// `None` if no flow around the task declares the link.
    pub fn status(&self, at: &Address, link: LinkId) -> Option<LinkStatus> {
        outwards(at).find_map(|at| match &self.world[at].state {
            State::Flow(links) => links.get(&link).copied(),
            _ => None,
        })
    }

    /// A dead link counts only once the links are determined that its source would have waited for (11.6.2).
    pub fn is_determined(&self, at: &Address, link: LinkId) -> bool {
        let earlier = &self.setting.precedence[self.world[at].site.member].links_before[&link];
        match self.status(at, link) {
            Some(LinkStatus::Open) => false,
            Some(LinkStatus::Dead) => earlier.iter().all(|&earlier| self.is_determined(at, earlier)),
            Some(LinkStatus::Set(_)) | None => true,
        }
    }

    fn decide(&mut self, at: &Address, link: LinkId, status: LinkStatus) {
        if self.status(at, link) != Some(LinkStatus::Open) {
            return;
        }
        for at in outwards(at) {
            if let State::Flow(links) = &mut self.world[at].state
                && let Some(known) = links.get_mut(&link)
            {
                *known = status;
            }
        }
    }

    /// Nothing more will run in that activity.
    pub fn kill_links(&mut self, at: &Address, activity: &Activity) {
        if !self.process(at).links.is_empty() {
            activity.sources.iter().for_each(|source| self.decide(at, source.link, LinkStatus::Dead));
            activity.nested().into_iter().for_each(|nested| self.kill_links(at, nested));
        }
    }

    pub fn join(&mut self, at: &Address) -> Result<(), Code> {
        let activity = self.world[at].activity();
        let holds = match &activity.join_condition {
            Some(condition) => self.holds(at, condition)?,
            None => activity.targets.iter().any(|&link| self.status(at, link) == Some(LinkStatus::Set(true))),
        };
        match (holds, activity.suppress_join_failure) {
            (true, _) => self.make_ready(at),
            (false, true) => self.leave(at, false),
            (false, false) => return Err(Code::JoinFailure),
        }
        Ok(())
    }

    pub fn set_links(&mut self, at: &Address) -> Result<(), Code> {
        for source in &self.world[at].activity().sources {
            let holds = source.condition.as_ref().map_or(Ok(true), |condition| self.holds(at, condition))?;
            self.decide(at, source.link, LinkStatus::Set(holds));
        }
        self.leave(at, true);
        Ok(())
    }
}
