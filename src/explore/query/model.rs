//! The first configurations of a state space, with what is certain and what is possible in each.
//!
//! A node of a coverability graph stands for every configuration that agrees with it outside ω. An edge that needs
//! nothing of an ω is there in all of them, and is a *must* edge; any edge is a *may* edge. Without ω the two are one.

use std::collections::BTreeMap;

use super::relation::Relation;
use super::truth::{States, Truth, complement};
use crate::explore::graph::{Edge, StateId};
use crate::explore::limits::Limit;
use crate::explore::meter::Meter;
use crate::explore::space::StateSpace;
use crate::net::firing::{Atom, OMEGA};
use crate::net::formula::{Formula, Proposition, Quantity, Sum};

const CHECK_EVERY: usize = 1 << 12;

/// What ω is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Omega {
    AnyCount,
    LargeEnough,
}

/// A quantity in each configuration.
#[derive(Default)]
struct Column {
    initial: i64,
    changes: Vec<Change>,
}

/// By how much one atom differs from its initial count.
struct Change {
    state: u32,
    initial: u32,
    count: u32,
}

/// The configurations with an edge of some kind.
#[derive(Clone)]
struct Sources {
    must: States,
    may: States,
}

pub struct Model<'a> {
    space: &'a StateSpace,
    pub size: usize,
    pub may: Relation,
    /// `None` if every edge is a must edge.
    must: Option<Relation>,
    /// The configurations that may have a successor which the model lacks.
    pub rim: States,
    /// Those of the rim of which not even the enabled transitions are known.
    unexpanded: States,
    has_omega: bool,
    any_transition: Sources,
    /// For each transition that a formula names.
    transitions: Vec<Option<Sources>>,
    quantities: BTreeMap<&'a Quantity, usize>,
    columns: Vec<Column>,
}

