//! Paths inside a value, spelled one way however an expression spells them.

use std::fmt;

use crate::wsdl::DataType;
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

    pub fn child(mut self, name: &str) -> Path {
        self.0.push(format!("/{name}"));
        self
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

    /// Whether one lies within the other, or `other` names all the siblings of which this picks one.
    pub fn is_selected_with(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours == theirs || ours.split('[').next() == Some(theirs))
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

/// How far a path could be followed.
#[derive(PartialEq, Eq)]
pub enum Reach {
    Exact,
    /// The rest leads to something below.
    Below,
    /// The rest leads to something below that has this name.
    Named(String),
    /// The rest is `//` and then this.
    Descendant(Path),
}

impl Path {
    /// Extends the path as far as the query is plain. `root` is the type of the variable or part that it starts in.
    pub fn follow_query(&mut self, root: &DataType, query: &Expr) -> Reach {
        let steps = match query {
            Expr::Path(Origin::Context, steps) => return self.follow_relative(root, steps),
            Expr::Path(Origin::Root, steps) => steps,
            _ => return Reach::Below,
        };
        // An absolute path starts above the document element, or in some engines at it.
        let first = steps.first().filter(|first| first.axis == Axis::Child);
        let names_root = first.is_some_and(|first| match (segment(first), root) {
            (Some((name, _)), _) if Some(&name[1..]) == self.part() => true,
            (Some((name, _)), DataType::Element(element)) => name[1..] == element.local,
            (Some(_), DataType::Schema(_) | DataType::Message(_)) => false,
            _ => true,
        });
        self.follow(&steps[usize::from(names_root)..])
    }

    pub fn follow_relative(&mut self, root: &DataType, steps: &[Step]) -> Reach {
        let at_root = self.0.len() == usize::from(self.part().is_some());
        // Some engines take the context to be the document, so that a relative path repeats the root's name.
        let repeats_root = match (root, steps) {
            (DataType::Element(element), [first, _, ..]) => {
                segment(first).is_some_and(|(name, _)| name[1..] == element.local)
            }
            _ => false,
        };
        self.follow(&steps[usize::from(at_root && repeats_root)..])
    }

    /// ODE lets `$message/part` stand for `$message.part`.
    pub fn take_first_for_part<'p>(&mut self, mut parts: impl Iterator<Item = &'p str>) {
        if let Some(first) = self.0.first_mut().filter(|first| parts.any(|part| first[1..] == *part)) {
            first.replace_range(..1, ".");
        }
    }

    fn follow(&mut self, steps: &[Step]) -> Reach {
        for (index, step) in steps.iter().enumerate() {
            match (step.axis, &step.test, &step.predicates[..]) {
                (Axis::Itself, NodeTest::Node, []) | (Axis::Child, NodeTest::Text, []) => continue,
                (Axis::DescendantOrSelf, NodeTest::Node, []) => {
                    let mut tail = Path::default();
                    let is_plain = tail.follow(&steps[index + 1..]) == Reach::Exact && !tail.is_empty();
                    return if is_plain { Reach::Descendant(tail) } else { Reach::Below };
                }
                _ => {}
            }
            let Some((name, predicates)) = segment(step) else {
                if !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf) {
                    self.0.truncate(usize::from(self.part().is_some()));
                }
                return Reach::Below;
            };
            match predicates {
                [] | [Expr::Number(1.0)] => self.0.push(name),
                [Expr::Number(position)] => self.0.push(format!("{name}[{position}]")),
                _ => {
                    self.0.push(name);
                    return steps[index + 1..]
                        .last()
                        .and_then(segment)
                        .map_or(Reach::Below, |(last, _)| Reach::Named(last));
                }
            }
        }
        Reach::Exact
    }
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
