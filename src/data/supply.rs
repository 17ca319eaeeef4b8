//! What the source of a copy puts at each path below its target.

use super::declared::Declared;
use super::formula::{Formula, kind_of};
use super::location::{Location, locate_expr};
use super::steps::{Reach, Steps};
use crate::bpel::{Expression, Literal, LiteralElement, Process, Selection, Source};
use crate::schema::Occurs;
use crate::source::QName;
use crate::value::{Kind, Path, Position, Scalar, Segment, is_duration};
use crate::wsdl::DataType;
use crate::xpath::{Axis, Expr, NodeTest};
use crate::xslt::{Field, Sheet, Text, Transformation};

/// The source of one copy.
pub enum Supply<'p> {
    /// A node with all that is in it.
    Node(Location),
    /// The text of a node.
    Text(Location),
    Constant(Scalar),
    Element(&'p LiteralElement),
    Sheet(SheetCall<'p>),
    Computed(Formula),
    Unknown,
}

/// What lies at one path.
pub enum Supplied<'s> {
    /// Whatever lies there, if anything does.
    Same(Location),
    /// The text of what lies there, or else an empty one.
    TextOf(Location),
    Constant(Scalar),
    Computed(&'s Formula),
    NoNode,
    Several,
    Unknown,
}

impl<'p> Supply<'p> {
    pub fn of(process: &'p Process, source: &'p Source, target: &Location) -> Supply<'p> {
        match source {
            Source::Literal(Literal::Text(text)) => {
                constant(text, kind_of(process, target)).map_or(Supply::Unknown, Supply::Constant)
            }
            // Before 2.0, a literal may be the content of its target and not its like.
            Source::Literal(Literal::Element(root)) if is_child_of(process, target, &root.name) => Supply::Unknown,
            Source::Literal(Literal::Element(root)) => Supply::Element(root),
            Source::Selection(selection) => {
                if let Some(call) = SheetCall::of(process, selection) {
                    return Supply::Sheet(call);
                }
                let formula = Formula::of_selection(process, selection);
                match (formula.as_node(), formula.as_location(), formula.operands.is_empty()) {
                    (Some(from), ..) => Supply::Node(from.clone()),
                    (None, Some(from), _) => Supply::Text(from.clone()),
                    (None, None, true) => match formula.term.value(&[]) {
                        Some(value) => Supply::Constant(typed(value, kind_of(process, target))),
                        None => Supply::Computed(formula),
                    },
                    (None, None, false) => Supply::Computed(formula),
                }
            }
            Source::Endpoint { .. } | Source::Unknown => Supply::Unknown,
        }
    }

    pub fn at(&self, process: &Process, rest: &Path) -> Supplied<'_> {
        match self {
            Supply::Node(from) => Supplied::Same(from.join(process, rest)),
            Supply::Element(root) => in_literal(root, rest.segments()),
            Supply::Sheet(call) => call.at(process, rest),
            _ if !rest.is_empty() => Supplied::Unknown,
            Supply::Text(from) => Supplied::TextOf(from.clone()),
            Supply::Constant(value) => Supplied::Constant(value.clone()),
            Supply::Computed(formula) => Supplied::Computed(formula),
            Supply::Unknown => Supplied::Unknown,
        }
    }

    /// For a literal or a style sheet: how many nodes each segment of the path leads to, as far as that is known.
    pub fn counts(&self, process: &Process, rest: &Path) -> Vec<Occurs> {
        match self {
            Supply::Sheet(call) => call.follow(process, rest).0,
            Supply::Element(root) => count_in_literal(root, rest.segments()).0,
            _ => Vec::new(),
        }
    }
}

fn is_child_of(process: &Process, target: &Location, name: &QName) -> bool {
    let is_own_name = target.element_name(process).is_some_and(|own| own.local == name.local);
    !is_own_name
        && target
            .declared(process)
            .node()
            .is_some_and(|node| node.children().iter().any(|child| child.local == name.local))
}

/// A literal keeps its spaces. Engines differ on the line breaks and indentation round one.
fn constant(text: &str, kind: Kind) -> Option<Scalar> {
    let trimmed = Scalar::from(text.trim());
    let margins = [&text[..text.len() - text.trim_start().len()], &text[text.trim_end().len()..]];
    let is_laid_out = margins.iter().any(|margin| margin.contains('\n'));
    let ignores_spaces = matches!(kind, Kind::Boolean | Kind::Number);
    match is_laid_out {
        _ if ignores_spaces => Some(typed(trimmed, kind)),
        true => (trimmed.number().is_some() || is_duration(text) || text.trim().is_empty()).then_some(trimmed),
        false => Some(text.into()),
    }
}

/// A Boolean variable holds a truth value, however it is spelled.
fn typed(value: Scalar, kind: Kind) -> Scalar {
    match (kind, &value) {
        (Kind::Boolean, Scalar::Integer(bit @ (0 | 1))) => if *bit == 1 { "true" } else { "false" }.into(),
        _ => value,
    }
}

fn in_literal<'s>(root: &LiteralElement, path: &[Segment]) -> Supplied<'s> {
    let (counts, texts) = count_in_literal(root, path);
    match texts[..] {
        _ if counts.len() < path.len() => Supplied::Unknown,
        [] => Supplied::NoNode,
        [Some(text)] => constant(text, Kind::Node).map_or(Supplied::Unknown, Supplied::Constant),
        [None] => Supplied::Unknown,
        _ => Supplied::Several,
    }
}

