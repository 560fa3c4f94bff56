//! Reed-Solomon codes over GF(2^m), with errors and erasures. A cell is a symbol, and the data comes first.
//!
//! I. Reed and G. Solomon, "Polynomial codes over certain finite fields", J. SIAM 8(2), 1960.

mod fast;
mod search;
mod spec;

use std::sync::OnceLock;

pub(crate) use spec::FAMILY;

use crate::capabilities::{Capabilities, CountsErrors, Erasures};
use crate::faults::{Effect, Faults};
use crate::fields::{FieldReader, FieldWriter};
use crate::linear::{Bch, Field, Kind, Linear};
use crate::model::{Model, Sum};
use crate::{BigUint, ErrorCount, Fact, Level, Status};

/// One code.
pub struct ReedSolomon {
    /// The code.
    pub code: Linear,
    /// Whether it is made for erasures, which its cores and its images then hold.
    pub erases: bool,
    divider: OnceLock<fast::Divider>,
    search: OnceLock<search::Search>,
}

impl ReedSolomon {
    /// The field, the generator and its roots.
    pub fn parts(&self) -> (&Field, &[Level], &Bch) {
        self.code.non_binary_bch().expect("a Reed-Solomon code is a BCH code")
    }

    /// Its m.
    pub fn symbol_bits(&self) -> usize {
        self.code.symbols.ilog2() as usize
    }

    fn data_bits(&self) -> usize {
        self.code.data * self.symbol_bits()
    }

    fn padding(&self) -> usize {
        self.data_bits().next_multiple_of(8) - self.data_bits()
    }

    fn place_data(&self, message: &[u8], cells: &mut [Level]) {
        let data = &mut cells[..self.code.data];
        match self.symbol_bits() {
            8 => data.iter_mut().zip(message).for_each(|(cell, &byte)| *cell = byte.into()),
            width => FieldReader::new(message, self.padding()).take_each(width, data),
        }
    }

    /// An erased cell reads as 0 until it is corrected. `divide` gives a word's remainder by the generator,
    /// and `search` is that of [`Bch::locate_by`].
    fn correct_by(
        &self,
        cells: &mut [Level],
        divide: impl FnOnce(&[Level]) -> Vec<Level>,
        search: impl FnOnce(&[Level]) -> Option<Vec<Level>>,
    ) -> Status {
        let mask = self.code.symbols as Level - 1;
        let mut word: Vec<Level> = cells.iter().map(|cell| cell & mask).collect();
        let (remainder, has_erasures) = (divide(&word), word != cells);
        if !has_erasures && remainder.iter().all(|&symbol| symbol == 0) {
            return Status::Ok;
        }
        let erased: Vec<usize> = (0..cells.len()).filter(|&cell| cells[cell] > mask).collect();
        let Some(errors) = self.parts().2.locate_by(&remainder, cells.len(), &erased, search) else {
            return Status::Uncorrectable;
        };
        errors.iter().for_each(|&(cell, error)| word[cell] ^= error);
        cells.copy_from_slice(&word);
        Status::corrected(errors.len())
    }
}

impl Model for ReedSolomon {
    fn cells(&self) -> usize {
        self.code.length
    }

    fn levels(&self) -> usize {
        self.code.symbols
    }

    fn messages(&self) -> BigUint {
        BigUint::from(1_u8) << self.data_bits()
    }

    fn faults(&self) -> Faults {
        match self.erases {
            true => Faults::new(Effect::Erases, vec![1], self.code.checks()),
            false => Faults::new(Effect::Wraps, (1..self.code.symbols as i32).collect(), self.code.errors),
        }
    }

    fn facts(&self) -> Vec<Fact> {
        let checks = self.code.checks();
        vec![
            Fact::count("minimum_distance", checks + 1),
            Fact::text("corrects", format!("e wrong and f erased cells, where 2e + f is at most {checks}")),
            Fact::counts("generator", self.parts().1.iter().map(|&symbol| usize::from(symbol)).collect()),
        ]
    }

    fn affine_sum(&self) -> Option<Sum> {
        (!self.erases).then_some(Sum::Xor)
    }

    fn undetected_share(&self) -> f64 {
        self.code.undetected_share()
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            erasures: Some(self),
            error_counts: Some(self),
            fast_path: Some(self),
            ..Capabilities::default()
        }
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]) {
        self.place_data(message, cells);
        self.code.encode(cells);
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        let Kind::Checked(checked) = &self.code.kind else { unreachable!("it has checks") };
        self.correct_by(cells, |word| checked.checks.syndrome(&checked.field, word), |_| None)
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        if self.symbol_bits() == 8 {
            return message
                .iter_mut()
                .zip(&cells[..self.code.data])
                .for_each(|(byte, &cell)| *byte = cell as u8);
        }
        let (mut fields, mask) = (FieldWriter::new(message), self.code.symbols as Level - 1);
        fields.put(0, self.padding());
        fields.put_each(self.symbol_bits(), &cells[..self.code.data], |cell| cell & mask);
    }
}

impl Erasures for ReedSolomon {
    fn reads_erasures(&self) -> bool {
        true
    }

    /// Any k cells settle the message.
    fn open_bits(&self, cells: &[Level]) -> usize {
        let erased = cells.iter().filter(|&&cell| usize::from(cell) == self.code.symbols).count();
        erased.saturating_sub(self.code.checks()) * self.symbol_bits()
    }
}

impl CountsErrors for ReedSolomon {
    fn error_counts(&self) -> Vec<ErrorCount<'_>> {
        vec![ErrorCount::of_wrong_cells(self.code.symbols, self.code.length, self.code.errors)]
    }
}
