//! Which produced patterns can yield an atom that fits a wanted one. Worked out on demand.

use rustc_hash::FxHashSet;

use crate::net::firing::{ANY, Pattern, Program};
use crate::net::{Lists, Table};

/// In a key of the index, a position that the produced pattern fixes and the wanted one leaves open.
const UNASKED: u32 = ANY - 1;

#[derive(Default)]
pub struct Overlap {
    /// For each wanted pattern that has been asked for, the number of its list in `sources`.
    known: Vec<Option<u32>>,
    sources: Lists<Pattern>,
    /// The shapes of wanted patterns for which the index has been built.
    indexed: FxHashSet<Vec<bool>>,
    index: Table<u32>,
    buckets: Vec<Vec<Pattern>>,
}

impl Overlap {
    pub fn sources(&mut self, program: &Program, wanted: Pattern) -> &[Pattern] {
        let known = self.known.get(wanted as usize).copied().flatten();
        let list = known.unwrap_or_else(|| self.learn(program, wanted));
        self.sources.get(list)
    }

    #[cold]
    fn learn(&mut self, program: &Program, wanted: Pattern) -> u32 {
        let found = self.search(program, program.pattern(wanted));
        self.known.resize(program.pattern_count(), None);
        *self.known[wanted as usize].insert(self.sources.push(found))
    }

    fn search(&mut self, program: &Program, wanted: &[u32]) -> Vec<Pattern> {
        let asked: Vec<bool> = wanted.iter().map(|&word| word != ANY).collect();
        let (mut found, mut key) = (Vec::new(), Vec::new());
        for shape in program.shapes(wanted.len()) {
            project(wanted, shape.iter().copied(), &asked, &mut key);
            if key.contains(&UNASKED) {
                self.build_index(program, &asked);
                found.extend(self.index.find(&key).iter().flat_map(|&bucket| &self.buckets[bucket as usize]));
            } else {
                found.extend(program.find_pattern(&key).filter(|&pattern| !program.producers(pattern).is_empty()));
            }
        }
        found
    }

    fn build_index(&mut self, program: &Program, asked: &[bool]) {
        if !self.indexed.insert(asked.to_vec()) {
            return;
        }
        let mut key = Vec::new();
        for pattern in (0..program.pattern_count() as u32).filter(|&pattern| !program.producers(pattern).is_empty()) {
            let produced = program.pattern(pattern);
            if produced.len() == asked.len() {
                project(produced, produced.iter().map(|&word| word != ANY), asked, &mut key);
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

/// Keeps the words in the positions that both sides fix: two patterns overlap if they agree on those.
fn project(words: &[u32], produced: impl Iterator<Item = bool>, asked: &[bool], key: &mut Vec<u32>) {
    key.clear();
    key.extend(words.iter().zip(produced).zip(asked).map(|((&word, produced), asked)| match (produced, asked) {
        (false, _) => ANY,
        (true, false) => UNASKED,
        (true, true) => word,
    }));
}
