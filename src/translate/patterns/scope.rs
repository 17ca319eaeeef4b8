//! Scopes, the process among them: declarations, isolation and the ways out (section 12).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Builder;
use super::compensation::{Completed, Undo};
use super::correlation::SetCells;
use super::endpoints::PartnerLinkCells;
use super::faults::Catcher;
use super::handlers::Running;
use super::inbound::Waiting;
use super::requests::Owner;
use super::signals::Arrived;
use super::variables::VariableCells;
use crate::bpel::{Activity, ActivityKind, ExchangeId, Inbound, LinkId, PartnerLinkId, Scope, SetId, VariableId};
use crate::translate::program::*;

/// Unlinking only the sets that are initiated keeps all their statuses alive to the scope's end, which costs the square
/// of their number. A scope with more sets than this unlinks them all.
const MOST_SETS_TESTED: usize = 32;

/// The cells that each declaration stands for in the copy of its scope that is being built.
#[derive(Default)]
pub struct Declarations {
    pub variables: FxHashMap<VariableId, Rc<VariableCells>>,
    pub sets: FxHashMap<SetId, SetCells>,
    pub partner_links: FxHashMap<PartnerLinkId, PartnerLinkCells>,
    pub exchanges: FxHashMap<ExchangeId, Owner>,
    pub default_exchange: Owner,
}

/// What one copy of a scope declares.
pub struct Bindings {
    pub owner: Owner,
    pub variables: Vec<(VariableId, Rc<VariableCells>)>,
    sets: Vec<(SetId, SetCells)>,
    partner_links: Vec<(PartnerLinkId, PartnerLinkCells)>,
    exchanges: Vec<ExchangeId>,
}

/// How a scope comes to run.
#[derive(Clone, Copy)]
pub enum Opening<'o> {
    Plain,
    /// As a round of a `forEach`. `faulted` is set if the round ends through a fault handler.
    Round {
        counter: VariableId,
        value: Operand,
        faulted: Cell,
        parallel: bool,
    },
    /// With a message, taken at the site of its `onEvent`.
    Event {
        inbound: &'o Inbound,
        waiting: &'o Waiting,
        site: SiteId,
    },
}

impl<'a> Builder<'a> {
    /// Builds the scope that a `forEach` or an event handler has for a body.
    pub(super) fn scope_body(&mut self, body: &'a Activity, entry: Point, exit: Point, opening: Opening) {
        let ActivityKind::Scope(scope) = &body.kind else { return self.activity(body, entry, exit) };
        let site = self.site_of(body, entry);
        self.at_site(site, |this| this.scope(Some(body), scope, entry, exit, opening));
    }

