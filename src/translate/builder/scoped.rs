//! Building work in a changed context. Each method leaves the context as it found it.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::replace;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Builder;
use super::context::{Caught, HandlerContext};
use super::frame::{Catcher, Frame, Landing, Traffic};
use super::listener::WaitKind;
use super::requests::Owner;
use super::undo::Undo;
use crate::bpel::LinkId;
use crate::translate::precision::{Bound, Cut, NESTED_COPIES};
use crate::translate::program::{Cell, Region, SiteId, ValueId};

impl<'a> Builder<'a> {
    /// Builds with another value in one field.
    fn with<F, T>(&mut self, field: fn(&mut Self) -> &mut F, value: F, build: impl FnOnce(&mut Self) -> T) -> (T, F) {
        let outer = replace(field(self), value);
        let result = build(self);
        (result, replace(field(self), outer))
    }

    pub fn at_site<T>(&mut self, site: SiteId, build: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.context.site, site, build).0
    }

    pub fn in_region<T>(&mut self, region: Region, build: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.context.region, region, build).0
    }

    pub fn with_default_exchange<T>(&mut self, owner: Owner, build: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.context.default_exchange, owner, build).0
    }

    pub fn initialising<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.context.is_initialising, true, build).0
    }

    /// Gives the signals that reach the frame.
    pub fn in_frame(
        &mut self,
        landing: Landing,
        catcher: Catcher<'a>,
        build: impl FnOnce(&mut Self),
    ) -> BTreeSet<ValueId> {
        self.context.frames.push(Frame { landing, catcher });
        self.gathered.traffic.push(Traffic::default());
        build(self);
        self.context.frames.pop();
        self.gathered.traffic.pop().unwrap_or_default().signals
    }

    /// Builds with these statuses for some links.
    pub fn with_links<T>(&mut self, statuses: &[(LinkId, Cell)], build: impl FnOnce(&mut Self) -> T) -> T {
        let links = &mut self.context.links;
        let hidden: Vec<_> = statuses.iter().map(|&(link, cell)| (link, links.insert(link, cell))).collect();
        let result = build(self);
        for (link, outer) in hidden.into_iter().rev() {
            match outer {
                Some(cell) => self.context.links.insert(link, cell),
                None => self.context.links.remove(&link),
            };
        }
        result
    }

    /// No link crosses into a compensation handler.
    pub fn without_links<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.context.links, FxHashMap::default(), build).0
    }

    /// Builds a fault, termination or compensation handler, and gives what it makes certain.
    pub fn in_handler(
        &mut self,
        children: &Rc<Undo<'a>>,
        caught: Option<Caught>,
        build: impl FnOnce(&mut Self),
    ) -> Vec<Cell> {
        let protected_frames = self.context.frames.len();
        let handler = HandlerContext { protected_frames, caught, compensable: Rc::clone(children) };
        // Scopes within a handler can never be compensated from outside it.
        self.with(|this| &mut this.context.handler, handler, |this| this.with_completed(|this| this.perhaps(build)).0).0
    }

    /// Runs `build` with the number of copies that a repeated body can have here: two, or one if deeply nested.
    pub fn with_copies(&mut self, bound: Bound, build: impl FnOnce(&mut Self, usize)) {
        let is_doubled = self.context.doublings < NESTED_COPIES;
        self.bound(if is_doubled { bound } else { Bound::Nesting });
        let listeners = self.gathered.listeners.len();
        self.doubling(1, |this| build(this, if is_doubled { 2 } else { 1 }));
        // Two copies that wait side by side could conflict, and one alone cannot show that.
        let waits = self.gathered.listeners[listeners..].iter().any(|listener| listener.kind != WaitKind::Event);
        if !is_doubled && bound != Bound::RememberedRounds && waits {
            self.program.precision.cut(self.input.member, Cut::Nesting);
        }
    }

    /// Builds a body whose copies multiply the net by 2 to this power.
    pub fn doubling(&mut self, times: usize, build: impl FnOnce(&mut Self)) {
        self.with(|this| &mut this.context.doublings, self.context.doublings + times, build);
    }

    /// Builds work that may not run, and gives the flags that it would have made certain.
    pub fn perhaps(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Cell> {
        let before = self.gathered.certain.count();
        build(self);
        self.gathered.certain.take_since(before)
    }

    /// Also gives the compensable scopes within the work, which the scopes around then know nothing of.
    pub fn with_completed<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (T, Vec<Undo<'a>>) {
        self.with(|this| &mut this.gathered.completed, Vec::new(), build)
    }

    /// Makes one entry of the compensable scopes within the work.
    pub fn grouping<T>(&mut self, group: fn(Vec<Undo<'a>>) -> Undo<'a>, build: impl FnOnce(&mut Self) -> T) -> T {
        let (result, inner) = self.with_completed(build);
        if !inner.is_empty() {
            self.gathered.completed.push(group(inner));
        }
        result
    }

    /// Also gives a flag for each branch of the work, which is set while that branch waits.
    pub fn watching_waits<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (T, Vec<Cell>) {
        let (result, inner) = self.with(|this| &mut this.gathered.quiescent, Some(BTreeMap::new()), build);
        let flags = inner.unwrap_or_default();
        self.gathered.quiescent.iter_mut().for_each(|outer| outer.extend(&flags));
        (result, flags.into_values().collect())
    }
}
