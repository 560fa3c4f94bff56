//! Reads a transition matrix: a row for each level written, and a column for each level read.

mod table;

use table::Table;

use super::{Input, Line, Lines, Remark};
use crate::Error;

const MOST_BYTES: usize = 1 << 25;
/// How far rounding may take a sum of chances from 1, or from 100.
const SLACK: f64 = 0.02;
/// The noise of adding up binary fractions.
const NOISE: f64 = 1e-9;

/// The chances of each level written. The file has chances, percentages or counts, and may have headings
/// and labels. Its columns are the levels written if their sums show that, or if it `is_transposed`.
pub fn read_matrix(input: Input, is_transposed: bool) -> Result<Vec<Vec<f64>>, Error> {
    let mut lines = Lines::new(input)?;
    let texts = lines.rest(MOST_BYTES)?;
    let mut table = Table::read(&lines, &texts, false);
    if table.is_err() && texts.iter().any(|(_, text)| Line::new(text).with_decimal_commas().is_some()) {
        table = Table::read(&lines, &texts, true);
    }
    let table = table?;
    let rows: Vec<Vec<f64>> = table.rows.iter().map(|(_, row)| row.clone()).collect();
    let columns: Vec<Vec<f64>> =
        (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let are_counts = rows.iter().flatten().all(|value| value.fract() == 0.0);
    let is_by_columns =
        is_transposed || columns_are_levels_written(&lines.input, &table, [&rows, &columns], are_counts);

    let normalised = |(level, chances): (usize, Vec<f64>)| match chances.iter().sum::<f64>() {
        sum if misfit(sum) <= SLACK || (are_counts && sum > 0.0 && sum.is_finite()) => {
            Ok(chances.iter().map(|value| value / sum).collect())
        }
        sum => {
            let (line, which) = if is_by_columns {
                (0, format!("the chances of column {}", level + 1))
            } else {
                (level, "its chances".to_owned())
            };
            let help = "a row is of one level written: its chances, percentages or counts of each level read";
            Err(lines.error(
                table.rows[line].0,
                Error::new(format!("{which} sum to {sum:.4}, not 1")).with_help(help),
            ))
        }
    };
    if is_by_columns { columns } else { rows }.into_iter().enumerate().map(normalised).collect()
}

/// How far a sum is from 1 or from 100, in proportion.
fn misfit(sum: f64) -> f64 {
    (sum - 1.0).abs().min((sum / 100.0 - 1.0).abs())
}

/// Rows are the levels written unless that is plainly wrong. Where it is only doubtful, there is a warning.
fn columns_are_levels_written(
    input: &Input,
    table: &Table,
    sides: [&[Vec<f64>]; 2],
    are_counts: bool,
) -> bool {
    let sums = sides.map(|side| side.iter().map(|chances| chances.iter().sum()).collect::<Vec<f64>>());
    let [by_rows, by_columns] =
        sums.each_ref().map(|sums| sums.iter().copied().map(misfit).fold(0.0, f64::max));
    let entries =
        sides[0].iter().map(|row| row.iter().filter(|&&value| value > 0.0).count()).max().unwrap_or(0);
    let rounding = entries as f64 * table.last_place / 2.0 / sums[0][0].max(1.0);

    let columns_fit = by_columns <= if are_counts { NOISE } else { SLACK };
    if columns_fit && (by_rows > SLACK || by_rows > rounding.max(10.0 * by_columns) + NOISE) {
        input.remark(Remark::Note(format!(
            "the columns of {} sum to 1 and its rows do not, so it is read by columns: each is one level written",
            input.name
        )));
        return true;
    }
    let [rows_agree, columns_agree] = sums.map(|sums| sums.iter().all(|sum| (sum - sums[0]).abs() <= NOISE));
    if columns_agree && !rows_agree {
        input.remark(Remark::Warning(format!(
            "{} is read by rows, but it is the columns whose sums are equal; if each column is one level written, add --transpose",
            input.name
        )));
    }
    false
}
