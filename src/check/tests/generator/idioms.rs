//! What designers write to make sure that one thing has happened before another. Each is right unless it slips.

use super::conditions::{Field, Tests, hours, of};
use super::duties::Use;
use super::text::*;
use super::{Context, Generator};

impl Generator {
    pub(super) fn idiom(&mut self, context: Context) -> String {
        let idioms = [
            Self::guards,
            Self::guards,
            Self::status,
            Self::status,
            Self::timers,
            Self::timers,
            Self::links,
            Self::keys,
            Self::selection,
            Self::saga,
            Self::events,
            Self::counted_loop,
            Self::counted_loop,
            Self::quorum,
            Self::quorum,
            Self::saved_value,
            Self::polling,
        ];
        self.one_of(&idioms)(self, context)
    }

    /// Two tests of one field.
    fn guards(&mut self, context: Context) -> String {
        let (duty, Tests { narrow, wide }) = (self.duty(Use::ProvidedOnce, context.repeats), self.tests());
        let other = self.tests().narrow;
        let (wide, narrow) = self.rightly((wide, narrow), &[(narrow, wide), (wide, other)]);
        let (between, subject) = (self.filler(context), self.one_of(&["order", "order", "quote"]));
        let fetch = if subject == "quote" { call("bank.check", "order", "quote") } else { String::new() };
        let (wide, narrow) = (of(subject, wide), of(subject, narrow));
        match self.below(3) {
            0 => {
                let (flag, first) = (format!("${}", self.variable("is", "xsd:boolean")), when(&wide, &duty.provide));
                let remember = assign(&flag, &format!("boolean({})", narrow.replace('<', "&lt;")));
                duty.around(&[&fetch, &remember, &first, &between, &when(&flag, &duty.need)])
            }
            1 => {
                let twice = [&narrow, &format!("not({wide})")].map(|test| when(test, &duty.provide));
                let last = when(&format!("({narrow}) or not({wide})"), &duty.need);
                duty.around(&[&fetch, &twice[0], &between, &twice[1], &last])
            }
            _ => duty.around(&[&fetch, &when(&wide, &duty.provide), &between, &when(&narrow, &duty.need)]),
        }
    }

    /// Runs the activity in some runs, and not in others.
    fn sometimes(&mut self, context: Context, activity: &str) -> String {
        match self.below(5) {
            0 => when(&self.condition(), activity),
            1 => pick(&[&on_message(self.incoming(), "note", activity), &on_alarm(&self.timer(), EMPTY)]),
            2 => {
                let fault = self.one_of(&["s:declined", ""]);
                scope(&catch(fault, EMPTY), &sequence(&[&call("bank.charge", "order", "quote"), activity]))
            }
            3 => scope(&catch("s:declined", activity), &call("bank.charge", "order", "quote")),
            _ => {
                let (other, operation) = (self.activity(context), self.incoming());
                pick(&[&on_message(operation, "note", &other), &on_alarm(&self.timer(), activity)])
            }
        }
    }

    /// A status string, a flag or a number remembers what has been done.
    fn status(&mut self, context: Context) -> String {
        let duty = self.duty(Use::InStep, context.repeats);
        let [kind, before, after, right, wrong] = self.one_of(&[
            ["xsd:string", "'NEW'", "'DONE'", "@ = 'DONE'", "@ != 'done'"],
            ["xsd:string", "''", "concat('DO', 'NE')", "string-length(@) > 0", "@ = ''"],
            ["xsd:boolean", "false()", "true()", "@", "not(@)"],
            ["xsd:boolean", "'false'", "'true'", "@ = true()", "@ = 'false'"],
            ["xsd:int", "0", "@ + 1", "@ > 0", "@ >= 0"],
            ["xsd:float", "0", "@ + 0.5", "@ > 0 and @ < 1", "@ < 1"],
        ]);
        let status = format!("${}", self.variable("status", kind));
        let (reset, mark) = (assign(&status, before), assign(&status, &after.replace('@', &status)));
        let done = if self.one_in(2) { sequence(&[&duty.provide, &mark]) } else { sequence(&[&mark, &duty.provide]) };
        let (work, between) = (self.sometimes(context, &done), self.filler(context));
        let check = when(&self.rightly(right, &[wrong]).replace('@', &status), &duty.need);
        let rest = if self.slips() { flow(&[&work, &check]) } else { sequence(&[&work, &between, &check]) };
        duty.around(&[&reset, &rest])
    }

