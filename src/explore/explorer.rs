//! Searches of one net.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use super::components::find_terminal_components;
use super::graph::{Configurations, Graph, Stop};
use super::limits::{Limit, Limits};
use super::meter::Meter;
use super::packed::{MAX_EVENTS, Packed, Packing};
use super::replay::{Player, View};
use super::search::Search;
use super::space::StateSpace;
use super::sparse::Sparse;
use super::tour::Tour;
use super::walk::{Manner, Walk};
use crate::net::Net;
use crate::net::firing::{Firing, Ground, Program};

/// With fewer configurations than this, a search is over before packing would pay.
const WORTH_PACKING: usize = 4096;

pub struct Explorer {
    program: Arc<Program>,
    /// What a search that is over has worked out, for the next to start from.
    known: OnceCell<Ground>,
    player: RefCell<Option<Player>>,
}

impl Explorer {
    /// The net must pass [`crate::net::validate`].
    pub fn new(net: &Net) -> Self {
        Explorer { program: Arc::new(Program::new(net)), known: OnceCell::new(), player: RefCell::new(None) }
    }

    /// Spares later searches from working out the events of this one again.
    pub fn learn_from(&self, space: &StateSpace) {
        self.known.get_or_init(|| space.states.ground().clone());
    }

    fn ground(&self) -> Ground {
        self.known.get().cloned().unwrap_or_else(|| Ground::new(Arc::clone(&self.program)))
    }

    pub fn search(&self, search: &Search) -> StateSpace {
        self.walk(search, &mut Meter::new(search.limits), Manner { is_reduced: search.reduce, ..Manner::default() })
    }

    /// `None` as soon as the graph proves wide for its depth, as when choices multiply.
    pub fn search_if_narrow(&self, search: &Search) -> Option<StateSpace> {
        let manner = Manner { is_reduced: search.reduce, is_narrow: true, ..Manner::default() };
        let space = explore(Box::new(Sparse::new(self.ground(), search)), &mut Meter::new(search.limits), manner);
        (space.stop != Some(Stop::Outgrown)).then_some(space)
    }

    /// It forgets links, on the promise of [`Search::forget_links`].
    pub fn tour<'limits>(&self, limits: &'limits Limits) -> Tour<'limits> {
        let search = Search { limits, reduce: false, forget_links: true, disabled: &[] };
        Tour::new(Sparse::new(self.ground(), &search), Meter::new(limits))
    }

    /// A full search that turns out to be large starts again on packed configurations, if the net allows it. Either
    /// way it finds the same configurations in the same order.
    pub(super) fn walk(&self, search: &Search, meter: &mut Meter, manner: Manner) -> StateSpace {
        let sparse = || Box::new(Sparse::new(self.ground(), search));
        if search.reduce || search.forget_links || self.program.transition_count() > MAX_EVENTS {
            return explore(sparse(), meter, manner);
        }
        let space = explore(sparse(), meter, Manner { outgrown_at: Some(WORTH_PACKING), ..manner });
        if space.stop != Some(Stop::Outgrown) {
            return space;
        }
        self.walk_packed(search, meter, manner).unwrap_or_else(|| explore(sparse(), meter, manner))
    }

    pub(super) fn walk_packed(&self, search: &Search, meter: &mut Meter, manner: Manner) -> Option<StateSpace> {
        let mut packing = Packing::new(&self.program, search.disabled)?;
        loop {
            let space = explore(Box::new(Packed::new(&packing)?), meter, manner);
            match space.stop {
                Some(Stop::Overflow(atom)) if packing.widen(atom, space.configurations() > WORTH_PACKING) => {}
                _ => return Some(space),
            }
        }
    }

    /// The coverability graph, with its edges.
    pub(super) fn cover(&self, search: &Search, meter: &mut Meter) -> StateSpace {
        let graph = Sparse::new(self.ground(), &Search { reduce: false, ..*search }).covering();
        explore(Box::new(graph), meter, Manner { keeps_edges: true, ..Manner::default() })
    }

    /// Every firing of the full graph, and maybe a few that only lack more of a token. `None` if the search does not
    /// end within the limits, or meets more than `most`.
    pub fn firings(&self, limits: &Limits, most: usize) -> Option<Vec<Firing>> {
        let search = Search { limits, reduce: false, forget_links: false, disabled: &[] };
        let (mut graph, mut meter) = (Sparse::new(Ground::new(Arc::clone(&self.program)), &search), Meter::new(limits));
        Walk::new(&mut graph, &mut meter, Manner { watches_growth: true, ..Manner::default() }).spread().ok()?;
        let events = Some(graph.ground().events()).filter(|events| events.len() <= most)?;
        Some(events.map(|event| graph.ground().firing(event)).collect())
    }

    /// The firings without which the last one could not happen, and that one. A run that is not valid is left whole.
    pub fn shorten(&self, run: &[Firing]) -> Vec<Firing> {
        self.with_player(|player| player.shorten(run))
    }

    /// Fires a run under the full firing rule, and shows `watch` the configuration after each step, counted from 0.
    /// False if a step is not enabled.
    pub fn replay(&self, run: &[Firing], watch: &mut impl FnMut(usize, &View)) -> bool {
        self.with_player(|player| player.replay(run, watch))
    }

    fn with_player<T>(&self, play: impl FnOnce(&mut Player) -> T) -> T {
        let mut player = self.player.take().unwrap_or_else(|| Player::new(&self.program));
        let result = play(&mut player);
        self.player.replace(Some(player));
        result
    }
}

fn explore(mut graph: Box<dyn Graph>, meter: &mut Meter, manner: Manner) -> StateSpace {
    meter.release();
    let mut walk = Walk::new(&mut *graph, meter, manner);
    let mut stop = walk.spread().err();
    // The other limits leave no room or time for a further pass.
    if matches!(stop, None | Some(Stop::Limit(Limit::States))) {
        stop = stop.or(find_terminal_components(&mut walk).err());
    }
    let record = walk.record;
    meter.report(graph.len());
    StateSpace { states: graph, record, stop }
}
