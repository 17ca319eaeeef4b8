//! What partners do: the environment sends any valid message of a small set, and other processes send theirs.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::messages::{Listener, is_two_way, variable_of};
use super::moves::{MOST_INSTANCES, Move, Run};
use super::world::*;
use super::xml::Element;
use crate::bpel::*;
use crate::source::{QName, Span};
use crate::xpath::{Expr, NodeTest, Origin};

const KEYS: [&str; 3] = ["k1", "k2", "k3"];

/// The children of an `item` after `id` and `ref`, each with the contents to try. A content has a text for each
/// occurrence, and there is one on either side of every constant that the generator compares the field with.
const FIELDS: [(&str, &[&[&str]]); 6] = [
    ("status", &[&["OK"], &["NEW"], &["BAD"]]),
    ("qty", &[&["1"], &["0"], &["2"], &["3"]]),
    ("price", &[&["1"], &["1.5"], &["2"]]),
    ("urgent", &[&["true"], &["false"]]),
    ("coupon", &[&["1"], &["2"], &[]]),
    ("line", &[&["1"], &[], &["2"], &["1", "2"], &["1", "1", "1"]]),
];

pub struct Partners<'p> {
    processes: &'p [Process],
    /// For a member's variable, the fields whose values can make a difference. The others are not varied.
    relevant: FxHashMap<(usize, VariableId), BTreeSet<&'p str>>,
    /// For each scope, the faults that it has handlers for and that nothing in it throws or declares.
    foreseen: FxHashMap<Span, Vec<&'p str>>,
}

/// Each variable that an expression reads, with the field that it reads, or `None` where it takes the whole.
fn readings(expression: &Expression) -> Vec<(VariableId, Option<&str>)> {
    let variable = |expr: &Expr| match expr {
        Expr::Variable(name) => match expression.referent(name)? {
            Referent::Variable { variable, .. } => Some(*variable),
            Referent::Link(_) => None,
        },
        _ => None,
    };
    let syntax = expression.syntax.as_ref().unwrap();
    let fields = syntax.subexpressions().into_iter().filter_map(|part| match part {
        Expr::Path(Origin::Expr(start), steps) => match &steps[0].test {
            NodeTest::Name(name) => Some((variable(start)?, Some(&name.local[..]))),
            _ => None,
        },
        _ => None,
    });
    fields.chain(variable(syntax).map(|whole| (whole, None))).collect()
}

fn foreseen<'p>(process: &Process, scope: &'p Scope) -> Vec<&'p str> {
    let raises = |activity: &Activity, name: &QName| match &activity.kind {
        ActivityKind::Throw { fault, .. } => fault == name,
        ActivityKind::Invoke(invoke) => {
            invoke.channel.definition.as_ref().unwrap().faults.iter().any(|fault| fault.name == *name)
        }
        _ => false,
    };
    let names = scope.catches.iter().filter_map(|catch| catch.fault_name.as_ref());
    let foreign = names.filter(|name| {
        name.namespace != process.namespace && !scope.all_activities().iter().any(|activity| raises(activity, name))
    });
    foreign.map(|name| &name.local[..]).chain(scope.catch_all.as_ref().map(|_| "outage")).collect()
}

