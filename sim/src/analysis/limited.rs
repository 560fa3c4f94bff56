//! Limited-magnitude codes: their size, and the programming time that they save.

use cellcode_golden::alm::Alm;
use cellcode_golden::{BigUint, Code, Fact, bits};

use super::{Table, facts};

/// The paper's chance that a pulse overshoots.
const OVERSHOOT: f64 = 0.01;

pub(super) fn tables(code: &Code, model: &Alm) -> [Table; 2] {
    let (cells, errors) = (code.cells(), code.faults().guaranteed.min(code.cells()));
    let patterns = (0..errors).scan(BigUint::from(1_u8), |patterns, count| {
        *patterns = &*patterns * ((cells - count) * model.magnitude) / (count + 1);
        Some(patterns.clone())
    });
    let sphere = patterns.sum::<BigUint>() + 1_u8;
    let mut size = facts(code, &["data_bits", "codewords"]);
    size.push(Fact::real(
        "sphere_packing_bits",
        cells as f64 * (code.levels() as f64).log2() - bits::log2(&sphere),
    ));

    let saving = |magnitude: usize| {
        let gain = ((magnitude + 1) as f64).ln();
        let share = (gain / (code.levels() as f64 / 2.0).ln()).min(1.0);
        vec![
            Fact::count("magnitude", magnitude),
            Fact::real("pulses_saved", -gain / (1.0 / OVERSHOOT.ln()).ln_1p()),
            Fact::real("median_share_saved", share),
        ]
    };
    [
        Table::new(
            "size",
            "The code's size, and Theorem 9's bound on its logarithm for errors that wrap",
            [size],
        ),
        Table::new(
            "programming",
            "Programming pulses saved by tolerating each magnitude (Section VII)",
            (1..=model.magnitude.max(6).min(code.levels() - 1)).map(saving),
        )
        .plotting(&["magnitude", "median_share_saved"]),
    ]
}
