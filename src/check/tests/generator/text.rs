//! BPEL text. Each activity starts a line.

pub const EMPTY: &str = "\n<empty/>";

/// An attribute's value.
pub fn yes_or_no(is_so: bool) -> &'static str {
    if is_so { "yes" } else { "no" }
}

/// Nothing, if there is no content.
pub fn wrap(tag: &str, content: &str) -> String {
    if content.is_empty() { String::new() } else { format!("<{tag}>{content}</{tag}>") }
}

pub fn condition(tag: &str, test: &str) -> String {
    wrap(tag, &test.replace('<', "&lt;"))
}

pub fn copy(to: &str, from: &str) -> String {
    format!("<copy><from>{from}</from><to>{to}</to></copy>")
}

pub fn assign(to: &str, from: &str) -> String {
    format!("\n<assign>{}</assign>", copy(to, from))
}

/// An `item` with those children, as the content of a `from`.
pub fn literal(fields: &[(&str, &str)]) -> String {
    let children: String = fields.iter().map(|(name, text)| format!("<s:{name}>{text}</s:{name}>")).collect();
    format!("<literal><s:item>{children}</s:item></literal>")
}

pub fn sequence(activities: &[&str]) -> String {
    match activities.iter().filter(|activity| !activity.is_empty()).collect::<Vec<_>>()[..] {
        [] => EMPTY.into(),
        [only] => (*only).into(),
        _ => format!("\n<sequence>{}</sequence>", activities.concat()),
    }
}

pub fn flow(activities: &[&str]) -> String {
    format!("\n<flow>{}</flow>", activities.concat())
}

/// An activity with links to or from it.
pub fn linked(targets: &str, sources: &str, activity: &str) -> String {
    format!("\n<sequence>{}{}{activity}</sequence>", wrap("targets", targets), wrap("sources", sources))
}

pub fn source(link: &str, test: &str) -> String {
    format!(r#"<source linkName="{link}">{}</source>"#, condition("transitionCondition", test))
}

pub fn target(link: &str) -> String {
    format!(r#"<target linkName="{link}"/>"#)
}

pub fn linked_flow(suppresses: bool, links: &[String], branches: &str) -> String {
    let links: String = links.iter().map(|link| format!(r#"<link name="{link}"/>"#)).collect();
    format!("\n<flow suppressJoinFailure=\"{}\">{}{branches}</flow>", yes_or_no(suppresses), wrap("links", &links))
}

pub fn when(test: &str, then: &str) -> String {
    either(test, then, "")
}

pub fn either(test: &str, then: &str, otherwise: &str) -> String {
    format!("\n<if>{}{then}{}</if>", condition("condition", test), wrap("else", otherwise))
}

pub fn while_loop(test: &str, body: &str) -> String {
    format!("\n<while>{}{body}</while>", condition("condition", test))
}

pub fn repeat_until(body: &str, test: &str) -> String {
    format!("\n<repeatUntil>{body}{}</repeatUntil>", condition("condition", test))
}

pub struct ForEach<'t> {
    pub counter: &'t str,
    pub is_parallel: bool,
    pub last: &'t str,
    /// Empty for no completion condition.
    pub branches: &'t str,
    pub counts_only_successes: bool,
}

impl ForEach<'_> {
    pub fn round(&self, scope: &str) -> String {
        let ForEach { counter, last, branches, .. } = self;
        let (parallel, only) = (yes_or_no(self.is_parallel), yes_or_no(self.counts_only_successes));
        let branches = wrap("branches", branches).replacen('>', &format!(r#" successfulBranchesOnly="{only}">"#), 1);
        format!(
            "\n<forEach counterName=\"{counter}\" parallel=\"{parallel}\"><startCounterValue>1</startCounterValue>\
             <finalCounterValue>{last}</finalCounterValue>{}{scope}</forEach>",
            wrap("completionCondition", &branches)
        )
    }
}

/// `head` is its declarations and handlers.
pub fn scope(head: &str, body: &str) -> String {
    format!("\n<scope>{head}{body}</scope>")
}

/// An empty name catches all.
pub fn catch(fault: &str, handler: &str) -> String {
    match fault {
        "" => format!("<faultHandlers><catchAll>{handler}</catchAll></faultHandlers>"),
        _ => format!(r#"<faultHandlers><catch faultName="{fault}">{handler}</catch></faultHandlers>"#),
    }
}

/// Its data is in `$fault`.
pub fn catch_data(fault: &str, handler: &str) -> String {
    catch(fault, handler).replacen("<catch ", r#"<catch faultVariable="fault" faultMessageType="s:item" "#, 1)
}

pub fn throw(fault: &str) -> String {
    format!("\n<throw faultName=\"{fault}\"/>")
}

pub fn wait(timer: &str) -> String {
    format!("\n<wait>{timer}</wait>")
}

pub fn on_alarm(timer: &str, body: &str) -> String {
    format!("\n<onAlarm>{timer}{body}</onAlarm>")
}

pub fn pick(branches: &[&str]) -> String {
    format!("\n<pick>{}</pick>", branches.concat())
}

pub fn correlation(set: &str, initiate: &str) -> String {
    format!(r#"<correlations><correlation set="{set}" initiate="{initiate}"/></correlations>"#)
}

/// An operation, as `link.operation`, and after a `#` its message exchange.
fn channel(operation: &str) -> String {
    let attributes = operation.replace('.', r#"" operation=""#).replace('#', r#"" messageExchange=""#);
    format!(r#"partnerLink="{attributes}""#)
}

pub fn send(operation: &str, variable: &str, correlations: &str) -> String {
    format!("\n<invoke {} inputVariable=\"{variable}\">{correlations}</invoke>", channel(operation))
}

pub fn call(operation: &str, input: &str, output: &str) -> String {
    format!("\n<invoke {} inputVariable=\"{input}\" outputVariable=\"{output}\"></invoke>", channel(operation))
}

pub fn receive_by(operation: &str, variable: &str, correlations: &str) -> String {
    format!("\n<receive {} variable=\"{variable}\">{correlations}</receive>", channel(operation))
}

pub fn receive(operation: &str, variable: &str) -> String {
    receive_by(operation, variable, &correlation("Order", "no"))
}

pub fn reply(operation: &str, variable: &str) -> String {
    format!("\n<reply {} variable=\"{variable}\"/>", channel(operation))
}

pub fn on_message(operation: &str, variable: &str, body: &str) -> String {
    let correlations = correlation("Order", "no");
    format!("\n<onMessage {} variable=\"{variable}\">{correlations}{body}</onMessage>", channel(operation))
}

/// Its message is in `$event`.
pub fn on_event(operation: &str, body: &str) -> String {
    let (channel, correlations) = (channel(operation), correlation("Order", "no"));
    format!(
        "\n<onEvent {channel} variable=\"event\" messageType=\"s:item\">{correlations}{}</onEvent>",
        scope("", body)
    )
}