impl<'p> Partners<'p> {
    pub fn of(processes: &'p [Process]) -> Partners<'p> {
        let mut partners = Partners { processes, relevant: FxHashMap::default(), foreseen: FxHashMap::default() };
        let mut read = Vec::new();
        for (member, process) in processes.iter().enumerate() {
            partners
                .foreseen
                .extend(process.all_scopes().into_iter().map(|scope| (scope.span, foreseen(process, scope))));
            let mut own: Vec<_> = process.expressions().into_iter().flat_map(readings).collect();
            for exchange in process.exchanges() {
                let Payload::Variable(variable) = *exchange.payload else { continue };
                own.extend((!exchange.correlations.is_empty()).then_some((variable, Some("id"))));
                let goes_to_process = exchange.is_outgoing() && partners.is_wired(member, exchange.channel);
                own.extend(goes_to_process.then_some((variable, None)));
            }
            for activity in process.root.all_activities() {
                if let ActivityKind::Throw { variable: Some(variable), .. } = activity.kind {
                    own.push((variable, None));
                }
            }
            for (_, selection) in process.selections() {
                if let Selection::Variable { variable, .. } = selection {
                    own.push((*variable, None));
                }
            }
            read.extend(own.into_iter().map(|(variable, field)| ((member, variable), field)));
        }
        // What is passed on whole may be read for any field that anything is read for.
        let all: BTreeSet<&str> = read.iter().filter_map(|(_, field)| *field).collect();
        for (variable, field) in read {
            partners.relevant.entry(variable).or_default().extend(field.map_or(all.clone(), |one| [one].into()));
        }
        partners
    }

    /// The member that serves a call.
    pub fn provider(&self, channel: &Channel) -> Option<usize> {
        let offers = |link: &PartnerLink| link.my_role.as_ref().is_some_and(|role| role.port_type == channel.port_type);
        self.processes.iter().position(|process| process.partner_links.iter().any(offers))
    }

    /// Whether another process is behind the channel's partner link.
    pub fn is_wired(&self, member: usize, channel: &Channel) -> bool {
        let own = &self.processes[member][channel.partner_link.unwrap()];
        let port = |role: &Option<Role>| role.as_ref().map(|role| role.port_type.clone());
        let mut links = self.processes.iter().flat_map(|process| &process.partner_links);
        links.any(|link| link.link_type == own.link_type && port(&link.my_role) == port(&own.partner_role))
    }

    /// The messages to try for a variable, with that key if one is given. No other field holds the key.
    fn messages(&self, member: usize, variable: Option<VariableId>, key: Option<&str>) -> Vec<Rc<Element>> {
        let relevant = variable.and_then(|variable| self.relevant.get(&(member, variable)));
        let to_try = |field: &str| if relevant.is_some_and(|fields| fields.contains(field)) { usize::MAX } else { 1 };
        let mut contents = Vec::new();
        for id in key.map_or(KEYS.into_iter().take(to_try("id").max(to_try("ref"))).collect(), |key| vec![key]) {
            let others = KEYS.into_iter().filter(|other| *other != id).take(to_try("ref"));
            contents.extend(others.map(|other| vec![Element::leaf("id", id), Element::leaf("ref", other)]));
        }
        for (name, choices) in FIELDS {
            let extended = |content: &Vec<Rc<Element>>, texts: &[&str]| {
                content.iter().cloned().chain(texts.iter().map(|text| Element::leaf(name, text))).collect()
            };
            let choices = choices.iter().take(to_try(name));
            contents = choices.flat_map(|texts| contents.iter().map(move |content| extended(content, texts))).collect();
        }
        contents.into_iter().map(|children| Element::parent("item", children)).collect()
    }
}

fn start_of(process: &Process) -> &Inbound {
    let activities = process.root.all_activities();
    activities.into_iter().flat_map(Activity::awaited).find(|inbound| inbound.create_instance).unwrap()
}

impl Run<'_, '_> {
    pub fn arrivals(&self) -> Vec<Move> {
        let partners = &self.setting.partners;
        let (keyless, listeners): (Vec<_>, Vec<_>) = self.listeners().into_iter().partition(|it| self.lacks_key(it));
        if !self.world.has_started {
            let variable = variable_of(&start_of(&partners.processes[0]).payload);
            let first = partners.messages(0, Some(variable), Some(KEYS[0]));
            return first.into_iter().map(|body| Move::Start { body, letter: None }).collect();
        }
        let arrive = |listener: &Listener, body: Rc<Element>, letter| {
            let also_takes = |other: &&Listener| {
                *other != listener && self.are_rivals(listener, other) && self.matches(other, &body)
            };
            let takers = [listener].into_iter().chain(listeners.iter().filter(also_takes)).cloned().collect();
            Move::Arrive { takers, body, letter }
        };
        let mut moves: Vec<Move> = keyless.into_iter().map(|listener| Move::MissKey(listener.at)).collect();
        let mut matched = BTreeSet::new();
        for listener in &listeners {
            let (inbound, task) = (self.inbound(listener), &self.world[&listener.at]);
            let has_room = task.running_events() < MOST_INSTANCES;
            if partners.is_wired(task.site.member, &inbound.channel) {
                for (index, letter) in self.world.post.iter().enumerate() {
                    let is_addressed = letter.to == task.site.member && *letter.operation == inbound.channel.operation;
                    if is_addressed && self.matches(listener, &letter.body) {
                        matched.insert(index);
                        moves.push(arrive(listener, letter.body.clone(), Some(index)));
                    }
                }
            } else if has_room {
                let used = inbound.correlations.iter().filter(|used| used.initiate != Initiate::Yes);
                let key = used.filter_map(|used| self.key(&listener.at, used.set)).next().map(|key| &**key);
                let bodies = partners.messages(task.site.member, Some(variable_of(&inbound.payload)), key);
                let fitting = bodies.into_iter().filter(|body| self.matches(listener, body));
                moves.extend(fitting.map(|body| arrive(listener, body, None)));
            }
        }
        for (index, letter) in self.world.post.iter().enumerate().filter(|(index, _)| !matched.contains(index)) {
            if *letter.operation == start_of(&partners.processes[letter.to]).channel.operation {
                moves.push(Move::Start { body: letter.body.clone(), letter: Some(index) });
            }
        }
        moves
    }

