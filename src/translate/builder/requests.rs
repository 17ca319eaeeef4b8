//! The requests that may be open, and the scopes that must answer them.

use rustc_hash::FxHashMap;

use crate::bpel::{ExchangeId, PartnerLinkId};
use crate::translate::deployment::MailboxId;
use crate::translate::program::*;

/// One copy of a scope. Those further in have higher numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Owner(usize);

#[derive(Clone, Copy)]
pub struct RequestId(usize);

/// One partner link, operation and message exchange.
pub struct Request {
    /// Names the activity that took the open request.
    pub open: Cell,
    /// Names the `invoke` that waits for the answer, if a composed process asked.
    pub caller: Cell,
    pub operation: String,
    /// Where the answer goes, if a composed process can ask.
    pub mailbox: Option<MailboxId>,
    pub takers: Vec<SiteId>,
    /// Its scope has ended, so it is open only if that scope's own fault left it so.
    pub is_orphan: bool,
    /// Why it may be opened or answered otherwise than the process shows.
    pub uncertainty: Option<Uncertainty>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RequestKey {
    pub link: (PartnerLinkId, Owner),
    pub exchange: (Option<ExchangeId>, Owner),
    pub operation: String,
}

#[derive(Default)]
pub struct Requests {
    all: Vec<Request>,
    ids: FxHashMap<RequestKey, RequestId>,
    /// For each owner, the requests that must be answered when it ends.
    owned: Vec<Vec<RequestId>>,
    around: Vec<Owner>,
}

impl std::ops::Index<RequestId> for Requests {
    type Output = Request;

    fn index(&self, id: RequestId) -> &Request {
        &self.all[id.0]
    }
}

impl Requests {
    pub fn open(&mut self) -> Owner {
        self.around.push(Owner(self.owned.len()));
        self.owned.push(Vec::new());
        Owner(self.owned.len() - 1)
    }

    /// A request that a fault leaves open falls to the scope around (section 12.2).
    pub fn close(&mut self, owner: Owner) {
        self.around.pop();
        if let Some(parent) = self.around.last() {
            let orphans = self.owned[owner.0].clone();
            orphans.iter().for_each(|id| self.all[id.0].is_orphan = true);
            self.owned[parent.0].extend(orphans);
        }
    }

    pub fn find(&self, key: &RequestKey) -> Option<RequestId> {
        self.ids.get(key).copied()
    }

    /// The request on the same partner link and operation that a scope around has taken in its default exchange.
    pub fn find_around(&self, key: &RequestKey) -> Option<RequestId> {
        let within = |&owner: &Owner| self.find(&RequestKey { exchange: (None, owner), ..key.clone() });
        self.around.iter().rev().filter_map(within).find(|&id| !self[id].takers.is_empty())
    }

    pub fn all(&self) -> impl Iterator<Item = &Request> {
        self.all.iter()
    }

    /// The inner of the scopes that declare its partner link and its exchange must answer it.
    pub fn add(&mut self, key: RequestKey, request: Request) -> RequestId {
        let id = RequestId(self.all.len());
        self.all.push(request);
        self.owned[key.link.1.max(key.exchange.1).0].push(id);
        self.ids.insert(key, id);
        id
    }

    pub fn add_taker(&mut self, id: RequestId, site: SiteId) {
        self.all[id.0].takers.push(site);
    }

    pub fn owned_by(&self, owner: Owner) -> &[RequestId] {
        &self.owned[owner.0]
    }
}
