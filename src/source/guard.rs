//! A streaming pass that refuses a text past the limits before any tree is built for it.

use quick_xml::events::{BytesStart, Event};
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::*;
use super::{Flaw, is_name_char};

/// The tree parser compares all prefixes in scope with each other at each element that declares one.
const PREFIX_COMPARISONS: usize = 200_000_000;

const SIMPLIFY: &str = "No designer's tool writes this. Check that it is the right file, or split it.";

/// What the pass saw that helps to explain a later parse error.
#[derive(Default)]
pub struct Outline {
    /// The start of the innermost element that is open where the pass stopped.
    pub open_element: Option<usize>,
    pub has_entities: bool,
}

/// Ill-formed text passes: the tree parser has the better words for it, and stops at the same place.
pub fn check(text: &str) -> Result<Outline, Flaw> {
    let mut outline = Outline { has_entities: check_entities(text)?, open_element: None };
    let mut reader = quick_xml::Reader::from_str(text);
    let mut prefixes = Prefixes::default();
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut nodes = 0;
    while nodes <= XML_NODES {
        let at = reader.buffer_position() as usize;
        let event = reader.read_event();
        nodes += u32::from(!matches!(event, Ok(Event::End(_) | Event::GeneralRef(_))));
        match event {
            Ok(Event::Start(tag)) => {
                open.push((at, prefixes.declared.len()));
                if open.len() > XML_DEPTH {
                    return Err(too_deep(at));
                }
                prefixes.enter(&tag, at)?;
            }
            Ok(Event::Empty(tag)) => {
                let outer = prefixes.declared.len();
                prefixes.enter(&tag, at)?;
                prefixes.leave(outer);
            }
            Ok(Event::End(_)) => prefixes.leave(open.pop().map_or(0, |(_, outer)| outer)),
            Ok(Event::Eof) | Err(_) => {
                outline.open_element = open.last().map(|&(at, _)| at);
                return Ok(outline);
            }
            Ok(_) => {}
        }
    }
    Err(too_many_nodes())
}

pub fn too_deep(at: usize) -> Flaw {
    Flaw::new(at, format!("elements are nested deeper than the limit of {XML_DEPTH} levels"), SIMPLIFY)
}

pub fn too_many_nodes() -> Flaw {
    Flaw::new(0, format!("the file has more than the limit of {XML_NODES} XML nodes"), SIMPLIFY)
}

#[derive(Default)]
struct Prefixes {
    declared: Vec<String>,
    in_scope: FxHashSet<String>,
    comparisons: usize,
}

impl Prefixes {
    fn enter(&mut self, tag: &BytesStart, at: usize) -> Result<(), Flaw> {
        if tag.len() < 4 * ATTRIBUTES_OF_AN_ELEMENT && !tag.contains("xmlns") {
            return Ok(());
        }
        let mut declares = false;
        for (count, attribute) in tag.attributes().with_checks(false).map_while(Result::ok).enumerate() {
            if count == ATTRIBUTES_OF_AN_ELEMENT {
                let cause = format!("an element has more than the limit of {ATTRIBUTES_OF_AN_ELEMENT} attributes");
                return Err(Flaw::new(at, cause, SIMPLIFY));
            }
            let name: &str = attribute.key.as_ref();
            if name.starts_with("xmlns") {
                declares = true;
                if self.in_scope.insert(name.to_owned()) {
                    self.declared.push(name.to_owned());
                }
            }
        }
        self.comparisons += if declares { self.declared.len().pow(2) } else { 0 };
        if self.declared.len() > PREFIXES_IN_SCOPE || self.comparisons > PREFIX_COMPARISONS {
            return Err(Flaw::new(at, "the file is past the limit on namespace declarations", SIMPLIFY));
        }
        Ok(())
    }

    fn leave(&mut self, outer: usize) {
        for prefix in self.declared.drain(outer..) {
            self.in_scope.remove(&prefix);
        }
    }
}

/// Bounds what internal entities expand to, without expanding them. Says whether there are any.
fn check_entities(text: &str) -> Result<bool, Flaw> {
    let refuse = |at, cause: String| Err(Flaw::new(at, cause, "Write the text out in place of the entities."));
    let Some(doctype) = text.find("<!DOCTYPE") else { return Ok(false) };
    let mut values: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for (count, (at, keyword)) in text.match_indices("<!ENTITY").enumerate() {
        if count == ENTITIES {
            return refuse(at, format!("the DOCTYPE declares more than the limit of {ENTITIES} entities"));
        }
        let rest = text[at + keyword.len()..].trim_start_matches(|c: char| c.is_whitespace() || c == '%');
        let (name, rest) = split_name(rest);
        let rest = rest.trim_start();
        let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else { continue };
        let value = rest[1..].split(quote).next().unwrap_or_default();
        if value.len() > ENTITY_BYTES {
            return refuse(at, format!("the entity `{name}` is longer than the limit of {} KiB", ENTITY_BYTES >> 10));
        }
        // A declaration may stand in a comment, so each one of a name counts.
        values.entry(name).or_default().push(value);
    }
    let mut sizes = FxHashMap::default();
    let mut total = 0usize;
    for (at, name) in references(&text[doctype..]) {
        total = total.saturating_add(expanded_size(name, &values, &mut sizes));
        if total > EXPANDED_ENTITY_BYTES {
            let limit = EXPANDED_ENTITY_BYTES / MIB;
            return refuse(doctype + at, format!("entities expand to more than the limit of {limit} MiB"));
        }
    }
    Ok(!values.is_empty())
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_name_char(c) && c != ':').unwrap_or(text.len()))
}

fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('&').map(|(at, _)| (at, split_name(&text[at + 1..]).0))
}

fn expanded_size<'a>(
    name: &'a str,
    values: &FxHashMap<&'a str, Vec<&'a str>>,
    sizes: &mut FxHashMap<&'a str, usize>,
) -> usize {
    let Some(declarations) = values.get(name) else { return 0 };
    if let Some(&size) = sizes.get(name) {
        return size;
    }
    // An entity that refers to itself has no end.
    sizes.insert(name, usize::MAX);
    let mut size = 0usize;
    for value in declarations {
        size = references(value).fold(size.saturating_add(value.len() + 1), |sum, (_, inner)| {
            sum.saturating_add(expanded_size(inner, values, sizes))
        });
    }
    sizes.insert(name, size);
    size
}
