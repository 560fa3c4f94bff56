//! The families that have hardware.

use cellcode_golden::alm::Alm;
use cellcode_golden::barrier::Barrier;
use cellcode_golden::binary::Binary;
use cellcode_golden::gray::Gray;
use cellcode_golden::integer::Integer;
use cellcode_golden::layers::{Framed, Mapped};
use cellcode_golden::multilevel::Multilevel;
use cellcode_golden::ncc::Ncc;
use cellcode_golden::page::Page;
use cellcode_golden::polar::Polar;
use cellcode_golden::rs::ReedSolomon;
use cellcode_golden::staged::Staged;
use cellcode_golden::wom::Wom;
use cellcode_golden::{Code, Error, ErrorKind};

use crate::Block;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Ports};

/// A code's hardware. The ports, framing and back-pressure around a block are shared.
pub(crate) trait Generator {
    /// The blocks that the family has.
    fn blocks(&self) -> &'static [Block] {
        &Block::ALL
    }

    /// What the block's ports carry, or why it cannot be made.
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error>;

    /// The block between the ports.
    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected;

    /// The corrector that gives each word's error pattern in place of its cells, if the family has one.
    fn error_mask(&self, _: &Module, _: &Beats) -> Option<Corrected> {
        None
    }

    /// What the corrector promises, if the family states that for a proof.
    fn promise(&self) -> Option<&dyn Promise> {
        None
    }
}

/// The errors that a code promises to correct, as logic. It is written from the code's definition,
/// and shares nothing with the cores.
pub(crate) trait Promise {
    /// Why this code of the family has no promise to prove, if it has none.
    fn why_empty(&self) -> Option<&'static str> {
        None
    }

    /// Whether `cells` are a codeword in which this many errors are always corrected.
    fn covers(&self, m: &Module, code: &Code, cells: &[Signal], errors: &Signal) -> Signal;
}

pub(crate) fn generator(code: &Code) -> Result<&dyn Generator, Error> {
    fn family<T: Generator + 'static>(code: &Code) -> Option<&dyn Generator> {
        code.model::<T>().map(|model| model as &dyn Generator)
    }
    let families = [
        family::<Ncc>,
        family::<Binary>,
        family::<ReedSolomon>,
        family::<Gray>,
        family::<Staged>,
        family::<Alm>,
        family::<Integer>,
        family::<Polar>,
        family::<Multilevel>,
        family::<Wom>,
        family::<Barrier>,
        family::<Page>,
        family::<Framed>,
        family::<Mapped>,
    ];
    families.iter().find_map(|family| family(code)).ok_or_else(|| {
        Error::new(format!("{code} has a model but no hardware"))
            .with_help("encode, decode and correct work with --engine model")
            .of_kind(ErrorKind::Unsupported)
    })
}
