//! A net unfolded to a place/transition net with the same configuration graph.
//!
//! Each token that a place may hold becomes a place, and each binding a transition. A link, or a place that a firing
//! makes, becomes two places of which one is marked. A firing that sets or clears it comes in two variants, one for
//! each state in which it may find it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::explorer::Explorer;
use super::limits::{Limit, Limits};
use super::meter::Meter;
use crate::net::firing::{Change, Effect, Event, Fact, Ground, Program, unfold};
use crate::net::{Constant, Net, Notation, TransitionId, legible};

const MAX_TRANSITIONS: usize = 500_000;
/// In bytes. An unfolding that outgrows the first is worth a search for the bindings that really occur.
const SMALL_UNFOLDING: usize = 256 << 10;
const LARGE_UNFOLDING: usize = 64 << 20;
const MAX_CONFIGURATIONS: usize = 1_000_000;
/// How many bindings are unfolded between two checks of the limits.
const CHECK_EVERY: usize = 1 << 10;

pub struct Name {
    /// Unique, and an identifier in every format.
    pub id: String,
    /// For people. It has no control character.
    pub label: String,
}

pub struct FlatPlace {
    pub name: Name,
    pub tokens: u32,
}

/// The weights of the arcs from and to one place.
#[derive(Clone, Copy)]
pub struct Flow {
    pub place: usize,
    pub takes: u64,
    pub gives: u64,
}

pub struct FlatTransition {
    pub name: Name,
    pub flows: Vec<Flow>,
    /// The places of links and made places that tell this variant from the others of its binding.
    pub finds: Vec<usize>,
}

pub struct Flat {
    pub name: String,
    pub places: Vec<FlatPlace>,
    pub transitions: Vec<FlatTransition>,
}

impl Flat {
    pub fn new(net: &Net, limits: &Limits) -> Result<Flat, String> {
        let (mut meter, stopped) =
            (Meter::new(limits), |limit: Limit| format!("the net was not unfolded: {}", limit.advice()));
        let too_large = || "the net is too large to unfold: its transitions have too many bindings".to_owned();
        let program = Arc::new(Program::new(net));
        let mut unfold = |max_bytes| unfold(&program, max_bytes, &mut |bytes| meter.check(bytes).is_ok());
        let unfolding =
            unfold(SMALL_UNFOLDING).or_else(|| reachable(net, &program, limits)).or_else(|| unfold(LARGE_UNFOLDING));
        meter.check(0).map_err(stopped)?;
        let (mut ground, mut events) = unfolding.ok_or_else(too_large)?;
        // A transition without variables is kept even if it is dead, so a place/transition net stays as it is.
        events.extend((0..net.transitions.len() as u32).filter_map(|id| ground.only_event(TransitionId(id))));
        events.sort_by(|&left, &right| ground.compare(left, right));
        events.dedup();

        let name = legible(net.name.as_deref().unwrap_or("net")).into_owned();
        let mut builder =
            Builder { flat: Flat { name, places: vec![], transitions: vec![] }, ids: FxHashSet::default() };
        let notation = Notation::new(net);
        let mut atoms: Vec<_> = ground.atoms().map(|atom| (ground.fact(atom), atom)).collect();
        atoms.sort_unstable();
        let mut place_of = vec![0; atoms.len()];
        for (fact, atom) in atoms {
            place_of[atom.0 as usize] = builder.flat.places.len();
            builder.add_places(net, &notation, &fact, ground.initial(atom));
        }
        // A place of such a net is kept too, even if it is empty and has no arc.
        if net.variable_count() == 0 {
            let used: FxHashSet<_> = ground.atoms().filter_map(|atom| ground.place(atom)).collect();
            for place in net.places.iter().filter(|place| place.arity == 1 && !used.contains(&place.name)) {
                builder.add_places(net, &notation, &Fact::Token(place.name, vec![Constant::EPS]), 0);
            }
        }
        for (index, event) in events.into_iter().enumerate() {
            if index % CHECK_EVERY == CHECK_EVERY - 1 {
                meter.check_process().map_err(stopped)?;
            }
            let firing = ground.firing(event);
            let label = match firing.binding.is_empty() {
                true => legible(&net.transitions[firing.transition.0 as usize].name).into_owned(),
                false => notation.firing(&firing),
            };
            let room = MAX_TRANSITIONS - builder.flat.transitions.len();
            for Variant { flows, finds } in variants(ground.effects(event), &place_of, room).ok_or_else(too_large)? {
                let name = builder.name("t", label.clone());
                builder.flat.transitions.push(FlatTransition { name, flows, finds });
            }
        }
        Ok(builder.flat)
    }
}

