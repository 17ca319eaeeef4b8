//! Makes a net of the nodes and arcs of a document.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::labels::check_ranks;
use super::node::{Read, attribute, fault, label, tag};
use super::outline::Outline;
use crate::net::validate::MAX_TOKENS;
use crate::net::{Arc, Bag, Constant, Guard, Net, Place, Term, Transition, legible, quoted};

/// TAPAAL's interval for an arc that takes a token of any age.
const ANY_AGE: &str = "[0,inf)";

#[derive(Clone, Copy)]
enum End {
    Place(Constant),
    Transition(usize),
}

pub fn build(outline: Outline) -> Read<Net> {
    check_ranks(&outline.transitions)?;
    let mut reader = Reader::default();
    with_names(outline.places)?.into_iter().try_for_each(|(place, name)| reader.add_place(place, name))?;
    for (transition, name) in with_names(outline.transitions)? {
        declare(&mut reader.ends, transition, End::Transition(reader.net.transitions.len()))?;
        let (name, guard) = (name.to_owned(), Guard::Literal(true));
        let transition = Transition { name, inputs: vec![], outputs: vec![], guard, links: vec![], group: None };
        reader.net.transitions.push(transition);
    }
    resolve_references(outline.references, &mut reader.ends)?;
    outline.arcs.into_iter().try_for_each(|arc| reader.add_arc(arc))?;
    reader.check_borders(&outline.border_places, &outline.border_arcs)?;
    Ok(reader.with_complements())
}

/// Each node with its name, or with its id where the name would not tell it from the others.
fn with_names<'a>(nodes: Vec<Node<'a, 'a>>) -> Read<Vec<(Node<'a, 'a>, &'a str)>> {
    let mut uses = FxHashMap::<&str, usize>::default();
    for &node in &nodes {
        let id = attribute(node, "id")?;
        let spellings = label(node, "name").filter(|&name| name != id).into_iter().chain([id]);
        spellings.for_each(|spelling| *uses.entry(spelling).or_default() += 1);
    }
    let name = |node| label(node, "name").filter(|name| uses[name] == 1).map_or_else(|| attribute(node, "id"), Ok);
    nodes.into_iter().map(|node| Ok((node, name(node)?))).collect()
}

fn declare<'a>(ends: &mut FxHashMap<&'a str, End>, node: Node<'a, 'a>, end: End) -> Read<()> {
    let id = attribute(node, "id")?;
    ends.insert(id, end).map_or(Ok(()), |_| Err(fault(node, format!("the id `{}` is used twice", quoted(id)))))
}

fn resolve_references<'a>(references: Vec<Node<'a, 'a>>, ends: &mut FxHashMap<&'a str, End>) -> Read<()> {
    let mut waiting = FxHashMap::<_, Vec<_>>::default();
    for &reference in &references {
        waiting.entry(attribute(reference, "ref")?).or_default().push(reference);
    }
    let mut known: Vec<_> =
        references.iter().filter_map(|it| it.attribute("ref")).filter(|id| ends.contains_key(id)).collect();
    while let Some(target) = known.pop() {
        for reference in waiting.remove(target).unwrap_or_default() {
            declare(ends, reference, ends[target])?;
            known.push(attribute(reference, "id")?);
        }
    }
    let unresolved = waiting.into_values().flatten().min_by_key(|reference| reference.range().start);
    unresolved.map_or(Ok(()), |reference| Err(fault(reference, "this reference leads to no place or transition")))
}

fn black<T>(count: u32, token: T) -> Bag<T> {
    if count == 0 { Vec::new() } else { vec![(count, vec![token])] }
}

fn arc(place: Constant, weight: u32) -> Option<Arc> {
    (weight > 0).then(|| Arc { place: Term::Constant(place), weight: black(weight, Term::Constant(Constant::EPS)) })
}

struct Capacity {
    place: Constant,
    /// How many more tokens fit at the start.
    room: u32,
}

#[derive(Default)]
struct Reader<'a> {
    net: Net,
    ends: FxHashMap<&'a str, End>,
    markings: FxHashMap<&'a str, u32>,
    capacities: Vec<Capacity>,
    /// The one of PIPE's colours that is in use.
    colour: Option<&'a str>,
}

impl<'a> Reader<'a> {
    fn add_place(&mut self, place: Node<'a, 'a>, name: &str) -> Read<()> {
        let (name, marking) = (self.net.constant(name), self.count(place, "initialMarking")?.unwrap_or(0));
        self.net.places.push(Place { name, arity: 1, tokens: black(marking, Constant::EPS) });
        self.markings.insert(attribute(place, "id")?, marking);
        // A capacity of 0 is none.
        if let Some(capacity) = self.count(place, "capacity")?.filter(|&capacity| capacity > 0) {
            let overfull = || fault(place, "this place starts with more tokens than its `capacity`");
            self.capacities.push(Capacity { place: name, room: capacity.checked_sub(marking).ok_or_else(overfull)? });
        }
        declare(&mut self.ends, place, End::Place(name))
    }

