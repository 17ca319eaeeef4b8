//! Branches and rounds that overwrite each other's data.

use super::*;

const SEND: &str = r#"<invoke supplier="ship" inputVariable="note"/>"#;

fn rounds(attributes: &str, copy: &str, comment: &str) -> Outcome {
    check_after_start(&format!(
        r#"{{$note.body := $order.body}}{{$n := 0}}<forEach counterName="i" parallel="yes"><startCounterValue>1</startCounterValue>
        <finalCounterValue>$order.body/s:qty</finalCounterValue><scope {attributes}<sequence>{{{copy}}}{SEND}{comment}</sequence></scope></forEach>"#
    ))
}

#[test]
fn rounds_race_on_a_variable_outside() {
    let outcome = rounds(">", "$note.body/s:id := $i", "<!-- warning data-race -->");
    assert_eq!(outcome.findings[0].message, "another round can overwrite `$note.body/id` before the invoke uses it");
    rounds(
        r#"><variables><variable name="note" messageType="s:item"/></variables>"#,
        "$note.body := $order.body/s:line[$i]",
        "",
    );
    rounds(r#"isolated="yes">"#, "$note.body/s:id := $i", "");
}

#[test]
fn working_together_is_no_race() {
    for copy in [
        "$note.body/s:id := $order.body/s:id",
        "$note.body/s:id := 'fixed'",
        "$note.body/s:line[$i] := $i",
        "$n := $n + 1",
    ] {
        rounds(">", copy, "");
    }
}

#[test]
fn a_link_or_a_condition_can_rule_a_race_out() {
    let flow = |first: &str, second: &str, comment: &str| {
        check_after_start(&format!(
            r#"<flow><links><link name="l"/></links><sequence><sources><source linkName="l"/></sources>
            {{$note.body := $order.body}}{SEND}{comment}</sequence>
            <sequence>{first}{{$note.body := s:other()}}</sequence><empty>{second}</empty></flow>"#
        ))
    };
    let target = r#"<targets><target linkName="l"/></targets>"#;
    flow("", target, "<!-- warning data-race -->");
    flow(target, "", "");
    check_after_start(&format!(
        "<flow><if><condition>$order.body/s:id = 1</condition><sequence>{{$note.body := $order.body}}{SEND}</sequence></if>
        <if><condition>not($order.body/s:id = 1)</condition>{{$note.body := s:other()}}</if></flow>"
    ));
}