/// The bindings that fire, if the state space is small enough to tell.
fn reachable(net: &Net, program: &Arc<Program>, limits: &Limits) -> Option<(Ground, Vec<Event>)> {
    let max_memory = limits.max_memory.min(4 * LARGE_UNFOLDING);
    let limits = Limits { max_states: MAX_CONFIGURATIONS, max_memory, ..limits.clone() };
    let firings = Explorer::new(net).firings(&limits, MAX_TRANSITIONS)?;
    let mut ground = Ground::new(Arc::clone(program));
    let events = firings.iter().map(|firing| ground.event_of(firing)).collect::<Option<_>>()?;
    Some((ground, events))
}

#[derive(Default)]
struct Variant {
    flows: Vec<Flow>,
    finds: Vec<usize>,
}

/// `None` if there are more than `room`.
fn variants(effects: &[Effect], place_of: &[usize], room: usize) -> Option<Vec<Variant>> {
    let mut variants = vec![Variant::default()];
    for &Effect { atom, need, change } in effects {
        let on = place_of[atom.0 as usize];
        let off = on + 1;
        let step = |from, to| match from == to {
            true => vec![Flow { place: from, takes: 1, gives: 1 }],
            false => vec![Flow { place: from, takes: 1, gives: 0 }, Flow { place: to, takes: 0, gives: 1 }],
        };
        let target = match change {
            Change::Set => on,
            Change::Clear => off,
            Change::By(delta) => {
                let flow = Flow { place: on, takes: need.into(), gives: u64::from(need).saturating_add_signed(delta) };
                variants.iter_mut().for_each(|variant| variant.flows.push(flow));
                continue;
            }
        };
        let sources = if need > 0 { &[on][..] } else { &[off, on] };
        let extended = |variant: &Variant, from: usize| Variant {
            flows: [variant.flows.clone(), step(from, target)].concat(),
            finds: variant.finds.iter().copied().chain((need == 0).then_some(from)).collect(),
        };
        variants = variants.iter().flat_map(|variant| sources.iter().map(|&from| extended(variant, from))).collect();
        if variants.len() > room {
            return None;
        }
    }
    (variants.len() <= room).then_some(variants)
}

struct Builder {
    flat: Flat,
    ids: FxHashSet<String>,
}

impl Builder {
    fn add_places(&mut self, net: &Net, notation: &Notation, fact: &Fact, tokens: u32) {
        let mut add = |label, tokens| {
            let name = self.name("p", label);
            self.flat.places.push(FlatPlace { name, tokens });
        };
        let (on, off, subject) = match fact {
            Fact::Token(place, token) if token[..] == [Constant::EPS] => {
                return add(legible(net.constant_name(*place)).into_owned(), tokens);
            }
            Fact::Token(place, token) => {
                return add(format!("{}: {}", notation.constant(*place), notation.token(token)), tokens);
            }
            Fact::Link(variable, place) => {
                ("linked", "unlinked", format!("{} → {}", notation.variable(*variable), notation.constant(*place)))
            }
            Fact::Place(place) => ("made", "unmade", notation.constant(*place).into_owned()),
        };
        add(format!("{on} {subject}"), tokens);
        add(format!("{off} {subject}"), 1 - tokens);
    }

    fn name(&mut self, prefix: &str, label: String) -> Name {
        let words = label.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut id = std::iter::once(prefix).chain(words).collect::<Vec<_>>().join("_");
        id.truncate(60);
        // No other id has two underscores in a row, and a bare prefix might be a word of the target language.
        if id == prefix || self.ids.contains(&id) {
            id += &format!("__{}", self.ids.len());
        }
        self.ids.insert(id.clone());
        Name { id, label }
    }
}
