//! From what may lie at a location to the values that its tests must tell apart.

use super::location::Location;
use super::shape::{GapKind, Shapes};
use crate::schema::{Optional, Primitive};
use crate::value::{Absence, Domain, Numbers};

impl Shapes<'_> {
    /// The values that a test of the location is to reckon with.
    pub fn domain(&self, location: &Location) -> Domain {
        let (shape, declared) = (self.at(location), location.declared(self.process));
        let simple = declared.node().and_then(|node| node.simple());
        let primitives = if shape.primitives.is_empty() {
            simple.iter().map(|simple| simple.primitive).collect()
        } else {
            shape.primitives.clone()
        };
        let numbers = match &primitives[..] {
            some if some.contains(&Primitive::Decimal) => Numbers::Decimal,
            [Primitive::Integer] | [Primitive::Boolean] => Numbers::Whole,
            _ => Numbers::Unknown,
        };
        let values = match simple {
            Some(simple) if simple.primitive == Primitive::Boolean => vec!["true".into(), "false".into()],
            Some(simple) => simple.enumeration.iter().map(|value| value.as_str().into()).collect(),
            None => Vec::new(),
        };
        let has_gap = |kind| shape.gaps.iter().any(|gap| gap.kind == kind);
        let absence = match &shape.gaps[..] {
            _ if location.path.inner().is_empty() => Absence::Never,
            gaps if gaps.iter().any(|gap| gap.depth == 0 && gap.kind == GapKind::Optional(Optional::Declared)) => {
                Absence::Sure
            }
            gaps if gaps.iter().any(|gap| gap.kind != GapKind::Repeated) => Absence::Possible,
            _ if declared.occurs().is_none() => Absence::Open,
            _ if shape.is_unknown && declared.occurs().is_some_and(|occurs| occurs.min == 0) => Absence::Possible,
            _ if shape.is_received || shape.is_unknown || shape.is_written => Absence::Invalid,
            _ => Absence::Never,
        };
        let repeats =
            has_gap(GapKind::Repeated) || (shape.is_unknown && declared.occurs().is_some_and(|occurs| occurs.max > 1));
        Domain { numbers, values, absence, repeats, is_alternative: has_gap(GapKind::Optional(Optional::Alternative)) }
    }
}
