//! BCH on packed bytes: the fast path, which tests hold equal to the plain decoder in `linear`.

mod locator;
mod logarithms;
mod remainder;
mod roots;

use locator::Syndromes;
use logarithms::Logarithms;
use remainder::{Divider, Remainder};

use crate::linear::Field;
use crate::simd::kernel;
use crate::{BigUint, Status, bits};

/// A BCH code whose data is a message's bytes, and whose checks are bytes with any padding at their end.
pub struct Sectors {
    data_bits: usize,
    check_bits: usize,
    divider: Divider,
    /// What a stored check differs by from the remainder: not zero if every bit is inverted.
    mask: Remainder,
    field: Logarithms,
    syndromes: Syndromes,
}

impl Sectors {
    pub(super) fn new(
        field: &Field,
        generator: &BigUint,
        errors: usize,
        data_bits: usize,
        is_inverted: bool,
    ) -> Self {
        let (check_bits, divider) =
            (generator.bits() as usize - 1, Divider::new(generator, data_bits.div_ceil(8)));
        let mut mask = [0; remainder::MOST_WORDS];
        if is_inverted {
            let ones: BigUint = (BigUint::from(1_u8) << data_bits) - 1_u8;
            mask = divider.divide(&ones.to_bytes_be()).map(|word| !word);
        }
        Self {
            data_bits,
            check_bits,
            divider,
            mask,
            field: Logarithms::new(field),
            syndromes: Syndromes::new(field, check_bits, errors),
        }
    }

    /// Fills `checks`, which may be longer than they need: with zeros, or ones for an inverted code.
    pub fn encode(&self, data: &[u8], checks: &mut [u8]) {
        let rest = self.divider.divide(data);
        for (bytes, (word, mask)) in checks.chunks_mut(8).zip(rest.into_iter().zip(self.mask)) {
            bytes.copy_from_slice(&(word ^ mask).to_be_bytes()[..bytes.len()]);
        }
    }

    /// Corrects the data, unless it is uncorrectable. The count includes errors in the checks.
    pub fn correct(&self, data: &mut [u8], checks: &[u8]) -> Status {
        let (mut rest, words) = (self.divider.divide(data), self.check_bits.div_ceil(64));
        let mut stored = [0; 8 * remainder::MOST_WORDS];
        stored[..self.check_bits.div_ceil(8)].copy_from_slice(&checks[..self.check_bits.div_ceil(8)]);
        for ((word, mask), stored) in rest[..words].iter_mut().zip(self.mask).zip(stored.as_chunks().0) {
            *word ^= mask ^ u64::from_be_bytes(*stored);
        }
        rest[words - 1] &= u64::MAX << (64 * words - self.check_bits);
        if rest[..words].iter().all(|&word| word == 0) {
            return Status::Ok;
        }
        kernel(
            "bch roots",
            #[inline(always)]
            || self.flip_errors(data, &rest[..words]),
        )
        .map_or(Status::Uncorrectable, Status::corrected)
    }

    #[inline(always)]
    fn flip_errors(&self, data: &mut [u8], rest: &[u64]) -> Option<usize> {
        let locator = self.syndromes.berlekamp_massey(&self.field, rest)?;
        let roots = roots::find(&self.field, &locator)?;
        // A root is alpha to the power of its bit, counted from the word's end.
        let powers = roots.as_slice().iter().map(|&root| self.field.log(root) as usize);
        if powers.clone().any(|power| power >= self.data_bits + self.check_bits) {
            return None;
        }
        for bit in powers.filter_map(|power| power.checked_sub(self.check_bits)) {
            let place = 8 * data.len() - 1 - bit;
            bits::set(data, place, !bits::get(data, place));
        }
        Some(roots.as_slice().len())
    }
}
