//! Processes whose runs multiply: optional work that is compensated, links, events, nested rounds and counters.
//!
//! All use the WSDL of [`super::processes`].

use super::processes::opening;

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// A process with a `receipt` for each branch, that runs `body` after its start.
fn document(branches: usize, variables: &str, body: &str) -> String {
    let opening = opening();
    let receipts = each(branches, |n| format!("    <variable name=\"receipt{n}\" messageType=\"b:receipt\"/>\n"));
    format!(
        r#"{opening}
  <variables>
    <variable name="job" messageType="b:job"/><variable name="unset" messageType="b:job"/>
{receipts}{variables}  </variables>
  <correlationSets><correlationSet name="job" properties="b:jobId"/></correlationSets>
  <sequence>
    <receive partnerLink="client" operation="start" variable="job" createInstance="yes">
      <correlations><correlation set="job" initiate="yes"/></correlations>
    </receive>
{body}
  </sequence>
</process>
"#
    )
}

fn call(name: &str, n: usize, input: &str) -> String {
    format!(
        r#"<invoke name="{name}{n}" partnerLink="worker" operation="work{n}" inputVariable="{input}" outputVariable="receipt{n}"/>"#
    )
}

/// A call with a compensation handler that sends `input`.
fn undoable(n: usize, links: &str, input: &str) -> String {
    format!(
        "<scope>{links}<compensationHandler>{}</compensationHandler>{}</scope>",
        call("undo", n, input),
        call("do", n, "job")
    )
}

fn compensating(work: &str) -> String {
    format!(r#"<scope><faultHandlers><catch faultName="b:refused"><compensate/></catch></faultHandlers>{work}</scope>"#)
}

fn wanted(n: usize) -> String {
    format!("$job.options/option{n} = 'yes'")
}

fn input(n: usize, wrong: Option<usize>) -> &'static str {
    if wrong == Some(n) { "unset" } else { "job" }
}

/// The handler of the `wrong` branch sends an unset variable.
pub fn optional_calls(branches: usize, wrong: Option<usize>) -> String {
    let branch = |n| format!("<if><condition>{}</condition>{}</if>\n", wanted(n), undoable(n, "", input(n, wrong)));
    document(branches, "", &compensating(&format!("<flow>\n{}</flow>", each(branches, branch))))
}

/// It has no finding, so no time goes into witnesses.
pub fn plain_sequence(calls: usize) -> String {
    document(calls, "", &compensating(&format!("<sequence>{}</sequence>", each(calls, |n| call("do", n, "job")))))
}

/// A first activity chooses the calls by its links, and a last one joins them.
pub fn linked_calls(branches: usize, wrong: Option<usize>) -> String {
    let links = each(branches, |n| format!(r#"<link name="go{n}"/><link name="done{n}"/>"#));
    let sources = each(branches, |n| {
        format!(r#"<source linkName="go{n}"><transitionCondition>{}</transitionCondition></source>"#, wanted(n))
    });
    let targets = each(branches, |n| format!(r#"<target linkName="done{n}"/>"#));
    let branch = |n| {
        let links =
            format!(r#"<targets><target linkName="go{n}"/></targets><sources><source linkName="done{n}"/></sources>"#);
        undoable(n, &links, input(n, wrong)) + "\n"
    };
    let flow = format!(
        "<flow suppressJoinFailure=\"yes\"><links>{links}</links>\n<empty><sources>{sources}</sources></empty>\n{}<empty><targets>{targets}</targets></empty></flow>",
        each(branches, branch)
    );
    document(branches, "", &compensating(&flow))
}

const KEYED: &str = r#"<correlations><correlation set="job"/></correlations>"#;

pub fn events_beside_flow(branches: usize) -> String {
    let event = |n: usize, body: &str| {
        format!(
            r#"<onEvent partnerLink="worker" operation="done{n}" variable="event" messageType="b:job">{KEYED}<scope>{body}</scope></onEvent>"#
        )
    };
    let stop = r#"<throw faultName="b:refused"/>"#;
    let handlers = format!(
        "{}{}<onAlarm><for>'PT1H'</for><scope>{stop}</scope></onAlarm>",
        event(0, &call("tell", 0, "event")),
        event(1, stop)
    );
    let branch = |n| format!("<if><condition>{}</condition>{}</if>\n", wanted(n), undoable(n, "", "job"));
    let work =
        format!("<scope><eventHandlers>{handlers}</eventHandlers><flow>\n{}</flow></scope>", each(branches, branch));
    document(branches, "", &compensating(&work))
}

pub fn nested_rounds(depth: usize) -> String {
    let nest = |inner: String, level: usize| {
        format!(
            r#"<forEach counterName="i{level}" parallel="yes"><startCounterValue>1</startCounterValue>
<finalCounterValue>$job.options/count{level}</finalCounterValue><scope>{inner}</scope></forEach>"#
        )
    };
    document(1, "", &compensating(&(0..depth).fold(undoable(0, "", "job"), nest)))
}

fn copy(to: &str, from: &str) -> String {
    format!("<copy><from>{from}</from><to>${to}</to></copy>")
}

/// A loop over a `pick`, whose operations set and test so many status strings and counters.
pub fn state_machine(operations: usize, fields: usize) -> String {
    let variables = each(fields, |n| {
        format!(
            "    <variable name=\"status{n}\" type=\"xsd:string\"/><variable name=\"count{n}\" type=\"xsd:int\"/>\n"
        )
    });
    let start = each(fields, |n| copy(&format!("status{n}"), "'new'") + &copy(&format!("count{n}"), "0"));
    let work = |n: usize| {
        let (status, count) = (format!("status{n}"), format!("count{n}"));
        format!(
            "<if><condition>${status} = 'new'</condition><assign>{}</assign>
<elseif><condition>${count} &lt; 3</condition><assign>{}</assign></elseif>
<elseif><condition>$status{} = 'open'</condition><assign>{}</assign></elseif></if>\n",
            copy(&status, "'open'"),
            copy(&count, &format!("${count} + 1")),
            (n + 1) % fields,
            copy(&status, "'closed'"),
        )
    };
    let message = |operation: usize| {
        let own: String = (operation..fields).step_by(operations).map(work).collect();
        format!(
            r#"<onMessage partnerLink="worker" operation="done{operation}" variable="job">{KEYED}<sequence>{own}</sequence></onMessage>"#
        )
    };
    let body = format!(
        "<assign>{start}</assign><while><condition>$status0 != 'closed'</condition><pick>{}</pick></while>",
        each(operations, message)
    );
    document(operations, &variables, &body)
}

/// Scopes within scopes, each of which compensates.
pub fn nested_scopes(depth: usize) -> String {
    let nest = |inner: String, _| {
        format!(
            "<scope><faultHandlers><catchAll><sequence><compensate/><rethrow/></sequence></catchAll></faultHandlers><sequence>{}{inner}</sequence></scope>",
            undoable(0, "", "job")
        )
    };
    document(1, "", &(0..depth).fold(call("last", 0, "job"), nest))
}

/// Five rules about the calls of [`optional_calls`].
pub const RULES: &str = r#"rule = [
  { name = "a", process = "Dispatch", once = "do1" },
  { name = "b", process = "Dispatch", before = "undo2", requires = ["do2"] },
  { name = "c", process = "Dispatch", before = "do3", requires = ["do4"] },
  { name = "d", process = "Dispatch", after = "do5", then = ["undo5", "do6"] },
  { name = "e", process = "Dispatch", exclusive = ["do7", "undo8"] },
]
"#;
