//! Polar codes for binary cells that err both ways alike.

use super::evolution::{Density, by_reliability, count_within};
use super::{Fixed, Polar, mask, spec};
use crate::capabilities::ErrorRate;
use crate::offers::{Demand, Offers};
use crate::{Matrix, Rate, Soft};

/// The bit errors of the fixed-point decoder on hard bits, if the matrix is a binary symmetric channel.
fn bit_errors(fixed: Fixed, matrix: &Matrix, length: usize) -> Option<Vec<f64>> {
    let (soft, flips) = (Soft::of_bits(fixed.bits), matrix.rows()[0][1]);
    let size = fixed.of(soft.quantise(soft.hard));
    let outcomes = [(size, 1.0 - flips), (size | Fixed::SIGN, flips)];
    ((flips - matrix.rows()[1][0]).abs() <= 1e-9 * flips)
        .then(|| Density::new(fixed, outcomes).bit_errors(length))
}

impl ErrorRate for Polar {
    fn word_error_rate(&self, matrix: &Matrix) -> Option<Rate> {
        let errors = bit_errors(self.fixed, matrix, self.frozen.len())?;
        Some(Rate::bound(self.information.iter().map(|&position| errors[position]).sum()))
    }
}

pub(super) fn offer(demand: &Demand) -> Offers {
    demand.levels_in(2..=2)?;
    let length = 1 << demand.cells.clamp(2, spec::LONGEST).ilog2();
    let errors = bit_errors(Fixed { bits: spec::DEFAULT_LLR_BITS, is_sticky: false }, &demand.matrix, length)
        .ok_or("its error rate is known only where both values err alike; multilevel is the polar code for these cells")?;
    let order = by_reliability(&errors);
    let free = count_within(&errors, &order, demand.target(length)).max(1);
    let frozen = mask::to_hex(&mask::of(length, &order[free..]));
    Ok(demand.code(&format!("polar:n={length},frozen={frozen}")).into_iter().collect())
}
