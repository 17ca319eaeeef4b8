//! Every construct, with anything in it.

use super::text::*;
use super::{Context, Generator};

impl Generator {
    pub(super) fn several(&mut self, context: Context, most: usize) -> String {
        (0..=self.below(most)).map(|_| self.activity(context)).collect()
    }

    /// Something to put between the parts of an idiom, or nothing.
    pub(super) fn filler(&mut self, context: Context) -> String {
        self.perhaps(2, |this| this.activity(context))
    }

    pub(super) fn activity(&mut self, outer: Context) -> String {
        let context = Context { depth: outer.depth + 1, ..outer };
        if self.budget == 0 || self.below(5) < outer.depth {
            return self.simple(context);
        }
        self.budget -= 1;
        let repeated = Context { repeats: true, ..context };
        match self.below(28) {
            0 => format!("\n<sequence>{}</sequence>", self.several(context, 3)),
            1 => either(&self.condition(), &self.activity(context), &self.filler(context)),
            2 if self.slips() => while_loop(&self.condition(), &self.activity(repeated)),
            3 if self.slips() => repeat_until(&self.activity(repeated), &self.condition()),
            4 => {
                let message = on_message(self.incoming(), "note", &self.activity(context));
                pick(&[&message, &self.perhaps(2, |this| on_alarm(&this.timer(), &this.activity(context)))])
            }
            5 => self.for_each(repeated),
            6 | 7 => flow(&[&self.activity(context), &self.several(context, 3)]),
            8 => self.graph(context),
            9..=12 => self.scope(context),
            _ => self.idiom(context),
        }
    }

    fn simple(&mut self, context: Context) -> String {
        if self.slips() {
            return self.risky(context);
        }
        match self.below(14) {
            0 => EMPTY.into(),
            1 => assign("$n", "0"),
            2 => assign("$n", "$n + 1"),
            3 => assign("$m", self.one_of(&["1", "$n"])),
            4 => assign("$flag", self.one_of(&["true()", "false()"])),
            5 => assign("$state", self.one_of(&["'PAID'", "'NEW'"])),
            6 => assign("$note.body", "$order.body"),
            7 => send("bank.log", "order", &correlation("Order", "no")),
            8 => call("bank.check", "order", "quote"),
            9 => {
                "\n<assign><copy><from><literal>there</literal></from><to partnerLink=\"bank\"/></copy></assign>".into()
            }
            10 if context.can_compensate => "\n<compensate/>".into(),
            _ => self.pause(),
        }
    }

    /// A basic activity that is right only in some surroundings.
    fn risky(&mut self, context: Context) -> String {
        match self.below(14) {
            0 => assign("$note.body/s:id", "$quote.body/s:id"),
            1 => assign("$order.body/s:id", "'x'"),
            2 => send("bank.log", "order", &correlation("Other", self.one_of(&["yes", "join"]))),
            3 => send("bank.log", "note", &correlation("Order", "no")),
            4 => receive_by(self.incoming(), "quote", &correlation("Other", self.one_of(&["no", "join"]))),
            5 if self.inbox.contains(&"client.pay") => reply("client.order", "order"),
            6 if self.inbox.contains(&"client.pay") => {
                sequence(&[&receive("client.status", "note"), &self.filler(context), &reply("client.status", "order")])
            }
            7 => "\n<exit/>".into(),
            8 | 9 if context.can_rethrow => "\n<rethrow/>".into(),
            10 | 11 => throw("s:oops"),
            _ => call("bank.charge", "order", "quote"),
        }
    }

    fn for_each(&mut self, context: Context) -> String {
        let (counter, constant) = (self.name("i"), self.one_of(&["2", "2", "3"]));
        let last = self.sent_count().unwrap_or(constant);
        let branches = if last == constant || self.slips() { self.one_of(&["", "", "1", "2"]) } else { "" };
        let (is_parallel, counts_only_successes) = (self.one_in(2), self.one_in(2));
        ForEach { counter: &counter, is_parallel, last, branches, counts_only_successes }.round(&self.scope(context))
    }

    /// A flow whose branches are the nodes of a graph of links, in an order of their own.
    fn graph(&mut self, context: Context) -> String {
        let nodes = 2 + self.below(3);
        let (mut links, mut sources, mut targets) =
            (Vec::new(), vec![String::new(); nodes], vec![String::new(); nodes]);
        for (from, to) in (0..nodes).flat_map(|to| (0..to).map(move |from| (from, to))) {
            if self.one_in(2) {
                let link = self.name("link");
                sources[from] += &source(&link, &self.perhaps(4, Self::condition));
                targets[to] += &target(&link);
                links.push(link);
            }
        }
        let mut branches = Vec::new();
        for (sources, targets) in sources.iter().zip(&targets) {
            let node = linked(targets, sources, &self.activity(context));
            let branch = match self.below(8) {
                0 => when(&self.condition(), &node),
                1 => scope(&self.fault_handlers(context), &node),
                _ => node,
            };
            branches.insert(self.below(branches.len() + 1), branch);
        }
        linked_flow(!self.slips(), &links, &branches.concat())
    }

    pub(super) fn fault_handlers(&mut self, outer: Context) -> String {
        let context =
            Context { depth: outer.depth + 2, can_rethrow: true, can_compensate: true, in_handler: true, ..outer };
        let fault = self.one_of(&["", "", "s:oops", "s:declined", "bpel:uninitializedVariable"]);
        catch(fault, &self.activity(context))
    }

    fn scope(&mut self, outer: Context) -> String {
        let is_isolated = !outer.is_isolated && self.one_in(8);
        let context = Context { is_isolated: outer.is_isolated || is_isolated, ..outer };
        let handler =
            Context { depth: context.depth + 2, can_rethrow: false, can_compensate: true, in_handler: true, ..context };
        let initialised = |this: &mut Self| {
            let from = this.rightly("$n + 1", &["$note.body/s:qty", "$order.body/s:coupon"]);
            format!(r#"<variables><variable name="m" type="xsd:int"><from>{from}</from></variable></variables>"#)
        };
        let head = [
            self.perhaps(8, initialised),
            self.perhaps(5, |_| {
                r#"<correlationSets><correlationSet name="Other" properties="s:id"/></correlationSets>"#.into()
            }),
            self.perhaps(2, |this| this.fault_handlers(context)),
            if outer.in_handler {
                String::new()
            } else {
                self.perhaps(3, |this| wrap("compensationHandler", &this.activity(handler)))
            },
            self.perhaps(5, |this| wrap("terminationHandler", &this.activity(handler))),
            self.perhaps(4, |this| this.event_handlers(Context { depth: context.depth + 2, ..context })),
        ];
        let attribute = if is_isolated { r#" isolated="yes">"# } else { ">" };
        scope(&head.concat(), &self.activity(context)).replacen('>', attribute, 1)
    }

    pub(super) fn event_handlers(&mut self, outer: Context) -> String {
        let context = Context { repeats: true, can_rethrow: false, can_compensate: false, ..outer };
        let handler = match self.below(2) {
            0 => on_alarm(&self.timer(), &scope("", &self.activity(context))),
            _ => on_event(self.incoming(), &self.activity(context)),
        };
        wrap("eventHandlers", &handler)
    }
}
