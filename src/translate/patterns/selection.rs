//! Each side of a copy, and each property alias, must select exactly one node (section 8.4.2).

use super::correlation::Message;
use super::defects::Breach;
use super::effect::{Effect, Pending};
use crate::bpel::{Dialect, Selection, SetId};
use crate::data::{Declared, Gap, GapKind, Location, field_of_property, in_payload};
use crate::engine::{Defect, Habit};
use crate::source::Span;
use crate::translate::builder::Builder;
use crate::translate::program::*;
use crate::wsdl;

/// One side of a copy.
#[derive(Clone, Copy)]
pub struct Selecting<'s> {
    pub selection: &'s Selection,
    pub side: Side,
    /// The start tag round it.
    pub copy: Span,
}

impl Selecting<'_> {
    fn span(&self) -> Span {
        match self.selection {
            Selection::Expression(expression) | Selection::Variable { query: Some(expression), .. } => expression.span,
            Selection::Variable { query: None, .. } | Selection::Property { .. } => self.copy,
        }
    }
}

impl Builder<'_> {
    fn path_text(&self, location: &Location) -> String {
        format!("${}{}", self.input.process[location.variable].name, location.path)
    }

    /// Checks a side of a copy against what the copies before it have left. A risk that only a message brings gets a note.
    pub(super) fn check_selection(&mut self, mut at: Point, effect: &mut Effect, selecting: Selecting) -> Point {
        let Some(risk) = self.input.slice.risks(self.input.member).get(selecting.selection) else { return at };
        let (location, Selecting { side, .. }) = (&risk.location, selecting);
        let path = self.path_text(location);
        // A node that may merely be absent is followed only where a test or a key needs it anyway.
        if let Some(Pending::Plain(held)) = self.slot(location.variable, &location.path).map(|cell| effect.read(cell)) {
            let lacks = if side == Side::From { Defect::NoSource } else { Defect::NoTarget };
            let may_be_several = risk.can_fail && location.is_exact();
            let failures =
                [Some((lacks, Nodes::None)), may_be_several.then_some((Defect::SeveralNodes, Nodes::Several))];
            for (defect, nodes) in failures.into_iter().flatten() {
                let problem = Problem::Selection { path: path.clone(), side, nodes, held };
                at = self.fail_if(
                    at,
                    selects(held, nodes, risk.gap.is_some()),
                    Breach::new(defect, problem).at(selecting.span()),
                );
            }
        }
        if let Some(gap) = risk.gap {
            effect.gaps.push(OpenGap {
                path: self.path_text(&location.above(gap.depth)),
                gap,
                side,
                span: selecting.span(),
            });
        }
        at
    }

    /// Checks that there is something to write into. The standard makes only the root of an unset variable.
    pub(super) fn check_target_is_set(
        &mut self,
        at: Point,
        effect: &Effect,
        target: &Location,
        selecting: Selecting,
    ) -> Point {
        let (process, cells) = (self.input.process, self.cells_of(target.variable));
        let is_known = process.profile().has(Habit::CreatesNoTargets);
        // Before 2.0 it was left to the engine.
        let creates = process.profile().has(Habit::CreatesTargets) || (process.dialect != Dialect::V20 && !is_known);
        let [(_, flag)] = cells.flags_at(&target.path).collect::<Vec<_>>()[..] else { return at };
        if creates
            || target.path.inner().is_empty()
            || self.gathered.certain.contains(*flag)
            || target.declared(process).is_ruled_out()
        {
            return at;
        }
        let Pending::Plain(held) = effect.read(*flag) else { return at };
        let root = self.path_text(&target.above(target.path.inner().len()));
        let problem = Problem::UnsetTarget { path: self.path_text(target), root, flag: *flag };
        let uncertainty = (!is_known).then_some(Uncertainty::MayCreateTargets);
        let is_unset = match held {
            Operand::Cell(cell) => !Test::yes(cell),
            Operand::Value(value) => constant(value != ValueId::YES),
        };
        self.fail_if(at, is_unset, Breach::new(Defect::UnsetTarget, problem).at(selecting.span()).unless(uncertainty))
    }

    fn fail_if(&mut self, at: Point, fails: Test, breach: Breach) -> Point {
        if fails == Test::FALSE {
            return at;
        }
        let selected = self.point("selected");
        let step = self.step(at, "select").to(selected);
        self.defect(step.clone().when(fails.clone()), breach, step.clone());
        self.add(step.when(!fails));
        selected
    }

    /// The mark for the notes of one `assign`.
    pub(super) fn note_gaps(&mut self, at: Point, gaps: Vec<OpenGap>) -> Option<Mark> {
        let span = gaps.first()?.span;
        let check = Check::hazard(self.site(), span, Problem::MayNotSelect { gaps }, at);
        Some(Mark::Notes(self.program.add(check)))
    }

    /// Checks that a message that is sent has the fields that hold its keys.
    pub(super) fn check_sent_keys(&mut self, mut at: Point, message: &Message, set: SetId) -> Point {
        let process = self.input.process;
        for property in &process[set].properties {
            let field = field_of_property(process, &message.data_type, property);
            let Some(location) = field.and_then(|field| in_payload(&message.parts, &field)) else { continue };
            let shape = self.input.slice.shapes(self.input.member).at(&location);
            let Some(held) = self.slot(location.variable, &location.path).map(Operand::Cell) else { continue };
            for (can_fail, nodes) in [(shape.is_lacking, Nodes::None), (shape.is_several, Nodes::Several)] {
                let problem = Problem::Selection { path: self.path_text(&location), side: Side::Alias, nodes, held };
                let fails = if can_fail { selects(held, nodes, false) } else { Test::FALSE };
                at = self.fail_if(at, fails, Breach::new(Defect::NoKey, problem));
            }
        }
        at
    }

    /// Warns of a key that a valid message need not have, or may have twice.
    pub(super) fn check_incoming_keys(&mut self, mut at: Point, message: &Message, set: SetId) -> Point {
        let process = self.input.process;
        for property in &process[set].properties {
            let Some(field) = field_of_property(process, &message.data_type, property) else { continue };
            let Some(alias) = process.definitions.alias(property, &message.data_type) else { continue };
            let steps = Declared::of(process, &message.data_type, &field).steps;
            let gap = steps.iter().zip(field.inner()).find_map(|(step, segment)| {
                let kind =
                    step.optional.map(GapKind::Optional).or((step.occurs.max > 1).then_some(GapKind::Repeated))?;
                // An engine's own services fill in their keys, whatever their schemas say.
                let name = segment.name().filter(|name| !wsdl::is_of_engine(&name.namespace))?;
                Some((name.local.clone(), Gap { depth: 0, kind, origin: step.declaration }))
            });
            let Some((path, gap)) = gap else { continue };
            let gap = OpenGap { path, gap, side: Side::Alias, span: alias.span };
            let mark = self.hazard(at, Problem::OptionalKey { property: property.local.clone(), gap });
            at = self.then(self.step(at, "select").mark(mark), "selected");
        }
        at
    }
}

fn constant(truth: bool) -> Test {
    if truth { Test::TRUE } else { Test::FALSE }
}

/// With `heeds_tests`, also where a condition has found a node of a message to be absent.
fn selects(held: Operand, nodes: Nodes, heeds_tests: bool) -> Test {
    let failing = if nodes == Nodes::None { ValueId::NO_NODE } else { ValueId::SEVERAL };
    match held {
        Operand::Value(value) => constant(value == failing),
        Operand::Cell(cell) if heeds_tests && nodes == Nodes::None => {
            Test::any([Test::Is(cell, failing), Test::FoundAbsent(cell)])
        }
        Operand::Cell(cell) => Test::Is(cell, failing),
    }
}
