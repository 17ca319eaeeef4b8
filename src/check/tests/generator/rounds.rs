//! Idioms with loops.

use super::conditions::{Tests, of};
use super::duties::Use;
use super::text::*;
use super::{Context, Declarations, Generator};

impl Generator {
    /// A counter says which round it is, and afterwards whether there was one.
    pub(super) fn counted_loop(&mut self, context: Context) -> String {
        let (duty, counter) = (self.duty(Use::ProvidedOnce, context.repeats), self.variable("count", "xsd:int"));
        let constant = self.one_of(&["1", "2", "3", "3", "5", "20"]);
        let count = self.sent_count().unwrap_or(constant);
        // `@` is the counter and `#` the number of rounds.
        let [start, goes_on, step, is_first, has_run] = self.one_of(&[
            ["0", "@ < #", "@ + 1", "@ = 0", "@ > 0"],
            ["1", "@ <= #", "@ + 1", "@ = 1", "# >= 1"],
            ["0", "@ != #", "1 + @", "@ < 1", "@ != 0"],
            ["#", "@ > 0", "@ - 1", "@ = #", "# > 0"],
        ]);
        let step = self.rightly(step, &["@", "@ - 1", "@ + 2"]);
        let (is_first, has_run) =
            (self.rightly(is_first, &["@ = 1", "@ < 2", "@ = 2"]), self.rightly(has_run, &["@ >= 0", "@ = #"]));
        let [start, goes_on, step, is_first, has_run] = [start, goes_on, step, is_first, has_run]
            .map(|text| text.replace('@', &format!("${counter}")).replace('#', count));
        let counter = format!("${counter}");
        let work = if count == "20" { String::new() } else { self.filler(Context { repeats: true, ..context }) };
        let need = self.perhaps(2, |_| duty.need.clone());
        let body = sequence(&[&when(&is_first, &duty.provide), &need, &work, &assign(&counter, &step)]);
        let rounds = match self.below(4) {
            0 => when(&goes_on, &repeat_until(&body, &format!("not({goes_on})"))),
            _ => while_loop(&goes_on, &body),
        };
        duty.around(&[&assign(&counter, &start), &rounds, &when(&has_run, &duty.need)])
    }

    /// Enough rounds of a `forEach` have ended.
    pub(super) fn quorum(&mut self, context: Context) -> String {
        let (duty, counter) = (self.duty(Use::ProvidedOnce, context.repeats), self.name("i"));
        let (votes, is_parallel) = (format!("${}", self.variable("votes", "xsd:int")), self.one_in(2));
        let sizes: &[_] =
            if is_parallel { &[(1, 2), (2, 2), (2, 3), (3, 5)] } else { &[(1, 2), (2, 3), (3, 5), (20, 25)] };
        let (enough, all) = self.one_of(sizes);
        let sent = self.sent_count().filter(|_| all <= 3);
        let last = sent.map_or(all.to_string(), str::to_owned);
        let branches = match self.sent_count() {
            Some(sent) if self.slips() => sent.to_owned(),
            _ => self.perhaps(2, |_| enough.to_string()),
        };
        let vote = assign(&votes, &format!("{votes} + 1"));
        let (work, may_fail) = match self.below(4) {
            _ if all > 3 => (String::new(), false),
            0 => (call("bank.charge", "order", "note"), true),
            1 => (when(&format!("${counter} = 2"), &throw("s:declined")), true),
            _ => (self.filler(Context { repeats: true, ..context }), false),
        };
        let handlers = if may_fail { catch("s:declined", EMPTY) } else { String::new() };
        let counts_only_successes = if may_fail { self.slips() } else { self.one_in(2) };
        let first = when(&format!("${counter} = 1"), &duty.provide);
        let is_inside = (branches.is_empty() || !is_parallel) && self.one_in(2);
        let round = scope(&handlers, &sequence(&[if is_inside { &first } else { "" }, &work, &vote]));
        let each = ForEach { counter: &counter, is_parallel, last: &last, branches: &branches, counts_only_successes };
        let threshold = self.rightly(enough, &[enough + 1, all]);
        let outcome = match (is_inside, may_fail) {
            (true, _) => duty.need.clone(),
            (false, true) => sequence(&[
                &when(&format!("{votes} > 0"), &duty.provide),
                &when(&format!("{votes} >= {enough}"), &duty.need),
            ]),
            (false, false) => sequence(&[&when(&format!("{votes} >= {threshold}"), &duty.provide), &duty.need]),
        };
        let whole = duty.around(&[&assign(&votes, "0"), &each.round(&round), &outcome]);
        if sent.is_some() && !self.slips() { when(&format!("{last} >= {enough}"), &whole) } else { whole }
    }

