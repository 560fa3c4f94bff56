//! The numbers of one column, whose decimal mark may be a point or a comma.

use cellcode_golden::Error;
use cellcode_golden::text::number::real;
use cellcode_golden::text::quoted;

/// A field, and its line.
type Example = (u64, String);

/// Reads the numbers of a column, and remembers how they were written.
pub(super) struct NumberColumn {
    /// What each is, for errors.
    noun: &'static str,
    with_point: Option<Example>,
    with_comma: Option<Example>,
    has_no_mark: bool,
    /// Whether some comma cannot be a thousands separator.
    has_decimal_comma: bool,
}

impl NumberColumn {
    pub(super) fn new(noun: &'static str) -> Self {
        Self { noun, with_point: None, with_comma: None, has_no_mark: false, has_decimal_comma: false }
    }

    pub(super) fn read(&mut self, field: &str, line: u64) -> Result<f64, Error> {
        let value = match field.split_once(',') {
            Some((whole, fraction)) => {
                self.with_comma.get_or_insert_with(|| (line, field.to_owned()));
                let digits = whole.trim_start_matches(|letter: char| !letter.is_ascii_digit());
                self.has_decimal_comma |= fraction.len() != 3 || digits.len() > 3 || digits.starts_with('0');
                real(&format!("{whole}.{fraction}"))
            }
            None if field.contains('.') => {
                self.with_point.get_or_insert_with(|| (line, field.to_owned()));
                real(field)
            }
            None => {
                self.has_no_mark = true;
                real(field)
            }
        };
        // Adding 0 makes -0 the same target as 0.
        value.filter(|value| value.is_finite()).map(|value| value + 0.0).ok_or_else(|| {
            Error::new(format!("the {} {} is not a number", self.noun, quoted(field))).with_help(
                "write its digits alone, with no unit and no thousands separator; or delete the row",
            )
        })
    }

    /// Refuses a column whose commas may be thousands separators. The error comes with its line.
    pub(super) fn check_marks(&self) -> Result<(), (u64, Error)> {
        let Some((line, field)) = &self.with_comma else { return Ok(()) };
        let cause = match &self.with_point {
            Some((other_line, other)) => {
                format!(
                    "the {} {} has a comma, and {} on line {other_line} has a point",
                    self.noun,
                    quoted(field),
                    quoted(other)
                )
            }
            None if self.has_no_mark && !self.has_decimal_comma => {
                format!(
                    "the comma in the {} {} may be a decimal mark or a thousands separator",
                    self.noun,
                    quoted(field)
                )
            }
            None => return Ok(()),
        };
        Err((
            *line,
            Error::new(cause).with_help("write the numbers with decimal points, and no thousands separators"),
        ))
    }
}
