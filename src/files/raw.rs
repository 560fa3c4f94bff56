//! Bare codewords: end to end, or in the pages of a NAND dump.

use cellcode_golden::binary::Sectors;
use cellcode_golden::{Batch, Code, Level, RawLayout, bits};

use super::packing::{block_bytes, bytes_to_cells, cells_to_bytes, word_bytes, words_for};
use super::{Chunks, Input, image};
use crate::failure::{Failure, Outcome};
use crate::options::Pages;

const HELP: &str = "check the spec and the sizes, and that the file is complete";

/// Where a file keeps its words.
pub struct Raw {
    code: Code,
    word: RawLayout,
    page: Option<Page>,
}

/// The data of each sector, then a spare area that has their ECC bytes one after another.
#[derive(Clone, Copy)]
struct Page {
    bytes: usize,
    sectors: usize,
    first_ecc: usize,
}

impl Raw {
    pub fn new(code: &Code, pages: &Pages) -> Outcome<Self> {
        let word =
            code.raw_layout().unwrap_or(RawLayout { bytes: word_bytes(code), padded_with_ones: false });
        Ok(Self { code: code.clone(), word, page: Page::new(code, pages)? })
    }

    /// The data bytes of a job. Sectors are so quick that they go in larger ones.
    pub fn job_bytes(&self) -> usize {
        block_bytes(&self.code) * if self.code.raw_layout().is_some() { 4 } else { 1 }
    }

    /// What to call a word.
    pub fn noun(&self) -> &'static str {
        if self.code.raw_layout().is_some() { "sector" } else { "word" }
    }

    /// The bytes and the name of what a file must hold a whole number of.
    fn unit(&self) -> (usize, &'static str) {
        self.page.map_or((self.word.bytes, self.noun()), |page| (page.bytes, "page"))
    }

    /// The input in chunks of whole words that hold whole bytes of data.
    pub fn chunks(&self, mut input: Input) -> Outcome<Chunks> {
        // A sector starts with the user's own data, which may be anything.
        if self.code.levels() > 2 && image::is_image(&mut input)? {
            return Err(Failure::usage(
                format!("{} is a cell image, not bare codewords", input.name),
                "leave out --raw",
            ));
        }
        let words = words_for(&self.code, self.job_bytes());
        Ok(Chunks::new(input, words.div_ceil(self.page.map_or(1, |page| page.sectors)) * self.unit().0))
    }

    /// The two parts of each word in the chunk at `offset`: a sector's data, and its checks.
    fn parts<'a>(&self, offset: u64, bytes: &'a [u8]) -> Outcome<impl Iterator<Item = [&'a [u8]; 2]>> {
        let (code, (size, unit)) = (&self.code, self.unit());
        if !bytes.len().is_multiple_of(size) {
            let length = offset + bytes.len() as u64;
            return Err(Failure::usage(
                format!(
                    "the input has {length} bytes, which is not a whole number of {size}-byte {unit}s of {code}"
                ),
                HELP,
            ));
        }
        let (used, data) =
            (word_bytes(code), if code.raw_layout().is_some() { code.data_bits() / 8 } else { 0 });
        let (Page { sectors, first_ecc, .. }, stride) =
            (self.page.unwrap_or(Page { bytes: size, sectors: 1, first_ecc: data }), self.word.bytes - data);
        Ok(bytes.chunks(size).flat_map(move |page| {
            (0..sectors).map(move |sector| {
                [&page[sector * data..][..data], &page[first_ecc + sector * stride..][..used - data]]
            })
        }))
    }

    /// The chunk's data, by the fast path, and how many of its lost sectors look erased.
    pub fn decode_sectors(
        &self,
        sectors: &Sectors,
        offset: u64,
        bytes: &[u8],
    ) -> Outcome<(Batch<u8>, usize)> {
        let (mut data, mut statuses, mut erased) =
            (Vec::with_capacity(bytes.len()), Vec::with_capacity(bytes.len() / self.word.bytes), 0);
        for parts @ [read, checks] in self.parts(offset, bytes)? {
            let start = data.len();
            data.extend_from_slice(read);
            let status = sectors.correct(&mut data[start..], checks);
            erased += usize::from(
                status.is_failure() && self.looks_erased(&bytes_to_cells(&self.code, &parts.concat())),
            );
            statuses.push(status);
        }
        Ok(((data, statuses), erased))
    }

    /// Sectors end to end, by the fast path. The last is padded with zeros.
    pub fn encode_sectors(&self, sectors: &Sectors, data: &[u8]) -> Vec<u8> {
        let size = self.code.data_bits() / 8;
        let mut bytes = vec![0; data.len().div_ceil(size) * self.word.bytes];
        for (sector, data) in bytes.chunks_mut(self.word.bytes).zip(data.chunks(size)) {
            let (stored, checks) = sector.split_at_mut(size);
            stored[..data.len()].copy_from_slice(data);
            sectors.encode(stored, checks);
        }
        bytes
    }

    /// The cells of the chunk at `offset`.
    pub fn read(&self, offset: u64, bytes: &[u8]) -> Outcome<Vec<Level>> {
        let (code, (size, _)) = (&self.code, self.unit());
        let words: Vec<&[u8]> = self.parts(offset, bytes)?.flatten().collect();
        let cells = bytes_to_cells(code, &words.concat());
        for (word, offset) in cells.chunks(code.cells()).zip((offset..).step_by(size)) {
            code.check_word(word)
                .map_err(|error| Failure::usage(format!("the word at byte {offset}: {error}"), HELP))?;
        }
        Ok(cells)
    }

    /// Words end to end, each with its padding.
    pub fn write(&self, cells: &[Level]) -> Vec<u8> {
        let (packed, used) = (cells_to_bytes(&self.code, cells), word_bytes(&self.code));
        if self.code.raw_layout().is_none() {
            return packed;
        }
        let mut bytes =
            vec![if self.word.padded_with_ones { 0xff } else { 0 }; packed.len() / used * self.word.bytes];
        for (word, place) in packed.chunks(used).zip(bytes.chunks_mut(self.word.bytes)) {
            bits::copy(word, 0, place, 0, self.code.cells());
        }
        bytes
    }

    /// Whether a word is all but erased, in a code that cannot read an erased one.
    pub fn looks_erased(&self, word: &[Level]) -> bool {
        let could_be_masked = self.code.raw_layout().is_some_and(|word| !word.padded_with_ones);
        could_be_masked && word.iter().filter(|&&bit| bit == 0).count() <= self.code.faults().guaranteed
    }
}

