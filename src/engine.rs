//! Starts what the user has chosen to do the work: the model, the Verilog or a board.

use cellcode_formats::Engine;
use cellcode_golden::{Code, Coder};
use cellcode_rtl_gen::Block;

use crate::failure::Outcome;
use crate::options::{EngineKind, Workers};
use crate::rtl::Rtl;

impl Workers {
    /// An engine for the jobs of `blocks`.
    pub fn engine(&self, code: Code, blocks: &[Block]) -> Outcome<Engine> {
        let link = self.port.open(self.engine, &code)?;
        let coder: Box<dyn Coder> = match self.engine {
            EngineKind::Model => Box::new(code.clone()),
            _ => Box::new(Rtl::new(&code, blocks, link)?),
        };
        Ok(Engine::new(code, coder, self.threads.unwrap_or(0).into())?)
    }
}
