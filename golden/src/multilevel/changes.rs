//! How many cells a decoder that is right may change.

use crate::polar::evolution::NEGLIGIBLE;
use crate::statistics::{binomial_tail, ln_choose};

/// A count that the code's own memory passes far more seldom than the decoder fails, which it does with the chance
/// `bound`. It sets the width of the core's count.
pub(super) fn most_expected(length: usize, change_rate: f64, bound: f64) -> usize {
    let rarity = 1e-12 * bound.max(NEGLIGIBLE) * bound.max(NEGLIGIBLE);
    let limits: Vec<usize> = (0..length).collect();
    limits
        .partition_point(|&limit| binomial_tail(length, change_rate.max(1.0 / length as f64), limit) > rarity)
}

/// The count past which a word is taken for noise, on any memory: there are then more ways to place the errors than
/// the code has redundancy to tell apart, or else a third of the cells are wrong.
pub(super) fn most_believed(length: usize, levels: usize, data_bits: usize) -> usize {
    let ln_redundancy = length as f64 * libm::log(levels as f64) - data_bits as f64 * std::f64::consts::LN_2;
    (0..length / 3).find(|&changes| ln_choose(length, changes) > ln_redundancy).unwrap_or(length / 3)
}
