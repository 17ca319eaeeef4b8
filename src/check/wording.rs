//! The words of each defect: what goes wrong, the places that have a part in it, and how to mend it.

use super::witness::Trace;
use crate::finding::{Finding, Severity};
use crate::translate::program::*;

/// Labels a further place with the same cause.
pub const ALSO_HERE: &str = "and so does this";

pub struct Evidence<'e> {
    pub severity: Severity,
    pub unavoidable: bool,
    /// Further places with the same cause.
    pub others: &'e [CheckId],
}

struct Writer<'w> {
    program: &'w Program,
    check: &'w Check,
    trace: &'w Trace,
    severity: Severity,
    /// The activity, as in "reply `confirm`".
    subject: &'w str,
}

/// The finding, and the last line of its witness unless the last step has its own.
pub fn describe(program: &Program, check: &Check, trace: &Trace, evidence: &Evidence) -> (Finding, Option<String>) {
    let subject = &program[check.site].label;
    let mut finding = Writer { program, check, trace, severity: evidence.severity, subject }.finding();
    for &other in evidence.others {
        finding = finding.related(program[other].span, ALSO_HERE);
    }
    finding.related.retain(|label| label.span != check.span);
    let fault = standard_fault(finding.code);
    match (check.handling, fault) {
        (Handling::Named, Some(fault)) => finding.message += &format!("; a catch for `{fault}` handles it"),
        (Handling::Swallowed, Some(fault)) => {
            finding.message += &format!("; `{fault}` is swallowed by a handler that does not name it")
        }
        _ => {}
    }
    if let Some(excuse) = &check.excuse {
        finding.message += &format!("; {excuse}");
    }
    if evidence.unavoidable && !trace.doubts.is_empty() {
        finding.message += " (in every run that gets there)";
    } else {
        finding.message += &caveat(program, trace, Some(check));
    }
    let last_line = match (&check.problem, fault) {
        (Problem::MissingReply { end, operation, .. }, _) => {
            Some(format!("{} ends with `{operation}` unanswered: `missingReply`", program[*end].label))
        }
        (_, Some(fault)) => Some(format!("{subject} faults with `{fault}`")),
        (Problem::Mismatch { .. }, _) => None,
        (Problem::UnhandledFault { .. }, _) => Some("no handler takes the fault, and the instance ends".into()),
        (Problem::KeyCollision { .. }, _) => Some(format!("{subject} waits with the same key as every other instance")),
        (Problem::UnsureKey { .. }, _) => Some(format!("{subject} gets the message only if its key matches")),
        _ => Some(format!("{subject} waits with no key to tell its instance from others")),
    };
    (finding, last_line)
}

/// Says what a run rests on, beyond what the finding's own message says.
pub fn caveat(program: &Program, trace: &Trace, check: Option<&Check>) -> String {
    let is_said = |doubt: Doubt, site: SiteId| {
        check.is_some_and(|check| match check.problem {
            Problem::Mismatch { .. } | Problem::WrongResponse { .. } => doubt == Doubt::WrongKey,
            Problem::UnhandledFault { thrown, .. } => doubt == Doubt::PartnerFault && thrown == Some(site),
            Problem::WrongValue { .. } | Problem::UnsureKey { .. } => doubt == Doubt::Comparison && site == check.site,
            Problem::UninitializedRole { .. } => doubt == Doubt::Deployment,
            _ => false,
        })
    };
    let reason = |&(doubt, site): &(Doubt, SiteId)| {
        let at = &program[site].label;
        match doubt {
            Doubt::Condition => format!("a guess at the condition of {at}"),
            Doubt::Rounds => format!("a guess at the rounds of {at}"),
            Doubt::Comparison => format!("a guess at whether keys are equal at {at}"),
            Doubt::Timers => format!("a guess at the timing of {at}"),
            Doubt::SecondRequest => "a partner sending a second request before its first is answered".into(),
            Doubt::EarlyEvent => format!("the event of {at} coming while the main activity is not waiting"),
            Doubt::Routing => format!("a guess at which instance gets the message of {at}"),
            Doubt::PartnerFault => format!("a partner's fault at {at}"),
            Doubt::WrongKey => format!("a partner's wrong key at {at}"),
            Doubt::Deployment => "how the process is deployed".into(),
        }
    };
    let reasons: Vec<String> =
        trace.doubts.iter().filter(|(doubt, site)| !is_said(*doubt, *site)).map(reason).collect();
    if reasons.is_empty() { String::new() } else { format!(" (this rests on {})", reasons.join(", and on ")) }
}