    /// PIPE writes a number for each colour, as in `Default,1,Red,0`.
    fn count(&mut self, node: Node<'a, 'a>, name: &str) -> Read<Option<u32>> {
        let Some(text) = label(node, name) else { return Ok(None) };
        let whole = |text: &str| {
            let message = || format!("the `{name}` here is not a whole number from 0 to {MAX_TOKENS}");
            text.parse().ok().filter(|&number| u64::from(number) <= MAX_TOKENS).ok_or_else(|| fault(node, message()))
        };
        let parts: Vec<_> = text.split(',').map(str::trim).collect();
        let (colours, []) = parts.as_chunks() else { return whole(text).map(Some) };
        let mut count = 0;
        for &[colour, number] in colours {
            let number: u32 = whole(number)?;
            if number > 0 && (*self.colour.get_or_insert(colour) != colour || count > 0) {
                let message =
                    format!("`{}` is a second colour of token, and a place/transition net has one", legible(colour));
                return Err(fault(node, message));
            }
            count += number;
        }
        Ok(Some(count))
    }

    fn weight(&mut self, arc: Node<'a, 'a>) -> Read<u32> {
        let mut kinds = ["type", "arctype"].into_iter().filter_map(|name| label(arc, name));
        // TAPAAL calls every arc into a transition timed.
        if let Some(kind) = kinds.find(|kind| !matches!(*kind, "normal" | "timed")) {
            let message = format!("this arc is of the type `{}`, which a place/transition net lacks", quoted(kind));
            return Err(fault(arc, message));
        }
        let inscribed = match label(arc, "inscription") {
            Some(interval) if interval.replace(' ', "") == ANY_AGE => None,
            Some(interval) if interval.starts_with(['[', '(']) => {
                let message = format!(
                    "this arc has the time interval `{}`, and a place/transition net has no time",
                    legible(interval)
                );
                return Err(fault(arc, message));
            }
            _ => self.count(arc, "inscription")?,
        };
        // Beside its `weight`, TAPAAL inscribes every arc out of a transition with 1.
        match (self.count(arc, "weight")?, inscribed) {
            (Some(weight), Some(other)) if other != 1 && other != weight => {
                Err(fault(arc, "the `weight` and the `inscription` of this arc differ"))
            }
            (weight, inscribed) => Ok(weight.or(inscribed).unwrap_or(1)),
        }
    }

    fn add_arc(&mut self, element: Node<'a, 'a>) -> Read<()> {
        let weight = self.weight(element)?;
        let end = |name| {
            let id = attribute(element, name)?;
            let unknown = || fault(element, format!("the {name} `{}` is no place or transition", quoted(id)));
            self.ends.get(id).ok_or_else(unknown)
        };
        let transitions = &mut self.net.transitions;
        match (end("source")?, end("target")?, tag(element)) {
            (&End::Place(place), &End::Transition(index), "arc" | "inputArc") => {
                transitions[index].inputs.extend(arc(place, weight));
            }
            (&End::Transition(index), &End::Place(place), "arc" | "outputArc") => {
                transitions[index].outputs.extend(arc(place, weight));
            }
            (.., "arc") => return Err(fault(element, "this arc does not join a place and a transition")),
            (.., kind) => return Err(fault(element, format!("the source and the target do not fit an `{kind}`"))),
        }
        Ok(())
    }

    /// What a sub-net has replaced must have said nothing of its own.
    fn check_borders(&mut self, places: &[Node<'a, 'a>], arcs: &[Node<'a, 'a>]) -> Read<()> {
        for &place in places {
            let (marking, capacity) = (self.count(place, "initialMarking")?, self.count(place, "capacity")?);
            let outer = self.markings.get(attribute(place, "id")?);
            if outer.is_none_or(|&outer| ![0, outer].contains(&marking.unwrap_or(0))) || capacity > Some(0) {
                return Err(fault(place, "this place of a sub-net is not the same as the one beside its `subprocess`"));
            }
        }
        arcs.iter().try_for_each(|&arc| match self.weight(arc)? {
            1 => Ok(()),
            _ => Err(fault(arc, "this arc of a `subprocess` has a weight, which its sub-net cannot keep")),
        })
    }

    /// Gives each place with a capacity a complement, which holds a token for each that would still fit.
    fn with_complements(self) -> Net {
        let (mut net, mut complements) = (self.net, FxHashMap::default());
        for Capacity { place, room } in self.capacities {
            let mut name = format!("{}.free", net.constant_name(place));
            while net.find_constant(&name).is_some() {
                name.push('\'');
            }
            let name = net.constant(&name);
            net.places.push(Place { name, arity: 1, tokens: black(room, Constant::EPS) });
            net.complements.insert(name);
            complements.insert(Term::Constant(place), name);
        }
        let total =
            |weight: Option<Bag<Term>>| weight.iter().flatten().fold(0, |sum, (count, _)| count.saturating_add(sum));
        for transition in net.transitions.iter_mut().filter(|_| !complements.is_empty()) {
            for passage in transition.passages() {
                let Some(&complement) = complements.get(&passage.place) else { continue };
                let (takes, gives) = (total(passage.takes), total(passage.gives));
                transition.inputs.extend(arc(complement, gives.saturating_sub(takes)));
                transition.outputs.extend(arc(complement, takes.saturating_sub(gives)));
            }
        }
        net
    }
}
