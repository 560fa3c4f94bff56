//! The word error rate of any code on a matrix: computed if it can be, and else simulated. Nothing is extrapolated.

use cellcode_golden::statistics::binomial_tail;
use cellcode_golden::{Code, Demand, Matrix, Method, Rate};

use super::Candidate;
use crate::{Amount, Counts, Experiment, Noise};

/// Only words this short are simulated, or put under an outer code.
const LONGEST_INNER: usize = 128;
/// A simulation stops at this many failed words or this many cells, so that it is the same on every machine.
const ENOUGH_FAILURES: u64 = 10_000;
const MOST_CELLS: u64 = 1 << 21;
/// A page's rate rests on a limit for its words' rate. This is the chance that a simulation puts that limit too low.
const DOUBT: f64 = 1e-24;

/// A code that a family offered, alone or in pages.
#[derive(Clone, Debug)]
pub(super) struct Scheme {
    inner: Code,
    page: Option<Page>,
}

/// What is known of one word.
#[derive(Clone, Copy)]
struct Known {
    rate: Rate,
    /// The rate is no higher than this, beyond [`DOUBT`].
    limit: f64,
}

#[derive(Clone, Copy, Debug)]
struct Page {
    rows: usize,
    words_a_row: usize,
    rows_mended: usize,
}

impl Page {
    /// Words fail independently, and a page is safe while its outer code can mend every row that has a failed one.
    fn rate(self, inner: Known) -> Rate {
        let row_rate = binomial_tail(self.words_a_row, inner.limit, 0);
        Rate { value: binomial_tail(self.rows, row_rate, self.rows_mended), method: Method::Bound }
    }
}

impl Scheme {
    pub(super) fn rate(&self, matrix: &Matrix) -> Option<Rate> {
        let inner = word_rate(&self.inner, matrix)?;
        Some(self.page.map_or(inner.rate, |page| page.rate(inner)))
    }
}

/// The code in the weakest pages that meet the target, if it needs them and has any. Else it is the code alone.
pub(super) fn candidate(code: Code, demand: &Demand) -> Option<Candidate> {
    let known @ Known { rate, .. } = word_rate(&code, &demand.matrix)?;
    let needs_pages = rate.value > demand.target(code.cells()) && is_short(&code);
    let paged = needs_pages.then(|| in_pages(&code, known, demand)).flatten();
    paged.or(Some(Candidate { scheme: Scheme { inner: code.clone(), page: None }, code, rate, note: None }))
}

fn is_short(code: &Code) -> bool {
    code.cells() <= LONGEST_INNER && code.design_matrix().is_none()
}

fn in_pages(inner: &Code, known: Known, demand: &Demand) -> Option<Candidate> {
    let (rows, words_a_row) = inner.longest_page(demand.cells)?;
    let pages: Vec<Page> =
        (1..rows.div_ceil(2)).map(|rows_mended| Page { rows, words_a_row, rows_mended }).collect();
    let target = demand.target(rows * words_a_row * inner.cells());
    let page = *pages.get(pages.partition_point(|page| page.rate(known).value > target))?;
    let code = inner.with_outer(&format!("{rows}/{}", rows - 2 * page.rows_mended)).ok()?;
    let note = (known.rate.method == Method::Simulated).then(|| format!("simulation shows that its short words fail with a chance below {:.1e}, and the page's bound follows from that", known.limit));
    Some(Candidate {
        code,
        note,
        rate: page.rate(known),
        scheme: Scheme { inner: inner.clone(), page: Some(page) },
    })
}

/// A bound gives way to a simulation only if that shows a clearly lower rate.
fn word_rate(code: &Code, matrix: &Matrix) -> Option<Known> {
    let computed = code.word_error_rate(matrix).map(|rate| Known { rate, limit: rate.value });
    let within_reach = 10.0 * code.cells() as f64 / MOST_CELLS as f64;
    let is_settled = |Known { rate, .. }: Known| rate.method == Method::Exact || rate.value < within_reach;
    if !is_short(code) || computed.is_some_and(is_settled) {
        return computed;
    }
    let bound = computed.map_or(f64::INFINITY, |known| known.limit);
    let simulated = simulate(code, matrix).filter(|known| known.rate.value < 0.9 * bound);
    simulated.map(|known| Known { limit: known.limit.min(bound), ..known }).or(computed)
}

fn simulate(code: &Code, matrix: &Matrix) -> Option<Known> {
    let experiment =
        Experiment::new(code, &Noise::Matrix(matrix.rows().to_vec()), Amount::Rate(1.0), 1, true).ok()?;
    let mut counts = Counts::default();
    while counts.word_errors() < ENOUGH_FAILURES && counts.cells < MOST_CELLS {
        counts += experiment.job(code, counts.words, u64::MAX, drop).ok()?;
    }
    // By Chernoff's bound, a mean of m gives a count of m - sqrt(2 m L) or less with a chance below exp(-L).
    let (failures, exponent) = (counts.word_errors() as f64, -DOUBT.ln());
    let highest_mean = failures + exponent + (exponent * (exponent + 2.0 * failures)).sqrt();
    let rate = Rate { value: counts.word_rate().high, method: Method::Simulated };
    Some(Known { rate, limit: (highest_mean / counts.words as f64).min(1.0) })
}
