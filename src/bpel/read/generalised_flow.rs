//! IBM's generalised flow, whose links may branch, merge, catch faults and lead back.
//!
//! It becomes a standard flow, with a `repeatUntil` round each cycle. Every activity that this adds bears the name of
//! the element that it stands for, so that a run reads like the source.

use rustc_hash::FxHashMap;

use super::graph::{self, Edge, Unit};
use super::scopes::fault_name;
use super::*;
use crate::source::QName;
use crate::wsdl::{self, DataType};
use crate::xpath::{Expr, Operator};

/// Finding the loops takes cubic time.
const MOST_ELEMENTS: usize = 300;

struct Link<'a> {
    declaration: Element<'a>,
    /// A `source` or a `faultSource`.
    source: Element<'a>,
    edge: Edge,
}

struct Graph<'a> {
    element: Element<'a>,
    nodes: Vec<Element<'a>>,
    /// Those of one node stand in the order of its sources.
    links: Vec<Link<'a>>,
}

/// What taking each link does within one flow, by the link's index.
type Effects = FxHashMap<usize, Effect>;

enum Effect {
    Releases(Vec<LinkId>),
    /// It ends a round of the loop round that flow, and this variable remembers it.
    Sets(VariableId),
}

fn gateway<'a>(node: Element<'a>, side: &'a str) -> Option<&'a str> {
    node.named(side).find_map(|list| Some(list.foreign_attribute("type")?.value))
}

fn ends<'a>(node: Element<'a>, names: [&str; 2]) -> Vec<Element<'a>> {
    let lists = node.children().filter(|child| matches!(child.name(), "sources" | "faultSources" | "targets"));
    let inner = node.children().chain(lists.flat_map(|list| list.descendants().skip(1)));
    inner.filter(|end| names.contains(&end.name()) && end.has("linkName")).collect()
}

