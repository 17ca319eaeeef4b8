//! Links: rules 64 to 72 and 82.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::outline::{Entry, Outline, begin, finish};
use super::{Subject, Verdict, broken, describe, listed, repeats};
use crate::bpel::{HandlerKind, LinkId};
use crate::finding::Finding;
use crate::source::Span;

/// A finding labels no more places than a reader can take in.
const MOST_LABELS: usize = 8;

/// With `has_lost_links`, an end that seems to be missing may be one whose name is misspelt.
pub fn check(subject: &Subject, outline: &Outline, has_lost_links: bool, verdict: &mut Verdict) {
    let links = Links { subject, outline };
    let mut faults = Vec::new();
    let all = 0..outline.flows.len();
    let namesakes = repeats(all.clone(), |link| (outline.flows[link], links.name(link)));
    for &(again, first) in &namesakes {
        let finding =
            broken(64, links.declaration(again), format!("this flow declares link `{}` twice", links.name(again)));
        faults.push(
            finding
                .label("declared again")
                .related(links.declaration(first), "first declared here")
                .help("Rename or remove one."),
        );
    }
    let hidden: FxHashSet<usize> = namesakes.into_iter().map(|(again, _)| again).collect();
    for link in all.filter(|link| !hidden.contains(link)) {
        for (ends, end, rule) in [(&outline.sources[link], "source", 68), (&outline.targets[link], "target", 69)] {
            faults.extend(links.ends(link, ends, end, rule, has_lost_links || verdict.has_unknown_element));
        }
    }
    faults.extend(outline.links().filter_map(|(link, source, target)| links.boundary(link, source, target)));
    if faults.is_empty() && !outline.flows.is_empty() {
        faults = links.cycles();
        if faults.is_empty() {
            verdict.findings.extend(links.peer_cycles());
        }
    }
    faults.into_iter().for_each(|fault| verdict.refuse(fault));
    for ((again, ..), (first, ..)) in repeats(outline.links(), |(_, source, target)| (source, target)) {
        let message =
            format!("links `{}` and `{}` connect the same two activities", links.name(first), links.name(again));
        let finding = broken(67, links.declaration(again), message)
            .label("one link")
            .related(links.declaration(first), "and another");
        verdict.add(finding.help("Keep one, and combine their transition conditions."));
    }
}

/// By strongly connected component: its links, each with its source.
type Cycles = BTreeMap<Option<usize>, Vec<(usize, usize)>>;

struct Links<'a> {
    subject: &'a Subject<'a>,
    outline: &'a Outline<'a>,
}

