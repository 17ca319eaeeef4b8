//! Places inside variables, spelled one way however the process spells them.

use std::collections::BTreeSet;

use super::declared::{Declared, canonical, root_type};
use super::steps::{Reach, Steps};
use crate::bpel::{Expression, Payload, Process, Referent, Selection, Target, VariableId};
use crate::source::QName;
use crate::value::{Path, Position, Segment};
use crate::wsdl::{AliasQuery, DataType};
use crate::xpath::{Expr, Origin};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub variable: VariableId,
    pub path: Path,
    pub precision: Precision,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Exact,
    /// The `text()` of the node at the path.
    Text,
    /// Something at or below the path.
    Below,
    /// Something at or below the path, but no field that holds a key.
    BesideKeys,
}

impl Location {
    pub fn new(variable: VariableId, path: Path) -> Location {
        Location { variable, path, precision: Precision::Exact }
    }

    pub fn whole(variable: VariableId) -> Location {
        Location::new(variable, Path::default())
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.precision, Precision::Exact | Precision::Text)
    }

    pub fn vague(self) -> Location {
        Location { precision: Precision::Below, ..self }
    }

    /// For a vendor's operation that adds nodes here, and so leaves the keys that are there.
    pub fn beside_keys(self) -> Location {
        Location { precision: Precision::BesideKeys, ..self }
    }

    /// Whether a write here can change what lies at `other`.
    pub fn may_change(&self, process: &Process, other: &Path) -> bool {
        match self.precision {
            Precision::Exact | Precision::Text => self.path.is_selected_with(other),
            Precision::BesideKeys if key_fields(process, self.variable).contains(other) => false,
            Precision::Below | Precision::BesideKeys => self.path.may_overlap(other),
        }
    }

    /// The declared type of the variable or part that it lies in.
    pub fn root_type<'p>(&self, process: &'p Process) -> &'p DataType {
        root_type(process, &process[self.variable].data_type, self.path.part())
    }

    pub fn declared<'p>(&self, process: &'p Process) -> Declared<'p> {
        Declared::of(process, &process[self.variable].data_type, &self.path)
    }

    /// The name of the element that it selects.
    pub fn element_name<'a>(&'a self, process: &'a Process) -> Option<&'a QName> {
        match (self.path.inner().last(), self.root_type(process)) {
            (Some(Segment::Child(name, _)), _) | (None, DataType::Element(name)) => Some(name),
            _ => None,
        }
    }

    pub fn join(&self, process: &Process, rest: &Path) -> Location {
        let path = self.path.join(rest);
        let path = if rest.is_empty() { path } else { canonical(process, &process[self.variable].data_type, &path) };
        Location::new(self.variable, path)
    }

    /// So many segments higher up.
    pub fn above(&self, depth: usize) -> Location {
        let segments = self.path.segments();
        Location::new(self.variable, segments[..segments.len().saturating_sub(depth)].iter().cloned().collect())
    }

    fn descend(self, process: &Process, query: Option<&Expr>) -> Location {
        self.extend(process, |steps, path| query.map_or(Reach::Below, |query| steps.query(path, query)))
    }

    fn extend(mut self, process: &Process, follow: impl FnOnce(Steps, &mut Path) -> Reach) -> Location {
        if !self.is_exact() {
            return self.vague();
        }
        let tail = match follow(Steps { process, subject: &process[self.variable].data_type }, &mut self.path) {
            Reach::Exact => return self,
            Reach::Text => return Location { precision: Precision::Text, ..self },
            Reach::Below => return self.vague(),
            Reach::Named(name) => {
                let may_be_key = key_fields(process, self.variable)
                    .iter()
                    .any(|key| key.segments().iter().any(|segment| have_one_name(segment, &name)));
                return if may_be_key { self.vague() } else { self.beside_keys() };
            }
            Reach::Descendant(tail) => tail,
        };
        // A copy must select one node, so `//id` is the key's field if that is an `id`.
        let mut keys = key_fields(process, self.variable);
        let ends_so = |key: &Path| {
            let mut ends = key.segments().iter().rev().zip(tail.segments().iter().rev());
            key.segments().len() >= tail.segments().len() && ends.all(|(ours, theirs)| have_one_name(ours, theirs))
        };
        keys.retain(|key| self.path.contains(key) && ends_so(key));
        match &keys[..] {
            [] => self.beside_keys(),
            [key] => Location::new(self.variable, key.clone()),
            _ => self.vague(),
        }
    }
}

/// The fields of a variable that hold a property of any correlation set.
fn key_fields(process: &Process, variable: VariableId) -> Vec<Path> {
    let properties = process.correlation_sets.iter().flat_map(|set| &set.properties);
    let fields = properties.filter_map(|property| field_of_property(process, &process[variable].data_type, property));
    fields.collect::<BTreeSet<_>>().into_iter().collect()
}

fn have_one_name(one: &Segment, other: &Segment) -> bool {
    one.name().zip(other.name()).is_some_and(|(one, other)| one.local == other.local)
}

pub fn locate_target(process: &Process, target: &Target) -> Option<Location> {
    let Target::Selection(selection) = target else { return None };
    locate(process, selection).or_else(|| {
        // Of an expression that we cannot follow, the first variable is the one written.
        let Selection::Expression(expression) = selection else { return None };
        let (_, Referent::Variable { variable, part }) = expression.names.first()? else { return None };
        Some(Location::new(*variable, Path::of_part(part.as_deref())).vague())
    })
}

pub fn locate(process: &Process, selection: &Selection) -> Option<Location> {
    match selection {
        Selection::Variable { variable, part, query } => {
            let location = Location::new(*variable, Path::of_part(part.as_deref()));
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
            Referent::Variable { variable, part } => Some(Location::new(*variable, Path::of_part(part.as_deref()))),
            Referent::Link(_) => None,
        },
        Expr::Path(Origin::Expr(base), steps) => Some(
            locate_expr(process, expression, base)?
                .extend(process, |follower, path| follower.relative(path, steps, false)),
        ),
        Expr::Filter(base, predicates) => {
            let location = locate_expr(process, expression, base)?;
            let is_single = || !location.declared(process).steps.iter().any(|step| step.occurs.max > 1);
            Some(if predicates[..] == [Expr::Number(1.0)] && is_single() { location } else { location.vague() })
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
    Location { variable, path, precision: if exact { Precision::Exact } else { Precision::BesideKeys } }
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
            let reach = Steps { process, subject }.query(&mut path, syntax);
            // A query that the schema rules out has its finding, and does not say which field was meant.
            matches!(reach, Reach::Exact | Reach::Text) && !Declared::of(process, subject, &path).is_ruled_out()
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
        Payload::Parts(parts) => {
            let declared = if let DataType::Message(name) = message { process.definitions.message(name) } else { None };
            let field = |name: &str| match declared.map(|message| &message.parts[..]) {
                // IBM's parameters are the children of a wrapper element.
                Some([wrapper]) if wrapper.name != name => {
                    let child = Segment::Child(QName::in_any_namespace(name), Position::Any);
                    canonical(process, message, &Path::from_iter([Segment::Part(wrapper.name.clone()), child]))
                }
                _ => Path::of_part(Some(name)),
            };
            parts.iter().map(|(name, variable)| (field(name), *variable)).collect()
        }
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
    parts.iter().find_map(|(part, variable)| Some(Location::new(*variable, field.below(part)?)))
}
