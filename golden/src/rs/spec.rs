//! The `rs` spec.

use std::ops::RangeInclusive;

use super::ReedSolomon;
use crate::binary::read_field;
use crate::linear::{Field, Linear, default_polynomial};
use crate::model::Model;
use crate::offers::{Demand, Offers};
use crate::spec::Keys;
use crate::{Error, Family, Reads, bits};

/// A level has 16 bits, and needs one value more for an erasure.
const DEGREES: RangeInclusive<usize> = 2..=15;
const MOST_CHECKS: usize = 512;
const USUAL_DEGREE: usize = 8;
const USUAL_CHECKS: usize = 16;

pub(crate) const FAMILY: Family = Family {
    name: "rs",
    summary: "Reed-Solomon: corrects t symbols of m bits, or twice as many erasures",
    example: "rs:m=8,n=255,k=239",
    suggestions: &[],
    reads: Reads::Levels,
    counts_errors: true,
    keys: &["m", "n", "k", "t", "poly", "first", "erasures"],
    build,
    offer,
};

fn offer(demand: &Demand) -> Offers {
    let levels = demand.levels_in(4..=1 << DEGREES.end())?;
    if !levels.is_power_of_two() {
        return Err("its levels are a power of two".to_owned());
    }
    let (degree, length) = (levels.ilog2(), demand.cells.min(levels - 1));
    Ok(demand
        .weakest(1..=MOST_CHECKS / 2, |errors| format!("rs:m={degree},n={length},t={errors}"))
        .into_iter()
        .collect())
}

fn build(keys: &mut Keys) -> Result<Box<dyn Model>, Error> {
    let longest = (1 << DEGREES.end()) - 1;
    let (degree, length) = (keys.number("m", DEGREES)?, keys.number("n", 2..=longest)?);
    let (data, errors) = (keys.number("k", 1..=longest - 1)?, keys.number("t", 1..=MOST_CHECKS / 2)?);
    let field = keys.take("poly").map(|text| read_field(&text, degree, DEGREES, USUAL_DEGREE)).transpose()?;
    let length = length.or(data.zip(errors).map(|(data, errors)| data + 2 * errors));
    let fitting = length
        .or(data.map(|data| data + USUAL_CHECKS))
        .map_or(USUAL_DEGREE, |length| bits::width_of(length).clamp(*DEGREES.start(), *DEGREES.end()));
    // Shortened codes over bytes are far commoner than those over the smallest field that would do.
    let is_full = length.is_some_and(|length| length + 1 == 1 << fitting);
    let degree = degree.unwrap_or(if is_full { fitting } else { fitting.max(USUAL_DEGREE) });
    let field = field.unwrap_or_else(|| Field::binary(degree));
    let (degree, length) = (field.size().ilog2() as usize, length.unwrap_or(field.order()));
    if length > field.order() {
        let larger = Some(bits::width_of(length)).filter(|degree| DEGREES.contains(degree));
        let larger = larger.map(|degree| format!("m={degree}, or ")).unwrap_or_default();
        return Err(Error::new(format!(
            "a word of {length} symbols is too long: m={degree} allows {}",
            field.order()
        ))
        .with_help(format!("use {larger}n={} or less", field.order())));
    }
    let checks = read_checks(length, data, errors)?;

    keys.record("m", degree, true);
    keys.record("n", length, true);
    keys.record("k", length - checks, true);
    keys.record("poly", format!("{:#x}", field.polynomial), field.polynomial != default_polynomial(degree));
    let first = keys.option("first", 0, 0..=field.order() - 1)?;
    let erases = keys.flag("erasures")?;
    Ok(Box::new(ReedSolomon {
        code: Linear::reed_solomon(field, length, checks, first),
        erases,
        divider: Default::default(),
        search: Default::default(),
    }))
}

fn read_checks(length: usize, data: Option<usize>, errors: Option<usize>) -> Result<usize, Error> {
    let checks = match (data, errors) {
        (Some(data), _) => length.saturating_sub(data),
        (None, Some(errors)) => 2 * errors,
        (None, None) => USUAL_CHECKS.min(length.div_ceil(4) * 2).min(length - 1),
    };
    let most = MOST_CHECKS.min(length - 1);
    if !(1..=most).contains(&checks) {
        return Err(Error::new(format!(
            "a word of {length} symbols has from 1 to {most} checks, not {checks}"
        ))
        .with_help(format!(
            "n and k count symbols, not bits: use k from {} to {}",
            length - most,
            length - 1
        )));
    }
    match errors {
        Some(errors) if errors != checks / 2 => {
            Err(Error::new(format!("{checks} checks correct {} symbols, not t={errors}", checks / 2))
                .with_help("leave out t, or k"))
        }
        _ => Ok(checks),
    }
}
