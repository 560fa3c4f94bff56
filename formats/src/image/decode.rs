//! Gets the file out of an image, and judges it by its checksums.

use std::io::Write;
use std::ops::Range;

use cellcode_golden::{Code, Error, Status};
use crc32fast::Hasher;

use super::reader::{Piece, Reader};
use super::repair::{Suspect, with_one_bit_mended};
use super::scrambler::Scrambler;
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

/// A job's pieces, decoded.
struct Job {
    parts: Vec<Part>,
    data: Vec<u8>,
    statuses: Vec<Status>,
}

/// A piece, and its places in its job's data and statuses.
struct Part {
    piece: Piece,
    bytes: Range<usize>,
    words: Range<usize>,
    is_right: bool,
}

fn decode_pieces(
    stored: &StoredWords,
    code: &Code,
    scramblers: &[Scrambler],
    pieces: Vec<Piece>,
) -> Result<Job, Error> {
    let words: Vec<&[u8]> = pieces
        .iter()
        .filter_map(|piece| if let Piece::Block { words, .. } = piece { Some(&words[..]) } else { None })
        .collect();
    let (messages, mut statuses) = stored.decode(&words.concat())?;
    let (mut data, mut done, size) = (Vec::with_capacity(messages.len()), 0, code.message_bytes());
    let part = |piece: Piece| {
        let (start, first) = (data.len(), done);
        let is_right = match &piece {
            Piece::Block { offset, length, checksum, words } => {
                done += words.len() / word_bytes(code);
                let own =
                    from_messages(code, &messages[first * size..done * size], &mut statuses[first..done]);
                data.extend_from_slice(&own[..*length]);
                unscramble(scramblers, *offset, *checksum, &mut data[start..])
            }
            Piece::Missing(length) => {
                data.resize(start + length, 0);
                false
            }
            Piece::Spare(_) => true,
        };
        Part { piece, bytes: start..data.len(), words: first..done, is_right }
    };
    let parts = pieces.into_iter().map(part).collect();
    Ok(Job { parts, data, statuses })
}

/// Unscrambles a block with the scrambler that gives its checksum, or else the first. Returns whether one does.
fn unscramble(scramblers: &[Scrambler], offset: u64, checksum: Option<u32>, block: &mut [u8]) -> bool {
    for scrambler in scramblers {
        scrambler.apply(offset, block);
        if Some(crc32fast::hash(block)) == checksum {
            return true;
        }
        // A second pass undoes the first.
        scrambler.apply(offset, block);
    }
    scramblers[0].apply(offset, block);
    false
}

impl Part {
    /// Looks for one flipped bit that explains a wrong checksum.
    fn repair(&mut self, code: &Code, scramblers: &[Scrambler], data: &mut [u8], statuses: &mut [Status]) {
        let Piece::Block { offset, checksum: Some(checksum), ref words, .. } = self.piece else { return };
        let data = &mut data[self.bytes.clone()];
        let statuses = &mut statuses[self.words.clone()];
        // A block with a wrong checksum has been through the first scrambler.
        let mut scrambled = data.to_vec();
        scramblers[0].apply(offset, &mut scrambled);
        let suspect = Suspect { words, statuses, scrambled: &scrambled, offset, checksum };
        let mended = scramblers.iter().find_map(|&scrambler| with_one_bit_mended(code, scrambler, &suspect));
        if let Some(mended) = mended {
            data.copy_from_slice(&mended);
            statuses.fill(Status::Ok);
            statuses[0] = Status::Corrected(1);
            self.is_right = true;
        }
    }
}

/// Writes all that can be had of the file, each byte in its place. Missing ones are zeros.
pub fn decode_with(engine: &Engine, mut reader: Reader, output: &mut dyn Write) -> Result<Decoded, Error> {
    let code = &reader.code.clone();
    let scramblers = &reader.scramblers.clone();
    let (mut tally, mut doubtful, mut whole) = (Tally::default(), LostBytes::default(), Hasher::new());
    let (mut bytes, mut may_repair) = (0, true);
    let write = |Job { parts, mut data, mut statuses }: Job| {
        for mut part in parts {
            // One try for an image bounds both the time and the chance of a false repair.
            if !part.is_right && std::mem::take(&mut may_repair) {
                part.repair(code, scramblers, &mut data, &mut statuses);
            }
            if !part.is_right {
                doubtful.add(bytes + part.bytes.start as u64..bytes + part.bytes.end as u64);
            }
        }
        tally.add(&statuses);
        bytes += data.len() as u64;
        whole.update(&data);
        put(output, &data)
    };
    let stored = StoredWords::new(code, &*engine.coder);
    let decode = |pieces| decode_pieces(&stored, code, scramblers, pieces);
    engine.pool.pump(&mut Pieces(&mut reader), decode, write)?;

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
