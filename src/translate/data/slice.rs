//! The backward slice from keys, endpoints and conditions to the slots that are worth following.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Condition, Formula};
use super::location::{Location, field_of_property, in_payload, locate, message_type, payload_parts};
use crate::bpel::{
    Activity, ActivityKind, Assignment, Correlation, Expression, Inbound, Payload, Process, Scope, Source, Target,
    VariableId,
};
use crate::source::QName;
use crate::translate::deployment::{Deployment, MailboxId};
use crate::translate::precision::{Loss, Precision};
use crate::translate::survey::{each_activity, reply_message};
use crate::value::{Path, Segment};
use crate::wsdl::DataType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    /// A variable of the member with this index.
    Variable(usize, VariableId),
    Request(MailboxId),
    Response(MailboxId),
}

/// How closely a slot's value is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Only where it came from.
    Identity,
    /// Arithmetic on literals is done too.
    Count,
    /// The same computation on the same unknown values is known to give the same value too.
    Key,
}

/// For each holder, its slots.
#[derive(Default)]
pub struct Slice {
    slots: FxHashMap<Holder, BTreeMap<Path, Need>>,
    may_be_constant: FxHashSet<Holder>,
    /// How many conditions and bounds look at a field of each name.
    tests_by_name: FxHashMap<Option<Segment>, usize>,
}

impl Slice {
    pub fn of(deployment: &Deployment, precision: &mut Precision) -> Slice {
        let mut graph = Graph::default();
        for (member, process) in deployment.processes.iter().enumerate() {
            let mut reader = Reader { deployment, member, process, graph: &mut graph };
            reader.fault_data();
            reader.scope(&process.root);
            each_activity(&process.root, &mut |activity| reader.activity(activity));
        }
        let mut slice = Slice { may_be_constant: graph.may_be_constant(), ..Slice::default() };
        for operand in graph.tested.iter().flat_map(|(_, formula)| &formula.operands) {
            *slice.tests_by_name.entry(operand.path.segments().last().cloned()).or_default() += 1;
        }
        slice.close(graph, precision);
        slice
    }

    pub fn slots(&self, holder: Holder) -> impl Iterator<Item = (&Path, Need)> {
        self.slots.get(&holder).into_iter().flatten().map(|(path, &need)| (path, need))
    }

    /// Whether nothing else looks at what this bound does. It goes by name, since copies mostly keep that.
    pub fn is_tested_once(&self, formula: &Formula) -> bool {
        formula
            .operands
            .iter()
            .all(|operand| self.tests_by_name.get(&operand.path.segments().last().cloned()) == Some(&1))
    }

    /// Whether some run may know all the operands, and so the result.
    pub fn may_fold(&self, member: usize, formula: &Formula) -> bool {
        let constant = |operand: &Location| self.may_be_constant.contains(&Holder::Variable(member, operand.variable));
        formula.term.is_computable() && formula.operands.iter().all(constant)
    }

    /// Whether a slot with this need gets the formula's result for each value of its operands.
    pub fn is_worked_out(&self, member: usize, formula: &Formula, need: Need) -> bool {
        match need {
            Need::Identity => false,
            Need::Count => self.may_fold(member, formula),
            Need::Key => !formula.term.is_volatile(),
        }
    }

    fn close(&mut self, graph: Graph, precision: &mut Precision) {
        let operands = |member, formula: &Formula, need| {
            let slot = |operand: &Location| (Holder::Variable(member, operand.variable), operand.path.clone(), need);
            formula.operands.iter().map(slot).collect::<Vec<_>>()
        };
        let (mut wanted, mut lengthened) = (VecDeque::from(graph.keys), FxHashMap::default());
        for (member, formula) in graph.tested.iter().filter(|(_, formula)| !formula.term.is_volatile()) {
            wanted.extend(operands(
                *member,
                formula,
                if self.may_fold(*member, formula) { Need::Count } else { Need::Identity },
            ));
        }
        while let Some((holder, path, need)) = wanted.pop_front() {
            let slots = self.slots.entry(holder).or_default();
            let known = slots.get(&path).is_some_and(|&known| known >= need);
            if known {
                continue;
            }
            slots.insert(path.clone(), need);
            for (target, supply) in graph.supplies.get(&holder).into_iter().flatten() {
                match (path.below(target), supply) {
                    (Some(rest), Supply::Copy(from, source)) => {
                        let lengthens = source.segments().len() > target.segments().len() && !rest.is_empty();
                        let count = lengthened.entry(*from).or_insert(0);
                        *count += usize::from(lengthens);
                        if !lengthens || precision.allows(Loss::LongerPaths, *count) {
                            wanted.push_back((*from, source.join(&rest), need));
                        }
                    }
                    (Some(rest), Supply::Formula(member, formula))
                        if rest.is_empty() && self.is_worked_out(*member, formula, need) =>
                    {
                        wanted.extend(operands(*member, formula, need));
                    }
                    _ => {}
                }
            }
        }
    }
}

