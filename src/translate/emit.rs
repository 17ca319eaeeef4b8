//! Writes a finished program as a pure VPN.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::program::*;
use crate::net::{Arc, Constant, Group, Guard, LinkChange, LinkOperation, Net, Place, Term, Transition, Variable};

/// The way back from a net's constants to the program.
#[derive(Default)]
pub struct Legend {
    pub points: FxHashMap<Constant, Point>,
    /// A cell's place, and its tag if the place is a correlation set's.
    pub cells: FxHashMap<Cell, (Constant, Option<Constant>)>,
    pub values: FxHashMap<Constant, ValueId>,
    pub ports: FxHashMap<Constant, PortId>,
    pub key_places: FxHashMap<Constant, KeyPlaceId>,
}

struct Emitter<'a> {
    program: &'a Program,
    net: Net,
    legend: Legend,
    node_names: Names,
    value_names: Names,
    stem_names: Names,
    stems: Vec<Option<String>>,
    groups: FxHashMap<SiteId, u32>,
    points: Vec<Option<Constant>>,
    values: FxHashMap<ValueId, Constant>,
    /// Each with its index among the net's places.
    key_places: FxHashMap<KeyPlaceId, usize>,
    ports: FxHashMap<PortId, Constant>,
    /// The places that list what `PortType` and `CName` may be bound to.
    port_table: Option<usize>,
    set_table: Option<usize>,
    /// Ports whose link may be broken while a message is under way, which is then taken from the real place.
    contested: Vec<PortId>,
    port_type: Variable,
    c_name: Variable,
    numbered: Vec<Variable>,
}

/// A transition in the making.
#[derive(Default)]
struct Draft {
    inputs: Vec<Arc>,
    outputs: Vec<Arc>,
    guards: Vec<Guard>,
    links: Vec<LinkOperation>,
    /// What each cell that it touches holds before.
    before: BTreeMap<Cell, Term>,
    variables: usize,
}

fn arc(place: Term, tuple: Vec<Term>) -> Arc {
    Arc { place, weight: vec![(1, tuple)] }
}

pub fn emit(program: &Program, name: &str) -> (Net, Legend) {
    let mut net = Net::default();
    net.name = Some(name.to_owned());
    let breaks = |step: &Step| match step.port? {
        (port, PortAction::Relink(LinkChange::Remove)) => program.branches_around(step.region).next().map(|_| port),
        _ => None,
    };
    let mut emitter = Emitter {
        program,
        port_type: net.variable("PortType"),
        c_name: net.variable("CName"),
        net,
        legend: Legend::default(),
        node_names: Names::default(),
        value_names: Names::default(),
        stem_names: Names::default(),
        stems: vec![None; program.sites.len()],
        groups: FxHashMap::default(),
        points: vec![None; program.points.len()],
        values: FxHashMap::default(),
        key_places: FxHashMap::default(),
        ports: FxHashMap::default(),
        port_table: None,
        set_table: None,
        contested: program.steps.iter().filter_map(breaks).collect(),
        numbered: Vec::new(),
    };
    emitter.node_names.unique("eps".into());
    for instance in &program.instances {
        emitter.point(instance.start);
        emitter.net.places.last_mut().into_iter().for_each(|place| place.tokens.push((1, vec![Constant::EPS])));
    }
    for step in &program.steps {
        let transition = emitter.transition(step);
        emitter.net.transitions.push(transition);
    }
    (emitter.net, emitter.legend)
}

