use super::*;

pub(super) fn links() -> Vec<Case> {
    vec![
        error(
            28,
            "$a and bpel:",
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty><targets>
                   <joinCondition>$a« and bpel:getVariableProperty('order', 's:id')¦»</joinCondition>
                   <target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            64,
            r#"<link name="a" />"#,
            after_start(
                r#"<flow><links><link name="a"/>«<link name="a" />¦»</links><empty><sources>
                   <source linkName="a"/></sources></empty><empty><targets><target linkName="a"/></targets>
                   </empty></flow>"#,
            ),
        ),
        error(
            65,
            r#"linkName="b""#,
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="«b¦a»"/></sources>
                   </empty><empty><targets><target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            66,
            r#"<link name="a"/>"#,
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty>«¦<targets><target linkName="a"/></targets>»</empty></flow>"#,
            ),
        ),
        error(
            66,
            r#"<source linkName="a"/>"#,
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty>«<sources><source linkName="a"/></sources>¦»</empty><empty><targets>
                   <target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            67,
            r#"<link name="b"/>"#,
            after_start(
                r#"<flow><links><link name="a"/><link name="b"/></links><empty><sources><source linkName="a"/>
                   <source linkName="b"/></sources></empty><empty><targets><target linkName="a"/>«¦</targets>
                   </empty><empty><targets>»<target linkName="b"/></targets></empty></flow>"#,
            ),
        ),
        error(
            68,
            r#"<source linkName="a" />"#,
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/>
                   «<source linkName="a" />¦»</sources></empty><empty><targets><target linkName="a"/></targets>
                   </empty></flow>"#,
            ),
        ),
        error(
            69,
            r#"<target linkName="a" />"#,
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty><targets><target linkName="a"/>«<target linkName="a" />¦»</targets></empty>
                   </flow>"#,
            ),
        ),
        error(
            70,
            r#"<source linkName="a"/>"#,
            after_start(
                r#"<flow><links><link name="a"/></links><while>«¦<sources><source linkName="a"/>
                   </sources>»<condition>false()</condition><empty>«<sources><source linkName="a"/>
                   </sources>¦»</empty></while><empty><targets><target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            71,
            r#"<target linkName="a"/>"#,
            after_start(
                r#"<flow><links><link name="a"/></links><scope><faultHandlers><catchAll><empty>«<targets>
                   <target linkName="a"/></targets>¦<sources><source linkName="a"/></sources>»</empty>
                   </catchAll></faultHandlers><empty/></scope><empty>«<sources><source linkName="a"/>
                   </sources>¦<targets><target linkName="a"/></targets>»</empty></flow>"#,
            ),
        ),
        error(
            72,
            r#"<source linkName="a"/>"#,
            after_start(
                r#"<flow><links><link name="a"/></links><«sequence¦flow»><empty><targets><target linkName="a"/>
                   </targets></empty><empty><sources><source linkName="a"/></sources></empty></«sequence¦flow»>
                   </flow>"#,
            ),
        ),
        error(
            73,
            "$a and $count",
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty><targets><joinCondition>$a and «$count¦not(false())»</joinCondition>
                   <target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            73,
            "$a + 1",
            after_start(
                r#"<flow><links><link name="a"/></links><empty><sources><source linkName="a"/></sources>
                   </empty><empty><targets><joinCondition>$a «+ 1¦= true()»</joinCondition>
                   <target linkName="a"/></targets></empty></flow>"#,
            ),
        ),
        error(
            82,
            r#"<scope name="one">"#,
            after_start(
                r#"<flow><links><link name="a"/><link name="b"/></links><scope name="one"><sequence><empty>
                   <sources><source linkName="a"/></sources></empty><empty><targets><target linkName="b"/>
                   </targets></empty></sequence></scope>«<scope>¦»<empty><targets><target linkName="a"/>
                   </targets><sources><source linkName="b"/></sources></empty>«</scope>¦»</flow>"#,
            ),
        ),
    ]
}

