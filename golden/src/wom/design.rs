//! Chooses each write's frozen set, and the eps values. Stored data depends on every constant here.
//!
//! An attempt succeeds with a chance of 2^-k, where k counts the frozen bits that cells at 1 force.
//! So a set grows, from the least reliable bit of the WOM channel, until the mean k of the pilots
//! reaches a budget, or until it has the channel's N alpha H(eps) bits.

use super::encoder::Encoder;
use super::pilots::Pilots;
use crate::polar::density::{self, Symmetric};
use crate::statistics::entropy;

/// The most forced bits that a block may have on average. Each is wrong half of the time, so about 3% of first
/// attempts fail.
const FORCED_BUDGET: f64 = 0.06;
/// The total cells of the pilots. A final design for the fixed-point encoder can afford many; the search for eps
/// and the slow randomised encoder use few.
const FEW_PILOT_CELLS: usize = 1 << 22;
const MANY_PILOT_CELLS: usize = 1 << 25;
const MOST_PILOTS: usize = 1 << 15;
/// The search scales each eps by these in turn.
const FACTORS: [f64; 3] = [1.25, 1.1, 1.04];

/// What is to be designed.
pub(super) struct Problem<'a> {
    /// The frozen set of the reading code.
    pub reading: &'a [bool],
    /// Whether each write's set starts with that one.
    pub is_nested: bool,
    pub p: f64,
    pub erases: bool,
    /// The share of cells at 1 before the first write.
    pub initial_ones: f64,
    pub crc_bits: usize,
}

/// One write's frozen set.
pub(super) struct FrozenSet {
    pub frozen: Vec<bool>,
    /// Its data bits. Below 1, this says how far it is from having any.
    pub bits: isize,
}

/// The paper's choice, which is the best for long codes without noise.
pub fn classic_eps(writes: usize) -> Vec<f64> {
    (1..=writes).map(|write| 1.0 / (2 + writes - write) as f64).collect()
}

/// The share of cells at 0 before each write, in a long code.
pub fn free_shares(eps: &[f64], p: f64, erases: bool) -> Vec<f64> {
    let next = |free: &mut f64, eps: &f64| {
        let left = *free * (1.0 - eps);
        Some(std::mem::replace(free, left * (1.0 - p) + if erases { 0.0 } else { (1.0 - left) * p }))
    };
    eps.iter().scan(1.0, next).collect()
}

impl Problem<'_> {
    pub(super) fn design(&self, eps: &[f64], encoder: Encoder) -> Vec<FrozenSet> {
        let cells = if encoder == Encoder::Fixed { MANY_PILOT_CELLS } else { FEW_PILOT_CELLS };
        self.design_writes(self.pilots(cells, 1), eps, &self.orders(eps), encoder)
    }

    /// Moves one eps at a time while the pilots hold more data. The last is always a half.
    pub(super) fn search(&self, writes: usize) -> Vec<f64> {
        let rounded = |eps: f64| (1000.0 * eps.min(0.5)).round() / 1000.0;
        let mut eps: Vec<f64> = classic_eps(writes).into_iter().map(rounded).collect();
        let orders = self.orders(&eps);
        let score = |eps: &[f64]| -> isize {
            let sets = self.design_writes(self.pilots(FEW_PILOT_CELLS, 2), eps, &orders, Encoder::Fixed);
            // A write with no data makes the whole code useless. So one with under four bits is penalised heavily,
            // and those four are the margin for the final design, whose pilots differ.
            sets.iter().map(|set| set.bits.min(sets[0].bits) + 100 * (set.bits - 4).min(0)).sum()
        };
        let mut best = score(&eps);
        // All of them move together first, and then each alone.
        let groups: Vec<_> =
            std::iter::once(0..writes - 1).chain((0..writes - 1).map(|write| write..write + 1)).collect();
        for (factor, group) in
            FACTORS.into_iter().flat_map(|factor| groups.iter().map(move |group| (factor, group)))
        {
            for factor in [1.0 / factor, factor] {
                let mut tried = eps.clone();
                tried[group.clone()].iter_mut().for_each(|eps| *eps = rounded(*eps * factor));
                let found = score(&tried);
                if found > best {
                    (eps, best) = (tried, found);
                    break;
                }
            }
        }
        eps
    }

    fn pilots(&self, cells: usize, seed: u64) -> Pilots {
        let length = self.reading.len();
        let mut pilots =
            Pilots::blank(length, (cells / length).min(MOST_PILOTS * cells / MANY_PILOT_CELLS), seed);
        pilots.age(self.initial_ones, true);
        pilots
    }

    /// For each write, the bits of its WOM channel, the least reliable first.
    fn orders(&self, eps: &[f64]) -> Vec<Vec<usize>> {
        let order = |(free, eps): (f64, &f64)| {
            let channel = Symmetric::of_pairs([(1.0 - free, 0.0), (free * (1.0 - eps), free * eps)]);
            density::order(&channel.bit_errors(self.reading.len()))
        };
        free_shares(eps, self.p, self.erases).into_iter().zip(eps).map(order).collect()
    }

    /// Takes the pilots through the writes, and chooses each write's set from the cells that the last one left.
    fn design_writes(
        &self,
        mut pilots: Pilots,
        eps: &[f64],
        orders: &[Vec<usize>],
        encoder: Encoder,
    ) -> Vec<FrozenSet> {
        let mut sets: Vec<FrozenSet> = Vec::new();
        for (write, order) in orders.iter().enumerate() {
            let most_bits = sets.first().map_or(isize::MAX, |first| first.bits);
            sets.push(self.grow(&pilots, eps[write], order, most_bits));
            if write + 1 < eps.len() {
                pilots.write(encoder, &sets[write].frozen, eps[write]);
                pilots.age(self.p, self.erases);
            }
        }
        sets
    }

    /// Freezes bits in `order` until the budget of forced bits, the channel's capacity or `most_bits` is reached.
    fn grow(&self, pilots: &Pilots, eps: f64, order: &[usize], most_bits: isize) -> FrozenSet {
        let (forced, length) = (pilots.forced(), self.reading.len());
        let mut frozen: Vec<bool> = self.reading.iter().map(|&frozen| frozen && self.is_nested).collect();
        let given = || (0..length).filter(|&position| frozen[position]);
        let budget = FORCED_BUDGET * pilots.blocks() as f64;
        let mut spare = budget as isize - given().map(|position| forced[position] as isize).sum::<isize>();
        let mut room =
            (length as f64 * pilots.free_share() * entropy(eps)) as isize - given().count() as isize;
        // If the reading set alone is past a limit, the count starts below 0, which tells the search how far off it is.
        let mut bits =
            room.min(0) + (spare as f64 / budget).floor().min(0.0) as isize - self.crc_bits as isize;
        for &position in order {
            if frozen[position] {
                continue;
            }
            (spare, room) = (spare - forced[position] as isize, room - 1);
            if spare < 0 || room < 0 || bits >= most_bits {
                break;
            }
            frozen[position] = true;
            bits += isize::from(!self.reading[position]);
        }
        FrozenSet { frozen, bits }
    }
}
