//! Beyond the one search: what no code can pass, what other targets give, and what would help.

use cellcode_golden::{Demand, FAMILIES};
use rayon::prelude::*;

use super::{Choice, Filter};
use crate::analysis::capacity::Capacity;
use crate::plot::{Plot, Point};

/// The error rates that a plot shows, beside the target.
const PLOTTED: [f64; 5] = [1e-15, 1e-12, 1e-9, 1e-6, 1e-3];
/// Advice tries words up to this long.
const LONGEST_ADVISED: usize = 1 << 14;

/// The most bits a cell that any code can store.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// In words of any length.
    pub capacity: f64,
    /// At the demand's length and error rate, by the normal approximation.
    pub finite_length: f64,
}

impl Limits {
    /// Of the demand's matrix, with its floor.
    pub fn of(demand: &Demand) -> Self {
        let outputs =
            |row: &Vec<f64>| row.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0).collect();
        let found = Capacity::of(&demand.matrix.rows().iter().map(outputs).collect::<Vec<_>>());
        let bits = found.most_bits(demand.cells, demand.error_rate) / demand.cells as f64;
        Self { capacity: found.bits, finite_length: bits.min((demand.matrix.levels() as f64).log2()) }
    }
}

/// Bits a cell against error rate, for each family and for the limits. Each point is a search of its own.
pub fn curves(demand: &Demand, filter: Filter, command: String) -> Plot {
    let mut rates = [&PLOTTED[..], &[demand.error_rate]].concat();
    rates.sort_by(f64::total_cmp);
    rates.dedup();
    let search = |&rate: &f64| {
        let demand = demand.resized(demand.cells, rate);
        (rate, Choice::of(&demand, filter), Limits::of(&demand))
    };
    let searches: Vec<_> = rates.par_iter().map(search).collect();
    let curve = |label: &str, bits: &dyn Fn(&Choice, Limits) -> Option<f64>| {
        let point = |(rate, choice, limits): &(f64, Choice, Limits)| {
            bits(choice, *limits).map(|y| Point { x: *rate, y, bar: (y, y) })
        };
        (label.to_owned(), searches.iter().filter_map(point).collect::<Vec<_>>())
    };
    let mut curves: Vec<_> = FAMILIES
        .iter()
        .map(|family| curve(family.name, &|choice, _| Some(choice.of_family(family.name)?.bits_per_cell())))
        .collect();
    curves.retain(|(_, points)| !points.is_empty());
    curves.push(curve(&format!("finite-length bound for {} cells", demand.cells), &|_, limits| {
        Some(limits.finite_length)
    }));
    curves.push(curve("capacity", &|_, limits| Some(limits.capacity)));
    Plot { axes: ["word error rate", "bits a cell"].map(str::to_owned), is_log: false, curves, command }
}

/// Changes that give a code where the demand has none. Each has been tried.
pub fn advice(demand: &Demand, filter: Filter) -> String {
    let tried = |flag: String, demand: Demand| {
        let best = Choice::of(&demand, filter).candidates.into_iter().next()?;
        Some(format!("{flag} gives {:.3} bits a cell with {}", best.bits_per_cell(), best.code.family()))
    };
    let longer = || {
        let lengths = std::iter::successors(Some(demand.cells.next_power_of_two()), |cells| Some(4 * cells));
        let mut lengths =
            lengths.filter(|&cells| cells > demand.cells).take_while(|&cells| cells <= LONGEST_ADVISED);
        lengths.find_map(|cells| tried(format!("--cells {cells}"), demand.resized(cells, demand.error_rate)))
    };
    let looser = || {
        let mut rates = PLOTTED.into_iter().filter(|&rate| rate > demand.error_rate);
        rates.find_map(|rate| tried(format!("--error-rate {rate:e}"), demand.resized(demand.cells, rate)))
    };
    let (longer, looser) = rayon::join(longer, looser);
    match longer.into_iter().chain(looser).collect::<Vec<_>>()[..] {
        [] => format!(
            "the cells carry at most {:.3} bits each; space the levels further apart, or read them more finely",
            Limits::of(demand).capacity
        ),
        ref found => found.join("; "),
    }
}