    /// `activity` is `None` for the process.
    pub(super) fn scope(
        &mut self,
        activity: Option<&'a Activity>,
        scope: &'a Scope,
        entry: Point,
        exit: Point,
        opening: Opening,
    ) {
        let default_exchange = self.declared.default_exchange;
        let (bindings, mut fresh) = self.declare(scope);
        let owner = bindings.owner;
        if activity.is_none() || matches!(opening, Opening::Event { .. } | Opening::Round { parallel: true, .. }) {
            self.declared.default_exchange = owner;
        }
        let (enter, start) = self.enter(scope, entry, opening, activity.is_some());
        let start = if scope.isolated { self.isolate(start) } else { start };
        let outgoing = self.stage_links(scope, &mut fresh);
        let local_sets: Vec<_> =
            bindings.sets.iter().map(|(_, set)| set.place).filter(|_| activity.is_some()).collect();

        let outer_completed = std::mem::take(&mut self.completed);
        let (finished, leaving) = (self.point("finished"), self.point("leaving"));
        let mut succeeded = finished;
        let (mut arrived, mut outcomes) = (None, Vec::new());
        outcomes.push(self.perhaps(|this| {
            arrived = Some(this.intercept("faulted", this.catcher(scope), |this| {
                this.with_event_handlers(scope, start, finished);
                this.pause(finished, Pause::Optional, &[]);
                succeeded = this.require_answers(finished, this.requests.owned_by(owner).to_vec());
            }));
        }));
        let children = Rc::new(Undo::Sequence(std::mem::replace(&mut self.completed, outer_completed)));
        let child_flags: Vec<Cell> =
            children.scopes().iter().flat_map(|child| [child.installed, child.forgotten]).collect();
        self.handlers_on_termination += usize::from(scope.termination.is_some() || !child_flags.is_empty());

        let faulted = if let Opening::Round { faulted, .. } = opening { Some(faulted) } else { None };
        let running = Running { scope, owner, children: Rc::clone(&children), faulted };
        let mut handlers = |this: &mut Self| {
            outcomes.extend(arrived.iter().flat_map(|arrived| this.handlers(&running, arrived, leaving)))
        };
        if local_sets.is_empty() && !scope.isolated {
            handlers(self);
        } else {
            let escaped = self.intercept("escaping", Catcher::Nothing, handlers);
            let point = self.release(escaped.point, scope, &local_sets);
            self.pass_on(&Arrived { point, ..escaped });
        }
        self.keep_common(outcomes);

        let mut succeed = self.step(succeeded, "succeed").to(leaving);
        fresh.extend(child_flags.iter().copied().chain(faulted));
        fresh.extend(self.requests.owned_by(owner).iter().map(|&request| self.requests[request].open));
        let mut rounds = None;
        if let Some(activity) = activity.filter(|_| scope.compensation.is_some() || !child_flags.is_empty()) {
            let [installed, forgotten] = ["installed", "forgotten"].map(|word| self.cell(word, CellKind::Plain));
            rounds = Some((installed, forgotten));
            succeed = succeed.set(installed, ValueId::YES);
            fresh.push(installed);
            let name = activity.name.as_deref().or(scope.body.name.as_deref().filter(|_| scope.implicit));
            let rank = self.survey.ranks.get(&activity.span).copied().unwrap_or(0);
            let completed = Completed { scope, site: self.site, name, rank, installed, forgotten, bindings, children };
            self.completed.push(Undo::Scope(Rc::new(completed)));
        }
        self.add(succeed);
        if let Some(enter) = enter {
            let writes = fresh.into_iter().map(|cell| Write { cell, value: ValueId::NONE.into(), copy: None });
            self.program[enter].writes.splice(..0, writes);
            rounds
                .into_iter()
                .for_each(|(installed, forgotten)| self.note_forgotten_round(enter, installed, forgotten));
        }
        let settled = self.publish_links(leaving, &outgoing);
        let released = self.release(settled, scope, &local_sets);
        self.add(self.step(released, "leave").to(exit));
        self.requests.close(owner);
        self.declared.default_exchange = default_exchange;
    }

    /// Gives the scope's declarations new cells, and lists those that each run of it starts afresh.
    fn declare(&mut self, scope: &Scope) -> (Bindings, Vec<Cell>) {
        let owner = self.requests.open();
        let bindings = Bindings {
            owner,
            variables: scope.variables.iter().map(|&variable| (variable, self.declare_variable(variable))).collect(),
            sets: scope.correlation_sets.iter().map(|&set| (set, self.declare_set(set))).collect(),
            partner_links: scope
                .partner_links
                .iter()
                .map(|&link| (link, self.declare_partner_link(link, owner)))
                .collect(),
            exchanges: scope.message_exchanges.clone(),
        };
        self.declared.exchanges.extend(bindings.exchanges.iter().map(|&exchange| (exchange, owner)));
        let mut fresh: Vec<Cell> = bindings.variables.iter().flat_map(|(_, cells)| cells.all()).collect();
        fresh.extend(bindings.sets.iter().map(|(_, set)| self.program[set.place].status));
        fresh.extend(bindings.partner_links.iter().flat_map(|(_, link)| [link.endpoint, link.invoked]));
        (bindings, fresh)
    }

    /// Brings back the declarations of a scope that has ended, for its compensation.
    pub(super) fn restore(&mut self, bindings: &Bindings) {
        self.declared.variables.extend(bindings.variables.iter().cloned());
        self.declared.sets.extend(bindings.sets.iter().map(|&(id, set)| (id, SetCells { released: true, ..set })));
        self.declared.partner_links.extend(bindings.partner_links.iter().copied());
        self.declared.exchanges.extend(bindings.exchanges.iter().map(|&exchange| (exchange, bindings.owner)));
    }

