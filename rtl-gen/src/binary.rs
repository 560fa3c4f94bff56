//! Cores for BCH and Hamming codes. docs/bch.md has the block diagram.

use cellcode_golden::binary::Binary;
use cellcode_golden::{Code, Error};

use crate::families::Generator;
use crate::hdl::{Module, Signal};
use crate::linear::{Stream, check_size, fill_checks, find_errors, leaves_lost_words_alone};
use crate::parts::{Beats, Corrected, Ports, regroup, rejoin, settle};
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
            Block::Encoder => encode(
                m,
                self,
                &regroup(&m.scope("extend"), &input.clone().into(), ports.output, &data).beats,
            )
            .into(),
            Block::Corrector => correct(m, self, input),
            Block::Decoder => regroup(&m.scope("cut"), &correct(m, self, input), ports.output, &data),
        }
    }
}

fn invert(binary: &Binary, bits: &Signal) -> Signal {
    if binary.inverted { !bits } else { bits.clone() }
}

fn encode(m: &Module, binary: &Binary, word: &Beats) -> Beats {
    let m = m.scope("check");
    let (pipe, first) = word.each_beat(&m);
    let (bits, _) = fill_checks(
        &m,
        &Stream { beats: word, pipe: &pipe, first: &first },
        &binary.code,
        &invert(binary, &word.data).split(1),
    );
    let bits = invert(binary, &Signal::concat(bits));
    word.leaving(&pipe, pipe.stage_of([&bits]), &bits)
}

fn correct(m: &Module, binary: &Binary, word: &Beats) -> Corrected {
    let mut errors = find_errors(&m.scope("find"), &binary.code, &word.with_data(invert(binary, &word.data)));
    if !leaves_lost_words_alone(&binary.code) {
        errors = settle(&m.scope("trust"), &errors, &word.data.like(0_u8));
    }
    let (pipe, _, read) = rejoin(&m.scope("fix"), word, &errors.beats);
    let count = errors.count.map(|count| pipe.enter(&count));
    errors.beats.leaving_with(&pipe, &(read ^ &errors.beats.data), &Signal::flag(false), count.as_ref())
}