enum Supply {
    Copy(Holder, Path),
    Formula(usize, Formula),
}

#[derive(Default)]
struct Graph {
    supplies: FxHashMap<Holder, Vec<(Path, Supply)>>,
    given_literals: Vec<Holder>,
    keys: Vec<(Holder, Path, Need)>,
    tested: Vec<(usize, Formula)>,
}

impl Graph {
    /// The holders that a literal can reach. It errs towards too many, which costs states but no precision.
    fn may_be_constant(&mut self) -> FxHashSet<Holder> {
        let mut feeds: FxHashMap<Holder, Vec<Holder>> = FxHashMap::default();
        let mut pending = std::mem::take(&mut self.given_literals);
        for (&holder, supplies) in &self.supplies {
            for (_, supply) in supplies {
                match supply {
                    Supply::Copy(from, _) => feeds.entry(*from).or_default().push(holder),
                    Supply::Formula(member, formula) if formula.term.is_computable() => {
                        match formula.operands.first() {
                            Some(first) => {
                                feeds.entry(Holder::Variable(*member, first.variable)).or_default().push(holder)
                            }
                            None => pending.push(holder),
                        }
                    }
                    Supply::Formula(..) => {}
                }
            }
        }
        let mut reached = FxHashSet::default();
        while let Some(holder) = pending.pop() {
            if reached.insert(holder) {
                pending.extend(feeds.remove(&holder).unwrap_or_default());
            }
        }
        reached
    }
}

struct Reader<'a> {
    deployment: &'a Deployment<'a>,
    member: usize,
    process: &'a Process,
    graph: &'a mut Graph,
}

