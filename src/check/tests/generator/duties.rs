//! Pairs of activities of which the second is a defect unless the first has run.

use super::text::*;
use super::{Declarations, Generator};

pub struct Duty {
    /// What must run before either.
    pub setup: String,
    pub provide: String,
    pub need: String,
    /// What a scope around them declares. Empty if the process does.
    pub declarations: String,
}

/// How often the idiom runs each of the two, when it is right.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Any number of times.
    Freely,
    /// It provides at most once.
    ProvidedOnce,
    /// Both once, or neither.
    InStep,
}

impl Generator {
    pub(super) fn duty(&mut self, usage: Use, repeats: bool) -> Duty {
        let is_local = if repeats { !self.slips() } else { self.one_in(4) };
        let (mut declared, name) = (Declarations::default(), self.name("d"));
        let usage = self.rightly(usage, &[Use::ProvidedOnce, Use::InStep]);
        let kinds = match usage {
            Use::Freely => 4,
            Use::ProvidedOnce => 6,
            Use::InStep => 8,
        };
        let (whole, mut setup) = (format!("${name}.body"), String::new());
        let (provide, need) = match self.below(kinds) {
            0 | 1 => {
                declared.variable(&name, "s:item");
                let provide =
                    if self.one_in(5) { call("bank.check", "order", &name) } else { assign(&whole, "$order.body") };
                (provide, send("bank.log", &name, ""))
            }
            2 => {
                declared.variable(&name, "s:item");
                setup = assign(&whole, &literal(&[("id", "none")]));
                let field = format!("{whole}/s:id");
                (assign(&field, "$order.body/s:id"), send("bank.log", &name, &correlation("Order", "no")))
            }
            3 => {
                declared.variable(&name, "s:item");
                setup = assign(&whole, &literal(&[("id", "none")]));
                let provide = assign(&whole, &literal(&[("id", "none"), ("status", "NEW")]));
                (provide, assign(&format!("{whole}/s:status"), "'OK'"))
            }
            6 | 7 if self.inbox.contains(&"client.pay") => {
                declared.exchanges = format!(r#"<messageExchange name="{name}"/>"#);
                let operation = format!("{}#{name}", self.one_of(&["client.status", "client.amend"]));
                (receive(&operation, "note"), reply(&operation, "order"))
            }
            _ => {
                declared.set(&name);
                let [provide, need] =
                    ["yes", "no"].map(|initiate| send("bank.log", "order", &correlation(&name, initiate)));
                (provide, need)
            }
        };
        if !is_local {
            self.declared.exchanges += &declared.exchanges;
            self.declared.variables += &declared.variables;
            self.declared.sets += &declared.sets;
        }
        Duty { setup, provide, need, declarations: if is_local { declared.text() } else { String::new() } }
    }
}

impl Duty {
    /// The activities of its idiom, with what they need before and around them.
    pub fn around(&self, activities: &[&str]) -> String {
        let body = sequence(&[&[&self.setup[..]], activities].concat());
        if self.declarations.is_empty() { body } else { scope(&self.declarations, &body) }
    }
}
