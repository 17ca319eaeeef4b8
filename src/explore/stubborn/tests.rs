//! Holds each set against the definition, in every configuration and with the precedents of all before it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use proptest::prelude::*;

use super::Stubborn;
use crate::net::TransitionId;
use crate::net::firing::{Atom, Event, Machine, Program};
use crate::net::tests::generate::any_net;
use crate::net::tests::{net, seeded};

const MAX_STATES: usize = 150;

type Counts = BTreeMap<Atom, u32>;

fn load(machine: &mut Machine, counts: &Counts) {
    machine.ground.atoms().for_each(|atom| machine.set(atom, counts.get(&atom).copied().unwrap_or(0)));
}

fn enabled(program: &Program, machine: &mut Machine) -> Vec<Event> {
    let mut events = Vec::new();
    for id in (0..program.transition_count() as u32).map(TransitionId) {
        machine.events(program, id, &mut events, &mut |_| Ok::<_, ()>(())).unwrap();
    }
    events
}

struct Graph {
    states: Vec<Counts>,
    edges: Vec<BTreeMap<Event, usize>>,
}

/// `None` if it is large.
fn graph(program: &Program, machine: &mut Machine) -> Option<Graph> {
    let (mut states, mut edges) = (vec![Counts::from_iter(machine.ground.initial_counts())], Vec::new());
    while let Some(source) = states.get(edges.len()).cloned() {
        load(machine, &source);
        let events = enabled(program, machine).into_iter().map(|event| {
            let mut target = source.clone();
            target.extend(machine.effects(event).map(|it| (it.atom, it.applied_to(machine.count(it.atom)).unwrap())));
            target.retain(|_, count| *count > 0);
            let number = states.iter().position(|known| *known == target).unwrap_or(states.len());
            states.extend((number == states.len()).then_some(target));
            (event, number)
        });
        edges.push(events.collect());
        if states.len() > MAX_STATES {
            return None;
        }
    }
    Some(Graph { states, edges })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn outsiders_neither_enable_nor_disable_members_and_commute_with_them(text in any_net()) {
        let program = Arc::new(Program::new(&net(&text)));
        let mut machine = Machine::new(&program, true);
        let Some(Graph { states, edges }) = graph(&program, &mut machine) else { return Ok(()) };
        let mut stubborn = Stubborn::new(&program, vec![false; program.transition_count()]);
        // The late configurations have the most stubborn sets, and so leave the precedents that could mislead.
        for (start, &seed) in (0..states.len()).rev().flat_map(|start| edges[start].keys().map(move |seed| (start, seed))) {
            load(&mut machine, &states[start]);
            let mut set = enabled(&program, &mut machine);
            // In so small a net the outlook would settle every set, and leave no precedent.
            stubborn.efforts.fill(Some(0));
            let seeded = Some(machine.ground.transition(seed));
            stubborn.reduce(&program, &mut machine, &mut set, seeded);
            prop_assert!(set.contains(&seed));
            let members: BTreeSet<_> = set.iter().map(|&event| machine.ground.transition(event)).collect();
            let is_member = |event: &Event| members.contains(&machine.ground.transition(*event));
            let (mut seen, mut open) = (BTreeSet::from([start]), vec![start]);
            while let Some(state) = open.pop() {
                prop_assert_eq!(BTreeSet::from_iter(edges[state].keys().filter(|it| is_member(it))), BTreeSet::from_iter(&set));
                for (outsider, &next) in edges[state].iter().filter(|(event, _)| !is_member(event)) {
                    for member in &set {
                        prop_assert_eq!(edges[edges[state][member]].get(outsider), edges[next].get(member));
                    }
                    open.extend(seen.insert(next).then_some(next));
                }
            }
        }
    }
}