pub fn quoted_list<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// Two values for a sentence that sets one against the other.
pub fn contrast(program: &Program, carried: ValueId, key: ValueId) -> (String, String) {
    let show = |value: ValueId| match program.values.origin_of(value).map(|origin| origin.kind) {
        _ if value == ValueId::NONE => "no known value".to_owned(),
        Some(OriginKind::Computed) => format!("the computed value `{}`", program.values.describe(value)),
        _ => format!("`{}`", program.values.describe(value)),
    };
    let (carried, key) = (show(carried), show(key));
    if carried == key {
        (carried, format!("an earlier value of {}", key.trim_start_matches("the computed value ")))
    } else {
        (carried, key)
    }
}

impl Writer<'_> {
    fn say(&self, message: String, label: &str, help: impl Into<String>) -> Finding {
        Finding::new(self.check.problem.code(), self.severity, self.check.span, message).label(label).help(help)
    }

    fn set_name(&self, set: KeyPlaceId) -> &str {
        &self.program[set].name
    }

    fn with_initiation(&self, finding: Finding, set: KeyPlaceId) -> Finding {
        match self.trace.written_at(self.program[set].status) {
            Some(span) => finding.related(span, format!("`{}` is initiated here", self.set_name(set))),
            None => finding,
        }
    }

    fn finding(&self) -> Finding {
        let (subject, program) = (self.subject, self.program);
        match &self.check.problem {
            Problem::Reinitiated { set } => {
                let name = self.set_name(*set);
                let again = self.trace.written_at(program[*set].status) == Some(self.check.span);
                let help = match again {
                    true => format!(
                        "Declare `{name}` in a scope inside the loop or handler, so that each round has its own."
                    ),
                    false => {
                        "Use initiate=\"no\" to match the key, or initiate=\"join\" if either activity may come first."
                            .into()
                    }
                };
                let label = if again { "initiates it each time it runs" } else { "initiates it a second time" };
                self.with_initiation(
                    self.say(format!("{subject} initiates `{name}`, which is already initiated"), label, help),
                    *set,
                )
            }
            Problem::NotInitiated { set } => {
                let name = self.set_name(*set);
                let help = format!(
                    "Initiate `{name}` on every way here, with initiate=\"yes\" on an earlier message, or use initiate=\"join\"."
                );
                self.say(
                    format!("{subject} uses `{name}` before anything has initiated it"),
                    "needs the set's key",
                    help,
                )
                .related(program[*set].span, "declared here")
            }
            Problem::WrongValue { set, carried, message } => self.wrong_value(*set, carried, message),
            Problem::WrongResponse { set } => {
                let message = format!(
                    "{subject} faults if the partner's response carries another key than `{}` holds",
                    self.set_name(*set)
                );
                let help =
                    "Make sure that the partner echoes the key, or check only the request with pattern=\"request\".";
                self.with_initiation(self.say(message, "checks the response's key", help), *set)
            }
            Problem::Mismatch { set, endless } => self.mismatch(*set, *endless),
            Problem::UnsureKey { set } => {
                let message = format!(
                    "the message for {subject} carries a value that may not be the key of `{}`",
                    self.set_name(*set)
                );
                self.with_initiation(
                    self.say(message, "takes it only if the keys are equal", "Let the sender copy the key unchanged."),
                    *set,
                )
            }
            Problem::Uncorrelated { callback } => {
                let message = format!("{subject} has no initiated correlation set to route its message by");
                let routing = if *callback {
                    "a callback is commonly routed by WS-Addressing"
                } else {
                    "this works only if the engine routes by WS-Addressing"
                };
                let help = "Initiate a correlation set on an earlier message, and name it here with initiate=\"no\".";
                self.say(format!("{message}; {routing}"), "any instance could get the message", help)
            }
            Problem::KeyCollision { sets } => self.key_collision(sets),
            Problem::ConflictingReceive { rival } => self.rivals(
                *rival,
                "for the same operation with the same correlation sets",
                "Let only one wait at a time, or give each a correlation set of its own with a different key.",
            ),
            Problem::AmbiguousReceive { rival } => self.rivals(
                *rival,
                "for the same operation, and one message can match the keys of both",
                "Give the two sets keys that no single message can carry, or use different operations.",
            ),
            Problem::ConflictingRequest { request } => {
                let message = format!(
                    "{subject} takes a request while an earlier one on the same operation and message exchange is open"
                );
                let finding = self.say(
                    message,
                    "takes the second request",
                    "Reply to the first request before this, or give each its own messageExchange.",
                );
                self.trace
                    .written_at(*request)
                    .into_iter()
                    .fold(finding, |finding, span| finding.related(span, "the first is taken here"))
            }
            Problem::MissingReply { operation, end, .. } => {
                let message = format!(
                    "{} can end with no reply to `{operation}`, so the caller is left waiting",
                    program[*end].label
                );
                let help = "Add a reply with this partner link, operation and message exchange on every way to the end, fault handlers included.";
                self.say(message, "this request is never answered", help)
            }
            Problem::MissingRequest { operation, .. } => {
                let help = "Reply once to each request, after it is received, with the receive's partner link, operation and message exchange.";
                self.say(
                    format!("{subject} answers `{operation}`, but no such request is open"),
                    "has nobody to answer",
                    help,
                )
            }
            Problem::Uninitialized { parts, declaration } => {
                let unset = parts.iter().filter(|(_, flag)| self.trace.value((*flag).into()) == ValueId::NONE);
                let names = quoted_list(unset.map(|(name, _)| name.as_str()));
                self.say(
                    format!("{subject} reads {names}, which nothing has set"),
                    "read here",
                    format!("Assign {names} on every way to this activity."),
                )
                .related(*declaration, "declared here")
            }
            Problem::UninitializedRole { partner_link, declaration } => {
                let message = format!(
                    "{subject} uses the partner role of `{partner_link}` before an endpoint is assigned to it, unless the engine binds it anyway"
                );
                self.say(
                    message,
                    "needs the partner's endpoint",
                    "Copy an endpoint to the partner link first, or remove initializePartnerRole=\"no\".",
                )
                .related(*declaration, "the engine is told not to bind it")
            }
            Problem::JoinFailure { links } => self.join_failure(links),
            Problem::CompletionFailure => self.say(
                format!("too few rounds of {subject} succeed for its completion condition"),
                "the condition can no longer hold",
                "Ask for fewer branches, or catch `completionConditionFailure` around the forEach.",
            ),
            Problem::TooManyBranches => self.say(
                format!("the completion condition of {subject} asks for more branches than there are rounds"),
                "faults before the first round",
                "Ask for no more branches than the counter values give, or test the bounds first.",
            ),
            Problem::InvalidValue { value, wanted } => {
                let value = program.values.describe(self.trace.value(*value));
                let example = if wanted.contains("duration") {
                    ", such as 'PT30S'"
                } else if wanted.contains("date") {
                    ", such as '2030-01-31T12:00:00Z'"
                } else {
                    ""
                };
                self.say(
                    format!("{subject} gets `{value}`, which is not {wanted}"),
                    "evaluated here",
                    format!("Make the expression give {wanted}{example}."),
                )
            }
            Problem::UnhandledFault { name, thrown, by_partner } => {
                self.unhandled(name.as_deref(), *thrown, *by_partner)
            }
        }
    }

    fn wrong_value(&self, set: KeyPlaceId, carried: &[Option<Operand>], message: &str) -> Finding {
        let (program, name) = (self.program, self.set_name(set));
        let carrier =
            if message == "reply" { self.subject.to_owned() } else { format!("the {message} of {}", self.subject) };
        let pairs = carried.iter().zip(&program[set].keys).filter_map(|(carried, &key)| Some(((*carried)?, key)));
        let relation = |&(carried, key): &(Operand, Cell)| {
            program.values.relation(self.trace.value(carried), self.trace.value(key.into()))
        };
        let pairs: Vec<_> = pairs.collect();
        let first = |wanted| pairs.iter().find(|pair| relation(pair) == wanted);
        let Some(&(field, key)) = first(Relation::Different).or(first(Relation::Unknown)) else {
            return self.say(
                format!("{carrier} may carry another key than `{name}` holds"),
                "checked here",
                "Copy the key into the message.",
            );
        };
        let (carried, held) = contrast(program, self.trace.value(field), self.trace.value(key.into()));
        let is_guess =
            self.trace.doubts.contains(&(Doubt::Comparison, self.check.site)) || first(Relation::Different).is_none();
        let text = format!(
            "{carrier} carries {carried} as `{}`, but `{name}` holds {held}{}",
            program[key].name,
            if is_guess { "; whether they are equal is a guess" } else { "" }
        );
        let help = format!(
            "Copy the key into the {message} after its last overwrite, or initiate `{name}` from the message that brings the real key."
        );
        let finding = self.with_initiation(self.say(text, "the keys are compared here", help), set);
        let source =
            program.values.origin_of(self.trace.value(field)).filter(|origin| origin.kind == OriginKind::Message);
        let source = source.filter(|origin| finding.related.iter().all(|label| label.span != origin.span));
        let finding = source
            .into_iter()
            .fold(finding, |finding, origin| finding.related(origin.span, format!("{carried} comes in here")));
        let written = field.cell().and_then(|cell| self.trace.written_at(cell));
        written.into_iter().fold(finding, |finding, span| {
            finding.related(span, format!("the {message}'s `{}` is written here", program[key].name))
        })
    }

    fn mismatch(&self, set: KeyPlaceId, endless: bool) -> Finding {
        let name = self.set_name(set);
        let properties = quoted_list(self.program[set].keys.iter().map(|&key| self.program[key].name.as_str()));
        let consequence = if endless { ", which then waits for ever" } else { "" };
        let message = format!(
            "if a partner sends another {properties} than `{name}` holds, the message never reaches this instance{consequence}"
        );
        let help = match endless {
            true => "Wait in a pick with an onAlarm, so that the instance ends when the right key never comes.",
            false => "Make sure that partners send the conversation's key.",
        };
        self.with_initiation(self.say(message, "takes only a message with the same key", help), set)
    }

    fn key_collision(&self, sets: &[KeyPlaceId]) -> Finding {
        let keys: Vec<String> =
            sets.iter().flat_map(|&set| self.trace.keys(self.program, set).values).map(|(_, value)| value).collect();
        let names = quoted_list(sets.iter().map(|&set| self.set_name(set)));
        let message = format!(
            "{names} holds the constant {} in every instance, so when two are alive a message for {} can reach the wrong one",
            quoted_list(keys.iter().map(String::as_str)),
            self.subject
        );
        let finding = self.say(
            message,
            "every instance waits with this key",
            "Put a value that is unique to the instance into the message that initiates the set.",
        );
        sets.iter().fold(finding, |finding, &set| self.with_initiation(finding, set))
    }

    fn rivals(&self, rival: SiteId, clash: &str, help: &str) -> Finding {
        let rival = &self.program[rival];
        let who = if rival.span == self.check.span {
            format!("two instances of {}", self.subject)
        } else {
            format!("{} and {}", rival.label, self.subject)
        };
        self.say(format!("{who} wait at the same time {clash}"), "waits here", help)
            .related(rival.span, "while this waits too")
    }

    fn join_failure(&self, links: &[(String, Cell)]) -> Finding {
        let is_false = |(_, link): &&(String, Cell)| self.trace.value((*link).into()) != ValueId::YES;
        let false_links: Vec<_> = links.iter().filter(is_false).collect();
        let names = quoted_list(false_links.iter().map(|(name, _)| name.as_str()));
        let cause = match false_links.len() {
            0 => String::new(),
            1 => format!(" when link {names} is false"),
            _ => format!(" when links {names} are false"),
        };
        let help =
            "Set suppressJoinFailure=\"yes\" to skip the activity then, or change the transition or join conditions.";
        let finding = self.say(
            format!("the join condition of {} fails{cause}", self.subject),
            "join failures are not suppressed here",
            help,
        );
        let decided = false_links.iter().filter_map(|(name, link)| Some((name, self.trace.written_at(*link)?)));
        decided.fold(finding, |finding, (name, span)| finding.related(span, format!("`{name}` becomes false here")))
    }

    fn unhandled(&self, name: Option<&str>, thrown: Option<SiteId>, by_partner: bool) -> Finding {
        let fault = name.map_or("a fault".into(), |name| format!("the fault `{name}`"));
        let mut message = match (thrown == Some(self.check.site), by_partner) {
            (true, true) => {
                format!("if the partner answers {} with {fault}, nothing catches it and the process ends", self.subject)
            }
            (true, false) => format!("{} raises {fault}, nothing catches it and the process ends", self.subject),
            (false, _) => format!("{} passes {fault} on, nothing catches it and the process ends", self.subject),
        };
        let instance = self.program[self.check.site].instance;
        let mut waiting: Vec<SiteId> =
            self.trace.unanswered.values().copied().filter(|&site| self.program[site].instance == instance).collect();
        waiting.sort();
        if !waiting.is_empty() {
            message += ", with a caller left waiting";
        }
        let help = if waiting.is_empty() {
            "Catch the fault in a scope around."
        } else {
            "Catch the fault in a scope around, and reply to the caller there."
        };
        let mut finding =
            Finding { fault: name.map(str::to_owned), ..self.say(message, "the fault comes from here", help) };
        for site in waiting {
            finding = finding.related(self.program[site].span, "this request gets no reply");
        }
        thrown.into_iter().fold(finding, |finding, site| finding.related(self.program[site].span, "first raised here"))
    }
}
