//! The limited-magnitude codes that are worth trying on a memory.

use super::spec::{LONGEST_OTHER_BCH, MOST_SYMBOLS};
use crate::binary::{LONGEST, MOST_ERRORS};
use crate::linear::characteristic;
use crate::offers::{Demand, Offers};

/// Rating a mixed code takes time as the square of t, and past this t Gray labels store more.
const MOST_MIXED: usize = 96;

/// Codes for the largest steps that the memory makes often enough to matter, and for those both ways a mixed one too.
pub(super) fn offer(demand: &Demand) -> Offers {
    let (levels, direction) = (demand.levels_in(3..=256)?, demand.direction_key());
    let reach = |sign: isize| {
        let beyond = |size: usize| {
            demand.matrix.chance_that(|level, read| sign * (read as isize - level as isize) > size as isize)
        };
        (0..MOST_SYMBOLS)
            .find(|&size| beyond(size) * demand.cells as f64 <= demand.error_rate / 4.0)
            .unwrap_or(levels)
    };
    let (up, down) = (reach(1), reach(-1));
    let mut moduli = (up + down + 1).max(2)..levels.min(MOST_SYMBOLS + 1);
    let modulus = moduli.find(|&modulus| characteristic(modulus).is_some()).ok_or(
        "it loses a word to any one step beyond its limit, and such steps, seen or allowed by the floor, are too common",
    )?;
    let magnitude = up.max(down).max(1);
    let steps =
        if up.min(down) == 0 { format!("l={magnitude},{direction}") } else { format!("up={up},down={down}") };

    let spec = |keys: &str, length: usize, errors: usize| {
        format!("alm:q={levels},base=bch,n={length},t={errors},{keys}")
    };
    let lengths = |modulus: usize| {
        let longest = demand.cells.min(if modulus == 2 { LONGEST } else { LONGEST_OTHER_BCH });
        let mut lengths = vec![longest, modulus.pow((longest + 1).ilog(modulus)) - 1];
        lengths.dedup();
        lengths.into_iter()
    };
    let plain = |length| {
        demand.weakest(1..=MOST_ERRORS, |errors| spec(&format!("{steps},modulus={modulus}"), length, errors))
    };
    // First the t that is enough if all its errors may go either way, and then how few of them need to.
    let mixed = |length| {
        let spec = |errors, either_way| {
            spec(&format!("l={magnitude},{direction},form=mixed,sym={either_way}"), length, errors)
        };
        let errors = demand.weakest(1..=MOST_MIXED, |errors| spec(errors, errors))?.faults().guaranteed;
        demand.weakest(1..=errors, |either_way| spec(errors, either_way))
    };
    let mixed = lengths(magnitude + 1).filter(|_| up.min(down) > 0).filter_map(mixed);
    Ok(lengths(modulus).filter_map(plain).chain(mixed).collect())
}
