//! The limited-magnitude codes that are worth trying on a memory.

use crate::binary::MOST_ERRORS;
use crate::offers::{Demand, Offers};

pub(super) fn offer(demand: &Demand) -> Offers {
    let levels = demand.levels_in(3..=256)?;
    let direction = demand.direction_key();
    let weakest = |length| {
        demand.weakest(1..=MOST_ERRORS, |errors| {
            format!("alm:q={levels},l=1,base=bch,n={length},t={errors},{direction}")
        })
    };
    Ok(demand.bch_lengths(1, 32767).into_iter().filter_map(weakest).collect())
}
