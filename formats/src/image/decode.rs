//! Gets the file out of an image, and judges it by its checksums.

use std::io::Write;

use cellcode_golden::{Code, Error, Status};
use crc32fast::Hasher;

use super::reader::{Piece, Reader};
use super::repair::{Suspect, with_one_bit_mended};
use super::words::StoredWords;
use super::writer::JOB_BYTES;
use crate::packing::{from_messages, word_bytes};
use crate::{Engine, Jobs, LostBytes, Tally, lost, put};

/// What came of an image.
pub struct Decoded {
    /// How many bytes were written.
    pub bytes: u64,
    /// What became of its words.
    pub tally: Tally,
    /// Why those are not exactly the file, unless they are.
    pub loss: Option<Error>,
    /// The error for what follows the image, if that is more than padding.
    pub surplus: Option<Error>,
}

/// The pieces of the file, some at a time.
struct Pieces<'r, 'a>(&'r mut Reader<'a>);

impl Jobs<Vec<Piece>> for Pieces<'_, '_> {
    fn next_job(&mut self) -> Result<Option<Vec<Piece>>, Error> {
        let (mut pieces, mut bytes) = (Vec::new(), 0);
        while bytes < JOB_BYTES
            && let Some(piece) = self.0.next_piece()?
        {
            bytes += match &piece {
                Piece::Block { words, .. } => words.len(),
                Piece::Missing(length) => *length,
                Piece::Spare(_) => continue,
            };
            pieces.push(piece);
        }
        Ok((!pieces.is_empty()).then_some(pieces))
    }
}

/// A piece, decoded.
struct Part {
    piece: Piece,
    data: Vec<u8>,
    statuses: Vec<Status>,
    is_right: bool,
}

fn decode_pieces(stored: &StoredWords, code: &Code, pieces: Vec<Piece>) -> Result<Vec<Part>, Error> {
    let words: Vec<&[u8]> = pieces
        .iter()
        .filter_map(|piece| if let Piece::Block { words, .. } = piece { Some(&words[..]) } else { None })
        .collect();
    let (messages, statuses) = stored.decode(&words.concat())?;
    let mut first = 0;
    let part = |piece: Piece| match piece {
        Piece::Block { length, checksum, ref words } => {
            let own = first..first + words.len() / word_bytes(code);
            first = own.end;
            let (mut statuses, size) = (statuses[own.clone()].to_vec(), code.message_bytes());
            let mut data = from_messages(code, &messages[own.start * size..own.end * size], &mut statuses);
            data.truncate(length);
            Part { is_right: Some(crc32fast::hash(&data)) == checksum, piece, data, statuses }
        }
        Piece::Missing(length) => {
            Part { piece, data: vec![0; length], statuses: Vec::new(), is_right: false }
        }
        Piece::Spare(_) => Part { piece, data: Vec::new(), statuses: Vec::new(), is_right: true },
    };
    Ok(pieces.into_iter().map(part).collect())
}

impl Part {
    /// Looks for one flipped bit that explains a wrong checksum.
    fn repair(&mut self, code: &Code) {
        if let Piece::Block { checksum: Some(checksum), words, .. } = &self.piece
            && let Some(data) = with_one_bit_mended(
                code,
                &Suspect { words, statuses: &self.statuses, data: &self.data, checksum: *checksum },
            )
        {
            self.statuses.fill(Status::Ok);
            (self.data, self.statuses[0], self.is_right) = (data, Status::Corrected(1), true);
        }
    }
}

/// Writes all that can be had of the file, each byte in its place. Missing ones are zeros.
pub fn decode_with(engine: &Engine, mut reader: Reader, output: &mut dyn Write) -> Result<Decoded, Error> {
    let code = &reader.code.clone();
    let (mut tally, mut doubtful, mut whole) = (Tally::default(), LostBytes::default(), Hasher::new());
    let (mut bytes, mut may_repair) = (0, true);
    let write = |parts: Vec<Part>| {
        let mut all = Vec::with_capacity(parts.iter().map(|part| part.data.len()).sum());
        for mut part in parts {
            // One try for an image bounds both the time and the chance of a false repair.
            if !part.is_right && std::mem::take(&mut may_repair) {
                part.repair(code);
            }
            tally.add(&part.statuses);
            if !part.is_right {
                doubtful.add(bytes..bytes + part.data.len() as u64);
            }
            bytes += part.data.len() as u64;
            all.extend(part.data);
        }
        whole.update(&all);
        put(output, &all)
    };
    let stored = StoredWords::new(code, &*engine.coder);
    engine.pump(&mut Pieces(&mut reader), |pieces| decode_pieces(&stored, code, pieces), write)?;

    // Blocks without a record cannot be checked alone, but the file's checksum covers them too.
    let mut problems = Vec::new();
    if reader.end.is_none_or(|end| end.checksum != whole.finalize()) {
        problems.extend((!doubtful.is_empty()).then(|| doubtful.to_string()));
        if reader.end.is_none() {
            problems.push(format!(
                "the image is cut short or its end is damaged, so any bytes from {bytes} on are missing"
            ));
        } else if doubtful.is_empty() {
            problems.push("the checksum of the whole file is wrong, so none of it can be trusted".to_owned());
        }
    }
    Ok(Decoded {
        bytes,
        tally,
        loss: (!problems.is_empty()).then(|| lost(problems.join("; "))),
        surplus: reader.surplus(),
    })
}
