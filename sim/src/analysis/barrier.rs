//! The barrier channel's capacity in closed form.
//!
//! Y. Ben-Hur and Y. Cassuto, "Coding on Dual-Parameter Barrier Channels beyond Worst-Case Correction".

use cellcode_golden::Fact;
use cellcode_golden::statistics::entropy;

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
