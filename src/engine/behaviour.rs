//! The ways in which engines differ.

/// A situation for which the standard prescribes a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Defect {
    /// A copy, a condition or a message uses a variable that nothing has set.
    UnsetVariable,
}

/// What an engine does at a defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reaction {
    /// It raises the standard's fault.
    Fault,
}

/// Something that an engine does or accepts as a matter of course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    /// A callback finds its instance by WS-Addressing, with no correlation set.
    RoutesCallbacks,
}
