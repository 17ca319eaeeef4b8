//! Steps: transitions in terms of points and cells.

use super::{
    BlockId, Cell, CheckId, Doubt, Ending, EventId, KeyPlaceId, Mark, Point, PortId, QuestionId, Region, Relation,
    SiteId, TimerId, ValueId,
};
use crate::net::LinkChange;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(ValueId),
    /// What the cell holds before the step.
    Cell(Cell),
}

impl From<ValueId> for Operand {
    fn from(value: ValueId) -> Self {
        Operand::Value(value)
    }
}

impl From<Cell> for Operand {
    fn from(cell: Cell) -> Self {
        Operand::Cell(cell)
    }
}

impl Operand {
    pub fn cell(self) -> Option<Cell> {
        if let Operand::Cell(cell) = self { Some(cell) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Is(Cell, ValueId),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    /// How a carried value stands to a key. This and the next three are lowered before the net is made.
    Relates(Operand, Cell, Relation),
    /// Two keys have values that are surely equal or, if not `surely`, are not known to differ.
    KeysMeet {
        keys: [Cell; 2],
        surely: bool,
    },
    IsLiteral(Cell),
    /// A condition has found that a message lacks the node in this slot.
    FoundAbsent(Cell),
    Answer(QuestionId, bool),
}

impl Test {
    pub const TRUE: Test = Test::All(Vec::new());
    pub const FALSE: Test = Test::Any(Vec::new());

    pub fn unset(cell: Cell) -> Test {
        Test::Is(cell, ValueId::NONE)
    }

    pub fn set(cell: Cell) -> Test {
        !Test::unset(cell)
    }

    pub fn yes(cell: Cell) -> Test {
        Test::Is(cell, ValueId::YES)
    }

    pub fn all(tests: impl IntoIterator<Item = Test>) -> Test {
        Test::All(tests.into_iter().collect())
    }

    pub fn any(tests: impl IntoIterator<Item = Test>) -> Test {
        Test::Any(tests.into_iter().collect())
    }

    pub fn holds(cells: &[Cell], values: &[ValueId]) -> Test {
        Test::all(cells.iter().zip(values).map(|(&cell, &value)| Test::Is(cell, value)))
    }

    /// Replaces each test that is no connective, and folds what becomes constant.
    pub fn rewrite(self, leaf: &mut impl FnMut(Test) -> Test) -> Test {
        let (parts, is_all) = match self {
            Test::Not(inner) => return !inner.rewrite(leaf),
            Test::All(parts) => (parts, true),
            Test::Any(parts) => (parts, false),
            other => return leaf(other),
        };
        let mut kept = Vec::new();
        for part in parts {
            match (part.rewrite(leaf), is_all) {
                (Test::All(inner), true) | (Test::Any(inner), false) => kept.extend(inner),
                (Test::Any(inner), true) if inner.is_empty() => return Test::FALSE,
                (Test::All(inner), false) if inner.is_empty() => return Test::TRUE,
                (other, _) => kept.push(other),
            }
        }
        match (kept.len(), is_all) {
            (1, _) => kept.swap_remove(0),
            (_, true) => Test::All(kept),
            (_, false) => Test::Any(kept),
        }
    }

    pub fn into_conjuncts(self) -> Vec<Test> {
        if let Test::All(parts) = self { parts } else { vec![self] }
    }

    fn each_cell(&self, visit: &mut impl FnMut(Cell)) {
        match self {
            Test::Is(cell, _) | Test::IsLiteral(cell) | Test::FoundAbsent(cell) => visit(*cell),
            Test::Not(inner) => inner.each_cell(visit),
            Test::All(parts) | Test::Any(parts) => parts.iter().for_each(|part| part.each_cell(visit)),
            Test::Relates(carried, key, _) => carried.cell().into_iter().chain([*key]).for_each(visit),
            Test::KeysMeet { keys, .. } => keys.iter().copied().for_each(visit),
            Test::Answer(..) => {}
        }
    }
}

impl std::ops::Not for Test {
    type Output = Test;

    fn not(self) -> Test {
        match self {
            Test::Not(inner) => *inner,
            Test::All(parts) if parts.is_empty() => Test::FALSE,
            Test::Any(parts) if parts.is_empty() => Test::TRUE,
            other => Test::Not(Box::new(other)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    pub cell: Cell,
    pub value: Operand,
    /// The `copy` that does it, where that says more than the step's own activity.
    pub copy: Option<Span>,
}

/// A message token: the operation, who it is for, and its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token {
    pub operation: ValueId,
    pub addressee: ValueId,
    pub key: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PortAction {
    /// Links `PortType` and puts a message through it.
    Put(Token),
    /// Takes a message through `PortType`.
    Take(Token),
    /// As `Take`, for a message whose key is not the token's.
    Refuse(Token),
    /// A partner takes a message from the real place.
    Collect(Token),
    Relink(LinkChange),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyAction {
    Initiate,
    Match,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Plain,
    Fork(BlockId),
    Join(BlockId),
    /// Gives up at a pause, because this block is stopping.
    Stop(BlockId, ValueId),
    /// Time passes. Whether it can, and whether that is a guess, depends on what runs beside it.
    Timer(TimerId),
    /// What it reads decides nothing that a process could observe.
    Incidental,
    /// Passes an engine's fault on to a handler that was not written for it.
    Swallow,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub site: SiteId,
    pub verb: &'static str,
    pub region: Region,
    pub from: Vec<Point>,
    pub to: Vec<Point>,
    pub tests: Vec<Test>,
    pub writes: Vec<Write>,
    /// Dead cells that it resets. Unlike a write, that makes it depend on no other step.
    pub clears: Vec<Cell>,
    pub port: Option<(PortId, PortAction)>,
    /// The set whose cells it reaches through `CName`.
    pub key_place: Option<(KeyPlaceId, KeyAction)>,
    pub role: Role,
    pub doubt: Option<Doubt>,
    pub event: Option<EventId>,
    pub marks: Vec<Mark>,
}

impl Step {
    pub fn new(site: SiteId, region: Region, verb: &'static str, from: Point) -> Step {
        Step {
            site,
            verb,
            region,
            from: vec![from],
            to: Vec::new(),
            tests: Vec::new(),
            writes: Vec::new(),
            clears: Vec::new(),
            port: None,
            key_place: None,
            role: Role::Plain,
            doubt: None,
            event: None,
            marks: Vec::new(),
        }
    }

    pub fn to(mut self, point: Point) -> Step {
        self.to = vec![point];
        self
    }

    pub fn when(mut self, test: Test) -> Step {
        self.tests.extend(test.into_conjuncts());
        self
    }

    pub fn set(mut self, cell: Cell, value: impl Into<Operand>) -> Step {
        self.writes.push(Write { cell, value: value.into(), copy: None });
        self
    }

    pub fn set_all(self, cells: impl IntoIterator<Item = Cell>, value: ValueId) -> Step {
        cells.into_iter().fold(self, |step, cell| step.set(cell, value))
    }

    pub fn writing(mut self, writes: impl IntoIterator<Item = Write>) -> Step {
        self.writes.extend(writes);
        self
    }

    pub fn through(self, port: PortId, action: PortAction) -> Step {
        Step { port: Some((port, action)), ..self }
    }

    pub fn role(self, role: Role) -> Step {
        Step { role, ..self }
    }

    pub fn doubt(self, doubt: impl Into<Option<Doubt>>) -> Step {
        Step { doubt: doubt.into().or(self.doubt), ..self }
    }

    pub fn told(self, event: EventId) -> Step {
        Step { event: Some(event), ..self }
    }

    pub fn mark(mut self, mark: Mark) -> Step {
        self.marks.push(mark);
        self
    }

    pub fn checks(&self) -> impl Iterator<Item = CheckId> {
        self.marks
            .iter()
            .filter_map(|mark| if let Mark::Shows(check) | Mark::Notes(check) = mark { Some(*check) } else { None })
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.marks.iter().find_map(|mark| if let Mark::Ends(ending) = mark { Some(ending) } else { None })
    }

    pub fn shows_defect(&self) -> bool {
        self.checks().next().is_some()
    }

    /// Pruning leaves one write to each cell, in the order of the cells.
    pub fn write_to(&self, cell: Cell) -> Option<&Write> {
        self.writes.binary_search_by_key(&cell, |write| write.cell).ok().map(|index| &self.writes[index])
    }

    /// The cells that decide whether it can fire.
    pub fn each_tested(&self, visit: &mut impl FnMut(Cell)) {
        self.tests.iter().for_each(|test| test.each_cell(visit));
        if let Some((_, PortAction::Put(token) | PortAction::Take(token) | PortAction::Refuse(token))) = self.port {
            token.key.cell().into_iter().for_each(visit);
        }
    }

    pub fn each_read(&self, visit: &mut impl FnMut(Cell)) {
        self.each_tested(visit);
        self.writes.iter().filter_map(|write| write.value.cell()).for_each(visit);
    }
}
