//! BCH on packed bytes: the fast path, which tests hold equal to the plain decoder in `linear`.

mod locator;
mod logarithms;
mod remainder;
mod roots;

use locator::Syndromes;
use logarithms::Logarithms;
use remainder::Divider;

use crate::binary::MOST_ERRORS;
use crate::linear::Field;
use crate::simd::kernel;
use crate::{BigUint, Status, bits};

// The work is done in arrays of fixed size, and so is compiled twice: for the usual codes, and for the largest.
// Each has 64-bit words for a remainder, and room for a locator's t + 1 coefficients and one more.
const USUAL_WORDS: usize = 15;
const USUAL_ROOM: usize = 64 + 2;
const MOST_WORDS: usize = 16 * MOST_ERRORS / 64;
const MOST_ROOM: usize = MOST_ERRORS + 2;

/// A BCH code whose data is a message's bytes, and whose checks are bytes with any padding at their end.
pub struct Sectors {
    data_bits: usize,
    check_bits: usize,
    divider: Divider,
    /// What a stored check differs by from the remainder: not zero if every bit is inverted.
    mask: [u64; MOST_WORDS],
    /// Whether the smaller arrays are enough.
    is_usual: bool,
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
        let mut mask = [0; MOST_WORDS];
        if is_inverted {
            let ones: BigUint = (BigUint::from(1_u8) << data_bits) - 1_u8;
            mask = divider.divide(&ones.to_bytes_be()).map(|word| !word);
        }
        Self {
            data_bits,
            check_bits,
            divider,
            mask,
            is_usual: errors + 2 <= USUAL_ROOM && field.size().ilog2() as usize * errors <= 64 * USUAL_WORDS,
            field: Logarithms::new(field),
            syndromes: Syndromes::new(field, check_bits, errors),
        }
    }

    /// Fills `checks`, which may be longer than they need: with zeros, or ones for an inverted code.
    pub fn encode(&self, data: &[u8], checks: &mut [u8]) {
        if self.is_usual {
            self.encode_in::<USUAL_WORDS>(data, checks)
        } else {
            self.encode_in::<MOST_WORDS>(data, checks)
        }
    }

    fn encode_in<const WORDS: usize>(&self, data: &[u8], checks: &mut [u8]) {
        let rest = self.divider.divide::<WORDS>(data);
        for (bytes, (word, mask)) in checks.chunks_mut(8).zip(rest.into_iter().zip(&self.mask)) {
            bytes.copy_from_slice(&(word ^ mask).to_be_bytes()[..bytes.len()]);
        }
    }

    /// Corrects the data, unless it is uncorrectable. The count includes errors in the checks.
    pub fn correct(&self, data: &mut [u8], checks: &[u8]) -> Status {
        if self.is_usual {
            self.correct_in::<USUAL_WORDS, USUAL_ROOM>(data, checks)
        } else {
            self.correct_in::<MOST_WORDS, MOST_ROOM>(data, checks)
        }
    }

    /// Not inlined, so that the usual codes do not pay for the stack frame of the largest.
    #[inline(never)]
    fn correct_in<const WORDS: usize, const ROOM: usize>(&self, data: &mut [u8], checks: &[u8]) -> Status {
        let (mut rest, words) = (self.divider.divide::<WORDS>(data), self.check_bits.div_ceil(64));
        let mut stored = [[0; 8]; WORDS];
        stored.as_flattened_mut()[..self.check_bits.div_ceil(8)]
            .copy_from_slice(&checks[..self.check_bits.div_ceil(8)]);
        for ((word, mask), stored) in rest[..words].iter_mut().zip(&self.mask).zip(&stored) {
            *word ^= mask ^ u64::from_be_bytes(*stored);
        }
        rest[words - 1] &= u64::MAX << (64 * words - self.check_bits);
        if rest[..words].iter().all(|&word| word == 0) {
            return Status::Ok;
        }
        kernel(
            "bch roots",
            #[inline(always)]
            || self.flip_errors::<ROOM>(data, &rest[..words]),
        )
        .map_or(Status::Uncorrectable, Status::corrected)
    }

    #[inline(always)]
    fn flip_errors<const ROOM: usize>(&self, data: &mut [u8], rest: &[u64]) -> Option<usize> {
        let locator = self.syndromes.berlekamp_massey::<ROOM>(&self.field, rest)?;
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
