//! Variables, conditions, and what counts as a guess.

use super::check_after_start;

/// `$n` is set if the first condition holds, and read if the second does.
fn set_then_read(set_if: &str, read_if: &str, comment: &str) {
    check_after_start(&format!(
        "<if><condition>{set_if}</condition>{{$n := 1}}</if>
        <if><condition>{read_if}</condition>{{$m := $n}}</if> {comment}"
    ));
}

#[test]
fn the_first_test_of_a_partners_value_is_an_input() {
    set_then_read("$order.body/s:qty > 2", "true()", "<!-- error uninitialized-variable -->");
    set_then_read("$order.body/s:qty > 2", "$order.body/s:price > 2", "<!-- error uninitialized-variable -->");
    set_then_read(
        "$order.body/s:qty > 2 and $order.body/s:qty &lt; 9",
        "true()",
        "<!-- error uninitialized-variable -->",
    );
}

#[test]
fn a_computed_value_or_a_second_test_is_a_guess() {
    set_then_read("count($order.body/s:line) > 0", "true()", "<!-- warning uninitialized-variable -->");
    set_then_read("$order.body/s:qty > 5", "$order.body/s:qty > 2", "<!-- warning uninitialized-variable -->");
}

#[test]
fn an_outcome_is_kept_and_so_is_what_follows_from_it() {
    set_then_read("count($order.body/s:line) > 0", "not(count($order.body/s:line) &lt;= 0)", "");
    set_then_read("count($order.body/s:line) > 0", "not(count($order.body/s:line) = 0)", "");
    set_then_read("$order.body/s:qty > 2", "$order.body/s:qty > 5", "");
    set_then_read("$order.body/s:kind != 'b'", "$order.body/s:kind = 'a'", "");
}

#[test]
fn a_constant_may_be_computed() {
    check_after_start(
        "<if><condition>$order.body/s:rush = string(true())</condition><empty/><else><exit/></else></if>",
    );
}

#[test]
fn an_outcome_is_forgotten_when_its_operand_changes() {
    check_after_start(
        r#"<if><condition>$order.body/s:qty > 2</condition>{$n := 1}</if>
        <receive client="pay" variable="order"><USE Order/></receive>
        <if><condition>$order.body/s:qty > 2</condition>{$m := $n}</if> <!-- error uninitialized-variable -->"#,
    );
}

#[test]
fn a_copy_of_a_tested_value_is_the_same_value() {
    check_after_start(
        "{$note.body := $order.body}<if><condition>$order.body/s:qty > 2</condition>{$n := 1}</if>
        <if><condition>$note.body/s:qty > 2</condition>{$m := $n}</if>",
    );
}

#[test]
fn a_defect_that_every_run_meets_is_an_error_even_behind_a_guess() {
    check_after_start(
        "<if><condition>count($order.body/*) > 0</condition>{$m := $n}</if> <!-- error uninitialized-variable -->",
    );
}

#[test]
fn and_does_not_read_its_right_side_when_its_left_is_false() {
    check_after_start(
        "{$flag := false()}<if><condition>$order.body/s:qty > 2</condition><sequence>{$n := 1}{$flag := true()}</sequence></if>
        <if><condition>$flag and $n > 0</condition><empty/></if>",
    );
}

#[test]
fn variables_are_followed_part_by_part_through_whole_copies() {
    check_after_start(
        r#"<scope><variables><variable name="a" messageType="s:pair"/><variable name="b" messageType="s:pair"/></variables>
        <sequence>{$a.left := 1}<assign><copy><from variable="a"/><to variable="b"/></copy></assign>{$n := $b.left}
        <invoke supplier="weigh" inputVariable="b"/> <!-- error uninitialized-variable -->
        </sequence></scope>"#,
    );
}

#[test]
fn a_scopes_variables_are_unset_in_each_round() {
    check_after_start(
        r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue><finalCounterValue>2</finalCounterValue>
        <scope><variables><variable name="own" type="xsd:int"/></variables><sequence><if><condition>$i = 1</condition>{$own := 1}</if>
        {$n := $own} <!-- error uninitialized-variable -->
        </sequence></scope></forEach>"#,
    );
}

#[test]
fn small_loops_are_counted_exactly() {
    check_after_start(
        "{$n := 0}<while><condition>$n &lt; 5</condition>{$n := $n + 1}</while>
        <if><condition>$n != 5</condition><exit/></if> <!-- warning dead-activity -->",
    );
}

#[test]
fn a_counter_beyond_the_bound_is_unknown_and_not_wrong() {
    check_after_start("{$n := 0}<while><condition>$n &lt; 1000</condition>{$n := $n + 1}</while><empty/>");
    check_after_start(
        r#"{$n := 0}<forEach counterName="i" parallel="yes"><startCounterValue>1</startCounterValue><finalCounterValue>5</finalCounterValue>
        <scope>{$n := $n + 1}</scope></forEach><if><condition>$n = 5</condition><exit/></if>"#,
    );
}

#[test]
fn no_branch_sees_half_of_an_assign() {
    check_after_start(
        r#"{$note.body := $order.body}<flow><invoke supplier="ship" inputVariable="note"><USE Order/></invoke>
        <assign><copy><from><literal><s:item><s:id/></s:item></literal></from><to>$note.body</to></copy>
        <copy><from>$order.body/s:id</from><to>$note.body/s:id</to></copy></assign></flow>"#,
    );
}

#[test]
fn a_constant_duration_must_be_one() {
    check_after_start("<wait><for>'10 minutes'</for></wait> <!-- error invalid-expression-value -->");
    check_after_start("{$n := 10}<wait><for>concat('PT', $n, 'M')</for></wait>");
}

#[test]
fn a_test_of_repeated_elements_is_not_decided_by_the_first() {
    let test = "<if><condition>$note.body/s:line = 'b'</condition><exit/></if>";
    check_after_start(&format!(
        "{{$note.body := <literal><s:item><s:line>a</s:line><s:line>b</s:line></s:item></literal>}}{test}"
    ));
    check_after_start(&format!("{{$note.body/s:line[1] := 'a'}}{{$note.body/s:line[2] := 'b'}}{test}"));
}

#[test]
fn the_first_round_has_the_first_counter_value_whatever_the_last() {
    check_after_start(
        r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue><finalCounterValue>$order.body/s:qty</finalCounterValue>
        <scope><if><condition>$i = 1</condition>{$n := 0}<else>{$m := $n}</else></if></scope></forEach>"#,
    );
}

#[test]
fn copies_that_feed_on_themselves_keep_the_net_small() {
    let unwrap: String = (0..12).map(|index| format!("{{$order.body := $order.body/s:in{index}}}")).collect();
    check_after_start(&format!(r#"{unwrap}<invoke supplier="ship" inputVariable="order"><INIT Other/></invoke>"#));
    let grow = "{$n := $n + $m + 1}{$m := $m + $n}".repeat(40);
    check_after_start(&format!("{{$n := 0}}{{$m := 0}}{grow}<if><condition>$n > $m</condition><exit/></if>"));
}
