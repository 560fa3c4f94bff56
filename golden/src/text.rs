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