    /// Takes so many hours, or by a slip any time.
    fn delay(&mut self, count: usize) -> String {
        match count {
            _ if self.slips() => {
                let choices =
                    [call("bank.check", "order", "note"), receive(self.incoming(), "note"), wait(&self.timer())];
                self.one_of(&choices)
            }
            0 => String::new(),
            2.. if self.one_in(2) => sequence(&[&wait(&hours(1)), &wait(&hours(count - 1))]),
            _ => wait(&hours(count)),
        }
    }

    /// The shorter time is up first.
    fn timers(&mut self, context: Context) -> String {
        let duty = self.duty(Use::ProvidedOnce, context.repeats);
        let (short, long) = self.one_of(&[(0, 1), (1, 2), (1, 3), (2, 3)]);
        let (short, long) = self.rightly((short, long), &[(long, short), (long, long)]);
        let (soon, late) = (self.delay(short), self.delay(long));
        let (first, second) = (sequence(&[&soon, &duty.provide]), sequence(&[&late, &duty.need]));
        let alarm = |count, body: &str| on_alarm(&hours(count), &scope("", body));
        let timed = match self.below(7) {
            0 => flow(&[&first, &second]),
            1 => flow(&[&second, &first, &sequence(&[&self.filler(context)])]),
            2 => scope(&wrap("eventHandlers", &alarm(long, &duty.need)), &sequence(&[&first, &self.pause()])),
            3 => {
                scope(&wrap("eventHandlers", &(alarm(long, &duty.need) + &alarm(short, &duty.provide))), &self.pause())
            }
            4 => {
                let time_out = sequence(&[&late, &throw("s:late")]);
                scope(&catch("s:late", &duty.need), &flow(&[&time_out, &sequence(&[&first, &self.pause()])]))
            }
            5 => {
                let too_late = sequence(&[&late, &duty.provide]);
                let race = scope(&catch("s:late", EMPTY), &flow(&[&too_late, &sequence(&[&soon, &throw("s:late")])]));
                sequence(&[&race, &duty.provide, &duty.need])
            }
            _ => {
                let alarms = [on_alarm(&hours(long), EMPTY), on_alarm(&hours(short), &duty.provide)];
                let message = on_message(self.incoming(), "note", &duty.provide);
                sequence(&[&pick(&[&message, &alarms[0], &alarms[1]]), &duty.need])
            }
        };
        duty.around(&[&timed])
    }

    /// Something that takes time.
    pub(super) fn pause(&mut self) -> String {
        match self.below(3) {
            0 => wait(&self.timer()),
            1 => call("bank.check", "order", "note"),
            _ => receive(self.incoming(), "note"),
        }
    }

    /// A link puts two branches in order, and carries the news that the first did not run.
    fn links(&mut self, context: Context) -> String {
        let (duty, links) = (self.duty(Use::InStep, context.repeats), [self.name("link"), self.name("link")]);
        let provider = linked("", &source(&links[0], ""), &duty.provide);
        let first = match self.below(3) {
            0 => sequence(&[&self.filler(context), &provider]),
            _ => self.sometimes(context, &provider),
        };
        let test = self.perhaps(2, Self::condition);
        let other = linked("", &source(&links[1], &test), &sequence(&[&self.filler(context)]));
        let join = self.rightly("$0", &["$0 or $1", "$0 and $1", "not($0)", "$1"]);
        let join = wrap("joinCondition", &join.replace('0', "\0").replace('1', &links[1]).replace('\0', &links[0]));
        let last = linked(&(join + &target(&links[0]) + &target(&links[1])), "", &duty.need);
        duty.around(&[&linked_flow(!self.slips(), &links, &[last, other, first].concat())])
    }

