//! Turns transitions into rules.

use super::key::{ANY, LINK, PLACE, Pattern, TOKEN, slot_of, slot_word};
use super::rule::{Conjunct, Output, Rule, Step, Switch, Usage, holds};
use crate::net::{Arc, Constant, Guard, LinkChange, Lists, Net, Table, Term, Transition, TransitionId, Variable};

#[derive(Default)]
pub(super) struct Compiler {
    pub keys: Table<u32>,
    pub shapes: Vec<Vec<Vec<bool>>>,
    pub users: Vec<(u32, TransitionId)>,
    pub usages: Lists<(Pattern, Usage)>,
    /// Those of the current transition.
    own_usages: Vec<(Pattern, Usage)>,
    pub is_place: Vec<bool>,
    /// What stands for each variable in the templates of the current transition.
    words: Vec<Option<u32>>,
    key: Vec<u32>,
}

impl Compiler {
    pub fn new(net: &Net) -> Self {
        let mut is_place = vec![false; net.constant_count()];
        net.places.iter().for_each(|place| is_place[place.name.0 as usize] = true);
        Compiler { is_place, words: vec![None; net.variable_count()], ..Compiler::default() }
    }

    pub fn rule(&mut self, id: TransitionId, transition: &Transition) -> Rule {
        let mut rule = Rule::default();
        let mut conjuncts = Vec::new();
        self.split_guard(&transition.guard, &mut rule.pinned, &mut conjuncts);
        for variable in transition.inputs.iter().flat_map(Arc::variables) {
            self.words[variable.0 as usize].get_or_insert_with(|| {
                rule.free.push(variable);
                slot_word(rule.free.len() - 1)
            });
        }
        rule.conjuncts = conjuncts.into_iter().map(|conjunct| Conjunct::new(self.localized(conjunct))).collect();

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

    pub fn intern(&mut self, key: impl IntoIterator<Item = u32>) -> u32 {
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
        for (index, Conjunct { guard: conjunct, .. }) in rule.conjuncts.iter().enumerate() {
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
