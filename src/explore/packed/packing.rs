//! Gives each atom of an unfolded net a bit field, and turns each event into arithmetic on words.

use std::sync::Arc;

use crate::net::firing::{Atom, Change, Effect, Event, Ground, OMEGA, Program, unfold};
use crate::net::{Lists, TransitionId};

pub const MAX_EVENTS: usize = 1 << 14;
const MAX_UNFOLDING_BYTES: usize = 4 << 20;
/// Beyond these two, a configuration costs more time or memory here than in the sparse search.
const MAX_MESHES: usize = 2048;
const MAX_WORDS: usize = 16;
const MAX_WIDTH: u32 = u32::BITS;

/// An unfolded net, and how many bits each of its atoms gets.
pub struct Packing {
    pub ground: Arc<Ground>,
    events: Vec<Event>,
    /// A power of two, so that no field straddles a word, or a byte if it fits one. 0 for an atom that never changes.
    widths: Vec<u32>,
}

impl Packing {
    /// `None` if the unfolding is too large.
    pub fn new(program: &Arc<Program>, disabled: &[TransitionId]) -> Option<Self> {
        let (ground, mut events) =
            unfold(program, MAX_UNFOLDING_BYTES, &mut |_| true).filter(|(_, events)| events.len() <= MAX_EVENTS)?;
        events.retain(|&event| !disabled.contains(&ground.transition(event)));
        let mut widths = vec![0; ground.atom_count()];
        for effect in events.iter().flat_map(|&event| ground.effects(event)).filter(|it| it.change != Change::By(0)) {
            let bits = u32::BITS - ground.initial(effect.atom).leading_zeros();
            widths[effect.atom.0 as usize] = bits.next_power_of_two();
        }
        Some(Packing { ground: Arc::new(ground), events, widths })
    }

    /// Makes room for an atom that has outgrown its field; false if it has the widest. Since the search starts again,
    /// one that has gone far also widens `every` other token's field that is no wider.
    pub fn widen(&mut self, atom: Atom, every: bool) -> bool {
        let outgrown = self.widths[atom.0 as usize];
        for (other, width) in self.ground.atoms().zip(&mut self.widths) {
            if other == atom || (every && (1..=outgrown).contains(width) && self.ground.place(other).is_some()) {
                *width = MAX_WIDTH.min(2 * outgrown);
            }
        }
        outgrown < MAX_WIDTH
    }
}

#[derive(Clone, Copy, Default)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub mask: u64,
}

impl Field {
    pub fn read(self, state: &[u64]) -> u32 {
        ((state[self.word] & self.mask) >> self.shift) as u32
    }

    /// The largest count that it holds.
    fn capacity(self) -> u64 {
        (self.mask >> self.shift).min(u64::from(OMEGA - 1))
    }
}

/// Holds if the bits under `mask` are at least `least`.
#[derive(Clone, Copy)]
pub struct Test {
    word: usize,
    mask: u64,
    least: u64,
    pub atom: Atom,
}

impl Test {
    fn at_least(atom: Atom, field: Field, count: u64) -> Test {
        Test { word: field.word, mask: field.mask, least: count << field.shift, atom }
    }

    pub fn holds(&self, state: &[u64]) -> bool {
        state[self.word] & self.mask >= self.least
    }
}

/// What an event does to one word.
#[derive(Clone, Copy, Default)]
pub struct Update {
    add: u64,
    clear: u64,
    set: u64,
}

impl Update {
    pub fn applied_to(&self, word: u64) -> u64 {
        word.wrapping_add(self.add) & !self.clear | self.set
    }
}

/// For each value of one byte of a configuration, the moves of one block that it allows.
struct Mesh {
    byte: usize,
    allows: [u64; 256],
}

/// The events of a [`Packing`] as operations on words. A *move* is an event that its constant atoms allow.
pub struct Code {
    pub words: usize,
    pub initial: Vec<u64>,
    pub fields: Vec<Field>,
    /// The atom to which each bit belongs.
    pub owners: Vec<Atom>,
    pub moves: Vec<(Event, TransitionId)>,
    /// For each block of 64 moves, a mesh for each byte that one of them needs something of.
    sieve: Vec<Vec<Mesh>>,
    /// What each move needs of fields that are wider than a byte.
    wide_needs: Lists<Test>,
    /// For each move, the tests that hold if a field has no room for it.
    pub overflows: Lists<Test>,
    /// For each move, one for each word.
    pub updates: Lists<Update>,
}

