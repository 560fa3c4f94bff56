//! The estimate of a memory that levels and thresholds are chosen on.
//!
//! The raw counts would lead the choice to the gaps that luck has left in them. A smoother estimate leads it to
//! levels that are truly better, and leaves less luck to pay for. No rate is ever taken from it.

use super::with_likely_tails;
use crate::choose::memory::{Rows, chances_of};

/// A level is taken to behave like the next if their means are within this many of its standard deviations.
const ALIKE: f64 = 1.5;
/// The weight of each such neighbour, where the level's own is 1.
const NEIGHBOUR_WEIGHT: f64 = 0.75;
/// A row is blurred over this share of its standard deviation, if that is at least a column.
const BLUR: f64 = 0.25;

/// Where a row lies, in columns.
#[derive(Clone, Copy)]
struct Spread {
    mean: f64,
    deviation: f64,
}

impl Spread {
    fn of(chances: &[f64]) -> Self {
        let moment = |centre: f64, power: i32| -> f64 {
            chances
                .iter()
                .enumerate()
                .map(|(column, chance)| chance * (column as f64 - centre).powi(power))
                .sum()
        };
        let mean = moment(0.0, 1);
        Self { mean, deviation: moment(mean, 2).sqrt() }
    }
}

/// Each row with its likely tails, with the shape of its nearest neighbours mixed in, and blurred. It keeps its total.
pub(in crate::choose) fn smoothed(counts: &Rows) -> Rows {
    let chances = chances_of(&with_likely_tails(counts));
    let spreads: Vec<Spread> = chances.iter().map(|row| Spread::of(row)).collect();
    let smooth = |level: usize| {
        let own = spreads[level];
        let mut row = chances[level].clone();
        let neighbours =
            [level.wrapping_sub(1), level + 1].into_iter().filter(|&other| other < chances.len());
        for other in neighbours {
            let distance = own.mean - spreads[other].mean;
            // A row that is narrower than a column has no shape to move.
            if distance.abs() <= ALIKE * own.deviation && own.deviation >= 1.0 {
                add_moved(&mut row, &chances[other], distance);
            }
        }
        if BLUR * own.deviation >= 1.0 {
            blur(&mut row, BLUR * own.deviation);
        }
        let factor = counts[level].iter().sum::<f64>() / row.iter().sum::<f64>();
        row.iter().map(|entry| entry * factor).collect()
    };
    (0..counts.len()).map(smooth).collect()
}

/// Adds a neighbour's row, moved up by `distance` columns.
fn add_moved(row: &mut [f64], neighbour: &[f64], distance: f64) {
    let last = row.len() - 1;
    let further_share = distance - distance.floor();
    for (column, chance) in neighbour.iter().enumerate() {
        let place = column as f64 + distance.floor();
        row[(place as usize).min(last)] += NEIGHBOUR_WEIGHT * chance * (1.0 - further_share);
        row[((place + 1.0) as usize).min(last)] += NEIGHBOUR_WEIGHT * chance * further_share;
    }
}

/// Convolves the row with a two-sided exponential, in a pass each way.
fn blur(row: &mut [f64], width: f64) {
    let kept = (-1.0 / width).exp();
    for _ in 0..2 {
        let mut carried = 0.0;
        for entry in row.iter_mut() {
            carried = kept * carried + (1.0 - kept) * *entry;
            *entry = carried;
        }
        row.reverse();
    }
}
