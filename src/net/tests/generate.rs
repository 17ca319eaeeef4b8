//! Random nets, as text.

use proptest::prelude::*;

/// Choices made by a list of numbers, which proptest can shrink.
#[derive(Debug)]
pub struct Dice(std::vec::IntoIter<u8>);

impl Dice {
    pub fn below(&mut self, sides: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % sides
    }

    fn one_in(&mut self, sides: usize) -> bool {
        self.below(sides) == sides - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

pub fn dice() -> impl Strategy<Value = Dice> {
    prop::collection::vec(any::<u8>(), 400).prop_map(|numbers| Dice(numbers.into_iter()))
}

fn rolled(build: fn(&mut Dice) -> String) -> impl Strategy<Value = String> {
    dice().prop_map(move |mut dice| build(&mut dice))
}

/// Small nets that use every feature in any way.
pub fn tangled() -> impl Strategy<Value = String> {
    rolled(tangled_net)
}

/// Threads that share cells and a port, as translated processes do. They keep the promise of `forget_links`.
pub fn threaded() -> impl Strategy<Value = String> {
    rolled(threaded_net)
}

/// A few one-shot transitions whose order matters in the ways that a reduction is likely to miss.
pub fn racing() -> impl Strategy<Value = String> {
    const ACTIONS: [&str; 9] = [
        "in names: I;out names: I;link +I",
        "in names: I;out names: I;link -I",
        "in I: none",
        "out left: a",
        "out left: b",
        "out right: a",
        "in left: X;out kept: X",
        "in left: X;in right: X;in flag: eps",
        "in flag: eps",
    ];
    let transition =
        |(index, action)| format!("place go{index}/1 = eps;transition t{index} {{;in go{index}: eps;{action};}};");
    let actions = prop::collection::vec(prop::sample::select(&ACTIONS[..]), 2..6);
    (actions, prop::sample::select(&["none", "b", "c"][..])).prop_map(move |(actions, left)| {
        let transitions: String = actions.into_iter().enumerate().map(transition).collect();
        format!("vars I X;place names/1 = kept;place kept/1;place flag/1 = eps;place left/1 = {left};place right/1 = b;{transitions}")
    })
}

pub fn any_net() -> impl Strategy<Value = String> {
    prop_oneof![tangled(), threaded(), racing()]
}

const PLACES: [(&str, usize); 5] = [("p", 1), ("q", 1), ("r", 2), ("s", 1), ("u", 1)];
/// Two places, a constant that may become one, and one of another arity.
const VALUES: [&str; 6] = ["p", "p", "q", "q", "a", "wide"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

fn tuple(dice: &mut Dice, arity: usize, mut component: impl FnMut(&mut Dice) -> &'static str) -> String {
    let count = if dice.one_in(9) { "2*" } else { "" };
    format!("{count}({})", (0..arity).map(|_| component(dice)).collect::<Vec<_>>().join(", "))
}

fn tangled_net(dice: &mut Dice) -> String {
    let mut text = String::from("vars X Y Z\nlatent wide/2\n");
    for (name, arity) in PLACES {
        let tokens: Vec<_> = (0..dice.below(4)).map(|_| tuple(dice, arity, |dice| dice.pick(&VALUES))).collect();
        text += &format!(
            "place {name}/{arity} = {}\n",
            if tokens.is_empty() { "none".to_owned() } else { tokens.join(", ") }
        );
    }
    for _ in 0..dice.below(6) {
        text += &format!("gamma {} = {}\n", dice.pick(&VARIABLES), dice.pick(&VALUES));
    }
    for index in 0..2 + dice.below(5) {
        text += &format!("transition t{index} {{\n{}}}\n", tangled_transition(dice));
    }
    text
}

fn tangled_transition(dice: &mut Dice) -> String {
    let (mut text, mut bound) = (String::new(), Vec::new());
    let arc = |dice: &mut Dice, term: &mut dyn FnMut(&mut Dice, bool) -> &'static str| {
        let place = if dice.one_in(4) { term(dice, true) } else { "" };
        let (place, arity) = if place.is_empty() { dice.pick(&PLACES) } else { (place, dice.pick(&[1, 1, 1, 2, 0])) };
        let weight = if arity == 0 { "none".to_owned() } else { tuple(dice, arity, |dice| term(dice, false)) };
        format!("{place}: {weight}\n")
    };
    let inputs = 1 + usize::from(dice.one_in(2));
    for _ in 0..inputs {
        let input = arc(dice, &mut |dice, is_place| {
            if !is_place && dice.one_in(4) {
                return dice.pick(&VALUES);
            }
            bound.push(dice.pick(&VARIABLES));
            bound[bound.len() - 1]
        });
        text += &format!("in {input}");
        if dice.one_in(6) {
            text += &format!("out {input}");
        }
    }
    let mut term = |dice: &mut Dice, is_place: bool| match (bound.is_empty(), is_place) {
        (true, true) => "",
        (false, _) if is_place || !dice.one_in(3) => dice.pick(&bound),
        _ => dice.pick(&VALUES),
    };
    for _ in 0..dice.pick(&[0, 1, 1, 1, inputs]) {
        text += &format!("out {}", arc(dice, &mut term));
    }
    if dice.one_in(3) {
        text += &format!("guard {}\n", condition(dice, &mut term, 2));
    }
    for _ in 0..dice.pick(&[0, 0, 1, 2]).min(bound.len()) {
        let condition = if dice.one_in(3) { condition(dice, &mut term, 1) } else { "true".to_owned() };
        text += &format!("link {}{} if {condition}\n", dice.pick(&["+", "-"]), dice.pick(&bound));
    }
    text
}

fn condition(dice: &mut Dice, term: &mut impl FnMut(&mut Dice, bool) -> &'static str, depth: usize) -> String {
    let kind = dice.below(if depth == 0 { 3 } else { 7 });
    match kind {
        0..3 => format!("{} {} {}", term(dice, false), ["=", "=", "!="][kind], term(dice, false)),
        3 => format!("!({})", condition(dice, term, depth - 1)),
        _ => format!(
            "({} {} {})",
            condition(dice, term, depth - 1),
            dice.pick(&["&", "|"]),
            condition(dice, term, depth - 1)
        ),
    }
}

fn threaded_net(dice: &mut Dice) -> String {
    let mut text = String::from("vars Port Old Key\nplace port/2\nplace ports/1 = port\n");
    text += "place c0/1 = a\nplace c1/1 = a\nplace c2/1 = b\nplace tagged/2 = (a, a), (b, a)\n";
    let (threads, length) = (2 + dice.below(3), 2 + dice.below(3));
    for thread in 0..threads {
        text.extend((0..=length).map(|at| format!("place at{thread}_{at}/1{}\n", if at == 0 { " = eps" } else { "" })));
        for step in 0..length + dice.below(3) {
            let from = step % (length + 1);
            let to = if from == length || dice.one_in(5) { dice.below(length + 1) } else { from + 1 };
            let action = threaded_action(dice, thread, threads, length, to > from);
            text += &format!(
                "transition t{thread}_{step} {{\nin at{thread}_{from}: eps\nout at{thread}_{to}: eps\n{action}}}\n"
            );
        }
    }
    text
}

fn threaded_action(dice: &mut Dice, thread: usize, threads: usize, length: usize, may_send: bool) -> String {
    let (cell, value, tag) = (dice.pick(&["c0", "c1", "c2"]), dice.pick(&["a", "b", "c"]), dice.pick(&["a", "b"]));
    let other = format!("at{}_{}", (thread + 1 + dice.below(threads - 1)) % threads, dice.below(length + 1));
    match dice.below(20) {
        0 => format!("in {cell}: {tag}\nout {cell}: {tag}\n"),
        1 => format!("in {cell}: Old\nout {cell}: Old\nguard Old = {tag} | Old = {value}\n"),
        2 | 3 => format!("in {cell}: Old\nout {cell}: {value}\n"),
        4 => format!("in tagged: ({tag}, Old)\nout tagged: ({tag}, {value})\n"),
        5 => format!("in tagged: ({tag}, Key)\nout tagged: ({tag}, Key)\nin {cell}: Old\nout {cell}: Key\n"),
        6 => format!(
            "in tagged: (Key, Old)\nout tagged: (Key, Old)\nin {cell}: Key\nout {cell}: Key\nguard Old != {tag}\n"
        ),
        7 if may_send => {
            format!("in ports: Port\nout ports: Port\nout Port: ({tag}, {value})\nguard Port = port\nlink +Port\n")
        }
        8 => format!("in Port: ({tag}, Key)\nguard Port = port\n"),
        9 => format!("in {other}: eps\n"),
        10 => format!("in {other}: eps\nout {other}: eps\n"),
        _ => String::new(),
    }
}
