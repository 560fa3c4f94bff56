//! The error-correcting polar write-once-memory code of US patent application 2015/0293716.
//!
//! A block is a body of n cells, a header, and in the extended form an annex for each write. The
//! body plus a dither is a word of the reading code, a polar code, and some of its bits of u are the message.

mod bound;
mod design;
mod encoder;
pub mod header;
mod pilots;
mod spec;

use std::ops::Range;

pub use bound::sum_rate_bound;
pub use design::classic_eps;
pub use encoder::{Encoder, WRITING};
pub(crate) use spec::FAMILY;

use crate::faults::{Effect, Faults};
use crate::model::{Model, Rewrite};
use crate::polar::batch::Batch;
use crate::polar::{Crc, Fixed, list, transform};
use crate::seeded::Seeded;
use crate::{BigUint, Code, Fact, Level, Status, Value, bits};

/// The arithmetic of reading. A cell is an LLR of 1, and an erasure 0.
pub const READING: Fixed = Fixed { bits: 4, is_sticky: false };

/// A designed code.
pub struct Wom {
    /// The frozen set of the reading code.
    pub reading: Vec<bool>,
    /// The writes of one layer. Layer l uses the levels l and l + 1.
    pub writes: Vec<Write>,
    /// Cells in each slot of the header.
    pub slot_cells: usize,
    /// Levels of a cell.
    pub levels: usize,
    /// Whether the noise erases, or else flips.
    pub erases: bool,
    /// The check after each message.
    pub crc: Crc,
    /// How cells are chosen.
    pub encoder: Encoder,
    /// The list's size in reading.
    pub paths: usize,
    /// The chance that noise hits a cell between two writes.
    pub p: f64,
    cells: usize,
    tree: Batch,
}

/// One write.
pub struct Write {
    /// The bits of u that it sets.
    pub frozen: Vec<bool>,
    /// Those of them that the reading code leaves free: the message, then its CRC.
    pub information: Vec<usize>,
    /// The share of free cells that it is meant to raise.
    pub eps: f64,
    /// The frozen bits of the reading code that it does not set. The annex keeps their values.
    pub spilled: Vec<usize>,
    tree: Batch,
    annex: Option<Code>,
    annex_cells: Range<usize>,
}

impl Wom {
    /// Cells in the body.
    pub fn length(&self) -> usize {
        self.reading.len()
    }

    fn bits_of(&self, write: &Write) -> usize {
        write.information.len() - self.crc.bits()
    }

    /// Each cell's bit in a layer. An erased cell counts as 1.
    fn in_layer(cells: &[Level], layer: usize) -> Vec<u8> {
        cells.iter().map(|&level| u8::from(usize::from(level) > layer)).collect()
    }

    /// The layer in use, and its last slot that is. The first slot is half in each of the layer's levels.
    fn latest(&self, cells: &[Level]) -> (usize, Option<(usize, Option<usize>)>) {
        let header = &cells[self.length()..][..self.writes.len() * self.slot_cells];
        let mean = header[..self.slot_cells].iter().map(|&level| usize::from(level)).sum::<usize>()
            / self.slot_cells;
        let layer = mean.min(self.levels - 2);
        (layer, header::read(&Self::in_layer(header, layer), self.slot_cells))
    }

    /// The word whose bits of u at `positions` are `values`, plus the dither.
    fn offset(&self, positions: &[usize], values: &[u8], write: usize, label: usize) -> Vec<u8> {
        let mut word = vec![0; self.length()];
        positions.iter().zip(values).for_each(|(&position, &bit)| word[position] = bit);
        transform(&mut word);
        add(&word, &header::dither(write, label, self.length()))
    }

    /// Raises the cells to `bits` in the layer of write `number`, with `label` in its slot.
    fn raise(&self, cells: &mut [Level], mut bits: Vec<u8>, number: usize, label: usize) {
        let (layer, slot) = (number / self.writes.len(), number % self.writes.len());
        let slot = &mut bits[self.length() + slot * self.slot_cells..][..self.slot_cells];
        slot.iter_mut().enumerate().for_each(|(index, bit)| *bit |= header::label_bit(label, index));
        let highest = self.levels as Level - 1;
        cells
            .iter_mut()
            .zip(bits)
            .for_each(|(cell, bit)| *cell = (*cell).max(layer as Level + Level::from(bit)).min(highest));
    }

    /// The body as it was written, and the latest message.
    fn read(&self, cells: &[Level]) -> Option<(usize, Vec<u8>, Vec<u8>)> {
        let (layer, latest) = self.latest(cells);
        let (index, label) = latest?;
        let (write, label, bits) = (&self.writes[index], label?, Self::in_layer(cells, layer));
        let mut spilled = Vec::new();
        if let Some(annex) = &write.annex {
            let mut word: Vec<Level> =
                bits[write.annex_cells.clone()].iter().map(|&bit| bit.into()).collect();
            let mut values = vec![0; annex.message_bytes()];
            annex.decode(&mut word, &mut values).ok().filter(|status| !status.is_failure())?;
            spilled = bits::unpack_right(&values, write.spilled.len());
        }
        let offset = self.offset(&write.spilled, &spilled, index, label);
        let signs = add(&bits, &offset).into_iter().zip(cells);
        let llrs =
            signs.map(|(bit, &cell)| if usize::from(cell) == self.levels { 0 } else { 1 - 2 * bit as i8 });
        let information = |codeword: &[u8]| pick(codeword, &write.information);
        let codeword = match self.paths {
            1 => self.tree.decode_one(llrs.map(|llr| READING.of(llr))),
            paths => list::best(&llrs.map(f32::from).collect::<Vec<_>>(), &self.reading, paths, |codeword| {
                self.crc.holds(&information(codeword))
            }),
        };
        let mut message = Some(information(&codeword)).filter(|bits| self.crc.holds(bits))?;
        message.truncate(self.bits_of(write));
        Some((layer, add(&codeword, &offset), message))
    }
}

