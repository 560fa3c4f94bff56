//! BCH and Hamming codes on binary cells: the data bits, then their checks.
//!
//! R. Hamming, "Error detecting and error correcting codes", Bell Syst. Tech. J. 29(2), 1950.
//! R. Bose and D. Ray-Chaudhuri, "On a class of error correcting binary group codes", Information and Control 3(1), 1960.

mod bch;
mod fast;
mod hamming;
mod known;

use std::sync::OnceLock;

pub use fast::Sectors;

pub(crate) use bch::FAMILY as BCH;
pub(crate) use bch::{LONGEST, MOST_ERRORS};
pub(crate) use hamming::FAMILY as HAMMING;

use crate::capabilities::{Capabilities, Erasures, ErrorRate, FastPath, RawLayout, RawWords};
use crate::faults::Faults;
use crate::linear::{Checks, Echelon, Kind, Linear, Locator};
use crate::model::Model;
use crate::soft::{ERASED, count_erased};
use crate::statistics::binomial_tail;
use crate::{BigUint, Fact, Level, Matrix, Rate, Status, bits};

/// A binary linear code.
pub struct Binary {
    /// The code.
    pub code: Linear,
    /// Whether every bit is inverted on its way to and from the code, so that all ones is a codeword.
    pub inverted: bool,
    raw: Option<RawLayout>,
    detects: usize,
    sectors: OnceLock<Option<Sectors>>,
}

impl Binary {
    /// The code as it stands, with no raw layout.
    pub(crate) fn new(code: Linear) -> Self {
        Self { detects: code.errors, code, inverted: false, raw: None, sectors: OnceLock::new() }
    }

    /// The fast path of a BCH code. Its tables are made when it is first needed.
    pub fn sectors(&self) -> Option<&Sectors> {
        let make = || match &self.code.kind {
            Kind::Checked(checked)
                if let (Checks::Generator { generator, .. }, Locator::Bch(bch)) =
                    (&checked.checks, &checked.locator) =>
            {
                Some(Sectors::new(&bch.field, generator, self.code.errors, self.code.data, self.inverted))
            }
            _ => None,
        };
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
        bits::pack(&word[self.code.data..], checks, 0);
        sectors.correct(message, checks)
    }

    fn encode_sector(&self, sectors: &Sectors, word: &mut [Level], message: &[u8], checks: &mut [u8]) {
        let (data, rest) = word.split_at_mut(self.code.data);
        sectors.encode(message, checks);
        bits::unpack(message, 8 * message.len() - data.len(), data);
        bits::unpack(checks, 0, rest);
    }

    fn invert(&self, cells: &mut [Level]) {
        if self.inverted {
            cells.iter_mut().for_each(|bit| *bit ^= 1);
        }
    }
}

impl Model for Binary {
    fn cells(&self) -> usize {
        self.code.length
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
            vec![Fact::count("check_bits", self.code.checks()), Fact::count("detected_errors", self.detects)];
        facts.extend(self.raw.map(|raw| Fact::count("ecc_bytes", raw.bytes - self.code.data / 8)));
        if let Kind::Checked(checked) = &self.code.kind
            && let Checks::Generator { generator, .. } = &checked.checks
        {
            facts.push(Fact::text("generator", format!("{generator:#x}")));
        }
        facts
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
        self.code.encode(cells);
        self.invert(cells);
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        self.invert(cells);
        let changed = self.code.correct(cells);
        self.invert(cells);
        changed.map_or(Status::Uncorrectable, Status::corrected)
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        bits::pack(&cells[..self.code.data], message, 8 * message.len() - self.code.data);
    }
}

impl ErrorRate for Binary {
    fn word_error_rate(&self, matrix: &Matrix) -> Option<Rate> {
        Some(Rate::exact(binomial_tail(self.code.length, matrix.cell_error_rate(), self.code.errors)))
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
            Kind::Checked(checked) if (2 * self.code.errors + 1..=self.code.checks()).contains(&erased) => {
                let columns =
                    checked.checks.columns_where(&checked.field, cells.len(), |cell| cells[cell] == ERASED);
                let bits =
                    columns.iter().map(|column| column.iter().map(|&bit| bit as u8).collect::<Vec<_>>());
                let mut echelon = Echelon::default();
                bits.filter(|column| echelon.insert(column).is_none()).count()
            }
            _ => erased.saturating_sub(self.code.checks()),
        }
    }
}

impl RawWords for Binary {
    fn raw_layout(&self) -> RawLayout {
        self.raw.expect("only a code with a layout offers this trait")
    }

    fn sectors(&self) -> Option<&Sectors> {
        Binary::sectors(self)
    }
}

impl FastPath for Binary {
    fn encode_many(&self, messages: &[u8], cells: &mut [Level]) -> Vec<Status> {
        self.each_sector(
            cells.chunks_mut(self.code.length).zip(messages.chunks(self.code.data.div_ceil(8))),
            |sectors, word, message, checks| {
                self.encode_sector(sectors, word, message, checks);
                Status::Ok
            },
        )
    }

    fn correct_many(&self, cells: &mut [Level]) -> Vec<Status> {
        self.each_sector(
            cells.chunks_mut(self.code.length).zip(std::iter::repeat(vec![0; self.code.data.div_ceil(8)])),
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
            cells.chunks(self.code.length).zip(messages.chunks_mut(self.code.data.div_ceil(8))),
            |sectors, word, message, checks| self.decode_sector(sectors, word, message, checks),
        )
    }
}
