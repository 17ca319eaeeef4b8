//! A path held against the declared type of its variable or message.

use crate::bpel::Process;
use crate::engine::Habit;
use crate::schema::{Lookup, Node, Occurs, Optional};
use crate::source::{QName, Span};
use crate::value::{Path, Position, Segment};
use crate::wsdl::DataType;

/// How far the schemas reach along a path.
#[derive(Clone)]
enum Cursor<'p> {
    At(Node<'p>),
    /// Below a wildcard or an `anyType`.
    Open,
    /// The schema is not at hand.
    Missing,
    RuledOut,
}

impl<'p> Cursor<'p> {
    fn root(process: &'p Process, subject: &'p DataType, part: Option<&str>) -> Cursor<'p> {
        let is_doubtful =
            |name| process.definitions.message(name).is_some_and(|found| process.definitions.is_doubtful(found.span));
        match subject {
            DataType::Message(name) if is_doubtful(name) => Cursor::Missing,
            _ => Cursor::at(Node::of(&process.definitions, root_type(process, subject, part))),
        }
    }

    fn at(node: Node<'p>) -> Cursor<'p> {
        if node.is_missing() { Cursor::Missing } else { Cursor::At(node) }
    }

    fn step(&self, segment: &Segment) -> (Cursor<'p>, Option<DeclaredStep>) {
        let lookup = match (self, segment) {
            (Cursor::At(_), Segment::Child(name, _) | Segment::Attribute(name)) if name.has_any_namespace() => {
                Lookup::Open
            }
            (Cursor::At(node), Segment::Child(name, _)) => node.child(name),
            (Cursor::At(node), Segment::Attribute(name)) => node.attribute(name),
            _ => return (self.clone(), None),
        };
        match lookup {
            Lookup::Open => (Cursor::Open, None),
            Lookup::RuledOut => (Cursor::RuledOut, None),
            Lookup::Declared(child) => {
                let occurs = if let Segment::Child(_, Position::Nth(position)) = segment {
                    child.occurs.at(*position)
                } else {
                    child.occurs
                };
                let optional = (occurs.min == 0).then(|| child.optional.unwrap_or(Optional::Declared));
                let step = DeclaredStep { occurs, optional, declaration: child.node.declaration };
                (Cursor::at(child.node), Some(step))
            }
        }
    }
}

/// The type of a variable, or of one part of a message.
pub fn root_type<'p>(process: &'p Process, subject: &'p DataType, part: Option<&str>) -> &'p DataType {
    let (DataType::Message(name), Some(part)) = (subject, part) else { return subject };
    let parts = process.definitions.message(name).map_or(&[][..], |message| &message.parts);
    parts.iter().find(|candidate| candidate.name == part).map_or(&DataType::Unknown, |part| &part.data_type)
}

pub struct DeclaredStep {
    pub occurs: Occurs,
    pub optional: Option<Optional>,
    pub declaration: Option<Span>,
}

/// What the schemas say of one path.
pub struct Declared<'p> {
    /// Of the segments below the part, as far as they are declared.
    pub steps: Vec<DeclaredStep>,
    is_whole: bool,
    end: Cursor<'p>,
}

impl<'p> Declared<'p> {
    pub fn of(process: &'p Process, subject: &'p DataType, path: &Path) -> Declared<'p> {
        let (mut end, mut steps) = (Cursor::root(process, subject, path.part()), Vec::new());
        for segment in path.inner() {
            let (next, step) = end.step(segment);
            steps.extend(step);
            end = next;
        }
        Declared { is_whole: steps.len() == path.inner().len(), steps, end }
    }

    pub fn node(&self) -> Option<&Node<'p>> {
        if let Cursor::At(node) = &self.end { Some(node) } else { None }
    }

    pub fn is_ruled_out(&self) -> bool {
        matches!(self.end, Cursor::RuledOut)
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.end, Cursor::Missing)
    }

    /// How many nodes the path selects in a valid document, if the schemas say.
    pub fn occurs(&self) -> Option<Occurs> {
        self.is_whole.then(|| self.steps.iter().fold(Occurs::ONCE, |all, step| all.times(step.occurs)))
    }

    /// Whether a step is declared optional or repeated.
    pub fn may_not_be_single(&self) -> bool {
        self.steps.iter().any(|step| step.occurs != Occurs::ONCE)
    }
}

/// The one spelling of a path within that type.
///
/// Where no schema is at hand, names lose their namespaces: real files are careless with them, and two spellings must
/// not look like two fields.
pub fn canonical(process: &Process, subject: &DataType, path: &Path) -> Path {
    process.spellings.get(subject, path, || spell(process, subject, path))
}

fn spell(process: &Process, subject: &DataType, path: &Path) -> Path {
    let ignores_namespaces = process.profile().has(Habit::IgnoresNamespaces);
    let (mut cursor, mut canonical) = (Cursor::root(process, subject, path.part()), Path::of_part(path.part()));
    for segment in path.inner() {
        let spelled = |name: &QName| {
            // The parser keeps a prefix that is not declared, with its colon.
            let is_loose = ignores_namespaces || name.has_any_namespace() || name.namespace.ends_with(':');
            let declared = match (&cursor, segment) {
                (Cursor::Missing, _) => Vec::new(),
                _ if !is_loose => return name.clone(),
                (Cursor::At(node), Segment::Attribute(_)) => node.attributes(),
                (Cursor::At(node), _) => node.children(),
                (Cursor::Open | Cursor::RuledOut, _) => Vec::new(),
            };
            let namesake = declared.into_iter().find(|declared| declared.local == name.local);
            namesake.cloned().unwrap_or_else(|| QName::in_any_namespace(&name.local))
        };
        let (all, position) = match segment {
            Segment::Child(name, position) => (Segment::Child(spelled(name), Position::Any), *position),
            Segment::Attribute(name) => (Segment::Attribute(spelled(name)), Position::Any),
            Segment::Part(_) => (segment.clone(), Position::Any),
        };
        let (next, step) = cursor.step(&all);
        let is_only_one = position == Position::Nth(1) && step.is_some_and(|step| step.occurs.max == 1);
        canonical.push(match all {
            Segment::Child(name, _) if !is_only_one => Segment::Child(name, position),
            all => all,
        });
        cursor = next;
    }
    canonical
}
