//! BCH and Hamming codes on binary cells: the data bits, then their checks.

mod bch;
mod hamming;

pub(crate) use bch::FAMILY as BCH;
pub(crate) use bch::MOST_ERRORS;
pub(crate) use hamming::FAMILY as HAMMING;

use crate::faults::Faults;
use crate::linear::{Checks, Kind, Linear};
use crate::model::{Model, RawLayout};
use crate::{BigUint, Fact, Level, Status, bits};

/// A binary linear code.
pub struct Binary {
    /// The code.
    pub code: Linear,
    /// Whether every bit is inverted on its way to and from the code, so that all ones is a codeword.
    pub inverted: bool,
    raw: Option<RawLayout>,
    detects: usize,
}

impl Binary {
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

    fn raw_layout(&self) -> Option<RawLayout> {
        self.raw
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
