//! The non-consecutive constraint: rates, exact error rates, and the paper's bounds.

use super::{Ncc, cheapest_moves, level_sets};
use crate::capabilities::{Analyse, Analysis};
use crate::statistics::{binomial, ln_choose};
use crate::{BigUint, Code, Error, Fact, Table, bits};

/// Pairs of a histogram and its errors. More than this take over a few seconds.
const MOST_CASES: f64 = 1e8;
const MOST_LISTED_ERRORS: usize = 8;
const LISTED_LENGTHS: usize = 30;

fn choose(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { ln_choose(n, k).exp() }
}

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

/// By the number of hits, over every codeword and every choice of cells. A hit on level 0 changes nothing.
struct Exact {
    failed: Vec<f64>,
    wrong_cells: Vec<f64>,
}

impl Exact {
    fn of(code: &Ncc) -> Option<Self> {
        let cases = |used: usize| {
            level_sets(code.levels, used) as f64
                * choose(code.cells + 2 * used - 1, 2 * used - 1).min(
                    choose(code.cells - 1, used - 1)
                        * (code.cells as f64 / used as f64 + 1.0).powi(used as i32),
                )
        };
        if (1..=code.counts.most_used()).map(cases).sum::<f64>() > MOST_CASES {
            return None;
        }
        let ways = (0..=code.cells).map(|n| (0..=n).map(|k| choose(n, k)).collect()).collect();
        let mut walk = Walk {
            ways,
            read: vec![0; code.levels],
            written: Vec::new(),
            sums: Self { failed: vec![0.0; code.cells + 1], wrong_cells: vec![0.0; code.cells + 1] },
        };
        walk.fill(0, code.cells, 0, (-bits::log2(code.counts.size())).exp2());
        for sums in [&mut walk.sums.failed, &mut walk.sums.wrong_cells] {
            sums.iter_mut().zip(&walk.ways[code.cells]).for_each(|(sum, ways)| *sum /= ways);
        }
        Some(walk.sums)
    }
}

/// Goes through the histograms of codewords, and the hits on each level.
struct Walk {
    ways: Vec<Vec<f64>>,
    read: Vec<u16>,
    /// Each level in use, with its cells that stayed and those that fell.
    written: Vec<(usize, usize, usize)>,
    sums: Exact,
}

impl Walk {
    fn fill(&mut self, lowest: usize, cells: usize, hits: usize, weight: f64) {
        if cells == 0 {
            let moves = cheapest_moves(&self.read);
            let wrong: usize = self
                .written
                .iter()
                .map(|&(level, stayed, fell)| {
                    stayed * (moves >> level & 1) as usize + fell * (!moves << 1 >> level & 1) as usize
                })
                .sum();
            self.sums.failed[hits] += if wrong > 0 { weight } else { 0.0 };
            self.sums.wrong_cells[hits] += weight * wrong as f64;
            return;
        }
        for level in lowest..self.read.len() {
            for count in if level + 2 < self.read.len() { 1 } else { cells }..=cells {
                for hit in 0..=count {
                    let fell = if level == 0 { 0 } else { hit };
                    (self.read[level.saturating_sub(1)], self.read[level]) =
                        (fell as u16, (count - fell) as u16);
                    self.written.push((level, count - fell, fell));
                    self.fill(
                        level + 2,
                        cells - count,
                        hits + hit,
                        weight * self.ways[cells][count] * self.ways[count][hit],
                    );
                    self.written.pop();
                }
            }
            (self.read[level.saturating_sub(1)], self.read[level]) = (0, 0);
        }
    }
}

/// For each number of levels in use: the share of codewords in which some level holds a count that `is_small`.
/// It leaves out one set of levels, as the paper does.
fn shares_with(code: &Ncc, is_small: impl Fn(usize) -> bool) -> Vec<(f64, f64)> {
    let (cells, most) = (code.cells, code.counts.most_used());
    // For each count of cells placed so far: the ways to place them with no small level, and with one.
    // Both are divided by most^cells, so that they stay within the range of a float.
    let mut ways = vec![[0.0; 2]; cells + 1];
    ways[0][0] = 1.0;
    let scale = (cells as f64 * (most as f64).log2() - bits::log2(code.counts.size())).exp2();
    let add_a_level = |used: usize| {
        let placing = |placed: usize| {
            (1..=placed).fold([0.0; 2], |[without, with], count| {
                let [plain, small] = ways[placed - count].map(|ways: f64| {
                    ways * (ln_choose(placed, count) - count as f64 * (most as f64).ln()).exp()
                });
                if is_small(count) {
                    [without, with + plain + small]
                } else {
                    [without + plain, with + small]
                }
            })
        };
        ways = (0..=cells).map(placing).collect();
        (used as f64, ways[cells][1] * scale * (level_sets(code.levels, used) - 1) as f64)
    };
    (1..=most).map(add_a_level).collect()
}

fn theorem_33(code: &Ncc, errors: usize) -> f64 {
    shares_with(code, |count| count <= 2 * errors)
        .iter()
        .map(|(used, share)| share * 2.0 * used * errors as f64 / code.cells as f64)
        .sum()
}

/// With the exact count of codewords in place of Lemma 37's bound.
fn theorem_38(code: &Ncc, errors: usize) -> f64 {
    let of_size = |size: usize| {
        let half_are_hit: f64 = (size.div_ceil(2)..=errors)
            .map(|hits| choose(size, hits) * choose(code.cells - size, errors - hits))
            .sum();
        half_are_hit / choose(code.cells, errors)
            * shares_with(code, |count| count == size)
                .iter()
                .skip(1)
                .map(|(used, share)| used * share)
                .sum::<f64>()
    };
    (1..=2 * errors).map(of_size).sum()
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
