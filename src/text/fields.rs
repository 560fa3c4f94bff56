//! Cuts a line into fields, and reads each as a number. Errors are the cause, for the caller to place.

use cellcode_golden::text::is_gap;
use cellcode_golden::{BigUint, Level};

/// How much of a bad field an error repeats.
const CHARACTERS_SHOWN: usize = 40;

/// These start like a comment, and would silently take a row with them.
const SPREADSHEET_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// The fields of a line, and what makes it ambiguous, if anything.
pub fn split(line: &str) -> (Vec<&str>, Option<&'static str>) {
    let comment = line.find('#').map_or("", |start| &line[start..]);
    if SPREADSHEET_ERRORS.iter().any(|error| comment.starts_with(error)) {
        return (
            vec![comment],
            Some("it holds a spreadsheet's error value\n  help: mend that cell, and export again"),
        );
    }
    let is_separator = |letter: char| letter == ',' || letter == ';';
    let content = line
        .split('#')
        .next()
        .unwrap_or_default()
        .trim_end_matches(|letter| is_gap(letter) || is_separator(letter));
    let columns = content.split(is_separator);
    let ambiguity = if content.contains(',') && content.contains([';', '\t']) && !content.contains(",\t") {
        Some(
            "it mixes commas with another separator, so a comma may be a decimal mark\n  help: use whole numbers and one separator",
        )
    } else if !content.is_empty() && columns.clone().any(|column| column.chars().all(is_gap)) {
        Some("it has an empty field\n  help: give every cell a level")
    } else {
        None
    };
    (columns.flat_map(|column| column.split(is_gap)).filter(|field| !field.is_empty()).collect(), ambiguity)
}

/// Whether a field could be data, even mistyped data, rather than a word of a heading.
pub fn is_numeric(field: &str) -> bool {
    field.parse::<f64>().is_ok() || field.trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric)
}

/// A level, which a numerical tool may have written as `5.0` or `5.000e+00`.
pub fn level(field: &str, levels: usize) -> Result<Level, String> {
    let value = match field.parse::<Level>() {
        Ok(level) => f64::from(level),
        Err(_) => field
            .parse()
            .ok()
            .or_else(|| Some(u32::from_str_radix(hex_digits(field)?, 16).ok()?.into()))
            .unwrap_or(f64::NAN),
    };
    if value.fract() != 0.0 {
        return Err(format!("{} is not a whole number", quoted(field)));
    }
    if !(0.0..levels as f64).contains(&value) {
        return Err(format!(
            "level {} is out of range: levels go from 0 to {}",
            shortened(field),
            levels - 1
        ));
    }
    Ok(value as Level)
}

/// A log-likelihood ratio, which may be infinite.
pub fn llr(field: &str) -> Result<f32, String> {
    let value = field.replace('\u{2212}', "-").parse::<f32>().ok();
    value.filter(|value| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quoted(field)))
}

/// A whole number of any size, in decimal or `0x` hex.
pub fn message(field: &str) -> Result<BigUint, String> {
    let unsigned = field.strip_prefix('+').unwrap_or(field);
    let (digits, radix) = match (hex_digits(unsigned), unsigned.split_once('.')) {
        (Some(digits), _) => (digits, 16),
        (_, Some((whole, "000"))) if whole.len() <= 3 => {
            return Err(format!(
                "{} may have a decimal point or a thousands separator\n  help: write the digits alone",
                quoted(field)
            ));
        }
        (_, Some((whole, zeros))) if zeros.bytes().all(|digit| digit == b'0') => (whole, 10),
        _ => (unsigned, 10),
    };
    BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
        let help = match field.parse::<f64>() {
            Ok(value) if value > 0.0 && field.contains(['e', 'E']) => {
                "a number with an exponent may have been rounded: write all of its digits"
            }
            _ => "a message is one whole number from 0 up, in decimal or 0x hex",
        };
        format!("{} is not a message\n  help: {help}", quoted(field))
    })
}

fn hex_digits(field: &str) -> Option<&str> {
    field.strip_prefix("0x").or_else(|| field.strip_prefix("0X"))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The user's text, safe to show on a terminal.
pub fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text))
}
