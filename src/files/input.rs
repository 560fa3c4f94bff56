use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::engine::Jobs;
use crate::failure::{Failure, Outcome};
use crate::progress::file_bar;

/// A file, or standard input.
pub struct Input {
    pub name: String,
    reader: Box<dyn Read>,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self { name: "standard input".to_owned(), reader: Box::new(io::stdin()) });
        };
        let name = path.display().to_string();
        let file = File::open(path).map_err(Failure::io("read", &name))?;
        let length = file.metadata().ok().map(|metadata| metadata.len());
        Ok(Self { name, reader: Box::new(file_bar(length).wrap_read(file)) })
    }

    /// The next `count` bytes, or fewer at the end.
    pub fn read_up_to(&mut self, count: usize) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        self.reader
            .by_ref()
            .take(count as u64)
            .read_to_end(&mut bytes)
            .map_err(Failure::io("read", &self.name))?;
        Ok(bytes)
    }

    /// The same, but they will be read again.
    pub fn peek(&mut self, count: usize) -> Outcome<Vec<u8>> {
        let bytes = self.read_up_to(count)?;
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(bytes.clone()).chain(rest));
        Ok(bytes)
    }

    pub fn into_reader(self) -> Box<dyn Read> {
        self.reader
    }
}

/// An input in pieces of one size, but for the last. Each comes with its offset.
pub struct Chunks {
    input: Input,
    size: usize,
    /// Bytes read so far.
    pub offset: u64,
}

impl Chunks {
    pub fn new(input: Input, size: usize) -> Self {
        Self { input, size, offset: 0 }
    }
}

impl Jobs<(u64, Vec<u8>)> for Chunks {
    fn next_job(&mut self) -> Outcome<Option<(u64, Vec<u8>)>> {
        if !self.offset.is_multiple_of(self.size as u64) {
            return Ok(None);
        }
        let (offset, bytes) = (self.offset, self.input.read_up_to(self.size)?);
        self.offset += bytes.len() as u64;
        Ok((!bytes.is_empty()).then_some((offset, bytes)))
    }
}
