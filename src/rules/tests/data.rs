use super::*;

pub(super) fn definitions() -> Vec<Case> {
    vec![
        error(1, r#"<operation name="tell">"#, after_start("")).defining(
            r#"<portType name="news"><operation name="tell"><«output¦input» message="s:nothing"/>
                   </operation></portType>"#,
        ),
        error(2, r#"<operation name="a" >"#, after_start("")).defining(
            r#"<portType name="two"><operation name="a"><input message="s:nothing"/></operation>
                   <operation name="«a¦b»" ><input message="s:nothing"/></operation></portType>"#,
        ),
        warning(
            4,
            "expressionLanguage=",
            after_start(
                r#"<wait>
                   <for expressionLanguage="«urn:cobol¦urn:oasis:names:tc:wsbpel:2.0:sublang:xquery1.0»">'PT1S'</for>
                   </wait>"#,
            ),
        ),
        warning(
            9,
            r#"namespace="urn:x""#,
            after_start("").replace(
                "<import",
                r#"<extensions><extension namespace="urn:x" mustUnderstand="«yes¦no»"/></extensions><import"#,
            ),
        ),
        error(
            10,
            r#"messageType="s:bil""#,
            in_scope(r#"<variables><variable name="v" messageType="s:«bil¦billMessage»"/></variables>"#, "<empty/>"),
        ),
        error(
            10,
            r#"type="xsd:strng""#,
            in_scope(r#"<variables><variable name="v" type="xsd:«strng¦string»"/></variables>"#, "<empty/>"),
        ),
        error(
            10,
            r#"operation="cancl""#,
            after_start(r#"<invoke partnerLink="supplier" operation="«cancl¦cancel»" inputVariable="order"/>"#),
        ),
        warning(10, "partnerLinkType=", after_start("").replace(IMPORT, &format!("«¦{IMPORT}»"))),
        error(
            11,
            r#"namespace="urn:shoe""#,
            after_start("").replace(r#"<import namespace="urn:shop""#, r#"<import namespace="urn:«shoe¦shop»""#),
        ),
        error(
            12,
            "<import",
            after_start("").replace(r#"<import namespace="urn:shop""#, r#"<import «¦namespace="urn:shop"»"#),
        ),
        error(
            13,
            "importType=",
            after_start("").replace(
                "http://schemas.xmlsoap.org/wsdl/",
                "«http://www.w3.org/2001/XMLSchema¦http://schemas.xmlsoap.org/wsdl/»",
            ),
        ),
        error(
            14,
            r#"<message name="nothing">"#,
            after_start("").replace(IMPORT, &format!("{IMPORT}{}", IMPORT.replace("shop.wsdl", "more.wsdl"))),
        )
        .with(
            "more.wsdl",
            wsdl_in("urn:shop", r#"<message name="«nothing¦more»"><part name="p" type="xsd:int"/></message>"#),
        ),
        error(
            14,
            r#"<message name="nothing">"#,
            after_start("").replace(IMPORT, &format!("{IMPORT}{}", IMPORT.replace("shop.wsdl", "more.wsdl"))),
        )
        .with(
            "more.wsdl",
            wsdl("<!-- a copy -->").replace(
                r#"<message name="nothing"/>"#,
                r#"<message name="nothing">«<part name="p" type="xsd:int"/>¦»</message>"#,
            ),
        ),
        error(19, r#"<v:property name="p""#, after_start(""))
            .defining(r#"<v:property name="p" type="xsd:int" «element="s:item"¦»/>"#),
        error(20, "<v:propertyAlias", after_start(""))
            .defining(r#"<v:propertyAlias propertyName="s:id" messageType="s:billMessage" «¦part="id"»/>"#),
        error(
            21,
            "<correlation set",
            after_start(
                r#"<receive partnerLink="client" operation="pay" variable="bill"><correlations>
                   <correlation set="byId" initiate="yes"/></correlations></receive>"#,
            ),
        )
        .defining(r#"«¦<v:propertyAlias propertyName="s:id" messageType="s:billMessage" part="id"/>»"#),
        error(21, "<v:propertyAlias", copy(r#"<from variable="bill" property="s:id"/><to variable="count"/>"#))
            .defining(r#"<v:propertyAlias propertyName="s:id" messageType="s:billMessage" part="«key¦id»"/>"#),
        warning(
            21,
            "bpel:getVariableProperty",
            copy(r#"<from>bpel:getVariableProperty('«bill¦order»', 's:id')</from><to variable="count"/>"#),
        )
        .with(
            "aliases.wsdl",
            wsdl_in("urn:more", r#"<v:propertyAlias propertyName="s:id" messageType="s:billMessage" part="id"/>"#),
        ),
        error(22, "<v:propertyAlias", after_start("")).defining(
            r#"<v:propertyAlias propertyName="s:id" «messageType="s:orderMessage" part="item"¦element="s:item"»/>"#,
        ),
        error(29, "<v:propertyAlias", after_start("")).defining(
            r#"<v:propertyAlias propertyName="s:id" element="s:item"><v:query>key[«$count¦1»]</v:query>
                   </v:propertyAlias>"#,
        ),
        error(
            45,
            r#"properties="s:home""#,
            in_scope(
                r#"<correlationSets><correlationSet name="c" properties="s:home"/></correlationSets>"#,
                "<empty/>",
            ),
        )
        .defining(r#"<v:property name="home" type="«s:address¦xsd:string»"/>"#),
    ]
}

#[test]
fn imports_and_definitions() {
    assert_all(definitions());
}

pub(super) fn declarations() -> Vec<Case> {
    vec![
        error(
            16,
            r#"<partnerLink name="p""#,
            in_scope(
                r#"<partnerLinks><partnerLink name="p" partnerLinkType="s:shopLT" «¦myRole="shop"»/>
                   </partnerLinks>"#,
                "<empty/>",
            ),
        ),
        error(
            17,
            "initializePartnerRole",
            in_scope(
                r#"<partnerLinks>
                   <partnerLink name="p" partnerLinkType="s:shopLT" «myRole¦partnerRole»="shop" initializePartnerRole="no"/>
                   </partnerLinks>"#,
                "<empty/>",
            ),
        ),
        error(
            18,
            r#"name="p""#,
            in_scope(
                r#"<partnerLinks><partnerLink name="p" partnerLinkType="s:shopLT" myRole="shop"/>
                   <partnerLink name="«p¦client»" partnerLinkType="s:shopLT" myRole="shop"/></partnerLinks>"#,
                "<empty/>",
            ),
        ),
        error(
            23,
            r#"name="v""#,
            in_scope(
                r#"<variables><variable name="v" type="xsd:int"/><variable name="«v¦count»" type="xsd:int"/>
                   </variables>"#,
                "<empty/>",
            ),
        ),
        error(
            24,
            r#"name="a.b""#,
            in_scope(r#"<variables><variable name="a«.¦_»b" type="xsd:int"/></variables>"#, "<empty/>"),
        ),
        error(
            25,
            r#"<variable name="v""#,
            in_scope(r#"<variables><variable name="v" «¦type="xsd:int"»/></variables>"#, "<empty/>"),
        ),
        error(
            44,
            r#"name="c""#,
            in_scope(
                r#"<correlationSets><correlationSet name="c" properties="s:id"/>
                   <correlationSet name="«c¦d»" properties="s:id"/></correlationSets>"#,
                "<empty/>",
            ),
        ),
        error(
            76,
            r#"name="i""#,
            after_start(
                r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue>
                   <finalCounterValue>2</finalCounterValue><scope><variables>
                   <variable name="«i¦j»" type="xsd:int"/></variables><empty/></scope></forEach>"#,
            ),
        ),
    ]
}

#[test]
fn declarations_in_scopes() {
    assert_all(declarations());
}

pub(super) fn copies() -> Vec<Case> {
    vec![
        error(
            32,
            r#"part="item""#,
            copy(r#"<from variable="order" property="s:id" «part="item"¦»/><to variable="count"/>"#),
        ),
        error(
            32,
            "<from partnerLink",
            copy(r#"<from partnerLink="client" «¦endpointReference="myRole"»/><to partnerLink="supplier"/>"#),
        ),
        error(33, "count", copy("<from>1</from><to>«¦$»count</to>")),
        error(34, r#"part="item""#, copy(r#"<from variable="«item¦order»" part="item"/><to variable="count"/>"#)),
        error(
            35,
            "endpointReference",
            copy(r#"<from partnerLink="«supplier¦client»" endpointReference="myRole"/><to variable="item"/>"#),
        ),
        error(
            36,
            "endpointReference",
            copy(r#"<from partnerLink="«client¦supplier»" endpointReference="partnerRole"/><to variable="item"/>"#),
        ),
        error(37, r#"partnerLink="client""#, copy(r#"<from variable="item"/><to partnerLink="«client¦supplier»"/>"#)),
        error(38, "<s:note/>", copy(r#"<from><literal> <s:item/>«<s:note/>¦» </literal></from><to variable="item"/>"#)),
        error(
            38,
            "<literal>",
            copy(r#"<from><literal>«text¦<!-- a comment -->»<s:item/></literal></from><to variable="item"/>"#),
        ),
        error(
            42,
            "keepSrcElementName",
            after_start(
                r#"<assign><copy keepSrcElementName="yes"><from>«'text'¦$order.item»</from>
                   <to variable="item"/></copy></assign>"#,
            ),
        ),
        error(43, r#"<to variable="bill""#, copy(r#"<from variable="order"/><to variable="«bill¦order»"/>"#)),
        error(43, "<from variable", copy(r#"<from variable="order" «¦part="item"»/><to variable="item"/>"#)),
        error(
            94,
            "keepSrcElementName",
            after_start(
                r#"<assign><copy keepSrcElementName="yes"><from><literal><s:«note¦gift»/></literal></from>
                   <to variable="order" part="item"/></copy></assign>"#,
            ),
        ),
    ]
}

#[test]
fn sides_of_copies() {
    assert_all(copies());
}

pub(super) fn expressions() -> Vec<Case> {
    vec![
        error(
            26,
            "s:current-dateTime()",
            after_start("").replace(
                r#"type="xsd:int"/>"#,
                r#"type="xsd:int"><from>«s:current-dateTime()¦1 + 1»</from></variable>"#,
            ),
        ),
        error(27, "1 + total", copy(r#"<from>1 + «¦$item[self::total &gt; 1]/../»total</from><to variable="count"/>"#)),
        error(
            30,
            "bpel:getVariableProperty",
            copy(r#"<from>bpel:getVariableProperty(«$item¦'order'», 's:id')</from><to variable="count"/>"#),
        ),
        error(
            31,
            "bpel:getVariableProperty",
            copy(r#"<from>bpel:getVariableProperty('order', '«s:id:x¦s:id»')</from><to variable="count"/>"#),
        ),
        error(
            39,
            "bpel:doXslTransform",
            copy(r#"<from>bpel:doXslTransform(«$item¦'a.xsl'», $item)</from><to variable="count"/>"#),
        ),
        error(
            40,
            "bpel:doXslTransform",
            copy(r#"<from>bpel:doXslTransform('a.xsl', $item, 'size'«¦, 1»)</from><to variable="count"/>"#),
        ),
        error(
            41,
            "bpel:doXslTransform",
            copy(r#"<from>bpel:doXslTransform('a.xsl', $item, «$count¦'size'», 1)</from><to variable="count"/>"#),
        ),
        error(
            74,
            "1 - 2",
            after_start(
                r#"<forEach counterName="i" parallel="no"><startCounterValue>1 - «2¦1»</startCounterValue>
                   <finalCounterValue>3</finalCounterValue><scope><empty/></scope></forEach>"#,
            ),
        ),
        error(
            74,
            "2.5",
            after_start(
                r#"<forEach counterName="i" parallel="no"><startCounterValue>1</startCounterValue>
                   <finalCounterValue>«2.5¦'4294967295'»</finalCounterValue><scope><empty/></scope></forEach>"#,
            ),
        ),
        error(
            75,
            "4",
            after_start(
                r#"<forEach counterName="i" parallel="no"><startCounterValue>2</startCounterValue>
                   <finalCounterValue>4</finalCounterValue><completionCondition><branches>«4¦3»</branches>
                   </completionCondition><scope><empty/></scope></forEach>"#,
            ),
        ),
    ]
}

#[test]
fn contents_of_expressions() {
    assert_all(expressions());
}
