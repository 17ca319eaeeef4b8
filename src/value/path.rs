//! Paths inside a value, spelled one way however an expression spells them.

use std::fmt;

use crate::source::QName;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Segment {
    /// Of a message. It can only come first.
    Part(String),
    Child(QName, Position),
    Attribute(QName),
}

/// Among the children of one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Position {
    /// No position is given, or there is only one.
    Any,
    Nth(u32),
}

impl Segment {
    pub fn name(&self) -> Option<&QName> {
        match self {
            Segment::Part(_) => None,
            Segment::Child(name, _) | Segment::Attribute(name) => Some(name),
        }
    }

    fn is_namesake_of(&self, other: &Segment) -> bool {
        match (self, other) {
            (Segment::Child(ours, _), Segment::Child(theirs, _))
            | (Segment::Attribute(ours), Segment::Attribute(theirs)) => ours.matches(theirs),
            _ => self == other,
        }
    }

    fn is_same_as(&self, other: &Segment) -> bool {
        match (self, other) {
            (Segment::Child(_, ours), Segment::Child(_, theirs)) if ours != theirs => false,
            _ => self.is_namesake_of(other),
        }
    }

    fn may_meet(&self, other: &Segment) -> bool {
        match (self, other) {
            (Segment::Child(_, Position::Nth(ours)), Segment::Child(_, Position::Nth(theirs))) if ours != theirs => {
                false
            }
            _ => self.is_namesake_of(other),
        }
    }
}

impl fmt::Display for Segment {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Segment::Part(name) => write!(out, ".{name}"),
            Segment::Child(name, Position::Any) => write!(out, "/{}", name.local),
            Segment::Child(name, Position::Nth(position)) => write!(out, "/{}[{position}]", name.local),
            Segment::Attribute(name) => write!(out, "/@{}", name.local),
        }
    }
}

/// In the order of paths, a field comes straight after the field that holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(Vec<Segment>);

impl FromIterator<Segment> for Path {
    fn from_iter<I: IntoIterator<Item = Segment>>(segments: I) -> Path {
        Path(segments.into_iter().collect())
    }
}

impl Path {
    pub fn of_part(part: Option<&str>) -> Path {
        part.map(|part| Segment::Part(part.to_owned())).into_iter().collect()
    }

    pub fn push(&mut self, segment: Segment) {
        self.0.push(segment);
    }

    pub fn segments(&self) -> &[Segment] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn part(&self) -> Option<&str> {
        if let Segment::Part(name) = self.0.first()? { Some(name) } else { None }
    }

    /// The segments below the variable or its part.
    pub fn inner(&self) -> &[Segment] {
        &self.0[usize::from(self.part().is_some())..]
    }

    pub fn join(&self, rest: &Path) -> Path {
        Path([&self.0[..], &rest.0[..]].concat())
    }

    /// What is left of this path below `ancestor`, which is the target of a copy.
    pub fn below(&self, ancestor: &Path) -> Option<Path> {
        let (start, rest) = self.0.split_at_checked(ancestor.0.len())?;
        // A copy that has written to a name has found just one node of it.
        let is_only_one = |ours: &Segment, theirs: &Segment| {
            matches!((ours, theirs), (Segment::Child(_, Position::Nth(1)), Segment::Child(_, Position::Any)))
                && ours.is_namesake_of(theirs)
        };
        let mut pairs = start.iter().zip(&ancestor.0).rev().enumerate();
        let is_below =
            pairs.all(|(depth, (ours, theirs))| ours.is_same_as(theirs) || (depth == 0 && is_only_one(ours, theirs)));
        is_below.then(|| Path(rest.to_vec()))
    }

    pub fn contains(&self, other: &Path) -> bool {
        other.0.starts_with(&self.0)
    }

    /// Whether one may lie within the other, when positions among siblings are not known.
    pub fn may_overlap(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours.is_namesake_of(theirs))
    }

    /// As [`Self::may_overlap`], but two positions are two nodes.
    pub fn is_selected_with(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours.may_meet(theirs))
    }

    /// Whether the two surely name different fields.
    pub fn is_apart_from(&self, other: &Path) -> bool {
        let (ours, theirs) = (self.inner(), other.inner());
        // With no schema to hold them against, one that ends as the other does may be a misspelling of it.
        let is_unchecked = ours.iter().chain(theirs).filter_map(Segment::name).any(QName::has_any_namespace);
        let same_ending = self.part() == other.part()
            && ours.iter().rev().zip(theirs.iter().rev()).all(|(ours, theirs)| ours.may_meet(theirs));
        !(self.is_selected_with(other) || (is_unchecked && same_ending))
    }

    /// The same with no positions.
    pub fn among_all(&self) -> Path {
        let all = |segment: &Segment| match segment {
            Segment::Child(name, _) => Segment::Child(name.clone(), Position::Any),
            other => other.clone(),
        };
        self.0.iter().map(all).collect()
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|segment| segment.fmt(out))
    }
}
