//! Transitions compiled for matching.

use super::key::{ANY, LINK, PLACE, Pattern, TOKEN, slot_of, slot_word};
use crate::net::{Arc, Constant, Guard, LinkChange, Lists, Net, Table, Term, Transition, TransitionId, Variable};

/// Something that a transition needs: one tuple of an input arc, or the link of a virtual input place.
#[derive(Debug)]
pub struct Step {
    pub(super) template: u32,
    pub pattern: Pattern,
    pub(super) weight: u64,
    /// False for a read: the transition puts back what it took.
    pub takes: bool,
    pub is_link: bool,
    /// Whether it has no variable.
    pub is_ground: bool,
    /// The variables that no earlier step binds.
    pub(super) binds: Vec<usize>,
    /// The conjuncts of the guard that can be decided once this step has matched.
    pub(super) decides: Vec<usize>,
    /// Those of them that speak of this step's variables alone.
    pub(super) decides_alone: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Output {
    pub template: u32,
    pub weight: u64,
}

/// Sets or clears a link or a place's existence.
#[derive(Debug)]
pub(super) struct Switch {
    pub template: u32,
    pub on: bool,
    pub condition: Guard,
}

/// A transition whose variables are numbered from 0, and in which those that the guard pins are constants.
#[derive(Debug, Default)]
pub(super) struct Rule {
    pub free: Vec<Variable>,
    pub pinned: Vec<(Variable, Constant)>,
    /// Those without variables come first, and those on black tokens first of all.
    pub steps: Vec<Step>,
    pub outputs: Vec<Output>,
    pub switches: Vec<Switch>,
    pub conjuncts: Vec<Guard>,
    /// The guard is false whatever the binding.
    pub is_impossible: bool,
}

/// What a transition may do with an atom that fits one of its patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Lower its count.
    Takes,
    /// Need it and leave it.
    Reads,
    Produces,
}

impl Usage {
    pub const COUNT: usize = 3;

