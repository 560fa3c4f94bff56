//! Chooses among layouts that decode alike. The code sees neither a swap, nor where pages end if sectors run on.

use super::Search;
use super::evidence::Fit;
use super::named::MOST_PAGES;
use super::sample::{Geometry, is_blank, spread};
use crate::nand::description::CUSTOM;

/// Sums of the same terms in another order differ by less.
const ROUNDING: f64 = 1e-6;

/// Those with the most evidence, of some fits on the same pages.
pub(super) fn best(fits: Vec<Fit>) -> Option<Vec<Fit>> {
    let most = fits.iter().map(|fit| fit.bits).reduce(f64::max)?;
    Some(fits.into_iter().filter(|fit| fit.bits >= most - ROUNDING).collect())
}

/// Adds the same layouts in other geometries, where they fit as well.
pub(super) fn with_other_sizes(search: &Search, mut fits: Vec<Fit>) -> Vec<Fit> {
    let (first, mut others) = (&fits[0], Vec::new());
    // No named controller whose sectors run on takes small pages.
    let is_other = |geometry: &&Geometry| {
        geometry.raw() != first.layout().raw_size()
            && (geometry.page >= 2048 || first.layout().description.name == CUSTOM)
    };
    let is_as_whole = |geometry: &&Geometry| {
        search.sample.divides(**geometry) || !search.sample.divides(geometry_of(first))
    };
    for &geometry in search.geometries.iter().filter(is_other).filter(is_as_whole) {
        let pages = spread(&search.sample.written(geometry), MOST_PAGES);
        let resized = fits.iter().filter_map(|fit| {
            Fit::of(search.sized(fit.layout().description.clone(), geometry).places().ok()?, &pages)
        });
        others.extend(resized.filter(|fit| fit.share_read() >= 0.9 * first.share_read()));
    }
    fits.extend(others);
    fits
}

pub(super) fn geometry_of(fit: &Fit) -> Geometry {
    Geometry { page: fit.layout().page_size, spare: fit.layout().spare_size }
}

/// The layout whose swap the pages show, then that whose pages are blank or written as wholes, then the first.
/// Also returns the other geometries that are as good.
pub(super) fn choose(search: &Search, mut fits: Vec<Fit>) -> (Fit, Vec<Geometry>) {
    let unit = fits.iter().map(|fit| fit.layout().raw_size()).min().unwrap_or(1);
    let pages = search.sample.pages(unit);
    let changes = pages
        .windows(2)
        .filter(|pair| pair[1].0 == pair[0].0 + 1 && is_blank(pair[0].1) != is_blank(pair[1].1));
    let changes: Vec<u64> = changes.map(|pair| pair[1].0 * unit as u64).collect();
    let is_aligned = |raw: usize| changes.iter().all(|offset| offset.is_multiple_of(raw as u64));
    let rank = |fit: &Fit| {
        let (layout, raw) = (fit.layout(), fit.layout().raw_size());
        let swap = match fit.swap.shows_swap(1) {
            Some(shown) if shown != layout.swaps => 2,
            shown => usize::from(shown.is_none()),
        };
        // Whole blocks are aligned with any size, so only the finest alignment speaks for one.
        let is_finest = changes.len() >= 3 && !is_aligned(2 * raw);
        (swap, !is_aligned(raw), !is_finest)
    };
    fits.sort_by_cached_key(rank);
    let first = fits.remove(0);
    let mut others: Vec<Geometry> =
        fits.iter().filter(|fit| rank(fit) == rank(&first)).map(geometry_of).collect();
    others.retain(|&geometry| geometry != geometry_of(&first));
    others.dedup();
    (first, others)
}
