//! Following the paths of an expression through the schemas.

use crate::bpel::{Dialect, Expression, Process, Referent, VariableId};
use crate::data::Location;
use crate::engine::Habit;
use crate::schema::{Lookup, Node, Occurs};
use crate::source::QName;
use crate::value::{Path, Position, Segment};
use crate::wsdl::DataType;
use crate::xpath::{Axis, Expr, NodeTest, Origin, Step};

/// What hangs on a path's selecting something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// It may select nothing without a fault.
    Nothing,
    /// The source of a copy that says that it may be missing.
    Optional,
    Source,
    Target,
    /// A target that the engine creates.
    Created,
}

/// What a path has led to so far.
#[derive(Clone)]
pub struct Reached<'a> {
    pub node: Node<'a>,
    /// The name of the element, or else of the variable or part.
    pub name: String,
    pub occurs: Occurs,
    /// With no positions. An alias has none.
    pub location: Option<Location>,
    /// Set while no step has been taken.
    pub root: Option<&'a DataType>,
}

impl Reached<'_> {
    fn below(&self, step: &Step) -> Option<Location> {
        let (mut location, name) = (self.location.clone()?, named(step)?.clone());
        location.path.push(if step.axis == Axis::Attribute {
            Segment::Attribute(name)
        } else {
            Segment::Child(name, Position::Any)
        });
        Some(location)
    }
}

/// A step that the schemas rule out.
pub struct Miss<'a> {
    pub parent: Reached<'a>,
    /// The step, and those after it.
    pub steps: &'a [Step],
    pub name: &'a QName,
    pub fault: Fault<'a>,
    pub need: Need,
}

impl Miss<'_> {
    pub fn location(&self) -> Option<Location> {
        self.parent.below(&self.steps[0])
    }
}

pub enum Fault<'a> {
    NoChild,
    NoDescendant,
    /// An absolute path starts with another name than this, the root's.
    OtherRoot(&'a QName),
}

pub struct Walk<'a> {
    process: &'a Process,
    /// Resolves the variables. An alias has none.
    expression: Option<&'a Expression>,
    pub misses: Vec<Miss<'a>>,
}

pub fn named(step: &Step) -> Option<&QName> {
    match (step.axis, &step.test) {
        (Axis::Child | Axis::Attribute, NodeTest::Name(name)) => Some(name),
        _ => None,
    }
}

pub fn look_up<'a>(node: &Node<'a>, axis: Axis, name: &QName) -> Lookup<'a> {
    if axis == Axis::Attribute { node.attribute(name) } else { node.child(name) }
}

impl<'a> Walk<'a> {
    pub fn new(process: &'a Process, expression: Option<&'a Expression>) -> Self {
        Walk { process, expression, misses: Vec::new() }
    }

