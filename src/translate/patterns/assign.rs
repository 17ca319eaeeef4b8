//! `assign`. All its copies make one step, so that nothing sees a part of them done (section 8.4).

use std::collections::BTreeMap;

use super::excerpt::excerpt;
use crate::bpel::{Assignment, Expression, Literal, LiteralElement, Referent, Selection, Source, Target, VariableId};
use crate::source::Span;
use crate::translate::builder::{Builder, VariableCells, WrittenSlot};
use crate::translate::data::{Formula, Location, Need, locate};
use crate::translate::precision::{Bound, Loss, Precision};
use crate::translate::program::*;
use crate::value::{Path, Position, Segment, Term};

/// A value in terms of the cells before the step.
#[derive(Clone, Copy)]
enum Pending {
    Plain(Operand),
    /// The result of the fold with this index.
    Folded(usize),
}

/// A computation that is done where all its operands are literals, and named after them where it makes a key.
struct Fold {
    term: Term,
    operands: Vec<Pending>,
    otherwise: ValueId,
    need: Need,
    /// The slot that it is for.
    target: Option<Cell>,
}

/// The effect of the copies so far.
#[derive(Default)]
struct Effect {
    writes: BTreeMap<Cell, (Pending, Option<Span>)>,
    folds: Vec<Fold>,
    inputs: Vec<Cell>,
}

impl Effect {
    fn read(&self, cell: Cell) -> Pending {
        self.writes.get(&cell).map_or(Pending::Plain(cell.into()), |(value, _)| *value)
    }

    fn extend(&mut self, writes: Vec<Write>) {
        self.writes.extend(writes.into_iter().map(|write| (write.cell, (Pending::Plain(write.value), write.copy))));
    }

    fn fold(&mut self, fold: Fold, precision: &mut Precision) -> Option<Pending> {
        let mut inputs = self.inputs.clone();
        for operand in &fold.operands {
            if let Pending::Plain(Operand::Cell(cell)) = operand
                && !inputs.contains(cell)
            {
                inputs.push(*cell);
            }
        }
        if !precision.allows(Loss::AssignInputs, inputs.len())
            || !precision.allows(Loss::AssignComputations, self.folds.len() + 1)
        {
            return None;
        }
        self.inputs = inputs;
        self.folds.push(fold);
        Some(Pending::Folded(self.folds.len() - 1))
    }

    /// The writes where the inputs hold these values.
    fn resolve(
        &self,
        values: &mut Values,
        precision: &mut Precision,
        held: &[ValueId],
        most_results: usize,
    ) -> Vec<Write> {
        let mut results = Vec::new();
        for fold in &self.folds {
            let value = |operand: &Pending| match *operand {
                Pending::Plain(Operand::Value(value)) => Some(value),
                Pending::Plain(Operand::Cell(cell)) => Some(held[self.inputs.iter().position(|input| *input == cell)?]),
                Pending::Folded(index) => Some(results[index]),
            };
            let held: Vec<ValueId> = fold.operands.iter().filter_map(value).collect();
            let computed = values.scalars(&held).and_then(|operands| fold.term.value(&operands));
            let result = match computed.filter(|scalar| precision.allows(Loss::TextLength, scalar.text().len())) {
                Some(scalar) => Some(values.constant(scalar)),
                None if fold.need == Need::Key && !held.contains(&ValueId::NONE) => {
                    values.derived(&fold.term, &held, fold.otherwise)
                }
                None => None,
            };
            let result =
                result.filter(|&result| fold.target.is_none_or(|slot| values.admit(slot, result, most_results)));
            results.push(result.unwrap_or(fold.otherwise));
        }
        let write = |(&cell, &(value, copy)): (&Cell, &(Pending, Option<Span>))| match value {
            Pending::Plain(value) => Write { cell, value, copy },
            Pending::Folded(index) => Write { cell, value: results[index].into(), copy },
        };
        self.writes.iter().map(write).collect()
    }
}

