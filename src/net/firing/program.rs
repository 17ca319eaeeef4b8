//! A net compiled for matching, and indexed by what each transition uses.

use super::compiler::Compiler;
use super::key::{LINK, Pattern, TOKEN};
use super::rule::{Need, Rule, Step, Usage};
use crate::net::{Lists, Net, Table, TransitionId};

/// A valid net, compiled.
#[derive(Debug)]
pub struct Program {
    pub(super) rules: Vec<Rule>,
    /// Templates and patterns. One without variables is both.
    pub(super) keys: Table<u32>,
    pub(super) arities: Vec<usize>,
    pub(super) is_place: Vec<bool>,
    pub(super) initial: Vec<(u32, u32)>,
    /// For each length of key, which positions the patterns fix.
    shapes: Vec<Vec<Vec<bool>>>,
    users: Lists<TransitionId>,
    usages: Lists<(Pattern, Usage)>,
    needs: Lists<Need>,
    /// Some variable gets its value from γ alone.
    pub binds_by_link: bool,
}

impl Program {
    pub fn new(net: &Net) -> Self {
        let mut compiler = Compiler::new(net);
        let mut arities = vec![1; net.constant_count()];
        let declared = net.places.iter().map(|place| (place.name, place.arity));
        declared.chain(net.latent.iter().copied()).for_each(|(name, arity)| arities[name.0 as usize] = arity);
        let rules: Vec<_> = (0..).zip(&net.transitions).map(|(id, it)| compiler.rule(TransitionId(id), it)).collect();

        let mut initial = Vec::new();
        for place in &net.places {
            for (count, tuple) in &place.tokens {
                let key = [TOKEN, place.name.0].into_iter().chain(tuple.iter().map(|constant| constant.0));
                initial.push((compiler.intern(key), *count));
            }
        }
        initial.extend(net.gamma.iter().map(|(variable, place)| (compiler.intern([LINK, variable.0, place.0]), 1)));

        let mut needs = Lists::default();
        for rule in &rules {
            needs.push((0..).zip(&rule.steps).map(|(index, step)| Need {
                pattern: step.pattern,
                step: index,
                is_link: step.is_link,
                is_particular: step.weight > 1 || !step.decides_alone.is_empty(),
            }));
        }

        Program {
            needs,
            binds_by_link: rules.iter().flat_map(|rule| &rule.steps).any(|step| step.is_link && !step.binds.is_empty()),
            rules,
            arities,
            initial,
            users: Lists::grouped(Usage::COUNT * compiler.keys.len(), &compiler.users),
            usages: compiler.usages,
            is_place: compiler.is_place,
            keys: compiler.keys,
            shapes: compiler.shapes,
        }
    }

    pub fn transition_count(&self) -> usize {
        self.rules.len()
    }

    pub fn constant_count(&self) -> usize {
        self.arities.len()
    }

    pub fn pattern_count(&self) -> usize {
        self.keys.len()
    }

    pub fn steps(&self, transition: TransitionId) -> &[Step] {
        &self.rules[transition.0 as usize].steps
    }

    /// One for each step.
    pub fn needs(&self, transition: TransitionId) -> &[Need] {
        self.needs.get(transition.0)
    }

    pub fn users(&self, pattern: Pattern, usage: Usage) -> &[TransitionId] {
        self.users.get(usage.of(pattern))
    }

    pub fn usages(&self, transition: TransitionId) -> &[(Pattern, Usage)] {
        self.usages.get(transition.0)
    }

    pub fn pattern(&self, pattern: Pattern) -> &[u32] {
        self.keys.get(pattern)
    }

    pub fn find_pattern(&self, key: &[u32]) -> Option<Pattern> {
        self.keys.find(key)
    }

    /// Which positions are fixed, for each kind of pattern of this length.
    pub fn shapes(&self, length: usize) -> &[Vec<bool>] {
        self.shapes.get(length).map_or(&[], Vec::as_slice)
    }
}
