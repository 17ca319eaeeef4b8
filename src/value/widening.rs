//! What keeps a computation in a loop from making values without end.

use super::{AbstractValue, Interval};

/// The computed values that one place has been allowed.
#[derive(Default)]
pub struct Allowance {
    exact: Vec<AbstractValue>,
    /// For the numbers above those, and for the numbers below.
    above: Option<Interval>,
    below: Option<Interval>,
}

impl Allowance {
    /// The value itself if it is among the first `most` that were asked for, or else a range that holds it.
    /// `None` is to be taken as unknown.
    pub fn widen(&mut self, value: &AbstractValue, most: usize) -> Option<AbstractValue> {
        if self.exact.len() < most && !self.exact.contains(value) {
            self.exact.push(value.clone());
        }
        if self.exact.contains(value) {
            return Some(value.clone());
        }
        let interval = Interval::of(value)?;
        let known = || self.exact.iter().filter_map(Interval::of);
        if let Some(least) = interval.least.filter(|least| known().all(|known| known.least <= Some(*least))) {
            self.above.get_or_insert(Interval::at_least(least));
        } else if let Some(most) =
            interval.most.filter(|most| known().all(|known| known.most.is_none_or(|known| known >= *most)))
        {
            self.below.get_or_insert(Interval::at_most(most));
        }
        self.above.into_iter().chain(self.below).find(|range| range.contains(interval)).map(AbstractValue::Range)
    }
}