impl Code {
    /// `None` if packing would not pay.
    pub fn new(packing: &Packing) -> Option<Self> {
        let Packing { ground, events, widths } = packing;
        let mut atoms: Vec<_> = ground.atoms().filter(|atom| widths[atom.0 as usize] > 0).collect();
        atoms.sort_by_key(|atom| std::cmp::Reverse(widths[atom.0 as usize]));
        let (mut fields, mut owners) = (vec![Field::default(); widths.len()], Vec::new());
        for atom in atoms {
            let (width, shift) = (widths[atom.0 as usize], owners.len() as u32 % 64);
            fields[atom.0 as usize] = Field { word: owners.len() / 64, shift, mask: ((1 << width) - 1) << shift };
            owners.extend(std::iter::repeat_n(atom, width as usize));
        }
        let words = owners.len().div_ceil(64).max(1);
        if words > MAX_WORDS {
            return None;
        }
        let mut initial = vec![0; words];
        for (atom, count) in ground.initial_counts() {
            let field = fields[atom.0 as usize];
            initial[field.word] |= u64::from(count) << field.shift & field.mask;
        }
        let is_possible = |effect: &Effect| match fields[effect.atom.0 as usize] {
            Field { mask: 0, .. } => ground.initial(effect.atom) >= effect.need,
            field => field.capacity() >= u64::from(effect.need),
        };
        let possible = events.iter().filter(|&&event| ground.effects(event).iter().all(is_possible));
        let moves: Vec<_> = possible.map(|&event| (event, ground.transition(event))).collect();

        let sieve = moves.chunks(64).map(|_| Vec::new()).collect();
        let (wide_needs, overflows, updates) = Default::default();
        let mut code = Code { words, initial, fields, owners, moves, sieve, wide_needs, overflows, updates };
        (0..code.moves.len()).for_each(|index| code.compile(index, ground.effects(code.moves[index].0)));
        Some(code).filter(|code| code.meshes() <= MAX_MESHES)
    }

    fn compile(&mut self, index: usize, effects: &[Effect]) {
        let (mut wide_needs, mut overflows) = (Vec::new(), Vec::new());
        let mut updates = vec![Update::default(); self.words];
        for &Effect { atom, need, change } in effects {
            let field = self.fields[atom.0 as usize];
            if field.mask == 0 {
                continue;
            }
            if field.capacity() > u64::from(u8::MAX) {
                wide_needs.push(Test::at_least(atom, field, need.into()));
            } else if need > 0 {
                self.strain(index, field, need);
            }
            let update = &mut updates[field.word];
            match change {
                Change::Set => update.set |= field.mask,
                Change::Clear => update.clear |= field.mask,
                Change::By(delta) => {
                    update.add = update.add.wrapping_add((delta as u64) << field.shift);
                    if delta > 0 {
                        overflows.push(Test::at_least(
                            atom,
                            field,
                            (field.capacity() + 1).saturating_sub(delta as u64),
                        ));
                    }
                }
            }
        }
        self.wide_needs.push(wide_needs);
        self.overflows.push(overflows);
        self.updates.push(updates);
    }

    /// Takes a move out of the sieve for those values of a field's byte that give it less than it needs.
    fn strain(&mut self, index: usize, field: Field, need: u32) {
        let (meshes, byte) = (&mut self.sieve[index / 64], field.word * 8 + field.shift as usize / 8);
        let position = meshes.iter().position(|mesh| mesh.byte == byte).unwrap_or_else(|| {
            meshes.push(Mesh { byte, allows: [u64::MAX; 256] });
            meshes.len() - 1
        });
        for (value, allowed) in (0..).zip(&mut meshes[position].allows) {
            if value >> (field.shift % 8) & field.capacity() < u64::from(need) {
                *allowed &= !(1 << (index % 64));
            }
        }
    }

    /// Replaces `enabled` by the moves that a configuration enables, in order.
    pub fn sift(&self, state: &[u64], enabled: &mut Vec<u32>) {
        enabled.clear();
        for (first, meshes) in (0..self.moves.len()).step_by(64).zip(&self.sieve) {
            let mut allowed = u64::MAX >> (first + 64).saturating_sub(self.moves.len());
            for Mesh { byte, allows } in meshes {
                allowed &= allows[usize::from((state[byte / 8] >> (byte % 8 * 8)) as u8)];
            }
            while allowed != 0 {
                let index = first as u32 + allowed.trailing_zeros();
                if self.wide_needs.get(index).iter().all(|test| test.holds(state)) {
                    enabled.push(index);
                }
                allowed &= allowed - 1;
            }
        }
    }

    fn meshes(&self) -> usize {
        self.sieve.iter().map(Vec::len).sum()
    }

    pub fn bytes(&self) -> usize {
        self.meshes() * size_of::<Mesh>() + self.wide_needs.bytes() + self.overflows.bytes() + self.updates.bytes()
    }
}
