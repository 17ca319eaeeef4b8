//! The nodes at one path of a result.

use super::{Field, Piece, Sheet};
use crate::source::QName;
use crate::wsdl::xsd::Occurs;
use crate::xpath::{Axis, NodeTest, Step};

/// How many nodes there are, or `None` where that is not known.
pub type Count = Option<Occurs>;

/// What a path selects in the result.
#[derive(Clone, Debug)]
pub struct Made<'s> {
    pub count: Count,
    /// The ways in which such a node is made. `None` where some are not known.
    makers: Option<Vec<Maker<'s>>>,
}

#[derive(Clone, Debug)]
enum Maker<'s> {
    Pieces(&'s [Piece]),
    /// It is a copy of that node of an input.
    Copy(Field),
}

#[derive(Debug, PartialEq)]
pub enum Text {
    Constant(String),
    Of(Field),
    Unknown,
}

/// Says how often an input has a field.
pub type Inputs<'a> = &'a dyn Fn(&Field) -> Count;

impl Sheet {
    /// The root element of the result, for a source whose root has that name.
    pub fn result(&self, source: Option<&QName>) -> Made<'_> {
        let taking = |element: Option<&QName>| -> Vec<_> {
            self.templates.iter().filter(|template| template.element.as_ref() == element).collect()
        };
        let mut templates = taking(None);
        if templates.is_empty() && source.is_some() && !self.has_other_templates {
            templates = taking(source);
        }
        let makers = if let [only] = templates[..] { roots(&only.content) } else { None };
        Made { count: Some(Occurs::ONCE), makers }
    }
}

