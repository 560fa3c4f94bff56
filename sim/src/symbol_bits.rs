//! Channels of bits, for cells that are symbols of several bits. Each symbol goes as its bits, and is read hard.

use cellcode_golden::Level;
use rand::seq::index;
use rand::{Rng, RngExt};
use rand_distr::Exp1;

use crate::Amount;

/// Flips bits within symbols.
#[derive(Clone, Debug)]
pub(crate) struct BitFlips {
    pub bits: usize,
    /// The chance for each bit, or the count of bits in each word.
    pub amount: Amount,
}

impl BitFlips {
    /// The signs of +1 and -1 in Gaussian noise of this deviation.
    pub(crate) fn of_gaussian(bits: usize, deviation: f64) -> Self {
        let chance = libm::erfc(1.0 / (deviation * std::f64::consts::SQRT_2)) / 2.0;
        Self { bits, amount: Amount::Rate(chance) }
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.amount.value() == 0.0
    }

    /// Adds errors to words of `length` symbols, and returns how many symbols changed.
    pub(crate) fn corrupt(&self, cells: &mut [Level], length: usize, random: &mut impl Rng) -> usize {
        let written = cells.to_vec();
        match self.amount {
            _ if self.is_silent() => {}
            Amount::Rate(chance) => {
                // The gaps between flips are geometric.
                let mean_gap = 1.0 / (-chance).ln_1p().abs();
                let mut place = 0_usize;
                loop {
                    place = place.saturating_add((random.sample::<f64, _>(Exp1) * mean_gap) as usize);
                    if place >= cells.len() * self.bits {
                        break;
                    }
                    self.flip(cells, place);
                    place += 1;
                }
            }
            Amount::Exactly(flips) => {
                for word in cells.chunks_mut(length) {
                    for place in index::sample(random, word.len() * self.bits, flips) {
                        self.flip(word, place);
                    }
                }
            }
        }
        cells.iter().zip(written).filter(|&(&read, written)| read != written).count()
    }

    /// An erased symbol has no bits, and stays erased.
    fn flip(&self, cells: &mut [Level], place: usize) {
        let symbol = &mut cells[place / self.bits];
        if usize::from(*symbol) >> self.bits == 0 {
            *symbol ^= 1 << (place % self.bits);
        }
    }
}

/// For each of `levels` symbols, each symbol that can be read and its chance, if a bit flips with this `chance`.
pub(crate) fn transitions(levels: usize, chance: f64) -> Vec<Vec<(usize, f64)>> {
    let bits = levels.ilog2() as i32;
    let of_flips = |flips: i32| chance.powi(flips) * (1.0 - chance).powi(bits - flips);
    let row = |written: usize| {
        let readings = (0..levels).map(|read| (read, of_flips((read ^ written).count_ones() as i32)));
        readings.filter(|&(_, chance)| chance > 0.0).collect()
    };
    (0..levels).map(row).collect()
}