impl Page {
    fn new(code: &Code, pages: &Pages) -> Outcome<Option<Self>> {
        let (Some(size), Some(spare)) = (pages.page_size, pages.spare_size) else { return Ok(None) };
        let (size, spare, data) = (size as usize, spare as usize, code.data_bits() / 8);
        let Some(word) = code.raw_layout() else {
            return Err(Failure::usage(
                format!("{code} has no layout for NAND pages"),
                "use a bch spec whose k is whole bytes, such as bch:m=13,t=8,k=4096",
            ));
        };
        if !size.is_multiple_of(data) {
            return Err(Failure::usage(
                format!("a page of {size} bytes is not a whole number of the {data}-byte sectors of {code}"),
                "k is the data bits of one sector, and --page-size leaves out the spare area",
            ));
        }
        let (sectors, offset) = (size / data, pages.ecc_offset.map(|offset| offset as usize));
        let ecc = sectors * (word.bytes - data);
        let Some(last_offset) = spare.checked_sub(ecc) else {
            return Err(Failure::usage(
                format!("a page needs {ecc} ECC bytes, and the spare area has {spare}"),
                "check t and --spare-size",
            ));
        };
        if let Some(offset) = offset.filter(|&offset| offset > last_offset) {
            let cause = format!("{ecc} ECC bytes from offset {offset} do not fit a spare area of {spare}");
            return Err(Failure::usage(
                cause,
                format!(
                    "--ecc-offset counts from the start of the spare area, and can be at most {last_offset}"
                ),
            ));
        }
        Ok(Some(Self { bytes: size + spare, sectors, first_ecc: size + offset.unwrap_or(last_offset) }))
    }
}