/// The ways to make the one element that those pieces give.
fn roots(pieces: &[Piece]) -> Option<Vec<Maker<'_>>> {
    match pieces {
        [Piece::Element(_, content)] => Some(vec![Maker::Pieces(content)]),
        [Piece::CopyOf(field)] if !field.steps.is_empty() => Some(vec![Maker::Copy(field.clone())]),
        [Piece::If(_, content)] => roots(content),
        [Piece::Choice(branches)] => {
            let made = branches.iter().filter(|branch| !branch.is_empty()).map(|branch| roots(branch));
            Some(made.collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl<'s> Made<'s> {
    /// Goes on to the children or attributes of that name, or to the one at a position among them.
    pub fn step(&self, axis: Axis, name: &QName, position: Option<u32>, inputs: Inputs) -> Made<'s> {
        if self.count == Some(Occurs::NEVER) {
            return Made { count: self.count, makers: Some(Vec::new()) };
        }
        let Some(makers) = &self.makers else { return Made { count: None, makers: None } };
        let mut search =
            Search { axis, name, inputs, makers: Vec::new(), is_open: false, is_in_order: makers.len() == 1 };
        let mut counts = Vec::new();
        for maker in makers {
            counts.push(match maker {
                Maker::Pieces(pieces) => search.all(pieces),
                Maker::Copy(field) => search.within_copy(field, position),
            });
        }
        let each = counts.into_iter().reduce(|one, other| Some(one?.or(other?))).flatten();
        let Search { makers: mut found, is_open, is_in_order, .. } = search;
        let each = match (each, position) {
            // What is unknown is taken to add other nodes than those that are plainly made.
            (Some(each), None) => Some(each).filter(|each| !is_open || each.min > 0),
            (Some(each), Some(position)) => Some(each.at(position)).filter(|each| !is_open || each.min > 0),
            (None, _) => None,
        };
        if let Some(position) = position.filter(|_| is_in_order && !is_open) {
            found = found.into_iter().skip((position as usize).saturating_sub(1)).take(1).collect();
        }
        let count = if each == Some(Occurs::NEVER) {
            each
        } else {
            self.count.zip(each).map(|(outer, each)| outer.times(each))
        };
        Made { count, makers: (!is_open || each.is_some()).then_some(found) }
    }

    /// The text of the node, where all ways to make it agree.
    pub fn text(&self) -> Text {
        let text = |maker: &Maker| match maker {
            Maker::Pieces(pieces) => text_of(pieces),
            Maker::Copy(field) => Text::Of(field.clone()),
        };
        common(self.makers.iter().flatten().map(text))
    }
}

fn common(mut texts: impl Iterator<Item = Text>) -> Text {
    let first = texts.next().unwrap_or(Text::Unknown);
    if texts.all(|other| other == first) { first } else { Text::Unknown }
}

fn text_of(pieces: &[Piece]) -> Text {
    let only_attributes = |piece: &Piece| match piece {
        Piece::If(_, content) => content.iter().all(|inner| matches!(inner, Piece::Attribute(..))),
        other => matches!(other, Piece::Attribute(..)),
    };
    let pieces: Vec<&Piece> = pieces.iter().filter(|piece| !only_attributes(piece)).collect();
    let constant = |piece: &&Piece| if let Piece::Text(text) = piece { Some(text.clone()) } else { None };
    match pieces[..] {
        [Piece::ValueOf(Some(field))] => Text::Of(field.clone()),
        [Piece::Choice(branches)] => common(branches.iter().map(|branch| text_of(branch))),
        // Without the field, the text is empty either way.
        [Piece::If(Some(tested), content)] if text_of(content) == Text::Of(tested.clone()) => Text::Of(tested.clone()),
        _ => pieces.iter().map(constant).collect::<Option<String>>().map_or(Text::Unknown, Text::Constant),
    }
}

/// Gathers the pieces of one element that make nodes of one name.
struct Search<'a, 's> {
    axis: Axis,
    name: &'a QName,
    inputs: Inputs<'a>,
    makers: Vec<Maker<'s>>,
    /// Something unknown may make more.
    is_open: bool,
    /// Each maker makes one node, so the n-th maker makes the n-th.
    is_in_order: bool,
}

impl<'s> Search<'_, 's> {
    fn all(&mut self, pieces: &'s [Piece]) -> Count {
        let counts: Vec<Count> = pieces.iter().map(|piece| self.one(piece)).collect();
        counts.into_iter().try_fold(Occurs::NEVER, |sum, count| Some(sum.plus(count?)))
    }

    fn one(&mut self, piece: &'s Piece) -> Count {
        let count = match (piece, self.axis) {
            (Piece::Element(name, content), Axis::Child) | (Piece::Attribute(name, content), Axis::Attribute)
                if name.matches(self.name) =>
            {
                self.makers.push(Maker::Pieces(content));
                return Some(Occurs::ONCE);
            }
            (Piece::CopyOf(field), _) => match field.steps.last() {
                Some(Step { axis, test: NodeTest::Name(name), .. })
                    if *axis == self.axis && name.matches(self.name) =>
                {
                    self.makers.push(Maker::Copy(field.clone()));
                    (self.inputs)(field)
                }
                Some(_) => Some(Occurs::NEVER),
                None => self.one(&Piece::Unknown),
            },
            (Piece::If(tested, content), _) => match self.all(content) {
                Some(count) if count != Occurs::NEVER => {
                    let passes = tested.as_ref().and_then(self.inputs).map_or(Occurs::OPTIONAL, |nodes| nodes.at(1));
                    Some(count.times(passes))
                }
                count => count,
            },
            (Piece::ForEach(field, content), _) => match self.all(content) {
                Some(each) if each != Occurs::NEVER => {
                    field.as_ref().and_then(self.inputs).map(|rounds| rounds.times(each))
                }
                each => each,
            },
            (Piece::Choice(branches), _) => {
                let counts: Vec<Count> = branches.iter().map(|branch| self.all(branch)).collect();
                counts.into_iter().reduce(|one, other| Some(one?.or(other?))).flatten()
            }
            (Piece::Unknown, _) => {
                self.is_open = true;
                Some(Occurs::NEVER)
            }
            (Piece::Element(..) | Piece::Attribute(..) | Piece::Text(_) | Piece::ValueOf(_), _) => Some(Occurs::NEVER),
        };
        self.is_in_order &= count == Some(Occurs::NEVER);
        count
    }

    fn within_copy(&mut self, copied: &Field, position: Option<u32>) -> Count {
        let (mut field, test) = (copied.clone(), NodeTest::Name(self.name.clone()));
        field.steps.push(Step { axis: self.axis, test, predicates: Vec::new() });
        let (outer, all) = ((self.inputs)(copied), (self.inputs)(&field));
        if let Some(last) = field.steps.last_mut() {
            last.predicates.extend(position.map(|position| crate::xpath::Expr::Number(position.into())));
        }
        self.makers.push(Maker::Copy(field));
        self.is_in_order = false;
        all.filter(|all| outer.is_some_and(|outer| outer.max == 1) || *all == Occurs::NEVER)
    }
}
