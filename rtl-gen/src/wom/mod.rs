//! Cores for the write-once-memory code. docs/wom.md has the block diagrams.
//!
//! A core works on one block at a time, in passes over its bytes.

mod annex;
mod decoder;
mod encoder;
mod header;
mod layer;
mod message;
mod packet;

use cellcode_golden::wom::{Encoder, Wom};
use cellcode_golden::{Code, Error, ErrorKind};

use crate::families::Generator;
use crate::hdl::Module;
use crate::parts::{Beats, Corrected, Ports};
use crate::polar::list::check_list;
use crate::{Block, Format, Retries, Symbol};

/// Cells a clock in every pass, and the engine's processing elements.
const BYTE: usize = 8;

impl Generator for Wom {
    fn blocks(&self) -> &'static [Block] {
        &[Block::Encoder, Block::Decoder]
    }

    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        if block == Block::Encoder && self.encoder != Encoder::Fixed {
            return Err(Error::new(format!(
                "the encoder of {code} draws at random in floating point, and has a model but no hardware"
            ))
            .with_help("leave out encoder, or use --engine model")
            .of_kind(ErrorKind::Unsupported));
        }
        if block == Block::Decoder {
            check_list(code, self.paths, self.length(), 1)?;
        }
        if !BYTE.is_multiple_of(lanes) {
            return Err(Error::new(format!("{code} cannot have {lanes} lanes")).with_help("use 1, 2, 4 or 8"));
        }
        let (mut cells, mut message, mut retries) =
            (Format::cells(code, lanes), Format::message(code, lanes), Retries::default());
        if self.erases {
            cells.symbol = Symbol::Level { levels: code.levels() + 1 };
        }
        if block == Block::Encoder {
            message = Format { symbols: code.cells() + message.symbols, ..cells };
            retries = encoder::retries(&encoder::engine(self));
        }
        Ok(Ports { one_at_a_time: Some(retries), ..Ports::of_block(block, cells, message, self.length()) })
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        match block {
            Block::Encoder => encoder::encode(m, self, input, ports.output).into(),
            _ => decoder::decode(m, self, input, ports.output),
        }
    }
}
