//! The tables of `analyze`.

use super::Ncc;
use super::bounds::{theorem_33, theorem_38};
use super::exact::Exact;
use crate::capabilities::{Analyse, Analysis};
use crate::statistics::binomial;
use crate::{BigUint, Code, Error, Fact, Table, bits};

const MOST_LISTED_ERRORS: usize = 8;
const LISTED_LENGTHS: usize = 30;

impl Analyse for Ncc {
    fn analyse(&self, _: &Code, points: &[f64]) -> Analysis {
        analyse(self, points)
    }
}

fn analyse(code: &Ncc, points: &[f64]) -> Analysis {
    let exact = Exact::of(code);
    let correction = (1..=MOST_LISTED_ERRORS.min(code.cells)).map(|errors| {
        let mut row = vec![Fact::count("errors", errors)];
        row.extend(exact.iter().flat_map(|exact| {
            [
                Fact::real("corrected", (1.0 - exact.failed[errors]).max(0.0)),
                Fact::real("failed", exact.failed[errors]),
            ]
        }));
        row.extend(
            (errors <= code.cells / 5 + 1).then(|| Fact::real("theorem_33_bound", theorem_33(code, errors))),
        );
        row.extend(
            (errors < code.cells / 2).then(|| Fact::real("theorem_38_bound", theorem_38(code, errors))),
        );
        row
    });
    let title = match exact {
        Some(_) => {
            "The exact chance that so many hits are corrected, and the bounds on the chance that they are not"
        }
        None => {
            "Bounds on the chance that so many hits are not corrected. This code has too many histograms for exact figures"
        }
    };
    let correction = Table::new("correction", title, correction.filter(|row| row.len() > 1))
        .plotting_rates(&["errors", "failed", "theorem_33_bound", "theorem_38_bound"]);

    let mean = |by_errors: &[f64], at: f64| {
        by_errors
            .iter()
            .enumerate()
            .map(|(errors, value)| value * binomial(code.cells, at, errors))
            .sum::<f64>()
    };
    let rates: Vec<[f64; 3]> = exact
        .iter()
        .flat_map(|exact| {
            points
                .iter()
                .map(|&at| [at, mean(&exact.failed, at), mean(&exact.wrong_cells, at) / code.cells as f64])
        })
        .collect();
    let rows = rates.iter().map(|&[at, words, cells]| {
        vec![Fact::real("at", at), Fact::real("word_error_rate", words), Fact::real("cell_error_rate", cells)]
    });
    let error_rates = Table::new("error_rates", "Exact error rates after decoding", rows).plotting_rates(&[
        "at",
        "word_error_rate",
        "cell_error_rate",
    ]);
    Analysis {
        tables: vec![error_rates, correction, rates_by_length(code)],
        word_error_rates: rates.iter().map(|rates| rates[1]).collect(),
    }
}

fn rates_by_length(code: &Ncc) -> Table {
    let (levels, cell_bits) = (code.levels, (code.levels as f64).log2());
    let row = |cells: usize| {
        let rate = |size: BigUint| bits::log2(&size) / (cells as f64 * cell_bits);
        let [even, odd] =
            [levels.div_ceil(2), levels / 2].map(|choices| BigUint::from(choices).pow(cells as u32));
        let own = format!("ncc:n={cells},q={levels}").parse().map_or(f64::NAN, |code: Code| code.rate());
        vec![
            Fact::count("cells", cells),
            Fact::real("ncc", own),
            Fact::real("even_odd", rate(&even + odd)),
            Fact::real("all_even", rate(even)),
        ]
    };
    let lengths = (2..=LISTED_LENGTHS).chain((code.cells > LISTED_LENGTHS).then_some(code.cells));
    Table::new("rates", "The rate at each length, beside the even/odd and all-even codes", lengths.map(row))
        .plotting(&["cells", "ncc", "even_odd", "all_even"])
}

/// Proposition 16: how many downward errors it takes for a word with the first histogram to be decoded as one with the second.
pub fn confusability(first: &[usize], second: &[usize]) -> Result<Table, Error> {
    if first.len() != second.len() || first.iter().sum::<usize>() != second.iter().sum() {
        return Err(Error::new("the two histograms differ in their levels or their cells")
            .with_help("give the count of every level, such as 0/2/0/3"));
    }
    // Cells that cross from each level to the one below, less those that cross upwards.
    let flows: Vec<i64> = (0..first.len())
        .map(|level| {
            second[..level].iter().sum::<usize>() as i64 - first[..level].iter().sum::<usize>() as i64
        })
        .collect();
    let [down, up] =
        [1, -1].map(|sign| flows.iter().map(|flow| (sign * flow).max(0) as usize).collect::<Vec<_>>());
    let is_possible = (0..first.len()).all(|level| down[level] <= first[level] && up[level] <= second[level]);
    let [down, up] = [down, up].map(|flows| flows.iter().sum::<usize>());
    let mut row = vec![
        Fact::count("downward_distance", down),
        Fact::count("upward_distance", up),
        Fact::flag("confusable", is_possible && up <= down),
    ];
    row.extend((is_possible && up <= down).then_some(Fact::count("from_errors", down)));
    Ok(Table::new(
        "confusability",
        "Whether the first histogram can be decoded as the second (Proposition 16)",
        [row],
    ))
}
