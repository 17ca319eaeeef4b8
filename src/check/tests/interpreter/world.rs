//! The state of a run: a tree of the activities that are under way, the messages in the post, and the date.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, Index, IndexMut};
use std::rc::Rc;

use super::clock::{Date, Due};
use super::rules::Monitor;
use super::table::Table;
use super::xml::{Element, Text};
use crate::bpel::{Activity, ExchangeId, LinkId, PartnerLinkId, Scope, SetId, VariableId};
use crate::finding::Code;

/// An activity or a process, by the offset of its start tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub member: usize,
    pub offset: usize,
}

/// A piece of a process, which equals only itself.
pub struct Piece<'p, T>(pub &'p T);

impl<T> Clone for Piece<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Piece<'_, T> {}

impl<T> PartialEq for Piece<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Piece<'_, T> {}

impl<T> Hash for Piece<'_, T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

impl<T> Deref for Piece<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

/// The slots that lead from the root to a task. The first is that of its process instance.
pub type Address = [usize];

/// A scope's children: its main activity, the fault, compensation or termination handler that runs, and then events.
pub const MAIN: usize = 0;
pub const HANDLER: usize = 1;
pub const FIRST_EVENT: usize = 2;

pub fn child(parent: &Address, slot: usize) -> Vec<usize> {
    [parent, &[slot]].concat()
}

