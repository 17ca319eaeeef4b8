//! The ways to take one value from each of several lists.

use crate::translate::program::ValueId;

/// Calls `visit` with each way to take one value from each list.
pub fn each_combination(lists: &[&[ValueId]], visit: &mut impl FnMut(&[ValueId])) {
    fn extend(lists: &[&[ValueId]], chosen: &mut Vec<ValueId>, visit: &mut impl FnMut(&[ValueId])) {
        let Some(list) = lists.get(chosen.len()) else { return visit(chosen) };
        for &value in *list {
            chosen.push(value);
            extend(lists, chosen, visit);
            chosen.pop();
        }
    }
    extend(lists, &mut Vec::new(), visit);
}

pub fn combinations(lists: &[&[ValueId]]) -> usize {
    lists.iter().fold(1, |product, list| product.saturating_mul(list.len()))
}
