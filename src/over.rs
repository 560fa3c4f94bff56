//! `encode --over`: new data in the cells of old.

use std::path::Path;

use cellcode_golden::{Code, Level};

use crate::engine::{Engine, Jobs};
use crate::failure::{Failure, Outcome};
use crate::files::packing::{block_bytes, cells_to_bytes, to_messages, words_for};
use crate::files::{Chunks, Input, Output, image};
use crate::options::Streams;
use crate::progress::{plural, say};
use crate::text::{self, Rows};

pub fn run(engine: &Engine, streams: &Streams, old: &Path, is_text: bool) -> Outcome {
    engine.code.check_rewritable()?;
    let (new, old) = (Input::open(streams.input.as_deref())?, Input::open(Some(old))?);
    if new.name == old.name {
        return Err(Failure::usage(
            format!("{} is given for both the data and the present cells", old.name),
            "name one of them as a file of its own",
        ));
    }
    if !is_text {
        return over_image(engine, new, old, Output::create_binary(streams.output.as_deref())?);
    }
    let (code, name) = (&engine.code, old.name.clone());
    let mut lines = Lines {
        messages: Rows::new(new, code)?,
        present: Present::new(Rows::new(old, code)?),
        code,
        name,
        count: 0,
    };
    text::answer(engine, streams, &mut lines, |(messages, cells)| {
        Ok(text::format_words(code, engine.coder.rewrite(&messages, cells)?))
    })
}

/// The present cells, in pieces of any size.
struct Present<Source> {
    source: Source,
    waiting: Vec<Level>,
}

impl<Source: Jobs<Vec<Level>>> Present<Source> {
    fn new(source: Source) -> Self {
        Self { source, waiting: Vec::new() }
    }

    /// Fewer at the end.
    fn take(&mut self, count: usize) -> Outcome<Vec<Level>> {
        while self.waiting.len() < count
            && let Some(cells) = self.source.next_job()?
        {
            self.waiting.extend(cells);
        }
        Ok(self.waiting.drain(..count.min(self.waiting.len())).collect())
    }
}

/// Messages, each with its line of present cells.
struct Lines<'a> {
    messages: Rows<u8>,
    present: Present<Rows<Level>>,
    code: &'a Code,
    name: String,
    count: usize,
}

impl Jobs<(Vec<u8>, Vec<Level>)> for Lines<'_> {
    fn next_job(&mut self) -> Outcome<Option<(Vec<u8>, Vec<Level>)>> {
        let (code, messages) = (self.code, self.messages.next_job()?);
        let wanted =
            messages.as_ref().map_or(0, |messages| messages.len() / code.message_bytes() * code.cells());
        let cells = self.present.take(wanted.max(1))?;
        if cells.len() != wanted {
            let amount = if wanted == 0 { "more" } else { "fewer" };
            return Err(Failure::usage(
                format!("{} has {amount} words than there are messages", self.name),
                "give a line of present cells for each message",
            ));
        }
        for (message, word) in
            messages.iter().flat_map(|all| all.chunks(code.message_bytes())).zip(cells.chunks(code.cells()))
        {
            self.count += 1;
            code.next_write(message, word)
                .map_err(|error| Failure::Usage(format!("word {}: {error}", self.count)))?;
        }
        Ok(messages.map(|messages| (messages, cells)))
    }

    fn is_ready(&self) -> bool {
        self.messages.is_ready()
    }
}

/// Every word of an image: those of its file, then the spare ones.
struct Words(image::Reader);

impl Jobs<Vec<Level>> for Words {
    fn next_job(&mut self) -> Outcome<Option<Vec<Level>>> {
        match if self.0.end.is_none() { self.0.next_job()? } else { None } {
            Some(block) if block.record_is_whole => Ok(Some(block.cells(&self.0.code))),
            Some(_) => Err(self.0.damaged()),
            None => self.0.next_spare(),
        }
    }
}

/// Blocks of the new file, each with its present cells. Past the old image's end those are blank.
struct Blocks<'a> {
    data: Chunks,
    present: Present<Words>,
    code: &'a Code,
    added_words: usize,
}

impl Jobs<(u64, Vec<u8>, Vec<Level>)> for Blocks<'_> {
    fn next_job(&mut self) -> Outcome<Option<(u64, Vec<u8>, Vec<Level>)>> {
        let Some((offset, data)) = self.data.next_job()? else { return Ok(None) };
        let wanted = words_for(self.code, data.len()) * self.code.cells();
        let mut cells = self.present.take(wanted)?;
        self.added_words += (wanted - cells.len()) / self.code.cells();
        cells.resize(wanted, 0);
        Ok(Some((offset, data, cells)))
    }
}

fn over_image(engine: &Engine, new: Input, old: Input, mut output: Output) -> Outcome {
    let name = old.name.clone();
    let reader = image::Reader::open(old, &engine.code)?;
    let (write, writes) = (reader.write + 1, engine.code.write_bits().len());
    let unwritable = |cause: String| {
        Failure::Result(format!(
            "unwritable: {cause}\n  help: {name} still holds its old data; encode without --over to start from erased cells"
        ))
    };
    let code = &engine
        .code
        .for_write(write)
        .ok_or_else(|| unwritable(format!("{name} has had all of its {writes} writes")))?;
    let mut blocks = Blocks {
        data: Chunks::new(new, block_bytes(code)),
        present: Present::new(Words(reader)),
        code,
        added_words: 0,
    };
    image::write(engine, code, write, &mut blocks, &mut output, |(offset, data, mut cells)| {
        let failed = |word: usize| {
            unwritable(format!(
                "the word for byte {} cannot take write {} by only rising",
                offset + (word * code.data_bits() / 8) as u64,
                write + 1
            ))
        };
        for (index, word) in cells.chunks_mut(code.cells()).enumerate() {
            code.skip_to_write(write, word)?;
            if code.writes_done(word)? != write {
                return Err(failed(index));
            }
        }
        let (cells, statuses) = engine.coder.rewrite(&to_messages(code, &data), cells)?;
        statuses
            .iter()
            .position(|status| status.is_failure())
            .map_or(Ok((offset, cells, data)), |word| Err(failed(word)))
    })?;
    while let Some(spare) = Some(blocks.present.take(64 * code.cells())?).filter(|spare| !spare.is_empty()) {
        output.write(&cells_to_bytes(code, &spare))?;
    }
    output.commit()?;
    say(format!("{} as write {} of {writes}", plural(blocks.data.offset, "byte"), write + 1));
    if blocks.added_words > 0 {
        say(format!(
            "note: the image has grown by {}, since this write holds {} bits in each",
            plural(blocks.added_words, "word"),
            code.data_bits()
        ));
    }
    Ok(())
}
