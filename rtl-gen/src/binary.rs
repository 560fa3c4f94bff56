//! Cores for BCH and Hamming codes. docs/bch.md has the block diagram.

use cellcode_golden::binary::Binary;
use cellcode_golden::linear::{Checks, Kind, Linear};
use cellcode_golden::{Code, Error};

use crate::families::{Generator, Promise};
use crate::hdl::{Module, Signal};
use crate::linear::{Stream, check_size, columns, extended, fill_checks, find_errors, find_sure_errors};
use crate::parts::xor::{STAGE_INPUTS, terms_of};
use crate::parts::{Beats, Corrected, Cut, Ports, regroup, replace_tail, revert_if_lost, wait_for_errors};
use crate::tops::plain::codeword;
use crate::{Block, Format};

impl Generator for Binary {
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        // The lane of an extended code's parity bit adds nothing.
        check_size(code, &self.code, lanes.min(self.code.length), 1)?;
        Ok(Ports::of_block(block, Format::cells(code, lanes), Format::message(code, lanes), self.code.errors))
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        let data: Vec<Option<usize>> =
            (0..ports.output.symbols).map(|bit| self.data_cells().nth(bit)).collect();
        match block {
            Block::Encoder if self.checks_first => encode_checks_first(m, self, input, ports.output),
            Block::Encoder => {
                let padding = &m.stage(
                    "padding",
                    "Lengthens the message to a whole word, to make room for the check bits.",
                );
                let word =
                    regroup(padding, &input.clone().into(), ports.output, &data).export(padding, "padded");
                encode(m, self, &word.beats).into()
            }
            Block::Corrector => correct(m, self, input),
            Block::Decoder => {
                let word = correct(m, self, input);
                let m = &m.stage(
                    "drop_checks",
                    "Drops the check bits. The last beat of data waits for the word's status.",
                );
                regroup(m, &word, ports.output, &data).export(m, "message")
            }
        }
    }

    fn error_mask(&self, m: &Module, word: &Beats) -> Option<Corrected> {
        let errors = errors_of(m, self, word, find_errors);
        Some(Corrected { count: errors.count.map(|count| count.only_if(&!&errors.beats.flagged)), ..errors })
    }

    fn promise(&self) -> Option<&dyn Promise> {
        Some(self)
    }
}

impl Promise for Binary {
    fn covers(&self, _: &Module, code: &Code, cells: &[Signal], errors: &Signal) -> Signal {
        let codeword = codeword(code, &cells[self.data_cells()]);
        Signal::concat(cells.to_vec()).equals(&codeword) & !errors.at_least(code.faults().guaranteed + 1)
    }
}

/// Which lanes of the present beat are stored inverted.
fn inverted_lanes(m: &Module, binary: &Binary, word: &Beats) -> Signal {
    let (format, none) = (word.format, word.data.like(0_u8));
    if binary.inverted_checks == 0 {
        return if binary.inverted { !none } else { none };
    }
    let m = &m.stage("inverted_checks", "Marks the lanes of each beat whose bits are stored inverted.");
    m.timing("inverted is valid with each beat of the word.");
    let cells = binary.inverted_cells();
    let beat = word.index(m, format.beats());
    let in_beat = |(index, cells): (usize, &[u16])| {
        let lanes = (0..format.lanes).map(|lane| Signal::flag(cells.get(lane) == Some(&1)));
        Signal::concat(lanes).only_if(&beat.is(index))
    };
    m.export("inverted", &Signal::or_all(format.lanes, cells.chunks(format.lanes).enumerate().map(in_beat)))
}

fn is_cyclic(binary: &Binary) -> bool {
    matches!(&binary.code.kind, Kind::Checked(checked) if matches!(checked.checks, Checks::Generator { .. }))
}

fn encode(m: &Module, binary: &Binary, word: &Beats) -> Beats {
    let m = &m.stage(
        "check_bits",
        if is_cyclic(binary) {
            "Divides the data by the generator polynomial in an LFSR, and appends the remainder."
        } else {
            "Sums the columns of the data bits that are set, and appends the sum."
        },
    );
    let (pipe, first) = word.each_beat(m);
    let stream = Stream { beats: word, pipe: &pipe, first: &first };
    let data = if binary.inverted { !&word.data } else { word.data.clone() };
    let (bits, _) = fill_checks(m, &stream, &binary.code, &data.split(1));
    let bits = if binary.is_extended { extended::fill_parity(&stream, bits) } else { Signal::concat(bits) };
    let bits = bits ^ pipe.enter(&inverted_lanes(m, binary, word));
    word.leaving(&pipe, pipe.stage_of([&bits]), &bits).export(m, "coded")
}

fn encode_checks_first(m: &Module, binary: &Binary, message: &Beats, format: Format) -> Corrected {
    let m = &m.stage("check_bits", "Collects the whole message, since its check bits must leave before it.");
    let cut = Cut { head_beats: 0, head: message.data.clone(), needed: binary.code.data, format };
    let word = replace_tail(m, &message.clone().into(), cut, |words, data| {
        let (data, mut columns) = (data?, binary.columns().split_off(binary.checks()));
        columns.reverse();
        let checks = words.parities("checks", terms_of(&data, &columns, binary.checks()), STAGE_INPUTS);
        Some((&checks ^ checks.like(binary.inverted_checks)).append(&data))
    });
    word.export(m, "coded")
}

/// A word's errors. `find` finds those of a cyclic code that is not extended.
fn errors_of(
    m: &Module,
    binary: &Binary,
    word: &Beats,
    find: fn(&Module, &Linear, &Beats) -> Corrected,
) -> Corrected {
    let bits = &word.with_data(&word.data ^ inverted_lanes(m, binary, word));
    if binary.is_extended {
        extended::find_errors(m, &binary.code, bits)
    } else if is_cyclic(binary) {
        find(m, &binary.code, bits)
    } else {
        columns::find_error(m, &binary.columns(), binary.checks(), bits)
    }
}

fn correct(m: &Module, binary: &Binary, word: &Beats) -> Corrected {
    let mut errors = errors_of(m, binary, word, find_sure_errors);
    if binary.is_extended {
        errors = revert_if_lost(m, &errors, &word.data.like(0_u8));
    }
    let held = wait_for_errors(m, word, &errors.beats);

    let m = &m.stage("flip_bits", "Flips the bits that are wrong.");
    let (pipe, _, read) = held.pair_with(m, &errors.beats);
    let count = errors.count.map(|count| pipe.enter(&count));
    let flipped = read ^ &errors.beats.data;
    errors.beats.leaving_with(&pipe, &flipped, &Signal::flag(false), count.as_ref()).export(m, "fixed")
}