    /// A key goes through variables into a message.
    fn keys(&mut self, context: Context) -> String {
        let (key, message) = (format!("${}", self.variable("key", "xsd:string")), self.variable("message", "s:item"));
        let right = self.one_of(&["$order.body/s:id", "string($order.body/s:id)", "normalize-space($order.body/s:id)"]);
        let from = self
            .rightly(right, &["$order.body/s:ref", "$quote.body/s:id", "'fixed'", "concat($order.body/s:id, '-1')"]);
        let fetch = self.perhaps(3, |_| call("bank.check", "order", "quote"));
        let blank = assign(&format!("${message}.body"), &literal(&[("id", ""), ("ref", "")]));
        let blank = if self.slips() && self.one_in(3) { String::new() } else { blank };
        let fill = assign(&format!("${message}.body/s:{}", self.rightly("id", &["ref"])), &key);
        let exchange = match self.below(4) {
            0 => {
                let (set, operation) = (self.name("Job"), self.incoming());
                let mut declared = super::Declarations::default();
                declared.set(&set);
                let start = send("bank.log", &message, &correlation(&set, "yes"));
                let answer = receive_by(operation, "note", &correlation(&set, "no"));
                let answer = if self.slips() { flow(&[&answer, &receive(operation, "note")]) } else { answer };
                scope(
                    &declared.text(),
                    &sequence(&[&start, &answer, &send("bank.log", "note", &correlation("Order", "no"))]),
                )
            }
            1 => {
                let pattern = self.rightly("request", &["request-response", "response"]);
                let used = correlation("Order", "no").replace("/>", &format!(r#" pattern="{pattern}"/>"#));
                call("bank.check", &message, "quote").replace("</invoke>", &(used + "</invoke>"))
            }
            _ => send("bank.log", &message, &correlation("Order", self.one_of(&["no", "join"]))),
        };
        sequence(&[&fetch, &assign(&key, from), &self.filler(context), &blank, &fill, &exchange])
    }

    /// An optional or a repeated element is copied.
    fn selection(&mut self, _: Context) -> String {
        let number = format!("${}", self.variable("number", "xsd:int"));
        let take = |path: &str| assign(&number, &of("order", path));
        let guarded = |test: &str, path: &str| when(&of("order", test), &take(path));
        let copying = match (self.fields.contains(&Field::Lines), self.below(3)) {
            (true, 0) => {
                let (counter, last) = (self.name("i"), "count($order.body/s:line)");
                let position =
                    self.rightly(format!("${counter}"), &[format!("${counter} + 1"), format!("${counter} - 1")]);
                let each =
                    ForEach { counter: &counter, is_parallel: false, last, branches: "", counts_only_successes: false };
                each.round(&scope("", &take(&format!("@line[{position}]"))))
            }
            (true, 1) => guarded(self.rightly("count(@line) = 1", &["@line", "@line = 1"]), "@line"),
            (true, _) => guarded(self.rightly("count(@line) > 0", &["true()", "not(@line[2])"]), "@line[1]"),
            (false, 0) => take("@coupon").replace("<copy>", r#"<copy ignoreMissingFromData="yes">"#),
            (false, 1) => {
                scope(&catch(self.one_of(&["bpel:selectionFailure", ""]), &assign("$m", "1")), &take("@coupon"))
            }
            (false, _) => guarded(self.rightly("@coupon", &["not(@coupon = 1)", "true()"]), "@coupon"),
        };
        let default = if self.slips() { String::new() } else { assign(&number, "0") };
        sequence(&[&default, &copying, &when(&format!("{number} > 1"), &send("bank.log", "order", ""))])
    }

    /// Steps that are undone in reverse when a later one fails.
    fn saga(&mut self, context: Context) -> String {
        if context.in_handler {
            return self.guards(context);
        }
        let (duty, names) = (self.duty(Use::Freely, context.repeats), [self.name("step"), self.name("step")]);
        let step = |name: &str, undo: &str, work: &str| {
            scope(&wrap("compensationHandler", undo), work).replacen('>', &format!(r#" name="{name}">"#), 1)
        };
        let work = sequence(&[&self.filler(context)]);
        let (first, second) = match self.below(3) {
            0 => (step(&names[0], &duty.need, &duty.provide), step(&names[1], &duty.need, &work)),
            _ => (step(&names[0], &duty.need, &work), step(&names[1], &duty.provide, EMPTY)),
        };
        let second = if self.slips() { when(&self.condition(), &second) } else { second };
        let (link, counter) = (self.name("link"), self.name("i"));
        let steps = match self.below(5) {
            _ if self.slips() => flow(&[&first, &second]),
            0 => {
                let branches = linked(&target(&link), "", &second) + &linked("", &source(&link, ""), &first);
                linked_flow(true, &[link], &branches)
            }
            1 => {
                let (is_parallel, last) = (self.slips(), self.one_of(&["2", "3"]));
                let each = ForEach { counter: &counter, is_parallel, last, branches: "", counts_only_successes: false };
                each.round(&scope("", &either(&format!("${counter} = 1"), &first, &second)))
            }
            2 => scope("", &sequence(&[&first, &second])),
            _ => sequence(&[&first, &second]),
        };
        let order =
            self.rightly([1, 0], &[[0, 1]]).map(|step| format!("\n<compensateScope target=\"{}\"/>", names[step]));
        let is_nested = steps.starts_with("\n<scope>") || steps.starts_with("\n<forEach") || self.carelessness > 0;
        let undo =
            if is_nested || self.one_in(2) { "\n<compensate/>".into() } else { sequence(&[&order[0], &order[1]]) };
        let failure = match self.below(3) {
            0 => call("bank.charge", "order", "quote"),
            1 => when(&self.condition(), &throw("s:declined")),
            _ => throw("s:declined"),
        };
        let body = if self.slips() { flow(&[&steps, &failure]) } else { sequence(&[&steps, &failure]) };
        duty.around(&[&scope(&catch(self.one_of(&["s:declined", ""]), &undo), &body)])
    }

    /// An event asks for the status, or changes it, while the main activity waits.
    fn events(&mut self, context: Context) -> String {
        let duty = self.duty(Use::ProvidedOnce, context.repeats);
        let status = format!("${}", self.variable("status", "xsd:string"));
        let (is_done, mark) = (format!("{status} = 'DONE'"), assign(&status, "'DONE'"));
        let done = if self.slips() { sequence(&[&mark, &duty.provide]) } else { sequence(&[&duty.provide, &mark]) };
        let once = when(&format!("not({is_done})"), &done);
        let may_isolate = !context.is_isolated && !self.slips();
        let once = scope("", &once).replacen('>', &format!(r#" isolated="{}">"#, yes_or_no(may_isolate)), 1);
        let (check, pause) = (when(&is_done, &duty.need), self.pause());
        let (handler, main) = match self.below(4) {
            0 if self.inbox.contains(&"client.pay") => {
                let answer = reply("client.status", "event");
                let answer = if self.slips() { when(&is_done, &answer) } else { answer };
                (on_event("client.status", &sequence(&[&check, &answer])), sequence(&[&pause, &done, &self.pause()]))
            }
            1 => (on_alarm("<repeatEvery>'PT1H'</repeatEvery>", &scope("", &once)), pause),
            2 => (on_event(self.incoming(), &sequence(&[&once, &throw("s:cancelled")])), pause),
            _ => (on_event(self.incoming(), &once), pause),
        };
        let head = catch("s:cancelled", &duty.need) + &wrap("eventHandlers", &handler);
        let head = if handler.contains("s:cancelled") { head } else { wrap("eventHandlers", &handler) };
        duty.around(&[&assign(&status, "'NEW'"), &scope(&head, &main), &check])
    }
}