/// The element that makes a source that of a fault link.
fn fault_of(source: Element<'_>) -> Option<Element<'_>> {
    source.descendants().find(|inner| inner.name() == "faultSource")
}

impl<'a> Reader<'a> {
    /// `None`, with nothing read, unless each link joins two of its own activities and each cycle has one entry.
    pub(super) fn generalised_flow(&mut self, element: Element<'a>) -> Option<ActivityKind> {
        let nodes = self.activity_elements(element);
        let declarations = self.items(element, "links", "link");
        if nodes.is_empty() || nodes.len() + declarations.len() > MOST_ELEMENTS {
            return None;
        }
        // An extension activity may have its links on either element.
        let all_ends = |names| {
            let holders =
                nodes.iter().enumerate().flat_map(|(at, &node)| holders(node).map(move |holder| (at, holder)));
            holders.flat_map(move |(at, holder)| ends(holder, names).into_iter().map(move |end| (at, end)))
        };
        let targets: Vec<_> = all_ends(["target", "faultTarget"]).collect();
        if targets.len() > declarations.len() {
            return None;
        }
        let mut links = Vec::new();
        for (from, source) in all_ends(["source", "faultSource"]) {
            let name = source.value("linkName");
            let declaration = *declarations.iter().find(|link| link.value("name") == name)?;
            let &(to, _) = targets.iter().find(|(_, target)| target.value("linkName") == name)?;
            links.push(Link { declaration, source, edge: Edge { from, to } });
        }
        if links.len() != targets.len() {
            return None;
        }
        let edges: Vec<Edge> = links.iter().map(|link| link.edge).collect();
        let units = graph::units(&Vec::from_iter(0..nodes.len()), &edges)?;
        self.inherited.ignores_links = true;
        Some(self.flow_of(&Graph { element, nodes, links }, &units, Effects::default()))
    }

    /// `effects` has those of the links that leave these units.
    fn flow_of(&mut self, graph: &Graph<'a>, units: &[Unit], mut effects: Effects) -> ActivityKind {
        let mut declared = Vec::new();
        let mut incoming = Vec::new();
        for unit in units {
            let is_entering = |link: &Link| {
                let Edge { from, to } = link.edge;
                to == unit.entry()
                    && !unit.members().contains(&from)
                    && units.iter().any(|other| other.members().contains(&from))
            };
            let is_join = holders(graph.nodes[unit.entry()]).any(|holder| gateway(holder, "targets") == Some("join"));
            let (mut any, mut all) = (Vec::new(), Vec::new());
            for (at, link) in graph.links.iter().enumerate().filter(|(_, link)| is_entering(link)) {
                if effects.contains_key(&at) {
                    continue;
                }
                let own = self.new_link(link.declaration, "");
                let arrival = is_join.then(|| self.new_link(link.declaration, " (arrival)"));
                any.push(arrival.unwrap_or(own));
                all.extend(arrival.map(|_| own));
                let ids: Vec<_> = std::iter::once(own).chain(arrival).collect();
                declared.extend(&ids);
                effects.insert(at, Effect::Releases(ids));
            }
            incoming.push((any, all));
        }
        let branch = |(unit, (any, all)): (&Unit, (Vec<LinkId>, Vec<LinkId>))| {
            let entry = graph.nodes[unit.entry()];
            // A join is skipped if no link is true, and faults if only some are.
            let join = (!all.is_empty()).then(|| Activity {
                join_condition: Some(self.all_of(entry, &all)),
                targets: all,
                suppress_join_failure: false,
                ..self.standing_for(entry, ActivityKind::Empty)
            });
            let body = match unit {
                Unit::Node(node) => self.node(graph, *node, &effects),
                Unit::Loop { header, members, units } => self.cycle(graph, *header, members, units, &effects),
            };
            let steps = ActivityKind::Sequence(join.into_iter().chain(body).collect());
            Activity { targets: any, suppress_join_failure: true, ..self.standing_for(entry, steps) }
        };
        ActivityKind::Flow { branches: units.iter().zip(incoming).map(branch).collect(), links: declared }
    }

    /// An activity, and then its choice among its links.
    fn node(&mut self, graph: &Graph<'a>, node: usize, effects: &Effects) -> Vec<Activity> {
        let element = graph.nodes[node];
        let own = graph.links.iter().enumerate().filter(|(_, link)| link.edge.from == node);
        let (faults, mut plain): (Vec<_>, Vec<_>) = own.partition(|(_, link)| fault_of(link.source).is_some());
        plain.sort_by_key(|(_, link)| activities::otherwise_in(link.source).is_some());
        let mut steps = vec![self.activity(element)];
        let mut choices = Vec::new();
        for (at, link) in plain {
            choices.push((self.transition_condition(link.source), self.taken(link, &effects[&at])));
        }
        match holders(element).find_map(|holder| gateway(holder, "sources")) {
            Some("fork") => steps.extend(choices.into_iter().map(|(_, taken)| taken)),
            Some("ior") => steps.extend(choices.into_iter().map(|(condition, taken)| match condition {
                Some(condition) => self.when(element, condition, taken),
                None => taken,
            })),
            _ => steps.extend(self.split(element, choices)),
        }
        if faults.is_empty() {
            return steps;
        }
        let mut scope = self.bare_scope(element.span(), self.standing_for(element, ActivityKind::Sequence(steps)));
        for (at, link) in faults {
            let fault = fault_of(link.source).unwrap_or(link.source);
            let up_to_node = std::iter::successors(Some(fault), |inner| inner.parent()).take(3);
            self.extensions_read.extend(up_to_node.map(|read| read.span().start));
            let handler = Handler { span: fault.span(), body: Box::new(self.taken(link, &effects[&at])) };
            match (fault_name(fault), self.variable(fault, "faultVariable")) {
                (None, None) if scope.catch_all.is_none() => scope.catch_all = Some(handler),
                (fault_name, variable) => scope.catches.push(Catch { fault_name, variable, handler }),
            }
        }
        vec![self.standing_for(element, ActivityKind::Scope(Box::new(scope)))]
    }

    /// The first link whose condition holds.
    fn split(&mut self, node: Element<'a>, mut choices: Vec<(Option<Expression>, Activity)>) -> Option<Activity> {
        let (condition, last) = choices.pop()?;
        if condition.is_some_and(|condition| !condition.text.is_empty()) {
            self.assume("At a split of a generalised flow, the last link is taken if no other is.");
        }
        if choices.is_empty() {
            return Some(last);
        }
        let always = || expressions::constant(node.span(), "true()", Expr::Call(QName::new("", "true"), Vec::new()));
        let branches =
            choices.into_iter().map(|(condition, taken)| (condition.unwrap_or_else(always), taken)).collect();
        Some(self.standing_for(node, ActivityKind::If { branches, otherwise: Some(Box::new(last)) }))
    }

    /// Rounds until no link leads back to the header, and then the links that have left the last round.
    fn cycle(
        &mut self,
        graph: &Graph<'a>,
        header: usize,
        members: &[usize],
        units: &[Unit],
        outer: &Effects,
    ) -> Vec<Activity> {
        let ends_round =
            |edge: Edge| members.contains(&edge.from) && (edge.to == header || !members.contains(&edge.to));
        let (mut effects, mut resets, mut returns, mut exits) =
            (Effects::default(), Vec::new(), Vec::new(), Vec::new());
        let mut variables = Vec::new();
        for (at, link) in graph.links.iter().enumerate().filter(|(_, link)| ends_round(link.edge)) {
            let name = link.declaration.value("name").unwrap_or_default();
            let data_type = DataType::Schema(QName::new(wsdl::SCHEMA_NAMESPACE, "string"));
            let variable = self.new_variable(&format!("link_{at}"), link.declaration.span(), data_type);
            variables.push(variable);
            effects.insert(at, Effect::Sets(variable));
            resets.push(setting(variable, "no", link.declaration));
            if link.edge.to == header {
                returns.push((name, variable));
            } else {
                let is_taken = self.holds(link.declaration, &[(name, variable)], "yes");
                exits.push(self.when(graph.element, is_taken, self.taken(link, &outer[&at])));
            }
        }
        let element = graph.element;
        let flow = self.flow_of(graph, units, effects);
        let round = [ActivityKind::Assign(resets), flow].map(|kind| self.standing_for(element, kind));
        let body = Box::new(self.standing_for(element, ActivityKind::Sequence(round.into())));
        let condition = self.holds(element, &returns, "no");
        exits.insert(0, self.standing_for(element, ActivityKind::RepeatUntil { body, condition }));
        let scope = self.bare_scope(element.span(), self.standing_for(element, ActivityKind::Sequence(exits)));
        vec![self.standing_for(element, ActivityKind::Scope(Box::new(Scope { variables, ..scope })))]
    }

    fn taken(&self, link: &Link<'a>, effect: &Effect) -> Activity {
        let source = |&link: &LinkId| LinkSource { link, condition: None, is_otherwise: false };
        match effect {
            Effect::Releases(ids) => Activity {
                sources: ids.iter().map(source).collect(),
                ..self.standing_for(link.declaration, ActivityKind::Empty)
            },
            Effect::Sets(variable) => self.standing_for(
                link.declaration,
                ActivityKind::Assign(vec![setting(*variable, "yes", link.declaration)]),
            ),
        }
    }

    fn when(&self, element: Element<'a>, condition: Expression, then: Activity) -> Activity {
        self.standing_for(element, ActivityKind::If { branches: vec![(condition, then)], otherwise: None })
    }

    fn new_link(&mut self, declaration: Element, suffix: &str) -> LinkId {
        let name = format!("{}{suffix}", declaration.value("name").unwrap_or_default());
        self.declared.links.push(Declaration { name, span: declaration.span() });
        LinkId(self.declared.links.len() - 1)
    }

    fn all_of(&self, node: Element, links: &[LinkId]) -> Expression {
        let names: Vec<_> =
            links.iter().map(|&id| (self.declared.links[id.0].name.clone(), Referent::Link(id))).collect();
        let text = names.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(" and ");
        conjunction(node, text, names, Expr::Variable)
    }

    /// Whether the variables of all those links hold that word.
    fn holds(&self, place: Element, links: &[(&str, VariableId)], word: &str) -> Expression {
        let not = if word == "no" { "not " } else { "" };
        let text = links.iter().map(|(name, _)| format!("{not}{name}")).collect::<Vec<_>>().join(" and ");
        let name = |&(_, variable): &(&str, VariableId)| {
            (self.declared.variables[variable.0].name.clone(), Referent::Variable { variable, part: None })
        };
        let equals =
            |name| Expr::Binary(Operator::Equal, Box::new(Expr::Variable(name)), Box::new(Expr::Text(word.to_owned())));
        conjunction(place, text, links.iter().map(name).collect(), equals)
    }
}

/// The element, and for an `extensionActivity` the one in it.
fn holders(node: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let inner = node
        .children()
        .filter(move |child| node.name() == "extensionActivity" && child.namespace() != node.namespace());
    std::iter::once(node).chain(inner)
}

fn setting(variable: VariableId, word: &str, link: Element) -> Assignment {
    Assignment::Copy(Box::new(CopyOperation {
        span: link.span(),
        from: Source::Literal(Literal::Text(word.to_owned())),
        to: Target::Selection(Selection::Variable { variable, part: None, query: None }),
        ignore_missing_from_data: false,
        creates_target: false,
    }))
}

fn conjunction(
    place: Element,
    text: String,
    names: Vec<(String, Referent)>,
    test: impl Fn(String) -> Expr,
) -> Expression {
    let tests = names.iter().map(|(name, _)| test(name.clone()));
    let syntax = tests.reduce(|left, right| Expr::Binary(Operator::And, Box::new(left), Box::new(right)));
    Expression { span: place.span(), text, syntax, names, language: Language::XPath1 }
}