    /// How an `invoke` may end: by what its partner answers or by a failure to deliver its message.
    pub fn responses(&self, at: &Address) -> Vec<Response> {
        let task = &self.world[at];
        let Some(ActivityKind::Invoke(invoke)) = task.activity.map(|activity| &activity.0.kind) else {
            return Vec::new();
        };
        // A call that waits for the environment can fail then.
        let is_awaited = self.setting.partners.provider(&invoke.channel).is_none() && is_two_way(&invoke.channel);
        match &task.state {
            State::Calling(Call::Answered(response)) => vec![response.clone()],
            State::Calling(Call::ToEnvironment) => [self.answers(at, invoke), self.failures(at)].concat(),
            State::Ready if !is_awaited && self.can_send(at, invoke) => self.failures(at),
            _ => Vec::new(),
        }
    }

    fn can_send(&self, at: &Address, invoke: &Invoke) -> bool {
        let mut trial = self.setting.look_at(&self.world);
        trial.invoke(at, invoke);
        trial.log.defects.is_empty()
    }

    fn answers(&self, at: &Address, invoke: &Invoke) -> Vec<Response> {
        let messages = |variable, key| self.setting.partners.messages(self.world[at].site.member, variable, key);
        let output = Some(variable_of(&invoke.output));
        let mut bodies = messages(output, None);
        let held = invoke.correlations.iter().filter_map(|used| self.key(at, used.set));
        bodies.extend(held.filter(|key| !KEYS.contains(&&***key)).flat_map(|key| messages(output, Some(key))));
        let mut responses: Vec<Response> = bodies.into_iter().map(Response::Message).collect();
        for fault in &invoke.channel.definition.as_ref().unwrap().faults {
            let scopes = outwards(at).filter_map(|at| self.world[at].frame());
            let taker = scopes.flat_map(|frame| &frame.scope.catches).find_map(|catch| catch.variable);
            let faulty = |data| Response::Fault { name: fault.name.local[..].into(), data: Some(data) };
            responses.extend(messages(taker, None).into_iter().map(faulty));
        }
        responses
    }

    /// A fault that the operation does not declare counts only where a handler is written for it.
    fn failures(&self, at: &Address) -> Vec<Response> {
        let open = |frame: &&Frame| matches!(frame.stage, Stage::Running(_) | Stage::Closing);
        let scopes = outwards(at).filter_map(|at| self.world[at].frame()).filter(open);
        let names = scopes.flat_map(|frame| &self.setting.partners.foreseen[&frame.scope.span]);
        names.map(|&name| Response::Fault { name: name.into(), data: None }).collect()
    }
}
