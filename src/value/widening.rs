//! What keeps a computation in a loop from making values without end.

use super::AbstractValue;

/// The computed values that one place has been allowed. Any further one is to be taken as unknown.
#[derive(Default)]
pub struct Allowance(Vec<AbstractValue>);

impl Allowance {
    /// Whether the value is among the first `most` that were asked for.
    pub fn admits(&mut self, value: &AbstractValue, most: usize) -> bool {
        if self.0.len() < most && !self.0.contains(value) {
            self.0.push(value.clone());
        }
        self.0.contains(value)
    }
}
