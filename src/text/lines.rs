//! Lines of a text file, whatever its encoding and line endings.

use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::{Failure, Outcome};
use crate::files::{Input, image};

const LONGEST_LINE: usize = 1 << 20;
const BUFFER_BYTES: usize = 1 << 18;

pub struct Lines {
    name: String,
    reader: BufReader<Box<dyn Read>>,
    /// The number of the latest line, from 1.
    pub number: u64,
    after_carriage_return: bool,
}

impl Lines {
    pub fn new(mut input: Input) -> Outcome<Self> {
        let name = input.name.clone();
        if image::is_image(&mut input)? {
            return Err(Failure::usage(
                format!("{name} is a cell image, not text"),
                "read it with `cellcode decode`, without --words",
            ));
        }
        let utf16 = cellcode_golden::text::utf16_of(&input.peek(2)?);
        let reader = match utf16 {
            Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(input.into_reader())),
            None => input.into_reader(),
        };
        Ok(Self {
            name,
            reader: BufReader::with_capacity(BUFFER_BYTES, reader),
            number: 0,
            after_carriage_return: false,
        })
    }

    /// The next line, ended by LF, CRLF or CR. Bytes that are not UTF-8 can only matter in a number.
    pub fn next(&mut self) -> Outcome<Option<String>> {
        let mut line = Vec::new();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(Failure::io("read", &self.name))?;
            if buffer.is_empty() {
                return Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()));
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| b"\r\n".contains(byte));
            line.extend(&buffer[..end.unwrap_or(buffer.len())]);
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if line.len() > LONGEST_LINE {
                return Err(self.error(
                    self.number,
                    format!(
                        "it is longer than {LONGEST_LINE} bytes\n  help: put one word or message on each line"
                    ),
                ));
            }
            if end.is_some() {
                return Ok(Some(String::from_utf8_lossy(&line).into_owned()));
            }
        }
    }

    /// Whether more can be read without waiting.
    pub fn is_ready(&self) -> bool {
        self.reader.buffer().len() > usize::from(self.after_carriage_return)
    }

    pub fn error(&self, line: u64, cause: String) -> Failure {
        Failure::Usage(format!("{}, line {line}: {cause}", self.name))
    }
}
