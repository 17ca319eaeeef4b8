//! Places inside variables, spelled one way however the process spells them.

use std::fmt;

use crate::bpel::{Expression, Payload, Process, Referent, Selection, VariableId};
use crate::source::QName;
use crate::wsdl::{AliasQuery, DataType};
use crate::xpath::{Axis, Expr, NodeTest, Operator, Origin, Step};

/// Segments such as `.payload`, `/item[2]` and `/@id`.
///
/// Namespaces are left out: real files are careless with them, and two spellings must not look like two fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(Vec<String>);

impl Path {
    pub fn of_part(part: Option<&str>) -> Path {
        Path(part.iter().map(|part| format!(".{part}")).collect())
    }

    pub fn segments(&self) -> &[String] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn part(&self) -> Option<&str> {
        self.0.first()?.strip_prefix('.')
    }

    pub fn join(&self, rest: &Path) -> Path {
        Path([&self.0[..], &rest.0[..]].concat())
    }

    /// What is left of this path below `ancestor`.
    pub fn below(&self, ancestor: &Path) -> Option<Path> {
        self.0.strip_prefix(&ancestor.0[..]).map(|rest| Path(rest.to_vec()))
    }

    pub fn contains(&self, other: &Path) -> bool {
        other.0.starts_with(&self.0)
    }

    /// Whether one may lie within the other, when positions among siblings are not known.
    pub fn may_overlap(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours.split('[').next() == theirs.split('[').next())
    }

    /// Whether the two surely name different fields. One that ends as the other does may be a misspelling of it.
    pub fn is_apart_from(&self, other: &Path) -> bool {
        let inner = |path: &Path| path.0[usize::from(path.part().is_some())..].to_vec();
        let (ours, theirs) = (inner(self), inner(other));
        let same_ending = self.part() == other.part() && (ours.ends_with(&theirs) || theirs.ends_with(&ours));
        !self.contains(other) && !other.contains(self) && !same_ending
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|segment| out.write_str(segment))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub variable: VariableId,
    pub path: Path,
    /// If not, it is something at or below `path`.
    pub exact: bool,
}

impl Location {
    pub fn whole(variable: VariableId) -> Location {
        Location { variable, path: Path::default(), exact: true }
    }

    /// The declared type of the variable or part that it lies in.
    pub fn root_type<'p>(&self, process: &'p Process) -> &'p DataType {
        root_type(process, &process[self.variable].data_type, &self.path)
    }

    fn descend(mut self, process: &Process, query: Option<&Expr>) -> Location {
        let root = self.root_type(process);
        self.exact &= query.is_some_and(|query| follow_query(&mut self.path, root, query));
        self
    }
}

fn root_type<'p>(process: &'p Process, subject: &'p DataType, path: &Path) -> &'p DataType {
    let (DataType::Message(name), Some(part)) = (subject, path.part()) else { return subject };
    let parts = process.definitions.message(name).map_or(&[][..], |message| &message.parts);
    parts.iter().find(|candidate| candidate.name == part).map_or(&DataType::Unknown, |part| &part.data_type)
}

pub fn locate(process: &Process, selection: &Selection) -> Option<Location> {
    match selection {
        Selection::Variable { variable, part, query } => {
            let location = Location { variable: *variable, path: Path::of_part(part.as_deref()), exact: true };
            Some(match query {
                Some(query) => location.descend(process, query.syntax.as_ref()),
                None => location,
            })
        }
        Selection::Property { variable, property } => Some(locate_property(process, *variable, property)),
        Selection::Expression(expression) => locate_expr(process, expression, expression.syntax.as_ref()?),
    }
}

/// The location that `expr`, a part of `expression`, selects, if it is a path from a variable.
pub fn locate_expr(process: &Process, expression: &Expression, expr: &Expr) -> Option<Location> {
    match expr {
        Expr::Variable(name) => match expression.referent(name)? {
            Referent::Variable { variable, part } => {
                Some(Location { variable: *variable, path: Path::of_part(part.as_deref()), exact: true })
            }
            Referent::Link(_) => None,
        },
        Expr::Path(Origin::Expr(base), steps) => {
            let mut location = locate_expr(process, expression, base)?;
            let root = location.root_type(process);
            location.exact = location.exact && follow_relative(&mut location.path, root, steps);
            Some(location)
        }
        Expr::Filter(base, predicates) => {
            let location = locate_expr(process, expression, base)?;
            Some(Location { exact: location.exact && predicates[..] == [Expr::Number(1.0)], ..location })
        }
        Expr::Call(name, arguments) if name.namespace.is_empty() => match (name.local.as_str(), &arguments[..]) {
            ("getVariableData", [base, query]) => {
                Some(locate_expr(process, expression, base)?.descend(process, Some(query)))
            }
            ("getVariableProperty", [base, Expr::Text(namespace), Expr::Text(local)]) => {
                let variable = locate_expr(process, expression, base)?.variable;
                Some(locate_property(process, variable, &QName::new(namespace, local)))
            }
            _ => None,
        },
        _ => None,
    }
}

