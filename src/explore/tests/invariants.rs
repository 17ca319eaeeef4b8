use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

use num_bigint::BigInt;
use proptest::prelude::*;

use crate::explore::*;
use crate::net::tests::generate::any_net;
use crate::net::tests::{net, seeded};

type Matrix = Vec<Vec<i64>>;

fn found(text: &str, limits: &Limits) -> Invariants {
    invariants(&Flat::new(&net(text), &Limits::default()).unwrap(), limits)
}

/// A row for each place.
fn incidence(flat: &Flat) -> Matrix {
    let mut matrix = vec![vec![0; flat.transitions.len()]; flat.places.len()];
    for (index, transition) in flat.transitions.iter().enumerate() {
        transition.flows.iter().for_each(|flow| matrix[flow.place][index] += flow.gives as i64 - flow.takes as i64);
    }
    matrix
}

fn transposed(matrix: &Matrix, width: usize) -> Matrix {
    (0..width).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// A basis of the combinations of these rows that are zero, by Gauss's elimination.
fn kernel(matrix: &Matrix, rows: &[usize]) -> Matrix {
    let width = matrix[rows[0]].len();
    let with_unit =
        |row: &usize| matrix[*row].iter().copied().chain(rows.iter().map(|it| i64::from(it == row))).collect();
    let mut left: Matrix = rows.iter().map(with_unit).collect();
    for column in 0..width {
        let Some(pivot) = left.iter().position(|row| row[column] != 0).map(|at| left.remove(at)) else { continue };
        for row in &mut left {
            *row = row.iter().zip(&pivot).map(|(own, other)| own * pivot[column] - other * row[column]).collect();
            let divisor = row.iter().fold(0, |divisor, &number| gcd(divisor, number));
            row.iter_mut().for_each(|number| *number /= divisor);
        }
    }
    left.into_iter().map(|row| row[width..].to_vec()).collect()
}

/// A set of rows carries a minimal semiflow if their kernel is one line, on which all weights have one sign.
fn minimal_on(matrix: &Matrix, rows: &[usize]) -> Option<Vector> {
    let [line] = &kernel(matrix, rows)[..] else { return None };
    let weights = rows.iter().zip(line).map(|(&row, weight)| (row, BigInt::from(weight.abs())));
    line.iter().all(|weight| weight * line[0] > 0).then(|| weights.collect())
}

/// Tries every set of rows where they are few.
fn assert_minimal_and_complete(matrix: &Matrix, semiflows: Vec<Vector>) {
    for weights in &semiflows {
        assert_eq!(minimal_on(matrix, &Vec::from_iter(weights.iter().map(|it| it.0))).as_ref(), Some(weights));
    }
    if matrix.len() <= 8 {
        let rows = |set: usize| Vec::from_iter((0..matrix.len()).filter(|row| set >> row & 1 == 1));
        let all: BTreeSet<_> = (1..1 << matrix.len()).filter_map(|set| minimal_on(matrix, &rows(set))).collect();
        assert_eq!(semiflows, Vec::from_iter(all));
    }
}

fn assert_right(text: &str) {
    let flat = Flat::new(&net(text), &Limits::default()).unwrap();
    if flat.places.len() + flat.transitions.len() > 60 {
        return;
    }
    let (matrix, found) = (incidence(&flat), invariants(&flat, &Limits { max_states: 200, ..Limits::default() }));
    assert!(found.stopped().is_none() || flat.places.len().max(flat.transitions.len()) > 8);
    for invariant in &found.places {
        let weighted = invariant.weights.iter().map(|(place, weight)| weight * flat.places[*place].tokens);
        assert_eq!(weighted.sum::<BigInt>(), invariant.total);
    }
    assert_minimal_and_complete(&transposed(&matrix, flat.transitions.len()), found.transitions);
    assert_minimal_and_complete(&matrix, found.places.into_iter().map(|it| it.weights).collect());
}

/// Each transition has arcs with these weights from and to each place.
fn weighted_net() -> impl Strategy<Value = String> {
    let weight = || prop::sample::select(&[0, 0, 0, 0, 1, 1, 2, 3][..]);
    let arcs = move |places| prop::collection::vec(prop::collection::vec([weight(), weight()], places), 1..=7);
    (1..=7usize).prop_flat_map(arcs).prop_map(|transitions| {
        let mut text: String = (0..transitions[0].len()).map(|at| format!("place p{at}/1 = {}*eps;", at + 1)).collect();
        for (index, arcs) in transitions.iter().enumerate() {
            text += &format!("transition t{index} {{;");
            for (place, weights) in arcs.iter().enumerate() {
                let present = ["in", "out"].iter().zip(weights).filter(|(_, weight)| **weight > 0);
                text.extend(present.map(|(side, weight)| format!("{side} p{place}: {weight}*eps;")));
            }
            text += "};";
        }
        text
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn invariants_of_weighted_nets_are_the_minimal_ones(text in weighted_net()) {
        assert_right(&text);
    }

    #[test]
    fn invariants_of_unfolded_nets_are_the_minimal_ones(text in any_net()) {
        assert_right(&text);
    }
}

/// A ring of stages that each pass a pair of tokens on. An invariant takes either place of each stage.
fn stages(count: usize) -> String {
    let stage = |at| {
        let next = (at + 1) % count;
        format!(
            "place a{at}/1;place b{at}/1;transition t{at} {{;in a{at}: eps;in b{at}: eps;out a{next}: eps;out b{next}: eps;}};"
        )
    };
    (0..count).map(stage).collect()
}

#[test]
fn very_many_invariants_are_all_found_or_stopped_by_each_limit() {
    let default = Limits::default;
    assert_eq!(found(&stages(8), &default()).places.len(), 256);
    let stopped = |limits: Limits| found(&stages(60), &limits).stopped();
    assert_eq!(stopped(Limits { max_states: 300, ..default() }), Some(Limit::States));
    assert_eq!(stopped(Limits { max_memory: 100_000, ..default() }), Some(Limit::Memory));
    assert_eq!(stopped(Limits { timeout: Some(std::time::Duration::from_millis(5)), ..default() }), Some(Limit::Time));
    let interrupted = default();
    interrupted.interrupted.store(true, Ordering::Relaxed);
    assert_eq!(stopped(interrupted), Some(Limit::Interrupt));
}

#[test]
fn an_empty_place_without_arcs_is_an_invariant() {
    let found = found("place lonely/1", &Limits::default());
    assert_eq!((&found.place_names[..], &found.places[0].total), (&["lonely".to_owned()][..], &BigInt::ZERO));
}