    /// One round keeps a message for later rounds, or for after the loop.
    pub(super) fn saved_value(&mut self, context: Context) -> String {
        let (offer, kept) = (self.variable("offer", "s:item"), self.variable("kept", "s:item"));
        let (counter, keep) = (self.name("i"), assign(&format!("${kept}.body"), &format!("${offer}.body")));
        let fetch = if self.one_in(2) { call("bank.check", "order", &offer) } else { receive(self.incoming(), &offer) };
        let last = self.one_of(&["2", "3"]);
        let each = ForEach { counter: &counter, is_parallel: false, last, branches: "", counts_only_successes: false };
        match self.below(3) {
            0 => {
                let (duty, Tests { narrow, wide }) = (self.duty(Use::Freely, context.repeats), self.tests());
                let has_one = format!("${}", self.variable("found", "xsd:boolean"));
                let accept = when(&of(&offer, narrow), &sequence(&[&keep, &assign(&has_one, "true()")]));
                let subject = self.rightly(&kept, &[&offer]);
                let settle = when(&has_one, &sequence(&[&when(&of(subject, wide), &duty.provide), &duty.need]));
                duty.around(&[
                    &assign(&has_one, "false()"),
                    &each.round(&scope("", &sequence(&[&fetch, &accept]))),
                    &settle,
                ])
            }
            1 => {
                let (mut declared, set) = (Declarations::default(), self.name("Round"));
                declared.set(&set);
                let [open, close] = [(&offer, "yes"), (&kept, "no")]
                    .map(|(variable, initiate)| send("bank.log", variable, &correlation(&set, initiate)));
                let later = when(&format!("${counter} = {last}"), &close);
                let round =
                    if self.slips() { [&fetch[..], &open, &later, &keep] } else { [&fetch[..], &open, &keep, &later] };
                let undo = if context.in_handler {
                    String::new()
                } else {
                    self.perhaps(2, |_| wrap("compensationHandler", &close))
                };
                if !undo.is_empty() && !self.slips() {
                    declared.variable(&kept, "s:item");
                }
                let rounds = each.round(&scope(&(declared.text() + &undo), &sequence(&round)));
                let failing = sequence(&[&rounds, &throw("s:declined")]);
                if undo.is_empty() { rounds } else { scope(&catch("s:declined", "\n<compensate/>"), &failing) }
            }
            _ => {
                let changes = format!("${}", self.variable("changes", "xsd:int"));
                let differs = format!("${offer}.body/s:ref != ${kept}.body/s:ref");
                let round = sequence(&[&fetch, &when(&differs, &assign(&changes, &format!("{changes} + 1"))), &keep]);
                let start = assign(&changes, "0") + &assign(&format!("${kept}.body"), "$order.body");
                sequence(&[&start, &while_loop(&format!("{changes} < {last}"), &round), &send("bank.log", "order", "")])
            }
        }
    }

    /// Tries again until it works, or until the tries are used up.
    pub(super) fn polling(&mut self, context: Context) -> String {
        let duty = self.duty(Use::InStep, context.repeats);
        let [done, tries] = [("done", "xsd:boolean"), ("tries", "xsd:int")]
            .map(|(name, kind)| format!("${}", self.variable(name, kind)));
        let (success, failure) =
            (sequence(&[&duty.provide, &assign(&done, "true()")]), assign(&tries, &format!("{tries} + 1")));
        let attempt = match self.below(3) {
            0 => scope(&catch("s:declined", &failure), &sequence(&[&call("bank.charge", "order", "quote"), &success])),
            1 => pick(&[&on_message(self.incoming(), "note", &success), &on_alarm(&self.timer(), &failure)]),
            _ => {
                sequence(&[&call("bank.check", "order", "quote"), &either(&self.test_of("quote"), &success, &failure)])
            }
        };
        let goes_on = self.rightly("not(@) and # < 3", &["# < 3", "not(@) or # < 2", "not(@)"]);
        let has_worked = self.one_of(&["@", "# < 3"]);
        let has_worked = self.rightly(has_worked, &["# <= 3", "true()", "# < 2"]);
        let [goes_on, has_worked] = [goes_on, has_worked].map(|test| test.replace('@', &done).replace('#', &tries));
        let start = assign(&done, "false()") + &assign(&tries, "0");
        duty.around(&[&start, &while_loop(&goes_on, &attempt), &when(&has_worked, &duty.need)])
    }
}
