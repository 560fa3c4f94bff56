//! What a user asks of a code, and the codes that each family puts forward for it.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::faults::Direction;
use crate::matrix::{Matrix, entries_from_text, entries_to_text};
use crate::{Code, Error};

/// A family's codes that are worth rating, or why it has none. They need not meet the target.
pub type Offers = Result<Vec<Code>, String>;

/// A memory, the most cells in a word, and the highest error rate.
#[derive(Clone, Debug)]
pub struct Demand {
    /// With the floor applied.
    pub matrix: Matrix,
    /// The most cells in a word.
    pub cells: usize,
    /// The highest chance of losing data in that many cells.
    pub error_rate: f64,
    /// The least chance of any transition.
    pub floor: f64,
    /// Once this is set, no more codes are offered, so that a search soon ends.
    pub is_stopped: Arc<AtomicBool>,
    entries: String,
}

impl Demand {
    /// `rows` has counts or chances. They are rounded as a spec rounds them, so a code is rated as it is designed.
    pub fn new(rows: &[Vec<f64>], floor: f64, cells: usize, error_rate: f64) -> Result<Self, Error> {
        Matrix::new(rows.to_vec())?;
        let entries = entries_to_text(rows);
        let matrix = Matrix::new(entries_from_text(&entries, Some(rows.len()))?)?.floored(floor)?;
        Ok(Self { matrix, cells, error_rate, floor, is_stopped: Arc::default(), entries })
    }

    /// The same memory, with another length and target.
    pub fn resized(&self, cells: usize, error_rate: f64) -> Self {
        Self { cells, error_rate, ..self.clone() }
    }

    /// The highest error rate for a word of `cells` cells. Short words share the target among as many as fit,
    /// or a code could win by being short.
    pub fn target(&self, cells: usize) -> f64 {
        self.error_rate / (self.cells / cells).max(1) as f64
    }

    /// The keys that give this memory to a family that designs for it.
    pub(crate) fn matrix_keys(&self) -> String {
        format!("floor={:e},matrix={}", self.floor, self.entries)
    }

    /// The key that names the commoner direction of errors.
    pub(crate) fn direction_key(&self) -> &'static str {
        if self.matrix.drift() == Direction::Up { "dir=up" } else { "dir=down" }
    }

    /// The levels, for a family that takes these numbers of them and reads each cell as a level.
    pub(crate) fn levels_in(&self, range: RangeInclusive<usize>) -> Result<usize, String> {
        match (self.matrix.levels(), *range.start(), *range.end()) {
            (levels, 2, 2) if levels != 2 => Err("it is for binary cells".to_owned()),
            (levels, least, most) if !range.contains(&levels) => {
                Err(format!("it takes {least} to {most} levels"))
            }
            _ if !self.matrix.is_square() => {
                Err("it cannot use readings that are finer than the levels".to_owned())
            }
            (levels, ..) => Ok(levels),
        }
    }

    /// The lengths worth trying for a BCH code with `bits` bits in each cell and `longest` in all: as many cells
    /// as allowed, and as many as the next smaller field holds.
    pub(crate) fn bch_lengths(&self, bits: usize, longest: usize) -> Vec<usize> {
        let most = self.cells.min(longest / bits);
        let mut lengths = vec![most, ((1 << (most * bits + 1).ilog2()) - 1) / bits];
        lengths.dedup();
        lengths
    }

    /// The weakest code of a series that meets the target, or else the strongest. Greater strength must give a lower
    /// error rate, until the spec names no code.
    pub(crate) fn weakest(
        &self,
        strengths: RangeInclusive<usize>,
        spec: impl Fn(usize) -> String,
    ) -> Option<Code> {
        let (mut low, mut high) = (*strengths.start(), *strengths.end() + 1);
        let (mut enough, mut too_weak) = (None, None);
        while low < high {
            // Strong codes are slow to build, so the search works up from the weak end.
            let middle = low.midpoint(high).min(2 * low + 8);
            match self.code(&spec(middle)) {
                Some(code) if !self.is_met_by(&code) => (low, too_weak) = (middle + 1, Some(code)),
                code => (high, enough) = (middle, code.or(enough)),
            }
        }
        enough.or(too_weak)
    }

    /// The code of a spec, if there is one and it is short enough.
    pub(crate) fn code(&self, spec: &str) -> Option<Code> {
        let spec = Some(spec).filter(|_| !self.is_stopped.load(Ordering::Relaxed))?;
        Code::parse_without_files(spec).ok().filter(|code| code.cells() <= self.cells && code.data_bits() > 0)
    }

    fn is_met_by(&self, code: &Code) -> bool {
        code.word_error_rate(&self.matrix).is_some_and(|rate| rate.value <= self.target(code.cells()))
    }
}
