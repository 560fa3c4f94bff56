//! Hands a word to the decoder that the spec chose.

use super::{Decoder, Polar, arithmetic, belief, cancellation, frames, list};
use crate::soft::{Soft, hard_bit};
use crate::{Batch, Level, Status, bits};

/// A larger LLR counts as this, so that sums stay finite.
const MOST_LLR: f32 = 1e9;

impl Polar {
    fn passes(&self, codeword: &[u8]) -> bool {
        self.crc.bits() == 0 || self.crc.holds(&self.information_of(codeword))
    }

    fn codeword(&self, llrs: &[f32]) -> Vec<u8> {
        let bounded = llrs.iter().map(|llr| llr.clamp(-MOST_LLR, MOST_LLR) + 0.0);
        match self.decoder {
            Decoder::Fixed => {
                let soft = Soft::of_bits(self.fixed.bits);
                let llrs: Vec<u8> = llrs.iter().map(|&llr| self.fixed.of(soft.quantise(llr))).collect();
                cancellation::decode(&self.fixed, &llrs, &self.frozen)
            }
            Decoder::Exact => cancellation::decode(
                &arithmetic::Exact,
                &bounded.map(f64::from).collect::<Vec<_>>(),
                &self.frozen,
            ),
            Decoder::Belief { iterations } => {
                belief::decode(&bounded.collect::<Vec<_>>(), &self.frozen, iterations)
            }
            Decoder::List { paths } => {
                list::best(&bounded.collect::<Vec<_>>(), &self.frozen, paths, |codeword| {
                    self.passes(codeword)
                })
            }
        }
    }

    /// Decodes frames of a core's own inputs, signed bytes, into messages end to end.
    pub fn decode_bytes(&self, steps: &[i8]) -> Batch<u8> {
        let (length, size) = (self.frozen.len(), self.data_bits().div_ceil(8));
        let mut messages = vec![0; steps.len() / length * size];
        let mut statuses = self.decode_frames(steps, None, &mut messages);
        for (frame, message) in steps.chunks(length).zip(messages.chunks_mut(size)).skip(statuses.len()) {
            let llrs = self.llrs_of(frame);
            statuses.push(self.decode_scaled(&llrs, &llrs, &mut vec![0; length], message));
        }
        (messages, statuses)
    }

    pub(super) fn decode_frames(
        &self,
        steps: &[i8],
        unrounded: Option<&[f32]>,
        messages: &mut [u8],
    ) -> Vec<Status> {
        let fixed = self.fixed;
        self.frames().map_or(Vec::new(), |frames| {
            frames.decode(
                self,
                steps,
                #[inline(always)]
                move |step| fixed.of(step),
                unrounded,
                messages,
            )
        })
    }

    pub(super) fn llrs_of(&self, steps: &[i8]) -> Vec<f32> {
        steps.iter().map(|&step| f32::from(step) / self.reading().scale).collect()
    }

    /// Decodes LLRs of the size that the decoder wants, and counts against the signs of those that were `read`.
    pub(super) fn decode_scaled(
        &self,
        scaled: &[f32],
        read: &[f32],
        cells: &mut [Level],
        message: &mut [u8],
    ) -> Status {
        let codeword = self.codeword(scaled);
        self.write_message(&codeword, message);
        cells.iter_mut().zip(read).for_each(|(cell, &llr)| *cell = hard_bit(llr));
        if !self.passes(&codeword) {
            return Status::Uncorrectable;
        }
        let changed = cells.iter().zip(&codeword).filter(|&(&read, &bit)| read != bit.into()).count();
        cells.iter_mut().zip(codeword).for_each(|(cell, bit)| *cell = bit.into());
        Status::corrected(changed)
    }

    pub(super) fn frames(&self) -> Option<&frames::Frames> {
        self.is_fixed_point().then(|| self.frames.get_or_init(|| frames::Frames::new(self)))
    }

    pub(super) fn write_message(&self, codeword: &[u8], message: &mut [u8]) {
        bits::pack_right(&self.information_of(codeword)[..self.data_bits()], message);
    }

    pub(super) fn reading(&self) -> Soft {
        let soft = Soft::of_bits(self.fixed.bits);
        if self.is_fixed_point() { soft } else { Soft { hard: self.design.hard_llr, ..soft } }
    }
}
