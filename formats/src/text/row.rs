//! What one line holds: a word, its LLRs, or a message.

use cellcode_golden::text::{Line, number, plural};
use cellcode_golden::{Code, Error, Level};

use super::{ERASED, Options};

/// What a line is made of: [`Level`] for words, `f32` for LLRs, `u8` for messages.
pub trait Row: Sized + Send {
    /// How many fields a line has.
    fn width(code: &Code) -> usize {
        code.cells()
    }

    /// Its values.
    fn parse(code: &Code, options: Options, fields: &[&str]) -> Result<Vec<Self>, Error>;

    /// What else a line that has been read might mean, and how to say so.
    fn doubt(_options: Options, _line: &Line, _fields: &[&str]) -> Option<String> {
        None
    }
}

impl Row for Level {
    fn parse(code: &Code, _: Options, fields: &[&str]) -> Result<Vec<Self>, Error> {
        let cell = |field: &str| match code.erasure() {
            Some(erasure) if field == ERASED => Ok(erasure),
            None if field == ERASED => {
                Err(Error::new(format!("{ERASED} marks an erased cell, which {code} cannot decode")))
            }
            _ => number::level(field, code.readings()),
        };
        if let ([bits], 2) = (fields, code.readings())
            && bits.len() == code.cells()
            && bits.bytes().all(|bit| b"01?".contains(&bit))
        {
            return (0..bits.len()).map(|index| cell(&bits[index..=index])).collect();
        }
        whole_word(code, fields)?.map(cell).collect()
    }
}

impl Row for f32 {
    fn parse(code: &Code, _: Options, fields: &[&str]) -> Result<Vec<Self>, Error> {
        whole_word(code, fields)?.map(number::llr).collect()
    }

    fn doubt(_: Options, line: &Line, fields: &[&str]) -> Option<String> {
        if let Some(size) = line.bracketed_number() {
            return Some(format!(
                "({size}) is read as positive; if it is a spreadsheet's negative number, write -{size}"
            ));
        }
        let other = line.with_decimal_commas().filter(|other| other.len() < fields.len())?;
        Some(format!(
            "its commas are read as separators, which gives {}; as decimal commas they would give {}, and need semicolons between them",
            plural(fields.len(), "value"),
            other.len()
        ))
    }
}

fn whole_word<'a>(code: &Code, fields: &[&'a str]) -> Result<impl Iterator<Item = &'a str>, Error> {
    if fields.len() != code.cells() {
        let values = plural(fields.len(), "value");
        return Err(Error::new(format!("it has {values}, but a word of {code} has {} cells", code.cells())));
    }
    Ok(fields.iter().copied())
}

impl Row for u8 {
    fn width(_: &Code) -> usize {
        1
    }

    fn parse(code: &Code, options: Options, fields: &[&str]) -> Result<Vec<Self>, Error> {
        let [field] = fields else {
            return Err(Error::new(format!("it has {} values, but a message is one number", fields.len()))
                .with_help("put one on each line, with no thousands separators"));
        };
        code.message(&number::message(field, options.is_hex)?)
    }

    fn doubt(options: Options, line: &Line, fields: &[&str]) -> Option<String> {
        let field = fields[0];
        let is_padded =
            field.len() > 1 && field.starts_with('0') && field.bytes().all(|digit| digit.is_ascii_digit());
        if is_padded && !options.is_hex && field.trim_start_matches('0').len() > 1 {
            return Some(format!(
                "{field} is read as decimal; its leading zero suggests hex, as for $readmemh, which needs --hex"
            ));
        }
        line.bracketed_number()
            .map(|size| format!("({size}) is read as positive, but may be a spreadsheet's negative number"))
    }
}
