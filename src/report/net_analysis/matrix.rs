//! The incidence matrix: a row for each real or virtual place, and a column for each transition.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::net::{Bag, Constant, Net, Notation, Term, legible};

const MAX_CELLS: usize = 1_000_000;
const MAX_COLUMN_WIDTH: usize = 80;

/// Only the cells that have an arc.
#[derive(Serialize)]
pub struct Matrix {
    places: Vec<String>,
    virtual_places: Vec<String>,
    transitions: Vec<String>,
    entries: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    place: String,
    transition: String,
    #[serde(rename = "in")]
    takes: Option<String>,
    #[serde(rename = "out")]
    gives: Option<String>,
}

fn rows(net: &Net) -> Vec<Term> {
    let arcs = net.transitions.iter().flat_map(|transition| transition.inputs.iter().chain(&transition.outputs));
    let variables: BTreeSet<_> = arcs.filter_map(|arc| arc.place.variable()).collect();
    net.places.iter().map(|place| Term::Constant(place.name)).chain(variables.into_iter().map(Term::Variable)).collect()
}

pub fn matrix(net: &Net) -> Matrix {
    let notation = Notation::new(net);
    let name = |place| match place {
        Term::Constant(constant) => net.constant_name(constant).to_owned(),
        Term::Variable(variable) => net.variable_name(variable).to_owned(),
    };
    let mut entries = Vec::new();
    for transition in &net.transitions {
        entries.extend(transition.passages().into_iter().map(|passage| Entry {
            place: name(passage.place),
            transition: transition.name.clone(),
            takes: passage.takes.map(|weight| notation.weight(&weight)),
            gives: passage.gives.map(|weight| notation.weight(&weight)),
        }));
    }
    let mut places: Vec<_> = rows(net).into_iter().map(name).collect();
    let virtual_places = places.split_off(net.places.len());
    Matrix { places, virtual_places, transitions: net.transitions.iter().map(|it| it.name.clone()).collect(), entries }
}

pub fn matrix_table(net: &Net) -> Result<String, String> {
    let (notation, rows) = (Notation::new(net), rows(net));
    if rows.len() * net.transitions.len() > MAX_CELLS {
        return Err(format!(
            "the matrix has more than {MAX_CELLS} cells; `--format json` lists those that are not empty"
        ));
    }
    let row_name = |&place: &Term| match place {
        Term::Constant(_) => notation.legible_term(place).into_owned(),
        Term::Variable(_) => format!("{} (virtual)", notation.legible_term(place)),
    };
    let mut columns = vec![std::iter::once(String::new()).chain(rows.iter().map(row_name)).collect::<Vec<_>>()];
    for transition in &net.transitions {
        let passages: BTreeMap<_, _> = transition.passages().into_iter().map(|it| (it.place, it)).collect();
        let cell = |place| {
            let Some(passage) = passages.get(place) else { return "·".to_owned() };
            let sides = [('-', &passage.takes), ('+', &passage.gives)].into_iter();
            sides
                .filter_map(|(sign, weight)| Some(signed(&notation, sign, weight.as_ref()?)))
                .collect::<Vec<_>>()
                .join(" ")
        };
        columns.push(std::iter::once(legible(&transition.name).into_owned()).chain(rows.iter().map(cell)).collect());
    }
    let width = |column: &Vec<String>| column.iter().map(|cell| cell.chars().count()).fold(0, usize::max);
    let widths: Vec<_> = columns.iter().map(|column| width(column).min(MAX_COLUMN_WIDTH)).collect();
    let line = |row: usize| {
        let cells = columns.iter().zip(&widths).map(|(column, &width)| format!("{:<width$}  ", column[row]));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    Ok((0..=rows.len()).map(line).collect())
}

/// Each tuple of a weight with its sign. Black tokens are only counted, as in a place/transition net.
fn signed(notation: &Notation, sign: char, weight: &Bag<Term>) -> String {
    let item = |item: &(u32, Vec<Term>)| match item.1[..] {
        [Term::Constant(Constant::EPS)] => format!("{sign}{}", item.0),
        _ => format!("{sign}{}", notation.weight(&vec![item.clone()])),
    };
    if weight.is_empty() { format!("{sign}∅") } else { weight.iter().map(item).collect::<Vec<_>>().join(" ") }
}
