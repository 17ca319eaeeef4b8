//! The edges of a graph, backwards, and the fixed points that CTL needs. Each takes linear time.

use super::truth::States;
use crate::net::Lists;

pub struct Relation {
    predecessors: Lists<u32>,
}

impl Relation {
    /// Each edge is given as its target and its source.
    pub fn new(size: usize, edges: &[(u32, u32)]) -> Self {
        Relation { predecessors: Lists::grouped(size, edges) }
    }

    pub fn bytes(&self) -> usize {
        self.predecessors.bytes()
    }

    fn sources(&self, target: usize) -> impl Iterator<Item = usize> {
        self.predecessors.get(target as u32).iter().map(|&source| source as usize)
    }

    /// The configurations with a successor among `targets`.
    pub fn before(&self, targets: &States) -> States {
        let mut found = States::with_capacity(targets.len());
        targets.ones().flat_map(|target| self.sources(target)).for_each(|source| found.insert(source));
        found
    }

    /// The configurations from which a path leads through `within` to one of `goals`.
    pub fn reaching(&self, within: &States, goals: States) -> States {
        let mut open: Vec<u32> = goals.ones().map(|goal| goal as u32).collect();
        let mut left = within.clone();
        left.difference_with(&goals);
        while let Some(target) = open.pop() {
            for source in self.sources(target as usize) {
                if left.contains(source) {
                    left.remove(source);
                    open.push(source as u32);
                }
            }
        }
        left.symmetric_difference_with(within);
        left.union_with(&goals);
        left
    }

    /// The configurations from which a path stays in `within` for ever, or until it is at one of `ends`.
    pub fn staying(&self, mut within: States, ends: &States) -> States {
        let mut ways_on = vec![0u32; within.len()];
        ends.ones().for_each(|end| ways_on[end] = 1);
        within.ones().flat_map(|target| self.sources(target)).for_each(|source| ways_on[source] += 1);
        let mut stuck: Vec<u32> = within.ones().filter(|&state| ways_on[state] == 0).map(|it| it as u32).collect();
        while let Some(target) = stuck.pop() {
            within.remove(target as usize);
            for source in self.sources(target as usize) {
                ways_on[source] -= 1;
                if ways_on[source] == 0 && within.contains(source) {
                    stuck.push(source as u32);
                }
            }
        }
        within
    }
}
