use super::{full, search};
use crate::explore::*;
use crate::net::tests::net;
use crate::net::{Net, TransitionId};

/// A thread through places `NAME0` to `NAME{length}`, in which step `index` also does `action(index)`.
pub fn thread(name: &str, length: usize, action: impl Fn(usize) -> String) -> String {
    let step = |at| {
        let next = at + 1;
        format!(
            "place {name}{next}/1;transition {name}_{at} {{;in {name}{at}: eps;out {name}{next}: eps;{};}};",
            action(at)
        )
    };
    format!("place {name}0/1 = eps;{}", (0..length).map(step).collect::<String>())
}

pub fn independent(threads: usize, length: usize) -> String {
    (0..threads).map(|index| thread(&format!("t{index}x"), length, |_| String::new())).collect()
}

fn names(net: &Net, run: &[Firing]) -> Vec<String> {
    run.iter().map(|firing| net.transitions[firing.transition.0 as usize].name.clone()).collect()
}

#[test]
fn threads_that_share_only_reads_and_a_port_are_run_one_after_the_other() {
    let call = |branch| {
        thread(&format!("b{branch}x"), 2, |step| match step {
            0 => format!("in ports: P;out ports: P;in key: K;out key: K;out P: (op{branch}, K);guard P = port;link +P"),
            _ => format!("in P: (op{branch}, K);guard P = port"),
        })
    };
    let branches: String = (0..30).map(call).collect();
    let net = net(&format!("vars P K;place ports/1 = port;place port/2;place key/1 = k;{branches}"));
    assert_eq!(search(&net, true).configurations(), 61);
}

#[test]
fn a_cycle_beside_a_thread_does_not_starve_it() {
    let cycle = "place on/1 = eps;place off/1;transition down {;in on: eps;out off: eps;};transition up {;in off: eps;out on: eps;};";
    let net = net(&format!("{cycle}{}", independent(5, 20)));
    let space = search(&net, true);
    assert!((0..102).all(|id| space.fired(TransitionId(id))));
    assert_eq!(space.configurations(), 2 * 101);
    assert_eq!(
        space.terminal_components().iter().map(|component| component.transitions.len()).collect::<Vec<_>>(),
        [2]
    );
}

#[test]
fn a_cell_with_very_many_users_is_still_raced_for() {
    let readers = thread("r", 100, |_| "in cell: a;out cell: a".into());
    let writer = thread("w", 3, |step| if step == 2 { "in cell: a;out cell: b".into() } else { String::new() });
    for threads in [format!("{readers}{writer}"), format!("{writer}{readers}")] {
        assert_eq!(search(&net(&format!("place cell/1 = a;{threads}")), true).terminals().len(), 101);
    }
}

#[test]
fn a_scapegoat_other_than_the_control_place_is_found() {
    // `last` would write the cell, but a key that never comes blocks it whatever its own thread does.
    let writer =
        thread("w", 6, |step| if step == 5 { "in key: k;in cell: a;out cell: b".into() } else { String::new() });
    let reader = thread("r", 1, |_| "in cell: a;out cell: a".into());
    let net = net(&format!("place cell/1 = a;place key/1;{reader}{writer}"));
    let space = search(&net, true);
    assert_eq!(names(&net, &space.run_to(space.terminals()[0]))[0], "r_0");
    assert_eq!(space.configurations(), 7);
}

#[test]
fn configurations_with_many_differences_are_still_stored_once() {
    // Each thread piles up 150 tokens and then takes them back, so trees grow and shrink along many paths.
    let pile = |name: &'static str, length: usize| {
        let arc = move |step: usize| {
            let tokens = (0..300 / length).map(|token| format!("{name}_{}_{token}", step % (length / 2)));
            format!("{} heap: {}", if step < length / 2 { "out" } else { "in" }, tokens.collect::<Vec<_>>().join(", "))
        };
        thread(name, length, arc)
    };
    let net = net(&format!("place heap/1;{}{}", pile("a", 60), pile("b", 20)));
    let space = search(&net, false);
    assert_eq!(space.configurations(), 61 * 21);
    assert_eq!(space.marking(space.terminals()[0]).len(), 2);
    assert_eq!((0..61 * 21).map(|id| space.gains(StateId(id)).len()).max(), Some(302));
}

