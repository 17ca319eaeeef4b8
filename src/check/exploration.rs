//! The searches of one net. Severity is read from which of them reaches a defect.

use std::cell::{Cell, OnceCell};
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
    pub all: StateSpace,
    pub witness_budget: Cell<usize>,
    /// The points that swallowed defects go on from.
    barriers: FxHashSet<Point>,
    options: &'a Options,
    started: Instant,
    direct: OnceCell<Option<StateSpace>>,
    unguessed: OnceCell<Option<StateSpace>>,
    sure: OnceCell<Option<StateSpace>>,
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
        let (witness_budget, direct, sure) = (
            Cell::new(WITNESS_FIRINGS.min(options.limits.max_memory / BYTES_A_FIRING)),
            OnceCell::new(),
            OnceCell::new(),
        );
        Exploration {
            deployment,
            translation,
            program,
            explorer,
            all,
            witness_budget,
            barriers: program.steps.iter().filter(|step| step.role == Role::Swallow).map(|step| step.from[0]).collect(),
            options,
            started,
            direct,
            unguessed: OnceCell::new(),
            sure,
        }
    }

    pub fn process_at(&self, site: SiteId) -> &'a Process {
        self.deployment.processes[self.program.instance_at(site).member]
    }

    /// The steps that fire in some run.
    pub fn fired(&self) -> impl Iterator<Item = (StepId, &'a Step)> {
        self.program.numbered_steps().filter(|(id, _)| self.all.fired(transition(*id)))
    }

    /// The runs that go on after no swallowed defect. What only the others reach merely follows from that defect.
    pub fn direct(&self) -> &StateSpace {
        self.direct.get_or_init(|| self.without(|step| step.role == Role::Swallow)).as_ref().unwrap_or(&self.all)
    }

    /// Of those, the runs with no guess. It only serves to find better witnesses, so it need not finish.
    pub fn unguessed(&self) -> &StateSpace {
        let excluded = |step: &Step| step.role == Role::Swallow || step.doubt.is_some_and(Doubt::is_guess);
        self.unguessed.get_or_init(|| self.without(excluded)).as_ref().unwrap_or(&self.all)
    }

    /// Of those, the runs with well-behaved partners.
    pub fn sure(&self) -> &StateSpace {
        self.sure
            .get_or_init(|| self.without(|step| step.role == Role::Swallow || step.doubt.is_some()))
            .as_ref()
            .unwrap_or(&self.all)
    }

    /// `None` if leaving out those steps changes nothing.
    fn without(&self, excluded: impl Fn(&Step) -> bool) -> Option<StateSpace> {
        self.fired().find(|(_, step)| excluded(step))?;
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
        Some(search(&self.explorer, self.program, self.options, &limits, |step| {
            excluded(step) || is_left_to_members(self.deployment, step)
        }))
    }

    /// Whether a thread rests in this configuration only because the search does not follow a swallowed defect.
    pub fn is_held_back(&self, space: &StateSpace, state: StateId) -> bool {
        let is_barrier = |place: &Constant| {
            self.translation.legend.points.get(place).is_some_and(|point| self.barriers.contains(point))
        };
        !self.barriers.is_empty() && space.gains(state).iter().any(|(place, ..)| is_barrier(place))
    }

    pub fn limit(&self) -> Option<Limit> {
        let later = [&self.direct, &self.sure].into_iter().filter_map(|space| space.get()?.as_ref());
        [&self.all].into_iter().chain(later).find_map(StateSpace::stopped)
    }

    pub fn is_complete(&self) -> bool {
        self.limit().is_none()
    }
}
