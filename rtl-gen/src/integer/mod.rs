//! Cores for the integer codes. docs/integer.md has the block diagrams.

mod check_cell;
mod corrector;
mod weighted_sum;

use cellcode_golden::integer::Integer;
use cellcode_golden::{Code, Error};

use crate::families::{Generator, Promise};
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Ports, word_buffer};
use crate::{Block, Format, Symbol};
use weighted_sum::weighted_sum;

impl Generator for Integer {
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        Ok(Ports::of_block(
            block,
            Format::cells(code, lanes),
            Format::message(code, lanes * self.cell_bits()),
            1,
        ))
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        match block {
            Block::Encoder => encode(m, self, input, ports.output).into(),
            Block::Corrector => corrector::correct(m, self, input, false),
            Block::Decoder => {
                check_cell::remove(m, self, &corrector::correct(m, self, input, true), ports.output)
            }
        }
    }

    fn promise(&self) -> Option<&dyn Promise> {
        Some(self)
    }
}

impl Promise for Integer {
    /// A codeword's weighted sum is 0.
    fn covers(&self, m: &Module, code: &Code, cells: &[Signal], errors: &Signal) -> Signal {
        let add = |rest: Signal, (index, (cell, weight)): (usize, (&Signal, &usize))| {
            let sum =
                rest.lookup_with(cell, cell.width(), |rest, level| (rest + level * weight) % self.levels);
            m.wire(&format!("sum{index}"), sum)
        };
        let sum = cells.iter().zip(&self.row).enumerate().fold(cells[0].like(0_u8), add);
        !sum.is_nonzero() & !errors.at_least(code.faults().guaranteed + 1)
    }
}

fn encode(m: &Module, code: &Integer, message: &Beats, format: Format) -> Beats {
    let data = Format { symbol: Symbol::of_width(code.cell_bits()), symbols: format.symbols - 1, ..format };
    let data = Beats { format: data, ..message.clone() };
    let factor = code.check_factor();
    let weights: Vec<usize> = code.data_cells().map(|cell| code.row[cell] * factor % code.levels).collect();
    let (words, check) = weighted_sum(m, &data, &weights, code.levels);
    let stage = words.stage_of([&check]).max(1);
    let [check, flagged] = [("check_level", &check), ("check_flagged", &data.flagged)]
        .map(|(name, value)| words.export(name, &words.register_from(stage, name, value)));
    let stored = Beats { flagged, ..word_buffer(m, &data, &words, stage + 1) };
    check_cell::insert(m, code, &stored, &check, format)
}
