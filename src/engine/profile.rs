//! An engine as a list of its departures from the standard, each with how we know.

use super::{Defect, Habit, Reaction};

#[derive(Debug)]
pub struct Profile {
    /// As the subject of a sentence.
    pub name: &'static str,
    pub quirks: &'static [Quirk],
}

#[derive(Debug)]
pub struct Quirk {
    pub behaviour: Behaviour,
    pub ground: Ground,
    /// What the engine does, to follow its name: "ignores it and keeps the first key".
    pub does: &'static str,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// Several reactions mean that it is not known which.
    At(Defect, &'static [Reaction]),
    Has(Habit),
}

/// How we know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// We have run the engine and seen it.
    Run,
    /// From the engine's source and its tests.
    Source,
    Documented,
    /// From what its users have written.
    Reported,
    /// From published processes, which presumably work.
    Inferred,
    /// We found no source for it.
    Remembered,
    Unknown,
}

pub const fn at(defect: Defect, reactions: &'static [Reaction], ground: Ground, does: &'static str) -> Quirk {
    Quirk { behaviour: Behaviour::At(defect, reactions), ground, does }
}

pub const fn has(habit: Habit, ground: Ground, does: &'static str) -> Quirk {
    Quirk { behaviour: Behaviour::Has(habit), ground, does }
}

impl Profile {
    pub fn has(&self, habit: Habit) -> bool {
        self.habit(habit).is_some()
    }

    pub fn habit(&self, habit: Habit) -> Option<&'static Quirk> {
        self.quirks.iter().find(|quirk| quirk.behaviour == Behaviour::Has(habit))
    }

    /// `None` where the engine does as the standard says.
    pub fn quirk_at(&self, defect: Defect) -> Option<&'static Quirk> {
        self.quirks.iter().find(|quirk| matches!(quirk.behaviour, Behaviour::At(at, _) if at == defect))
    }
}

impl Quirk {
    pub fn reactions(&self) -> &'static [Reaction] {
        match self.behaviour {
            Behaviour::At(_, reactions) => reactions,
            Behaviour::Has(_) => &[],
        }
    }
}
