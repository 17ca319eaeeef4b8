//! Defects that no single move shows: loops that never end, waits that never end, and letters that nobody takes.

use std::collections::BTreeSet;

use super::clock::Due;
use super::moves::Symptom;
use super::search::{Arrival, Defect, Runs, Vertex};
use super::world::{Address, Past, Site, State, Task, World};
use crate::finding::Code;

/// The sets of worlds that a run never leaves, and in which each can follow every other.
fn terminal_components(graph: &[Vertex]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); graph.len()];
    for (from, vertex) in graph.iter().enumerate() {
        vertex.successors.iter().for_each(|&to| predecessors[to].push(from));
    }
    // For each world, the first candidate that it was seen to lead to.
    let (mut leads_to, mut components) = (vec![None; graph.len()], Vec::new());
    for candidate in (0..graph.len()).rev() {
        let mut pending = vec![candidate];
        while let Some(world) = pending.pop() {
            if leads_to[world].is_none() {
                leads_to[world] = Some(candidate);
                pending.extend(&predecessors[world]);
            }
        }
        let (mut future, mut pending, mut returns) = (BTreeSet::new(), vec![candidate], true);
        while let Some(world) = pending.pop().filter(|_| returns) {
            returns = leads_to[world] == Some(candidate) && !graph[world].is_open;
            pending.extend(graph[world].successors.iter().filter(|&&next| future.insert(next)));
        }
        future.insert(candidate);
        components.extend(returns.then(|| future.into_iter().collect()));
    }
    components
}

pub fn find(runs: &mut Runs) {
    for component in terminal_components(&runs.graph) {
        let worlds: Vec<&World> = component.iter().map(|&world| &*runs.graph[world].world).collect();
        let Ending { defect, symptoms, holds_up_time } = Ending::of(&worlds);
        if !defect.is_empty() && worlds[0].past == Past::Flawless {
            runs.first_defects.entry(defect).or_insert(Arrival { world: component[0], by: None });
        }
        runs.meet(&runs.graph[component[0]].world.clone(), symptoms);
        runs.is_cut |= holds_up_time;
    }
}

struct Ending {
    /// What must be reported of it. Empty if nothing.
    defect: Defect,
    /// All that is true of it.
    symptoms: Vec<Symptom>,
    /// A loop keeps the clock from ticking, which no real one does.
    holds_up_time: bool,
}

fn is_waiting(task: &Task) -> bool {
    matches!(task.state, State::Waiting(_) | State::Calling(_))
}

impl Ending {
    fn of(worlds: &[&World]) -> Ending {
        let all: Vec<_> = worlds.iter().flat_map(|world| world.tasks()).collect();
        let as_symptom = |code| move |site: Site| Symptom { site, code };
        let lasts = |at: &Address, holds: &dyn Fn(&Task) -> bool| {
            worlds.iter().all(|world| world.get(at).is_some_and(|task| task.site == worlds[0][at].site && holds(task)))
        };
        let spins = |at: &Address| {
            let mut inside = all.iter().filter(|(other, _)| other.starts_with(at));
            lasts(at, &|task| matches!(task.state, State::Round { .. } | State::Testing))
                && worlds.iter().any(|world| world[at].state == State::Testing)
                && inside.all(|(_, task)| !is_waiting(task))
        };
        let sites = |test: &dyn Fn(&Address) -> bool| -> Vec<Site> {
            worlds[0].tasks().into_iter().filter(|(at, _)| test(at)).map(|(_, task)| task.site).collect()
        };
        let spinning: Defect = sites(&spins).into_iter().map(as_symptom(Code::EndlessLoop)).collect();
        let holds_up_time =
            !spinning.is_empty() && all.iter().flat_map(|(_, task)| task.timers()).any(|due| *due != Due::Never);

        // A link or an isolated scope may just be waiting for a loop that serves for ever.
        let is_blocked = |task: &Task| matches!(task.state, State::AwaitingLinks | State::Ready) && worlds.len() == 1;
        let stuck = sites(&|at| lasts(at, &|task| is_waiting(task) || is_blocked(task)));
        let left = worlds[0].post.iter().filter(|letter| worlds.iter().all(|world| world.post.contains(letter)));
        let mut waits: Defect = stuck.into_iter().map(as_symptom(Code::Deadlock)).collect();
        waits.extend(left.map(|letter| letter.sender).map(as_symptom(Code::LostMessage)));

        let waiting = all.iter().filter(|(_, task)| is_waiting(task)).map(|(_, task)| task.site);
        let symptoms: Defect =
            spinning.iter().chain(&waits).copied().chain(waiting.map(as_symptom(Code::Deadlock))).collect();
        let is_defect = !holds_up_time && spinning.len() + waits.len() > 0;
        let defect = if is_defect { symptoms.clone() } else { Vec::new() };
        Ending { defect, symptoms, holds_up_time }
    }
}
