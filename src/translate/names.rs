//! Distinct names for the elements of a net.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Names {
    /// For each name in use, the next number to try after it.
    taken: FxHashMap<String, usize>,
}

impl Names {
    /// `wish` if it is free, or else `wish_2`, `wish_3` and so on.
    pub fn unique(&mut self, wish: String) -> String {
        let mut name = wish.clone();
        if let Some(mut number) = self.taken.get(&wish).copied() {
            while self.taken.contains_key(&name) {
                name = format!("{wish}_{number}");
                number += 1;
            }
            self.taken.insert(wish, number);
        }
        self.taken.insert(name.clone(), 2);
        name
    }
}
