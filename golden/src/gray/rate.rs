//! The word error rate on any channel.
//!
//! The decoder returns the word that was written if, and only if, at most t bits are wrong. So the rate is the tail
//! of the count of wrong bits, which is a sum over the cells.

use super::{Gray, gray};
use crate::capabilities::ErrorRate;
use crate::statistics::tails_of_sum;
use crate::{Matrix, Rate};

/// The word error rate for each t from 0 to `most`. The matrix is square, and its levels are a power of two.
pub(super) fn rates_by_strength(matrix: &Matrix, cells: usize, most: usize) -> Vec<f64> {
    let mut wrong_bits = vec![0.0; matrix.levels().ilog2() as usize + 1];
    for (written, row) in matrix.rows().iter().enumerate() {
        for (read, chance) in row.iter().enumerate() {
            wrong_bits[(gray(written) ^ gray(read)).count_ones() as usize] += chance / matrix.levels() as f64;
        }
    }
    tails_of_sum(&wrong_bits, cells, most)
}

impl ErrorRate for Gray {
    fn word_error_rate(&self, matrix: &Matrix) -> Option<Rate> {
        rates_by_strength(matrix, self.cells, self.errors()).pop().map(Rate::exact)
    }
}
