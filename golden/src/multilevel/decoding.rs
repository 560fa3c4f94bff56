//! Multistage decoding: each digit's LLRs depend on the digits that are decided already.

use super::Multilevel;
use crate::polar::{cancellation, list, transform};
use crate::{Level, Status, bits};

impl Multilevel {
    /// With a CRC, the list is needed only for the words that successive cancellation loses.
    pub(super) fn starts_with_cancellation(&self) -> bool {
        self.paths == 1 || self.crc.bits() > 0
    }

    /// Where a cell's LLR is in a stage's table. `digits` has the codewords of the stages before it.
    #[inline(always)]
    pub(super) fn entry(&self, stage: usize, digits: u8, dither: u8, reading: usize) -> usize {
        usize::from((digits ^ dither) & ((1 << stage) - 1)) * self.hard_decisions.len() + reading
    }

    /// The codewords of all stages, by successive cancellation in fixed point, as the core finds them.
    pub(super) fn cancel(&self, readings: &[Level]) -> Vec<u8> {
        let mut digits = vec![0; readings.len()];
        for (number, stage) in self.stages.iter().enumerate() {
            let llr = |((&digits, &dither), &reading): ((&u8, &u8), &Level)| {
                stage.llrs[self.entry(number, digits, dither, reading.into())] ^ (dither >> number) << 7
            };
            let llrs: Vec<u8> = digits.iter().zip(&self.dither).zip(readings).map(llr).collect();
            let codeword = cancellation::decode(&self.fixed, &llrs, &stage.frozen);
            digits.iter_mut().zip(codeword).for_each(|(digits, bit)| *digits |= bit << number);
        }
        digits
    }

    /// The survivors of a list that runs through all stages in floating point, the likeliest first.
    fn list(&self, readings: &[Level]) -> Vec<Vec<u8>> {
        let mut paths = vec![(0.0, vec![0_u8; readings.len()])];
        for (number, stage) in self.stages.iter().enumerate() {
            let table = self.mapper.llrs(number);
            let llr = |position: usize, path: usize| {
                let (digits, dither) = (paths[path].1[position], self.dither[position]);
                let llr = table[self.entry(number, digits, dither, readings[position].into())] as f32;
                if dither >> number & 1 == 1 { -llr } else { llr }
            };
            let metrics: Vec<f32> = paths.iter().map(|path| path.0).collect();
            let grown = list::extend(&metrics, llr, &stage.frozen, self.paths).map(|survivor| {
                let digits = paths[survivor.origin].1.iter().zip(survivor.codeword);
                (survivor.metric, digits.map(|(digits, bit)| digits | bit << number).collect())
            });
            paths = grown.collect();
        }
        paths.into_iter().map(|path| path.1).collect()
    }

    /// Takes the codewords that successive cancellation found, or else the first of the list that is sound.
    pub(super) fn finish(&self, first: Option<&[u8]>, cells: &mut [Level], message: &mut [u8]) -> Status {
        let mut status = first.and_then(|digits| self.accept(digits, cells, message));
        if status.is_none() && self.paths > 1 {
            status = self.list(cells).iter().find_map(|digits| self.accept(digits, cells, message));
        }
        status.unwrap_or(Status::Uncorrectable)
    }

    /// Writes the message of these codewords. If they are sound, it writes their levels too, and gives a status.
    fn accept(&self, codewords: &[u8], cells: &mut [Level], message: &mut [u8]) -> Option<Status> {
        let mut digits = codewords.to_vec();
        transform(&mut digits);
        let information: Vec<u8> =
            self.places().map(|(stage, position)| digits[position] >> stage & 1).collect();
        bits::pack_right(&information[..self.data_bits()], message);

        let is_changed = |&(level, &reading): &(Level, &Level)| {
            usize::from(level) != self.hard_decisions[usize::from(reading)]
        };
        let changes = self.levels_of(codewords).zip(&*cells).filter(is_changed).count();
        (changes <= self.most_changes && self.crc.holds(&information)).then(|| {
            cells.iter_mut().zip(self.levels_of(codewords)).for_each(|(cell, level)| *cell = level);
            Status::corrected(changes)
        })
    }
}
