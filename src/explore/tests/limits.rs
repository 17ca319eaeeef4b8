use std::sync::atomic::Ordering;
use std::time::Duration;

use super::full;
use super::shapes::independent;
use crate::explore::*;
use crate::net::tests::net;

fn stopped(text: &str, limits: &Limits) -> Option<Limit> {
    Explorer::new(&net(text)).search(&full(limits)).stopped()
}

#[test]
fn each_limit_ends_a_search() {
    let (huge, default) = (independent(40, 2), Limits::default);
    assert_eq!(stopped(&huge, &Limits { max_states: 5000, ..default() }), Some(Limit::States));
    assert_eq!(stopped(&huge, &Limits { max_memory: 100_000, ..default() }), Some(Limit::Memory));
    assert_eq!(stopped(&huge, &Limits { timeout: Some(Duration::from_millis(5)), ..default() }), Some(Limit::Time));
    let interrupted = default();
    interrupted.interrupted.store(true, Ordering::Relaxed);
    assert_eq!(stopped(&huge, &interrupted), Some(Limit::Interrupt));
}

#[test]
fn a_graph_that_just_fits_is_complete() {
    let limits = |max_states| Limits { max_states, ..Limits::default() };
    assert_eq!(stopped(&independent(3, 2), &limits(27)), None);
    assert_eq!(stopped(&independent(3, 2), &limits(26)), Some(Limit::States));
}

#[test]
fn limits_hold_while_bindings_are_tried() {
    let values = (0..100).map(|value| format!("v{value}")).collect::<Vec<_>>().join(", ");
    let text = format!("vars A B C D E F;place p/1 = {values};transition t {{;in p: A, B, C, D, E, F;guard F != F;}}");
    assert_eq!(
        stopped(&text, &Limits { timeout: Some(Duration::from_millis(20)), ..Limits::default() }),
        Some(Limit::Time)
    );
}

#[test]
fn the_rim_of_an_unfinished_search_is_no_terminal_and_no_terminal_component() {
    let net = net("place p/1;transition grow {;out p: eps;};transition stay {}");
    for reduce in [false, true] {
        let limits = Limits { max_states: 50, ..Limits::default() };
        let space = Explorer::new(&net).search(&Search { reduce, ..full(&limits) });
        assert_eq!(
            (space.stopped(), space.terminals(), space.terminal_components()),
            (Some(Limit::States), &[][..], vec![])
        );
        assert_eq!(limits.progress.load(Ordering::Relaxed), 50);
    }
}

#[test]
fn an_unfinished_analysis_decides_nothing_that_it_has_not_seen() {
    let analysis = analyze(&net(&independent(2, 9)), &Limits { max_states: 10, ..Limits::default() }, Depth::default());
    assert_eq!([analysis.bounded(), analysis.safe(), analysis.live()], [None; 3]);
    assert!(analysis.dead_transitions().is_none() && analysis.links().is_none() && analysis.connectivity().is_none());
}

#[test]
fn a_count_beyond_32_bits_ends_the_search() {
    let net = net("place p/1 = 9*eps;place q/1;transition t {;in p: eps;out q: 1000000000*eps;}");
    let analysis = analyze(&net, &Limits::default(), Depth::default());
    assert!(analysis.has_overflowed() && analysis.bounded().is_none());
}
