//! Title, explanation and mend of the standard's rules on links, loops, scopes and handlers: 64 to 95.

pub fn text(number: u8) -> Option<[&'static str; 3]> {
    Some(match number {
        64 => ["Two links of a flow have one name", "A source or target could mean either.", "Rename or remove one."],
        65 => [
            "A source or target names a link that is not declared",
            "The link must be declared by a `flow` that encloses the activity.",
            "Correct the name, or declare the link in such a flow.",
        ],
        66 => [
            "A link has not exactly one source and one target",
            "A link orders one activity after one other.",
            "Add the missing end, or declare a link of its own for each pair.",
        ],
        67 => [
            "Two links connect the same two activities",
            "One link is all that two activities may have between them.",
            "Keep one, and combine the transition conditions.",
        ],
        68 => [
            "An activity is the source of one link twice",
            "Each `source` of an activity names a different link.",
            "Remove or correct one.",
        ],
        69 => [
            "An activity is the target of one link twice",
            "Each `target` of an activity names a different link.",
            "Remove or correct one.",
        ],
        70 => [
            "A link crosses the boundary of a loop, an event handler or a compensation handler",
            "Those run any number of times, and a link gets its status once.",
            "Declare the link in a flow inside the construct, or attach it to the construct itself.",
        ],
        71 => [
            "A link leads into a fault or termination handler, or from one into its own scope",
            "A link may only leave such a handler, and must end outside the handler's scope.",
            "Attach the link to the scope, or order the activities inside the handler.",
        ],
        72 => [
            "Links form a cycle",
            "Each activity on the cycle waits for another, so none can start.",
            "Remove or turn one of the links. Use a loop to repeat work.",
        ],
        73 => [
            "A join condition uses more than incoming links",
            "It is built from the activity's own incoming links with Boolean operators.",
            "Use `and`, `or` and `not()` over `$link` names, and move data tests into transition conditions.",
        ],
        74 => [
            "A constant forEach bound is not an unsigned integer",
            "The counter runs over whole numbers from 0 to 4294967295.",
            "Correct the value.",
        ],
        75 => [
            "A constant branches value does not fit the forEach",
            "The completion condition must be a whole number that the rounds can reach.",
            "Lower it to at most the number of rounds.",
        ],
        76 => [
            "A forEach's scope declares the counter again",
            "The `forEach` itself declares its counter in that scope.",
            "Remove the declaration, or rename the variable.",
        ],
        77 => [
            "A compensateScope's target is not a directly enclosed scope",
            "A handler can compensate only the scopes that lie directly within its own scope, with no other scope or \
             handler in between.",
            "Name such a scope. To reach a deeper one, compensate the scope round it.",
        ],
        78 => [
            "A compensateScope's target has no handler",
            "The target must be a scope or an `invoke` with a fault handler or a compensation handler.",
            "Give the target a `compensationHandler`, or name another.",
        ],
        79 => [
            "The outermost scope of a handler has a compensation handler",
            "Nothing could ever call it.",
            "Remove it, or wrap the scope in another whose fault handler compensates.",
        ],
        80 => [
            "faultHandlers is empty",
            "It needs at least one `catch` or `catchAll`.",
            "Add one, or remove the element.",
        ],
        81 => [
            "A catch's variable and its type do not go together",
            "`faultVariable` needs exactly one of `faultMessageType` and `faultElement`, and neither is allowed \
             without it.",
            "Add or remove the attribute.",
        ],
        82 => [
            "Scopes side by side depend on each other",
            "When links lead from one scope into its peer and back, there is no order in which to compensate them.",
            "Merge or split the scopes, so that links between them run one way.",
        ],
        83 => [
            "eventHandlers is empty",
            "It needs at least one `onEvent` or `onAlarm`.",
            "Add one, or remove the element.",
        ],
        84 => [
            "An onEvent's partner link does not resolve to one that it can use",
            "The name is looked up in the handler's own scope first and then outwards, and the link must have a \
             `myRole`.",
            "Declare the link with `myRole`, or rename an inner link that hides it.",
        ],
        85 => [
            "An onEvent has both fromParts and a variable",
            "With `fromParts`, none of `variable`, `messageType` and `element` is allowed.",
            "Keep one form.",
        ],
        86 => [
            "An onEvent's scope declares the event's variable again",
            "The `onEvent` itself declares its variables in that scope.",
            "Remove the declaration, or rename the variable.",
        ],
        87 => [
            "An onEvent's type is not that of its operation",
            "`messageType` must be the operation's input message, or `element` the element of that message's only \
             part.",
            "Write the type that the operation has.",
        ],
        88 => [
            "An onEvent's correlation set does not resolve to one that it can use",
            "The name is looked up in the handler's own scope first and then outwards, so an inner set hides an \
             outer one.",
            "Declare the set, or rename an inner set that hides it.",
        ],
        89 => [
            "An onEvent's message exchange is not declared",
            "The name is looked up in the handler's own scope first and then outwards.",
            "Declare it in one of those scopes.",
        ],
        90 => [
            "An onEvent's variable has not exactly one type",
            "The `onEvent` declares the variable, by either `messageType` or `element`.",
            "Keep or add exactly one.",
        ],
        91 => [
            "An isolated scope lies within another",
            "The outer scope already has the variables to itself, and the standard forbids the nesting.",
            "Remove `isolated=\"yes\"` from one of them.",
        ],
        92 => [
            "Two scopes directly within one scope have one name",
            "A `compensateScope` could mean either.",
            "Rename one.",
        ],
        93 => [
            "A scope has two identical catches",
            "Two handlers with the same fault name and data type compete for the same faults.",
            "Merge them, or correct the name or type of one.",
        ],
        94 => [
            "keepSrcElementName would give a variable an element that it cannot hold",
            "The source's element must be the one that the target is declared with, or in its substitution group.",
            "Remove the attribute, or declare the target with the source's element.",
        ],
        95 => [
            "An onEvent's variable is used outside its handler",
            "Each instance of the handler has its own, which ends with that instance.",
            "Inside the handler, copy the data to a variable of an enclosing scope.",
        ],
        _ => return None,
    })
}
