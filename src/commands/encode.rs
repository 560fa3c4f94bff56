use cellcode_rtl_gen::Block;
use crc32fast::Hasher;

use crate::engine::Engine;
use crate::failure::Outcome;
use crate::files::image::{self, Record};
use crate::files::packing::{block_bytes, to_messages, words_for};
use crate::files::raw::Raw;
use crate::files::{Chunks, Input, Output};
use crate::options::{Form, Pages, Spec, Streams, Workers};
use crate::progress::{plural, say};
use crate::text;

/// Turn a file into a cell image, or messages into words
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode encode ncc:n=13,q=8 photo.jpg -o photo.cells
  echo 1660 | cellcode encode ncc:n=5,q=8 --words
  echo 0x67c | cellcode encode ncc:n=5,q=8 --words --engine rtl")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    #[command(flatten)]
    form: Form,
    #[command(flatten)]
    workers: Workers,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let engine = Engine::new(arguments.spec.code()?, Block::Encoder, &arguments.workers)?;
    let (code, streams) = (&engine.code, &arguments.streams);
    if arguments.form.words {
        return text::transform(&engine, streams, |messages: Vec<u8>| {
            Ok(text::format_words(code, engine.encode(&messages)?))
        });
    }
    let mut chunks = Chunks::new(Input::open(streams.input.as_deref())?, block_bytes(code));
    let mut output = Output::create_binary(streams.output.as_deref())?;
    if arguments.form.raw {
        encode_raw(&engine, &mut chunks, &mut output)?;
    } else {
        encode_image(&engine, &mut chunks, &mut output)?;
    }
    output.commit()?;
    let words = (8 * chunks.offset).div_ceil(code.data_bits() as u64);
    say(format!("{} in {} of {} cells", plural(chunks.offset, "byte"), plural(words, "word"), code.cells()));
    Ok(())
}

fn encode_image(engine: &Engine, chunks: &mut Chunks, output: &mut Output) -> Outcome {
    let code = &engine.code;
    output.write(&image::header(code, block_bytes(code)))?;
    let mut whole = Hasher::new();
    let encode = |(offset, data): (u64, Vec<u8>)| {
        let record = Record { offset, length: data.len(), checksum: crc32fast::hash(&data) };
        Ok((image::block_to_bytes(code, record, &engine.encode(&to_messages(code, &data))?.0), data))
    };
    engine.pump(chunks, encode, |(block, data)| {
        whole.update(&data);
        output.write(&block)
    })?;
    output.write(&Record { offset: chunks.offset, length: 0, checksum: whole.finalize() }.to_bytes())
}

fn encode_raw(engine: &Engine, chunks: &mut Chunks, output: &mut Output) -> Outcome {
    let code = &engine.code;
    let raw = Raw::new(code, &Pages::default())?;
    let encode = |(_, data): (u64, Vec<u8>)| Ok(raw.write(&engine.encode(&to_messages(code, &data))?.0));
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
