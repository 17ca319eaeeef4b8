//! A shop and a supplier that talk to each other.

use super::conditions::{Tests, of};
use super::duties::Use;
use super::text::*;
use super::{Context, Generator};

/// The two sides of a part of the conversation.
struct Dialogue {
    shop: String,
    supplier: String,
}

/// One side, and how it names the other.
#[derive(Clone, Copy)]
struct Side {
    sends: [&'static str; 2],
    takes: [&'static str; 2],
}

const SHOP: Side =
    Side { sends: ["supplier.confirm", "supplier.recall"], takes: ["supplier.shipped", "supplier.delayed"] };
const SUPPLIER: Side = Side { sends: ["shop.shipped", "shop.delayed"], takes: ["shop.confirm", "shop.recall"] };

const SUPPLIERS_LINK: &str =
    r#"<partnerLink name="shop" partnerLinkType="s:supplyLT" myRole="supplier" partnerRole="buyer"/>"#;

impl Generator {
    /// The shop starts the supplier, and they then keep to a protocol, but for their slips.
    pub(super) fn pair(&mut self) -> [String; 2] {
        self.budget = self.budget.min(2) - 1;
        self.inbox = &["bank.cleared", "bank.bounced"];
        let is_two_way = self.one_in(2);
        let dialogue = self.several_exchanges(0);
        let Dialogue { shop, supplier } = if is_two_way { self.quotation(&dialogue) } else { self.shipment(&dialogue) };
        // Each may use what was declared while the other was written.
        let declared = self.declared.clone();
        let shop = self.shop(&shop);
        self.declared = declared;
        [
            shop,
            self.document("Supplier", SUPPLIERS_LINK, if is_two_way { "shop.quote" } else { "shop.ship" }, &supplier),
        ]
    }

    fn shipment(&mut self, rest: &Dialogue) -> Dialogue {
        let start = send("supplier.ship", "order", "");
        let start = self.rightly(start.clone(), &[start.clone(), start.repeat(2)]);
        let shop = if self.one_in(4) { flow(&[&sequence(&[&start, EMPTY]), &rest.shop]) } else { start + &rest.shop };
        Dialogue { shop, supplier: rest.supplier.clone() }
    }

    fn quotation(&mut self, rest: &Dialogue) -> Dialogue {
        let (ask, answer) = (call("supplier.quote", "order", "quote"), reply("shop.quote", "order"));
        let (shop, supplier) = (sequence(&[&ask, &rest.shop]), sequence(&[&answer, &rest.supplier]));
        if self.one_in(2) {
            return Dialogue { shop, supplier: self.rightly(supplier, &[rest.supplier.clone() + &answer]) };
        }
        let refuse = self.perhaps_spoil_key() + &answer.replace("/>", r#" faultName="s:soldOut"/>"#);
        let refuse = self.rightly(sequence(&[&refuse, EMPTY]), &["\n<exit/>".into(), throw("s:oops"), EMPTY.into()]);
        let handler = catch_data("s:soldOut", &send("bank.log", "fault", &correlation("Order", "no")));
        let shop = if self.slips() { shop } else { scope(&handler, &shop) };
        Dialogue { shop, supplier: either(&self.test_of("order"), &supplier, &refuse) }
    }

    fn perhaps_spoil_key(&mut self) -> String {
        let from = self.rightly("", &["", "'fixed'", "$order.body/s:ref", "normalize-space($order.body/s:id)"]);
        if from.is_empty() { String::new() } else { assign("$order.body/s:id", from) }
    }

    fn several_exchanges(&mut self, depth: usize) -> Dialogue {
        let parts: Vec<Dialogue> = (0..=self.below(2 - depth.min(1))).map(|_| self.exchange(depth)).collect();
        let mut side = |text: fn(&Dialogue) -> &str| {
            let texts: Vec<&str> = parts.iter().map(text).collect();
            match self.rightly(0, &[0, 1, 2]) {
                0 => sequence(&texts),
                1 => sequence(&texts.into_iter().rev().collect::<Vec<_>>()),
                _ => flow(&texts),
            }
        };
        Dialogue { shop: side(|part| &part.shop), supplier: side(|part| &part.supplier) }
    }

    /// One side speaks, and the other listens.
    fn exchange(&mut self, depth: usize) -> Dialogue {
        let (shop_speaks, which) = (self.one_in(3), self.below(2));
        let (speaker, listener) = if shop_speaks { (SHOP, SUPPLIER) } else { (SUPPLIER, SHOP) };
        let [say, say_other] = [which, 1 - which].map(|index| send(speaker.sends[index], "order", ""));
        let (awaited, other) = (listener.takes[which], listener.takes[1 - which]);
        let (hear, context) = (receive(awaited, "note"), Context { depth: 1, ..Context::default() });
        let rest = match depth {
            0 if self.one_in(3) => self.several_exchanges(depth + 1),
            _ => Dialogue { shop: String::new(), supplier: String::new() },
        };
        let (then_say, then_hear) = if shop_speaks { (rest.shop, rest.supplier) } else { (rest.supplier, rest.shop) };
        let (say, hear_on) = (sequence(&[&self.perhaps_spoil_key(), &say, &then_say]), sequence(&[&then_hear]));
        let hear = sequence(&[&hear, &then_hear]);
        let (says, hears) = match self.below(8) {
            0 => {
                let Tests { narrow, wide } = self.tests();
                (when(&of("order", narrow), &say), when(&of("order", self.rightly(narrow, &[wide, "true()"])), &hear))
            }
            1 => {
                let choice = pick(&[&on_message(awaited, "note", &hear_on), &on_message(other, "note", EMPTY)]);
                (either(&self.condition(), &say, &say_other), self.rightly(choice, &[hear]))
            }
            2 => {
                let alarm = on_alarm(&self.timer(), EMPTY);
                (sequence(&[&self.filler(context), &say]), pick(&[&on_message(awaited, "note", &hear_on), &alarm]))
            }
            3 => {
                let counter = self.name("i");
                let [says, hears] = [(&say, "2"), (&hear, self.rightly("2", &["1", "3"]))].map(|(round, last)| {
                    ForEach { counter: &counter, is_parallel: false, last, branches: "", counts_only_successes: false }
                        .round(&scope("", round))
                });
                (says, hears)
            }
            4 => {
                let done = format!("${}", self.variable("done", "xsd:boolean"));
                let last = on_message(awaited, "note", &sequence(&[&assign(&done, "true()"), &hear_on]));
                let waiting =
                    while_loop(&format!("not({done})"), &pick(&[&last, &on_message(self.incoming(), "note", EMPTY)]));
                let says = if self.slips() { when(&self.test_of("order"), &say) } else { say };
                (says, sequence(&[&assign(&done, "false()"), &waiting]))
            }
            // The listener prepares, and only then asks the speaker to speak.
            5 => {
                let (duty, prompt) = (self.duty(Use::Freely, false), send(listener.sends[which], "order", ""));
                let asking = if self.slips() { [&prompt[..], &duty.provide] } else { [&duty.provide[..], &prompt] };
                let hears = duty.around(&[&flow(&[&sequence(&[&hear, &duty.need]), &sequence(&asking)])]);
                (sequence(&[&receive(speaker.takes[which], "note"), &say]), hears)
            }
            _ => (sequence(&[&self.filler(context), &say]), sequence(&[&self.filler(context), &hear])),
        };
        if shop_speaks { Dialogue { shop: says, supplier: hears } } else { Dialogue { shop: hears, supplier: says } }
    }
}
