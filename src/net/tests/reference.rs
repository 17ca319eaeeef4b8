//! Definitions 2.4 to 2.7 as plainly as they can be written. It shares no code with the real firing rule.

use std::collections::{BTreeMap, BTreeSet};

use crate::net::{Arc, Constant, Guard, LinkChange, Net, Term, Transition, TransitionId, Variable};

pub type Link = (Variable, Constant);
pub type Binding = BTreeMap<Variable, Constant>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub marking: BTreeMap<(Constant, Vec<Constant>), u32>,
    pub gamma: BTreeSet<Link>,
    pub places: BTreeSet<Constant>,
}

pub fn initial(net: &Net) -> State {
    let mut marking = BTreeMap::new();
    for place in &net.places {
        for (count, token) in &place.tokens {
            *marking.entry((place.name, token.clone())).or_default() += count;
        }
    }
    State { marking, gamma: net.gamma.clone(), places: net.places.iter().map(|place| place.name).collect() }
}

fn value(term: Term, binding: &Binding) -> Constant {
    match term {
        Term::Constant(constant) => constant,
        Term::Variable(variable) => binding[&variable],
    }
}

fn is_true(guard: &Guard, binding: &Binding) -> bool {
    match guard {
        Guard::Literal(truth) => *truth,
        Guard::Equal(left, right) => value(*left, binding) == value(*right, binding),
        Guard::Different(left, right) => value(*left, binding) != value(*right, binding),
        Guard::Not(inner) => !is_true(inner, binding),
        Guard::All(parts) => parts.iter().all(|part| is_true(part, binding)),
        Guard::Any(parts) => parts.iter().any(|part| is_true(part, binding)),
    }
}

fn arity(net: &Net, name: Constant) -> usize {
    let mut known = net.places.iter().map(|place| (place.name, place.arity)).chain(net.latent.iter().copied());
    known.find(|&(place, _)| place == name).map_or(1, |(_, arity)| arity)
}

pub fn fire(net: &Net, state: &State, transition: &Transition, binding: &Binding) -> Option<State> {
    if !is_true(&transition.guard, binding) {
        return None;
    }
    let mut next = state.clone();
    let token = |tuple: &[Term]| tuple.iter().map(|&term| value(term, binding)).collect::<Vec<_>>();
    for arc in &transition.inputs {
        let place = value(arc.place, binding);
        if matches!(arc.place, Term::Variable(variable) if !state.gamma.contains(&(variable, place))) {
            return None;
        }
        for (count, tuple) in &arc.weight {
            let held = next.marking.get_mut(&(place, token(tuple)))?;
            *held = held.checked_sub(*count)?;
        }
    }
    for arc in &transition.outputs {
        let place = value(arc.place, binding);
        next.places.insert(place);
        for (count, tuple) in &arc.weight {
            if tuple.len() != arity(net, place) {
                return None;
            }
            *next.marking.entry((place, token(tuple))).or_default() += count;
        }
    }
    for link in transition.links.iter().filter(|link| is_true(&link.condition, binding)) {
        let pair = (link.variable, binding[&link.variable]);
        match link.change {
            LinkChange::Add => next.gamma.insert(pair),
            LinkChange::Remove => next.gamma.remove(&pair),
        };
    }
    next.marking.retain(|_, count| *count > 0);
    Some(next)
}

/// Gives each variable every constant that stands where the variable first does: on some token, or in γ.
fn bindings(state: &State, transition: &Transition) -> Vec<Binding> {
    let mut candidates = BTreeMap::<Variable, BTreeSet<Constant>>::new();
    for Arc { place, weight } in &transition.inputs {
        if let Term::Variable(variable) = *place {
            candidates.entry(variable).or_insert_with(|| state.gamma.iter().map(|&(_, place)| place).collect());
        }
        for (position, &term) in weight.iter().flat_map(|(_, tuple)| tuple.iter().enumerate()) {
            if let Term::Variable(variable) = term {
                let components = state.marking.keys().filter_map(|(_, token)| token.get(position).copied());
                candidates.entry(variable).or_insert_with(|| components.collect());
            }
        }
    }
    candidates.into_iter().fold(vec![Binding::new()], |bindings, (variable, values)| {
        let extended = |binding: &Binding, &value| binding.clone().into_iter().chain([(variable, value)]).collect();
        bindings.iter().flat_map(|binding| values.iter().map(|value| extended(binding, value))).collect()
    })
}

