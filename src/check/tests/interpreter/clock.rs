//! The virtual clock, which ticks in hours.
//!
//! Whole hours lose no order of events, since those that fall on one instant are tried in every order.

use std::rc::Rc;

use super::moves::Run;
use super::world::{Address, Stage, State, Task};
use crate::bpel::{Expression, Timer};
use crate::finding::Code;

/// Deadlines are long past, or in the first hours of this day.
pub const THE_DAY: &str = "2999-01-01T";
const LAST_HOUR: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Date {
    LongBefore,
    Hour(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Due {
    /// It takes no time, as work does.
    AtOnce,
    In(u32),
    At(u32),
    Never,
}

impl Date {
    /// What it can be an hour later, where deadlines care.
    pub fn successors(self) -> Vec<Date> {
        match self {
            Date::LongBefore => vec![Date::LongBefore, Date::Hour(0)],
            Date::Hour(hour) => vec![Date::Hour(LAST_HOUR.min(hour + 1))],
        }
    }
}

impl Due {
    pub fn has_come(self, date: Date) -> bool {
        match self {
            Due::AtOnce => true,
            Due::In(hours) => hours == 0,
            Due::At(hour) => date >= Date::Hour(hour),
            Due::Never => false,
        }
    }
}

fn duration(text: &str) -> Option<Due> {
    let (count, unit) = text.strip_prefix("PT")?.split_at_checked(text.len().checked_sub(3)?)?;
    let seconds =
        count.parse::<u32>().ok()? * [3600, 60, 1][["H", "M", "S"].iter().position(|known| *known == unit)?];
    assert!(seconds.is_multiple_of(3600), "`{text}` falls between two ticks");
    Some(if seconds == 0 { Due::AtOnce } else { Due::In(seconds / 3600) })
}

fn deadline(text: &str) -> Option<Due> {
    match text.strip_prefix(THE_DAY) {
        Some(time) => time.strip_suffix(":00:00Z")?.parse().ok().filter(|hour| *hour <= LAST_HOUR).map(Due::At),
        None => text.starts_with("2001-").then_some(Due::AtOnce),
    }
}

impl Task<'_> {
    pub fn timers(&self) -> &[Due] {
        match (&self.state, self.frame().map(|frame| &frame.stage)) {
            (State::Waiting(timers), _) | (_, Some(Stage::Running(timers))) => timers,
            _ => &[],
        }
    }

    pub fn timers_mut(&mut self) -> &mut [Due] {
        match &mut self.state {
            State::Waiting(timers) => timers,
            State::Scope(frame) => match &mut Rc::make_mut(frame).stage {
                Stage::Running(timers) => timers,
                _ => &mut [],
            },
            _ => &mut [],
        }
    }
}

impl Run<'_, '_> {
    pub fn set_timer(&self, at: &Address, timer: &Timer) -> Result<Due, Code> {
        let read = if timer.is_deadline { deadline } else { duration };
        read(&self.evaluate(at, &timer.expression)?.text()).ok_or(Code::InvalidExpressionValue)
    }

    pub fn interval(&self, at: &Address, expression: &Expression) -> Result<Due, Code> {
        duration(&self.evaluate(at, expression)?.text()).ok_or(Code::InvalidExpressionValue)
    }

    pub fn tick(&mut self, date: Date) {
        self.world.date = date;
        let timed = self.world.tasks().into_iter().filter(|(_, task)| !task.timers().is_empty());
        for at in timed.map(|(at, _)| at).collect::<Vec<_>>() {
            for timer in self.world[&at].timers_mut() {
                if let Due::In(hours) = timer {
                    *hours -= 1;
                }
            }
        }
    }
}
