//! Cores for BCH and Hamming codes. docs/bch.md has the block diagram.

use cellcode_golden::binary::Binary;
use cellcode_golden::{BigUint, Code, Error};

use crate::families::{Generator, Promise};
use crate::hdl::{Module, Signal};
use crate::linear::{Stream, check_size, fill_checks, find_errors, leaves_lost_words_alone};
use crate::parts::{Beats, Corrected, Ports, regroup, revert_if_lost, wait_for_errors};
use crate::{Block, Format};

impl Generator for Binary {
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        check_size(code, &self.code, lanes, 1)?;
        Ok(Ports::of_block(block, Format::cells(code, lanes), Format::message(code, lanes), self.code.errors))
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        // The data is the start of the word.
        let data: Vec<Option<usize>> =
            (0..ports.output.symbols).map(|bit| (bit < self.code.data).then_some(bit)).collect();
        match block {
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

    fn promise(&self) -> Option<&dyn Promise> {
        Some(self)
    }
}

impl Promise for Binary {
    /// The code is affine and its data bits come first, so the model's codewords of single bits span it.
    fn covers(&self, _: &Module, code: &Code, cells: &[Signal], errors: &Signal) -> Signal {
        let word = |number: BigUint| {
            let (bits, _) =
                code.message(&number).and_then(|message| code.encode_all(&message)).expect("a message");
            Signal::concat(bits.into_iter().map(|bit| Signal::flag(bit == 1)))
        };
        let change = |bit: usize| {
            (word(BigUint::from(1_u8) << (code.data_bits() - 1 - bit)) ^ word(BigUint::ZERO))
                .only_if(&cells[bit])
        };
        let codeword =
            (0..code.data_bits()).map(change).fold(word(BigUint::ZERO), |word, change| word ^ change);
        Signal::concat(cells.to_vec()).equals(&codeword) & !errors.at_least(code.faults().guaranteed + 1)
    }
}

fn invert(binary: &Binary, bits: &Signal) -> Signal {
    if binary.inverted { !bits } else { bits.clone() }
}

fn encode(m: &Module, binary: &Binary, word: &Beats) -> Beats {
    let m = &m.stage(
        "check_bits",
        "Divides the data by the generator polynomial in an LFSR, and appends the remainder.",
    );
    let (pipe, first) = word.each_beat(m);
    let stream = Stream { beats: word, pipe: &pipe, first: &first };
    let (bits, _) = fill_checks(m, &stream, &binary.code, &invert(binary, &word.data).split(1));
    let bits = invert(binary, &Signal::concat(bits));
    word.leaving(&pipe, pipe.stage_of([&bits]), &bits).export(m, "coded")
}

fn correct(m: &Module, binary: &Binary, word: &Beats) -> Corrected {
    let mut errors = find_errors(m, &binary.code, &word.with_data(invert(binary, &word.data)));
    if !leaves_lost_words_alone(&binary.code) {
        errors = revert_if_lost(m, &errors, &word.data.like(0_u8));
    }
    let held = wait_for_errors(m, word, &errors.beats);

    let m = &m.stage("flip_bits", "Flips the bits that are wrong.");
    let (pipe, _, read) = held.pair_with(m, &errors.beats);
    let count = errors.count.map(|count| pipe.enter(&count));
    let flipped = read ^ &errors.beats.data;
    errors.beats.leaving_with(&pipe, &flipped, &Signal::flag(false), count.as_ref()).export(m, "fixed")
}