impl Builder<'_> {
    pub(super) fn assign(&mut self, operations: &[Assignment], entry: Point, exit: Point) {
        let (mut effect, mut at, mut endpoints) = (Effect::default(), entry, Vec::new());
        for operation in operations {
            match operation {
                Assignment::Copy(copy) => {
                    if !copy.ignore_missing_from_data {
                        at = self.check_source(at, &copy.from);
                    }
                    if let Target::PartnerLink(link) = copy.to {
                        endpoints.push((link, &**copy));
                    }
                    self.copy(&mut effect, &copy.from, self.target(&copy.to), copy.span);
                }
                Assignment::Alter { span, target, only_adds } => {
                    let target =
                        self.target(target).map(if *only_adds { Location::beside_keys } else { Location::vague });
                    self.copy(&mut effect, &Source::Unknown, target, *span);
                }
            }
        }
        let event = self.tell("");
        let mut copied = if endpoints.is_empty() { exit } else { self.point("copied") };
        self.apply(effect, self.step(at, "assign").to(copied).told(event));
        for (index, (link, copy)) in endpoints.iter().enumerate() {
            let next = if index + 1 == endpoints.len() { exit } else { self.point("relinked") };
            self.assign_endpoint(*link, copy, copied, next);
            copied = next;
        }
    }

    pub(super) fn initialise(&mut self, at: Point, variable: VariableId, source: &Source) -> Point {
        let (mut effect, checked) = (Effect::default(), self.check_source(at, source));
        self.copy(&mut effect, source, Some(Location::whole(variable)), self.input.process[variable].span);
        let done = self.point("initialised");
        self.apply(effect, self.step(checked, "initialise").to(done));
        done
    }

    /// Works out an expression that is no condition, such as a bound or a duration.
    pub(super) fn evaluate(&mut self, at: Point, expression: &Expression) -> (Point, Operand) {
        let formula = Formula::of(self.input.process, expression);
        let at = self.require(at, &formula.reads);
        let origin = self.program.values.origin(OriginKind::Computed, expression.span, excerpt(&expression.text));
        let (mut effect, unknown) = (Effect::default(), self.program.values.symbol(origin, &Path::default()));
        match self.compute(&mut effect, &formula, &Path::default(), unknown, Need::Count) {
            None => (at, unknown.into()),
            Some(Pending::Plain(operand)) => (at, operand),
            Some(folded) => {
                let (cell, done) = (self.cell("value", CellKind::Plain), self.point("evaluated"));
                effect.writes.insert(cell, (folded, None));
                self.apply(effect, self.step(at, "evaluate").to(done));
                (done, cell.into())
            }
        }
    }

    fn apply(&mut self, effect: Effect, step: Step) {
        let most = self.input.deployment.bounds.counted;
        if effect.folds.is_empty() {
            let writes = effect.resolve(&mut self.program.values, &mut self.program.precision, &[], most);
            self.add(step.writing(writes));
        } else {
            if effect.folds.iter().any(|fold| fold.need == Need::Count || matches!(fold.term, Term::Binary(..))) {
                self.bound(Bound::Counting(most));
            }
            effect.writes.keys().for_each(|&cell| self.program[cell].is_written = true);
            let inputs = effect.inputs.iter().map(|&cell| cell.into()).collect();
            self.cases(step, inputs, move |values, precision, step, held| {
                vec![step.writing(effect.resolve(values, precision, held, most))]
            });
        }
    }

    fn check_source(&mut self, at: Point, source: &Source) -> Point {
        match source {
            Source::Selection(selection) => {
                self.require(at, &Formula::of_selection(self.input.process, selection).reads)
            }
            Source::Endpoint { partner_link, of_partner: true } => self.require_partner_role(at, *partner_link),
            _ => at,
        }
    }

    fn target(&self, target: &Target) -> Option<Location> {
        let Target::Selection(selection) = target else { return None };
        locate(self.input.process, selection).or_else(|| {
            // Of an expression that we cannot follow, the first variable is the one written.
            let Selection::Expression(expression) = selection else { return None };
            let (_, Referent::Variable { variable, part }) = expression.names.first()? else { return None };
            Some(Location::new(*variable, Path::of_part(part.as_deref())).vague())
        })
    }

    fn copy(&mut self, effect: &mut Effect, source: &Source, target: Option<Location>, span: Span) {
        let Some(target) = target else { return };
        let formula = if let Source::Selection(from) = source {
            Some(Formula::of_selection(self.input.process, from))
        } else {
            None
        };
        let cells = self.cells_of(target.variable);
        let name = format!("${}", self.input.process[target.variable].name);
        let label = match source {
            Source::Selection(Selection::Expression(expression)) => excerpt(&expression.text),
            _ => format!("{name}{}", target.path),
        };
        let [result, altered] =
            [label, name].map(|label| self.program.values.origin(OriginKind::Computed, span, label));
        let mut writes = Vec::new();
        for slot in &cells.slots {
            let value = match slot.path.below(&target.path).filter(|_| target.is_exact()) {
                Some(rest) => {
                    let unknown = self.program.values.symbol(result, &rest);
                    let known_folds = effect.folds.len();
                    let value = match &formula {
                        Some(formula) => self.compute(effect, formula, &rest, unknown, slot.need),
                        None => self.constant(source, &rest).map(|value| Pending::Plain(value.into())),
                    };
                    effect.folds[known_folds..].iter_mut().for_each(|fold| fold.target = Some(slot.cell));
                    value.unwrap_or(Pending::Plain(unknown.into()))
                }
                None if target.may_change(self.input.process, &slot.path) => {
                    Pending::Plain(self.program.values.symbol(altered, &slot.path).into())
                }
                None => continue,
            };
            writes.push((slot.cell, (value, Some(span))));
        }
        self.note_steering(!writes.is_empty());
        self.gathered.written_slots.extend(
            writes.iter().map(|(cell, (value, _))| WrittenSlot {
                cell: *cell,
                by_arithmetic: matches!(value, Pending::Folded(_)),
            }),
        );
        effect.writes.extend(writes);
        let whole_source = formula.as_ref().and_then(Formula::as_location).filter(|from| from.path.is_empty());
        match whole_source.map(|from| self.cells_of(from.variable)) {
            Some(from) if target.path.is_empty() && from.flags.len() > 1 => self.copy_flags(effect, &from, &cells),
            _ => effect.extend(self.mark_set(target.variable, &target.path)),
        }
    }

    /// A message that is copied whole keeps its unset parts unset.
    fn copy_flags(&mut self, effect: &mut Effect, from: &VariableCells, to: &VariableCells) {
        for (part, flag) in &to.flags {
            let source =
                from.flags.iter().find(|(name, source)| name == part && !self.gathered.certain.contains(*source));
            let value = match source {
                _ if self.gathered.certain.contains(*flag) => continue,
                Some(&(_, source)) => effect.read(source),
                None => {
                    self.gathered.certain.insert(*flag);
                    Pending::Plain(ValueId::YES.into())
                }
            };
            effect.writes.insert(*flag, (value, None));
        }
    }

    /// What lies at `rest` below a formula's result. `unknown` is its value where that cannot be worked out.
    fn compute(
        &mut self,
        effect: &mut Effect,
        formula: &Formula,
        rest: &Path,
        unknown: ValueId,
        need: Need,
    ) -> Option<Pending> {
        if let Some(from) = formula.as_location() {
            return Some(effect.read(self.slot(from.variable, &from.path.join(rest))?));
        }
        if !rest.is_empty() {
            return None;
        }
        if formula.operands.is_empty() {
            return Some(Pending::Plain(self.program.values.constant(formula.term.value(&[])?).into()));
        }
        if !self.input.slice.is_worked_out(self.input.member, formula, need) {
            return None;
        }
        let operands = formula.operands.iter().map(|from| Some(effect.read(self.slot(from.variable, &from.path)?)));
        let operands = operands.collect::<Option<_>>()?;
        let fold = Fold { term: formula.term.clone(), operands, otherwise: unknown, need, target: None };
        effect.fold(fold, &mut self.program.precision)
    }

    fn constant(&mut self, source: &Source, rest: &Path) -> Option<ValueId> {
        let text = match source {
            Source::Literal(Literal::Text(text)) if rest.is_empty() => text,
            Source::Literal(Literal::Element(root)) => text_at(root, rest.segments())?,
            Source::Endpoint { .. } if rest.is_empty() => {
                return self.endpoint_value(source).map(|address| self.program.values.intern(address));
            }
            _ => return None,
        };
        Some(self.program.values.constant(text.trim().into()))
    }
}

/// The text of the attribute or childless element at a path in literal XML.
fn text_at<'l>(element: &'l LiteralElement, path: &[Segment]) -> Option<&'l str> {
    let Some((segment, rest)) = path.split_first() else { return element.children.is_empty().then_some(&element.text) };
    match segment {
        Segment::Part(_) => None,
        Segment::Attribute(wanted) => {
            element.attributes.iter().find(|(name, _)| name.local == wanted.local).map(|(_, value)| value.as_str())
        }
        Segment::Child(wanted, position) => {
            let mut namesakes = element.children.iter().filter(|child| child.name.local == wanted.local);
            let child = match position {
                // A plain name selects all its namesakes, and a test of them holds if it holds for any.
                Position::Any => namesakes.next().filter(|_| namesakes.next().is_none()),
                Position::Nth(position) => namesakes.nth((*position as usize).checked_sub(1)?),
            };
            text_at(child?, rest)
        }
    }
}
