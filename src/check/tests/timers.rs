//! Who wins a race with a timer.

use super::*;

fn wait(time: &str) -> String {
    if time.contains('P') {
        format!("<wait><for>'{time}'</for></wait>")
    } else {
        format!("<wait><until>'{time}'</until></wait>")
    }
}

/// One branch sets `$n` and the other reads it, each after what is given.
#[track_caller]
fn race(before_write: &str, before_read: &str, expected: &str) -> Outcome {
    let comment =
        if expected.is_empty() { String::new() } else { format!("<!-- {expected} uninitialized-variable -->") };
    check_after_start(&format!(
        "<flow><sequence>{before_write}{{$n := 1}}</sequence><sequence>{before_read}{{$m := $n}}</sequence></flow>{comment}"
    ))
}

#[test]
fn constant_timers_that_start_together_go_off_in_order() {
    race(&wait("PT1S"), &wait("PT9S"), "");
    race(&wait("P2D"), &wait("PT47H"), "error");
    race(&wait("2040-01-01"), &wait("2040-06-01"), "warning");
    race(&wait("2001-01-01"), &wait("PT1S"), "");
}

#[test]
fn any_other_race_of_timers_is_a_guess() {
    race(&wait("PT1M"), &wait("PT60S"), "warning");
    race(&wait("P1M"), &wait("P30D"), "warning");
    race("<wait><for>$order.body/s:delay</for></wait>", &wait("P1Y"), "warning");
}

#[test]
fn a_shorter_timer_that_starts_later_may_still_lose() {
    race(
        &format!(r#"<receive client="pay" variable="note"><USE Order/></receive>{}"#, wait("PT1S")),
        &wait("PT9S"),
        "error",
    );
    race(&(wait("PT5S") + &wait("PT5S")), &wait("PT9S"), "warning");
}

#[test]
fn work_beats_a_timer_but_a_partner_may_not() {
    race("<empty/><flow><empty/><empty/></flow>", &wait("PT1S"), "");
    race(r#"<invoke supplier="ask" inputVariable="order" outputVariable="quote"/>"#, &wait("P1Y"), "warning");
}

#[test]
fn a_loop_that_waits_for_nothing_does_not_hold_time_up() {
    check_after_start(&format!(
        "{{$flag := false()}}<flow><while><condition>not($flag)</condition><empty/></while>
        <sequence>{}{{$flag := true()}}</sequence></flow>",
        wait("PT1S")
    ));
}

#[test]
fn the_alarms_of_a_scope_and_of_a_pick_are_ordered_too() {
    let alarm = |time: &str, body: &str| format!("<onAlarm><for>'{time}'</for><scope>{body}</scope></onAlarm>");
    let pay = r#"client="pay" variable="note"><USE Order/>"#;
    check_after_start(&format!(
        "<scope><eventHandlers>{}{}</eventHandlers><receive {pay}</receive></scope>",
        alarm("P9D", "{$m := $n}"),
        alarm("P1D", "{$n := 1}")
    ));
    check_after_start(&format!(
        "<pick><onMessage {pay}<empty/></onMessage>{}\n{}<!-- warning dead-activity --></pick>",
        alarm("P1D", "<empty/>"),
        alarm("P9D", "{$m := $n}")
    ));
}

#[test]
fn a_run_tells_no_step_of_a_branch_after_the_throw_that_ends_it() {
    let branch = |copy: &str| format!("<sequence><empty/>{{{copy}}}<empty/></sequence>");
    let outcome = check_after_start(&format!(
        r#"{{$n := 0}}{{$m := 0}}<scope><faultHandlers><catchAll><if><condition>$n + $m = 2</condition>
        <ANSWER/><!-- error missing-request --></if></catchAll></faultHandlers>
        <flow><throw name="boom" faultName="s:oops"/>{}{}</flow></scope>"#,
        branch("$n := 1"),
        branch("$m := 1")
    ));
    let lines: Vec<&str> = outcome.findings[0].witness.iter().map(|step| step.text.as_str()).collect();
    let thrown = lines.iter().position(|line| line.contains("boom")).unwrap();
    assert!(lines[thrown + 1].contains("takes the fault"), "{lines:#?}");
}
