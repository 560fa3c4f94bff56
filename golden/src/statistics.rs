//! Entropy and binomial sums. Designs depend on them, so they use libm.

/// The binary entropy, in bits.
pub fn entropy(p: f64) -> f64 {
    [p, 1.0 - p]
        .iter()
        .filter(|&&chance| chance > 0.0)
        .map(|&chance| -chance * libm::log2(chance))
        .sum::<f64>()
        .abs()
}

/// The natural logarithm of n choose k.
pub fn ln_choose(n: usize, k: usize) -> f64 {
    let ln_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}

/// The chance of exactly `hits` in `trials`.
pub fn binomial(trials: usize, p: f64, hits: usize) -> f64 {
    let times = |count: usize, logarithm: f64| if count == 0 { 0.0 } else { count as f64 * logarithm };
    libm::exp(ln_choose(trials, hits) + times(hits, libm::log(p)) + times(trials - hits, libm::log1p(-p)))
}

/// The chance of more than `most` hits in `trials`.
pub fn binomial_tail(trials: usize, p: f64, most: usize) -> f64 {
    (most + 1..=trials).map(|hits| binomial(trials, p, hits)).sum::<f64>().abs().min(1.0)
}
