//! The minimal semiflows of an integer matrix: the non-negative combinations of its rows that are zero.
//!
//! This is Farkas' elimination. It holds the extreme rays of the cone of combinations that are zero in the columns done
//! so far. To do a column, it adds up each pair of rays with opposite signs there, if they are *adjacent*: no third ray
//! uses only rows that the two use. So no combination is ever made that would have to be thrown away as not minimal.

use std::collections::BTreeSet;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use crate::explore::limits::Limit;
use crate::explore::meter::Meter;

/// What one number of a ray comes to, here and later in a report.
const BYTES_AN_ENTRY: usize = 160;
/// How many rays are looked at between two checks of the limits.
const CHECK_EVERY: usize = 1 << 14;

/// The entries that are not 0, sorted by position.
pub type Vector = Vec<(usize, BigInt)>;

pub struct Semiflows {
    /// Sorted. Each is minimal even if a limit ended the work, but then there may be more.
    pub found: Vec<Vector>,
    pub stopped: Option<Limit>,
}

pub fn semiflows(rows: Vec<Vector>, width: usize, meter: &mut Meter) -> Semiflows {
    meter.release();
    let mut cone = Cone {
        columns: vec![Column::default(); width],
        starting_at: vec![Vec::new(); rows.len()],
        is_used: vec![false; rows.len()],
        ..Cone::default()
    };
    for (index, image) in rows.into_iter().enumerate() {
        cone.add(Ray { weights: vec![(index, BigInt::from(1))], image });
    }
    let stopped = cone.eliminate_all(meter).err();
    let rays = cone.rays.into_iter().flatten();
    let mut found: Vec<_> = rays.filter(|ray| ray.image.is_empty()).map(|ray| ray.weights).collect();
    found.sort_unstable();
    Semiflows { found, stopped }
}

struct Ray {
    /// Of the rows. All are positive, and they have no common divisor.
    weights: Vector,
    /// What the rows add up to with these weights.
    image: Vector,
}

impl Ray {
    fn rows(&self) -> impl Iterator<Item = usize> {
        self.weights.iter().map(|&(row, _)| row)
    }

    /// A bit for each row, shared with other rows. A ray whose rows are among another's has no bit that the other lacks.
    fn signature(&self) -> u128 {
        self.rows().fold(0, |bits, row| bits | 1 << (row % 128))
    }

    fn at(&self, column: usize) -> Option<&BigInt> {
        self.image.binary_search_by_key(&column, |&(column, _)| column).ok().map(|index| &self.image[index].1)
    }

    fn bytes(&self) -> usize {
        self.weights.iter().chain(&self.image).map(|(_, number)| BYTES_AN_ENTRY + number.bits() as usize).sum()
    }
}

/// The rays whose image is not 0 in one column.
#[derive(Clone, Default)]
struct Column {
    /// With those that have been removed since.
    rays: Vec<usize>,
    positive: i64,
    negative: i64,
    weights: i64,
}

/// The column that adds the fewest rays goes first, and of those the one with the shortest rays.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    growth: i64,
    weights: i64,
    column: usize,
}

#[derive(Clone, Copy)]
struct Listed {
    ray: usize,
    signature: u128,
}

#[derive(Default)]
struct Cone {
    rays: Vec<Option<Ray>>,
    ray_count: usize,
    bytes: usize,
    columns: Vec<Column>,
    turns: BTreeSet<Turn>,
    /// For each row, the rays of which it is the first.
    starting_at: Vec<Vec<Listed>>,
    /// The rows of the pair at hand.
    is_used: Vec<bool>,
    used: Vec<usize>,
    /// How many rays have been looked at since the limits were checked.
    work: usize,
}

impl Cone {
    fn add(&mut self, ray: Ray) {
        let id = self.rays.len();
        ray.image.iter().for_each(|&(column, _)| self.columns[column].rays.push(id));
        self.starting_at[ray.weights[0].0].push(Listed { ray: id, signature: ray.signature() });
        self.tally(&ray, 1);
        self.ray_count += 1;
        self.bytes += ray.bytes();
        self.rays.push(Some(ray));
    }

    /// Leaves it in `starting_at`.
    fn remove(&mut self, id: usize) {
        if let Some(ray) = self.rays[id].take() {
            self.tally(&ray, -1);
            self.ray_count -= 1;
            self.bytes -= ray.bytes();
        }
    }

    fn tally(&mut self, ray: &Ray, change: i64) {
        for (index, number) in &ray.image {
            let turn = |&Column { positive, negative, weights, .. }: &Column| Turn {
                growth: positive * negative - positive - negative,
                weights,
                column: *index,
            };
            let column = &mut self.columns[*index];
            self.turns.remove(&turn(column));
            *if number.sign() == Sign::Plus { &mut column.positive } else { &mut column.negative } += change;
            column.weights += change * ray.weights.len() as i64;
            if column.weights > 0 {
                self.turns.insert(turn(column));
            }
        }
    }

