//! BCH and Hamming codes on binary cells: the data bits and their checks.
//!
//! R. Hamming, "Error detecting and error correcting codes", Bell Syst. Tech. J. 29(2), 1950.
//! R. Bose and D. Ray-Chaudhuri, "On a class of error correcting binary group codes", Information and Control 3(1), 1960.

mod bch;
mod check_matrix;
mod fast;
mod hamming;
mod hsiao;
mod known;

use std::ops::Range;
use std::sync::OnceLock;

pub use check_matrix::{CheckMatrix, read_check_matrix};
pub use fast::Sectors;

pub(crate) use bch::FAMILY as BCH;
pub(crate) use bch::{LONGEST, MOST_ERRORS, read_field};
pub(crate) use hamming::FAMILY as HAMMING;

use crate::capabilities::{Capabilities, Erasures, ErrorRate, FastPath, RawLayout, RawWords};
use crate::faults::Faults;
use crate::linear::{Checks, Echelon, Kind, Linear, binary_polynomial};
use crate::model::{Model, Sum};
use crate::soft::{ERASED, count_erased};
use crate::statistics::binomial_tail;
use crate::{BigUint, Fact, Level, Matrix, Rate, Status, bits};

/// A binary linear code.
pub struct Binary {
    /// The code.
    pub code: Linear,
    /// Whether every bit is inverted on its way to and from the code, so that all ones is a codeword.
    pub inverted: bool,
    /// The check bits that are inverted likewise, the first on top.
    pub inverted_checks: usize,
    /// Whether the check bits come before the data.
    pub checks_first: bool,
    /// Whether a last cell, after the code's own, makes the word's parity even.
    pub is_extended: bool,
    /// How many errors never go unnoticed, even while t are corrected.
    pub detects: usize,
    raw: Option<RawLayout>,
    sectors: OnceLock<Option<Sectors>>,
}

impl Binary {
    /// The code as it stands, with no raw layout.
    pub(crate) fn new(code: Linear) -> Self {
        Self {
            detects: code.errors,
            code,
            inverted: false,
            inverted_checks: 0,
            checks_first: false,
            is_extended: false,
            raw: None,
            sectors: OnceLock::new(),
        }
    }

    /// How many cells hold no data.
    pub fn checks(&self) -> usize {
        self.cells() - self.code.data
    }

    /// The cells that hold the data.
    pub fn data_cells(&self) -> Range<usize> {
        let first = if self.checks_first { self.checks() } else { 0 };
        first..first + self.code.data
    }

    /// A 1 for each cell that is stored inverted.
    pub fn inverted_cells(&self) -> Vec<Level> {
        let mut cells = vec![0; self.cells()];
        self.store(&mut cells);
        cells
    }

    /// Each cell's column of the parity-check matrix, whose check cells are the identity. The first row is on top.
    pub fn columns(&self) -> Vec<BigUint> {
        let Kind::Checked(checked) = &self.code.kind else { unreachable!("a binary code has checks") };
        let columns = checked.checks.columns(&checked.field, self.code.length);
        let mut columns: Vec<BigUint> = columns.iter().map(|column| binary_polynomial(column)).collect();
        if self.is_extended {
            // The parity row, less all the others, gives every column an odd weight.
            columns.push(BigUint::ZERO);
            columns
                .iter_mut()
                .for_each(|column| *column = (&*column << 1_u8) + (column.count_ones() + 1) % 2);
        }
        columns.rotate_right(self.data_cells().start);
        columns
    }

    /// The fast path of a cyclic code. Its tables are made when it is first needed.
    pub fn sectors(&self) -> Option<&Sectors> {
        let make = || Sectors::of(&self.code, self.inverted).filter(|_| self.inverted_checks == 0);
        self.sectors.get_or_init(make).as_ref()
    }