impl Emitter<'_> {
    fn stem(&mut self, site: SiteId) -> &str {
        self.stems[site.0].get_or_insert_with(|| self.stem_names.unique(self.program[site].stem.clone()))
    }

    fn place(&mut self, name: String, arity: usize) -> (Constant, usize) {
        let name = self.net.constant(&self.node_names.unique(name));
        self.net.places.push(Place { name, arity, tokens: Vec::new() });
        (name, self.net.places.len() - 1)
    }

    fn point(&mut self, point: Point) -> Constant {
        if let Some(known) = self.points[point.0] {
            return known;
        }
        let PointInfo { site, word, .. } = self.program[point];
        let name = format!("{}.{word}", self.stem(site));
        let place = self.place(name, 1).0;
        self.legend.points.insert(place, point);
        *self.points[point.0].insert(place)
    }

    fn value(&mut self, value: ValueId) -> Constant {
        if let Some(&known) = self.values.get(&value) {
            return known;
        }
        let name = match self.program.values[value] {
            Value::Site(site) => self.stem(site).to_owned(),
            _ => self.program.values.describe(value),
        };
        let constant = self.net.constant(&self.value_names.unique(name));
        self.values.insert(value, constant);
        self.legend.values.insert(constant, value);
        constant
    }

    /// Adds a name to the place that lists such names.
    fn list(&mut self, table: Option<usize>, table_name: &str, entry: Constant) -> usize {
        let table = table.unwrap_or_else(|| self.place(table_name.into(), 1).1);
        self.net.places[table].tokens.push((1, vec![entry]));
        table
    }

    fn port(&mut self, port: PortId) -> Constant {
        if let Some(&known) = self.ports.get(&port) {
            return known;
        }
        let place = self.place(self.program[port].name.clone(), 3).0;
        self.port_table = Some(self.list(self.port_table, "portTypes", place));
        self.ports.insert(port, place);
        self.legend.ports.insert(place, port);
        place
    }

    fn key_place(&mut self, set: KeyPlaceId) -> usize {
        if let Some(&known) = self.key_places.get(&set) {
            return known;
        }
        let (place, index) = self.place(self.program[set].name.clone(), 2);
        self.set_table = Some(self.list(self.set_table, "correlationSets", place));
        let (mut tags, unset) = (Names::default(), self.value(ValueId::NONE));
        for &cell in [&self.program[set].status].into_iter().chain(&self.program[set].keys) {
            let tag = self.net.constant(&tags.unique(self.program[cell].name.clone()));
            self.net.places[index].tokens.push((1, vec![tag, unset]));
            self.legend.cells.insert(cell, (place, Some(tag)));
        }
        self.key_places.insert(set, index);
        self.legend.key_places.insert(place, set);
        index
    }

    fn cell(&mut self, cell: Cell) -> (Constant, Option<Constant>) {
        if let CellKind::Key(set) = self.program[cell].kind {
            self.key_place(set);
        } else if !self.legend.cells.contains_key(&cell) {
            let ((place, index), unset) = (self.place(self.program[cell].name.clone(), 1), self.value(ValueId::NONE));
            self.net.places[index].tokens.push((1, vec![unset]));
            self.legend.cells.insert(cell, (place, None));
        }
        self.legend.cells[&cell]
    }

    /// The box of the nearest structured activity or handler below the process.
    fn group(&mut self, site: SiteId) -> Option<u32> {
        let Site { parent, kind, ref title, .. } = self.program[site];
        let is_alone = parent.is_none() && self.program.instances.len() == 1;
        if kind == SiteKind::Basic || is_alone {
            return self.group(parent?);
        }
        if let Some(&known) = self.groups.get(&site) {
            return Some(known);
        }
        let group = Group { label: title.clone(), parent: parent.and_then(|parent| self.group(parent)) };
        self.net.groups.push(group);
        self.groups.insert(site, self.net.groups.len() as u32 - 1);
        self.groups.get(&site).copied()
    }

    fn held(&mut self, draft: &mut Draft, cell: Cell) -> Term {
        *draft.before.entry(cell).or_insert_with(|| {
            if draft.variables == self.numbered.len() {
                self.numbered.push(self.net.variable(&format!("V{}", draft.variables + 1)));
            }
            draft.variables += 1;
            Term::Variable(self.numbered[draft.variables - 1])
        })
    }

    fn operand(&mut self, draft: &mut Draft, operand: Operand) -> Term {
        match operand {
            Operand::Value(value) => Term::Constant(self.value(value)),
            Operand::Cell(cell) => self.held(draft, cell),
        }
    }

    fn guard(&mut self, draft: &mut Draft, test: &Test) -> Guard {
        let mut each = |parts: &[Test]| parts.iter().map(|part| self.guard(draft, part)).collect();
        match test {
            Test::All(parts) => Guard::All(each(parts)),
            Test::Any(parts) => Guard::Any(each(parts)),
            Test::Is(cell, value) => Guard::Equal(self.held(draft, *cell), Term::Constant(self.value(*value))),
            Test::Not(inner) => match self.guard(draft, inner) {
                Guard::Equal(left, right) => Guard::Different(left, right),
                other => Guard::Not(Box::new(other)),
            },
            Test::Relates(..)
            | Test::KeysMeet { .. }
            | Test::IsLiteral(_)
            | Test::FoundAbsent(_)
            | Test::Answer(..) => {
                unreachable!("the passes lower these")
            }
        }
    }

    fn transition(&mut self, step: &Step) -> Transition {
        let mut draft = Draft::default();
        let mut control = |point: &Point| arc(Term::Constant(self.point(*point)), vec![Term::Constant(Constant::EPS)]);
        draft.inputs.extend(step.from.iter().map(&mut control));
        draft.outputs.extend(step.to.iter().map(&mut control));
        // A plain test becomes a constant on the arc, which reads better and is quicker to search.
        let mut compound = Vec::new();
        for test in &step.tests {
            let Test::Is(cell, value) = *test else {
                compound.push(test);
                continue;
            };
            let wanted = Term::Constant(self.value(value));
            compound.extend((*draft.before.entry(cell).or_insert(wanted) != wanted).then_some(test));
        }
        for test in compound {
            let guard = self.guard(&mut draft, test);
            let is_settled =
                matches!(guard, Guard::Different(Term::Constant(one), Term::Constant(other)) if one != other);
            draft.guards.extend((!is_settled).then_some(guard));
        }
        if let Some((port, action)) = step.port {
            self.pass_message(&mut draft, port, action);
        }
        self.move_cells(&mut draft, step);
        let guard = match draft.guards.len() {
            0 => Guard::Literal(true),
            1 => draft.guards.swap_remove(0),
            _ => Guard::All(draft.guards),
        };
        let name = format!("{}.{}", self.stem(step.site), step.verb);
        let (name, group) = (self.node_names.unique(name), self.group(step.site));
        Transition { name, inputs: draft.inputs, outputs: draft.outputs, guard, links: draft.links, group }
    }

    /// Pins a virtual place to a real one. `table` binds the variable where no virtual input does.
    fn pin(
        &self,
        draft: &mut Draft,
        variable: Variable,
        place: Constant,
        table: Option<usize>,
        change: Option<LinkChange>,
    ) {
        if let Some(table) = table {
            let lookup = arc(Term::Constant(self.net.places[table].name), vec![Term::Variable(variable)]);
            draft.inputs.push(lookup.clone());
            draft.outputs.push(lookup);
        }
        draft.guards.push(Guard::Equal(Term::Variable(variable), Term::Constant(place)));
        draft.links.extend(change.map(|change| LinkOperation { change, variable, condition: Guard::Literal(true) }));
    }

    fn pass_message(&mut self, draft: &mut Draft, port: PortId, action: PortAction) {
        let (place, through) = (self.port(port), Term::Variable(self.port_type));
        let (PortAction::Put(token) | PortAction::Take(token) | PortAction::Refuse(token) | PortAction::Collect(token)) =
            action
        else {
            let change = if let PortAction::Relink(change) = action { Some(change) } else { None };
            draft.outputs.push(Arc { place: through, weight: Vec::new() });
            return self.pin(draft, self.port_type, place, self.port_table, change);
        };
        let mut tuple =
            [token.operation.into(), token.addressee.into(), token.key].map(|field| self.operand(draft, field));
        if let PortAction::Put(_) = action {
            draft.outputs.push(arc(through, tuple.to_vec()));
            return self.pin(draft, self.port_type, place, self.port_table, Some(LinkChange::Add));
        }
        if token.key.cell().is_some() {
            let carried = Term::Variable(self.net.variable("Key"));
            let compare = if let PortAction::Refuse(_) = action { Guard::Different } else { Guard::Equal };
            draft.guards.push(compare(carried, std::mem::replace(&mut tuple[2], carried)));
        }
        if matches!(action, PortAction::Collect(_)) || self.contested.contains(&port) {
            draft.inputs.push(arc(Term::Constant(place), tuple.to_vec()));
        } else {
            draft.inputs.push(arc(through, tuple.to_vec()));
            self.pin(draft, self.port_type, place, None, None);
        }
    }

    fn move_cells(&mut self, draft: &mut Draft, step: &Step) {
        for write in &step.writes {
            self.held(draft, write.cell);
            self.operand(draft, write.value);
        }
        for &cell in &step.clears {
            self.held(draft, cell);
        }
        let (mut inputs, mut outputs): (Vec<Arc>, Vec<Arc>) = Default::default();
        let mut reads_virtually = false;
        for (cell, before) in draft.before.clone() {
            let cleared = step.clears.binary_search(&cell).is_ok().then_some(ValueId::NONE.into());
            let written = step.write_to(cell).map(|write| write.value).or(cleared);
            let after = written.map_or(before, |value| self.operand(draft, value));
            let (place, tag) = self.cell(cell);
            let action = step
                .key_place
                .filter(|(set, _)| self.program[cell].kind == CellKind::Key(*set))
                .map(|(_, action)| action);
            let (real, through) = (Term::Constant(place), Term::Variable(self.c_name));
            // Before it is initiated a set is not linked, so its old tokens come from the real place.
            let source = if matches!(action, Some(KeyAction::Match | KeyAction::Release)) { through } else { real };
            reads_virtually |= source == through;
            for (arcs, place, value) in
                [(&mut inputs, source, before), (&mut outputs, action.map_or(real, |_| through), after)]
            {
                let tuple = tag.map(Term::Constant).into_iter().chain([value]).collect();
                match arcs.last_mut().filter(|last| last.place == place) {
                    Some(last) => last.weight.push((1, tuple)),
                    None => arcs.push(arc(place, tuple)),
                }
            }
        }
        draft.inputs.extend(inputs);
        draft.outputs.extend(outputs);
        if let Some((set, action)) = step.key_place {
            let (index, through) = (self.key_place(set), Term::Variable(self.c_name));
            if draft.outputs.iter().all(|arc| arc.place != through) {
                draft.outputs.push(Arc { place: through, weight: Vec::new() });
            }
            let change = match action {
                KeyAction::Initiate => Some(LinkChange::Add),
                KeyAction::Match => None,
                KeyAction::Release => Some(LinkChange::Remove),
            };
            self.pin(
                draft,
                self.c_name,
                self.net.places[index].name,
                self.set_table.filter(|_| !reads_virtually),
                change,
            );
        }
    }
}
