//! Legal processes from a seed: designers' idioms, with and without slips, in any nesting.

mod conditions;
mod duties;
mod idioms;
mod pairs;
mod rounds;
mod structure;
mod text;

use std::path::Path;

use conditions::Field;
use text::*;

use crate::bpel::{ACTIVITIES, Demand, Process};
use crate::finding::{Code, Finding, Severity};
use crate::project::Loader;

const WSDL: &str = include_str!("trade.wsdl");

/// The text of a shop, and perhaps of a supplier that it calls.
#[derive(Clone)]
pub struct Case {
    pub documents: Vec<String>,
    /// A rule about the shop's activities.
    pub demand: Option<Demand<String>>,
}

struct Generator {
    state: u64,
    names: usize,
    /// Idioms and structured activities still to be written.
    budget: usize,
    /// The chance in a hundred that a designer's choice is made at random, and not with care.
    carelessness: usize,
    /// The fields that conditions test. They are few, so that all their values can be tried.
    fields: [Field; 2],
    /// The one-way operations that the environment may call, and a count that deals them out in turn.
    inbox: &'static [&'static str],
    dealt: usize,
    declared: Declarations,
}

#[derive(Clone, Default)]
struct Declarations {
    exchanges: String,
    variables: String,
    sets: String,
}

#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    can_rethrow: bool,
    can_compensate: bool,
    is_isolated: bool,
    in_handler: bool,
    /// What is written here may run more than once.
    repeats: bool,
}

impl Case {
    /// One seed in five gives two processes.
    pub fn of(seed: u64) -> Case {
        if seed % 5 == 4 { Case::pair(seed) } else { Case::single(seed) }
    }

    pub fn single(seed: u64) -> Case {
        let mut generator = Generator::new(seed);
        let body = generator.several(Context::default(), 2);
        Case { documents: vec![generator.shop(&body)], demand: None }
    }

    pub fn pair(seed: u64) -> Case {
        Case { documents: Generator::new(seed).pair().into(), demand: None }
    }

