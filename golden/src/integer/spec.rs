//! The `integer` spec.

use super::{Integer, inverse, longest, syndrome_of, theorem};
use crate::model::Model;
use crate::offers::{Demand, Offers};
use crate::spec::Keys;
use crate::{Error, Family};

const MOST_LEVELS: usize = 1024;
const DEFAULT_STEPS: [i32; 3] = [1, -1, 2];

pub(crate) const FAMILY: Family = Family {
    name: "integer",
    summary: "corrects one error from a set, by default +1, -1 or +2, with one check cell",
    example: "integer:q=16",
    suggestions: &[],
    keys: &["q", "design", "errors", "h", "n"],
    build,
    offer,
};

/// The theorem's code, and the longest ones for errors of one level.
fn offer(demand: &Demand) -> Offers {
    let levels = demand.levels_in(3..=256)?;
    let one_way = format!(",design=longest,errors={}", demand.matrix.drift().step(1));
    let code = |keys: &&str| {
        let spec = format!("integer:q={levels}{keys}");
        demand.code(&spec).or_else(|| demand.code(&format!("{spec},n={}", demand.cells)))
    };
    Ok(["", ",design=longest,errors=1/-1", &one_way].iter().filter_map(code).collect())
}

fn build(keys: &mut Keys) -> Result<Box<dyn Model>, Error> {
    let levels = keys.size("q", 16, 3..=MOST_LEVELS)?;
    let steps = read_steps(keys, levels)?;
    let (mut row, is_proved_longest, help) = match keys.list("h", 1..=levels as i32 - 1)? {
        Some(row) => {
            keys.record_list("h", &row, true);
            (
                row.into_iter().map(|weight| weight as usize).collect(),
                false,
                "change one of these weights, or use design=longest",
            )
        }
        None => {
            let (row, is_proved) = design(keys, levels, &steps)?;
            (row, is_proved, "Theorem 1 is for errors=1/-1/2; use design=longest")
        }
    };
    let full = row.len();
    if full < 2 {
        return Err(Error::new(format!("with q={levels} this row has one cell, and so no room for data"))
            .with_help("use a larger q, fewer errors, or a longer h"));
    }
    let length = keys.number("n", 2..=full)?.unwrap_or(full);
    keys.record("n", length, length < full);
    row.truncate(length);

    let causes = tabulate(levels, &row, &steps).map_err(|error| error.with_help(help))?;
    let check_cell = row.iter().position(|&weight| inverse(levels, weight).is_some()).ok_or_else(|| {
        Error::new(format!(
            "no weight of the row has an inverse modulo {levels}, so no cell can be the check"
        ))
        .with_help("include a weight that shares no factor with q, such as 1")
    })?;
    Ok(Box::new(Integer {
        levels,
        row,
        check_cell,
        steps,
        causes,
        is_proved_longest: is_proved_longest && length == full,
    }))
}

/// The errors, by size and with the upward one first.
fn read_steps(keys: &mut Keys, levels: usize) -> Result<Vec<i32>, Error> {
    let most = levels as i32 - 1;
    let mut steps = keys.list("errors", -most..=most)?.unwrap_or(DEFAULT_STEPS.to_vec());
    steps.sort_by_key(|&step| (step.abs(), step < 0));
    if steps[0] == 0 {
        return Err(Error::new("an error of 0 is no error").with_help("leave 0 out of errors"));
    }
    for (index, &step) in steps.iter().enumerate() {
        if let Some(other) = steps[..index].iter().find(|&&other| syndrome_of(levels, 1, other - step) == 0) {
            return Err(Error::new(format!(
                "the errors {other:+} and {step:+} are the same modulo {levels}"
            ))
            .with_help("keep one of them"));
        }
    }
    keys.record_list("errors", &steps, steps != DEFAULT_STEPS);
    Ok(steps)
}

fn design(keys: &mut Keys, levels: usize, steps: &[i32]) -> Result<(Vec<usize>, bool), Error> {
    let is_searched = keys.choice("design", &[("theorem", false), ("longest", true)])?;
    let can_search = levels <= longest::MOST_LEVELS;
    match (is_searched, can_search) {
        (true, true) => Ok(longest::row(levels, steps)),
        (true, false) => {
            Err(Error::new(format!("design=longest takes q up to {}, not {levels}", longest::MOST_LEVELS))
                .with_help("use design=theorem, or give the row as h="))
        }
        _ if theorem::covers(levels) => Ok((theorem::row(levels), false)),
        _ => {
            let or_search = if can_search { ", or use design=longest" } else { "" };
            Err(Error::new(format!(
                "Theorem 1 needs q to be a multiple of 4 from 12 up, and q={levels} is not"
            ))
            .with_help(format!("the nearest is q={}{or_search}", ((levels + 1) / 4 * 4).max(12))))
        }
    }
}

/// The cause of each syndrome, or the first two errors that collide.
fn tabulate(levels: usize, row: &[usize], steps: &[i32]) -> Result<Vec<Option<(usize, usize)>>, Error> {
    let describe = |(cell, step): (usize, usize)| {
        format!("{:+} in cell {} (weight {})", steps[step], cell + 1, row[cell])
    };
    let mut causes = vec![None; levels];
    for cause in (0..row.len()).flat_map(|cell| (0..steps.len()).map(move |step| (cell, step))) {
        let syndrome = syndrome_of(levels, row[cause.0], steps[cause.1]);
        let rival = causes[syndrome].replace(cause).map(describe);
        if let Some(rival) = rival.or((syndrome == 0).then(|| "no error at all".to_owned())) {
            return Err(Error::new(format!(
                "the row cannot tell {rival} from {}: both give the syndrome {syndrome}",
                describe(cause)
            )));
        }
    }
    Ok(causes)
}
