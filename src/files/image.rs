//! The cell image, version 1: a header, blocks of cells, and an end record.

use cellcode_golden::{Code, Level};

use super::packing::{block_bytes, bytes_to_cells, cells_to_bytes, values, word_bytes, words_for};
use super::{Input, Output};
use crate::engine::{Engine, Jobs};
use crate::failure::{Failure, Outcome};

/// The first byte is not text, and the line ending shows if a transfer has changed those.
const MAGIC: &[u8] = b"\x89CELLS\r\n";
const VERSION: u32 = 1;
const LONGEST_SPEC: usize = 1 << 16;
/// A header that asks for more is refused, so that memory stays bounded.
const MOST_BLOCK_CELLS: usize = 1 << 19;
const RECORD_BYTES: usize = 20;

/// Whether the input starts like an image. It is left unread.
pub fn is_image(input: &mut Input) -> Outcome<bool> {
    Ok(input.peek(1)? == MAGIC[..1] && input.peek(MAGIC.len())? == MAGIC)
}

/// `write` is how many times the cells were written before.
pub fn header(code: &Code, block_bytes: usize, write: usize) -> Vec<u8> {
    let spec = code.mapping_spec();
    let numbers =
        [VERSION, block_bytes as u32, write as u32, spec.len() as u32].map(u32::to_le_bytes).concat();
    sealed([MAGIC, &numbers, spec.as_bytes()].concat())
}

/// What stands before a block's cells. The end record has the file's length as its offset,
/// a length of 0, and the checksum of the whole file.
#[derive(Clone, Copy)]
pub struct Record {
    pub offset: u64,
    pub length: usize,
    pub checksum: u32,
}

impl Record {
    pub fn to_bytes(self) -> Vec<u8> {
        sealed(
            [
                &self.offset.to_le_bytes()[..],
                &(self.length as u32).to_le_bytes(),
                &self.checksum.to_le_bytes(),
            ]
            .concat(),
        )
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let offset = u64::from(number(bytes, 0)) | u64::from(number(bytes, 4)) << 32;
        is_sealed(bytes).then(|| Self {
            offset,
            length: number(bytes, 8) as usize,
            checksum: number(bytes, 12),
        })
    }
}

/// A run of the file's bytes, as cells.
pub struct Block {
    pub record: Record,
    /// If not, the record is a guess, and the block cannot be checked.
    pub record_is_whole: bool,
    pub bytes: Vec<u8>,
}

impl Block {
    pub fn cells(&self, code: &Code) -> Vec<Level> {
        stored_cells(code, &self.bytes)
    }
}

/// A level out of range is damage like any other: it reads as the highest, and the checksum decides.
fn stored_cells(code: &Code, bytes: &[u8]) -> Vec<Level> {
    let highest = (values(code) - 1) as Level;
    bytes_to_cells(code, bytes).into_iter().map(|level| level.min(highest)).collect()
}

pub fn block_to_bytes(code: &Code, record: Record, cells: &[Level]) -> Vec<u8> {
    [record.to_bytes(), cells_to_bytes(code, cells)].concat()
}

/// Writes an image up to its end record. `encode` gives each job's offset in the file, cells and data.
pub fn write<Job: Send>(
    engine: &Engine,
    code: &Code,
    write: usize,
    jobs: &mut impl Jobs<Job>,
    output: &mut Output,
    encode: impl Fn(Job) -> Outcome<(u64, Vec<Level>, Vec<u8>)> + Sync,
) -> Outcome {
    output.write(&header(code, block_bytes(code), write))?;
    let (mut whole, mut length) = (crc32fast::Hasher::new(), 0);
    let block = |job: Job| {
        let (offset, cells, data) = encode(job)?;
        Ok((
            block_to_bytes(
                code,
                Record { offset, length: data.len(), checksum: crc32fast::hash(&data) },
                &cells,
            ),
            data,
        ))
    };
    engine.pump(jobs, block, |(block, data)| {
        whole.update(&data);
        length += data.len() as u64;
        output.write(&block)
    })?;
    output.write(&Record { offset: length, length: 0, checksum: whole.finalize() }.to_bytes())
}

/// Reads an image block by block.
pub struct Reader {
    input: Input,
    /// With the data bits of the image's write.
    pub code: Code,
    pub block_bytes: usize,
    pub write: usize,
    /// Data bytes in the blocks read so far.
    pub offset: u64,
    /// After the last block: the end record, unless the image is cut short.
    pub end: Option<Record>,
}

