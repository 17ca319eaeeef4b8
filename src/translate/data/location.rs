//! Places inside variables, spelled one way however the process spells them.

use std::collections::BTreeSet;

use super::steps::{Reach, follow_query, follow_relative, take_first_for_part};
use crate::bpel::{Expression, Payload, Process, Referent, Selection, VariableId};
use crate::source::QName;
use crate::value::Path;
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
        self.precision == Precision::Exact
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
            Precision::Exact => self.path.is_selected_with(other),
            Precision::BesideKeys if key_fields(process, self.variable).contains(other) => false,
            Precision::Below | Precision::BesideKeys => self.path.may_overlap(other),
        }
    }

    /// The declared type of the variable or part that it lies in.
    pub fn root_type<'p>(&self, process: &'p Process) -> &'p DataType {
        root_type(process, &process[self.variable].data_type, &self.path)
    }

    fn descend(self, process: &Process, query: Option<&Expr>) -> Location {
        self.extend(process, |path, root| query.map_or(Reach::Below, |query| follow_query(path, root, query)))
    }

    fn extend(mut self, process: &Process, follow: impl FnOnce(&mut Path, &DataType) -> Reach) -> Location {
        if !self.is_exact() {
            return self.vague();
        }
        let root = self.root_type(process);
        let reach = follow(&mut self.path, root);
        if let DataType::Message(name) = root {
            let parts = process.definitions.message(name).into_iter().flat_map(|message| &message.parts);
            take_first_for_part(&mut self.path, parts.map(|part| part.name.as_str()));
        }
        let tail = match reach {
            Reach::Exact => return self,
            Reach::Below => return self.vague(),
            Reach::Named(name) => {
                let may_be_key = key_fields(process, self.variable).iter().any(|key| key.segments().contains(&name));
                return if may_be_key { self.vague() } else { self.beside_keys() };
            }
            Reach::Descendant(tail) => tail,
        };
        // A copy must select one node, so `//id` is the key's field if that is an `id`.
        let mut keys = key_fields(process, self.variable);
        keys.retain(|key| self.path.contains(key) && key.segments().ends_with(tail.segments()));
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

fn root_type<'p>(process: &'p Process, subject: &'p DataType, path: &Path) -> &'p DataType {
    let (DataType::Message(name), Some(part)) = (subject, path.part()) else { return subject };
    let parts = process.definitions.message(name).map_or(&[][..], |message| &message.parts);
    parts.iter().find(|candidate| candidate.name == part).map_or(&DataType::Unknown, |part| &part.data_type)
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
            locate_expr(process, expression, base)?.extend(process, |path, root| follow_relative(path, root, steps)),
        ),
        Expr::Filter(base, predicates) => {
            let location = locate_expr(process, expression, base)?;
            Some(if predicates[..] == [Expr::Number(1.0)] { location } else { location.vague() })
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
            let root = root_type(process, subject, &path);
            follow_query(&mut path, root, syntax) == Reach::Exact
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
                Some([wrapper]) if wrapper.name != name => Path::of_part(Some(&wrapper.name)).child(name),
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