    /// Gives the step that clears the scope's cells, which the process does not need, and the point after all set-up.
    fn enter(&mut self, scope: &Scope, entry: Point, opening: Opening, clears: bool) -> (Option<StepId>, Point) {
        let mut step = self.step(entry, "enter");
        let mut arrival = None;
        match opening {
            Opening::Plain => {}
            Opening::Round { counter, value, .. } => step = step.writing(self.fill(counter, |_, _| value)),
            Opening::Event { inbound, waiting, site } => {
                let arrived = self.at_site(site, |this| this.arrive(inbound, waiting, &scope.correlation_sets));
                step.from = vec![arrived.point];
                arrival = Some((inbound, arrived, site));
            }
        }
        let mut at = if clears { self.ready() } else { entry };
        let enter = clears.then(|| self.add(step.to(at)));
        if let Some((inbound, mut arrived, site)) = arrival {
            arrived.point = at;
            at = self.ready();
            self.at_site(site, |this| this.accept(inbound, arrived, at));
            self.program[self.site].start = Some(at);
        }
        for &variable in &scope.variables {
            if let Some(source) = &self.process[variable].initialiser {
                at = self.initialise(at, variable, source);
            }
        }
        (enter, at)
    }

    /// Isolated scopes exclude each other, which is one way for them to be serialisable (section 12.8).
    fn isolate(&mut self, at: Point) -> Point {
        if self.frames.iter().any(|frame| matches!(frame.catcher, Catcher::Scope { scope, .. } if scope.isolated)) {
            return at;
        }
        let lock = *self.isolation.get_or_insert_with(|| self.program.cell("isolation".into(), CellKind::Plain));
        self.pause(at, Pause::Required, &[]);
        self.program[at].wait = Some(Wait::Isolation);
        self.then_ready(self.step(at, "isolate").when(Test::unset(lock)).set(lock, ValueId::YES))
    }

    /// The links that leave from within, each with its cell outside. An isolated scope keeps them to itself until it ends.
    fn stage_links(&mut self, scope: &Scope, fresh: &mut Vec<Cell>) -> Vec<(LinkId, Cell)> {
        if !scope.isolated && scope.catches.is_empty() && scope.catch_all.is_none() && scope.termination.is_none() {
            return Vec::new();
        }
        let links: Vec<_> = scope.nested().into_iter().flat_map(|child| self.link_ids_leaving(child)).collect();
        let outgoing = links.iter().map(|link| (*link, self.links[link])).collect();
        for link in links.into_iter().filter(|_| scope.isolated) {
            let staged = self.cell(&self.process[link].name, CellKind::Link);
            self.links.insert(link, staged);
            fresh.push(staged);
        }
        outgoing
    }

    fn publish_links(&mut self, at: Point, outgoing: &[(LinkId, Cell)]) -> Point {
        let cells: Vec<_> =
            outgoing.iter().filter_map(|&(link, outer)| Some((self.links.insert(link, outer)?, outer))).collect();
        self.settle_links(at, &cells)
    }

    /// Breaks the links of the scope's own correlation sets, and ends its isolation.
    fn release(&mut self, mut at: Point, scope: &Scope, sets: &[KeyPlaceId]) -> Point {
        for &set in sets {
            let (status, next) = (self.program[set].status, self.point("released"));
            let step = self.step(at, "release").to(next).role(Role::Incidental);
            let unlink = Step { key_place: Some((set, KeyAction::Release)), ..step.clone() };
            if sets.len() > MOST_SETS_TESTED {
                self.add(unlink);
            } else {
                self.add(unlink.when(Test::yes(status)));
                self.add(step.when(Test::unset(status)));
            }
            at = next;
        }
        match self.isolation.filter(|_| scope.isolated) {
            Some(lock) => self.then(self.step(at, "unlock").set(lock, ValueId::NONE), "unlocked"),
            None => at,
        }
    }
}