impl Reader {
    /// Reads the header, whose spec must be that of `code`.
    pub fn open(mut input: Input, code: &Code) -> Outcome<Self> {
        let name = input.name.clone();
        if !is_image(&mut input)? {
            return Err(Failure::usage(
                format!("{name} is not a cell image"),
                "use --words for text, or --raw for bare codewords",
            ));
        }
        let damaged =
            || Failure::Usage(format!("the header of the cell image {name} is damaged or cut short"));
        let mut header = input.read_up_to(MAGIC.len() + 16)?;
        if header.len() < MAGIC.len() + 16 {
            return Err(damaged());
        }
        let [version, block_bytes, write, spec_length] =
            [0, 4, 8, 12].map(|place| number(&header, MAGIC.len() + place) as usize);
        if version != VERSION as usize {
            let cause = format!(
                "{name} is a cell image of version {version}, and this cellcode reads version {VERSION}"
            );
            return Err(Failure::usage(cause, "use a newer cellcode"));
        }
        let rest = input.read_up_to(spec_length.min(LONGEST_SPEC) + 4)?;
        header.extend(&rest);
        if rest.len() != spec_length + 4 || !is_sealed(&header) || rest[..spec_length].contains(&b'@') {
            return Err(damaged());
        }
        let text = String::from_utf8_lossy(&rest[..spec_length]);
        let stored = if text == code.mapping_spec() { Ok(code.clone()) } else { text.parse::<Code>() };
        let stored = stored.map_err(|error| {
            Failure::usage(
                format!("{name} has a spec that is not known here: {}", error.cause()),
                "use a newer cellcode",
            )
        })?;
        // The image says whether it has an outer code, so the user need not.
        let paged =
            stored.outer().filter(|_| code.outer().is_none()).and_then(|sizes| code.with_outer(&sizes).ok());
        let code = paged.as_ref().unwrap_or(code);
        if stored.mapping_spec() != code.mapping_spec() {
            return Err(Failure::usage(
                format!("{name} was written with {stored}, not {code}"),
                format!("use the spec {stored}"),
            ));
        }
        let code = &code.for_write(write).ok_or_else(damaged)?;
        if block_bytes == 0 || words_for(code, block_bytes).saturating_mul(code.cells()) > MOST_BLOCK_CELLS {
            return Err(damaged());
        }
        Ok(Self { input, code: code.clone(), block_bytes, write, offset: 0, end: None })
    }

    /// After the end record: some of the words that earlier files used and this one does not.
    pub fn next_spare(&mut self) -> Outcome<Option<Vec<Level>>> {
        let bytes =
            self.input.read_up_to(words_for(&self.code, self.block_bytes) * word_bytes(&self.code))?;
        if self.end.is_none() || !bytes.len().is_multiple_of(word_bytes(&self.code)) {
            return Err(self.damaged());
        }
        Ok((!bytes.is_empty()).then(|| stored_cells(&self.code, &bytes)))
    }

    pub fn damaged(&self) -> Failure {
        Failure::usage(
            format!("the cell image {} is damaged or cut short", self.input.name),
            "`cellcode decode --salvage` recovers what is left",
        )
    }
}

impl Jobs<Block> for Reader {
    fn next_job(&mut self) -> Outcome<Option<Block>> {
        let bytes = self.input.read_up_to(RECORD_BYTES)?;
        if bytes.len() < RECORD_BYTES {
            return Ok(None);
        }
        let whole = Record::from_bytes(&bytes)
            .filter(|record| record.offset == self.offset && record.length <= self.block_bytes);
        // Every block but the last is full, so a damaged record need not cost the blocks after it.
        let record = whole.unwrap_or(Record { offset: self.offset, length: self.block_bytes, checksum: 0 });
        if record.length == 0 {
            if !self.code.is_rewritable() && !self.input.read_up_to(1)?.is_empty() {
                return Err(Failure::usage(
                    format!("{} goes on after the end of its cell image", self.input.name),
                    "give one image at a time",
                ));
            }
            self.end = whole;
            return Ok(None);
        }
        let size = words_for(&self.code, record.length) * word_bytes(&self.code);
        let bytes = self.input.read_up_to(size)?;
        if bytes.len() < size {
            return Ok(None);
        }
        self.offset += record.length as u64;
        Ok(Some(Block { record, record_is_whole: whole.is_some(), bytes }))
    }
}

/// Appends the CRC-32 of `bytes`.
fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn is_sealed(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(body, seal)| crc32fast::hash(body) == u32::from_le_bytes(*seal))
}

fn number(bytes: &[u8], place: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|index| bytes[place + index]))
}
