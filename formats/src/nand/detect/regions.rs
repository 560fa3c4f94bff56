//! Where in a dump each of its layouts holds.

use std::ops::Range;

use cellcode_golden::Error;

use super::evidence::{Finding, Fit, weigh};
use super::sample::Page;
use crate::nand::Dump;

/// Fewer pages that fit nothing are damage, and no region.
const FEWEST_UNKNOWN: u64 = 4;
const MOST_RUNS: usize = 256;
const CHUNK_BYTES: usize = 1 << 20;

/// Pages of one layout, or of none, with the blank ones after them.
pub(super) struct Run {
    pub pages: Range<u64>,
    /// Its place among the fits.
    pub layout: Option<usize>,
    pub written: u64,
}

/// The first layout that a page fits. The outer `None` is a page that says nothing.
pub(super) fn classify(fits: &[Fit], page: Page) -> Option<Option<usize>> {
    let mut is_lost = true;
    for (index, fit) in fits.iter().enumerate() {
        match weigh(&fit.pages, page, |_, _, _| ()).0 {
            Finding::Fits => return Some(Some(index)),
            finding => is_lost &= finding == Finding::Lost,
        }
    }
    is_lost.then_some(None)
}

/// Goes through every page. A dump that changes too often is taken as one run from there on.
pub(super) fn runs(dump: &mut Dump, fits: &[Fit]) -> Result<Vec<Run>, Error> {
    let raw = fits[0].layout().raw_size();
    let (first, size, mut runs) =
        (dump.region.offset / raw as u64, CHUNK_BYTES / raw * raw, Vec::<Run>::new());
    for at in (0..dump.visible()).step_by(size) {
        for (number, bytes) in (first + at / raw as u64..).zip(dump.look(at, size)?.chunks_exact(raw)) {
            let found = classify(fits, (number, bytes));
            if let Some(layout) = found.filter(|&layout| {
                runs.len() < MOST_RUNS && runs.last().is_none_or(|run| run.layout != layout)
            }) {
                let damage = runs.pop_if(|run| run.layout.is_none() && run.written < FEWEST_UNKNOWN);
                if runs.last().is_none_or(|run| run.layout != layout) {
                    let start =
                        if runs.is_empty() { first } else { damage.map_or(number, |run| run.pages.start) };
                    runs.push(Run { pages: start..number, layout, written: 0 });
                }
            }
            if let Some(run) = runs.last_mut() {
                (run.pages.end, run.written) = (number + 1, run.written + u64::from(found.is_some()));
            }
        }
    }
    let damage = runs.pop_if(|run| run.layout.is_none() && run.written < FEWEST_UNKNOWN);
    runs.last_mut().zip(damage).into_iter().for_each(|(run, damage)| run.pages.end = damage.pages.end);
    Ok(runs)
}