#[test]
fn links_in_flows() {
    assert_all(links());
}

pub(super) fn handlers() -> Vec<Case> {
    vec![
        error(
            3,
            "faultName=",
            after_start(
                r#"<scope exitOnStandardFault="yes"><scope><faultHandlers>
                   <catch faultName="bpel:«selectionFailure¦joinFailure»"><empty/></catch></faultHandlers>
                   <empty/></scope></scope>"#,
            ),
        ),
        error(
            6,
            "<rethrow/>",
            in_scope(
                "<faultHandlers><catchAll><scope><rethrow/></scope></catchAll></faultHandlers>",
                "«<rethrow/>¦<empty/>»",
            ),
        ),
        error(
            7,
            "<compensateScope",
            in_scope(
                r#"<faultHandlers><catchAll><compensateScope target="book"/></catchAll></faultHandlers>"#,
                r#"<sequence><scope name="book"><compensationHandler><empty/></compensationHandler><empty/>
                   </scope>«<compensateScope target="book"/>¦»</sequence>"#,
            ),
        ),
        error(
            8,
            "<compensate/>",
            in_scope("<faultHandlers><catchAll><compensate/></catchAll></faultHandlers>", "«<compensate/>¦<empty/>»"),
        ),
        error(
            77,
            r#"target="book""#,
            in_scope(
                r#"<faultHandlers><catchAll><compensateScope target="book"/></catchAll></faultHandlers>"#,
                r#"<«scope¦sequence»><scope name="book"><compensationHandler><empty/></compensationHandler>
                   <empty/></scope></«scope¦sequence»>"#,
            ),
        ),
        error(
            78,
            r#"target="trip""#,
            in_scope(
                r#"<faultHandlers><catchAll><compensateScope target="trip"/></catchAll></faultHandlers>"#,
                r#"<scope name="trip">«<empty/>¦<scope name="book"><compensationHandler><empty/>
                   </compensationHandler><empty/></scope>»</scope>"#,
            ),
        ),
        error(
            79,
            "<compensationHandler>",
            in_scope(
                r#"<faultHandlers><catchAll><«sequence¦scope»><scope name="book"><compensationHandler><empty/>
                   </compensationHandler><empty/></scope></«sequence¦scope»></catchAll></faultHandlers>"#,
                "<empty/>",
            ),
        ),
        error(
            80,
            "<faultHandlers>",
            in_scope("<faultHandlers>«¦<catchAll><empty/></catchAll>»</faultHandlers>", "<empty/>"),
        ),
        error(
            81,
            "faultVariable",
            in_scope(
                r#"<faultHandlers><catch faultName="s:soldOut" faultVariable="why" «¦faultElement="s:item"»>
                   <empty/></catch></faultHandlers>"#,
                "<empty/>",
            ),
        ),
        error(
            91,
            "isolated",
            after_start(
                r#"<scope isolated="«yes¦no»"><sequence><scope isolated="yes"><empty/></scope></sequence>
                   </scope>"#,
            ),
        ),
        error(
            92,
            r#"name="book""#,
            after_start(
                r#"<scope name="book"><compensationHandler><empty/></compensationHandler><empty/></scope>
                   <«sequence¦scope»><scope name="book"><compensationHandler><empty/></compensationHandler>
                   <empty/></scope></«sequence¦scope»>"#,
            ),
        ),
        error(
            93,
            r#"<catch faultName="s:soldOut" >"#,
            in_scope(
                r#"<faultHandlers><catch faultName="s:soldOut"><empty/></catch>
                   <catch faultName="s:soldOut" «¦faultVariable="why" faultElement="s:item"»><empty/></catch>
                   </faultHandlers>"#,
                "<empty/>",
            ),
        ),
    ]
}

#[test]
fn handlers_and_compensation() {
    assert_all(handlers());
}
