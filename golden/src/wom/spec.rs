//! The `wom` spec.

use super::design::{FrozenSet, Problem, classic_eps};
use super::{Encoder, READING, WRITING, Wom, Write, header};
use crate::families::Need;
use crate::model::Model;
use crate::polar::density::{self, Symmetric};
use crate::polar::ssc::Ssc;
use crate::polar::{Crc, mask};
use crate::spec::Keys;
use crate::statistics::binomial_tail;
use crate::{Code, Error, Family};

const ADVICE: &str = "use a larger n or bler, fewer writes, or a lower p";

pub(crate) const FAMILY: Family = Family {
    name: "wom",
    summary: "writes new data over old by only raising cells, and corrects errors",
    example: "wom:n=1024,writes=3,p=0.001",
    suggestions: &[
        (Need::Rewriting, "wom:n=1024,writes=3,p=0.001"),
        (Need::Erasures, "wom:n=256,writes=2,noise=bec"),
    ],
    keys: &["n", "writes", "p", "q", "noise", "bler", "crc", "encoder", "form", "eps", "list"],
    build,
    offer: |_| Err("it spends cells on taking several writes, and these are written once".to_owned()),
};

fn build(keys: &mut Keys) -> Result<Box<dyn Model>, Error> {
    let length = keys.power_of_two("n", 64..=8192)?.unwrap_or(1024);
    keys.record("n", length, true);
    let count = keys.size("writes", 2, 2..=12)?;
    let p = keys.real_size("p", 0.001, 0.0..=0.1)?;
    let levels = keys.option("q", 2, 2..=64)?;
    let erases = keys.choice("noise", &[("bsc", false), ("bec", true)])?;
    if erases && levels > 2 {
        return Err(Error::new("noise=bec is for binary cells").with_help("leave out q, or noise"));
    }
    let usual_target = [8e-4, 2e-4, 5e-5, 1e-5][length.ilog2().saturating_sub(10) as usize];
    let target = keys.real("bler", 1e-12..=0.1)?.unwrap_or(usual_target);
    keys.record("bler", target, target != usual_target);
    let crc = keys.choice("crc", Crc::CHOICES)?;
    let encoder = keys.choice("encoder", &[("fixed", Encoder::Fixed), ("random", Encoder::Randomised)])?;
    let forms = keys.choice::<&[bool]>(
        "form",
        &[("auto", &[true, false]), ("nested", &[true]), ("extended", &[false])],
    )?;
    let given_eps = keys.reals("eps", 0.001..=0.5)?;
    if given_eps.as_ref().is_some_and(|eps| eps.len() != count) {
        return Err(Error::new(format!("eps needs a value for each of the {count} writes"))
            .with_help("put slashes between them, or leave eps out"));
    }
    let paths = keys.number("list", 1..=256)?.unwrap_or(1);

    // The header and the annexes are written once, so they gather the noise of every write. With more than two
    // levels, a cell may have gathered that of the layer before too.
    let accumulated_p = (p * count as f64 * if levels > 2 { 2.0 } else { 1.0 }).min(0.5);
    let too_noisy = || {
        Error::new(format!(
            "p={p} is too much noise for {count} writes: the cells beside the body cannot be protected"
        ))
        .with_help(ADVICE)
    };
    let slot_cells = header::slot_cells(count, accumulated_p, target / 8.0).ok_or_else(too_noisy)?;
    let (reading, _) =
        reading_set(&if erases { Symmetric::erasing(p) } else { Symmetric::flipping(p) }, length, target);

    let design = |&is_nested: &bool| {
        let problem = Problem {
            reading: &reading,
            is_nested,
            p,
            erases,
            initial_ones: if levels > 2 { accumulated_p / 2.0 } else { 0.0 },
            crc_bits: crc.bits(),
        };
        let eps = given_eps.clone().unwrap_or_else(|| problem.search(count));
        Some((problem.design(&eps, encoder), eps)).filter(|(sets, _)| sets.iter().all(|set| set.bits > 0))
    };
    let (sets, eps) = forms.iter().find_map(design).ok_or_else(|| {
        let checks = reading.iter().filter(|&&frozen| frozen).count() + crc.bits();
        Error::new(format!("{count} writes do not fit {length} cells: with {checks} check bits in each, one has no room for data")).with_help(ADVICE)
    })?;
    given_eps.iter().for_each(|eps| keys.record_list("eps", eps, true));
    keys.end_mapping();
    keys.record("list", paths, paths > 1);

    let (mut cells, mut writes) = (length + count * slot_cells, Vec::new());
    for (FrozenSet { frozen, .. }, eps) in sets.into_iter().zip(eps) {
        let only_in = |one: &[bool], other: &[bool]| {
            (0..length).filter(|&position| one[position] && !other[position]).collect::<Vec<_>>()
        };
        let (information, spilled) = (only_in(&frozen, &reading), only_in(&reading, &frozen));
        let annex = (!spilled.is_empty())
            .then(|| annex(spilled.len(), accumulated_p, target / 8.0).ok_or_else(too_noisy))
            .transpose()?;
        let annex_cells = cells..cells + annex.as_ref().map_or(0, Code::cells);
        cells = annex_cells.end;
        writes.push(Write {
            tree: Ssc::new(WRITING, &frozen),
            frozen,
            information,
            eps,
            spilled,
            annex,
            annex_cells,
        });
    }
    Ok(Box::new(Wom {
        tree: Ssc::new(READING, &reading),
        reading,
        writes,
        slot_cells,
        levels,
        erases,
        crc,
        encoder,
        paths,
        p,
        bound_eps: given_eps.unwrap_or_else(|| classic_eps(count)),
        cells,
    }))
}

/// A code that keeps `bits` bits through this noise with this chance of failing: BCH if one is strong enough, or else polar.
fn annex(bits: usize, p: f64, chance: f64) -> Option<Code> {
    let mut codes = (1..=64).filter_map(|errors| format!("bch:t={errors},k={bits}").parse::<Code>().ok());
    codes.find(|code| binomial_tail(code.cells(), p, code.faults().guaranteed) <= chance).or_else(|| {
        let length = (bits.ilog2() + 1..=15)
            .map(|power| 1 << power)
            .find(|&length| reading_set(&Symmetric::flipping(p), length, chance).1 >= bits)?;
        format!("polar:n={length},k={bits},frozen=bsc,p={p}").parse().ok()
    })
}

/// The frozen set that keeps the block error rate within `target`, and how many bits it leaves.
fn reading_set(channel: &Symmetric, length: usize, target: f64) -> (Vec<bool>, usize) {
    let errors = channel.bit_errors(length);
    let order = density::order(&errors);
    let free = density::usable_bits(&errors, &order, target);
    (mask::of(length, &order[..length - free]), free)
}
