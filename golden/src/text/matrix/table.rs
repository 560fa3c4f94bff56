//! Finds the numbers of a matrix among its titles, labels and totals.

use crate::text::number::{is_number, looks_numeric, real};
use crate::text::{Line, Lines, plural, quoted};
use crate::{Error, ErrorKind};

pub(super) const MOST_LEVELS: usize = 1024;
/// Headings, a label's number and totals come on top of the levels.
const SPARE: usize = 4;
const TOTALS: [&str; 4] = ["total", "totals", "all", "sum"];

/// A rectangle of numbers, none of them negative.
pub(super) struct Table {
    /// Each with its line.
    pub rows: Vec<(u64, Vec<f64>)>,
    /// The worth of the last digit of the number that has the most.
    pub last_place: f64,
}

struct Row {
    line: u64,
    /// The last word of its label.
    label: Option<String>,
    numbers: Vec<f64>,
}

impl Table {
    pub(super) fn read(
        lines: &Lines,
        texts: &[(u64, String)],
        has_decimal_commas: bool,
    ) -> Result<Self, Error> {
        let (mut rows, mut last_place) = (Vec::new(), 1.0_f64);
        for (number, text) in texts {
            let line = Line::new(text);
            let other = line.with_decimal_commas().filter(|_| has_decimal_commas);
            let fields = other
                .as_ref()
                .map_or(line.fields.clone(), |fields| fields.iter().map(String::as_str).collect());
            let fields: Vec<&str> = fields
                .iter()
                .map(|field| field.trim_end_matches('%'))
                .filter(|field| !field.is_empty())
                .collect();
            if line.missing_value().is_none() && is_heading(&line, &fields, rows.is_empty()) {
                continue;
            }
            let checked = if other.is_some() { Ok(()) } else { line.check() };
            let row = checked
                .and_then(|()| Row::read(*number, &line, &fields))
                .map_err(|error| lines.error(*number, error))?;
            if rows.len() >= MOST_LEVELS + SPARE || row.numbers.len() > MOST_LEVELS + SPARE {
                return Err(lines.error(*number, too_large()));
            }
            last_place = fields
                .iter()
                .filter(|field| is_number(field))
                .map(|field| last_place_of(field))
                .fold(last_place, f64::min);
            rows.push(row);
        }
        trim(&mut rows);

        let levels = rows.len();
        if levels < 2 {
            return Err(Error::new(format!("{} has {} of numbers", lines.input.name, plural(levels, "row")))
                .with_help("give a row for each level written, with a column for each level read")
                .of_kind(ErrorKind::Format));
        }
        // The odd row out is the one to blame. On a tie, a square is the likelier shape.
        let rows_of = |width: usize| rows.iter().filter(|row| row.numbers.len() == width).count();
        let widths = rows.iter().map(|row| row.numbers.len());
        let width = widths.max_by_key(|&width| (rows_of(width), width == levels)).unwrap_or(levels);
        if let Some(row) = rows.iter().find(|row| row.numbers.len() != width || width < 2) {
            let label = row
                .label
                .iter()
                .map(|label| format!(" after the label {}", quoted(label)))
                .collect::<String>();
            let expected = match width == levels || width < 2 {
                true => format!("the matrix has {levels} rows"),
                false => format!("other rows have {width}"),
            };
            let cause = format!("it has {}{label}, and {expected}", plural(row.numbers.len(), "number"));
            return Err(lines.error(row.line, Error::new(cause)));
        }
        if let Some(row) = rows.get(if width > MOST_LEVELS { 0 } else { MOST_LEVELS }) {
            return Err(lines.error(row.line, too_large()));
        }
        Ok(Self { rows: rows.into_iter().map(|row| (row.line, row.numbers)).collect(), last_place })
    }

    pub(super) fn is_square(&self) -> bool {
        self.rows.len() == self.rows[0].1.len()
    }
}

fn too_large() -> Error {
    Error::new(format!("a matrix has at most {MOST_LEVELS} levels and readings"))
}

