//! Lets the caller end a reading early.

use std::cell::Cell;

/// What has been read is not whole, and must be thrown away.
pub struct Stopped;

pub struct Watch<'a> {
    may_go_on: &'a dyn Fn() -> bool,
    has_stopped: Cell<bool>,
}

impl<'a> Watch<'a> {
    pub fn new(may_go_on: &'a dyn Fn() -> bool) -> Self {
        Watch { may_go_on, has_stopped: Cell::new(false) }
    }

    /// Once it has failed, it always does.
    pub fn check(&self) -> Result<(), Stopped> {
        self.has_stopped.set(self.has_stopped.get() || !(self.may_go_on)());
        if self.has_stopped.get() { Err(Stopped) } else { Ok(()) }
    }

    pub fn has_stopped(&self) -> bool {
        self.has_stopped.get()
    }
}
