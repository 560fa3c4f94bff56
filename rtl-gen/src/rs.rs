//! Cores for Reed-Solomon codes. docs/rs.md has the block diagram.

use cellcode_golden::linear::Linear;
use cellcode_golden::rs::ReedSolomon;
use cellcode_golden::{Code, Error};

use crate::families::Generator;
use crate::hdl::{Module, Signal};
use crate::linear::errata::find_errata;
use crate::linear::{Stream, check_size, fill_checks};
use crate::parts::{Beats, Corrected, Ports, regroup, wait_for_errors, withdraw_if_lost};
use crate::{Block, Format, Symbol};

impl Generator for ReedSolomon {
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        check_size(code, &self.code, lanes, 1)?;
        let (cells, most) = match self.erases {
            true => (erasable_cells(code, block, lanes)?, self.code.checks()),
            false => (Format::cells(code, lanes), self.code.errors),
        };
        Ok(Ports::of_block(block, cells, Format::message(code, lanes * self.symbol_bits()), most))
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        let (bits, data_bits) = (self.symbol_bits(), self.code.data * self.symbol_bits());
        if block == Block::Encoder {
            let padding = &m.stage(
                "padding",
                "Lengthens the message to a whole word, to make room for the check symbols.",
            );
            let sources: Vec<Option<usize>> =
                (0..self.code.length * bits).map(|bit| (bit < data_bits).then_some(bit)).collect();
            let word =
                regroup(padding, &input.clone().into(), ports.output, &sources).export(padding, "padded");
            return encode(m, &self.code, &word.beats).into();
        }
        let word = correct(m, &self.code, input);
        if block == Block::Corrector {
            return word;
        }
        let m = &m.stage(
            "drop_checks",
            "Drops the check symbols. The last beat of data waits for the word's status.",
        );
        let symbols = Signal::concat(word.beats.lanes().iter().map(|lane| lane.resize(bits)));
        let word = Corrected { beats: word.beats.with_data(symbols), ..word };
        regroup(m, &word, ports.output, &(0..data_bits).map(Some).collect::<Vec<_>>()).export(m, "message")
    }
}

/// The cells of a code that is made for erasures. Past the encoder they have one more level, which marks those.
pub(crate) fn erasable_cells(code: &Code, block: Block, lanes: usize) -> Result<Format, Error> {
    match block {
        Block::Encoder => Ok(Format::cells(code, lanes)),
        _ if lanes > 1 => Err(Error::new(format!("a {block} that takes erasures has one lane, not {lanes}"))
            .with_help("leave out the lanes, or erasures")),
        _ => Ok(Format { symbol: Symbol::Level { levels: code.levels() + 1 }, ..Format::cells(code, lanes) }),
    }
}

/// A stage that puts the checks in place of a word's last symbols.
pub(crate) fn encode(m: &Module, code: &Linear, word: &Beats) -> Beats {
    let m = &m.stage(
        "check_symbols",
        "Divides the data by the generator polynomial in an LFSR, and appends the remainder.",
    );
    let (pipe, first) = word.each_beat(m);
    let symbols = Signal::concat(
        fill_checks(m, &Stream { beats: word, pipe: &pipe, first: &first }, code, &word.lanes()).0,
    );
    word.leaving(&pipe, pipe.stage_of([&symbols]), &symbols).export(m, "coded")
}

/// Stages that correct a word, or leave it as it is. If its lanes are wider than a symbol, their top bit marks an erasure.
pub(crate) fn correct(m: &Module, code: &Linear, word: &Beats) -> Corrected {
    let bits = code.symbols.ilog2() as usize;
    let erased = (word.format.symbol.width() > bits).then(|| word.data.top_bit());
    let symbols = word.with_data(Signal::concat(word.lanes().iter().map(|lane| lane.resize(bits))));
    let errors = withdraw_if_lost(m, &find_errata(m, code, &symbols, erased.as_ref()), None);
    let held = wait_for_errors(m, word, &errors.beats);

    let m = &m.stage("add_errors", "Adds each error to its symbol, which undoes it.");
    let (pipe, _, read) = held.pair_with(m, &errors.beats);
    let count = errors.count.map(|count| pipe.enter(&count));
    let mut fixed = read.resize(errors.beats.data.width()) ^ &errors.beats.data;
    if erased.is_some() {
        // The flag of withdrawn errors holds for their whole word.
        fixed = (read.top_bit() & &errors.beats.flagged).append(&fixed);
    }
    let mut fixed = errors.beats.leaving_with(&pipe, &fixed, &Signal::flag(false), count.as_ref());
    fixed.beats.format = word.format;
    fixed.export(m, "fixed")
}
