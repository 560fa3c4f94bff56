//! Bare codewords, end to end.

use cellcode_golden::{Code, Level};

use super::packing::{block_bytes, bytes_to_cells, word_bytes, words_for};
use super::{Chunks, Input, image};
use crate::failure::{Failure, Outcome};

/// The input in chunks of whole words that hold whole bytes of data.
pub fn chunks(code: &Code, mut input: Input) -> Outcome<Chunks> {
    if image::is_image(&mut input)? {
        return Err(Failure::usage(
            format!("{} is a cell image, not bare codewords", input.name),
            "leave out --raw",
        ));
    }
    Ok(Chunks::new(input, words_for(code, block_bytes(code)) * word_bytes(code)))
}

/// The cells of the chunk at `offset`.
pub fn read_cells(code: &Code, offset: u64, bytes: &[u8]) -> Outcome<Vec<Level>> {
    let size = word_bytes(code);
    let help = "check the spec, and that the file is complete";
    if !bytes.len().is_multiple_of(size) {
        let length = offset + bytes.len() as u64;
        return Err(Failure::usage(
            format!(
                "the input has {length} bytes, which is not a whole number of {size}-byte words of {code}"
            ),
            help,
        ));
    }
    let cells = bytes_to_cells(code, bytes);
    for (word, offset) in cells.chunks(code.cells()).zip((offset..).step_by(size)) {
        code.check_word(word)
            .map_err(|error| Failure::usage(format!("the word at byte {offset}: {error}"), help))?;
    }
    Ok(cells)
}
