//! An analysis for people.

use std::collections::BTreeSet;

use super::{Listing, NetReport, cause, equations, numbered_run, spelt, state_name, states, tree};
use crate::explore::{Bound, StateId};
use crate::net::{Constant, Notation, TransitionId, Variable, quoted};
use crate::report::words::{count, number};

/// A branch that is deeper than this goes on as a tree of its own, so that lines stay short.
const MAX_INDENT: usize = 24;
const UNKNOWN: &str = "unknown";

impl NetReport<'_> {
    pub fn human(&self) -> String {
        let notation = Notation::new(self.net);
        let listing = self.listing.map(|listing| match listing {
            Listing::Tree => self.tree_lines(&notation),
            Listing::Graph => self.graph_lines(&notation),
        });
        let mut sections = vec![self.heading()];
        // Whoever asks questions wants their answers, and not to look for them among all the rest.
        if self.queries.is_empty() {
            sections.push(self.figures(&notation));
            sections.extend(self.bounds(&notation));
            sections.extend(self.connectivity(&notation));
            sections.extend(self.terminals(&notation));
        } else {
            sections.push(self.answer_lines(&notation));
        }
        sections.extend(self.invariants.map(|invariants| equations(invariants, self.most_listed)));
        sections.extend(listing);
        sections.join("\n")
    }

    fn heading(&self) -> String {
        let NetReport { net, analysis, .. } = self;
        let name = net.name.as_deref().map_or("The net".into(), |name| format!("Net {}", quoted(name)));
        let (places, transitions) = (count(net.places.len(), "place"), count(net.transitions.len(), "transition"));
        let mut text = format!("{name} has {places} and {transitions}.\n");
        if let Some(cause) = cause(analysis) {
            text += &format!("The analysis is incomplete: {}.\n", cause.advice);
        }
        if analysis.is_unbounded {
            text += "It is unbounded. ω stands for a count that can grow without end.\n";
        }
        if analysis.is_reduced {
            text += "The graph is reduced: bounds and the connectivity set need the full one.\n";
        }
        text
    }

    fn figures(&self, notation: &Notation) -> String {
        let (analysis, space) = (self.analysis, &self.analysis.space);
        let size = |figure: usize| match (analysis.is_unbounded, analysis.is_complete()) {
            (true, true) => format!("infinite ({} with ω)", number(figure)),
            (true, false) => "infinite".to_owned(),
            (false, true) => number(figure),
            (false, false) => format!("at least {}", number(figure)),
        };
        let terminals = match space.terminals().len() {
            found if analysis.is_counted() => number(found),
            0 => UNKNOWN.to_owned(),
            found => format!("at least {}", number(found)),
        };
        let answer = |truth: Option<bool>| truth.map_or(UNKNOWN, |truth| if truth { "yes" } else { "no" }).to_owned();
        let bounded = match (analysis.bounded(), analysis.peak()) {
            (Some(true), Bound::Finite(bound)) => format!("yes, by {}", number(bound as usize)),
            (truth, _) => answer(truth),
        };
        let live =
            match analysis.live_transitions().filter(|live| (1..self.net.transitions.len()).contains(&live.len())) {
                Some(live) => format!("no, only {}", self.transition_names(&live)),
                None => answer(analysis.live()),
            };
        let links = analysis.links();
        let set = |set: Option<&BTreeSet<_>>| set.map_or(UNKNOWN.to_owned(), |set| link_set(notation, set));
        let rows = [
            ("configurations", size(space.configurations())),
            ("edges", size(space.edge_count() as usize)),
            ("terminals", terminals),
            ("bounded", bounded),
            ("safe", answer(analysis.safe())),
            ("live", live),
            (
                "dead transitions",
                analysis.dead_transitions().map_or(UNKNOWN.into(), |dead| self.transition_names(&dead)),
            ),
            (
                "connectivity",
                analysis.connectivity().map_or(UNKNOWN.into(), |set| count(set.len(), "constraint function")),
            ),
            ("links created (C)", set(links.as_ref().map(|links| &links.created))),
            ("links broken (B)", set(links.as_ref().map(|links| &links.broken))),
            ("links kept (A)", set(links.as_ref().map(|links| &links.kept))),
        ];
        rows.iter().map(|(name, value)| format!("  {name:<19}{value}\n")).collect()
    }

    fn transition_names(&self, transitions: &[TransitionId]) -> String {
        let names: Vec<_> = transitions.iter().map(|id| quoted(&self.net.transitions[id.0 as usize].name)).collect();
        if names.is_empty() { "none".to_owned() } else { names.join(", ") }
    }

    fn bounds(&self, notation: &Notation) -> Option<String> {
        let mut peaks = self.analysis.peaks.clone();
        peaks.sort_by_key(|&(_, peak)| std::cmp::Reverse(peak));
        let rows = peaks.chunk_by(|a, b| a.1 == b.1).map(|places| {
            let bound = match places[0].1 {
                Bound::Finite(bound) => number(bound as usize),
                Bound::Omega => "ω".to_owned(),
            };
            let names: Vec<_> = places.iter().map(|&(place, _)| notation.constant(place)).collect();
            format!("  {bound}: {}\n", names.join(", "))
        });
        let title =
            if self.analysis.is_exhaustive() { "Bounds of the places" } else { "Most tokens seen on the places" };
        self.section(title, rows.collect(), 0)
    }

    fn connectivity(&self, notation: &Notation) -> Option<String> {
        let set = self.analysis.connectivity().filter(|set| set.len() > 1)?;
        let left_out = set.len().saturating_sub(self.most_listed);
        let rows = set.take(self.most_listed).map(|gamma| format!("  {}\n", link_set(notation, &gamma)));
        self.section("Connectivity set", rows.collect(), left_out)
    }

    fn terminals(&self, notation: &Notation) -> Option<String> {
        let space = &self.analysis.space;
        let rows = space.terminals().iter().take(self.most_terminals).map(|&state| {
            let steps: String =
                numbered_run(notation, &space.run_to(state)).map(|step| format!("    {step}\n")).collect();
            format!("  {}\n{steps}", self.state_line(notation, state))
        });
        let title = "Terminal configurations, each with a firing sequence that leads to it";
        self.section(title, rows.collect(), space.terminals().len().saturating_sub(self.most_terminals))
    }

    fn section(&self, title: &str, rows: String, left_out: usize) -> Option<String> {
        let more =
            (left_out > 0).then(|| format!("  … {} left out; see --max-listed and --max-memory\n", number(left_out)));
        (!rows.is_empty() || left_out > 0).then(|| format!("{title}\n{rows}{}", more.unwrap_or_default()))
    }

    fn state_line(&self, notation: &Notation, state: StateId) -> String {
        let parts = spelt(notation, &self.analysis.space.configuration(state));
        format!("{}  {}", state_name(state), if parts.is_empty() { "∅".to_owned() } else { parts.join("  ") })
    }

    fn remark(&self, state: StateId) -> &'static str {
        let space = &self.analysis.space;
        match (space.is_expanded(state), space.edges_from(state).next()) {
            (false, _) => "  (not explored)",
            (true, None) => "  (terminal)",
            (true, Some(_)) => "",
        }
    }

    fn graph_lines(&self, notation: &Notation) -> String {
        let mut text = String::from("Configuration graph\n");
        for state in states(&self.analysis.space) {
            text += &format!("  {}{}\n", self.state_line(notation, state), self.remark(state));
            for (firing, target, _) in self.analysis.space.edges_from(state) {
                text += &format!("      {} → {}\n", notation.firing(&firing), state_name(target));
            }
        }
        text
    }

    fn tree_lines(&self, notation: &Notation) -> String {
        let nodes = tree(&self.analysis.space);
        let mut children = vec![Vec::new(); nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            node.origin.iter().for_each(|(parent, firing)| children[*parent].push((index, firing)));
        }
        let mut text = String::from("Configuration tree\n");
        let mut roots = std::collections::VecDeque::from([0]);
        while let Some(root) = roots.pop_front() {
            text += &format!("  {}{}\n", self.state_line(notation, nodes[root].state), self.remark(nodes[root].state));
            let mut path = vec![children[root].iter()];
            while let Some(siblings) = path.last_mut() {
                let Some(&(index, firing)) = siblings.next() else {
                    path.pop();
                    continue;
                };
                let branch = if siblings.len() == 0 { "└─" } else { "├─" };
                let stems = path[..path.len() - 1].iter().map(|rest| if rest.len() == 0 { "   " } else { "│  " });
                text += &format!("  {}{branch} {} → ", stems.collect::<String>(), notation.firing(firing));
                let state = nodes[index].state;
                if nodes[index].is_duplicate {
                    text += &format!("{}  (duplicate)\n", state_name(state));
                } else if path.len() == MAX_INDENT && !children[index].is_empty() {
                    text += &format!("{}  (continued below)\n", state_name(state));
                    roots.push_back(index);
                } else {
                    text += &format!("{}{}\n", self.state_line(notation, state), self.remark(state));
                    path.push(children[index].iter());
                }
            }
        }
        text
    }
}

fn link_set(notation: &Notation, links: &BTreeSet<(Variable, Constant)>) -> String {
    let links = notation.links(links.iter().copied());
    let parts: Vec<_> = links.into_iter().map(|(variable, places)| format!("{variable} → {{{places}}}")).collect();
    if parts.is_empty() { "∅".to_owned() } else { parts.join(", ") }
}
