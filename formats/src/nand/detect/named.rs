//! Tries every named layout, with each of its variants and strengths.

use rayon::prelude::*;

use super::Search;
use super::evidence::Fit;
use super::sample::{Geometry, Page, distinct, spread, steady_columns};
use crate::nand::description::CUSTOM;
use crate::nand::places::Kind;
use crate::nand::{BLANK, Description, Layout, NAMED};

/// The pages that a layout is weighed on.
pub(super) const MOST_PAGES: usize = 128;

/// Every named layout that has room in these sizes.
fn layouts(search: &Search, geometry: Geometry) -> Vec<Layout> {
    let mut layouts = Vec::new();
    for plain in
        NAMED.iter().filter(|(name, _)| *name != CUSTOM).filter_map(|(name, _)| Description::named(name).ok())
    {
        let plain = search.sized(plain, geometry);
        let variants = plain.variants().into_iter().map(|variant| plain.clone().with("variant", variant));
        for description in [plain.clone()].into_iter().chain(variants) {
            for size in description.sector_sizes().unwrap_or_default() {
                let strengths = description.strengths().unwrap_or_default().into_iter();
                let sized = strengths
                    .map(|strength| description.clone().with("sector-size", size).with("strength", strength));
                layouts.extend(
                    sized
                        .map_while(|description| description.places().ok())
                        .filter(|layout| search.allows(layout)),
                );
            }
        }
    }
    let is_seeded_by_block = |layout: &&Layout| {
        layout.scrambler.is_some() && layout.block_pages > 64 && !layout.description.is_given("block-pages")
    };
    let shorter_blocks: Vec<Layout> = (layouts.iter().filter(is_seeded_by_block))
        .flat_map(|layout| {
            [64, 32].map(|pages| layout.description.clone().with("block-pages", pages).places().ok())
        })
        .flatten()
        .collect();
    layouts.extend(shorter_blocks);
    layouts
}

/// The layouts that fit these pages, in the order of [`NAMED`].
pub(super) fn fits(search: &Search, geometry: Geometry, pages: &[Page]) -> Vec<Fit> {
    let steady = steady_columns(&distinct(pages, 64), geometry.raw());
    let (is_doubtful, pages) = (
        !(search.sample.divides(geometry) && geometry.is_common()) && search.geometries.len() > 1,
        spread(pages, MOST_PAGES),
    );
    let is_mostly_blank =
        |byte: usize| 2 * pages.iter().filter(|(_, page)| page[byte] == BLANK).count() > pages.len();
    // Making a code's tables takes far longer than these looks at the columns.
    let has_a_chance = |layout: &Layout| {
        let first = &layout.sectors[0].ecc[0];
        let ecc = steady.get(first.start.div_ceil(8)..first.end / 8).unwrap_or_default();
        let free = layout.spans.iter().rfind(|span| span.kind == Kind::Free && span.bits.len() >= 8);
        let unused = free
            .map(|span| span.bits.end / 8 - 1)
            .or(layout.marker_holds(Kind::User).then_some(layout.marker));
        ecc.iter().filter(|&&is_steady| is_steady).count() <= ecc.len() / 2 + 1
            && (!is_doubtful || unused.is_none_or(is_mostly_blank))
    };
    let layouts: Vec<Layout> = layouts(search, geometry).into_iter().filter(has_a_chance).collect();
    layouts
        .into_par_iter()
        .filter(|_| !(search.is_stopped)())
        .filter_map(|layout| Fit::of(layout, &pages))
        .collect()
}