    /// Calls `work` on each word, its message, and room for its checks.
    fn each_sector<Word, Message>(
        &self,
        words: impl Iterator<Item = (Word, Message)>,
        work: impl Fn(&Sectors, Word, Message, &mut [u8]) -> Status,
    ) -> Vec<Status> {
        let mut checks = vec![0; self.code.checks().div_ceil(8)];
        self.sectors().map_or(Vec::new(), |sectors| {
            words.map(|(word, message)| work(sectors, word, message, &mut checks)).collect()
        })
    }

    fn decode_sector(
        &self,
        sectors: &Sectors,
        word: &[Level],
        message: &mut [u8],
        checks: &mut [u8],
    ) -> Status {
        self.extract(word, message);
        bits::pack(&word[self.code.data..self.code.length], checks, 0);
        let status = sectors.correct(message, checks);
        if !self.is_extended || status.is_failure() {
            return status;
        }
        let count = status.corrected_cells();
        let count = count + (count + usize::from(self.stored_parity(word))) % 2;
        if count > self.code.errors {
            self.extract(word, message);
            return Status::Uncorrectable;
        }
        Status::corrected(count)
    }

    fn encode_sector(&self, sectors: &Sectors, word: &mut [Level], message: &[u8], checks: &mut [u8]) {
        let (data, rest) = word[..self.code.length].split_at_mut(self.code.data);
        sectors.encode(message, checks);
        bits::unpack(message, 8 * message.len() - data.len(), data);
        bits::unpack(checks, 0, rest);
        if self.is_extended {
            word[self.code.length] ^= self.stored_parity(word);
        }
    }

    /// The parity of a word, once any inversion of all its cells is undone.
    fn stored_parity(&self, word: &[Level]) -> Level {
        parity(word) ^ Level::from(self.inverted && word.len() % 2 == 1)
    }

    /// Turns a word of the linear code into the cells that hold it.
    fn store(&self, cells: &mut [Level]) {
        self.invert(cells);
        cells.rotate_right(self.data_cells().start);
    }

    /// The inverse.
    fn load(&self, cells: &mut [Level]) {
        cells.rotate_left(self.data_cells().start);
        self.invert(cells);
    }

    /// The parity bit counts as one more error where the rest, once corrected, disagrees with it.
    fn correct_extended(&self, word: &mut [Level]) -> Option<usize> {
        let mut errors = self.code.locate(&word[..self.code.length])?;
        if errors.len() % 2 != usize::from(parity(word)) {
            errors.push((self.code.length, 1));
        }
        (errors.len() <= self.code.errors).then(|| {
            errors.iter().for_each(|&(cell, _)| word[cell] ^= 1);
            errors.len()
        })
    }

    fn invert(&self, cells: &mut [Level]) {
        if self.inverted {
            cells.iter_mut().for_each(|bit| *bit ^= 1);
        }
        let masks = std::iter::successors(Some(self.inverted_checks), |mask| Some(mask >> 1));
        let checks = cells.iter_mut().rev().zip(masks.take_while(|&mask| mask != 0));
        checks.for_each(|(bit, mask)| *bit ^= (mask & 1) as Level);
    }
}

fn parity(bits: &[Level]) -> Level {
    bits.iter().fold(0, |parity, bit| parity ^ bit)
}

impl Model for Binary {
    fn cells(&self) -> usize {
        self.code.length + usize::from(self.is_extended)
    }

    fn levels(&self) -> usize {
        2
    }

    fn messages(&self) -> BigUint {
        BigUint::from(1_u8) << self.code.data
    }

    fn faults(&self) -> Faults {
        Faults::binary(false, self.code.errors)
    }

    fn facts(&self) -> Vec<Fact> {
        let mut facts =
            vec![Fact::count("check_bits", self.checks()), Fact::count("detected_errors", self.detects)];
        facts.extend(self.raw.map(|raw| Fact::count("ecc_bytes", raw.bytes - self.code.data / 8)));
        if let Kind::Checked(checked) = &self.code.kind
            && let Checks::Generator { generator, .. } = &checked.checks
        {
            facts.push(Fact::text("generator", format!("{generator:#x}")));
        }
        facts
    }

