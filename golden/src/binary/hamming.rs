//! The `hamming` spec.

use super::Binary;
use crate::linear::Linear;
use crate::model::Model;
use crate::offers::{Demand, Offers};
use crate::spec::Keys;
use crate::{Error, Family};

/// The full code with 16 checks.
const MOST_DATA_BITS: usize = 65519;

pub(crate) const FAMILY: Family = Family {
    name: "hamming",
    summary: "corrects one bit, and with secded=true detects two",
    example: "hamming:k=64,secded=true",
    suggestions: &[],
    keys: &["k", "secded"],
    build,
    offer,
};

/// The longest word that fits, and every full-length one that is shorter.
fn offer(demand: &Demand) -> Offers {
    demand.levels_in(2..=2)?;
    let data = |checks: usize| ((1 << checks) - 1).min(demand.cells).saturating_sub(checks);
    Ok((2..=16).filter_map(|checks| demand.code(&format!("hamming:k={}", data(checks)))).collect())
}

fn build(keys: &mut Keys) -> Result<Box<dyn Model>, Error> {
    let data = keys.size("k", 64, 1..=MOST_DATA_BITS)?;
    let secded = keys.flag("secded")?;
    let degree = (2..).find(|degree| data + degree < 1 << degree).expect("lengths grow");
    let code = Linear::binary_hamming(data + degree + usize::from(secded), degree, secded);
    Ok(Box::new(Binary { detects: 1 + usize::from(secded), ..Binary::new(code) }))
}
