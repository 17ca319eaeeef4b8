//! From the steps of an XPath expression to a path.

use crate::value::{Path, Position, Segment};
use crate::wsdl::DataType;
use crate::xpath::{Axis, Expr, NodeTest, Operator, Origin, Step};

/// How far a path could be followed.
#[derive(PartialEq, Eq)]
pub enum Reach {
    Exact,
    /// The rest leads to something below.
    Below,
    /// The rest leads to something below that ends with this.
    Named(Segment),
    /// The rest is `//` and then this.
    Descendant(Path),
}

/// Extends the path as far as the query is plain. `root` is the type of the variable or part that it starts in.
pub fn follow_query(path: &mut Path, root: &DataType, query: &Expr) -> Reach {
    let steps = match query {
        Expr::Path(Origin::Context, steps) => return follow_relative(path, root, steps),
        Expr::Path(Origin::Root, steps) => steps,
        _ => return Reach::Below,
    };
    // An absolute path starts above the document element, or in some engines at it.
    let first = steps.first().filter(|first| first.axis == Axis::Child);
    let names_root = first.is_some_and(|first| match (element_of(first), root) {
        (Some(name), _) if Some(name.as_str()) == path.part() => true,
        (Some(name), DataType::Element(element)) => name == element.local,
        (Some(_), DataType::Schema(_) | DataType::Message(_)) => false,
        _ => true,
    });
    follow(path, &steps[usize::from(names_root)..])
}

pub fn follow_relative(path: &mut Path, root: &DataType, steps: &[Step]) -> Reach {
    // Some engines take the context to be the document, so that a relative path repeats the root's name.
    let repeats_root = match (root, steps) {
        (DataType::Element(element), [first, _, ..]) => element_of(first).is_some_and(|name| name == element.local),
        _ => false,
    };
    let skipped = usize::from(path.inner().is_empty() && repeats_root);
    follow(path, &steps[skipped..])
}

/// ODE lets `$message/part` stand for `$message.part`.
pub fn take_first_for_part<'p>(path: &mut Path, mut parts: impl Iterator<Item = &'p str>) {
    if let [Segment::Child(name, Position::Any), rest @ ..] = path.segments()
        && let Some(part) = parts.find(|part| *part == name.local)
    {
        *path = Path::of_part(Some(part)).join(&rest.iter().cloned().collect());
    }
}

fn follow(path: &mut Path, steps: &[Step]) -> Reach {
    for (index, step) in steps.iter().enumerate() {
        let rest = &steps[index + 1..];
        match (step.axis, &step.test, &step.predicates[..]) {
            (Axis::Itself, NodeTest::Node, []) | (Axis::Child, NodeTest::Text, []) => continue,
            (Axis::DescendantOrSelf, NodeTest::Node, []) => {
                let mut tail = Path::default();
                let is_plain = follow(&mut tail, rest) == Reach::Exact && !tail.is_empty();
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
            (named, [] | [Expr::Number(1.0)]) => path.push(named),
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

fn element_of(step: &Step) -> Option<String> {
    segment(step)?.0.element().map(str::to_owned)
}

/// The segment that a step names, and the predicates that are left.
fn segment(step: &Step) -> Option<(Segment, &[Expr])> {
    let (name, predicates) = match (&step.test, &step.predicates[..]) {
        (NodeTest::Name(name), predicates) => (&name.local, predicates),
        (NodeTest::Any(_), [Expr::Binary(Operator::Equal, left, right), rest @ ..]) => match (&**left, &**right) {
            (Expr::Call(function, _), Expr::Text(name)) if function.local == "local-name" => (name, rest),
            _ => return None,
        },
        _ => return None,
    };
    match step.axis {
        Axis::Child => Some((Segment::child(name), predicates)),
        Axis::Attribute => Some((Segment::attribute(name), predicates)),
        _ => None,
    }
}