impl<'a> Model<'a> {
    /// The space must be a full one that has kept its edges. The model knows the propositions of `formulas` alone.
    pub fn new(space: &'a StateSpace, size: usize, formulas: &[&'a Formula], meter: &mut Meter) -> Result<Self, Limit> {
        let none = States::with_capacity(size);
        let mut model = Model {
            space,
            size,
            may: Relation::new(0, &[]),
            must: None,
            rim: none.clone(),
            unexpanded: none.clone(),
            has_omega: false,
            any_transition: Sources { must: none.clone(), may: none },
            transitions: vec![None; space.record.first_firings.len()],
            quantities: BTreeMap::new(),
            columns: Vec::new(),
        };
        formulas.iter().for_each(|formula| formula.for_each_proposition(&mut |it| model.prepare(it)));
        model.fill(meter)?;
        Ok(model)
    }

    fn prepare(&mut self, proposition: &'a Proposition) {
        match proposition {
            Proposition::Deadlock => {}
            Proposition::Fireable(transitions) => transitions.iter().for_each(|transition| {
                self.transitions[transition.0 as usize].get_or_insert_with(|| self.any_transition.clone());
            }),
            Proposition::NotPositive(sum) => sum.terms.keys().for_each(|quantity| {
                self.quantities.entry(quantity).or_insert_with(|| {
                    self.columns.push(Column::default());
                    self.columns.len() - 1
                });
            }),
        }
    }

    /// Sums up the initial counts, and gives for each atom the columns that it counts in.
    fn open_columns(&mut self) -> Vec<[Option<usize>; 2]> {
        let ground = self.space.states.ground();
        let columns_of = |atom| {
            let quantities = [ground.place(atom).map(Quantity::Tokens), Some(Quantity::Count(ground.fact(atom)))];
            let columns = quantities.map(|quantity| self.quantities.get(&quantity?).copied());
            columns.iter().flatten().for_each(|&index| self.columns[index].initial += i64::from(ground.initial(atom)));
            columns
        };
        ground.atoms().map(columns_of).collect()
    }

    fn fill(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let (space, columns_of) = (self.space, self.open_columns());
        let ground = space.states.ground();
        let (mut entries, mut omegas) = (Vec::new(), Vec::<Atom>::new());
        let (mut must_edges, mut other_edges) = (Vec::new(), Vec::new());
        for state in (0..self.size as u32).map(StateId) {
            if state.index().is_multiple_of(CHECK_EVERY) {
                meter.check(self.bytes() + size_of_val(&must_edges[..]) + size_of_val(&other_edges[..]))?;
            }
            entries.clear();
            omegas.clear();
            space.states.differences(state, &mut entries);
            for &(atom, count) in &entries {
                omegas.extend((count == OMEGA).then_some(atom));
                for &index in columns_of[atom.0 as usize].iter().flatten() {
                    self.columns[index].changes.push(Change { state: state.0, initial: ground.initial(atom), count });
                }
            }
            self.has_omega |= !omegas.is_empty();
            self.unexpanded.set(state.index(), !space.is_expanded(state));
            for edge in self.edges(state) {
                let is_must = omegas.is_empty()
                    || ground.effects(edge.event).iter().all(|it| it.need == 0 || !omegas.contains(&it.atom));
                for sources in self.transitions[edge.transition.0 as usize].iter_mut().chain([&mut self.any_transition])
                {
                    sources.may.insert(state.index());
                    if is_must {
                        sources.must.insert(state.index());
                    }
                }
                match edge.target.index() < self.size {
                    true if is_must => must_edges.push((edge.target.0, state.0)),
                    true => other_edges.push((edge.target.0, state.0)),
                    false => self.rim.insert(state.index()),
                }
            }
        }
        self.rim.union_with(&self.unexpanded);
        self.must = (!other_edges.is_empty()).then(|| Relation::new(self.size, &must_edges));
        must_edges.append(&mut other_edges);
        self.may = Relation::new(self.size, &must_edges);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let relations: usize = self.must.iter().chain([&self.may]).map(Relation::bytes).sum();
        let columns: usize = self.columns.iter().map(|column| size_of_val(&column.changes[..])).sum();
        relations + columns + self.transitions.iter().flatten().count() * self.truth_bytes()
    }

    pub fn truth_bytes(&self) -> usize {
        self.size / 4
    }

    pub fn must(&self) -> &Relation {
        self.must.as_ref().unwrap_or(&self.may)
    }

    pub fn has_omega(&self) -> bool {
        self.has_omega
    }

    /// Whether nothing is unknown.
    pub fn is_exact(&self) -> bool {
        !self.has_omega && self.rim.is_clear()
    }

    /// Also those that lead out of the model.
    pub fn edges(&self, state: StateId) -> &'a [Edge] {
        self.space.record.edges.as_ref().expect("a space for queries keeps its edges").from(state)
    }

    pub fn truth(&self, proposition: &Proposition, omega: Omega) -> Truth {
        match proposition {
            Proposition::Deadlock => self.enables([&self.any_transition], omega).negated(),
            Proposition::Fireable(ids) => {
                self.enables(ids.iter().flat_map(|id| &self.transitions[id.0 as usize]), omega)
            }
            Proposition::NotPositive(sum) => self.not_positive(sum, omega),
        }
    }

    fn enables<'s>(&self, transitions: impl IntoIterator<Item = &'s Sources>, omega: Omega) -> Truth {
        let mut truth = Truth { sure: States::with_capacity(self.size), possible: self.unexpanded.clone() };
        for sources in transitions {
            truth.sure.union_with(if omega == Omega::LargeEnough { &sources.may } else { &sources.must });
            truth.possible.union_with(&sources.may);
        }
        truth
    }

    fn not_positive(&self, sum: &Sum, omega: Omega) -> Truth {
        let terms = || sum.terms.iter().map(|(quantity, &factor)| (&self.columns[self.quantities[quantity]], factor));
        let initial = sum.constant + terms().map(|(column, factor)| factor * column.initial).sum::<i64>();
        // The values are those with 0 for ω. Where an ω raises or lowers one is noted beside them.
        let mut values = vec![initial; self.size];
        let (mut raised, mut lowered) = (States::with_capacity(self.size), States::with_capacity(self.size));
        for (column, factor) in terms() {
            for &Change { state, initial, mut count } in &column.changes {
                if count == OMEGA {
                    if factor > 0 { &mut raised } else { &mut lowered }.insert(state as usize);
                    count = 0;
                }
                values[state as usize] += factor * (i64::from(count) - i64::from(initial));
            }
        }
        let block = |values: &[i64]| values.iter().rev().fold(0, |block, &value| block << 1 | usize::from(value <= 0));
        let holds = States::with_capacity_and_blocks(self.size, values.chunks(usize::BITS as usize).map(block));
        if !self.has_omega {
            return Truth::exactly(holds);
        }
        let not_raised = complement(raised);
        match omega {
            Omega::AnyCount => Truth { sure: &holds & &not_raised, possible: &holds | &lowered },
            Omega::LargeEnough => {
                Truth { sure: &(&holds | &lowered) & &not_raised, possible: &(&holds & &not_raised) | &lowered }
            }
        }
    }
}
