//! Cuts slow work into slices, between which it can be stopped.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use cellcode_golden::Error;

/// Slices grow or shrink until they take about this long.
const SLICE: Duration = Duration::from_millis(50);

/// How many words make a slice, less one, so that the default is a slice of one word. It adapts to the time that
/// the slices take, and has no effect on the counts.
#[derive(Default)]
pub(crate) struct Pace(AtomicUsize);

impl Pace {
    /// Passes slices of `words` to `work` until `should_stop`. Returns the end of the last.
    pub(crate) fn run(
        &self,
        words: Range<usize>,
        should_stop: impl Fn() -> bool,
        mut work: impl FnMut(Range<usize>) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let mut next = words.start;
        while next < words.end && (next == words.start || !should_stop()) {
            let (size, started) = (self.0.load(Ordering::Relaxed) + 1, Instant::now());
            let slice = next..words.end.min(next + size);
            work(slice.clone())?;
            next = slice.end;
            match started.elapsed() {
                time if time > 2 * SLICE => self.0.store((size - 1) / 2, Ordering::Relaxed),
                time if time < SLICE / 2 && slice.len() == size => {
                    self.0.store(2 * size - 1, Ordering::Relaxed)
                }
                _ => {}
            }
        }
        Ok(next)
    }
}
