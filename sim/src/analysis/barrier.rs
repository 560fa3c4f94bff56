//! The barrier channel's capacity, and what a random residual code does with erasures.

use cellcode_golden::Fact;
use cellcode_golden::barrier::Barrier;
use cellcode_golden::statistics::entropy;

use super::Table;

/// Theorem 1, for three levels: the capacity, and the share of cells that are not 0.
pub(super) fn closed_form(into: f64, out: f64) -> [Fact; 2] {
    let (gamma, gap) = (|share: f64| entropy(share) + share, 1.0 - into - out);
    let read_nonzero = 1.0 / (1.0 + ((gamma(into) - 1.0 - entropy(out)) / gap).exp2());
    let share = if gap.abs() < 1e-12 { 1.0 } else { ((read_nonzero - out) / gap).clamp(0.0, 1.0) };
    [
        Fact::real(
            "closed_form",
            gamma(out + gap * share) - share * entropy(into) - (1.0 - share) * gamma(out),
        ),
        Fact::real("nonzero_share", share),
    ]
}

/// Propositions 2 and 3, for as many checks as the code has at half its length.
pub(super) fn propositions(code: &Barrier, cells: usize) -> Table {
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