    pub fn variable(&self, variable: VariableId, part: Option<&str>) -> Option<Reached<'a>> {
        let declared = &self.process[variable];
        let root = self.root(&declared.data_type, part, &declared.name)?;
        Some(Reached { location: Some(Location::new(variable, Path::of_part(part))), ..root })
    }

    pub fn root(&self, subject: &'a DataType, part: Option<&str>, name: &str) -> Option<Reached<'a>> {
        let definitions = &self.process.definitions;
        let data_type = match (subject, part) {
            (DataType::Message(message), Some(part)) => {
                let message = definitions.message(message).filter(|message| !definitions.is_doubtful(message.span))?;
                &message.parts.iter().find(|found| found.name == part)?.data_type
            }
            (DataType::Element(_) | DataType::Schema(_), None) => subject,
            _ => return None,
        };
        let name = if let DataType::Element(element) = data_type { &element.local } else { part.unwrap_or(name) };
        let node = Node::of(definitions, data_type);
        Some(Reached { node, name: name.to_owned(), occurs: Occurs::ONCE, location: None, root: Some(data_type) })
    }

    /// Checks every path in the expression, and gives what the expression itself selects.
    pub fn visit(&mut self, expr: &'a Expr, context: Option<&Reached<'a>>, need: Need) -> Option<Reached<'a>> {
        match expr {
            Expr::Variable(name) => match self.expression?.referent(name)? {
                Referent::Variable { variable, part } => self.variable(*variable, part.as_deref()),
                Referent::Link(_) => None,
            },
            Expr::Path(origin, steps) => {
                let start = match origin {
                    Origin::Expr(start) => self.visit(start, context, need),
                    Origin::Context => context.cloned(),
                    Origin::Root => None,
                };
                self.follow(start, steps, need)
            }
            Expr::Filter(inner, predicates) => {
                let reached = self.visit(inner, context, need);
                self.filter(reached, predicates)
            }
            Expr::Call(function, arguments) => match &arguments[..] {
                [variable, query] if *function == QName::new("", "getVariableData") => {
                    let root = self.visit(variable, context, need);
                    self.query(root, query, need)
                }
                _ => self.visit_operands(expr, context),
            },
            Expr::Negate(_) | Expr::Binary(..) | Expr::Number(_) | Expr::Text(_) => self.visit_operands(expr, context),
        }
    }

    fn visit_operands(&mut self, expr: &'a Expr, context: Option<&Reached<'a>>) -> Option<Reached<'a>> {
        for operand in expr.operands() {
            self.visit(operand, context, Need::Nothing);
        }
        None
    }

    pub fn query(&mut self, root: Option<Reached<'a>>, query: &'a Expr, need: Need) -> Option<Reached<'a>> {
        match query {
            Expr::Path(Origin::Root, steps) => self.absolute(root, steps, need),
            Expr::Path(Origin::Context, steps) => {
                // Before 2.0 nothing said what the context of a query is.
                let skips_root = self.process.dialect != Dialect::V20;
                self.relative(root, steps, skips_root, need)
            }
            _ => self.visit(query, None, need),
        }
    }

    fn has_child(&self, parent: &Reached<'a>, name: &QName) -> bool {
        !matches!(self.step(&parent.node, Axis::Child, name), Lookup::RuledOut)
    }

    fn relative(
        &mut self,
        start: Option<Reached<'a>>,
        steps: &'a [Step],
        skips_root: bool,
        need: Need,
    ) -> Option<Reached<'a>> {
        let repeats_root = |start: &Reached<'a>| {
            let first = steps.first().and_then(named);
            start.root.is_some()
                && first.is_some_and(|first| first.local == start.name && !self.has_child(start, first))
        };
        let skipped = usize::from(skips_root && start.as_ref().is_some_and(repeats_root));
        self.follow(start, &steps[skipped..], need)
    }

    /// An absolute path starts above the root, or in some engines at it. What has only a type goes by any name.
    fn absolute(&mut self, root: Option<Reached<'a>>, steps: &'a [Step], need: Need) -> Option<Reached<'a>> {
        let (Some(start), Some((first, rest))) = (&root, steps.split_first()) else {
            return self.follow(None, steps, need);
        };
        let Some(name) = named(first).filter(|_| first.axis == Axis::Child) else {
            return self.follow(None, steps, need);
        };
        let element = if let Some(DataType::Element(element)) = start.root { Some(element) } else { None };
        let ignores_namespaces = self.process.profile().has(Habit::IgnoresNamespaces);
        let is_root = match element {
            Some(element) => element == name || (ignores_namespaces && element.local == name.local),
            None => name.local == start.name,
        };
        if is_root {
            let root = self.filter(root, &first.predicates);
            return self.follow(root, rest, need);
        }
        if self.has_child(start, name) {
            return self.follow(root, steps, need);
        }
        let has_substitutes = |element| self.process.definitions.substitutes(element).next().is_some();
        if let Some(element) = element.filter(|element| !has_substitutes(element)) {
            self.miss(start.clone(), steps, name, Fault::OtherRoot(element), need);
        }
        self.follow(None, rest, need)
    }

    fn filter(&mut self, reached: Option<Reached<'a>>, predicates: &'a [Expr]) -> Option<Reached<'a>> {
        let context = reached.clone().map(|reached| Reached { root: None, ..reached });
        for predicate in predicates {
            self.visit(predicate, context.as_ref(), Need::Nothing);
        }
        let narrowed = |reached: Reached<'a>| Reached { occurs: reached.occurs.or(Occurs::NEVER), ..reached };
        if predicates.is_empty() { reached } else { reached.map(narrowed) }
    }

    fn step(&self, node: &Node<'a>, axis: Axis, name: &QName) -> Lookup<'a> {
        match look_up(node, axis, name) {
            // The engine may know a prefix that the file does not declare.
            Lookup::RuledOut if name.namespace.ends_with(':') => Lookup::Open,
            Lookup::RuledOut if self.process.profile().has(Habit::IgnoresNamespaces) => {
                let declared = if axis == Axis::Attribute { node.attributes() } else { node.children() };
                let namesake = declared.into_iter().find(|declared| declared.local == name.local);
                namesake.map_or(Lookup::RuledOut, |namesake| look_up(node, axis, namesake))
            }
            lookup => lookup,
        }
    }

    fn follow(&mut self, mut reached: Option<Reached<'a>>, steps: &'a [Step], need: Need) -> Option<Reached<'a>> {
        for (index, step) in steps.iter().enumerate() {
            let next = reached.and_then(|parent| match (named(step), step.axis, &step.test) {
                (Some(name), ..) => match self.step(&parent.node, step.axis, name) {
                    Lookup::Declared(child) => Some(Reached {
                        node: child.node,
                        name: name.local.clone(),
                        occurs: parent.occurs.times(child.occurs),
                        location: parent.below(step),
                        root: None,
                    }),
                    Lookup::RuledOut => self.miss(parent, &steps[index..], name, Fault::NoChild, need),
                    Lookup::Open => None,
                },
                (None, Axis::Itself, NodeTest::Node) => Some(parent),
                (None, Axis::DescendantOrSelf, NodeTest::Node) => self.descend(parent, &steps[index + 1..], need),
                _ => None,
            });
            reached = self.filter(next, &step.predicates);
        }
        reached
    }

    /// Checks the step after a `//`. Where it leads is not followed.
    fn descend(&mut self, parent: Reached<'a>, steps: &'a [Step], need: Need) -> Option<Reached<'a>> {
        let name = steps.first().filter(|first| first.axis == Axis::Child).and_then(named)?;
        let ignores_namespaces = self.process.profile().has(Habit::IgnoresNamespaces) || name.namespace.ends_with(':');
        let is_meant = |found: &&QName| *found == name || (ignores_namespaces && found.local == name.local);
        if name.local == parent.name || parent.node.descendants(name)?.iter().any(is_meant) {
            return None;
        }
        self.miss(parent, steps, name, Fault::NoDescendant, need)
    }

    fn miss(
        &mut self,
        parent: Reached<'a>,
        steps: &'a [Step],
        name: &'a QName,
        fault: Fault<'a>,
        need: Need,
    ) -> Option<Reached<'a>> {
        self.misses.push(Miss { parent, steps, name, fault, need });
        None
    }
}