fn locate_property(process: &Process, variable: VariableId, property: &QName) -> Location {
    let (path, exact) = follow_alias(process, &process[variable].data_type, property).unwrap_or_default();
    Location { variable, path, exact }
}

/// The field of a message that holds a property, where an alias says exactly which.
pub fn field_of_property(process: &Process, message: &DataType, property: &QName) -> Option<Path> {
    follow_alias(process, message, property).and_then(|(path, exact)| exact.then_some(path))
}

fn follow_alias(process: &Process, subject: &DataType, property: &QName) -> Option<(Path, bool)> {
    let alias = process.definitions.alias(property, subject)?;
    let mut path = Path::of_part(alias.part.as_deref());
    let exact = match &alias.query {
        AliasQuery::Whole => true,
        AliasQuery::XPath { syntax, .. } => {
            let root = root_type(process, subject, &path);
            follow_query(&mut path, root, syntax)
        }
        AliasQuery::Opaque => false,
    };
    Some((path, exact))
}

/// The type of the message that an activity passes, given the one that its operation names.
pub fn message_type(process: &Process, payload: &Payload, declared: Option<&QName>) -> DataType {
    match (payload, declared) {
        (Payload::Variable(variable), _) if matches!(process[*variable].data_type, DataType::Message(_)) => {
            process[*variable].data_type.clone()
        }
        (_, Some(name)) => DataType::Message(name.clone()),
        _ => DataType::Unknown,
    }
}

/// Each variable of a payload, with the field of the message that it stands for.
pub fn payload_parts(process: &Process, payload: &Payload, message: &DataType) -> Vec<(Path, VariableId)> {
    match payload {
        Payload::None => Vec::new(),
        Payload::Parts(parts) => parts.iter().map(|(part, variable)| (Path::of_part(Some(part)), *variable)).collect(),
        Payload::Variable(variable) => {
            let only_part = match (&process[*variable].data_type, message) {
                (DataType::Element(_) | DataType::Schema(_), DataType::Message(name)) => {
                    process.definitions.message(name).and_then(|message| message.parts.first())
                }
                _ => None,
            };
            vec![(Path::of_part(only_part.map(|part| part.name.as_str())), *variable)]
        }
    }
}

/// Where a field of a message lies among the variables of its payload.
pub fn in_payload(parts: &[(Path, VariableId)], field: &Path) -> Option<Location> {
    parts
        .iter()
        .find_map(|(part, variable)| Some(Location { variable: *variable, path: field.below(part)?, exact: true }))
}

/// Extends `path` as far as the query is plain, and says whether all of it was.
fn follow_query(path: &mut Path, root: &DataType, query: &Expr) -> bool {
    match query {
        Expr::Path(Origin::Context, steps) => follow_relative(path, root, steps),
        Expr::Path(Origin::Root, steps) => {
            let Some(first) = steps.first() else { return true };
            let names_part = segment(first).is_some_and(|(name, _)| Some(&name[1..]) == path.part());
            // An absolute path starts above the document element. A part of a schema type has only a nominal one.
            match root {
                DataType::Message(_) => false,
                _ if first.axis != Axis::Child => false,
                DataType::Schema(_) if !names_part => follow(path, steps),
                _ => follow(path, &steps[1..]),
            }
        }
        _ => false,
    }
}

fn follow_relative(path: &mut Path, root: &DataType, steps: &[Step]) -> bool {
    let at_root = path.0.len() == usize::from(path.part().is_some());
    // Some engines take the context to be the document, so that a relative path repeats the root's name.
    let repeats_root = match (root, steps) {
        (DataType::Element(element), [first, _, ..]) => {
            segment(first).is_some_and(|(name, _)| name[1..] == element.local)
        }
        _ => false,
    };
    follow(path, &steps[usize::from(at_root && repeats_root)..])
}

fn follow(path: &mut Path, steps: &[Step]) -> bool {
    for step in steps {
        let stays = matches!((step.axis, &step.test), (Axis::Itself, NodeTest::Node) | (Axis::Child, NodeTest::Text));
        if stays && step.predicates.is_empty() {
            continue;
        }
        let Some((name, predicates)) = segment(step) else {
            if !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf) {
                path.0.truncate(usize::from(path.part().is_some()));
            }
            return false;
        };
        match predicates {
            [] | [Expr::Number(1.0)] => path.0.push(name),
            [Expr::Number(position)] => path.0.push(format!("{name}[{position}]")),
            _ => {
                path.0.push(name);
                return false;
            }
        }
    }
    true
}

/// The segment that a step names, and the predicates that are left.
fn segment(step: &Step) -> Option<(String, &[Expr])> {
    let (name, predicates) = match (&step.test, &step.predicates[..]) {
        (NodeTest::Name(name), predicates) => (&name.local, predicates),
        (NodeTest::Any(_), [Expr::Binary(Operator::Equal, left, right), rest @ ..]) => match (&**left, &**right) {
            (Expr::Call(function, _), Expr::Text(name)) if function.local == "local-name" => (name, rest),
            _ => return None,
        },
        _ => return None,
    };
    match step.axis {
        Axis::Child => Some((format!("/{name}"), predicates)),
        Axis::Attribute => Some((format!("/@{name}"), predicates)),
        _ => None,
    }
}