pub struct Graph {
    /// In breadth-first order.
    pub states: Vec<State>,
    /// Of each state that was expanded.
    pub edges: Vec<Vec<(TransitionId, Binding, usize)>>,
}

impl Graph {
    /// Stops once it has more than `limit` states.
    pub fn new(net: &Net, disabled: &[TransitionId], limit: usize) -> Graph {
        let mut graph = Graph { states: vec![initial(net)], edges: Vec::new() };
        let mut numbers = BTreeMap::from([(initial(net), 0)]);
        while !graph.is_complete() && graph.states.len() <= limit {
            let (state, mut edges) = (graph.states[graph.edges.len()].clone(), Vec::new());
            for (id, transition) in
                (0..).map(TransitionId).zip(&net.transitions).filter(|(id, _)| !disabled.contains(id))
            {
                for binding in bindings(&state, transition) {
                    let Some(next) = fire(net, &state, transition, &binding) else { continue };
                    let target = *numbers.entry(next).or_insert_with_key(|next| {
                        graph.states.push(next.clone());
                        graph.states.len() - 1
                    });
                    edges.push((id, binding, target));
                }
            }
            graph.edges.push(edges);
        }
        graph
    }

    pub fn is_complete(&self) -> bool {
        self.edges.len() == self.states.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    pub fn fired(&self) -> BTreeSet<TransitionId> {
        self.edges.iter().flatten().map(|&(transition, ..)| transition).collect()
    }

    pub fn terminals(&self) -> BTreeSet<State> {
        self.states.iter().zip(&self.edges).filter(|(_, edges)| edges.is_empty()).map(|(it, _)| it.clone()).collect()
    }

    /// The links that an edge adds, and those that one removes.
    pub fn switched(&self) -> (BTreeSet<Link>, BTreeSet<Link>) {
        let (mut created, mut broken) = (BTreeSet::new(), BTreeSet::new());
        for (source, edges) in self.states.iter().zip(&self.edges) {
            for &(.., target) in edges {
                created.extend(&self.states[target].gamma - &source.gamma);
                broken.extend(&source.gamma - &self.states[target].gamma);
            }
        }
        (created, broken)
    }

    /// For each state, which states it reaches.
    fn futures(&self) -> Vec<Vec<bool>> {
        let future = |start: usize| {
            let (mut seen, mut open) = (vec![false; self.states.len()], vec![start]);
            while let Some(state) = open.pop() {
                if !std::mem::replace(&mut seen[state], true) {
                    open.extend(self.edges[state].iter().map(|edge| edge.2));
                }
            }
            seen
        };
        (0..self.states.len()).map(future).collect()
    }

    /// The states and the transitions of each terminal component, terminals included.
    pub fn terminal_components(&self) -> BTreeSet<(Vec<usize>, Vec<TransitionId>)> {
        let futures = self.futures();
        let members = |state: usize| (0..self.states.len()).filter(|&other| futures[state][other]).collect::<Vec<_>>();
        let closed = (0..self.states.len()).filter(|&state| members(state).iter().all(|&other| futures[other][state]));
        let described = |members: Vec<usize>| {
            let fired: BTreeSet<_> = members.iter().flat_map(|&state| &self.edges[state]).map(|edge| edge.0).collect();
            (members, Vec::from_iter(fired))
        };
        closed.map(members).collect::<BTreeSet<_>>().into_iter().map(described).collect()
    }
}
