//! Reads a transition matrix: a row for each level written, and a column for each level read.

use super::fields::{self, is_numeric, quoted};
use super::lines::Lines;
use crate::failure::{Failure, Outcome};
use crate::files::Input;

const MOST_LEVELS: usize = 1024;
/// How far rounding may take a row's sum from 1, or from 100.
const SLACK: f64 = 0.02;

/// Rows may be chances, percentages or counts. There may be a heading, and a label before each row.
pub fn read_matrix(input: Input) -> Outcome<Vec<Vec<f64>>> {
    let (name, mut lines, mut rows) = (input.name.clone(), Lines::new(input)?, Vec::new());
    while let Some(line) = lines.next()? {
        let (fields, ambiguity) = fields::split(&line);
        let has_corner = line.trim_start_matches(cellcode_golden::text::is_gap).starts_with([',', ';'])
            || line.starts_with('\t');
        let numbers = &fields[fields.iter().take(1).take_while(|field| !is_numeric(field)).count()..];
        let names_levels = numbers.iter().enumerate().all(|(level, field)| *field == level.to_string())
            && (numbers.len() > 2 || has_corner || numbers.len() < fields.len());
        let is_heading = names_levels || !numbers.first().is_some_and(|field| is_numeric(field));
        if fields.is_empty() || (rows.is_empty() && is_heading) {
            continue;
        }
        let number = |field: &&str| {
            field
                .trim_end_matches('%')
                .parse()
                .ok()
                .filter(|value: &f64| *value >= 0.0 && value.is_finite())
                .ok_or(format!("{} is not a chance or a count", quoted(field)))
        };
        let row = ambiguity.map_or_else(
            || numbers.iter().map(number).collect::<Result<Vec<f64>, _>>(),
            |cause| Err(cause.to_owned()),
        );
        if rows.len() == MOST_LEVELS || numbers.len() > MOST_LEVELS + 1 {
            return Err(lines.error(lines.number, format!("a matrix has at most {MOST_LEVELS} levels")));
        }
        rows.push((lines.number, row.map_err(|cause| lines.error(lines.number, cause))?));
    }
    let levels = rows.len();
    if levels < 2 {
        return Err(Failure::usage(
            format!("{name} has {levels} rows of numbers"),
            "give a row for each level written, with a column for each level read",
        ));
    }
    if rows.iter().enumerate().all(|(level, (_, row))| row.len() == levels + 1 && row[0] == level as f64) {
        rows.iter_mut().for_each(|(_, row)| _ = row.remove(0));
    }
    let are_counts = rows.iter().flat_map(|(_, row)| row).all(|value| value.fract() == 0.0);
    let is_whole = |sum: f64| [1.0, 100.0].iter().any(|whole| (sum / whole - 1.0).abs() <= SLACK);
    let normalised = |(line, row): &(u64, Vec<f64>)| {
        match row.iter().sum::<f64>() {
        _ if row.len() != levels => Err(lines.error(*line, format!("it has {} numbers, and the matrix has {levels} rows", row.len()))),
        sum if is_whole(sum) || (are_counts && sum > 0.0 && sum.is_finite()) => Ok(row.iter().map(|value| value / sum).collect()),
        sum => Err(lines.error(*line, format!("its chances sum to {sum:.4}, not 1\n  help: a row is of one level written; if the columns are, transpose the matrix"))),
    }
    };
    rows.iter().map(normalised).collect()
}