    fn affine_sum(&self) -> Option<Sum> {
        Some(Sum::Xor)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            erasures: Some(self),
            error_rate: Some(self),
            raw: self.raw.map(|_| self as &dyn RawWords),
            fast_path: Some(self),
            ..Capabilities::default()
        }
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]) {
        bits::unpack(message, 8 * message.len() - self.code.data, &mut cells[..self.code.data]);
        self.invert(cells);
        let (word, parity_bit) = cells.split_at_mut(self.code.length);
        self.code.encode(word);
        parity_bit.fill_with(|| parity(word));
        self.store(cells);
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        self.load(cells);
        let changed = if self.is_extended { self.correct_extended(cells) } else { self.code.correct(cells) };
        self.store(cells);
        changed.map_or(Status::Uncorrectable, Status::corrected)
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        bits::pack(&cells[self.data_cells()], message, 8 * message.len() - self.code.data);
    }
}

impl ErrorRate for Binary {
    fn word_error_rate(&self, matrix: &Matrix) -> Option<Rate> {
        Some(Rate::exact(binomial_tail(self.cells(), matrix.cell_error_rate(), self.code.errors)))
    }
}

impl Erasures for Binary {
    fn reads_erasures(&self) -> bool {
        false
    }

    /// An erased cell is open if its column of the checks is a sum of those of other erased cells.
    fn open_bits(&self, cells: &[Level]) -> usize {
        let erased = count_erased(cells);
        match &self.code.kind {
            Kind::Checked(checked) if (2 * self.code.errors + 1..=self.checks()).contains(&erased) => {
                let is_erased =
                    |place: usize| cells[(place + self.data_cells().start) % cells.len()] == ERASED;
                let mut columns = checked.checks.columns_where(&checked.field, self.code.length, is_erased);
                if self.is_extended {
                    columns.extend(is_erased(self.code.length).then(|| vec![0; self.code.checks()]));
                    columns.iter_mut().for_each(|column| column.push(1));
                }
                let bits =
                    columns.iter().map(|column| column.iter().map(|&bit| bit as u8).collect::<Vec<_>>());
                let mut echelon = Echelon::default();
                bits.filter(|column| echelon.insert(column).is_none()).count()
            }
            _ => erased.saturating_sub(self.checks()),
        }
    }
}

impl RawWords for Binary {
    fn raw_layout(&self) -> RawLayout {
        self.raw.expect("only a code with a layout offers this trait")
    }
}

impl FastPath for Binary {
    fn packed_words(&self) -> Option<&Sectors> {
        self.sectors().filter(|_| !self.is_extended)
    }

    fn encode_many(&self, messages: &[u8], cells: &mut [Level]) -> Vec<Status> {
        self.each_sector(
            cells.chunks_mut(self.cells()).zip(messages.chunks(self.code.data.div_ceil(8))),
            |sectors, word, message, checks| {
                self.encode_sector(sectors, word, message, checks);
                Status::Ok
            },
        )
    }

    fn correct_many(&self, cells: &mut [Level]) -> Vec<Status> {
        self.each_sector(
            cells.chunks_mut(self.cells()).zip(std::iter::repeat(vec![0; self.code.data.div_ceil(8)])),
            |sectors, word, mut message, checks| {
                let status = self.decode_sector(sectors, word, &mut message, checks);
                if status.corrected_cells() > 0 {
                    self.encode_sector(sectors, word, &message, checks);
                }
                status
            },
        )
    }

    fn decode_many(&self, cells: &mut [Level], messages: &mut [u8]) -> Vec<Status> {
        self.each_sector(
            cells.chunks(self.cells()).zip(messages.chunks_mut(self.code.data.div_ceil(8))),
            |sectors, word, message, checks| self.decode_sector(sectors, word, message, checks),
        )
    }
}
