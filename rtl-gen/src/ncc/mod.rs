//! Cores for the non-consecutive constraint. docs/ncc.md has the block diagrams.

mod corrector;
mod decoder;
mod encoder;

use cellcode_golden::bits::width_of;
use cellcode_golden::faults::Direction;
use cellcode_golden::ncc::{Ncc, level_sets};
use cellcode_golden::{Code, Error};
use num_bigint::BigUint;

use crate::families::Generator;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Ports};
use crate::{Block, Format};

impl Generator for Ncc {
    fn ports(&self, code: &Code, block: Block, lanes: usize) -> Result<Ports, Error> {
        // A message is one number, and no cell is known until all of it is: it travels in one beat.
        let (cells, message) = (Format::cells(code, lanes), Format::message(code, code.message_bits()));
        Ok(Ports::of_block(block, cells, message, self.cells))
    }

    fn build(&self, m: &Module, block: Block, ports: Ports, input: &Beats) -> Corrected {
        match block {
            Block::Encoder => encoder::encode(m, &Tables(self), input, ports.output).into(),
            Block::Corrector => corrector::correct(m, self, input),
            Block::Decoder => {
                decoder::decode(m, &Tables(self), &corrector::correct(m, self, input), ports.output)
            }
        }
    }
}

/// The constants of the enumeration. A key that no codeword has gives 0.
struct Tables<'a>(&'a Ncc);

impl Tables<'_> {
    fn most_used(&self) -> usize {
        self.0.counts.most_used()
    }

    fn by_class(&self, used: usize, entry: impl FnOnce() -> BigUint) -> BigUint {
        if (1..=self.most_used()).contains(&used) { entry() } else { BigUint::ZERO }
    }

    /// The width of the largest entry of any class.
    fn widest(&self, entry: impl Fn(usize) -> BigUint) -> usize {
        (1..=self.most_used()).map(|used| entry(used).bits() as usize).fold(1, usize::max)
    }

    fn first(&self, used: usize) -> BigUint {
        self.by_class(used, || self.0.counts.first(used).clone())
    }

    fn partitions(&self, cells: usize, blocks: usize) -> BigUint {
        self.by_class(blocks, || self.0.counts.partitions(cells, blocks).clone())
    }

    fn partition_bits(&self, cells: usize) -> usize {
        self.widest(|blocks| self.partitions(cells, blocks))
    }

    /// The ways to pick a set of `used` levels, and then the blocks of its `placed` lowest.
    fn choices(&self, used: usize, placed: usize) -> BigUint {
        self.by_class(used, || {
            (0..placed).map(|lower| used.saturating_sub(lower)).product::<BigUint>()
                * level_sets(self.0.levels, used)
        })
    }

    fn choice_bits(&self) -> usize {
        self.widest(|used| self.choices(used, used))
    }

    fn level_bits(&self) -> usize {
        width_of(self.0.levels - 1)
    }

    fn block_bits(&self) -> usize {
        width_of(self.most_used() - 1)
    }

    /// Converts between stored levels and the paper's, both ways.
    fn mirror(&self, level: &Signal) -> Signal {
        match self.0.direction {
            Direction::Down => level.clone(),
            Direction::Up => level.like(self.0.levels - 1) - level,
        }
    }
}
