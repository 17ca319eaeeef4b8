//! Random queries, and CTL as plainly as it can be written. It shares no code with the real reader or evaluator.

use crate::net::tests::generate::Dice;
use crate::net::tests::reference::{Graph, State};
use crate::net::{Constant, Net, Notation, TransitionId, Variable};

#[derive(Debug)]
pub enum Ctl {
    True,
    Deadlock,
    Fireable([TransitionId; 2]),
    Compare(Number, &'static str, Number),
    Has(Constant, Vec<Constant>),
    Linked(Variable, Constant),
    Exists(Constant),
    Not(Box<Ctl>),
    Binary(Box<Ctl>, &'static str, Box<Ctl>),
    /// The operator is one of X, F, G and U. For all but U, `before` is `True`.
    Path {
        is_universal: bool,
        operator: char,
        before: Box<Ctl>,
        goal: Box<Ctl>,
    },
}

#[derive(Debug)]
pub enum Number {
    Whole(u32),
    Tokens([Constant; 2]),
}

/// Its tokens, links and places are ones that the graph has somewhere, so that few propositions are constant.
pub fn random(net: &Net, graph: &Graph, dice: &mut Dice, depth: usize) -> Ctl {
    let part = |dice: &mut Dice| Box::new(random(net, graph, dice, depth - 1));
    match dice.below(if depth == 0 { 1 } else { 9 }) {
        0 => proposition(net, &graph.states[dice.below(graph.states.len())], dice),
        1 => Ctl::Not(part(dice)),
        2 | 3 => Ctl::Binary(part(dice), dice.pick(&["&", "|", "->"]), part(dice)),
        _ => {
            let (is_universal, operator) = (dice.pick(&[false, true]), dice.pick(&['X', 'F', 'G', 'U']));
            let before = if operator == 'U' { part(dice) } else { Box::new(Ctl::True) };
            Ctl::Path { is_universal, operator, before, goal: part(dice) }
        }
    }
}

fn proposition(net: &Net, state: &State, dice: &mut Dice) -> Ctl {
    let places = Vec::from_iter(state.places.iter().copied());
    let number = |dice: &mut Dice| match dice.below(2) {
        0 => Number::Whole(dice.below(4) as u32),
        _ => Number::Tokens([dice.pick(&places), dice.pick(&places)]),
    };
    let transition = |dice: &mut Dice| TransitionId(dice.below(net.transitions.len()) as u32);
    match dice.below(8) {
        0 => Ctl::Deadlock,
        1 => Ctl::Fireable([transition(dice), transition(dice)]),
        2 | 3 if !state.marking.is_empty() => {
            let (place, token) = dice.pick(&Vec::from_iter(state.marking.keys()));
            Ctl::Has(*place, token.clone())
        }
        4 if !state.gamma.is_empty() => {
            let &(variable, place) = dice.pick(&Vec::from_iter(&state.gamma));
            Ctl::Linked(variable, place)
        }
        5 => Ctl::Exists(Constant(dice.below(net.constant_count()) as u32)),
        _ => Ctl::Compare(number(dice), dice.pick(&["<", "<=", "=", "!=", ">=", ">"]), number(dice)),
    }
}

impl Number {
    fn value(&self, state: &State) -> u32 {
        let on = |place: &Constant| state.marking.iter().filter(|(it, _)| it.0 == *place).map(|it| it.1).sum::<u32>();
        match self {
            Number::Whole(number) => *number,
            Number::Tokens(places) => places.iter().map(on).sum(),
        }
    }

    fn text(&self, net: &Net) -> String {
        match self {
            Number::Whole(number) => number.to_string(),
            Number::Tokens(places) => format!("tokens({})", places.map(|place| net.constant_name(place)).join(", ")),
        }
    }
}

impl Ctl {
    pub fn text(&self, net: &Net) -> String {
        match self {
            Ctl::True => "true".to_owned(),
            Ctl::Deadlock => "deadlock".to_owned(),
            Ctl::Fireable(ids) => {
                format!("fireable({})", ids.map(|id| &*net.transitions[id.0 as usize].name).join(","))
            }
            Ctl::Compare(left, sign, right) => format!("{} {sign} {}", left.text(net), right.text(net)),
            Ctl::Has(place, token) => {
                format!("has({}, {})", net.constant_name(*place), Notation::new(net).token(token))
            }
            Ctl::Linked(name, place) => format!("linked({}, {})", net.variable_name(*name), net.constant_name(*place)),
            Ctl::Exists(place) => format!("exists({})", net.constant_name(*place)),
            Ctl::Not(inner) => format!("!{}", inner.text(net)),
            Ctl::Binary(left, sign, right) => format!("({} {sign} {})", left.text(net), right.text(net)),
            Ctl::Path { is_universal, operator, before, goal } => {
                let quantifier = if *is_universal { 'A' } else { 'E' };
                match operator {
                    'U' => format!("{quantifier}[{} U {}]", before.text(net), goal.text(net)),
                    _ => format!("{quantifier}{operator} {}", goal.text(net)),
                }
            }
        }
    }

    /// Whether it holds, for each state of a complete graph.
    pub fn states(&self, graph: &Graph) -> Vec<bool> {
        let each = |holds: &dyn Fn(usize) -> bool| (0..graph.states.len()).map(holds).collect::<Vec<_>>();
        let (states, edges) = (&graph.states, &graph.edges);
        match self {
            Ctl::True => each(&|_| true),
            Ctl::Deadlock => each(&|at| edges[at].is_empty()),
            Ctl::Fireable(ids) => each(&|at| edges[at].iter().any(|edge| ids.contains(&edge.0))),
            Ctl::Compare(left, sign, right) => {
                each(&|at| match left.value(&states[at]).cmp(&right.value(&states[at])) {
                    std::cmp::Ordering::Less => ["<", "<=", "!="].contains(sign),
                    std::cmp::Ordering::Equal => ["<=", "=", ">="].contains(sign),
                    std::cmp::Ordering::Greater => [">", ">=", "!="].contains(sign),
                })
            }
            Ctl::Has(place, token) => each(&|at| states[at].marking.contains_key(&(*place, token.clone()))),
            Ctl::Linked(variable, place) => each(&|at| states[at].gamma.contains(&(*variable, *place))),
            Ctl::Exists(place) => each(&|at| states[at].places.contains(place)),
            Ctl::Not(inner) => inner.states(graph).iter().map(|holds| !holds).collect(),
            Ctl::Binary(left, sign, right) => {
                let (left, right) = (left.states(graph), right.states(graph));
                each(&|at| match *sign {
                    "&" => left[at] && right[at],
                    "|" => left[at] || right[at],
                    _ => !left[at] || right[at],
                })
            }
            Ctl::Path { is_universal, operator, before, goal } => {
                let (before, goal) = (before.states(graph), goal.states(graph));
                let next = |set: &[bool], at: usize| match is_universal {
                    true => edges[at].iter().all(|edge| set[edge.2]),
                    false => edges[at].iter().any(|edge| set[edge.2]),
                };
                let refined = |set: Vec<bool>, _| {
                    each(&|at| match operator {
                        'X' => next(&goal, at),
                        'G' => goal[at] && (edges[at].is_empty() || next(&set, at)),
                        _ => goal[at] || (before[at] && !edges[at].is_empty() && next(&set, at)),
                    })
                };
                (0..states.len()).fold(goal.clone(), refined)
            }
        }
    }
}
