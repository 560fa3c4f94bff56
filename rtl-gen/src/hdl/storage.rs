//! Decides between block RAM and logic, for every memory, table and delay.
//!
//! Costs are those of the iCE40 HX8K, which has 240 logic cells for each block RAM of 4096 bits.

use std::fmt;

pub(super) const CELLS_A_RAM: usize = 240;
/// The widths that a block RAM can take.
const RAM_WIDTHS: [usize; 4] = [2, 4, 8, 16];
pub(super) const RAM_BITS: usize = 4096;
/// A logic cell of a table holds about this many of its bits, once the multiplexers are counted.
const TABLE_BITS_A_CELL: usize = 9;
/// A table with more entries than this is too slow in logic, however narrow it is.
const LONGEST_TABLE_IN_LOGIC: usize = 256;

/// Where a core keeps its words, tables and delays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryStyle {
    /// In block RAM only where that saves area.
    #[default]
    Auto,
    /// In no block RAM at all.
    Logic,
    /// In block RAM wherever that saves logic cells.
    Block,
}

impl fmt::Display for MemoryStyle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Logic => "logic",
            Self::Block => "block",
        })
    }
}

/// The block RAMs that hold `depth` words of `width` bits, in logic cells.
fn ram_area(depth: usize, width: usize) -> usize {
    let rams = RAM_WIDTHS.map(|each| width.div_ceil(each) * depth.div_ceil(RAM_BITS / each));
    CELLS_A_RAM * rams.into_iter().min().expect("there are widths")
}

impl MemoryStyle {
    fn decide(self, saves_area: bool, saves_cells: bool) -> bool {
        match self {
            Self::Auto => saves_area && saves_cells,
            Self::Logic => false,
            Self::Block => saves_cells,
        }
    }

    /// In logic, each bit is a flip-flop and most of a multiplexer, and each word has a write enable.
    pub(crate) fn memory_is_block(self, depth: usize, width: usize) -> bool {
        let cells = depth * (17 * width / 10 + 1);
        // A multiplexer of more than 16 words also slows the clock, so it must save a quarter of the area.
        let cost = if depth > 16 { cells * 4 / 3 } else { cells };
        self.decide(cost > ram_area(depth, width), depth >= 8)
    }

    /// For a table of constants that a register reads.
    pub(crate) fn table_is_block(self, entries: usize, width: usize) -> bool {
        let is_large = entries * width / TABLE_BITS_A_CELL > ram_area(entries, width);
        self.decide(is_large || entries > LONGEST_TABLE_IN_LOGIC, entries > 32)
    }

    /// In logic, a delay is only its flip-flops. In a memory, it also needs address counters.
    pub(crate) fn delay_is_block(self, clocks: usize, width: usize) -> bool {
        self.decide(clocks * width > ram_area(clocks, width), clocks >= 6 && clocks * width >= 48)
    }
}

#[cfg(test)]
mod tests {
    use super::MemoryStyle::{Auto, Block, Logic};

    #[test]
    fn auto_takes_a_ram_only_in_place_of_more_than_240_cells() {
        assert_eq!([Auto, Logic, Block].map(|style| style.delay_is_block(24, 10)), [false, false, true]);
        assert_eq!([Auto, Logic, Block].map(|style| style.delay_is_block(25, 10)), [true, false, true]);
        assert!(!Auto.delay_is_block(14, 17) && !Auto.memory_is_block(32, 1) && Auto.memory_is_block(16, 13));
        assert!(Auto.memory_is_block(32, 3) && !Auto.memory_is_block(16, 6) && !Auto.memory_is_block(64, 1));
        assert!(!Auto.table_is_block(64, 6) && Auto.table_is_block(256, 16) && Auto.table_is_block(1024, 1));
    }
}
