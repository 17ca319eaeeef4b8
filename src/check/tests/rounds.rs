//! Loops: what one round knows of another, and counters beyond their bound.

use super::check_after_start as check;

const ASK: &str = r#"<invoke supplier="ask" inputVariable="order" outputVariable="quote"/>"#;
const INITIATE: &str = r#"<invoke supplier="ship" inputVariable="order"><INIT Other/></invoke>"#;

fn when(condition: &str, activity: &str) -> String {
    format!("<if><condition>{condition}</condition><sequence>{activity}</sequence></if>")
}

fn each(parallel: &str, last: &str, branches: &str, body: &str) -> String {
    let completion = if branches.is_empty() {
        String::new()
    } else {
        format!("<completionCondition><branches>{branches}</branches></completionCondition>")
    };
    format!(
        r#"<forEach counterName="i" parallel="{parallel}"><startCounterValue>1</startCounterValue><finalCounterValue>{last}</finalCounterValue>{completion}<scope><sequence>{body}</sequence></scope></forEach>"#
    )
}

#[test]
fn a_saved_copy_keeps_what_was_known_of_it() {
    let keep = when("$n != 7 and $quote.body/s:qty = 7", &format!("{{$n := $quote.body/s:qty}}{INITIATE}"));
    check(&format!("{{$n := 0}}{}", each("no", "5", "", &format!("{ASK}{keep}"))));
}

#[test]
fn each_round_brings_another_value() {
    let count = when("$quote.body/s:qty != $m", "{$n := $n + 1}{$m := $quote.body/s:qty}");
    check(&format!(
        "{{$n := 0}}{{$m := 0}}<while><condition>$n &lt; 4</condition><sequence>{ASK}{count}</sequence></while><empty/>"
    ));
}

#[test]
fn a_counter_that_runs_away_never_comes_back() {
    let looping = |step| format!("{{$n := 0}}<while><condition>$n &lt; 300</condition>{{$n := $n {step}}}</while>");
    check(&format!("{}<!-- error endless-loop -->", looping("- 2")));
    check(&format!("{}{}<!-- warning dead-activity -->", looping("+ 2"), when("$n &lt; 5", "<exit/>")));
}

#[test]
fn only_the_first_round_has_the_first_value() {
    check(&each("no", "$order.body/s:qty", "", &when("$i = 1", INITIATE)));
    check(&format!(
        "{}<!-- warning correlation-violation -->",
        each("no", "count($order.body/s:line)", "", &when("$i &lt; 3", INITIATE))
    ));
}

#[test]
fn a_guard_makes_sure_of_a_round() {
    for (guard, last) in [
        ("count($order.body/s:line) != 0", "count($order.body/s:line)"),
        ("$order.body/s:qty >= 2", "$order.body/s:qty"),
    ] {
        check(&when(guard, &format!("{}{{$m := $n}}", each("no", last, "", "{$n := 1}"))));
    }
    let unguarded = format!("{}{{$m := $n}}", each("no", "$order.body/s:qty", "", "{$n := 1}"));
    check(&format!("{}<!-- warning uninitialized-variable -->", when("$order.body/s:qty &lt; 9", &unguarded)));
}

#[test]
fn a_quorum_is_counted() {
    let counted = |parallel, last, branches, test| {
        format!(
            "{{$n := 0}}{}{}\n{{$n := $m}}",
            each(parallel, last, branches, "{$n := $n + 1}"),
            when(test, "{$m := 1}")
        )
    };
    check(&counted("no", "25", "20", "$n = 20"));
    check(&format!("{}<!-- warning uninitialized-variable -->", counted("yes", "5", "3", "$n >= 3")));
}

#[test]
fn a_partner_may_ask_for_too_many_branches() {
    let asking = each("no", "3", "$order.body/s:qty", "<empty/>");
    check(&format!("{asking}<!-- warning invalid-branch-condition -->"));
    check(&when("$order.body/s:qty &lt; 3", &asking));
}

#[test]
fn an_earlier_round_is_compensated_with_its_own_set() {
    let round = format!(
        r#"<scope><variables><variable name="quote" messageType="s:item"/></variables><correlationSets><correlationSet name="Other" properties="s:id"/></correlationSets><compensationHandler><invoke supplier="ship" inputVariable="quote"><USE Other/></invoke></compensationHandler><sequence>{ASK}<invoke supplier="ship" inputVariable="quote"><INIT Other/></invoke></sequence></scope>"#
    );
    check(&format!(
        "<scope><faultHandlers><catchAll><compensate/></catchAll></faultHandlers>{}</scope>",
        each("no", "4", "", &round)
    ));
}

#[test]
fn too_many_branches_are_a_guess_where_they_are_counted_or_the_rounds_are_only_known_to_be_some() {
    let each = |last: &str, branches: &str| {
        format!(
            r#"<forEach counterName="i" parallel="no"><!-- warning invalid-branch-condition -->
            <startCounterValue>1</startCounterValue><finalCounterValue>{last}</finalCounterValue>
            <completionCondition><branches>{branches}</branches></completionCondition><scope><empty/></scope></forEach>"#
        )
    };
    super::check_after_start(&each("2", "count($order.body/s:line)"));
    let some = each("$order.body/s:qty", "2");
    super::check_after_start(&format!("<if><condition>$order.body/s:qty > 0</condition>{some}</if>"));
}