    /// A number for each pair of a pattern and a usage.
    pub fn of(self, pattern: Pattern) -> u32 {
        Usage::COUNT as u32 * pattern + self as u32
    }
}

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

        Program {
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

    pub fn pattern_count(&self) -> usize {
        self.keys.len()
    }

    pub fn steps(&self, transition: TransitionId) -> &[Step] {
        &self.rules[transition.0 as usize].steps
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

#[derive(Default)]
struct Compiler {
    keys: Table<u32>,
    shapes: Vec<Vec<Vec<bool>>>,
    users: Vec<(u32, TransitionId)>,
    usages: Lists<(Pattern, Usage)>,
    /// Those of the current transition.
    own_usages: Vec<(Pattern, Usage)>,
    is_place: Vec<bool>,
    /// What stands for each variable in the templates of the current transition.
    words: Vec<Option<u32>>,
    key: Vec<u32>,
}

impl Compiler {
    fn new(net: &Net) -> Self {
        let mut is_place = vec![false; net.constant_count()];
        net.places.iter().for_each(|place| is_place[place.name.0 as usize] = true);
        Compiler { is_place, words: vec![None; net.variable_count()], ..Compiler::default() }
    }

    fn rule(&mut self, id: TransitionId, transition: &Transition) -> Rule {
        let mut rule = Rule::default();
        let mut conjuncts = Vec::new();
        self.split_guard(&transition.guard, &mut rule.pinned, &mut conjuncts);
        for variable in transition.inputs.iter().flat_map(Arc::variables) {
            self.words[variable.0 as usize].get_or_insert_with(|| {
                rule.free.push(variable);
                slot_word(rule.free.len() - 1)
            });
        }
        rule.conjuncts = conjuncts.into_iter().map(|conjunct| self.localized(conjunct)).collect();

        let inputs = self.tuples(&transition.inputs);
        let outputs = self.tuples(&transition.outputs);
        let weight_in = |tuples: &[(u32, u64)], template| {
            tuples.binary_search_by_key(&template, |&(template, _)| template).map_or(0, |index| tuples[index].1)
        };
        for &(template, weight) in &inputs {
            rule.steps.push(self.step(template, weight, weight > weight_in(&outputs, template)));
        }
        for &(template, weight) in &outputs {
            if weight > weight_in(&inputs, template) {
                let pattern = self.pattern(template);
                self.own_usages.push((pattern, Usage::Produces));
            }
            rule.outputs.push(Output { template, weight });
        }
        for variable in transition.inputs.iter().filter_map(|arc| arc.place.variable()) {
            let template = self.link(variable);
            rule.steps.push(self.step(template, 1, false));
        }
        self.switches(transition, &mut rule);
        self.schedule(&mut rule);
        self.users.extend(self.own_usages.iter().map(|&(pattern, usage)| (usage.of(pattern), id)));
        self.usages.push(self.own_usages.drain(..));

        let variables = rule.free.iter().chain(rule.pinned.iter().map(|(variable, _)| variable));
        variables.for_each(|variable| self.words[variable.0 as usize] = None);
        rule
    }

    fn split_guard<'a>(&mut self, guard: &'a Guard, pinned: &mut Vec<(Variable, Constant)>, rest: &mut Vec<&'a Guard>) {
        match guard {
            Guard::Literal(true) => {}
            Guard::All(parts) => parts.iter().for_each(|part| self.split_guard(part, pinned, rest)),
            Guard::Any(parts) if parts.len() == 1 => self.split_guard(&parts[0], pinned, rest),
            &(Guard::Equal(Term::Variable(variable), Term::Constant(value))
            | Guard::Equal(Term::Constant(value), Term::Variable(variable)))
                if self.words[variable.0 as usize].is_none() =>
            {
                self.words[variable.0 as usize] = Some(value.0);
                pinned.push((variable, value));
            }
            _ => rest.push(guard),
        }
    }

    fn word(&self, term: Term) -> u32 {
        match term {
            Term::Constant(constant) => constant.0,
            Term::Variable(variable) => self.words[variable.0 as usize].expect("a valid net binds every variable"),
        }
    }

    fn localized(&self, guard: &Guard) -> Guard {
        let term = |term: &Term| {
            let word = self.word(*term);
            slot_of(word).map_or(Term::Constant(Constant(word)), |slot| Term::Variable(Variable(slot as u32)))
        };
        match guard {
            Guard::Literal(truth) => Guard::Literal(*truth),
            Guard::Equal(left, right) => Guard::Equal(term(left), term(right)),
            Guard::Different(left, right) => Guard::Different(term(left), term(right)),
            Guard::Not(inner) => Guard::Not(Box::new(self.localized(inner))),
            Guard::All(parts) => Guard::All(parts.iter().map(|part| self.localized(part)).collect()),
            Guard::Any(parts) => Guard::Any(parts.iter().map(|part| self.localized(part)).collect()),
        }
    }

    fn intern(&mut self, key: impl IntoIterator<Item = u32>) -> u32 {
        self.key.clear();
        self.key.extend(key);
        self.keys.intern(&self.key)
    }

    fn link(&mut self, variable: Variable) -> u32 {
        self.intern([LINK, variable.0, self.word(Term::Variable(variable))])
    }

    /// The distinct templates of the arcs with their total weights, sorted.
    fn tuples(&mut self, arcs: &[Arc]) -> Vec<(u32, u64)> {
        let mut tuples = Vec::with_capacity(arcs.len());
        let mut key = std::mem::take(&mut self.key);
        for arc in arcs {
            for (weight, terms) in &arc.weight {
                key.clear();
                key.extend([TOKEN, self.word(arc.place)]);
                key.extend(terms.iter().map(|&term| self.word(term)));
                tuples.push((self.keys.intern(&key), u64::from(*weight)));
            }
        }
        self.key = key;
        tuples.sort_unstable();
        tuples.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        tuples
    }

    fn pattern(&mut self, template: u32) -> Pattern {
        self.key.clear();
        self.key.extend(self.keys.get(template).iter().map(|&word| slot_of(word).map_or(word, |_| ANY)));
        if self.shapes.len() <= self.key.len() {
            self.shapes.resize(self.key.len() + 1, Vec::new());
        }
        let shapes = &mut self.shapes[self.key.len()];
        let shape = self.key.iter().map(|&word| word != ANY);
        if !shapes.iter().any(|known| shape.clone().eq(known.iter().copied())) {
            shapes.push(shape.collect());
        }
        if self.key.contains(&ANY) { self.keys.intern(&self.key) } else { template }
    }

    fn step(&mut self, template: u32, weight: u64, takes: bool) -> Step {
        let pattern = self.pattern(template);
        self.own_usages.push((pattern, if takes { Usage::Takes } else { Usage::Reads }));
        let is_link = self.keys.get(template)[0] == LINK;
        Step {
            template,
            pattern,
            weight,
            takes,
            is_link,
            is_ground: pattern == template,
            binds: vec![],
            decides: vec![],
            decides_alone: vec![],
        }
    }

    fn switches(&mut self, transition: &Transition, rule: &mut Rule) {
        for arc in transition.outputs.iter().filter(|arc| arc.place.variable().is_some()) {
            let word = self.word(arc.place);
            if slot_of(word).is_some() || !self.is_place[word as usize] {
                let template = self.intern([PLACE, word]);
                rule.switches.push(Switch { template, on: true, condition: Guard::Literal(true) });
            }
        }
        for link in &transition.links {
            let template = self.link(link.variable);
            let on = link.change == LinkChange::Add;
            let pattern = self.pattern(template);
            self.own_usages.push((pattern, if on { Usage::Produces } else { Usage::Takes }));
            rule.switches.push(Switch { template, on, condition: self.localized(&link.condition) });
        }
    }

    /// Orders the steps, and gives each conjunct to the first step after which it can be decided.
    fn schedule(&self, rule: &mut Rule) {
        rule.steps.sort_by_key(|step| {
            let is_black = self.keys.get(step.template)[2..] == [Constant::EPS.0];
            (!step.is_ground, step.is_link, !is_black, !step.takes)
        });
        let mut bound_at = vec![None; rule.free.len()];
        for (index, step) in rule.steps.iter_mut().enumerate() {
            for slot in self.keys.get(step.template).iter().filter_map(|&word| slot_of(word)) {
                bound_at[slot].get_or_insert_with(|| {
                    step.binds.push(slot);
                    index
                });
            }
        }
        for (index, conjunct) in rule.conjuncts.iter().enumerate() {
            let mut last = None;
            conjunct.for_each_variable(&mut |slot| last = last.max(bound_at[slot.0 as usize]));
            match last {
                Some(step) => {
                    let step = &mut rule.steps[step];
                    let (template, mut is_own) = (self.keys.get(step.template), true);
                    conjunct.for_each_variable(&mut |slot| is_own &= template.contains(&slot_word(slot.0 as usize)));
                    step.decides.push(index);
                    step.decides_alone.extend(is_own.then_some(index));
                }
                None => rule.is_impossible |= !holds(conjunct, &[]),
            }
        }
    }
}

/// Evaluates a guard of a [`Rule`].
pub(super) fn holds(guard: &Guard, binding: &[u32]) -> bool {
    guard.holds(&|term| match term {
        Term::Constant(constant) => constant,
        Term::Variable(slot) => Constant(binding[slot.0 as usize]),
    })
}
