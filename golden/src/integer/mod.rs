//! Integer codes: one check cell, and a table from the syndrome to a single error.
//!
//! H. Kostadinov and N. Manev, "On integer code correcting single error of type (+-1, 2)".

mod fast;
mod longest;
mod set;
mod spec;
mod theorem;

pub(crate) use spec::FAMILY;

use crate::capabilities::Capabilities;
use crate::faults::{Effect, Faults};
use crate::model::{Model, Sum};
use crate::{BigUint, Fact, Level, Status, bits};

/// The words whose levels, weighted by a row, sum to 0 modulo q.
pub struct Integer {
    /// The modulus q.
    pub levels: usize,
    /// The weight of each cell.
    pub row: Vec<usize>,
    /// The first cell whose weight has an inverse.
    pub check_cell: usize,
    /// What an error may add to a level.
    pub steps: Vec<i32>,
    /// For each syndrome, the cell and the index of the step that cause it.
    pub causes: Vec<Option<(usize, usize)>>,
    /// Whether a search has shown that no row is longer.
    is_proved_longest: bool,
}

/// The syndrome of an error of `step` in a cell of this weight.
fn syndrome_of(levels: usize, weight: usize, step: i32) -> usize {
    (weight as i64 * i64::from(step)).rem_euclid(levels as i64) as usize
}

fn inverse(levels: usize, weight: usize) -> Option<usize> {
    (1..levels).find(|other| other * weight % levels == 1)
}

impl Integer {
    /// The bits of a message in each data cell.
    pub fn cell_bits(&self) -> usize {
        self.levels.ilog2() as usize
    }

    /// What the weighted sum of the data cells is multiplied by to give the check cell.
    pub fn check_factor(&self) -> usize {
        self.levels - inverse(self.levels, self.row[self.check_cell]).expect("a check cell has an inverse")
    }

    /// The cells that hold the message, in order.
    pub fn data_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.row.len()).filter(|&cell| cell != self.check_cell)
    }

    /// What undoes error number `index`, as an addend modulo q.
    pub fn remedy(&self, index: usize) -> usize {
        syndrome_of(self.levels, 1, -self.steps[index])
    }

    fn syndrome(&self, cells: &[Level]) -> usize {
        let sum: usize =
            cells.iter().zip(&self.row).map(|(&level, weight)| usize::from(level) * weight).sum();
        if self.levels.is_power_of_two() { sum & (self.levels - 1) } else { sum % self.levels }
    }

    /// The bits before the first field of a message.
    fn padding(&self) -> usize {
        let bits = (self.row.len() - 1) * self.cell_bits();
        bits.next_multiple_of(8) - bits
    }
}

impl Model for Integer {
    fn cells(&self) -> usize {
        self.row.len()
    }

    fn levels(&self) -> usize {
        self.levels
    }

    fn messages(&self) -> BigUint {
        BigUint::from(1_u8) << ((self.row.len() - 1) * self.cell_bits())
    }

    fn faults(&self) -> Faults {
        Faults::new(Effect::Wraps, self.steps.clone(), 1)
    }

    fn facts(&self) -> Vec<Fact> {
        let bound = (self.levels - 1) / self.steps.len();
        vec![
            Fact::counts("row", self.row.clone()),
            Fact::count("check_cell", self.check_cell + 1),
            Fact::text("codewords", format!("{}^{}", self.levels, self.row.len() - 1)),
            Fact::count("packing_bound", bound),
            Fact::flag("proved_longest", self.is_proved_longest || self.row.len() == bound),
            Fact::flag("perfect", self.steps.len() * self.row.len() + 1 == self.levels),
        ]
    }

    fn affine_sum(&self) -> Option<Sum> {
        self.levels.is_power_of_two().then_some(Sum::Modular)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { fast_path: Some(self), ..Capabilities::default() }
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]) {
        let width = self.cell_bits();
        for (cell, first) in self.data_cells().zip((self.padding()..).step_by(width)) {
            cells[cell] = bits::field(message, first, width);
        }
        cells[self.check_cell] = 0;
        cells[self.check_cell] = (self.syndrome(cells) * self.check_factor() % self.levels) as Level;
    }

    fn correct(&self, cells: &mut [Level]) -> Status {
        let syndrome = self.syndrome(cells);
        match self.causes[syndrome] {
            None if syndrome == 0 => Status::Ok,
            None => Status::Uncorrectable,
            Some((cell, step)) => {
                cells[cell] = ((usize::from(cells[cell]) + self.remedy(step)) % self.levels) as Level;
                Status::Corrected(1)
            }
        }
    }

    fn correct_to_message(&self, cells: &mut [Level]) -> Status {
        let mut nearest = cells.to_vec();
        let status = self.correct(&mut nearest);
        if self.data_cells().any(|cell| nearest[cell] >> self.cell_bits() != 0) {
            return Status::Uncorrectable;
        }
        cells.copy_from_slice(&nearest);
        status
    }

    fn extract(&self, cells: &[Level], message: &mut [u8]) {
        let width = self.cell_bits();
        message.fill(0);
        for (cell, first) in self.data_cells().zip((self.padding()..).step_by(width)) {
            bits::copy(&cells[cell].to_be_bytes(), 16 - width, message, first, width);
        }
    }
}
