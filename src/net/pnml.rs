//! Reads place/transition nets from PNML.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::text::{ReadError, quoted};
use super::validate::MAX_TOKENS;
use super::{Arc, Constant, Guard, Net, Place, Term, Transition, validate};

type Read<T> = Result<T, ReadError>;

#[derive(Clone, Copy)]
enum End {
    Place(Constant),
    Transition(usize),
}

pub fn read_pnml(text: &str) -> Read<Net> {
    let document = Document::parse(text).map_err(|error| {
        if let (roxmltree::Error::DtdDetected, Some(start)) = (&error, text.find("<!DOCTYPE")) {
            return ReadError::new(start..start + "<!DOCTYPE".len(), "PNML with a DOCTYPE is not read: remove it");
        }
        let line = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum::<usize>();
        let column = text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum::<usize>();
        ReadError::new(line + column..line + column, format!("this is not well-formed XML: {error}"))
    })?;
    let element = the_net(document.root_element())?;
    let objects = objects(element);
    let named = |tag: &'static str| objects.iter().copied().filter(move |object| object.has_tag_name(tag));

    let mut net = Net::default();
    net.name = label(element, "name").or(element.attribute("id")).map(str::to_owned);
    let mut ends = FxHashMap::default();
    for (place, name) in with_names(named("place").collect())? {
        let name = net.constant(name);
        let tokens = Some(number(place, "initialMarking", 0)?).filter(|&count| count > 0);
        net.places.push(Place {
            name,
            arity: 1,
            tokens: tokens.map(|it| (it, vec![Constant::EPS])).into_iter().collect(),
        });
        declare(&mut ends, place, End::Place(name))?;
    }
    for (transition, name) in with_names(named("transition").collect())? {
        declare(&mut ends, transition, End::Transition(net.transitions.len()))?;
        let (name, guard) = (name.to_owned(), Guard::Literal(true));
        net.transitions.push(Transition { name, inputs: vec![], outputs: vec![], guard, links: vec![], group: None });
    }
    resolve_references(named("referencePlace").chain(named("referenceTransition")).collect(), &mut ends)?;
    for arc in named("arc") {
        add_arc(&mut net, arc, &ends)?;
    }
    validate(&net).map_err(|invalid| fault(element, invalid.message))?;
    Ok(net)
}

fn fault(node: Node, message: impl Into<String>) -> ReadError {
    let start = node.range().start;
    ReadError::new(start..start + 1 + node.tag_name().name().len(), message)
}

fn the_net<'a>(root: Node<'a, 'a>) -> Read<Node<'a, 'a>> {
    match root.tag_name().name() {
        "pnml" => {}
        "process" => return Err(fault(root, "this is a process and no net: `bpel2vpn translate` makes its net")),
        _ => return Err(fault(root, "this XML is no PNML: its root is not `pnml`")),
    }
    let mut nets = root.children().filter(|child| child.has_tag_name("net"));
    let net = nets.next().ok_or_else(|| fault(root, "there is no `net` in this PNML"))?;
    if let Some(second) = nets.next() {
        return Err(fault(second, "this is a second net, and a file can hold only one"));
    }
    let is_coloured =
        |node: &Node| matches!(node.tag_name().name(), "hlinitialMarking" | "hlinscription" | "declaration");
    let kind = net.attribute("type").unwrap_or_default();
    let coloured = ["symmetricnet", "highlevelnet", "hlpng"].iter().any(|name| kind.ends_with(name)).then_some(net);
    match coloured.or_else(|| net.descendants().find(is_coloured)) {
        Some(node) => Err(fault(node, "this is a high-level net, and only place/transition PNML can be read")),
        None => Ok(net),
    }
}

/// The elements of a net and of all its pages, in the order of the text.
fn objects<'a>(net: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    let (mut objects, mut open) = (Vec::new(), vec![net.children()]);
    while let Some(children) = open.last_mut() {
        match children.next() {
            Some(page) if page.has_tag_name("page") => open.push(page.children()),
            Some(child) => objects.extend(child.is_element().then_some(child)),
            None => drop(open.pop()),
        }
    }
    objects
}

/// The standard puts a label in `text`; older tools put it in `value`.
fn label<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    let label = node.children().find(|child| child.has_tag_name(name))?;
    let content = label.children().find(|child| child.has_tag_name("text") || child.has_tag_name("value"));
    content.unwrap_or(label).text().map(str::trim).filter(|text| !text.is_empty())
}

fn number(node: Node, name: &str, default: u32) -> Read<u32> {
    let Some(text) = label(node, name) else { return Ok(default) };
    // PIPE writes the colour of its plain tokens before the number.
    let number = text.strip_prefix("Default,").unwrap_or(text).parse().ok();
    let message = || format!("the `{name}` here is not a whole number from 0 to {MAX_TOKENS}");
    number.filter(|&number| u64::from(number) <= MAX_TOKENS).ok_or_else(|| fault(node, message()))
}

fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Read<&'a str> {
    node.attribute(name).ok_or_else(|| fault(node, format!("this `{}` has no `{name}`", node.tag_name().name())))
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

fn add_arc(net: &mut Net, arc: Node, ends: &FxHashMap<&str, End>) -> Read<()> {
    let kind = arc.children().find(|child| child.has_tag_name("type")).and_then(|kind| kind.attribute("value"));
    let kind = kind.or(arc.attribute("type")).or_else(|| label(arc, "type")).or_else(|| label(arc, "arctype"));
    if let Some(kind) = kind.filter(|&kind| kind != "normal") {
        return Err(fault(
            arc,
            format!("this arc is of the type `{}`, which a place/transition net lacks", quoted(kind)),
        ));
    }
    let end = |name| {
        let id = attribute(arc, name)?;
        ends.get(id).ok_or_else(|| fault(arc, format!("the {name} `{}` is no place or transition", quoted(id))))
    };
    let (place, arcs) = match (end("source")?, end("target")?) {
        (&End::Place(place), &End::Transition(index)) => (place, &mut net.transitions[index].inputs),
        (&End::Transition(index), &End::Place(place)) => (place, &mut net.transitions[index].outputs),
        _ => return Err(fault(arc, "this arc does not join a place and a transition")),
    };
    let weight = number(arc, "inscription", 1)?;
    let tokens = vec![(weight, vec![Term::Constant(Constant::EPS)])];
    arcs.extend((weight > 0).then_some(Arc { place: Term::Constant(place), weight: tokens }));
    Ok(())
}