fn add(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// A word's bits of u at `positions`.
fn pick(word: &[u8], positions: &[usize]) -> Vec<u8> {
    let mut bits = word.to_vec();
    transform(&mut bits);
    positions.iter().map(|&position| bits[position]).collect()
}

impl Rewrite for Wom {
    fn write_bits(&self) -> Vec<usize> {
        self.writes.iter().map(|write| self.bits_of(write)).collect::<Vec<_>>().repeat(self.levels - 1)
    }

    fn writes_done(&self, cells: &[Level]) -> usize {
        let (layer, latest) = self.latest(cells);
        layer * self.writes.len() + latest.map_or(0, |(slot, _)| slot + 1)
    }

    fn was_retried(&self, cells: &[Level]) -> bool {
        self.latest(cells).1.is_some_and(|(_, label)| label > Some(header::LABELS.start))
    }

    fn skip_write(&self, number: usize, cells: &mut [Level]) {
        self.raise(cells, vec![0; cells.len()], number, header::LABELS.start);
    }

    fn rewrite(&self, number: usize, message: &[u8], cells: &mut [Level]) -> Status {
        let index = number % self.writes.len();
        let (write, mut bits) = (&self.writes[index], Self::in_layer(cells, number / self.writes.len()));
        let mut information = bits::unpack_right(message, self.bits_of(write));
        self.crc.append(&mut information);
        for label in header::LABELS {
            let (old, offset) =
                (&bits[..self.length()], self.offset(&write.information, &information, index, label));
            let mut random = Seeded(
                offset.iter().fold(0, |hash: u64, &bit| hash.wrapping_mul(0x100_0000_01b3) ^ u64::from(bit)),
            );
            let new =
                self.encoder.attempt(old, &offset, (&write.frozen, &write.tree), write.eps, &mut random);
            if old.iter().zip(&new).any(|(old, new)| old > new) {
                continue;
            }
            if let Some(annex) = &write.annex {
                let (mut values, mut word) = (vec![0; annex.message_bytes()], vec![0; annex.cells()]);
                bits::pack_right(&pick(&add(&new, &offset), &write.spilled), &mut values);
                annex.encode(&values, &mut word).expect("the annex has room for these bits");
                bits[write.annex_cells.clone()].iter_mut().zip(word).for_each(|(bit, new)| *bit |= new as u8);
            }
            bits[..self.length()].copy_from_slice(&new);
            self.raise(cells, bits, number, label);
            return Status::Ok;
        }
        Status::Unwritable
    }
}

impl Model for Wom {
    fn cells(&self) -> usize {
        self.cells
    }

    fn levels(&self) -> usize {
        self.levels
    }

    /// No later write holds more than the first.
    fn messages(&self) -> BigUint {
        BigUint::from(1_u8) << self.bits_of(&self.writes[0])
    }

    fn faults(&self) -> Faults {
        if self.levels > 2 {
            Faults::new(Effect::Stops, vec![1, -1], 0)
        } else {
            Faults::binary(self.erases, 0)
        }
    }

    fn facts(&self) -> Vec<Fact> {
        let (bits, layers) = (self.write_bits().iter().sum::<usize>() as f64, (self.levels - 1) as f64);
        let annexes: usize = self.writes.iter().map(|write| write.annex_cells.len()).sum();
        vec![
            Fact::counts("write_bits", self.write_bits()),
            Fact::real("sum_rate", bits / self.cells as f64),
            Fact::real("sum_rate_without_header", bits / (self.length() + annexes) as f64),
            Fact::real(
                "theorem_6_bound",
                layers * sum_rate_bound(&classic_eps(self.writes.len()), self.p, self.erases),
            ),
            Fact::real("noiseless_limit", layers * (self.writes.len() as f64 + 1.0).log2()),
            Fact { key: "eps", value: Value::Reals(self.writes.iter().map(|write| write.eps).collect()) },
            Fact::flag("nested", annexes == 0),
            Fact::count("header_cells", self.writes.len() * self.slot_cells),
            Fact::count("annex_cells", annexes),
            Fact::count("check_bits", self.reading.iter().filter(|&&frozen| frozen).count()),
        ]
    }

    fn reads_erasures(&self) -> bool {
        self.erases
    }

    fn rewriter(&self) -> Option<&dyn Rewrite> {
        Some(self)
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]) {
        cells.fill(0);
        self.rewrite(0, message, cells);
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        self.decode(cells, &mut [])
    }

    /// Only the body is mended and counted.
    fn decode(&self, cells: &mut [Level], message: &mut [u8]) -> Status {
        message.fill(0);
        let Some((layer, body, bits)) = self.read(cells) else { return Status::Uncorrectable };
        bits::pack_right(&bits, message);
        let written = body.into_iter().map(|bit| layer as Level + Level::from(bit));
        Status::corrected(
            cells
                .iter_mut()
                .zip(written)
                .map(|(cell, level)| usize::from(std::mem::replace(cell, level) != level))
                .sum(),
        )
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        self.decode(&mut cells.to_vec(), message);
    }
}
