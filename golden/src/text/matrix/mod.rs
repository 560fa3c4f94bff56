//! Reads a transition matrix: a row for each level written, and a column for each reading.

mod table;

use table::{MOST_LEVELS, Table};

use super::{Input, Line, Lines, Remark};
use crate::{Error, ErrorKind};

const MOST_BYTES: usize = 1 << 25;
/// How far rounding may take a sum of chances from 1, or from 100.
const SLACK: f64 = 0.02;
/// How finely a program's own numbers are taken to have been rounded.
const ROUNDED_TO: f64 = 1e-3;
/// The noise of adding up binary fractions.
const NOISE: f64 = 1e-9;

/// What a matrix file holds. It has at least as many readings as levels.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurements {
    /// For each level written, the chance of each reading.
    pub chances: Vec<Vec<f64>>,
    /// How many cells of each level were read, if the file has counts.
    pub totals: Option<Vec<f64>>,
    /// Whether the file has a column for each level written, and not a row.
    pub is_by_columns: bool,
}

impl Measurements {
    /// The counts if the file has them, and else the chances.
    pub fn entries(&self) -> Vec<Vec<f64>> {
        let Some(totals) = &self.totals else { return self.chances.clone() };
        let counts =
            |(row, total): (&Vec<f64>, &f64)| row.iter().map(|chance| (chance * total).round()).collect();
        self.chances.iter().zip(totals).map(counts).collect()
    }
}

/// The chances of [`read_measurements`].
pub fn read_matrix(input: Input, is_transposed: bool) -> Result<Vec<Vec<f64>>, Error> {
    Ok(read_measurements(input, is_transposed)?.chances)
}

/// The file has chances, percentages or counts, and may have headings and labels. Its columns are the levels
/// written if their sums show that, or if it `is_transposed`.
pub fn read_measurements(input: Input, is_transposed: bool) -> Result<Measurements, Error> {
    let mut lines = Lines::new(input)?;
    let texts = lines.rest(MOST_BYTES)?;
    let mut table = Table::read(&lines, &texts, false);
    if !table.as_ref().is_ok_and(Table::is_square)
        && texts.iter().any(|(_, text)| Line::new(text).with_decimal_commas().is_some())
    {
        table = Table::read(&lines, &texts, true);
    }
    let place = |line: u64, error: Error| lines.error(line, error);
    measure(&lines.input, &table?, is_transposed, place)
}

/// The same for a program's own rows. `source` names them, and hears any remark.
pub fn measurements_of(
    rows: Vec<Vec<f64>>,
    source: &Input,
    is_transposed: bool,
) -> Result<Measurements, Error> {
    let place = |row: u64, error: Error| error.at(format!("{}, row {row}", source.name));
    let width = rows.first().map_or(0, Vec::len);
    if [rows.len(), width].iter().any(|size| !(2..=MOST_LEVELS).contains(size)) {
        return Err(Error::new(format!("{} has {} rows and {width} columns", source.name, rows.len()))
            .with_help(format!("give from 2 to {MOST_LEVELS} of each")));
    }
    let is_sound =
        |row: &Vec<f64>| row.len() == width && row.iter().all(|entry| entry.is_finite() && *entry >= 0.0);
    if let Some(row) = rows.iter().position(|row| !is_sound(row)) {
        return Err(place(
            row as u64,
            Error::new(format!("it must be {width} numbers, none of them negative or infinite")),
        ));
    }
    measure(source, &Table { rows: (0..).zip(rows).collect(), last_place: ROUNDED_TO }, is_transposed, place)
}

/// `place` says which row an error is of.
fn measure(
    input: &Input,
    table: &Table,
    is_transposed: bool,
    place: impl Fn(u64, Error) -> Error,
) -> Result<Measurements, Error> {
    let rows: Vec<Vec<f64>> = table.rows.iter().map(|(_, row)| row.clone()).collect();
    let columns: Vec<Vec<f64>> =
        (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let are_counts = rows.iter().flatten().all(|value| value.fract() == 0.0);
    let is_by_columns = is_transposed
        || (rows.len() >= columns.len()
            && columns_are_levels_written(input, table, [&rows, &columns], are_counts));
    let (levels, readings) = if is_by_columns { (columns, rows.len()) } else { (rows, columns.len()) };
    if readings < levels.len() {
        let cause = format!("{} has {} levels written, and only {readings} read", input.name, levels.len());
        let help = match is_by_columns {
            true => "if each row is one level written, leave out --transpose",
            false => {
                "give a column for each level read; if each column is one level written, add --transpose"
            }
        };
        return Err(Error::new(cause).with_help(help).of_kind(ErrorKind::Format));
    }

    let totals: Vec<f64> = levels.iter().map(|level| level.iter().sum()).collect();
    let is_sound = |sum: f64| misfit(sum) <= SLACK || (are_counts && sum > 0.0 && sum.is_finite());
    if let Some(level) = totals.iter().position(|&sum| !is_sound(sum)) {
        let (row, which) = match is_by_columns {
            true => (0, format!("the chances of column {}", level + 1)),
            false => (level, "its chances".to_owned()),
        };
        let help = "a row is of one level written: its chances, percentages or counts of each level read";
        let cause = format!("{which} sum to {:.4}, not 1", totals[level]);
        return Err(place(table.rows[row].0, Error::new(cause).with_help(help)));
    }
    let shares = |(level, sum): (&Vec<f64>, &f64)| level.iter().map(|value| value / sum).collect();
    let chances = levels.iter().zip(&totals).map(shares).collect();
    // Rows of zeros and a one are chances, not a single cell each.
    Ok(Measurements {
        chances,
        is_by_columns,
        totals: Some(totals).filter(|totals| are_counts && totals.iter().any(|&sum| sum > 1.0)),
    })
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
    if table.is_square() && columns_agree && !rows_agree {
        input.remark(Remark::Warning(format!(
            "{} is read by rows, but it is the columns whose sums are equal; if each column is one level written, add --transpose",
            input.name
        )));
    }
    false
}