fn last_place_of(field: &str) -> f64 {
    let (mantissa, exponent) = field.split_once(['e', 'E']).unwrap_or((field, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    10_f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

/// How many fields the label has. In a table's first column it may have a number among its words.
fn label_fields(line: &Line, fields: &[&str]) -> usize {
    let column = &fields[..line.first_column().unwrap_or(0).min(fields.len())];
    let words = fields.iter().take_while(|field| !looks_numeric(field)).count();
    let is_word = |field: &&str| !is_number(field) && field.contains(char::is_alphabetic);
    column.iter().rposition(is_word).map_or(words, |last| words.max(last + 1))
}

fn is_heading(line: &Line, fields: &[&str], is_above_the_rows: bool) -> bool {
    let numbers = &fields[label_fields(line, fields)..];
    if numbers.is_empty() || !is_above_the_rows {
        return numbers.is_empty();
    }
    let named = numbers.strip_suffix(&["All"]).or(numbers.strip_suffix(&["Total"])).unwrap_or(numbers);
    let counts_from =
        |first: usize| named.iter().zip(first..).all(|(field, level)| field.parse() == Ok(level));
    // A row whose first value is missing also has an empty corner, but it seldom rises as names of readings do.
    let is_rising = named.iter().filter_map(|field| real(field)).is_sorted_by(|a, b| a < b);
    let is_set_apart = line.has_corner() || numbers.len() < fields.len();
    (counts_from(0) && (named.len() > 2 || is_set_apart))
        || (line.has_corner() && (counts_from(1) || (line.check().is_err() && is_rising)))
        || !numbers.iter().any(|field| is_number(field))
        || (line.is_prose() && (numbers.len() < 2 || !numbers.iter().all(|field| is_number(field))))
}

impl Row {
    fn read(number: u64, line: &Line, fields: &[&str]) -> Result<Self, Error> {
        if let Some(column) = line.spaced_number() {
            return Err(Error::new(format!("{} may be one number or several", quoted(column)))
                .with_help("write counts with no thousands separators"));
        }
        let (label, numbers) = fields.split_at(label_fields(line, fields));
        let value = |field: &&str| {
            let value = real(field).filter(|value| *value >= 0.0 && value.is_finite());
            value.ok_or_else(|| Error::new(format!("{} is not a chance or a count", quoted(field))))
        };
        let numbers = numbers.iter().map(value).collect::<Result<_, _>>()?;
        Ok(Self { line: number, label: label.last().map(|&word| word.to_owned()), numbers })
    }

    fn counts_up(&self) -> bool {
        self.numbers[0] <= 1.0 && self.numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }

    fn ends_with_its_sum(&self) -> bool {
        let Some((last, others)) = self.numbers.split_last() else { return false };
        // In a row of chances, a last one of a half is no total.
        (others.iter().sum::<f64>() - last).abs() <= 1e-3 * last && *last > 0.75
    }
}

/// Drops what only shows as no part of the matrix once all of it is read: totals, and numbers that name levels.
fn trim(rows: &mut Vec<Row>) {
    let is_total = |row: &mut Row| {
        row.label
            .as_ref()
            .is_some_and(|label| TOTALS.contains(&label.trim_end_matches(':').to_lowercase().as_str()))
    };
    rows.pop_if(is_total);
    let width = rows.last().map_or(0, |row| row.numbers.len());
    while rows.len() > width.max(2)
        && (rows[0].counts_up() || (rows[0].label.is_some() && rows[0].numbers.len() != width))
    {
        rows.remove(0);
    }
    // Above a wide matrix, the numbers of the readings make no row too many.
    if (3..width.saturating_sub(1)).contains(&rows.len()) && rows[0].numbers.len() > 2 && rows[0].counts_up()
    {
        rows.remove(0);
    }
    let levels = rows.len();
    for first in [0, 1] {
        let has_its_number = |(level, row): &(usize, &Row)| {
            row.numbers.len() > levels && row.numbers[0] == (first + level) as f64
        };
        let is_numbered: Vec<bool> = rows.iter().enumerate().map(|row| has_its_number(&row)).collect();
        let are_all_numbered = !is_numbered.contains(&false);
        for (row, is_numbered) in rows.iter_mut().zip(is_numbered) {
            let wants_a_number = row.label.as_ref().is_some_and(|label| !label.contains(char::is_numeric));
            if is_numbered && (are_all_numbered || wants_a_number) {
                row.numbers.remove(0);
            }
        }
    }
    if rows.iter().all(|row| row.numbers.len() > levels && row.ends_with_its_sum()) {
        rows.iter_mut().for_each(|row| _ = row.numbers.pop());
    }
}