/// Also gives the text of each node at the end that has no children.
fn count_in_literal<'l>(root: &'l LiteralElement, path: &[Segment]) -> (Vec<Occurs>, Vec<Option<&'l str>>) {
    let text_of = |element: &&'l LiteralElement| element.children.is_empty().then_some(element.text.as_str());
    let (mut elements, mut texts, mut counts) = (vec![root], vec![text_of(&root)], Vec::new());
    for segment in path {
        match segment {
            Segment::Part(_) => break,
            Segment::Attribute(wanted) => {
                let attributes = std::mem::take(&mut elements).into_iter().flat_map(|element| &element.attributes);
                texts = attributes
                    .filter(|(name, _)| wanted.matches(name))
                    .map(|(_, value)| Some(value.as_str()))
                    .collect();
            }
            Segment::Child(wanted, position) => {
                let (skipped, taken) = match *position {
                    Position::Any => (0, usize::MAX),
                    Position::Nth(position) => ((position as usize).wrapping_sub(1), 1),
                };
                let named =
                    |parent: &'l LiteralElement| parent.children.iter().filter(|child| wanted.matches(&child.name));
                elements = elements.into_iter().flat_map(|parent| named(parent).skip(skipped).take(taken)).collect();
                if elements.windows(2).any(|pair| pair[0].name != pair[1].name) {
                    break;
                }
                texts = elements.iter().map(text_of).collect();
            }
        }
        counts.push(Occurs { min: texts.len() as u32, max: texts.len() as u32 });
    }
    (counts, texts)
}

/// A call of a style sheet that is at hand.
pub struct SheetCall<'p> {
    sheet: &'p Sheet,
    expression: &'p Expression,
    call: Transformation<'p>,
    source: Option<Location>,
}

impl<'p> SheetCall<'p> {
    fn of(process: &'p Process, selection: &'p Selection) -> Option<Self> {
        let Selection::Expression(expression) = selection else { return None };
        let call = Transformation::of(expression.syntax.as_ref()?)?;
        let source = call.source.and_then(|source| locate_expr(process, expression, source)).filter(Location::is_exact);
        Some(SheetCall { sheet: process.sheets.get(call.sheet?)?, expression, call, source })
    }

    fn follow(&self, process: &Process, rest: &Path) -> (Vec<Occurs>, Text) {
        let occurs = |field: &Field| {
            let (input, field) = self.locate(process, field)?;
            let declared = Declared::of(process, &process[field.variable].data_type, &field.path);
            let within_input = declared.steps.iter().skip(input.path.inner().len());
            declared.occurs().map(|_| within_input.fold(Occurs::ONCE, |all, step| all.times(step.occurs)))
        };
        let mut made = self.sheet.result(self.source.as_ref().and_then(|source| source.element_name(process)));
        let mut counts = Vec::new();
        for segment in rest.segments() {
            made = match segment {
                Segment::Child(name, Position::Any) => made.step(Axis::Child, name, None, &occurs),
                Segment::Child(name, Position::Nth(position)) => made.step(Axis::Child, name, Some(*position), &occurs),
                Segment::Attribute(name) => made.step(Axis::Attribute, name, None, &occurs),
                Segment::Part(_) => return (Vec::new(), Text::Unknown),
            };
            counts.push(made.count);
        }
        (counts.into_iter().map_while(|count| count).collect(), made.text())
    }

    fn at<'s>(&self, process: &Process, rest: &Path) -> Supplied<'s> {
        let (counts, text) = self.follow(process, rest);
        let count = counts.last().filter(|_| counts.len() == rest.segments().len());
        match (count, text) {
            (Some(Occurs { max: 0, .. }), _) => Supplied::NoNode,
            (Some(Occurs { min: 2.., .. }), _) => Supplied::Several,
            (Some(&Occurs::ONCE), Text::Constant(text)) => Supplied::Constant(text.as_str().into()),
            (_, Text::Of(field)) => match field.parameter.as_ref().and_then(|name| self.call.parameter(name)) {
                Some(Expr::Text(text)) if field.steps.is_empty() => Supplied::Constant(text.as_str().into()),
                _ => self.locate(process, &field).map_or(Supplied::Unknown, |(_, field)| Supplied::TextOf(field)),
            },
            (_, Text::Constant(_) | Text::Unknown) => Supplied::Unknown,
        }
    }

    /// The input that a field lies in, and the field.
    fn locate(&self, process: &Process, field: &Field) -> Option<(Location, Location)> {
        let input = match &field.parameter {
            None => self.source.clone()?,
            Some(name) => {
                locate_expr(process, self.expression, self.call.parameter(name)?).filter(Location::is_exact)?
            }
        };
        let own_name = input.element_name(process);
        let is_input = |first: &crate::xpath::Step| match (&first.test, own_name) {
            (NodeTest::Name(name), Some(own)) => own.matches(name),
            _ => field.parameter.is_none(),
        };
        let steps = match field.steps.split_first() {
            Some((first, rest)) if is_input(first) => rest,
            Some(_) if field.parameter.is_none() => return None,
            _ => &field.steps,
        };
        let (mut path, subject) = (input.path.clone(), &process[input.variable].data_type);
        let is_message = matches!(input.root_type(process), DataType::Message(_));
        let is_plain =
            !is_message && matches!(Steps { process, subject }.follow(&mut path, steps), Reach::Exact | Reach::Text);
        let field = Location::new(input.variable, path);
        (is_plain && !field.declared(process).is_ruled_out()).then_some((input, field))
    }
}
