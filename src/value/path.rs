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
    /// No position is given, or the first.
    Any,
    Nth(u32),
}

impl Segment {
    /// Namespaces are left out: real files are careless with them, and two spellings must not look like two fields.
    pub fn child(local: &str) -> Segment {
        Segment::Child(QName::new("", local), Position::Any)
    }

    pub fn attribute(local: &str) -> Segment {
        Segment::Attribute(QName::new("", local))
    }

    /// The local name of the element that it selects.
    pub fn element(&self) -> Option<&str> {
        if let Segment::Child(name, _) = self { Some(&name.local) } else { None }
    }

    fn is_namesake_of(&self, other: &Segment) -> bool {
        self == other || matches!((self, other), (Segment::Child(ours, _), Segment::Child(theirs, _)) if ours == theirs)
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

    pub fn child(mut self, local: &str) -> Path {
        self.push(Segment::child(local));
        self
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

    /// What is left of this path below `ancestor`.
    pub fn below(&self, ancestor: &Path) -> Option<Path> {
        self.0.strip_prefix(&ancestor.0[..]).map(|rest| Path(rest.to_vec()))
    }

    pub fn contains(&self, other: &Path) -> bool {
        other.0.starts_with(&self.0)
    }

    /// Whether one may lie within the other, when positions among siblings are not known.
    pub fn may_overlap(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours.is_namesake_of(theirs))
    }

    /// Whether one lies within the other, or `other` names all the siblings of which this picks one.
    pub fn is_selected_with(&self, other: &Path) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| {
            ours == theirs || (ours.is_namesake_of(theirs) && matches!(theirs, Segment::Child(_, Position::Any)))
        })
    }

    /// Whether the two surely name different fields. One that ends as the other does may be a misspelling of it.
    pub fn is_apart_from(&self, other: &Path) -> bool {
        let (ours, theirs) = (self.inner(), other.inner());
        let same_ending = self.part() == other.part() && (ours.ends_with(theirs) || theirs.ends_with(ours));
        !self.contains(other) && !other.contains(self) && !same_ending
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|segment| segment.fmt(out))
    }
}