#[test]
fn the_verdicts_of_a_long_guard_are_kept_apart() {
    let values: Vec<_> = (0..20).map(|value| format!("v{value}")).collect();
    let equal = values.iter().map(|value| format!("A = {value} & B = {value}")).collect::<Vec<_>>().join(" | ");
    let pair = |name, guard| format!("transition {name} {{;in p: A;in q: B;out p: A;out q: B;guard {guard};}};");
    let (tokens, same, other) =
        (values.join(", "), pair("same", format!("({equal})")), pair("other", format!("!({equal})")));
    let net = net(&format!("vars A B;place p/1 = {tokens};place q/1 = {tokens};{same}{other}{}", independent(1, 1)));
    assert_eq!(search(&net, false).edge_count(), 2 * 400 + 1);
}

#[test]
fn packed_fields_widen_as_counts_grow() {
    let counter = "place p/1 = 700*eps;place q/1;transition t {;in p: eps;out q: 100*eps;};";
    let net = net(&format!("{counter}{}", independent(3, 1)));
    let analysis = analyze(&net, &Limits::default(), Depth::default());
    assert_eq!((analysis.space.configurations(), analysis.peak()), (701 * 8, Bound::Finite(70_000)));
}

#[test]
fn a_run_is_cut_down_to_the_causes_of_its_last_firing() {
    let net = net("vars P X;place ports/1 = port;place port/1;place cell/1 = a;place go/1 = 3*eps;place done/1;\
        transition early {;in go: eps;in ports: P;out ports: P;out P: none;link +P;};\
        transition look {;in go: eps;in cell: X;out cell: X;};\
        transition send {;in go: eps;in ports: P;out ports: P;in cell: a;out cell: b;out P: m;link +P;};\
        transition take {;in P: m;out done: eps;}");
    let (explorer, limits) = (Explorer::new(&net), Limits::default());
    let space = explorer.search(&full(&limits));
    let run: Vec<_> = (0..4).filter_map(|id| space.run_through(TransitionId(id))?.pop()).collect();
    assert!(explorer.replay(&run, &mut |_, _| {}));
    assert_eq!(names(&net, &explorer.shorten(&run)), ["send", "take"]);
}

#[test]
fn forgetting_links_merges_optional_calls() {
    let call = |index| {
        let (from, to) = (format!("in at{index}: eps"), format!("out at{}: eps", index + 1));
        let link = format!("in ports: P;out ports: P;out P: none;guard P = p{index};link +P");
        format!(
            "place p{index}/1;place at{}/1;transition skip{index} {{;{from};{to};}};transition call{index} {{;{from};{to};{link};}};",
            index + 1
        )
    };
    let net = net(&format!(
        "vars P;place at0/1 = eps;place ports/1 = p0, p1, p2, p3;{}",
        (0..4).map(call).collect::<String>()
    ));
    let forgetful = Explorer::new(&net).search(&Search { forget_links: true, ..full(&Limits::default()) });
    let exact = search(&net, false);
    assert_eq!((forgetful.configurations(), exact.configurations()), (5, 31));
    assert_eq!(forgetful.links(), exact.links());
}

#[test]
fn growth_that_needs_another_gamma_is_no_omega() {
    let net = net("vars I;place p/1;place q/1;gamma I = p;transition t {;in I: none;out q: eps;link -I;}");
    let analysis = analyze(&net, &Limits::default(), Depth::default());
    assert_eq!((analysis.bounded(), analysis.space.configurations()), (Some(true), 2));
}
