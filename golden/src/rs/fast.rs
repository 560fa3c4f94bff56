//! Division by the generator with a table of its multiples, a row for each byte of a symbol.

use super::ReedSolomon;
use crate::capabilities::FastPath;
use crate::model::Model;
use crate::simd::kernel;
use crate::{Level, Status};

/// The LFSR is kept in 64-bit words of four symbols, the first on top.
const SYMBOLS_A_WORD: usize = 4;

pub(super) struct Divider {
    words: usize,
    /// For the low byte of a symbol and then its high one, and each value: the generator's lower terms times that.
    multiples: Vec<u64>,
}

impl Divider {
    fn new(code: &ReedSolomon) -> Self {
        let (field, generator, _) = code.parts();
        let words = (generator.len() - 1).div_ceil(SYMBOLS_A_WORD).next_multiple_of(4);
        let entry = |index: usize| {
            let (row, first) = (index / words, index % words * SYMBOLS_A_WORD);
            let factor = (((row % 256) << (8 * (row / 256))) % field.size()) as Level;
            let term =
                |place: usize| generator.get(1 + place).map_or(0, |&term| field.multiply(term, factor));
            (first..first + SYMBOLS_A_WORD).fold(0, |word, place| word << 16 | u64::from(term(place)))
        };
        Self { words, multiples: (0..512 * words).map(entry).collect() }
    }

    /// The checks of `data`.
    fn checks(&self, data: &[Level], count: usize) -> Vec<Level> {
        // With its length known, a short register stays out of memory.
        let register = kernel(
            "rs remainder",
            #[inline(always)]
            || match self.words {
                4 => self.run(data, [0; 4]).to_vec(),
                8 => self.run(data, [0; 8]).to_vec(),
                words => self.run(data, vec![0; words]),
            },
        );
        (0..count)
            .map(|place| (register[place / SYMBOLS_A_WORD] << (16 * (place % SYMBOLS_A_WORD)) >> 48) as Level)
            .collect()
    }

    #[inline(always)]
    fn run<Register: AsMut<[u64]>>(&self, data: &[Level], mut register: Register) -> Register {
        let words = register.as_mut();
        for &symbol in data {
            let feedback = usize::from(symbol) ^ (words[0] >> 48) as usize;
            let [low, high] = [feedback % 256, 256 + feedback / 256]
                .map(|row| &self.multiples[row * words.len()..][..words.len()]);
            for index in 0..words.len() {
                let below = words.get(index + 1).map_or(0, |next| next >> 48);
                words[index] = (words[index] << 16 | below) ^ low[index] ^ high[index];
            }
        }
        register
    }
}

impl ReedSolomon {
    fn checks_of(&self, word: &[Level]) -> Vec<Level> {
        self.divider.get_or_init(|| Divider::new(self)).checks(&word[..self.code.data], self.code.checks())
    }

    fn correct_by_tables(&self, cells: &mut [Level]) -> Status {
        self.correct_by(cells, |word| {
            let mut remainder = self.checks_of(word);
            remainder.iter_mut().zip(&word[self.code.data..]).for_each(|(sum, read)| *sum ^= read);
            remainder
        })
    }
}

impl FastPath for ReedSolomon {
    fn encode_many(&self, messages: &[u8], cells: &mut [Level]) -> Vec<Status> {
        for (message, word) in
            messages.chunks(self.data_bits().div_ceil(8)).zip(cells.chunks_mut(self.code.length))
        {
            self.place_data(message, word);
            let checks = self.checks_of(word);
            word[self.code.data..].copy_from_slice(&checks);
        }
        vec![Status::Ok; cells.len() / self.code.length]
    }

    fn correct_many(&self, cells: &mut [Level]) -> Vec<Status> {
        cells.chunks_mut(self.code.length).map(|word| self.correct_by_tables(word)).collect()
    }

    fn decode_many(&self, cells: &mut [Level], messages: &mut [u8]) -> Vec<Status> {
        let statuses = self.correct_many(cells);
        let words = cells.chunks(self.code.length).zip(messages.chunks_mut(self.data_bits().div_ceil(8)));
        words.for_each(|(word, message)| self.extract(word, message));
        statuses
    }
}
