//! The searches of one net. Severity is read from which of them reaches a defect.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::Options;
use crate::bpel::Process;
use crate::explore::{Explorer, Limit, Limits, Search, StateId, StateSpace};
use crate::net::{Constant, TransitionId};
use crate::translate::program::{Doubt, Point, Program, Role, SiteId, Step, StepId};
use crate::translate::{Deployment, Translation};

/// Witnesses are replayed in full until they add up to this many firings. A long process with a finding at every
/// activity would otherwise cost the square of its length.
const WITNESS_FIRINGS: usize = 50_000;
const SHORT_LOOK: Duration = Duration::from_millis(200);
/// What one firing of a witness may come to in a report, with room to spare.
const BYTES_A_FIRING: usize = 4096;

pub struct Exploration<'a> {
    pub deployment: &'a Deployment<'a>,
    pub translation: &'a Translation,
    pub program: &'a Program,
    pub explorer: Explorer,
    /// Every run.
    pub all: Rc<StateSpace>,
    pub witness_budget: Cell<usize>,
    /// The points that swallowed defects go on from.
    barriers: FxHashSet<Point>,
    follows_swallowed: bool,
    options: &'a Options,
    started: Instant,
    /// For each kind of [`Runs`] that has been asked for.
    restricted: [OnceCell<Restricted>; 5],
}

/// A part of the runs. None goes on after a swallowed defect: what only those reach merely follows from that defect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runs {
    Direct,
    /// Nothing fails that only a `catchAll` would take.
    Plausible,
    /// With no guess about time or lost precision.
    Followed,
    /// With no guess. They only serve to find better witnesses, so their search need not finish.
    Unguessed,
    /// With no guess, and with well-behaved partners.
    Sure,
}

impl Runs {
    fn excludes(self, step: &Step) -> bool {
        let excludes = |doubt: Doubt| match self {
            Runs::Direct => false,
            Runs::Plausible => doubt == Doubt::AnyFault,
            Runs::Followed => doubt.is_of_time_or_precision(),
            Runs::Unguessed => doubt.is_guess(),
            Runs::Sure => true,
        };
        step.doubt.is_some_and(excludes)
    }
}

struct Restricted {
    /// Of the steps that fire in some run.
    excluded: Vec<StepId>,
    space: Rc<StateSpace>,
}

pub fn transition(step: StepId) -> TransitionId {
    TransitionId(step.0 as u32)
}

fn search(
    explorer: &Explorer,
    program: &Program,
    options: &Options,
    limits: &Limits,
    excluded: impl Fn(&Step) -> bool,
) -> StateSpace {
    let ids = (0..program.steps.len()).map(StepId);
    let disabled: Vec<TransitionId> = ids.filter(|&step| excluded(&program[step])).map(transition).collect();
    explorer.search(&Search { limits, reduce: options.reduce, forget_links: options.reduce, disabled: &disabled })
}

/// Each member's own check has already seen the environment send wrong keys.
fn is_left_to_members(deployment: &Deployment, step: &Step) -> bool {
    deployment.is_composed() && step.doubt == Some(Doubt::WrongKey)
}

impl<'a> Exploration<'a> {
    pub fn new(deployment: &'a Deployment<'a>, translation: &'a Translation, options: &'a Options) -> Self {
        let (started, program, explorer) = (Instant::now(), &translation.program, Explorer::new(&translation.net));
        let all = search(&explorer, program, options, &options.limits, |step| is_left_to_members(deployment, step));
        Exploration {
            deployment,
            translation,
            program,
            explorer,
            all: Rc::new(all),
            witness_budget: Cell::new(WITNESS_FIRINGS.min(options.limits.max_memory / BYTES_A_FIRING)),
            barriers: program.steps.iter().filter(|step| step.role == Role::Swallow).map(|step| step.from[0]).collect(),
            options,
            started,
            follows_swallowed: false,
            restricted: Default::default(),
        }
    }

    /// For a question that is not about defects, what follows a swallowed one counts like any other run.
    pub fn following_swallowed_defects(self) -> Self {
        Exploration { follows_swallowed: true, barriers: FxHashSet::default(), ..self }
    }

    fn excludes(&self, runs: Runs, step: &Step) -> bool {
        runs.excludes(step) || (step.role == Role::Swallow && !self.follows_swallowed)
    }

    pub fn process_at(&self, site: SiteId) -> &'a Process {
        self.deployment.processes[self.program.instance_at(site).member]
    }

    /// The steps that fire in some run.
    pub fn fired(&self) -> impl Iterator<Item = (StepId, &'a Step)> {
        self.program.numbered_steps().filter(|(id, _)| self.all.fired(transition(*id)))
    }

    pub fn direct(&self) -> &StateSpace {
        self.runs(Runs::Direct)
    }

    pub fn sure(&self) -> &StateSpace {
        self.runs(Runs::Sure)
    }

    /// Searches them, unless they are runs that have been searched already.
    pub fn runs(&self, runs: Runs) -> &StateSpace {
        let restrict = || {
            let excluded: Vec<StepId> =
                self.fired().filter(|(_, step)| self.excludes(runs, step)).map(|(id, _)| id).collect();
            let known = self.restricted.iter().filter_map(OnceCell::get).find(|known| known.excluded == excluded);
            let space = match known {
                _ if excluded.is_empty() => Rc::clone(&self.all),
                Some(known) => Rc::clone(&known.space),
                None => Rc::new(self.search_without(|step| self.excludes(runs, step))),
            };
            Restricted { excluded, space }
        };
        &self.restricted[runs as usize].get_or_init(restrict).space
    }

    fn search_without(&self, excluded: impl Fn(&Step) -> bool) -> StateSpace {
        let limits = &self.options.limits;
        // Once the time is up, a short look is still worth it to tell errors from warnings.
        let limits = match self.all.stopped() {
            Some(Limit::Time | Limit::Interrupt) => {
                Limits { timeout: Some(SHORT_LOOK), interrupted: Default::default(), ..limits.clone() }
            }
            _ => Limits {
                timeout: limits.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed())),
                ..limits.clone()
            },
        };
        search(&self.explorer, self.program, self.options, &limits, |step| {
            excluded(step) || is_left_to_members(self.deployment, step)
        })
    }

    /// Whether a thread rests in this configuration only because the search does not follow a swallowed defect.
    pub fn is_held_back(&self, space: &StateSpace, state: StateId) -> bool {
        let is_barrier = |place: &Constant| {
            self.translation.legend.points.get(place).is_some_and(|point| self.barriers.contains(point))
        };
        !self.barriers.is_empty() && space.gains(state).iter().any(|(place, ..)| is_barrier(place))
    }

    pub fn limit(&self) -> Option<Limit> {
        let needed = [Runs::Direct, Runs::Plausible, Runs::Followed, Runs::Sure];
        let later = needed.into_iter().filter_map(|runs| Some(&self.restricted[runs as usize].get()?.space));
        [&self.all].into_iter().chain(later).find_map(|space| space.stopped())
    }

    pub fn is_complete(&self) -> bool {
        self.limit().is_none()
    }
}
