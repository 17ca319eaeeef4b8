//! Title, explanation and mend of each named code.

use crate::finding::Code;

pub fn text(code: Code) -> [&'static str; 3] {
    match code {
        Code::CorrelationViolation => [
            "A correlation set is used against its state or its values",
            "The engine raises `correlationViolation` when `initiate=\"yes\"` meets a set that is already initiated, \
             when `initiate=\"no\"` meets one that is not, or when a message that is sent, or a response that comes \
             back, carries other property values than the set holds.",
            "Initiate the set once on every path before it is used, or write `initiate=\"join\"` where either may \
             come first. Copy the key into each message from the place where the set got it.",
        ],
        Code::CorrelationMismatch => [
            "A message with another key never reaches the instance",
            "The engine routes a message by the values that the correlation set holds. If a partner sends another \
             key, this instance does not get the message. It is a warning where a caller gets no answer and the \
             instance waits for ever, and a note for a one-way message or where anything can end the wait.",
            "Wait in a `pick` with an `onAlarm`, so that the instance can give up, and make sure that the partner \
             learns the key that the set holds.",
        ],
        Code::UncorrelatedReceive => [
            "A message in mid-process has no key to be routed by",
            "A `receive`, `onMessage` or `onEvent` of a running instance names no initiated correlation set, so a \
             standard engine cannot tell which instance a message is for. It is a warning because an engine may \
             route by WS-Addressing, and a note for the callback on a partner link that the process has invoked.",
            "Initiate a correlation set on an earlier message, and name it here with `initiate=\"no\"`.",
        ],
        Code::KeyCollision => [
            "Two instances wait with the same key",
            "Whatever partners do, two live instances hold equal values in the set by which they wait for one \
             operation, for example because the key is a constant. A message can then reach the wrong instance.",
            "Take the key from something that differs between instances, such as an order number in the first \
             message.",
        ],
        Code::ConflictingReceive => [
            "Two activities wait for the same message at once",
            "The engine raises `conflictingReceive` when two activities are enabled together with the same partner \
             link, operation and correlation sets.",
            "Put the two in sequence, or give them different operations, partner links or correlation sets.",
        ],
        Code::AmbiguousReceive => [
            "One message matches two waiting activities",
            "The engine raises `ambiguousReceive` when two activities wait on one partner link and operation with \
             different correlation sets, and a message matches both.",
            "Make the sets hold different values, or keep the two from waiting at the same time.",
        ],
        Code::ConflictingRequest => [
            "A second request is taken while the first is unanswered",
            "The engine raises `conflictingRequest` when two requests are open with the same partner link, operation \
             and message exchange, since a reply could not tell them apart.",
            "Reply before taking the next request, or give each request and its reply a `messageExchange` of their \
             own.",
        ],
        Code::MissingReply => [
            "A request is left without a reply",
            "The process, or the scope that declares the partner link or message exchange, ends while a caller still \
             waits. The engine raises `missingReply`.",
            "Reply on every path, those through fault handlers and alarms included.",
        ],
        Code::MissingRequest => [
            "A reply answers no open request",
            "The engine raises `missingRequest` when a `reply` runs and no request with its partner link, operation \
             and message exchange is open: none came, or it is already answered.",
            "Reply exactly once on each path, with the partner link, operation and `messageExchange` of the request.",
        ],
        Code::UninitializedVariable => [
            "A variable is read before it has a value",
            "The engine raises `uninitializedVariable` when an expression, a copy or a message uses a variable, or a \
             part of one, that nothing has written on this path.",
            "Assign or receive it on every path before this use, or give the declaration a `from`.",
        ],
        Code::UninitializedPartnerRole => [
            "A partner is called before it has an address",
            "With `initializePartnerRole=\"no\"` the process must assign an endpoint to the partner link before it \
             uses the link. Otherwise the standard has the engine raise `uninitializedPartnerRole`. Most engines \
             bind the role at deployment all the same, so this is a warning.",
            "Copy an endpoint reference to the partner link first, or drop `initializePartnerRole=\"no\"`.",
        ],
        Code::JoinFailure => [
            "A join condition is false and the failure is not suppressed",
            "When the incoming links of an activity make its join condition false and `suppressJoinFailure` is `no`, \
             the engine raises `joinFailure`. A link is false when its transition condition is, or when its source \
             is skipped.",
            "Write `suppressJoinFailure=\"yes\"` to skip the activity, or correct the conditions, or catch the \
             fault.",
        ],
        Code::CompletionConditionFailure => [
            "A forEach cannot meet its completion condition",
            "The engine raises `completionConditionFailure` when too few rounds end, or end successfully, to reach \
             the number in `branches`.",
            "Lower `branches`, or catch the fault round the `forEach`.",
        ],
        Code::InvalidBranchCondition => [
            "A forEach asks for more branches than it has rounds",
            "The engine raises `invalidBranchCondition` when the value of `branches` exceeds the number of rounds.",
            "Keep `branches` at or below the final counter value less the start value, plus one.",
        ],
        Code::InvalidExpressionValue => [
            "An expression gives a value of the wrong kind",
            "The engine raises `invalidExpressionValue` when a counter bound is no unsigned integer, a duration is \
             no `xsd:duration`, or a deadline is no date.",
            "Correct the value. A constant duration is a quoted string, such as `'PT30S'`.",
        ],
        Code::SelectionFailure => [
            "A copy or an alias selects no node, or several",
            "The engine raises `selectionFailure` unless each side of a copy, and each property alias, selects exactly \
             one node. The variable may be unset, or the literal, copy or style sheet that filled it may lack the \
             node. Where it only takes a valid message without an optional node, or with a repeated one twice, it is a \
             note, and a warning if the node is a key.",
            "Make the node before the copy, test for it first, or pick one of several with a position.",
        ],
        Code::UnhandledFault => [
            "A fault ends the process",
            "A `throw`, a `rethrow` or a fault that a partner's WSDL declares reaches the top of the process, and no \
             handler takes it. A caller that waits for a reply gets none.",
            "Add a `catch` for it, and reply with a fault to any caller that is still waiting.",
        ],
        Code::Deadlock => [
            "The instance is stuck",
            "The instance has not ended, and nothing that a well-behaved partner may do moves it on.",
            "Follow the run to the activities that wait, and remove the circular wait or add an alarm.",
        ],
        Code::EndlessLoop => [
            "A loop can never be left",
            "No run leaves the loop, and it waits for no message or alarm, so the instance spins for ever.",
            "Change in the body what the condition tests.",
        ],
        Code::DeadActivity => [
            "An activity can never run",
            "No run executes it: a condition always goes the other way, an earlier activity always ends or faults, \
             or nothing triggers its handler.",
            "Correct the condition or the order, or remove the activity.",
        ],
        Code::DataRace => [
            "A branch can overwrite what another has written and not yet used",
            "A branch of a `flow`, or a round of a parallel `forEach`, writes a variable and uses it later. One that runs \
             beside it can write the same variable in between. Nothing faults, but the wrong data is sent or tested.",
            "Declare the variable in a scope inside the branch or the round, so that each has its own.",
        ],
        Code::BrokenRule => [
            "A run breaks one of your own rules",
            "A `[[rule]]` in `bpel2vpn.toml` says which activities must follow, precede or exclude each other, and some \
             run does otherwise. Faults, compensation and every order of a `flow` count.",
            "Change the process so that the run that is shown keeps the rule, or change the rule.",
        ],
        Code::LostMessage => [
            "A message is sent that its receiver can never take",
            "In a composition, one process sends a message and the partner process never waits for that operation \
             with that key.",
            "Make the operation and the key of the `invoke` match a `receive` that the partner reaches.",
        ],
        Code::InvalidStructure => [
            "The file breaks the language's schema",
            "A required attribute or child is missing, a value is not allowed, an element is unknown or out of \
             place, or an expression is not XPath. It is a warning where engines are known to accept the departure, \
             as with 1.1's forms in a 2.0 file. Children out of order are a warning, or a note where the engine is known to \
             take them.",
            "Write the element as the finding says.",
        ],
        Code::UnresolvedName => [
            "A name is not declared",
            "A variable, partner link, correlation set, role, operation, message part or prefix is used where no \
             declaration of it is visible, and no numbered rule covers the case.",
            "Correct the spelling, or declare it in an enclosing scope or in the WSDL.",
        ],
        Code::InvalidPath => [
            "The schema rules a path out",
            "A step in a copy, a condition, a property alias or a function's argument names something that no valid \
             document has there, or a path or a transformation is given a message and not its part. It is an error \
             where the copy or the alias must fault, and otherwise a warning. A wildcard, a derived type or a missing \
             schema leaves a path unknown, and gets no finding.",
            "Correct the name or its prefix, or take out the step that is too many.",
        ],
        Code::ConstantCondition => [
            "A test cannot tell what it seems to",
            "XPath takes any node for true, so a bare path to an `xsd:boolean` element, or its comparison with \
             `true()`, tests that it exists and not what it says. A string in quotes is true unless it is empty, and a \
             field never equals a value that its type does not admit.",
            "Compare the element's text, as in `$order.payload/urgent = 'true'`, with a value that it can have.",
        ],
        Code::MissingImport => [
            "An imported file cannot be found",
            "What the file defines is unknown, not wrong: no error follows from it, and behaviour is still analysed, \
             with less to go on. It is a note where a local file stands in for a remote one.",
            "Correct the location, put a copy in the project, map it in a `catalog.xml`, or name its folder with \
             `-I`.",
        ],
        Code::EngineRestriction => [
            "The standard allows it, but this engine does not",
            "The engine that the process is checked for refuses to deploy the construct, runs it in another way, or \
             lets its caller time out. It is an error where the engine has been seen to do so, and otherwise a warning.",
            "Use the form that the finding names. If the process is for another engine, say so with `--engine`.",
        ],
        Code::InvalidDeployment => [
            "A deployment descriptor does not fit the process",
            "A descriptor names a file, a process, a partner link or an action that is absent, or has a value that the \
             engine does not know; a partner link in use has no wire; or a descriptor, a fault policy or a routing plan \
             cannot be read. The process is checked all the same. It is a note where the descriptor leaves the process \
             out.",
            "Correct the descriptor, or the name in the process.",
        ],
        Code::UnknownExtension => [
            "A vendor's element is not modelled",
            "The note says what is assumed in its place, as a rule that it may write the variables that it names and \
             that it passes no message.",
            "Nothing needs mending. If the element does more than is assumed, read the findings that pass through it \
             with care.",
        ],
        Code::InvalidSuppression => [
            "A suppression comment has no effect",
            "A `bpel2vpn: allow CODE` comment is misspelt, names an unknown code, or stands before no element.",
            "Correct the comment, and put it directly before the element that the finding is about.",
        ],
        Code::BoundsTightened => [
            "The search was finished with tighter bounds",
            "With the usual bounds there were too many runs. The search was done again with one event handler or composed \
             instance at a time, short counters, and no memory of tests. Defects that need more may be missing, and some \
             warnings may rest on runs that cannot happen.",
            "Give `--max-states`, which keeps the usual bounds up to that limit.",
        ],
        Code::AnalysisIncomplete => [
            "The analysis stopped at a limit",
            "Not every run was explored. What was found is real, but other defects may remain.",
            "Raise the limit with the flag that the finding names.",
        ],
        Code::Unreadable => [
            "The file cannot be read as a process",
            "It cannot be opened, is not well-formed XML in its encoding, is not a BPEL process, or is past an input \
             limit.",
            "Mend the file at the place shown, or give the right one.",
        ],
        Code::Rule(number) => super::rule_text(number),
    }
}
