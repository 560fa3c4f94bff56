//! Reads a word or a message from each line that has one.

use std::marker::PhantomData;

use cellcode_golden::{Code, Level};

use super::ERASED;
use super::fields::{self, is_numeric, quoted};
use super::lines::Lines;
use crate::engine::Jobs;
use crate::failure::{Failure, Outcome};
use crate::files::Input;
use crate::progress::{plural, say};

const CELLS_A_JOB: usize = 1 << 14;
/// A title and a header row, with one to spare.
const MOST_HEADINGS: usize = 3;

/// What a line is made of: [`Level`] for words, `f32` for LLRs, `u8` for messages.
pub trait Row: Sized + Send {
    fn fields(code: &Code) -> usize;
    fn parse(code: &Code, fields: &[&str]) -> Result<Vec<Self>, String>;
}

impl Row for Level {
    fn fields(code: &Code) -> usize {
        code.cells()
    }

    fn parse(code: &Code, fields: &[&str]) -> Result<Vec<Self>, String> {
        let cell = |field: &str| match code.erasure() {
            Some(erasure) if field == ERASED => Ok(erasure),
            None if field == ERASED => {
                Err(format!("{ERASED} marks an erased cell, which {code} cannot decode"))
            }
            _ => fields::level(field, code.levels()),
        };
        if let ([bits], 2) = (fields, code.levels())
            && bits.len() == code.cells()
            && bits.bytes().all(|bit| b"01?".contains(&bit))
        {
            return (0..bits.len()).map(|index| cell(&bits[index..=index])).collect();
        }
        whole_word(code, fields)?.map(cell).collect()
    }
}

impl Row for f32 {
    fn fields(code: &Code) -> usize {
        code.cells()
    }

    fn parse(code: &Code, fields: &[&str]) -> Result<Vec<Self>, String> {
        whole_word(code, fields)?.map(fields::llr).collect()
    }
}

fn whole_word<'a>(code: &Code, fields: &[&'a str]) -> Result<impl Iterator<Item = &'a str>, String> {
    if fields.len() != code.cells() {
        return Err(format!(
            "it has {}, but a word of {code} has {} cells",
            plural(fields.len(), "value"),
            code.cells()
        ));
    }
    Ok(fields.iter().copied())
}

impl Row for u8 {
    fn fields(_: &Code) -> usize {
        1
    }

    fn parse(code: &Code, fields: &[&str]) -> Result<Vec<Self>, String> {
        let [field] = fields else {
            return Err(format!(
                "it has {} values, but a message is one number\n  help: put one on each line, with no thousands separators",
                fields.len()
            ));
        };
        code.message(&fields::message(field)?).map_err(|error| error.to_string())
    }
}

pub struct Rows<T> {
    lines: Lines,
    code: Code,
    /// Lines that are headings if data follows: the number, the text, and the error if none does.
    headings: Vec<(u64, String, String)>,
    has_data: bool,
    /// An error that waits until the rows before it are done.
    failure: Option<Failure>,
    row: PhantomData<T>,
}

impl<T: Row> Rows<T> {
    pub fn new(input: Input, code: &Code) -> Outcome<Self> {
        Ok(Self {
            lines: Lines::new(input)?,
            code: code.clone(),
            headings: Vec::new(),
            has_data: false,
            failure: None,
            row: PhantomData,
        })
    }

    /// The values of the next line, which may have none.
    fn next_line(&mut self) -> Outcome<Option<Vec<T>>> {
        let Some(line) = self.lines.next()? else {
            return self
                .headings
                .drain(..)
                .next()
                .map_or(Ok(None), |(number, _, cause)| Err(self.lines.error(number, cause)));
        };
        let (fields, ambiguity) = fields::split(&line);
        if fields.is_empty() {
            return Ok(Some(Vec::new()));
        }
        match ambiguity.map_or_else(|| T::parse(&self.code, &fields), |cause| Err(cause.to_owned())) {
            Ok(row) => {
                self.has_data = true;
                self.headings.drain(..).for_each(|(number, text, _)| {
                    say(format!("note: line {number} is taken as a heading: {text}"))
                });
                Ok(Some(row))
            }
            Err(cause) if !fields[0].starts_with('#') && self.may_be_heading(&fields) => {
                self.headings.push((self.lines.number, quoted(line.trim_start_matches('\u{feff}')), cause));
                Ok(Some(Vec::new()))
            }
            Err(cause) => Err(self.lines.error(self.lines.number, cause)),
        }
    }

    /// A heading comes before the data, and is not a row with a slip in it, or hex without its `0x`.
    fn may_be_heading(&self, fields: &[&str]) -> bool {
        let numbers = fields.iter().filter(|field| is_numeric(field)).count();
        let is_title = !is_numeric(fields[0])
            && 2 * numbers + usize::from(fields.len() == T::fields(&self.code)) <= fields.len();
        let is_hex =
            matches!(fields, [only] if only.len() > 1 && only.bytes().all(|digit| digit.is_ascii_hexdigit()));
        !self.has_data && self.headings.len() < MOST_HEADINGS && (numbers == 0 || is_title) && !is_hex
    }
}

impl<T: Row> Jobs<Vec<T>> for Rows<T> {
    fn next_job(&mut self) -> Outcome<Option<Vec<T>>> {
        let (mut job, mut rows) = (Vec::new(), 0);
        while self.failure.is_none()
            && (rows == 0 || (rows * self.code.cells() < CELLS_A_JOB && self.lines.is_ready()))
        {
            match self.next_line() {
                Ok(Some(row)) => {
                    rows += usize::from(!row.is_empty());
                    job.extend(row);
                }
                Ok(None) => break,
                Err(failure) => self.failure = Some(failure),
            }
        }
        if rows > 0 { Ok(Some(job)) } else { self.failure.take().map_or(Ok(None), Err) }
    }

    fn is_ready(&self) -> bool {
        self.lines.is_ready()
    }
}