    /// The same processes, with a rule about some of the shop's activities.
    pub fn with_rule(seed: u64) -> Case {
        let (mut case, mut generator) = (Case::of(seed), Generator::new(!seed));
        let mut lines: Vec<String> = case.documents[0].lines().map(str::to_owned).collect();
        let can_be_named = |line: &str| {
            let tag = line.trim_start_matches('<').split([' ', '>', '/']).next().unwrap();
            ACTIVITIES.contains(&tag) && !line.split('>').next().unwrap().contains(" name=")
        };
        let mut unnamed: Vec<usize> = (0..lines.len()).filter(|&index| can_be_named(&lines[index])).collect();
        let mut names = ["a", "b", "c"][..2 + generator.below(2).min(unnamed.len() - 2)]
            .iter()
            .map(|name| name.to_string())
            .collect::<Vec<_>>();
        for name in &names {
            let line = &mut lines[unnamed.swap_remove(generator.below(unnamed.len()))];
            line.insert_str(line.find([' ', '>', '/']).unwrap(), &format!(r#" name="{name}""#));
        }
        case.documents[0] = lines.join("\n");
        case.demand = Some(match generator.below(6) {
            0 => Demand::Once(names.remove(0)),
            1 => Demand::Exclusive(names),
            2 | 3 => Demand::Precedence { before: names.remove(0), requires: names },
            _ => Demand::Response { after: names.remove(0), then: names },
        });
        case
    }

    pub fn save(&self, folder: &Path) {
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(folder.join("trade.wsdl"), WSDL).unwrap();
        for (member, document) in self.documents.iter().enumerate() {
            std::fs::write(folder.join(format!("{member}.bpel")), document).unwrap();
        }
    }

    /// The processes, or the first error in their text.
    pub fn load(&self) -> Result<Vec<Process>, String> {
        let folder = tempfile::tempdir().unwrap();
        self.save(folder.path());
        let loader = Loader::new(&[]);
        let is_illegal =
            |finding: &Finding| finding.severity == Severity::Error || finding.code == Code::InvalidStructure;
        let load = |input| {
            let loaded = loader.load(input);
            match loaded.findings.into_iter().find(is_illegal) {
                Some(error) => Err(format!("{}: {}", error.code, error.message)),
                None => Ok(loaded.process.unwrap()),
            }
        };
        loader.discover(&[folder.path().to_owned()]).iter().map(load).collect()
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.demand.iter().try_for_each(|demand| writeln!(out, "{demand:?}"))?;
        let mut lines = self.documents.iter().flat_map(|document| document.lines().zip(1..));
        lines.try_for_each(|(line, number)| writeln!(out, "{number:3} {line}"))
    }
}

impl Declarations {
    fn variable(&mut self, name: &str, kind: &str) {
        let attribute = if kind == "s:item" { "messageType" } else { "type" };
        self.variables += &format!(r#"<variable name="{name}" {attribute}="{kind}"/>"#);
    }

    fn set(&mut self, name: &str) {
        self.sets += &format!(r#"<correlationSet name="{name}" properties="s:id"/>"#);
    }

    fn text(&self) -> String {
        wrap("messageExchanges", &self.exchanges)
            + &wrap("variables", &self.variables)
            + &wrap("correlationSets", &self.sets)
    }
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut generator = Generator {
            state: seed,
            names: 0,
            budget: 0,
            carelessness: 0,
            fields: [Field::Status; 2],
            inbox: &["client.pay", "bank.cleared", "client.cancel", "bank.bounced"],
            dealt: 0,
            declared: Declarations::default(),
        };
        generator.budget = generator.one_of(&[1, 2, 2, 3, 3, 4, 6]);
        generator.carelessness = generator.one_of(&[0, 0, 10, 25, 60]);
        let first = generator.one_of(&Field::ALL);
        generator.fields = [first, if generator.one_in(3) { generator.one_of(&Field::ALL) } else { first }];
        generator
    }

    /// SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % limit as u64) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn perhaps(&mut self, one_in: usize, write: impl FnOnce(&mut Self) -> String) -> String {
        if self.one_in(one_in) { write(self) } else { String::new() }
    }

    fn slips(&mut self) -> bool {
        self.below(100) < self.carelessness
    }

    /// The right choice, or by a slip one of the others.
    fn rightly<T: Clone>(&mut self, right: T, others: &[T]) -> T {
        if self.slips() { self.one_of(others) } else { right }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A new variable of the process.
    fn variable(&mut self, prefix: &str, kind: &str) -> String {
        let name = self.name(prefix);
        self.declared.variable(&name, kind);
        name
    }

    /// An operation that is unlikely to be awaited elsewhere.
    fn incoming(&mut self) -> &'static str {
        self.dealt += usize::from(!self.slips());
        self.inbox[self.dealt % self.inbox.len()]
    }

    fn shop(&mut self, body: &str) -> String {
        let answer = reply("client.order", "order");
        let body = match self.below(6) {
            0 if self.carelessness > 0 => [body, &answer].concat(),
            _ => [&answer, body].concat(),
        };
        let links = r#"<partnerLink name="client" partnerLinkType="s:shopLT" myRole="shop"/>
            <partnerLink name="supplier" partnerLinkType="s:supplyLT" myRole="buyer" partnerRole="supplier"/>"#;
        self.document("Shop", links, "client.order", &body)
    }

    fn document(&mut self, name: &str, links: &str, start: &str, body: &str) -> String {
        let handlers = self.perhaps(6, |this| this.fault_handlers(Context::default()));
        let events = self.perhaps(16, |this| this.event_handlers(Context { depth: 2, ..Context::default() }));
        let mut declared = std::mem::take(&mut self.declared);
        let mut setup = String::new();
        for (variable, kind, value) in [
            ("order", "s:item", ""),
            ("note", "s:item", ""),
            ("quote", "s:item", "$order.body"),
            ("n", "xsd:int", "0"),
            ("m", "xsd:int", "0"),
            ("flag", "xsd:boolean", "true()"),
            ("state", "xsd:string", "'NEW'"),
        ] {
            let to = if kind == "s:item" { format!("${variable}.body") } else { format!("${variable}") };
            let is_read = [body, &handlers, &events].iter().any(|text| text.contains(&to));
            declared.variable(variable, kind);
            if is_read && !value.is_empty() && !(self.slips() && self.one_in(4)) {
                setup += &copy(&to, value);
            }
        }
        declared.set("Order");
        declared.set("Other");
        let head = format!(
            r#"<process name="{name}" targetNamespace="urn:{name}" xmlns:s="urn:shop"
            xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns="http://docs.oasis-open.org/wsbpel/2.0/process/executable"
            xmlns:bpel="http://docs.oasis-open.org/wsbpel/2.0/process/executable">
            <import namespace="urn:shop" location="trade.wsdl" importType="http://schemas.xmlsoap.org/wsdl/"/>
            <partnerLinks>{links}
            <partnerLink name="bank" partnerLinkType="s:bankLT" myRole="payer" partnerRole="bank"/></partnerLinks>{}"#,
            declared.text()
        );
        let start =
            receive_by(start, "order", &correlation("Order", "yes")).replacen('>', r#" createInstance="yes">"#, 1);
        let head = head.split_whitespace().collect::<Vec<_>>().join(" ");
        format!("{head}\n{handlers}{events}<sequence>{start}\n{}{body}</sequence></process>", wrap("assign", &setup))
    }
}
