//! The paper's bounds on the chance that some errors are not corrected (Section V-B).

use super::{Ncc, level_sets};
use crate::bits;
use crate::statistics::ln_choose;

pub(super) fn choose(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { ln_choose(n, k).exp() }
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

pub(super) fn theorem_33(code: &Ncc, errors: usize) -> f64 {
    shares_with(code, |count| count <= 2 * errors)
        .iter()
        .map(|(used, share)| share * 2.0 * used * errors as f64 / code.cells as f64)
        .sum()
}

/// With the exact count of codewords in place of Lemma 37's bound.
pub(super) fn theorem_38(code: &Ncc, errors: usize) -> f64 {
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
