//! data(x) x^r modulo the generator: what an encoder's LFSR computes, here by carry-less multiplication or by tables.

use crate::BigUint;
use crate::simd::note_kernel;

/// The highest word first, with the highest power on top. Words past the generator's are zero.
pub(super) type Remainder<const WORDS: usize> = [u64; WORDS];

/// The modulus is the generator, shifted up to fill whole words. So a remainder comes out on top of them.
pub(super) struct Divider {
    words: usize,
    /// For each byte of a word that overflows, the last first, and each value: what it leaves.
    overflows: Vec<u64>,
    #[cfg(target_arch = "x86_64")]
    folding: x86::Folding,
}

fn times_x(power: &BigUint, modulus: &BigUint) -> BigUint {
    if power.bits() + 1 == modulus.bits() { power << 1_u8 ^ modulus } else { power << 1_u8 }
}

/// The highest first.
fn to_words(number: &BigUint, count: usize) -> Vec<u64> {
    let mut words = number.to_u64_digits();
    words.resize(count, 0);
    words.reverse();
    words
}

impl Divider {
    /// For data of up to `bytes` bytes.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub(super) fn new(generator: &BigUint, bytes: usize) -> Self {
        let words = (generator.bits() as usize - 1).div_ceil(64);
        let modulus = generator << (64 * words + 1 - generator.bits() as usize);
        let first = &modulus ^ BigUint::from(1_u8) << (64 * words);
        let powers = std::iter::successors(Some(first), |power| Some(times_x(power, &modulus)));
        let bits: Vec<Vec<u64>> = powers.clone().take(64).map(|power| to_words(&power, words)).collect();
        let entry = |index: usize| {
            let (byte, value, word) = (index / words / 256, index / words % 256, index % words);
            (0..8).filter(|bit| value >> bit & 1 == 1).fold(0, |sum, bit| sum ^ bits[8 * byte + bit][word])
        };
        Self {
            words,
            overflows: (0..8 * 256 * words).map(entry).collect(),
            #[cfg(target_arch = "x86_64")]
            folding: x86::Folding::new(
                &powers
                    .step_by(64)
                    .take(2 * bytes.div_ceil(16))
                    .map(|power| to_words(&power, words))
                    .collect::<Vec<_>>(),
            ),
        }
    }

    #[inline]
    pub(super) fn divide<const WORDS: usize>(&self, data: &[u8]) -> Remainder<WORDS> {
        #[cfg(target_arch = "x86_64")]
        if let Some((overflow, rest)) = self.folding.fold(data) {
            note_kernel("bch remainder by multiplication");
            return self.reduced(overflow, rest);
        }
        note_kernel("bch remainder by tables");
        let (head, words) = data.as_rchunks();
        let words = [head.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))]
            .into_iter()
            .chain(words.iter().map(|&word| u64::from_be_bytes(word)));
        words.fold([0; WORDS], |rest, word| {
            self.reduced(
                rest[0] ^ word,
                std::array::from_fn(|index| rest.get(index + 1).copied().unwrap_or(0)),
            )
        })
    }

    #[inline(always)]
    fn reduced<const WORDS: usize>(&self, overflow: u64, mut rest: Remainder<WORDS>) -> Remainder<WORDS> {
        let starts = std::array::from_fn::<_, 8, _>(|byte| {
            (256 * byte + (overflow >> (8 * byte)) as u8 as usize) * self.words
        });
        for (index, word) in rest[..self.words].iter_mut().enumerate() {
            *word = starts.iter().fold(*word, |sum, start| sum ^ self.overflows[start + index]);
        }
        rest
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "calls vector instructions once they are known to be there")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Remainder;

    /// Each word of data is multiplied by the remainder of its power of x, and the products are summed.
    pub(super) struct Folding {
        /// For each word of a remainder, and each pair of data words from the first.
        factors: Vec<Vec<[u64; 2]>>,
    }

    impl Folding {
        /// `powers` has the remainder for each word of data, the last first.
        pub(super) fn new(powers: &[Vec<u64>]) -> Self {
            Self {
                factors: (0..powers[0].len())
                    .map(|word| powers.rchunks(2).map(|pair| [pair[0][word], pair[1][word]]).collect())
                    .collect(),
            }
        }

        /// The word that overflows and the rest, if this machine can multiply. The data has its full length.
        #[inline]
        pub(super) fn fold<const WORDS: usize>(&self, data: &[u8]) -> Option<(u64, Remainder<WORDS>)> {
            // SAFETY: the instructions have been detected.
            crate::simd::has_carry_less_multiply().then(|| unsafe { self.multiply(data) })
        }

        #[target_feature(enable = "avx2,pclmulqdq")]
        fn multiply<const WORDS: usize>(&self, data: &[u8]) -> (u64, Remainder<WORDS>) {
            let backwards = _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let vector = |[low, high]: [u64; 2]| _mm_set_epi64x(high as i64, low as i64);
            let product = |bytes: &[u8; 16], factors: [u64; 2]| {
                let both = u128::from_le_bytes(*bytes);
                let (words, factors) = (
                    _mm_shuffle_epi8(vector([both as u64, (both >> 64) as u64]), backwards),
                    vector(factors),
                );
                _mm_xor_si128(
                    _mm_clmulepi64_si128(words, factors, 0x00),
                    _mm_clmulepi64_si128(words, factors, 0x11),
                )
            };
            let ((head, pairs), mut padded) = (data.as_rchunks::<16>(), [0; 16]);
            padded.iter_mut().rev().zip(head.iter().rev()).for_each(|(to, from)| *to = *from);
            let (mut overflow, mut rest) = (0, [0; WORDS]);
            for (word, factors) in self.factors.iter().enumerate() {
                let mut sum = product(&padded, factors[0]);
                for (bytes, &factors) in pairs.iter().zip(&factors[factors.len() - pairs.len()..]) {
                    sum = _mm_xor_si128(sum, product(bytes, factors));
                }
                // A product has two words, and the upper one belongs to the word before.
                *word.checked_sub(1).map_or(&mut overflow, |before| &mut rest[before]) ^=
                    _mm_extract_epi64(sum, 1) as u64;
                rest[word] = _mm_extract_epi64(sum, 0) as u64;
            }
            (overflow, rest)
        }
    }
}