    fn ray(&self, id: usize) -> &Ray {
        self.rays[id].as_ref().expect("only rays of the cone are asked for")
    }

    fn eliminate_all(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        while let Some(&Turn { column, .. }) = self.turns.first() {
            meter.check(self.bytes + size_of_val(&self.rays[..]))?;
            let mut involved = std::mem::take(&mut self.columns[column].rays);
            involved.retain(|&id| self.rays[id].is_some());
            let mut sums = Vec::new();
            let outcome = self.combine(column, &involved, &mut sums, meter);
            // After a limit only the semiflows among the sums are of any use.
            sums.retain(|ray| outcome.is_ok() || ray.image.is_empty());
            let first_rows: BTreeSet<_> = involved.iter().map(|&id| self.ray(id).weights[0].0).collect();
            involved.into_iter().for_each(|id| self.remove(id));
            first_rows.into_iter().for_each(|row| self.starting_at[row].retain(|it| self.rays[it.ray].is_some()));
            sums.into_iter().for_each(|ray| self.add(ray));
            outcome?;
        }
        Ok(())
    }

    fn combine(&mut self, column: usize, rays: &[usize], sums: &mut Vec<Ray>, meter: &mut Meter) -> Result<(), Limit> {
        let is_positive = |it: &Listed| self.ray(it.ray).at(column).is_some_and(|number| number.sign() == Sign::Plus);
        let listed = rays.iter().map(|&ray| Listed { ray, signature: self.ray(ray).signature() });
        let (positive, negative): (Vec<_>, Vec<_>) = listed.partition(is_positive);
        let mut bytes = self.bytes + size_of_val(&self.rays[..]);
        for (&up, &down) in positive.iter().flat_map(|up| negative.iter().map(move |down| (up, down))) {
            if self.are_adjacent(up, down) {
                if self.ray_count - rays.len() + sums.len() >= meter.max_states() {
                    return Err(Limit::States);
                }
                let sum = cancelling(self.ray(up.ray), self.ray(down.ray), column);
                bytes += sum.bytes();
                self.work += sum.bytes() / BYTES_AN_ENTRY;
                sums.push(sum);
            }
            if self.work >= CHECK_EVERY {
                self.work = 0;
                meter.check(bytes)?;
            }
        }
        Ok(())
    }

    fn are_adjacent(&mut self, first: Listed, second: Listed) -> bool {
        let Cone { rays, starting_at, is_used, used, work, .. } = self;
        let rows = |id: usize| rays[id].iter().flat_map(Ray::rows);
        used.extend(rows(first.ray).chain(rows(second.ray)).filter(|&row| !std::mem::replace(&mut is_used[row], true)));
        let unused = !(first.signature | second.signature);
        let is_within = |third: &Listed| {
            third.signature & unused == 0
                && ![first.ray, second.ray].contains(&third.ray)
                && rows(third.ray).all(|row| is_used[row])
        };
        let has_third = used.iter().any(|&row| {
            *work += 1 + starting_at[row].len();
            starting_at[row].iter().any(is_within)
        });
        used.drain(..).for_each(|row| is_used[row] = false);
        !has_third
    }
}

/// The smallest positive combination of two rays that is 0 in a column where their signs differ.
fn cancelling(up: &Ray, down: &Ray, column: usize) -> Ray {
    let magnitude = |ray: &Ray| BigInt::from(ray.at(column).map(BigInt::magnitude).cloned().unwrap_or_default());
    let (ups, downs) = (magnitude(down), magnitude(up));
    let sum = |first: &Vector, second: &Vector| {
        let scaled = first.iter().map(|(at, number)| (*at, number * &ups));
        let mut entries: Vector = scaled.chain(second.iter().map(|(at, number)| (*at, number * &downs))).collect();
        entries.sort_by_key(|&(position, _)| position);
        entries.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += &next.1;
            }
            next.0 == kept.0
        });
        entries.retain(|(_, number)| *number != BigInt::ZERO);
        entries
    };
    let mut ray = Ray { weights: sum(&up.weights, &down.weights), image: sum(&up.image, &down.image) };
    let (one, mut divisor) = (BigInt::from(1), BigInt::ZERO);
    for (_, weight) in &ray.weights {
        divisor = divisor.gcd(weight);
        if divisor == one {
            return ray;
        }
    }
    ray.weights.iter_mut().chain(&mut ray.image).for_each(|(_, number)| *number /= &divisor);
    ray
}