impl<'a> Links<'a> {
    fn name(&self, link: usize) -> &'a str {
        &self.subject.process[LinkId(link)].name
    }

    fn declaration(&self, link: usize) -> Span {
        self.subject.process[LinkId(link)].span
    }

    /// The `source` or `target` element by which an activity names the link, the first or a later one.
    fn end(&self, link: usize, node: usize, end: &str, occurrence: usize) -> Span {
        let activity = self.subject.element(self.outline.span(node));
        let lists = activity.children().filter(|child| matches!(child.name(), "sources" | "targets"));
        let candidates = lists.chain([activity]).flat_map(|holder| holder.children());
        let mut ends =
            candidates.filter(|found| found.name() == end && found.value("linkName") == Some(self.name(link)));
        ends.nth(occurrence).unwrap_or(activity).span()
    }

    fn ends(&self, link: usize, ends: &[usize], end: &str, twice: u8, may_be_misspelt: bool) -> Option<Finding> {
        let name = self.name(link);
        Some(match *ends {
            [] if !may_be_misspelt => broken(66, self.declaration(link), format!("link `{name}` has no {end}"))
                .label("declared here")
                .help(format!("Name it in a `{end}` of an activity in this flow, or remove it.")),
            [] | [_] => return None,
            [first, second, ..] if first == second => {
                let activity = describe(self.subject.element(self.outline.span(first)));
                broken(twice, self.end(link, first, end, 1), format!("{activity} is the {end} of link `{name}` twice"))
                    .label("named again")
                    .related(self.end(link, first, end, 0), "first named here")
                    .help("Remove one, or correct its name.")
            }
            [first, second, ..] => {
                broken(66, self.end(link, second, end, 0), format!("link `{name}` has more than one {end}"))
                    .label(format!("a second {end}"))
                    .related(self.end(link, first, end, 0), "the first")
                    .help("Declare a link of its own for each pair of activities.")
            }
        })
    }

    fn boundary(&self, link: usize, source: usize, target: usize) -> Option<Finding> {
        let (outline, name) = (self.outline, self.name(link));
        for (node, end, other) in [(source, "source", target), (target, "target", source)] {
            for at in outline.ancestors(node).take_while(|&at| at != outline.flows[link]) {
                let parent = outline.nodes[at].parent?;
                let (rule, boundary, verb, help) = match outline.nodes[at].entry {
                    Entry::Plain => continue,
                    Entry::Loop => (
                        70,
                        outline.span(parent),
                        "crosses the boundary of",
                        "Declare the link in a flow inside the loop, or attach it to the loop itself.",
                    ),
                    Entry::Handler(HandlerKind::Event | HandlerKind::Compensation, span) => (
                        70,
                        span,
                        "crosses the boundary of",
                        "Declare the link in a flow inside the handler, with both its ends.",
                    ),
                    Entry::Handler(..) if outline.extent(at).contains(&other) => continue,
                    Entry::Handler(_, span) if end == "target" => {
                        (71, span, "leads into", "A link may only leave this handler: attach it to the scope instead.")
                    }
                    Entry::Handler(_, span) if outline.extent(parent).contains(&other) => (
                        71,
                        span,
                        "leads back into its own scope from",
                        "End the link outside the scope that has this handler.",
                    ),
                    Entry::Handler(..) => continue,
                };
                let construct = self.subject.element(boundary).name();
                let finding =
                    broken(rule, self.end(link, node, end, 0), format!("link `{name}` {verb} this `{construct}`"));
                let finding = finding.label(format!("its {end} is inside")).related(boundary, "the boundary");
                return Some(finding.related(self.declaration(link), "declared outside").help(help));
            }
        }
        None
    }

    /// The links on each cycle, where `ends` gives the activities that a link is taken to connect.
    fn on_cycles(&self, ends: impl Fn(usize, usize) -> (usize, usize)) -> (Vec<Option<usize>>, Cycles) {
        let links: Vec<_> = self.outline.links().map(|(link, source, target)| (link, ends(source, target))).collect();
        let components = self.outline.order(links.iter().map(|&(_, ends)| ends)).components();
        let mut cycles: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (link, (source, target)) in links {
            if components[finish(source)] == components[begin(target)] {
                cycles.entry(components[finish(source)]).or_default().push((link, source));
            }
        }
        (components, cycles)
    }

    fn cycles(&self) -> Vec<Finding> {
        let finding = |cycle: Vec<(usize, usize)>| {
            let (link, source) = cycle[0];
            let message = match cycle.len() {
                1 => format!(
                    "link `{}` makes a cycle: its source cannot finish before its target starts",
                    self.name(link)
                ),
                _ => format!("links {} form a cycle", listed(cycle.iter().map(|&(link, _)| self.name(link)), "and")),
            };
            let finding = broken(72, self.end(link, source, "source", 0), message).label("waits for itself");
            let finding = finding.related(self.end(link, self.outline.targets[link][0], "target", 0), "its target");
            let others = cycle[1..].iter().take(MOST_LABELS);
            let finding = others.fold(finding, |finding, &(link, source)| {
                finding.related(self.end(link, source, "source", 0), "also on the cycle")
            });
            finding.help("Remove or turn a link. To repeat work, use a loop.")
        };
        self.on_cycles(|source, target| (source, target)).1.into_values().map(finding).collect()
    }

    /// The outermost scope round `node` that does not hold `other`, or else the node.
    fn peer(&self, node: usize, other: usize) -> usize {
        let outline = self.outline;
        let apart = outline.ancestors(node).take_while(|&at| !outline.extent(at).contains(&other));
        apart.filter(|&at| outline.scope(Some(at)).is_some()).last().unwrap_or(node)
    }

    /// Scopes depend on each other if the order has a cycle once each link is moved out to its peer scopes.
    fn peer_cycles(&self) -> Vec<Finding> {
        let outline = self.outline;
        let (components, cycles) =
            self.on_cycles(|source, target| (self.peer(source, target), self.peer(target, source)));
        let finding = |(component, cycle): (Option<usize>, Vec<(usize, usize)>)| {
            let parent = cycle.iter().map(|&(_, source)| outline.nodes[source].scope).min()?;
            let is_peer = |&at: &usize| outline.nodes[at].scope == parent && outline.scope(Some(at)).is_some();
            let flow = cycle.iter().map(|&(link, _)| outline.flows[link]).min()?;
            let mut peers = outline.extent(flow).filter(|&at| components[begin(at)] == component).filter(is_peer);
            let (one, other) = (outline.span(peers.next()?), outline.span(peers.next()?));
            let links = listed(cycle.iter().map(|&(link, _)| self.name(link)), "and");
            let finding = broken(
                82,
                one,
                format!(
                    "{} and a scope beside it depend on each other through {links}",
                    describe(self.subject.element(one))
                ),
            );
            let help = "Merge or split the scopes, so that the links between them run one way.";
            Some(finding.label("neither can be compensated first").related(other, "the other scope").help(help))
        };
        cycles.into_iter().filter_map(finding).collect()
    }
}
