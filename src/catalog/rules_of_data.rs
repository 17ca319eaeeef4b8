//! Title, explanation and mend of the standard's rules on declarations, data and messages: 1 to 63.

pub fn text(number: u8) -> Option<[&'static str; 3]> {
    Some(match number {
        1 => [
            "A port type has an operation that starts with an output",
            "BPEL cannot use notification and solicit-response operations, so a port type that the process uses or imports must \
             have none.",
            "Give the operation an `input` first, or move its port type to a file that the process does not import.",
        ],
        2 => [
            "A port type has two operations of one name",
            "Activities pick an operation by its name alone, so overloading leaves the choice open.",
            "Rename one of the operations.",
        ],
        3 => [
            "A standard fault is caught where it exits the process",
            "With `exitOnStandardFault=\"yes\"`, set or inherited, every standard fault but `joinFailure` ends the \
             process at once, and a `catch` for it can never run.",
            "Remove the `catch`, or write `exitOnStandardFault=\"no\"` on its scope.",
        ],
        4 => [
            "An expression or query language is not recognised",
            "An engine rejects a process in a language that it lacks. Only the engine can tell, so this is a \
             warning; the expressions are taken to have unknown values.",
            "Correct the URI, or leave the attribute out for XPath 1.0.",
        ],
        5 => [
            "An activity names another port type than its partner link's role",
            "The `portType` attribute only repeats what the partner link and its role imply, and must agree with \
             that.",
            "Correct the attribute, or leave it out.",
        ],
        6 => [
            "A rethrow stands outside a fault handler",
            "Only within a `catch` or `catchAll` is there a fault to throw again.",
            "Move it into a fault handler, or use `throw`.",
        ],
        7 => [
            "A compensateScope stands outside a handler",
            "Compensation may be started only from a fault, compensation or termination handler.",
            "Move it into such a handler, and throw a fault to get there.",
        ],
        8 => [
            "A compensate stands outside a handler",
            "Compensation may be started only from a fault, compensation or termination handler.",
            "Move it into such a handler, and throw a fault to get there.",
        ],
        9 => [
            "A mandatory extension is not known",
            "An engine rejects a process with a `mustUnderstand=\"yes\"` extension that it lacks. Only the engine \
             can tell, so this is a warning.",
            "Check that the engine supports it, or write `mustUnderstand=\"no\"`.",
        ],
        10 => [
            "A definition is used but not imported",
            "The process must import every partner link type, port type, message, property, element and type that it \
             names. It is an error where the imported files cover the namespace and lack the name, and otherwise a \
             warning.",
            "Correct the name, or add an `import` for the file that defines it.",
        ],
        11 => [
            "An import states another namespace than its file has",
            "The `namespace` of an `import` must be the `targetNamespace` of the imported file.",
            "Copy the file's target namespace into the import, or correct the location.",
        ],
        12 => [
            "An import states no namespace, but its file has one",
            "An `import` without `namespace` is only for a file without a `targetNamespace`.",
            "Add the file's target namespace to the import.",
        ],
        13 => [
            "An import's type does not fit its file",
            "`importType` is `http://schemas.xmlsoap.org/wsdl/` for WSDL 1.1 and `http://www.w3.org/2001/XMLSchema` \
             for a schema.",
            "Write the URI for the kind of file that it is.",
        ],
        14 => [
            "Imported files define one name in two ways",
            "When two definitions share a name, or a schema redefines one, it is open which of them the engine \
             takes.",
            "Keep one definition, and import its file wherever it is needed.",
        ],
        15 => [
            "The process has no start activity",
            "An instance is created only by a `receive` or `pick` with `createInstance=\"yes\"`.",
            "Write `createInstance=\"yes\"` on the activity that takes the first message.",
        ],
        16 => [
            "A partner link has no role",
            "Without `myRole` or `partnerRole` no message can pass over it.",
            "Add the role that the process plays, the partner's, or both.",
        ],
        17 => [
            "initializePartnerRole is used without a partner role",
            "The attribute says who sets the partner's address, and this link has no partner to call.",
            "Remove the attribute, or add `partnerRole`.",
        ],
        18 => ["Two partner links of a scope have one name", "A reference could mean either.", "Rename or remove one."],
        19 => [
            "A property has not exactly one of type and element",
            "A `property` takes its data type from one of the two attributes.",
            "Keep or add exactly one.",
        ],
        20 => [
            "A property alias has a wrong mix of attributes",
            "An alias is for `messageType` with `part`, or for `type` alone, or for `element` alone.",
            "Use one of those three forms.",
        ],
        21 => [
            "A property has no alias for the type that it is used with",
            "The engine finds a property in a message or variable through an alias for that type, in a WSDL file \
             that the process imports. It is a warning where the alias lies in the project but is not imported.",
            "Add a `propertyAlias` for the property and the type, and import its file.",
        ],
        22 => ["A property has two aliases for one type", "It is open which of them gives the value.", "Remove one."],
        23 => ["Two variables of a scope have one name", "A reference could mean either.", "Rename or remove one."],
        24 => [
            "A variable's name holds a dot",
            "In an expression a dot separates a variable from its part, so such a variable cannot be read.",
            "Rename it, for example with `_`.",
        ],
        25 => [
            "A variable has not exactly one type",
            "A variable is declared by one of `messageType`, `element` and `type`.",
            "Keep or add exactly one.",
        ],
        26 => [
            "An initialiser before the start gives a new value each time",
            "A scope that holds a start activity may be set up before any message comes, and more than once. Its \
             variables must get the same values every time, which a clock or an id generator does not give.",
            "Assign the value after the start activity.",
        ],
        27 => [
            "An expression has a path that starts from nothing",
            "An XPath 1.0 expression in BPEL has no context node, so a location path must start from a variable or a \
             function. The cause is often a forgotten `$` or forgotten quotes.",
            "Write `$name` for a variable, `'text'` for a string, and `true()` or `false()` for a truth value.",
        ],
        28 => [
            "A join condition calls a BPEL function",
            "A join condition sees the status of links and nothing of the process's data.",
            "Move the test into the transition condition of an incoming link.",
        ],
        29 => [
            "A property alias's query uses a BPEL variable or function",
            "An alias belongs to the WSDL, and sees only the data that it is applied to.",
            "Use a path within the part, element or type.",
        ],
        30 => [
            "An argument of getVariableProperty is not a string literal",
            "The engine must know the variable and the property at deployment.",
            "Quote both, as in `bpel:getVariableProperty('order', 'p:orderId')`.",
        ],
        31 => [
            "The property in getVariableProperty is not a qualified name",
            "The second argument is a property's name, with a prefix that is declared.",
            "Write it as `'prefix:name'`, and declare the prefix.",
        ],
        32 => [
            "A from or to mixes several forms",
            "Each is one of: a variable with an optional part and query; a variable with a property; a partner link; \
             an expression; and, for `from`, a literal.",
            "Remove the attributes and children that belong to another form.",
        ],
        33 => [
            "The expression in a to does not start with a variable",
            "A copy writes into a variable, so its target must select within one.",
            "Start it with `$variable` or `$variable.part`.",
        ],
        34 => [
            "A part is named on a variable that is no message",
            "Only a variable declared with `messageType` has parts.",
            "Leave the part out, and select with a query or a path.",
        ],
        35 => [
            "myRole is copied from a partner link without one",
            "There is no endpoint of the process's own on that link.",
            "Add `myRole` to the link, or copy `partnerRole`.",
        ],
        36 => [
            "partnerRole is copied from a partner link without one",
            "There is no partner's endpoint on that link.",
            "Add `partnerRole` to the link, or copy `myRole`.",
        ],
        37 => [
            "An endpoint is copied to a partner link without a partner role",
            "A copy to a partner link sets the partner's address, and this link has no partner to call.",
            "Add `partnerRole` to the link, or copy to another.",
        ],
        38 => [
            "A literal holds more than one value",
            "A `literal` is either text or a single element.",
            "Wrap the content in one element, or use several copies.",
        ],
        39 => [
            "The style sheet in doXslTransform is not a string literal",
            "The engine must know the style sheet at deployment.",
            "Give its URI in quotes.",
        ],
        40 => [
            "The parameters of doXslTransform are not in pairs",
            "After the style sheet and the source, each parameter is a name followed by a value.",
            "Add the missing argument, or remove the odd one.",
        ],
        41 => [
            "A parameter's name in doXslTransform is not a quoted qualified name",
            "The engine must know the names of the style sheet's parameters at deployment.",
            "Write each as `'name'` or `'prefix:name'`.",
        ],
        42 => [
            "keepSrcElementName is used where no element is copied",
            "The attribute decides which name the target element ends up with, so source and target must both be \
             elements.",
            "Remove the attribute.",
        ],
        43 => [
            "A whole message is copied to or from something else",
            "A message variable can be copied as a whole only from or to a variable of the same message type.",
            "Name the part on the message's side, or give both variables one type.",
        ],
        44 => {
            ["Two correlation sets of a scope have one name", "A reference could mean either.", "Rename or remove one."]
        }
        45 => [
            "A correlation set has a property that is not of a simple type",
            "Keys are compared as simple values, such as strings and numbers.",
            "Give the property a simple `type`, and let its aliases select that value.",
        ],
        46 => [
            "A correlation's pattern does not fit the operation",
            "On a request-response `invoke`, `pattern` says which message a correlation applies to, and is required. \
             On a one-way `invoke` it is not allowed.",
            "Add `request`, `response` or `request-response`; or remove the attribute.",
        ],
        47 => [
            "An activity's data does not fit its operation",
            "A message with parts needs a variable, or `toParts` or `fromParts`. A message without parts takes no \
             list of parts, and a one-way operation has no response.",
            "Add or remove the variable or the list.",
        ],
        48 => [
            "An invoke's variable has the wrong type",
            "Each variable must be of the operation's message type, or of the element of the message's only part.",
            "Declare the variable with the message type that the operation has.",
        ],
        50 => [
            "toParts leaves a part out",
            "The message would be sent with that part unset.",
            "Add a `toPart` for every part.",
        ],
        51 => {
            ["An invoke has both inputVariable and toParts", "They are two ways to give the same request.", "Keep one."]
        }
        52 => [
            "An invoke has both outputVariable and fromParts",
            "They are two ways to take the same response.",
            "Keep one.",
        ],
        53 => [
            "A fromPart names a part that the message lacks",
            "Its `part` must be a part of the message that comes in.",
            "Correct the name.",
        ],
        54 => [
            "A toPart names a part that the message lacks",
            "Its `part` must be a part of the message that goes out.",
            "Correct the name.",
        ],
        55 => ["A receive has both variable and fromParts", "They are two ways to take the same message.", "Keep one."],
        56 => [
            "An activity runs before or beside a start activity",
            "No instance exists until a start activity has its message. Only `scope`, `sequence`, `flow` \
             and other start activities may come earlier or run in parallel.",
            "Move the start activity to the front, or make the other activity wait for it with a sequence or a link.",
        ],
        57 => [
            "Several start activities do not join one correlation set",
            "Whichever message comes first creates the instance, and the others must find it. So start activities \
             that correlate must share a set, and each must use it with `initiate=\"join\"`.",
            "Give all of them a common set with `initiate=\"join\"`.",
        ],
        58 => [
            "A receive's or reply's variable has the wrong type",
            "The variable must be of the operation's message type, or of the element of the message's only part. For \
             a fault reply that is the fault's message.",
            "Declare the variable with the message type that the operation has.",
        ],
        59 => ["A reply has both variable and toParts", "They are two ways to give the same response.", "Keep one."],
        60 => [
            "Requests that are open together are not told apart",
            "Where two requests on one partner link and operation can be open at once, each must be paired with its \
             reply by a message exchange.",
            "Declare a `messageExchange` for each, and name it on the request and on its reply.",
        ],
        61 => [
            "A message exchange is not declared round its request and reply",
            "`messageExchange` must name a declaration in a scope that encloses both the request and its reply.",
            "Declare it in such a scope, and name it on both.",
        ],
        62 => [
            "A pick that creates the instance has an alarm",
            "Before the first message there is no instance whose timer could run.",
            "Remove the `onAlarm`.",
        ],
        63 => {
            ["An onMessage has both variable and fromParts", "They are two ways to take the same message.", "Keep one."]
        }
        _ => return None,
    })
}
