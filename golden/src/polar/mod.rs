//! Polar codes in natural order.
//!
//! E. Arikan, "Channel polarization", IEEE Trans. Inf. Theory 55(7), 2009.

pub(crate) mod arithmetic;
pub(crate) mod batch;
mod belief;
pub(crate) mod cancellation;
mod crc;
pub(crate) mod density;
mod frames;
mod frozen;
mod frozen_file;
pub(crate) mod list;
pub(crate) mod mask;
mod sequence;
mod spec;
mod transform;

pub use arithmetic::Fixed;
pub use crc::Crc;
pub use frozen_file::read_frozen_set;
pub(crate) use spec::FAMILY;
pub use spec::{Architecture, Decoder};
pub use transform::transform;

use crate::faults::Faults;
use crate::model::Model;
use crate::soft::{Soft, hard_bit};
use crate::{Batch, BigUint, Fact, Level, Status, bits};

/// A larger LLR counts as this, so that sums stay finite.
const MOST_LLR: f32 = 1e9;

/// A polar code and its decoder.
pub struct Polar {
    /// Whether each bit of u is 0.
    pub frozen: Vec<bool>,
    /// The other positions, rising. They hold the message, then its CRC.
    pub information: Vec<usize>,
    /// Whether those positions are of x, not of u.
    pub is_systematic: bool,
    /// The check on the message, which may have no bits.
    pub crc: Crc,
    /// How words are decoded.
    pub decoder: Decoder,
    /// The arithmetic of the fixed-point decoder.
    pub fixed: Fixed,
    /// How the decoder's core is built.
    pub architecture: Architecture,
    design: frozen::Design,
    frames: std::sync::OnceLock<frames::Frames>,
}

impl Polar {
    /// Bits in a message.
    pub fn data_bits(&self) -> usize {
        self.information.len() - self.crc.bits()
    }

    /// The message and its CRC.
    fn information_of(&self, codeword: &[u8]) -> Vec<u8> {
        let mut bits = codeword.to_vec();
        if !self.is_systematic {
            transform(&mut bits);
        }
        self.information.iter().map(|&position| bits[position]).collect()
    }

    fn passes(&self, codeword: &[u8]) -> bool {
        self.crc.bits() == 0 || self.crc.holds(&self.information_of(codeword))
    }

    fn nearest(&self, llrs: &[f32]) -> Vec<u8> {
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
    pub fn decode_bytes(&self, llrs: &[i8]) -> Batch<u8> {
        let (length, size, fixed) = (self.frozen.len(), self.data_bits().div_ceil(8), self.fixed);
        let mut messages = vec![0; llrs.len() / length * size];
        let mut statuses = self.frames().map_or(Vec::new(), |frames| {
            frames.decode(
                self,
                llrs,
                #[inline(always)]
                move |llr| fixed.of(llr),
                &mut messages,
            )
        });
        for (frame, message) in llrs.chunks(length).zip(messages.chunks_mut(size)).skip(statuses.len()) {
            let llrs: Vec<f32> = frame.iter().map(|&llr| f32::from(llr) / self.reading().scale).collect();
            statuses.push(self.decode_llrs(&llrs, &mut vec![0; length], message));
        }
        (messages, statuses)
    }

    fn frames(&self) -> Option<&frames::Frames> {
        (self.decoder == Decoder::Fixed).then(|| self.frames.get_or_init(|| frames::Frames::new(self)))
    }

    fn write_message(&self, codeword: &[u8], message: &mut [u8]) {
        bits::pack_right(&self.information_of(codeword)[..self.data_bits()], message);
    }

    fn reading(&self) -> Soft {
        let soft = Soft::of_bits(self.fixed.bits);
        if self.decoder == Decoder::Fixed { soft } else { Soft { hard: self.design.hard_llr, ..soft } }
    }
}

impl Model for Polar {
    fn cells(&self) -> usize {
        self.frozen.len()
    }

