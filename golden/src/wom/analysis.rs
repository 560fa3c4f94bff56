//! The tables of `analyze`.

use super::Wom;
use crate::capabilities::{Analyse, Analysis};
use crate::{Code, Table};

impl Analyse for Wom {
    fn analyse(&self, code: &Code, _: &[f64]) -> Analysis {
        let row =
            code.facts_named(&["sum_rate", "sum_rate_without_header", "theorem_6_bound", "noiseless_limit"]);
        Analysis::of_tables([Table::new("sum_rate", "The sum-rate, in bits a cell, and its bounds", [row])])
    }
}
