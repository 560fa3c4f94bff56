//! Tables of several columns.

use cellcode_golden::bits::width_of;
use num_bigint::BigUint;

use crate::hdl::{Module, Signal};

/// A table with more address bits than this is block RAM.
pub(super) const MOST_INDEX_BITS_IN_LOGIC: usize = 5;

/// Each column's entry at `address`, a clock later. A column is as wide as its largest entry,
/// and one whose entries are all alike is a constant.
pub(crate) fn read_columns(m: &Module, name: &str, address: &Signal, columns: &[Vec<usize>]) -> Vec<Signal> {
    let width = |column: &Vec<usize>| width_of(column.iter().copied().max().unwrap_or(0));
    let varies = |column: &&Vec<usize>| column.iter().any(|&entry| entry != column[0]);
    let stored: Vec<(&Vec<usize>, usize)> =
        columns.iter().filter(varies).map(|column| (column, width(column))).collect();
    let mut low: usize = stored.iter().map(|(_, width)| width).sum();
    let row = |index: usize| {
        stored.iter().fold(BigUint::ZERO, |row, (column, width)| {
            (row << width) + column.get(index).copied().unwrap_or(0)
        })
    };
    let rows = (low > 0).then(|| m.register(name, address.lookup(low, row)));
    rows.iter()
        .filter(|_| address.width() > MOST_INDEX_BITS_IN_LOGIC)
        .for_each(|rows| m.prefer_block_ram(rows));
    let entry = |column| match &rows {
        Some(rows) if varies(&column) => {
            low -= width(column);
            rows.slice(low, width(column))
        }
        _ => Signal::constant(width(column), column[0]),
    };
    columns.iter().map(entry).collect()
}
