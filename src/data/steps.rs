//! From the steps of an XPath expression to a path.

use super::declared::{Declared, canonical, root_type};
use crate::bpel::{Dialect, Process};
use crate::source::QName;
use crate::value::{Path, Position, Segment};
use crate::wsdl::DataType;
use crate::xpath::{Axis, Expr, NodeTest, Operator, Origin, Step};

/// How far a path could be followed.
#[derive(PartialEq, Eq)]
pub enum Reach {
    Exact,
    /// The text in the node that it leads to.
    Text,
    /// The rest leads to something below.
    Below,
    /// The rest leads to something below that ends with this.
    Named(Segment),
    /// The rest is `//` and then this.
    Descendant(Path),
}

/// Follows steps within a variable or a message of one type.
#[derive(Clone, Copy)]
pub struct Steps<'p> {
    pub process: &'p Process,
    pub subject: &'p DataType,
}

impl Steps<'_> {
    /// Extends the path as far as the query is plain.
    pub fn query(self, path: &mut Path, query: &Expr) -> Reach {
        match query {
            // Before 2.0 nothing said what the context of a query is.
            Expr::Path(Origin::Context, steps) => self.relative(path, steps, self.process.dialect != Dialect::V20),
            Expr::Path(Origin::Root, steps) => {
                let skipped = usize::from(steps.first().is_some_and(|first| self.names_root(path, first)));
                self.follow(path, &steps[skipped..])
            }
            _ => Reach::Below,
        }
    }

    /// An absolute path starts above the document element, or in some engines at it.
    fn names_root(self, path: &Path, first: &Step) -> bool {
        let Some((Segment::Child(name, _), _)) = segment(first) else { return first.axis == Axis::Child };
        let child = || self.child(path, &name);
        match root_type(self.process, self.subject, path.part()) {
            DataType::Element(element) if name.local == element.local => true,
            _ if Some(name.local.as_str()) == path.part() => child().occurs().is_none(),
            DataType::Element(_) | DataType::Message(_) => false,
            DataType::Schema(_) => child().is_ruled_out(),
            DataType::Unknown => true,
        }
    }

    fn child(&self, path: &Path, name: &QName) -> Declared<'_> {
        let child = path.join(&Path::from_iter([Segment::Child(name.clone(), Position::Any)]));
        Declared::of(self.process, self.subject, &canonical(self.process, self.subject, &child))
    }

    /// A path that repeats the root's name is read as it was meant, unless it can be read as it is written.
    pub fn relative(self, path: &mut Path, steps: &[Step], may_start_above: bool) -> Reach {
        let repeats_root = match (root_type(self.process, self.subject, path.part()), steps) {
            (DataType::Element(element), [first, _, ..]) if path.inner().is_empty() => match segment(first) {
                Some((Segment::Child(name, _), _)) if name.local == element.local => {
                    let child = self.child(path, &name);
                    child.occurs().is_none() && (may_start_above || child.is_ruled_out() || child.is_missing())
                }
                _ => false,
            },
            _ => false,
        };
        self.follow(path, &steps[usize::from(repeats_root)..])
    }

    pub fn follow(self, path: &mut Path, steps: &[Step]) -> Reach {
        if let Some(part) = steps.first().and_then(|first| self.part_named_by(path, first)) {
            *path = part;
            return self.relative(path, &steps[1..], true);
        }
        let reach = follow(path, steps);
        *path = canonical(self.process, self.subject, path);
        reach
    }

    /// ODE lets `$message/part` stand for `$message.part`.
    fn part_named_by(self, path: &Path, step: &Step) -> Option<Path> {
        let (DataType::Message(message), (Segment::Child(name, _), [])) = (self.subject, segment(step)?) else {
            return None;
        };
        let mut parts = self.process.definitions.message(message)?.parts.iter();
        (path.is_empty() && parts.any(|part| part.name == name.local)).then(|| Path::of_part(Some(&name.local)))
    }
}

fn follow(path: &mut Path, steps: &[Step]) -> Reach {
    for (index, step) in steps.iter().enumerate() {
        let rest = &steps[index + 1..];
        match (step.axis, &step.test, &step.predicates[..]) {
            (Axis::Itself, NodeTest::Node, []) => continue,
            (Axis::Child, NodeTest::Text, [] | [Expr::Number(1.0)]) if rest.is_empty() => return Reach::Text,
            (Axis::DescendantOrSelf, NodeTest::Node, []) => {
                let mut tail = Path::default();
                let is_plain = matches!(follow(&mut tail, rest), Reach::Exact | Reach::Text) && !tail.is_empty();
                return if is_plain { Reach::Descendant(tail) } else { Reach::Below };
            }
            _ => {}
        }
        let Some((named, predicates)) = segment(step) else {
            if !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf) {
                *path = Path::of_part(path.part());
            }
            return Reach::Below;
        };
        match (named, predicates) {
            (named, []) | (named @ Segment::Attribute(_), [Expr::Number(1.0)]) => path.push(named),
            (Segment::Child(name, _), [Expr::Number(position)]) if position.fract() == 0.0 => {
                path.push(Segment::Child(name, Position::Nth(*position as u32)));
            }
            (named, _) => {
                path.push(named);
                return rest.last().and_then(segment).map_or(Reach::Below, |(last, _)| Reach::Named(last));
            }
        }
    }
    Reach::Exact
}

/// The segment that a step names, and the predicates that are left.
fn segment(step: &Step) -> Option<(Segment, &[Expr])> {
    let (name, predicates) = match (&step.test, &step.predicates[..]) {
        (NodeTest::Name(name), predicates) => (name.clone(), predicates),
        (NodeTest::Any(_), [Expr::Binary(Operator::Equal, left, right), rest @ ..]) => match (&**left, &**right) {
            (Expr::Call(function, _), Expr::Text(name)) if function.local == "local-name" => {
                (QName::in_any_namespace(name), rest)
            }
            _ => return None,
        },
        _ => return None,
    };
    match step.axis {
        Axis::Child => Some((Segment::Child(name, Position::Any), predicates)),
        Axis::Attribute => Some((Segment::Attribute(name), predicates)),
        _ => None,
    }
}