/// The task's own address, then those of the tasks around it up to its process.
pub fn outwards(at: &Address) -> impl Iterator<Item = &Address> + Clone {
    (1..=at.len()).rev().map(move |length| &at[..length])
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Task<'p> {
    pub site: Site,
    /// `None` for a process, a default handler, and a scope that is being compensated.
    pub activity: Option<Piece<'p, Activity>>,
    pub state: State<'p>,
    /// It has been terminated, and is there only until the scopes in it have wound up.
    pub is_stopped: bool,
    pub children: Table<usize, Rc<Task<'p>>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum State<'p> {
    /// The root, whose children are the process instances.
    Engine,
    AwaitingLinks,
    Ready,
    Sequence {
        position: usize,
    },
    Flow(Table<LinkId, LinkStatus>),
    /// An `if` or a `pick` that has chosen.
    Branch,
    /// A loop in a round, which began when the scope around had so many compensation handlers installed.
    Round {
        installed: usize,
    },
    /// A loop between rounds.
    Testing,
    ForEach(Rounds),
    /// A `wait`, a `receive` or a `pick`, with its timers.
    Waiting(Vec<Due>),
    Calling(Call),
    Scope(Rc<Frame<'p>>),
    Compensating(Vec<Undo<'p>>),
    /// It has met a defect, and is about to raise its fault.
    Failing(Code),
    /// Only its outgoing links are left to set.
    Finished,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum LinkStatus {
    Open,
    Set(bool),
    /// Its source will not run.
    Dead,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rounds {
    pub next: u32,
    pub last: u32,
    /// How many more must end before the completion condition holds.
    pub wanted: Option<u32>,
    pub is_complete: bool,
    /// As in [`State::Round`].
    pub installed: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Call {
    ToEnvironment,
    ToProcess(Ticket),
    Answered(Response),
}

/// Ties a reply to the `invoke` that waits for it.
pub type Ticket = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Response {
    Message(Rc<Element>),
    Fault { name: Text, data: Option<Rc<Element>> },
}

/// An instance of a scope.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame<'p> {
    pub scope: Piece<'p, Scope>,
    pub stage: Stage,
    /// Those that have a value.
    pub variables: Table<VariableId, Rc<Element>>,
    /// Those that are initiated.
    pub sets: Table<SetId, Text>,
    pub has_default_exchange: bool,
    pub requests: Vec<Request>,
    /// The scopes in it that have completed, oldest first.
    pub installed: Vec<Undo<'p>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Stage {
    /// Its events wait for the start activity.
    Starting,
    /// With a timer for each `onAlarm`.
    Running(Vec<Due>),
    /// Its main activity is done.
    Closing,
    /// Its activities are being terminated, before the fault handler.
    Faulting(Fault),
    Handling(Fault),
    /// Its activities are being terminated, before the termination handler.
    Terminating,
    InTerminationHandler,
    InCompensationHandler,
    /// It ends without completing.
    Leaving,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault {
    pub name: Text,
    pub data: Option<Rc<Element>>,
    pub kind: FaultKind,
    /// Where it was raised, and where it was rethrown.
    pub sites: Vec<Site>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum FaultKind {
    Standard,
    /// Thrown by the process, or declared by a partner's operation.
    Declared,
    Undeclared,
}

/// A request that has not been answered.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Request {
    pub taken_at: Site,
    /// `None` once the scope of its message exchange has gone, so that nothing can answer it.
    pub conversation: Option<Conversation>,
    pub ticket: Option<Ticket>,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Conversation {
    pub link: PartnerLinkId,
    pub operation: Text,
    pub exchange: Option<ExchangeId>,
}

/// An installed compensation handler.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Undo<'p> {
    pub activity: Piece<'p, Activity>,
    /// Its place among those that the scope around has installed.
    pub number: usize,
    /// The numbers of those on which it has a control dependency.
    pub follows: Vec<usize>,
    pub snapshot: Rc<Frame<'p>>,
}

/// A message from one process to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Letter {
    pub sender: Site,
    pub to: usize,
    pub operation: Text,
    pub body: Rc<Element>,
    pub ticket: Option<Ticket>,
}

/// The worst that a run has been through.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Past {
    Flawless,
    UnhandledFault,
    /// A standard fault, or what stands in for one. Nothing that merely follows from it has to be reported.
    Spoilt,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct World<'p> {
    pub root: Task<'p>,
    /// Sorted, since letters may overtake each other.
    pub post: Vec<Letter>,
    pub date: Date,
    pub has_started: bool,
    pub monitor: Monitor,
    pub past: Past,
    pub has_partner_failed: bool,
}

impl<'p> Task<'p> {
    pub fn new(site: Site, activity: Option<&'p Activity>, state: State<'p>) -> Task<'p> {
        Task { site, activity: activity.map(Piece), state, is_stopped: false, children: Table::new() }
    }

    pub fn activity(&self) -> &'p Activity {
        self.activity.expect("the task of an activity").0
    }

    pub fn frame(&self) -> Option<&Frame<'p>> {
        if let State::Scope(frame) = &self.state { Some(frame) } else { None }
    }

    pub fn free_slot(&self, first: usize) -> usize {
        (first..).find(|slot| self.children.get(slot).is_none()).unwrap()
    }
}

impl<'p> World<'p> {
    pub fn new() -> World<'p> {
        let root = Task::new(Site { member: 0, offset: 0 }, None, State::Engine);
        World {
            root,
            post: Vec::new(),
            date: Date::LongBefore,
            has_started: false,
            monitor: Monitor::default(),
            past: Past::Flawless,
            has_partner_failed: false,
        }
    }

    pub fn get(&self, at: &Address) -> Option<&Task<'p>> {
        at.iter().try_fold(&self.root, |task, slot| task.children.get(slot).map(Rc::deref))
    }

    pub fn put(&mut self, at: &Address, task: Task<'p>) {
        let (slot, parent) = at.split_last().unwrap();
        self[parent].children.insert(*slot, Rc::new(task));
    }

    pub fn remove(&mut self, at: &Address) {
        let (slot, parent) = at.split_last().unwrap();
        self[parent].children.remove(slot);
    }

    /// Every task but the root, parents first.
    pub fn tasks(&self) -> Vec<(Vec<usize>, &Task<'p>)> {
        let mut found = vec![(Vec::new(), &self.root)];
        let mut visited = 0;
        while let Some((at, task)) = found.get(visited) {
            let children: Vec<_> = task.children.0.iter().map(|(slot, task)| (child(at, *slot), &**task)).collect();
            found.extend(children);
            visited += 1;
        }
        found.split_off(1)
    }

    pub fn frame(&self, at: &Address) -> &Frame<'p> {
        self[at].frame().expect("a scope")
    }

    pub fn frame_mut(&mut self, at: &Address) -> &mut Frame<'p> {
        let State::Scope(frame) = &mut self[at].state else { panic!("no scope") };
        Rc::make_mut(frame)
    }

    /// The nearest scope at or around the task that passes the test.
    pub fn scope_around<'a>(&self, at: &'a Address, test: impl Fn(&Frame<'p>) -> bool) -> Option<&'a Address> {
        outwards(at).find(|at| self[at].frame().is_some_and(&test))
    }
}

impl<'p> Index<&Address> for World<'p> {
    type Output = Task<'p>;

    fn index(&self, at: &Address) -> &Task<'p> {
        self.get(at).unwrap()
    }
}

impl<'p> IndexMut<&Address> for World<'p> {
    fn index_mut(&mut self, at: &Address) -> &mut Task<'p> {
        at.iter().fold(&mut self.root, |task, slot| Rc::make_mut(task.children.get_mut(slot).unwrap()))
    }
}
