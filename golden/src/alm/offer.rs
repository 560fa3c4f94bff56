//! The limited-magnitude codes that are worth trying on a memory.

use crate::binary::{LONGEST, MOST_ERRORS};
use crate::offers::{Demand, Offers};

use super::spec::LONGEST_OTHER_BCH;

/// Codes for steps of one level: one way, both ways, and in the mixed form a few the other way.
pub(super) fn offer(demand: &Demand) -> Offers {
    let levels = demand.levels_in(3..=256)?;
    let direction = demand.direction_key();
    let spec = |keys: &str, length: usize, errors: usize| {
        format!("alm:q={levels},base=bch,n={length},t={errors},{keys}")
    };
    let weakest = |keys: &str, length| demand.weakest(1..=MOST_ERRORS, |errors| spec(keys, length, errors));
    // First the t that is enough if all its errors may go either way, and then how few of them need to.
    let mixed = |length| {
        let spec =
            |errors, either_way| spec(&format!("{direction},form=mixed,sym={either_way}"), length, errors);
        let errors = demand.weakest(1..=MOST_ERRORS, |errors| spec(errors, errors))?.faults().guaranteed;
        demand.weakest(1..=errors, |either_way| spec(errors, either_way))
    };
    let binary = demand.bch_lengths(1, LONGEST);
    let longest = demand.cells.min(LONGEST_OTHER_BCH);
    let mut ternary = vec![longest, 3_usize.pow((longest + 1).ilog(3)) - 1];
    ternary.dedup();

    let one_way = binary.iter().filter_map(|&length| weakest(direction, length));
    let both_ways = ternary.iter().filter_map(|&length| weakest("up=1,down=1", length));
    Ok(one_way.chain(both_ways).chain(binary.iter().copied().filter_map(mixed)).collect())
}