impl Reader<'_> {
    fn holder(&self, variable: VariableId) -> Holder {
        Holder::Variable(self.member, variable)
    }

    fn supply(&mut self, holder: Holder, path: Path, supply: Supply) {
        self.graph.supplies.entry(holder).or_default().push((path, supply));
    }

    /// Any variable that is thrown may end up in any variable of a `catch`.
    fn fault_data(&mut self) {
        let mut thrown = BTreeSet::new();
        each_activity(&self.process.root, &mut |activity| {
            if let ActivityKind::Throw { variable, .. } = activity.kind {
                thrown.extend(variable);
            }
        });
        let scopes = if thrown.is_empty() { Vec::new() } else { self.process.all_scopes() };
        for caught in scopes.into_iter().flat_map(|scope| &scope.catches).filter_map(|catch| catch.variable) {
            for &source in &thrown {
                let (part, _) =
                    payload_parts(self.process, &Payload::Variable(caught), &self.process[source].data_type)
                        .swap_remove(0);
                self.supply(self.holder(caught), Path::default(), Supply::Copy(self.holder(source), part));
            }
        }
    }

    fn scope(&mut self, scope: &Scope) {
        for &variable in &scope.variables {
            if let Some(source) = &self.process[variable].initialiser {
                self.copy(source, Location::whole(variable));
            }
        }
        scope.events.iter().for_each(|event| self.inbound(&event.message));
        for alarm in &scope.alarms {
            alarm.timer.iter().map(|timer| &timer.expression).chain(&alarm.repeat_every).for_each(|e| self.value(e));
        }
    }

    fn activity(&mut self, activity: &Activity) {
        let link_conditions = activity.sources.iter().filter_map(|source| source.condition.as_ref());
        link_conditions.chain(&activity.skip_condition).for_each(|condition| self.condition(condition));
        match &activity.kind {
            ActivityKind::Receive(inbound) => self.inbound(inbound),
            ActivityKind::Reply(reply) => {
                let wires = self.deployment.mailbox_of(self.member, &reply.channel).map(Holder::Response);
                self.send(&reply.payload, reply_message(reply), &reply.correlations, wires.as_slice());
            }
            ActivityKind::Invoke(invoke) => {
                let operation = invoke.channel.definition.as_deref();
                let mailboxes = self.deployment.destinations(self.member, &invoke.channel);
                let requests: Vec<_> = mailboxes.iter().copied().map(Holder::Request).collect();
                self.send(&invoke.input, operation.and_then(|op| op.input.as_ref()), &invoke.correlations, &requests);
                for mailbox in mailboxes {
                    let declared = operation.and_then(|operation| operation.output.as_ref());
                    self.take(&invoke.output, declared, &invoke.correlations, Holder::Response(mailbox));
                }
            }
            ActivityKind::Assign(operations) => operations.iter().for_each(|operation| self.assignment(operation)),
            ActivityKind::Wait(timer) => self.value(&timer.expression),
            ActivityKind::If { branches, .. } => branches.iter().for_each(|(condition, _)| self.condition(condition)),
            ActivityKind::While { condition, .. } | ActivityKind::RepeatUntil { condition, .. } => {
                self.condition(condition)
            }
            ActivityKind::ForEach(each) => {
                self.graph.given_literals.push(self.holder(each.counter));
                [&each.first, &each.last].into_iter().chain(&each.branches).for_each(|bound| self.value(bound));
            }
            ActivityKind::Pick { messages, alarms } => {
                messages.iter().for_each(|(inbound, _)| self.inbound(inbound));
                alarms.iter().for_each(|alarm| self.value(&alarm.timer.expression));
            }
            ActivityKind::Scope(scope) => self.scope(scope),
            _ => {}
        }
    }

    fn condition(&mut self, condition: &Expression) {
        Condition::of(self.process, condition)
            .each_test(&mut |test| self.graph.tested.push((self.member, test.clone())));
    }

    fn value(&mut self, expression: &Expression) {
        let formula = Formula::of(self.process, expression);
        if formula.term.is_computable() {
            self.graph.tested.push((self.member, formula));
        }
    }

    fn assignment(&mut self, operation: &Assignment) {
        let Assignment::Copy(copy) = operation else { return };
        match (&copy.to, &copy.from) {
            (Target::Selection(target), source) => {
                if let Some(target) = locate(self.process, target).filter(|target| target.is_exact()) {
                    self.copy(source, target);
                }
            }
            (Target::PartnerLink(_), Source::Selection(source)) if self.deployment.is_composed() => {
                self.graph.tested.push((self.member, Formula::of_selection(self.process, source)));
            }
            _ => {}
        }
    }

    fn copy(&mut self, source: &Source, target: Location) {
        let holder = self.holder(target.variable);
        match source {
            Source::Literal(_) => self.graph.given_literals.push(holder),
            Source::Selection(selection) => {
                let formula = Formula::of_selection(self.process, selection);
                let supply = match formula.as_location() {
                    Some(from) => Supply::Copy(self.holder(from.variable), from.path.clone()),
                    None => Supply::Formula(self.member, formula),
                };
                self.supply(holder, target.path, supply);
            }
            Source::Endpoint { .. } | Source::Unknown => {}
        }
    }

    fn key_fields(&self, message: &DataType, correlations: &[Correlation]) -> Vec<Path> {
        let properties = correlations.iter().flat_map(|correlation| &self.process[correlation.set].properties);
        properties.filter_map(|property| field_of_property(self.process, message, property)).collect()
    }

    fn send(&mut self, payload: &Payload, declared: Option<&QName>, correlations: &[Correlation], wires: &[Holder]) {
        let message = message_type(self.process, payload, declared);
        let parts = payload_parts(self.process, payload, &message);
        for field in self.key_fields(&message, correlations) {
            if let Some(key) = in_payload(&parts, &field) {
                self.graph.keys.push((self.holder(key.variable), key.path, Need::Key));
            }
        }
        for &wire in wires {
            for (part, variable) in &parts {
                self.supply(wire, part.clone(), Supply::Copy(self.holder(*variable), Path::default()));
            }
        }
    }

    fn inbound(&mut self, inbound: &Inbound) {
        if let Some(mailbox) = self.deployment.mailbox_of(self.member, &inbound.channel) {
            let declared = inbound.channel.definition.as_ref().and_then(|operation| operation.input.as_ref());
            self.take(&inbound.payload, declared, &inbound.correlations, Holder::Request(mailbox));
        }
    }

    fn take(&mut self, payload: &Payload, declared: Option<&QName>, correlations: &[Correlation], wire: Holder) {
        let message = message_type(self.process, payload, declared);
        let keys = self.key_fields(&message, correlations);
        self.graph.keys.extend(keys.into_iter().map(|field| (wire, field, Need::Key)));
        for (part, variable) in payload_parts(self.process, payload, &message) {
            self.supply(self.holder(variable), Path::default(), Supply::Copy(wire, part));
        }
    }
}
