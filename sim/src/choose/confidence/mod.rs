//! From the counts of a sample to rates that hold for the memory itself. docs/confidence.md explains the method.
//!
//! - [`limit`] is the upper confidence limit on a rate of events.
//! - [`pooled`] applies it to a code that counts errors. That code leans on one number, so it is cheap to make safe.
//! - [`smoothing`] is the estimate that levels and thresholds are chosen on.
//! - [`replay`] measures how much choosing levels and thresholds on the same counts flatters that number.
//! - [`tails`] limits every entry at once, for the codes that lean on the whole matrix.

mod limit;
mod pooled;
mod replay;
mod smoothing;
mod tails;

pub(super) use pooled::Pooled;
pub(super) use replay::optimism;
pub(super) use smoothing::smoothed;
pub(super) use tails::with_highest_tails;
use tails::with_likely_tails;

/// The chance that any listed rate is false, shared out. The shares sum to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Risk(pub f64);

impl Risk {
    /// For the best of the codes that count errors.
    pub(super) fn of_leader(self) -> f64 {
        0.8 * self.0
    }

    /// For each of `others` further such codes.
    pub(super) fn of_runner_up(self, others: usize) -> f64 {
        0.1 * self.0 / others as f64
    }

    /// For the one matrix on which all the other codes are rated.
    pub(super) fn of_tails(self) -> f64 {
        0.1 * self.0
    }
}
