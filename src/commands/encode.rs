use std::path::PathBuf;

use cellcode_rtl_gen::Block;

use crate::engine::Engine;
use crate::failure::Outcome;
use crate::files::image;
use crate::files::packing::{block_bytes, to_messages, words_for};
use crate::files::raw::Raw;
use crate::files::{Chunks, Input, Output};
use crate::options::{Form, Outer, Pages, Spec, Streams, Workers};
use crate::progress::{plural, say};
use crate::{over, text};

/// Turn a file into a cell image, or messages into words
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode encode ncc:n=13,q=8 photo.jpg -o photo.cells
  echo 1660 | cellcode encode ncc:n=5,q=8 --words
  echo 0x67c | cellcode encode ncc:n=5,q=8 --words --engine rtl
  cellcode encode wom:n=1024,writes=3,p=0.001 new.txt --over old.cells -o new.cells")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    #[command(flatten)]
    form: Form,
    /// Write over the cells in FILE, by only raising them: an image, or with --words a word for each message
    #[arg(long, value_name = "FILE", conflicts_with = "raw")]
    over: Option<PathBuf>,
    #[command(flatten)]
    outer: Outer,
    #[command(flatten)]
    workers: Workers,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let engine =
        Engine::new(arguments.outer.around(arguments.spec.code()?)?, &[Block::Encoder], &arguments.workers)?;
    let (code, streams) = (&engine.code, &arguments.streams);
    if let Some(path) = &arguments.over {
        return over::run(&engine, streams, path, arguments.form.words);
    }
    if arguments.form.words {
        return text::transform(&engine, streams, |messages: Vec<u8>| {
            Ok(text::format_words(code, engine.coder.encode(&messages)?))
        });
    }
    let raw = arguments.form.raw.then(|| Raw::new(code, &Pages::default())).transpose()?;
    let mut chunks = Chunks::new(
        Input::open(streams.input.as_deref())?,
        raw.as_ref().map_or(block_bytes(code), Raw::job_bytes),
    );
    let mut output = Output::create_binary(streams.output.as_deref())?;
    if let Some(raw) = &raw {
        encode_raw(&engine, raw, &mut chunks, &mut output)?;
    } else {
        let encode = |(offset, data): (u64, Vec<u8>)| {
            Ok((offset, engine.coder.encode(&to_messages(code, &data))?.0, data))
        };
        image::write(&engine, code, 0, &mut chunks, &mut output, encode)?;
    }
    output.commit()?;
    let words = (8 * chunks.offset).div_ceil(code.data_bits() as u64);
    say(format!("{} in {} of {} cells", plural(chunks.offset, "byte"), plural(words, "word"), code.cells()));
    Ok(())
}

fn encode_raw(engine: &Engine, raw: &Raw, chunks: &mut Chunks, output: &mut Output) -> Outcome {
    let code = &engine.code;

    let encode = |(_, data): (u64, Vec<u8>)| match engine.coder.sectors() {
        Some(sectors) => Ok(raw.encode_sectors(sectors, &data)),
        None => Ok(raw.write(&engine.coder.encode(&to_messages(code, &data))?.0)),
    };
    engine.pump(chunks, encode, |bytes| output.write(&bytes))?;
    let tail = (chunks.offset % block_bytes(code) as u64) as usize;
    let padding = words_for(code, tail) * code.data_bits() / 8 - tail;
    if padding > 0 {
        say(format!(
            "note: the last word is padded with {}, which decode --raw will return too",
            plural(padding, "zero byte")
        ));
    }
    Ok(())
}
