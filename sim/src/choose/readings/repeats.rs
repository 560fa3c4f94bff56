//! How much less a table says when the same cells are read many times.
//!
//! A cell that reads low once tends to read low again, so a count over such rows varies more than one over independent
//! cells. The ratio of the two variances is Kish's *design effect*, and the counts are divided by it. Errors are too
//! rare to measure it on, so it is measured on commoner events of their kind, and the largest is taken.

use std::collections::HashMap;

use super::table::Table;
use crate::choose::memory::{Rows, quantile};

/// The events are that a reading lies below each of these quantiles of its target's.
const QUANTILES: [f64; 5] = [0.02, 0.1, 0.5, 0.9, 0.98];
/// A code seldom writes more levels than this. Only those pool the errors of one cell.
const MOST_POOLED_TARGETS: usize = 16;

/// Of one condition. `groups` has the places of each target's rows, `columns` the column of each row of the table,
/// and `counts` the matrix.
pub(super) fn design_effect(table: &Table, groups: &[Vec<usize>], columns: &[usize], counts: &Rows) -> f64 {
    let of_quantile = |share: f64| {
        let mut if_independent = 0.0;
        let mut within_targets = 0.0;
        let mut across_targets: HashMap<u32, f64> = HashMap::new();
        for (group, row) in groups.iter().zip(counts) {
            // The quantile's own column goes with the commoner side, so that the event is the rarer.
            let cut = quantile(row, share) + usize::from(share > 0.5);
            let chance = row[..cut].iter().sum::<f64>() / group.len() as f64;
            let mut by_cell: HashMap<u32, f64> = HashMap::new();
            for &place in group {
                let residual = f64::from(columns[place] < cut) - chance;
                if_independent += residual * residual;
                *by_cell.entry(table.rows[place].cell).or_default() += residual;
            }
            // The residuals are from the cells' own mean, which takes up one cell's worth of their variance.
            let scale = (by_cell.len() as f64 / (by_cell.len() - 1) as f64).sqrt();
            within_targets += sum_of_squares(by_cell.values().map(|sum| scale * sum));
            for (cell, sum) in by_cell {
                *across_targets.entry(cell).or_default() += scale * sum;
            }
        }
        let pooled_share = (groups.len().min(MOST_POOLED_TARGETS) - 1) as f64 / (groups.len() - 1) as f64;
        let between_targets = (sum_of_squares(across_targets.into_values()) - within_targets).max(0.0);
        (within_targets + pooled_share * between_targets) / if_independent
    };
    // An event that never happened has no ratio, and `max` passes over it.
    QUANTILES.map(of_quantile).into_iter().fold(1.0, f64::max)
}

/// It is summed in rising order, so that it does not depend on the order of a hash map.
fn sum_of_squares(values: impl Iterator<Item = f64>) -> f64 {
    let mut squares: Vec<f64> = values.map(|value| value * value).collect();
    squares.sort_by(f64::total_cmp);
    squares.iter().sum()
}
