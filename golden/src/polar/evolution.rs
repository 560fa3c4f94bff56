//! Exact density evolution of the fixed-point decoder.
//!
//! [`Fixed`] treats both signs alike, so on a symmetric channel it is enough to follow whether each LLR has the right
//! sign. Every step is a sum of products, so even a chance of 1e-100 keeps its digits.

use super::Fixed;

/// A smaller chance counts as none, since arithmetic on subnormal numbers is very slow.
pub(crate) const NEGLIGIBLE: f64 = 1e-120;

/// The chance of each magnitude, with the right sign and with the wrong one.
#[derive(Clone)]
pub(crate) struct Density {
    right: Vec<f64>,
    wrong: Vec<f64>,
}

impl Density {
    /// Each outcome is an LLR whose sign bit is set if it is wrong, and its chance. No magnitude is sticky.
    pub(crate) fn new(fixed: Fixed, outcomes: impl IntoIterator<Item = (u8, f64)>) -> Self {
        let mut density = Self::empty(usize::from(fixed.most()) + 1);
        for (llr, chance) in outcomes {
            let side = if llr & Fixed::SIGN == 0 { &mut density.right } else { &mut density.wrong };
            side[usize::from(llr & !Fixed::SIGN)] += chance;
        }
        density.flushed()
    }

    fn empty(magnitudes: usize) -> Self {
        Self { right: vec![0.0; magnitudes], wrong: vec![0.0; magnitudes] }
    }

    fn flushed(mut self) -> Self {
        for chance in self.right.iter_mut().chain(&mut self.wrong).filter(|chance| **chance < NEGLIGIBLE) {
            *chance = 0.0;
        }
        self
    }

    /// For each bit of u, the chance that it is decided wrongly when all before it are right.
    /// Their sum over the unfrozen bits bounds the word error rate.
    pub(crate) fn bit_errors(&self, length: usize) -> Vec<f64> {
        let mut errors = vec![0.0; length];
        self.evolve(&mut errors);
        errors
    }

    fn evolve(&self, errors: &mut [f64]) {
        let wrong: f64 = self.wrong.iter().sum();
        if errors.len() == 1 || wrong == 0.0 {
            return errors.fill(wrong);
        }
        let (left, right) = errors.split_at_mut(errors.len() / 2);
        self.f().evolve(left);
        self.g().evolve(right);
    }

    /// The smaller of two magnitudes. The sign is wrong if just one of theirs is.
    fn f(&self) -> Self {
        let (mut child, mut larger_right, mut larger_wrong) = (Self::empty(self.right.len()), 0.0, 0.0);
        for (size, (&right, &wrong)) in self.right.iter().zip(&self.wrong).enumerate().rev() {
            child.right[size] = right * (right + 2.0 * larger_right) + wrong * (wrong + 2.0 * larger_wrong);
            child.wrong[size] = 2.0 * (right * (wrong + larger_wrong) + wrong * larger_right);
            (larger_right, larger_wrong) = (larger_right + right, larger_wrong + wrong);
        }
        child.flushed()
    }

    /// The saturating sum of two LLRs. A tie takes the second's sign, which is the wrong one half of the time.
    fn g(&self) -> Self {
        let ties: f64 = self.right.iter().zip(&self.wrong).map(|(right, wrong)| right * wrong).sum();
        let side = |own: &[f64], other: &[f64]| {
            let mut sums = vec![0.0; 2 * own.len()];
            for (size, (&agreeing, &opposing)) in own.iter().zip(other).enumerate() {
                add_scaled(&mut sums[size..], own, agreeing);
                add_scaled(&mut sums[1..], &own[size + 1..], 2.0 * opposing);
            }
            sums[0] += ties;
            let saturated = sums.drain(own.len() - 1..).sum();
            sums.push(saturated);
            sums
        };
        Self { right: side(&self.right, &self.wrong), wrong: side(&self.wrong, &self.right) }.flushed()
    }
}

fn add_scaled(sums: &mut [f64], chances: &[f64], factor: f64) {
    if factor > 0.0 {
        sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += factor * chance);
    }
}

/// The positions from the most reliable to the least. Among equals the later comes first.
pub(crate) fn by_reliability(errors: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..errors.len()).rev().collect();
    order.sort_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    order
}

/// How many positions at the start of `order` have errors that sum to at most `target`.
pub(crate) fn count_within(errors: &[f64], order: &[usize], target: f64) -> usize {
    let mut sum = 0.0;
    let fits = |position: &&usize| {
        sum += errors[**position];
        sum <= target
    };
    order.iter().take_while(fits).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polar::arithmetic::Arithmetic;
    use crate::polar::cancellation::cancel;

    #[test]
    fn it_matches_the_decoder_on_every_word_of_8_cells() {
        let fixed = Fixed { bits: 4, is_sticky: false };
        let outcomes = [(5, 0.7), (1, 0.15), (0x80, 0.1), (0x85, 0.05)];
        let mut expected = [0.0; 8];
        for word in 0..1_usize << 16 {
            let cells = (0..8).map(|cell| outcomes[word >> (2 * cell) & 3]);
            let chance: f64 = cells.clone().map(|(_, chance)| chance).product();
            cancel(&fixed, &cells.map(|(llr, _)| llr).collect::<Vec<_>>(), |position, llr| {
                expected[position] += chance * f64::from(fixed.bit(llr));
                0
            });
        }
        approx::assert_relative_eq!(
            Density::new(fixed, outcomes).bit_errors(8)[..],
            expected,
            max_relative = 1e-9
        );
    }
}
