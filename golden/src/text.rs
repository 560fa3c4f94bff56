//! What every reader of the user's text files shares.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// The text starts with ASCII, so UTF-16 shows by its zeros even without a byte-order mark.
pub fn utf16_of(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Spaces, brackets, quotes, and what editors leave unseen: byte-order marks, zero-width spaces, Ctrl-Z.
pub fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || "[](){}\"'\u{feff}\u{200b}\u{1a}".contains(letter)
}

/// Something to tell the user about input that was read all the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remark {
    /// What was done with it.
    Note(String),
    /// It was read one way, and might mean another.
    Warning(String),
}

impl std::fmt::Display for Remark {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Note(text) => write!(f, "note: {text}"),
            Self::Warning(text) => write!(f, "warning: {text}"),
        }
    }
}
