//! Who calls whom: a picture for each group of processes that calls connect.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;

use super::drawings::Painter;
use crate::draw::in_columns;
use crate::pipeline::{Call, Run};

/// A group with more calls is only listed.
const MAX_DRAWN_CALLS: usize = 400;
/// A process with more callers is a hub.
const MAX_DRAWN_CALLERS: usize = 7;
const MAX_LABEL: usize = 34;
/// In pixels. Labels are in a font of fixed width.
const CHARACTER_WIDTH: f64 = 6.7;
const PADDING: f64 = 22.0;
const HEIGHT: f64 = 24.0;

#[derive(Serialize)]
pub struct CallMap {
    hubs: Vec<Hub>,
    groups: Vec<Group>,
}

/// A process that many call. Arrows to it would tie all groups into one tangle.
#[derive(Serialize)]
struct Hub {
    process: usize,
    callers: Vec<Caller>,
}

#[derive(Serialize)]
struct Caller {
    process: usize,
    is_guess: bool,
}

#[derive(Serialize)]
struct Group {
    /// `None` if it was not drawn.
    size: Option<[i32; 2]>,
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
}

#[derive(Serialize)]
struct Node {
    process: usize,
    label: String,
    corner: [i32; 2],
    width: i32,
}

#[derive(Serialize)]
struct Arrow {
    from: usize,
    to: usize,
    operations: BTreeSet<String>,
    is_guess: bool,
    points: String,
}

/// Hubs and groups, the largest first.
pub fn of(run: &Run, painter: &Painter) -> CallMap {
    let mut callers: Vec<Vec<Caller>> = run.processes.iter().map(|_| Vec::new()).collect();
    run.calls.iter().for_each(|call| callers[call.to].push(Caller { process: call.from, is_guess: call.is_guess }));
    let drawn = run.calls.iter().filter(|call| callers[call.to].len() <= MAX_DRAWN_CALLERS);
    let groups = groups(drawn, run, painter);
    let hubs = callers.into_iter().enumerate().map(|(process, callers)| Hub { process, callers });
    let mut hubs: Vec<Hub> = hubs.filter(|hub| hub.callers.len() > MAX_DRAWN_CALLERS).collect();
    hubs.sort_by_key(|hub| Reverse(hub.callers.len()));
    CallMap { hubs, groups }
}

fn groups<'a>(calls: impl Iterator<Item = &'a Call>, run: &Run, painter: &Painter) -> Vec<Group> {
    let mut touching: Vec<Vec<&Call>> = vec![Vec::new(); run.processes.len()];
    calls.for_each(|call| [call.from, call.to].into_iter().for_each(|end| touching[end].push(call)));
    let mut groups = Vec::new();
    for first in 0..touching.len() {
        let (mut pending, mut calls) = (vec![first], Vec::new());
        while let Some(process) = pending.pop() {
            for call in std::mem::take(&mut touching[process]) {
                pending.extend([call.from, call.to]);
                calls.extend((call.from == process).then_some(call));
            }
        }
        calls.sort_by_key(|call| (call.from, call.to));
        groups.extend((!calls.is_empty()).then(|| Group::new(&calls, run, painter)));
    }
    groups.sort_by_key(|group| Reverse(group.nodes.len()));
    groups
}

impl Group {
    fn new(calls: &[&Call], run: &Run, painter: &Painter) -> Group {
        let members = Vec::from_iter(BTreeSet::from_iter(calls.iter().flat_map(|call| [call.from, call.to])));
        let node = |&process: &usize| {
            let label = shortened(run.processes[process].title());
            let width = textwrap::core::display_width(&label) as f64 * CHARACTER_WIDTH + PADDING;
            Node { process, label, corner: [0, 0], width: width as i32 }
        };
        let arrow = |&Call { from, to, ref operations, is_guess }: &Call| Arrow {
            from,
            to,
            operations: operations.clone(),
            is_guess,
            points: String::new(),
        };
        let arrows = calls.iter().copied().map(arrow).collect();
        let mut group = Group { size: None, nodes: members.iter().map(node).collect(), arrows };

        let boxes: Vec<_> = group.nodes.iter().map(|node| [f64::from(node.width), HEIGHT]).collect();
        let place = |process| members.partition_point(|&member| member < process);
        let ends: Vec<_> = calls.iter().map(|call| [call.from, call.to].map(place)).collect();
        let placed = (calls.len() <= MAX_DRAWN_CALLS).then(|| in_columns(&boxes, &ends, &painter.limits()).ok());
        let Some(placed) = placed.flatten() else { return group };
        group.size = Some(placed.size);
        group.nodes.iter_mut().zip(placed.corners).for_each(|(node, corner)| node.corner = corner);
        for (arrow, route) in group.arrows.iter_mut().zip(placed.routes) {
            arrow.points = route.iter().map(|[x, y]| format!("{x},{y}")).collect::<Vec<_>>().join(" ");
        }
        group
    }
}

/// Long names often differ only at their ends.
fn shortened(title: &str) -> String {
    let count = title.chars().count();
    if count <= MAX_LABEL {
        return title.to_owned();
    }
    let kept = MAX_LABEL / 2;
    title.chars().take(kept - 1).chain(['…']).chain(title.chars().skip(count - kept)).collect()
}
