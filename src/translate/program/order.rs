//! The order that links put the branches of a flow in.

/// The table grows with the square of the branches, so a wider flow is taken to be unordered.
const MOST_BRANCHES: usize = 512;

/// For each branch, the branches that have ended before it starts. Empty where no link says so.
#[derive(Default)]
pub struct BranchOrder(Vec<Vec<bool>>);

impl BranchOrder {
    /// From pairs of an earlier and a later branch.
    pub fn new(branches: usize, pairs: &[(usize, usize)]) -> BranchOrder {
        if pairs.is_empty() || branches > MOST_BRANCHES {
            return BranchOrder::default();
        }
        let mut direct = vec![Vec::new(); branches];
        pairs.iter().for_each(|&(earlier, later)| direct[later].push(earlier));
        let ancestors = |branch: usize| {
            let (mut found, mut pending) = (vec![false; branches], direct[branch].clone());
            while let Some(earlier) = pending.pop() {
                if !std::mem::replace(&mut found[earlier], true) {
                    pending.extend(&direct[earlier]);
                }
            }
            found
        };
        BranchOrder((0..branches).map(ancestors).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        self.0.get(later).is_some_and(|ancestors| ancestors[earlier])
    }

    pub fn relates(&self, one: usize, other: usize) -> bool {
        self.precedes(one, other) || self.precedes(other, one)
    }

    /// How many branches come before this one. Sorting by it respects the order.
    pub fn depth(&self, branch: usize) -> usize {
        self.0.get(branch).map_or(0, |ancestors| ancestors.iter().filter(|is_earlier| **is_earlier).count())
    }
}
