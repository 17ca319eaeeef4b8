//! Which patterns can fit the same atom as a given one. Worked out on demand.

use rustc_hash::FxHashSet;

use crate::net::firing::{ANY, Pattern, Program, Usage};
use crate::net::{Lists, Table};

/// In a key of the index, a position that the listed pattern fixes and the wanted one leaves open.
const UNASKED: u32 = ANY - 1;

#[derive(Default)]
pub struct Overlap {
    /// Only patterns that some transition uses in one of these ways are listed.
    usages: &'static [Usage],
    /// For each wanted pattern that has been asked for, the number of its list in `found`.
    known: Vec<Option<u32>>,
    found: Lists<Pattern>,
    /// The shapes of wanted patterns for which the index has been built.
    indexed: FxHashSet<Vec<bool>>,
    index: Table<u32>,
    buckets: Vec<Vec<Pattern>>,
}

impl Overlap {
    pub fn new(usages: &'static [Usage]) -> Self {
        Overlap { usages, ..Overlap::default() }
    }

    pub fn of(&mut self, program: &Program, wanted: Pattern) -> &[Pattern] {
        let known = self.known.get(wanted as usize).copied().flatten();
        let list = known.unwrap_or_else(|| self.learn(program, wanted));
        self.found.get(list)
    }

    #[cold]
    fn learn(&mut self, program: &Program, wanted: Pattern) -> u32 {
        let found = self.search(program, program.pattern(wanted));
        self.known.resize(program.pattern_count(), None);
        *self.known[wanted as usize].insert(self.found.push(found))
    }

    fn search(&mut self, program: &Program, wanted: &[u32]) -> Vec<Pattern> {
        let asked: Vec<bool> = wanted.iter().map(|&word| word != ANY).collect();
        let (mut found, mut key, usages) = (Vec::new(), Vec::new(), self.usages);
        for shape in program.shapes(wanted.len()) {
            project(wanted, shape.iter().copied(), &asked, &mut key);
            if key.contains(&UNASKED) {
                self.build_index(program, &asked);
                found.extend(self.index.find(&key).iter().flat_map(|&bucket| &self.buckets[bucket as usize]));
            } else {
                found.extend(program.find_pattern(&key).filter(|&pattern| is_used(program, pattern, usages)));
            }
        }
        found
    }

    fn build_index(&mut self, program: &Program, asked: &[bool]) {
        if !self.indexed.insert(asked.to_vec()) {
            return;
        }
        let (mut key, usages) = (Vec::new(), self.usages);
        for pattern in (0..program.pattern_count() as u32).filter(|&pattern| is_used(program, pattern, usages)) {
            let listed = program.pattern(pattern);
            if listed.len() == asked.len() {
                project(listed, listed.iter().map(|&word| word != ANY), asked, &mut key);
                let bucket = self.index.intern(&key) as usize;
                self.buckets.resize(self.index.len(), Vec::new());
                // Two shapes can give a pattern the same key. Patterns come in order, so a repeat is not above the last.
                if self.buckets[bucket].last() < Some(&pattern) {
                    self.buckets[bucket].push(pattern);
                }
            }
        }
    }
}

fn is_used(program: &Program, pattern: Pattern, usages: &[Usage]) -> bool {
    usages.iter().any(|&usage| !program.users(pattern, usage).is_empty())
}

/// Keeps the words in the positions that both sides fix: two patterns overlap if they agree on those.
fn project(words: &[u32], listed: impl Iterator<Item = bool>, asked: &[bool], key: &mut Vec<u32>) {
    key.clear();
    key.extend(words.iter().zip(listed).zip(asked).map(|((&word, listed), asked)| match (listed, asked) {
        (false, _) => ANY,
        (true, false) => UNASKED,
        (true, true) => word,
    }));
}