    fn levels(&self) -> usize {
        2
    }

    fn messages(&self) -> BigUint {
        BigUint::from(1_u8) << self.data_bits()
    }

    fn faults(&self) -> Faults {
        Faults::binary(self.design.erases, 0)
    }

    fn notices_failures(&self) -> bool {
        self.crc.bits() > 0
    }

    fn facts(&self) -> Vec<Fact> {
        let weight = self.information.iter().map(|position| position.count_ones()).min().unwrap_or(0);
        let mut facts = vec![
            Fact::count("frozen_bits", self.cells() - self.information.len()),
            Fact::count("minimum_distance", 1 << weight),
        ];
        facts.extend(self.design.block_error.map(|bound| Fact::real("block_error_bound", bound)));
        facts.push(Fact::text("frozen_mask", mask::to_hex(&self.frozen)));
        facts
    }

    fn reads_erasures(&self) -> bool {
        true
    }

    fn soft(&self) -> Option<Soft> {
        Some(self.reading())
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]) {
        let mut information = bits::unpack_right(message, self.data_bits());
        self.crc.append(&mut information);
        let mut word = vec![0; cells.len()];
        self.information.iter().zip(information).for_each(|(&position, bit)| word[position] = bit);
        transform(&mut word);
        if self.is_systematic {
            word.iter_mut().zip(&self.frozen).for_each(|(bit, &frozen)| *bit &= u8::from(!frozen));
            transform(&mut word);
        }
        cells.iter_mut().zip(word).for_each(|(cell, bit)| *cell = bit.into());
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        self.decode(cells, &mut vec![0; self.data_bits().div_ceil(8)])
    }

    fn decode(&self, cells: &mut [Level], message: &mut [u8]) -> Status {
        let mut nearest = cells.to_vec();
        let status = self.decode_llrs(&self.reading().of_cells(cells), &mut nearest, message);
        if !status.is_failure() {
            cells.copy_from_slice(&nearest);
        }
        status
    }

    fn decode_llrs(&self, llrs: &[f32], cells: &mut [Level], message: &mut [u8]) -> Status {
        let codeword = self.nearest(llrs);
        self.write_message(&codeword, message);
        // The core counts against the signs that it is given, in which a small LLR has become 0.
        let soft = Soft::of_bits(self.fixed.bits);
        let read = llrs
            .iter()
            .map(|&llr| if self.decoder == Decoder::Fixed { soft.quantise(llr) < 0 } else { llr < 0.0 });
        let changed = read.zip(&codeword).filter(|&(read, &bit)| u8::from(read) != bit).count();
        if !self.passes(&codeword) {
            cells.iter_mut().zip(llrs).for_each(|(cell, &llr)| *cell = hard_bit(llr));
            return Status::Uncorrectable;
        }
        cells.iter_mut().zip(codeword).for_each(|(cell, bit)| *cell = bit.into());
        Status::corrected(changed)
    }

    fn decode_many(&self, cells: &mut [Level], messages: &mut [u8]) -> Vec<Status> {
        let size = self.reading().quantise(self.reading().hard) as u8;
        self.frames().map_or(Vec::new(), |frames| {
            frames.decode(
                self,
                cells,
                #[inline(always)]
                |cell| if cell > 1 { 0 } else { (cell as u8) << 7 | size },
                messages,
            )
        })
    }

    fn decode_many_llrs(&self, llrs: &[f32], messages: &mut [u8]) -> Vec<Status> {
        let (soft, fixed) = (self.reading(), self.fixed);
        self.frames().map_or(Vec::new(), |frames| {
            frames.decode(
                self,
                llrs,
                #[inline(always)]
                move |llr| fixed.of(soft.quantise(llr)),
                messages,
            )
        })
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        self.write_message(&cells.iter().map(|&cell| cell as u8 & 1).collect::<Vec<_>>(), message);
    }
}
