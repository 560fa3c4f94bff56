//! Words and messages as lines of text.

mod fields;
mod lines;
mod matrix;
mod rows;

use std::fmt::Write;

use cellcode_golden::{BigUint, Code, Level, Status};

use crate::engine::{Engine, Jobs};
use crate::failure::{Failure, Outcome};
use crate::files::{Input, Output};
use crate::options::Streams;
use crate::progress::plural;
use crate::tally::Tally;
pub use matrix::read_matrix;
pub use rows::{Row, Rows};

/// Stands for an erased cell.
const ERASED: &str = "?";

/// Reads lines of `T`, and writes a line for each. Fails at the end if any word was lost.
pub fn transform<T: Row>(
    engine: &Engine,
    streams: &Streams,
    work: impl Fn(Vec<T>) -> Outcome<(String, Vec<Status>)> + Sync,
) -> Outcome {
    let mut rows = Rows::<T>::new(Input::open(streams.input.as_deref())?, &engine.code)?;
    answer(engine, streams, &mut rows, work)
}

/// The same for jobs from anywhere.
pub fn answer<Job: Send>(
    engine: &Engine,
    streams: &Streams,
    jobs: &mut impl Jobs<Job>,
    work: impl Fn(Job) -> Outcome<(String, Vec<Status>)> + Sync,
) -> Outcome {
    let mut output = Output::create(streams.output.as_deref())?;
    let mut tally = Tally::default();
    engine.pump(jobs, work, |(text, statuses)| {
        tally.add(&statuses);
        output.write(text.as_bytes())
    })?;
    output.commit()?;
    match tally.failed_words {
        0 => Ok(()),
        failed if tally.is_of_writes => Err(Failure::Result(format!(
            "unwritable: {failed} of {}, whose cells are left as they were",
            plural(tally.words, "word")
        ))),
        _ => Err(Failure::Result(format!("data was lost: {}", tally.summary("word")))),
    }
}

pub fn format_words(code: &Code, (cells, statuses): (Vec<Level>, Vec<Status>)) -> (String, Vec<Status>) {
    let mut text = String::new();
    for (word, status) in cells.chunks(code.cells()).zip(&statuses) {
        format_word(code, word, &mut text);
        _ = writeln!(text, " # {status}");
    }
    (text, statuses)
}

pub fn format_messages(code: &Code, (messages, statuses): (Vec<u8>, Vec<Status>)) -> (String, Vec<Status>) {
    let mut text = String::new();
    for (message, status) in messages.chunks(code.message_bytes()).zip(&statuses) {
        _ = writeln!(text, "{}  # {status}", BigUint::from_bytes_be(message));
    }
    (text, statuses)
}

/// A word's levels, each with a space after it.
pub fn format_word(code: &Code, word: &[Level], text: &mut String) {
    for &level in word {
        _ = if usize::from(level) == code.levels() {
            write!(text, "{ERASED} ")
        } else {
            write!(text, "{level} ")
        };
    }
}

pub fn format_llrs(llrs: &[f32], text: &mut String) {
    llrs.iter().for_each(|llr| _ = write!(text, "{llr} "));
}

/// A short text file, whatever its encoding and line endings.
pub fn read_all(path: &std::path::Path) -> Outcome<String> {
    const MOST_BYTES: usize = 1 << 20;
    let (mut lines, mut text) = (lines::Lines::new(Input::open(Some(path))?)?, String::new());
    while let Some(line) = lines.next()? {
        _ = writeln!(
            text,
            "{}",
            line.replace(|letter| cellcode_golden::text::is_gap(letter) && !letter.is_ascii(), " ").trim()
        );
        if text.len() > MOST_BYTES {
            return Err(lines.error(lines.number, format!("the file is longer than {MOST_BYTES} bytes")));
        }
    }
    Ok(text)
}
