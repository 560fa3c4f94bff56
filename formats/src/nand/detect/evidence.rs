//! How well a layout fits some pages.
//!
//! Evidence is in bits: the logarithm of how much likelier a sector's outcome is under the layout than in noise. A clean
//! sector is worth nearly its check bits, one with t errors next to nothing, and a lost one counts against. So the
//! strongest code that fits has the most.

use std::collections::HashSet;

use super::sample::Page;
use crate::nand::Layout;
use crate::nand::layout::length;
use crate::nand::page::{Outcome, Pages, Word};
use crate::nand::report::SwapEvidence;

/// A layout is named only with this much. Some thousands are tried, so noise reaches it once in a million dumps.
const ENOUGH_BITS: f64 = 32.0;
/// A page with this much is of the layout.
const PAGE_BITS: f64 = 4.0;
/// A layout that is right loses at most half of the sectors that are looked at.
const LOST_BITS: f64 = -1.0;

/// What one page says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    Fits,
    /// It is blank, or would fit many layouts.
    Nothing,
    Lost,
}

/// A layout, and what pages have said of it so far.
pub(super) struct Fit {
    pub pages: Pages,
    pub bits: f64,
    /// The sectors that told something, those of them that had no errors, and the lost ones.
    pub read: usize,
    pub clean: usize,
    pub lost: usize,
    pub swap: SwapEvidence,
    /// The ECCs so far. A sector that comes again is no new evidence.
    seen: HashSet<Vec<u8>>,
    /// The evidence for each place in a page, from the pages that fit.
    by_sector: Vec<f64>,
}

impl Fit {
    pub(super) fn new(layout: Layout) -> Option<Self> {
        let by_sector = vec![0.0; layout.sectors.len()];
        let pages = Pages::new(layout).ok()?;
        Some(Self {
            pages,
            bits: 0.0,
            read: 0,
            clean: 0,
            lost: 0,
            swap: SwapEvidence::default(),
            seen: HashSet::new(),
            by_sector,
        })
    }

    /// The fit on all of `pages`, if a few of them give it a chance.
    pub(super) fn of(layout: Layout, pages: &[Page]) -> Option<Self> {
        let mut fit = Self::new(layout)?;
        let probes = super::sample::spread(pages, 12);
        probes.iter().any(|&page| weigh(&fit.pages, page, |_, _, _| ()).0 == Finding::Fits).then_some(())?;
        pages.iter().for_each(|&page| fit.add(page));
        Some(fit).filter(Self::is_good)
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.pages.layout
    }

    fn add(&mut self, page: Page) {
        let mut by_sector = Vec::new();
        let (finding, signs) = weigh(&self.pages, page, |outcome, ecc, bits| {
            by_sector.push(bits);
            match outcome {
                Outcome::Lost => (self.lost, self.bits) = (self.lost + 1, self.bits + bits),
                Outcome::Read(errors) if bits != 0.0 => {
                    (self.read, self.clean) = (self.read + 1, self.clean + usize::from(errors == 0));
                    self.bits += if self.seen.insert(ecc.to_vec()) { bits } else { 0.0 };
                }
                _ => {}
            }
        });
        if finding == Finding::Fits {
            self.swap.add(signs);
            self.by_sector.iter_mut().zip(by_sector).for_each(|(sum, bits)| *sum += bits);
        }
    }

    /// A layout with the right code and wrong places fits only some sectors of each page.
    fn is_good(&self) -> bool {
        self.bits >= ENOUGH_BITS && self.by_sector.iter().all(|&bits| bits > 2.5 * LOST_BITS)
    }

    /// How many different sectors speak for it.
    pub(super) fn witnesses(&self) -> usize {
        self.seen.len()
    }

    pub(super) fn share_read(&self) -> f64 {
        self.read as f64 / (self.read + self.lost) as f64
    }
}

/// Tells `each` of every sector: its outcome, its corrected ECC, and its evidence.
pub(super) fn weigh(
    pages: &Pages,
    (number, bytes): Page,
    mut each: impl FnMut(Outcome, &[u8], f64),
) -> (Finding, crate::nand::page::Signs) {
    let (mut total, mut has_loss, mut sectors) = (0.0, false, pages.layout.sectors.iter());
    let signs = pages.correct(&mut bytes.to_vec(), number, &mut Word::default(), true, |outcome, word| {
        let message = sectors.next().map_or(0, |sector| length(&sector.message));
        let bits = match outcome {
            Outcome::Read(errors) if !pages.is_flat(&word.ecc) => {
                bits_of(&pages.layout, message, errors.into())
            }
            Outcome::Lost => LOST_BITS,
            _ => 0.0,
        };
        (total, has_loss) = (total + bits.max(0.0), has_loss | (outcome == Outcome::Lost));
        each(outcome, &word.ecc, bits);
    });
    let finding = match total >= PAGE_BITS {
        true => Finding::Fits,
        false if has_loss => Finding::Lost,
        false => Finding::Nothing,
    };
    (finding, signs)
}

/// The evidence of a sector of `message` bits that is `errors` from a codeword.
fn bits_of(layout: &Layout, message: usize, errors: usize) -> f64 {
    // Any ECC of the Hamming code has a pair's second bit follow from its first, whichever sector it is of.
    let checks = if layout.code.is_hamming { layout.code.checks / 2 + 1 } else { layout.code.checks };
    let patterns: f64 =
        (0..errors).map(|error| ((message + checks - error) as f64 / (error + 1) as f64).log2()).sum();
    // The other half of the sectors are taken to have each number of errors alike.
    let for_it = checks as f64 - patterns - ((layout.strength + 1) as f64).log2();
    LOST_BITS + for_it.max(0.0) + (1.0 + (-for_it.abs()).exp2()).log2()
}
