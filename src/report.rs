//! Results as tables, JSON, CSV and pictures.

use std::path::Path;

use cellcode_golden::{Fact, Value};
use cellcode_sim::plot::Plot;

use crate::failure::{Failure, Outcome};
use crate::files::Output;

pub fn to_json(facts: &[Fact]) -> serde_json::Value {
    let value = |value: &Value| -> serde_json::Value {
        match value.clone() {
            Value::Count(count) => count.into(),
            Value::Flag(flag) => flag.into(),
            Value::Counts(counts) => counts.into(),
            Value::Real(real) => real.into(),
            Value::Reals(reals) => reals.into(),
            Value::Text(text) => text.into(),
        }
    };
    facts.iter().map(|fact| (fact.key, value(&fact.value))).collect()
}

/// The rows have the same keys. No text starts with the user's own, so a spreadsheet takes none for a formula.
pub fn to_csv(keys: &[&str], rows: &[Vec<Fact>]) -> String {
    let field = |fact: &Fact| match &fact.value {
        Value::Real(real) => format!("{real:?}"),
        Value::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        value => value.to_string(),
    };
    let lines = rows.iter().map(|row| row.iter().map(field).collect::<Vec<_>>().join(","));
    std::iter::once(keys.join(",")).chain(lines).map(|line| line + "\n").collect()
}

/// A table that reads well both in a terminal and as Markdown. A row may lack some columns.
pub fn to_table(rows: &[Vec<Fact>]) -> String {
    let mut keys: Vec<&str> = Vec::new();
    rows.iter().flatten().for_each(|fact| keys.extend((!keys.contains(&fact.key)).then_some(fact.key)));
    let show = |fact: &Fact| match fact.value {
        Value::Real(real) if fact.key == "at" => real.to_string(),
        Value::Real(real) if real != 0.0 && real.abs() < 1e-3 => format!("{real:.4e}"),
        Value::Real(real) => format!("{real:.6}"),
        _ => fact.value.to_string(),
    };
    let cells = |row: &Vec<Fact>| {
        keys.iter()
            .map(|&key| row.iter().find(|fact| fact.key == key).map(show).unwrap_or_default())
            .collect()
    };
    let mut lines: Vec<Vec<String>> = std::iter::once(keys.iter().map(|key| key.replace('_', " ")).collect())
        .chain(rows.iter().map(cells))
        .collect();
    let widths: Vec<usize> = (0..keys.len())
        .map(|column| lines.iter().map(|line| line[column].len()).fold(3, usize::max))
        .collect();
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width - 1) + ":").collect());
    lines
        .iter()
        .map(|line| {
            line.iter().zip(&widths).map(|(cell, width)| format!("| {cell:>width$} ")).collect::<String>()
                + "|\n"
        })
        .collect()
}

/// A picture's file, opened before the work so that a bad name costs nothing.
pub struct Picture {
    output: Output,
    is_svg: bool,
}

impl Picture {
    pub fn create(path: &Path) -> Outcome<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "svg" && extension != "png" {
            return Err(Failure::usage(
                format!("cannot tell what kind of picture {} is", path.display()),
                "end its name with .svg or .png",
            ));
        }
        Ok(Self { output: Output::create(Some(path))?, is_svg: extension == "svg" })
    }

    pub fn draw(mut self, plot: &Plot) -> Outcome {
        self.output.write(&if self.is_svg { plot.to_svg() } else { plot.to_png() }?)?;
        self.output.commit()
    }
}

/// This run's command line, as a shell would read it.
pub fn command_line() -> String {
    let arguments = std::env::args_os().skip(1).map(|argument| shell_word(&argument.to_string_lossy()));
    std::iter::once("cellcode".to_owned()).chain(arguments).collect::<Vec<_>>().join(" ")
}

pub fn shell_word(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_=+:,./@".contains(letter));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
