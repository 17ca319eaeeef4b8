//! Well-formed processes from a seed.

/// The writer of one process. Every process is legal, and most have defects.
pub struct Generator {
    state: u64,
    names: usize,
    /// Activities still to be written.
    budget: usize,
}

#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    can_rethrow: bool,
    can_compensate: bool,
    is_isolated: bool,
    in_handler: bool,
}

const CONDITIONS: [&str; 9] = [
    "$order.body/s:qty > 2",
    "$order.body/s:qty &lt;= 1",
    "$quote.body/s:kind = 'a'",
    "$n &lt; 2",
    "$m = 1",
    "$flag",
    "not($flag) and $n = 0",
    "count($order.body/s:line) > 0",
    "false()",
];

const TIMER: &str = "<for>'PT1S'</for>";

const SIMPLE: [&str; 20] = [
    "<empty/>",
    "{$n := 0}",
    "{$n := $n + 1}",
    "{$m := 1}",
    "{$m := $n}",
    "{$flag := true()}",
    "{$flag := false()}",
    "{$note.body := $order.body}",
    "{$note.body/s:id := $quote.body/s:id}",
    "{$order.body/s:id := 'x'}",
    "<ANSWER/>",
    "<CALL/>",
    r#"<invoke supplier="ask" inputVariable="order" outputVariable="note"/>"#,
    r#"<invoke supplier="ship" inputVariable="order"><INIT Other/></invoke>"#,
    r#"<invoke supplier="ship" inputVariable="note"><USE Order/></invoke>"#,
    r#"<receive client="pay" variable="note"><USE Order/></receive>"#,
    r#"<receive supplier="shipped" variable="quote"><USE Other/></receive>"#,
    r#"<sequence><receive client="status" variable="note"><USE Order/></receive><reply client="status" variable="order"/></sequence>"#,
    r#"<throw faultName="s:oops"/>"#,
    r#"<assign><copy><from><literal>there</literal></from><to partnerLink="supplier"/></copy></assign>"#,
];

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { state: seed, names: 0, budget: 11 }
    }

    /// SplitMix64.
    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) as usize % limit
    }

    fn perhaps(&mut self, one_in: usize, write: impl FnOnce(&mut Self) -> String) -> String {
        if self.below(one_in) == 0 { write(self) } else { String::new() }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn condition(&mut self) -> &'static str {
        CONDITIONS[self.below(CONDITIONS.len())]
    }

    pub fn process(&mut self) -> String {
        let setup = ["<ANSWER/>", "{$n := 0}", "{$flag := true()}", "{$m := 0}", "{$quote.body := $order.body}"];
        let setup: String = setup.iter().filter(|_| self.below(5) > 0).copied().collect();
        let handlers = self.perhaps(3, |this| this.fault_handlers(Context::default()));
        format!("{handlers}<sequence><START/>{setup}\n{}</sequence>", self.several(Context::default(), 3))
    }

    fn several(&mut self, context: Context, most: usize) -> String {
        (0..=self.below(most)).map(|_| self.activity(context)).collect()
    }

    fn activity(&mut self, outer: Context) -> String {
        self.budget = self.budget.saturating_sub(1);
        let context = Context { depth: outer.depth + 1, ..outer };
        let kind = if self.budget == 0 || self.below(6) < context.depth { 0 } else { 1 + self.below(14) };
        let text = match kind {
            0 => self.simple(context),
            1 => format!("<sequence>{}</sequence>", self.several(context, 3)),
            2 => {
                let (condition, then) = (self.condition(), self.activity(context));
                format!(
                    "<if><condition>{condition}</condition>{then}{}</if>",
                    self.perhaps(2, |this| format!("<else>{}</else>", this.activity(context)))
                )
            }
            3 => format!("<while><condition>{}</condition>{}</while>", self.condition(), self.activity(context)),
            4 => format!(
                "<repeatUntil>{}<condition>{}</condition></repeatUntil>",
                self.activity(context),
                self.condition()
            ),
            5 => {
                let (message, alarm) = (
                    self.activity(context),
                    self.perhaps(2, |this| format!("<onAlarm>{}{}</onAlarm>", TIMER, this.activity(context))),
                );
                format!(
                    r#"<pick><onMessage client="cancel" variable="note"><USE Order/>{message}</onMessage>{alarm}</pick>"#
                )
            }
            6 => self.for_each(context),
            7 => self.linked_flow(context),
            8 | 9 => format!("<flow>{}{}</flow>", self.activity(context), self.several(context, 4)),
            10 | 11 => self.graph(context),
            _ => self.scope(context),
        };
        text + "\n"
    }

    fn simple(&mut self, context: Context) -> String {
        match self.below(SIMPLE.len() + 6) {
            index if index < SIMPLE.len() => SIMPLE[index].into(),
            index if index == SIMPLE.len() => format!("<wait>{}</wait>", TIMER),
            index if index == SIMPLE.len() + 1 => "<exit/>".into(),
            index if index % 2 == 0 && context.can_rethrow => "<rethrow/>".into(),
            _ if context.can_compensate => "<compensate/>".into(),
            _ => "<CALL/>".into(),
        }
    }

    fn for_each(&mut self, context: Context) -> String {
        let (counter, parallel) = (self.name("i"), ["yes", "no"][self.below(2)]);
        let last = ["2", "3", "$order.body/s:qty"][self.below(3)];
        let completion = self.perhaps(3, |this| {
            let count = 1 + this.below(2);
            format!(r#"<completionCondition><branches successfulBranchesOnly="yes">{count}</branches></completionCondition>"#)
        });
        format!(
            r#"<forEach counterName="{counter}" parallel="{parallel}"><startCounterValue>1</startCounterValue><finalCounterValue>{last}</finalCounterValue>{completion}{}</forEach>"#,
            self.scope(context)
        )
    }

    fn linked_flow(&mut self, context: Context) -> String {
        let (link, suppress) = (self.name("link"), ["yes", "no"][self.below(2)]);
        let condition =
            self.perhaps(2, |this| format!("<transitionCondition>{}</transitionCondition>", this.condition()));
        let source = format!(
            r#"<sequence><sources><source linkName="{link}">{condition}</source></sources>{}</sequence>"#,
            self.activity(context)
        );
        let source = match self.below(3) {
            0 => format!("<if><condition>{}</condition>{source}</if>", self.condition()),
            1 => format!("<scope>{}{source}</scope>", self.fault_handlers(context)),
            _ => source,
        };
        let target =
            format!(r#"<sequence><targets><target linkName="{link}"/></targets>{}</sequence>"#, self.activity(context));
        format!(r#"<flow suppressJoinFailure="{suppress}"><links><link name="{link}"/></links>{target}{source}</flow>"#)
    }

    /// A flow whose branches are the nodes of a graph of links, in an order of their own.
    fn graph(&mut self, context: Context) -> String {
        let (nodes, suppress) = (3 + self.below(3), ["yes", "yes", "no"][self.below(3)]);
        let (mut links, mut sources, mut targets) =
            (String::new(), vec![String::new(); nodes], vec![String::new(); nodes]);
        for (from, to) in (0..nodes).flat_map(|to| (0..to).map(move |from| (from, to))) {
            if self.below(3) == 0 {
                let link = self.name("link");
                let condition =
                    self.perhaps(4, |this| format!("<transitionCondition>{}</transitionCondition>", this.condition()));
                links += &format!(r#"<link name="{link}"/>"#);
                sources[from] += &format!(r#"<source linkName="{link}">{condition}</source>"#);
                targets[to] += &format!(r#"<target linkName="{link}"/>"#);
            }
        }
        let wrap = |tag: &str, content: &str| {
            if content.is_empty() { String::new() } else { format!("<{tag}>{content}</{tag}>") }
        };
        let mut branches = Vec::new();
        for (sources, targets) in sources.iter().zip(&targets) {
            let branch = format!(
                "<sequence>{}{}{}</sequence>",
                wrap("targets", targets),
                wrap("sources", sources),
                self.activity(context)
            );
            branches.insert(self.below(branches.len() + 1), branch);
        }
        format!(r#"<flow suppressJoinFailure="{suppress}">{}{}</flow>"#, wrap("links", &links), branches.concat())
    }

    fn fault_handlers(&mut self, outer: Context) -> String {
        let context =
            Context { depth: outer.depth + 2, can_rethrow: true, can_compensate: true, in_handler: true, ..outer };
        let handler = match ["", "s:oops", "s:soldOut"][self.below(3)] {
            "" => format!("<catchAll>{}</catchAll>", self.activity(context)),
            fault => format!(r#"<catch faultName="{fault}">{}</catch>"#, self.activity(context)),
        };
        format!("<faultHandlers>{handler}</faultHandlers>")
    }

    fn scope(&mut self, outer: Context) -> String {
        let isolated = !outer.is_isolated && self.below(8) == 0;
        let context = Context { is_isolated: outer.is_isolated || isolated, ..outer };
        let handler =
            Context { depth: context.depth + 2, can_rethrow: false, can_compensate: true, in_handler: true, ..context };
        let parts = [
            self.perhaps(5, |_| {
                r#"<correlationSets><correlationSet name="Other" properties="s:id"/></correlationSets>"#.into()
            }),
            self.perhaps(2, |this| this.fault_handlers(context)),
            self.perhaps(3, |this| {
                if outer.in_handler {
                    String::new()
                } else {
                    format!("<compensationHandler>{}</compensationHandler>", this.activity(handler))
                }
            }),
            self.perhaps(5, |this| format!("<terminationHandler>{}</terminationHandler>", this.activity(handler))),
            self.perhaps(5, |this| this.event_handlers(Context { depth: context.depth + 2, ..context })),
            self.activity(context),
        ];
        format!(r#"<scope isolated="{}">{}</scope>"#, if isolated { "yes" } else { "no" }, parts.concat())
    }

    fn event_handlers(&mut self, context: Context) -> String {
        let handler = match self.below(2) {
            0 => format!("<onAlarm>{}<scope>{}</scope></onAlarm>", TIMER, self.activity(context)),
            _ => format!(
                r#"<onEvent client="cancel" variable="event" messageType="s:item"><USE Order/><scope>{}</scope></onEvent>"#,
                self.activity(context)
            ),
        };
        format!("<eventHandlers>{handler}</eventHandlers>")
    }
}
