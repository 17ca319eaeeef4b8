use super::*;

fn schema() -> Vec<Case> {
    vec![
        case("Error invalid-structure", "<recieve", after_start("").replace("<receive", "<«recieve¦receive»")),
        case(
            "Error invalid-structure",
            "<invoke",
            after_start(r#"<invoke partnerLink="supplier" «opertion¦operation»="ping"/>"#),
        ),
        case(
            "Error invalid-structure",
            "<while>",
            after_start("<while>«¦<condition>false()</condition>»<empty/></while>"),
        ),
        case("Error invalid-structure", "<exit/>", after_start("<scope><empty/>«<exit/>¦»</scope>")),
        case("Error invalid-structure", "<wait>", after_start("<wait>«¦<for>'PT1S'</for>»</wait>")),
        case(
            "Error invalid-structure",
            "<wait>",
            after_start("<wait><for>'PT1S'</for>«<until>'2030-01-01'</until>¦»</wait>"),
        ),
        case(
            "Error invalid-structure",
            r#"createInstance="true""#,
            after_start("").replace(r#"createInstance="yes""#, r#"createInstance="«true¦yes»""#),
        ),
        case("Error invalid-structure", "<else>", after_start("<sequence><empty/>«<else><empty/></else>¦»</sequence>")),
        case("Error invalid-structure", r#"<empty xmlns=""/>"#, after_start(r#"<empty« xmlns=""¦»/>"#)),
        case(
            "Warning invalid-structure",
            "<variables>",
            in_scope(
                r#"«<faultHandlers><catchAll><empty/></catchAll></faultHandlers>¦»<variables>
                   <variable name="v" type="xsd:int"/></variables>"#,
                "<empty/>",
            ),
        ),
        case(
            "Warning invalid-structure",
            "supressJoinFailure",
            after_start(r#"<empty «supress¦suppress»JoinFailure="yes"/>"#),
        ),
        case("Warning invalid-structure", "<terminate/>", after_start("<«terminate¦exit»/>")),
        case(
            "Warning invalid-structure",
            "<then>",
            after_start("<if><condition>true()</condition>«<then>¦»<empty/>«</then>¦»</if>"),
        ),
        case("Warning invalid-structure", "<sequence>", after_start("<sequence>«¦<empty/>»</sequence>")),
        case("Warning invalid-structure", r#"name="two words""#, after_start(r#"<empty name="two« ¦-»words"/>"#)),
        case(
            "Warning invalid-structure",
            "<from>",
            copy(r#"<from>«¦<literal>»<s:item/>«¦</literal>»</from><to variable="item"/>"#),
        ),
        case(
            "Warning invalid-structure",
            "concat($item",
            copy(r#"<from>concat($item, 'a'«¦)»</from><to variable="count"/>"#),
        ),
    ]
}

#[test]
fn breaches_of_the_schema() {
    assert_all(schema());
}

fn names() -> Vec<Case> {
    vec![
        case(
            "Error unresolved-name",
            r#"variable="ordre""#,
            copy(r#"<from variable="«ordre¦order»" part="item"/><to variable="item"/>"#),
        ),
        case(
            "Error unresolved-name",
            "$total + $total",
            copy(r#"<from>«$total + $total¦$count»</from><to variable="count"/>"#),
        ),
        case("Error unresolved-name", "$bill.total", copy(r#"<from>$bill.«total¦sum»</from><to variable="count"/>"#)),
        case(
            "Error unresolved-name",
            r#"partnerLink="suplier""#,
            after_start(r#"<invoke partnerLink="«suplier¦supplier»" operation="ping"/>"#),
        ),
        case(
            "Error unresolved-name",
            r#"partnerLink="client""#,
            after_start(r#"<invoke partnerLink="«client¦supplier»" operation="ping"/>"#),
        ),
        case(
            "Error unresolved-name",
            r#"set="byID""#,
            after_start(
                r#"<invoke partnerLink="supplier" operation="cancel" inputVariable="order"><correlations>
                   <correlation set="«byID¦byId»" initiate="yes"/></correlations></invoke>"#,
            ),
        ),
        case(
            "Error unresolved-name",
            r#"myRole="store""#,
            after_start("").replace(r#"myRole="shop""#, r#"myRole="«store¦shop»""#),
        ),
        case("Error unresolved-name", r#"faultName="x:late""#, after_start(r#"<throw faultName="«x¦s»:late"/>"#)),
        case(
            "Error unresolved-name",
            "$later",
            in_scope(
                r#"<variables><variable name="first" type="xsd:int"><from>$«later¦count»</from></variable>
                   <variable name="later" type="xsd:int"/></variables>"#,
                "<empty/>",
            ),
        ),
        case(
            "Warning unresolved-name",
            "$item/../x:size",
            copy(r#"<from>$item/../«x¦s»:size</from><to variable="count"/>"#),
        ),
        case(
            "Warning unresolved-name",
            r#"faultName="s:late""#,
            after_start(
                r#"<reply partnerLink="client" operation="buy" variable="order" faultName="s:«late¦soldOut»"/>"#,
            ),
        ),
    ]
}

#[test]
fn names_that_do_not_resolve() {
    assert_all(names());
}
