//! Cores for the write-once-memory code. docs/wom.md has the block diagrams.
//!
//! A core works on one block at a time, in passes over its bytes.

mod decoder;
mod encoder;
mod header;
mod message;
mod packet;

use cellcode_golden::wom::{Encoder, Wom};
use cellcode_golden::{Code, Error};

use crate::families::Generator;
use crate::hdl::Module;
use crate::parts::{Beats, Corrected, Ports};
use crate::{Block, Format, Retries};

/// Cells a clock in every pass, and the engine's processing elements.
const BYTE: usize = 8;

impl Generator for Wom {
    fn blocks(&self) -> &'static [Block] {
        &[Block::Encoder, Block::Decoder]
    }

    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        let model_only = [
            (self.levels > 2, "multi-level cells"),
            (self.erases, "erasures"),
            (self.crc.bits() > 0, "a CRC"),
            (self.writes.iter().any(|write| !write.spilled.is_empty()), "the extended form"),
            (block == Block::Encoder && self.encoder != Encoder::Fixed, "the randomised encoder"),
            (block == Block::Decoder && self.paths > 1, "a list"),
        ];
        if let Some((_, feature)) = model_only.iter().find(|(is_used, _)| *is_used) {
            return Err(Error::new(format!(
                "the {block} of {code} has a model but no hardware: it uses {feature}"
            ))
            .with_help("use a spec without that, or --engine model"));
        }
        if !BYTE.is_multiple_of(lanes) {
            return Err(Error::new(format!("{code} cannot have {lanes} lanes")).with_help("use 1, 2, 4 or 8"));
        }
        let mut message = Format::message(code, lanes);
        let mut retries = Retries::default();
        if block == Block::Encoder {
            message.symbols += code.cells();
            retries = encoder::retries(&encoder::engine(self));
        }
        Ok(Ports {
            one_at_a_time: Some(retries),
            ..Ports::of_block(block, Format::cells(code, lanes), message, self.length())
        })
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        match block {
            Block::Encoder => encoder::encode(m, self, input, ports.output).into(),
            _ => decoder::decode(m, self, input, ports.output),
        }
    }
}
