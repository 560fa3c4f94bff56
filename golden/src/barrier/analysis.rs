//! What a random residual code does with erasures.

use super::Barrier;
use crate::capabilities::{Analyse, Analysis};
use crate::{Code, Fact, Table};

impl Analyse for Barrier {
    fn analyse(&self, code: &Code, _: &[f64]) -> Analysis {
        Analysis::of_tables([propositions(self, code.cells())])
    }
}

/// Propositions 2 and 3, for as many checks as the code has at half its length.
fn propositions(code: &Barrier, cells: usize) -> Table {
    let (weight, symbols) = (cells / 2, code.field.size() as f64);
    let checks = code.residual(weight).checks();
    let power = |high: usize, low: usize| symbols.powi(low as i32 - high as i32);
    let row = |erasures: usize| {
        let log_of_full_rank: f64 = (0..erasures).map(|rank| (-power(checks, rank)).ln_1p()).sum();
        let (is_unique, all_zero) = (log_of_full_rank.exp(), power(weight, erasures));
        vec![
            Fact::count("weight", weight),
            Fact::count("checks", checks),
            Fact::count("erasures", erasures),
            Fact::real("right_word_fails", -log_of_full_rank.exp_m1()),
            Fact::real("wrong_word_passes", is_unique * power(checks, erasures)),
            Fact::real(
                "wrong_word_passes_exactly",
                is_unique * (all_zero + (1.0 - all_zero) * power(checks, erasures)),
            ),
        ]
    };
    Table::new(
        "random_residual",
        "A random residual code of this size: Propositions 2 and 3",
        (1..=checks).map(row),
    )
    .plotting_rates(&["erasures", "right_word_fails", "wrong_word_passes_exactly"])
}
