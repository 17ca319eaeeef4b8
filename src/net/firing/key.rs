//! Atoms, arc templates and patterns, all spelt as short words of numbers.
//!
//! A key is `[TOKEN, place, components…]`, `[LINK, variable, place]` or `[PLACE, place]`. A *template* has a
//! transition's variables in some positions, and its *pattern* has [`ANY`] there.

pub const TOKEN: u32 = 0;
pub const LINK: u32 = 1;
pub const PLACE: u32 = 2;

pub const ANY: u32 = u32::MAX;
const FIRST_SLOT: u32 = 1 << 31;

/// The number of a pattern in its program.
pub type Pattern = u32;

/// The word that stands in a template for the variable with this index in the binding.
pub fn slot_word(slot: usize) -> u32 {
    FIRST_SLOT + slot as u32
}

pub fn slot_of(word: u32) -> Option<usize> {
    word.checked_sub(FIRST_SLOT).map(|slot| slot as usize)
}

pub fn fill(template: &[u32], binding: &[u32], key: &mut Vec<u32>) {
    key.clear();
    key.extend(template.iter().map(|&word| slot_of(word).map_or(word, |slot| binding[slot])));
}
